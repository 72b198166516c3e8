import { LagcastError } from '../core/errors.js';
import { register } from '../core/state.js';
import { show } from '../core/text.js';
import { toNumbers } from '../series/column.js';
import {
  type Accumulator,
  Delegated,
  Expanding,
  ExponentialMean,
  Rolling,
  Seasonal,
} from './accumulators.js';
import { RunningQuantile } from './running-quantile.js';
import { Deviation, Extreme, RunningTotal, type Summary, Votes } from './summaries.js';

export const STATISTICS = [
  'mean',
  'std',
  'min',
  'max',
  'sum',
  'median',
  'quantile',
  'mode',
  'shares',
] as const;

/**
 * `std` is the sample standard deviation, and `quantile` needs `p`. `mode` and `shares` (one feature for each class)
 * are for labels. A function gets the window's known values, oldest first.
 */
export type Statistic = (typeof STATISTICS)[number] | ((values: Float64Array) => number);

export interface WindowSpec {
  readonly name: string;
  /** `ewm` is the exponentially weighted mean. */
  readonly statistic: Statistic | 'ewm';
  readonly lag: number;
  /** Infinity for an expanding window. */
  readonly window: number;
  readonly minSamples: number;
  readonly seasonLength: number;
  /** The `p` of a quantile, the `alpha` of an ewm, or the class of a share. */
  readonly parameter: number | undefined;
}

/** A statistic of a target's past. Make one with `rolling`, `seasonalRolling`, `expanding` or `ewm`. */
export class WindowFeature {
  /** The name of its column in the training matrix. */
  readonly name: string;
  /** @internal */
  readonly spec: WindowSpec;

  /** @internal */
  constructor(spec: WindowSpec) {
    this.name = spec.name;
    this.spec = spec;
  }

  /** The feature at each position of `values`, NaN where too few earlier values are known. */
  compute(values: ArrayLike<number>): Float64Array {
    const numbers = toNumbers(this.name, values);
    const out = new Float64Array(numbers.length);
    this.fill(numbers, out);
    return out;
  }

  /** @internal The first position that has a value. */
  get warmUp(): number {
    return this.spec.lag + (this.spec.minSamples - 1) * this.spec.seasonLength;
  }

  /** @internal How far back it looks. */
  get reach(): number {
    return this.spec.lag + (this.spec.window - 1) * this.spec.seasonLength;
  }

  /** @internal */
  fill(values: Float64Array, out: Float64Array): void {
    const { lag } = this.spec;
    const accumulator = this.start();
    out.fill(NaN, 0, lag);
    for (let i = lag; i < values.length; i++) out[i] = accumulator.push(values[i - lag]);
  }

  /** @internal An accumulator that has seen nothing. */
  start(): Accumulator {
    const { statistic, window, minSamples, seasonLength, parameter = NaN } = this.spec;
    if (statistic === 'ewm') return new ExponentialMean(parameter);
    const create = (): Summary => this.#summary(statistic, parameter);
    if (window === Infinity) return new Expanding(create(), minSamples);
    const phases = Array.from({ length: seasonLength }, () => new Rolling(create, window, minSamples));
    return seasonLength > 1 ? new Seasonal(phases) : phases[0];
  }

  /** @internal Itself, or for `shares` one feature for each class code. */
  forClasses(labels: readonly string[]): WindowFeature[] {
    if (this.spec.statistic !== 'shares') return [this];
    return labels.map(
      (label, code) => new WindowFeature({ ...this.spec, name: `${this.name}_${label}`, parameter: code }),
    );
  }

  /** @internal */
  toState(): WindowSpec {
    return this.spec;
  }

  /** @internal */
  static fromState(spec: WindowSpec): WindowFeature {
    return new WindowFeature(spec);
  }

  #summary(statistic: Statistic, parameter: number): Summary {
    switch (statistic) {
      case 'mean':
      case 'sum':
        return new RunningTotal(statistic === 'mean');
      case 'std':
        return new Deviation();
      case 'min':
      case 'max':
        return new Extreme(statistic === 'max' ? 1 : -1);
      case 'median':
      case 'quantile':
        return new RunningQuantile(statistic === 'median' ? 0.5 : parameter);
      case 'mode':
        return new Votes();
      case 'shares':
        if (!Number.isNaN(parameter)) return new Votes(parameter);
        throw new LagcastError(
          'UNSUPPORTED',
          `${this.name} needs classes. Use it in a ForecasterRecursiveClassifier.`,
        );
      default:
        return new Delegated((values) => {
          const result = statistic(values);
          if (Number.isFinite(result) || Number.isNaN(result)) return result;
          throw new LagcastError(
            'INVALID_VALUE',
            `${this.name} returned ${show(result)}. Return a finite number or NaN.`,
          );
        });
    }
  }
}

register('WindowFeature', WindowFeature);
