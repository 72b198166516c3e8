import { Configured } from '../core/configured.js';
import { concat } from '../core/numeric.js';
import { register } from '../core/state.js';
import type { TargetTransform } from './transform.js';

/**
 * Each value less the mean of the `window` before it. Like a difference it lets a model follow the level wherever it
 * goes, but it keeps the shape of the season, and one odd value does not come back a season later.
 */
export class LessRecentLevel
  extends Configured<{ readonly window: number }>
  implements TargetTransform<null>
{
  readonly warmUp = this.options.window;

  fit(): null {
    return null;
  }

  transform(values: Float64Array): Float64Array {
    return this.#walk(values.slice(), (all, at, level) => all[at] - level);
  }

  inverse(values: Float64Array, _params: null, history: Float64Array): Float64Array {
    const all = concat([history.subarray(-this.warmUp), values]);
    this.#walk(all, (_, at, level) => {
      all[at] += level;
      return all[at];
    });
    return all.subarray(-values.length);
  }

  /** The results of `visit` at each position that has a whole window before it. Missing values do not count in a level. */
  #walk(all: Float64Array, visit: (all: Float64Array, at: number, level: number) => number): Float64Array {
    const results = new Float64Array(all.length).fill(NaN);
    // Sums are taken from a value of the series, so that a large offset does not swamp them.
    const base = all.find((value) => !Number.isNaN(value)) ?? 0;
    let [total, count] = [0, 0];
    const add = (value: number, sign: number): void => {
      if (!Number.isNaN(value)) [total, count] = [total + sign * (value - base), count + sign];
    };
    for (let at = 0; at < all.length; at++) {
      if (at >= this.warmUp) results[at] = visit(all, at, count > 0 ? base + total / count : NaN);
      add(all[at], 1);
      if (at >= this.warmUp) add(all[at - this.warmUp], -1);
    }
    return results;
  }
}

register('LessRecentLevel', LessRecentLevel);
