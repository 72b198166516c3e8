import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { concat, sum } from '../core/numeric.js';
import { check, integer, listOf } from '../core/options.js';
import { register } from '../core/state.js';
import type { TargetTransform } from './transform.js';

/** Subtracts the value one period earlier, for each period in turn: `[1]` removes a trend, `[24]` a daily season. */
export class Differences implements TargetTransform<null> {
  readonly periods: readonly number[];
  readonly warmUp: number;

  constructor(periods: readonly number[]) {
    check('The periods of Differences', periods, listOf(integer(1, LIMITS.lag), 1));
    this.periods = [...periods];
    this.warmUp = sum(periods);
  }

  fit(): null {
    return null;
  }

  transform(values: Float64Array): Float64Array {
    return this.periods.reduce(difference, values);
  }

  inverse(values: Float64Array, _params: null, history: Float64Array): Float64Array {
    if (history.length < this.warmUp) {
      throw new LagcastError(
        'TOO_SHORT',
        `Undoing differences needs the ${this.warmUp} values before them, but got ${history.length}.`,
      );
    }
    const histories = [history.subarray(history.length - this.warmUp)];
    for (const period of this.periods.slice(0, -1))
      histories.push(difference(histories[histories.length - 1], period));
    return this.periods.reduceRight((changes, period, k) => {
      const levels = concat([histories[k].subarray(-period), changes]);
      for (let i = period; i < levels.length; i++) levels[i] += levels[i - period];
      return levels.subarray(period);
    }, values);
  }

  /** @internal */
  toState(): readonly number[] {
    return this.periods;
  }

  /** @internal */
  static fromState(periods: number[]): Differences {
    return new Differences(periods);
  }
}

register('Differences', Differences);

function difference(values: Float64Array, period: number): Float64Array {
  const changes = new Float64Array(values.length).fill(NaN, 0, period);
  for (let i = period; i < values.length; i++) changes[i] = values[i] - values[i - period];
  return changes;
}
