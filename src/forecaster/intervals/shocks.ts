// Standard normal numbers that move together as past errors did, from step to step and from series to series.
//
// A shock is Σ wₜ·gₜ / √(Σ gₜ²) over past times t, where gₜ is the series' standardised error and wₜ a random normal weight.
// Shocks that share their weights have the correlation of their errors (a multiplier bootstrap), and no matrix of
// correlations is ever formed.
import { clamp, mean, median, modulo, observed, range, sum, tabulate } from '../../core/numeric.js';
import { normal, type Random, seededRandom } from '../../core/random.js';
import { RecentCache } from '../../core/recent-cache.js';
import { type Origin, ordinalOf, type Track } from '../../evaluation/track.js';
import { capped } from './volatility.js';

/** Standardised errors by time: `values` holds a row of `width` for each of `times`, with NaN where there is none. */
export interface ErrorScores {
  readonly times: readonly number[];
  readonly values: Float64Array;
  readonly width: number;
}

/** About so many past times are used. */
const MOST_TIMES = 200;
/** The latest times from which `Shocks.independent` chooses. */
export const MOST_RECENT_TIMES = (5 * MOST_TIMES) / 2;
/** The times that it takes for the measured correlation to count as much as none. */
const CORRELATION_PRIOR_TIMES = 2;

/** The random numbers of one call. Those of a series do not depend on which others are forecast with it. */
export class Shocks {
  readonly paths: number;
  readonly #seed: number;
  readonly #weights = new RecentCache(4 * MOST_TIMES);

  constructor(paths: number, seed: number) {
    this.paths = paths;
    this.#seed = seed;
  }

  /** For a model that carries its shocks forward itself: by step and then path, with no correlation between steps. */
  independent(origin: Origin, together: ErrorScores | undefined): Float64Array[] {
    const random = this.#ownRandom(origin);
    const rows = together ? usedRows(together, 0, MOST_TIMES / 2) : [];
    return range(origin.steps).map((step) =>
      this.#mix(this.#normals(random), together, rows, 0, (time) => this.#shared(time, step, origin.steps)),
    );
  }

  /**
   * For a model that gives only quantiles, whose `widths` by step are all that tells how its errors last. As in a local
   * level model, what a step adds to the variance is the part of the shock before it that stays.
   */
  lasting(origin: Origin, together: ErrorScores | undefined, widths: Float64Array): Float64Array[] {
    const fresh = this.independent(origin, together);
    const level = new Float64Array(this.paths);
    let width = widths[0];
    return fresh.map((shocks, step) => {
      const stays = Math.sqrt(Math.max(0, widths[step] ** 2 - width ** 2));
      width = Math.max(width, widths[step]);
      if (stays > 0)
        for (let path = 0; path < level.length; path++) level[path] += stays * fresh[step - 1][path];
      return width > 0 ? shocks.map((shock, path) => (widths[0] * shock + level[path]) / width) : shocks;
    });
  }

  /** For the errors of a whole forecast: by step and then path. `past` has a column for each step. */
  correlated(origin: Origin, past: ErrorScores): Float64Array[] {
    const random = this.#ownRandom(origin);
    const persistence = stepCorrelation(past);
    const fresh = Math.sqrt(1 - persistence ** 2);
    const following = (shocks: Float64Array): Float64Array =>
      shocks.map((shock) => persistence * shock + fresh * normal(random));
    let own = this.#normals(random);
    const byStep: Float64Array[] = [];
    for (let step = 0; step < origin.steps; step++) {
      const rows = usedRows(past, step);
      own = following(own);
      byStep.push(
        rows.length === 0 && step > 0
          ? following(byStep[step - 1])
          : this.#mix(own, past, rows, step, (time) => this.#shared(time, 0, 1)),
      );
    }
    return byStep;
  }

  #mix(
    own: Float64Array,
    past: ErrorScores | undefined,
    rows: readonly number[],
    column: number,
    weightsAt: (time: number) => Float64Array,
  ): Float64Array {
    const scores = rows.map((row) => clamp(past?.values[row * past.width + column] ?? 0, -4, 4));
    const size = Math.sqrt(sum(scores.map((score) => score ** 2)));
    if (!past || size === 0) return own;
    const share = rows.length / (rows.length + CORRELATION_PRIOR_TIMES);
    const shocks = own.map((shock) => Math.sqrt(1 - share) * shock);
    for (const [k, row] of rows.entries()) {
      const [weights, factor] = [weightsAt(past.times[row]), (Math.sqrt(share) * scores[k]) / size];
      for (let path = 0; path < shocks.length; path++) shocks[path] += factor * weights[path];
    }
    return shocks;
  }

  /** The weights of a past time, which every series gets. Each step reads the same numbers from another start. */
  #shared(time: number, step: number, steps: number): Float64Array {
    const length = this.paths + (2 ** Math.ceil(Math.log2(steps)) - 1) * STEP_OFFSET;
    const all = this.#weights.get(`${time} ${length}`, () =>
      this.#normals(seededRandom(this.#seed, 'shared', time), length),
    );
    return all.subarray(step * STEP_OFFSET, step * STEP_OFFSET + this.paths);
  }

  #ownRandom({ track, end }: Origin): Random {
    return seededRandom(this.#seed, track.id, track.series.index.timeAt(end));
  }

  #normals(random: Random, count = this.paths): Float64Array {
    return tabulate(count, () => normal(random));
  }
}

/** Far enough that the paths of a usual call share no number, and within one path the steps never do. */
const STEP_OFFSET = 251;

/** One-step errors as scores, for `Shocks.independent`. */
export function oneStepScores(track: Track, ends: readonly number[], errors: Float64Array): ErrorScores {
  const size = mean(observed(capped(errors.map(Math.abs))));
  const centre = median(errors);
  const first = ordinalOf(track, 0);
  return {
    times: ends.map((end) => first + end),
    values: errors.map((error) => (error - centre) / size),
    width: 1,
  };
}

/** Times are chosen by their own value, so that series share them, and far apart, so that their errors overlap little. */
function usedRows({ times, values, width }: ErrorScores, column: number, most = MOST_TIMES): number[] {
  const recent = range(times.length).slice(-5 * most);
  return recent.filter(
    (row) =>
      modulo(times[row] * Math.SQRT2, 1) < most / recent.length &&
      !Number.isNaN(values[row * width + column]),
  );
}

/** The correlation of one step's error with the next's, drawn toward 0.8 where little is known. */
function stepCorrelation({ values, width }: ErrorScores): number {
  let [products, squares] = [0.8 * 10, 10];
  for (let at = 0; at < values.length - 1; at++) {
    const [a, b] = [clamp(values[at], -4, 4), clamp(values[at + 1], -4, 4)];
    if (at % width === width - 1 || Number.isNaN(a + b)) continue;
    products += a * b;
    squares += (a * a + b * b) / 2;
  }
  return products / squares;
}
