import { normalCdf, normalQuantile } from '../../core/normal.js';
import { clamp, concat, quantileOfSorted, tabulate } from '../../core/numeric.js';
import { warn } from '../../core/warnings.js';
import { boundsOf } from '../../evaluation/metrics.js';
import type { Forecast } from '../../evaluation/model.js';
import type { Origin } from '../../evaluation/track.js';
import { isNonNegative } from '../wrappers/limits.js';

/** What a forecast from one origin says may happen at each step. Steps count from 0. */
export interface Distribution {
  quantile(step: number, p: number): number;
  /** Equally likely outcomes, ascending. */
  outcomes(step: number): Float64Array;
  /** The quantile at a normal score, where that is quicker to give. */
  atScore?(step: number, z: number): number;
}

const OUTCOME_PROBABILITIES = tabulate(100, (k) => (k + 0.5) / 100);
export const OUTCOME_SCORES: Float64Array = OUTCOME_PROBABILITIES.map(normalQuantile);

/**
 * Split conformal prediction. `sizes` holds each step's absolute errors in ascending order. Of n of them, the one at
 * rank ceil((n + 1)·level) is exceeded by a new, exchangeable error with probability at most 1 - level.
 */
export function conformal(forecast: Float64Array, sizes: readonly Float64Array[]): Distribution {
  const rankOf = (step: number, p: number): number =>
    Math.ceil((sizes[step].length + 1) * Math.abs(2 * p - 1) - 1e-9);
  const valueAt = (step: number, p: number): number => {
    const rank = Math.min(rankOf(step, p), sizes[step].length);
    return forecast[step] + (rank > 0 ? Math.sign(p - 0.5) * sizes[step][rank - 1] : 0);
  };
  return {
    atScore: (step, z) => valueAt(step, normalCdf(z)),
    quantile(step, p) {
      const errors = sizes[step];
      const level = Math.abs(2 * p - 1);
      if (rankOf(step, p) > errors.length) {
        warn(
          'FEW_ERRORS',
          `An interval of ${Number((100 * level).toFixed(6))}% needs ${Math.ceil(level / (1 - level) - 1e-9)} past errors, ` +
            `but step ${step + 1} has ${errors.length}, so it may be too narrow. Give more data, or lower the level.`,
        );
      }
      return valueAt(step, p);
    },
    outcomes: (step) =>
      concat([sizes[step].map((size) => -size).reverse(), sizes[step]]).map(
        (error) => forecast[step] + error,
      ),
  };
}

/** The spread of simulated paths. */
export function empirical(paths: readonly Float64Array[]): Distribution {
  const sorted = Array.from(paths[0], (_, step) =>
    tabulate(paths.length, (path) => paths[path][step]).sort(),
  );
  return { quantile: (step, p) => quantileOfSorted(sorted[step], p), outcomes: (step) => sorted[step] };
}

export function fromQuantiles(quantile: Distribution['quantile']): Distribution {
  return { quantile, outcomes: (step) => OUTCOME_PROBABILITIES.map((p) => quantile(step, p)) };
}

/** Holds outcomes within the limits. Without any, a series that has never been negative stays so wherever its forecast does. */
export function holderOf(
  origin: Origin,
  { limits, values }: Forecast,
  guessesFloor = true,
): (value: number, step: number) => number {
  if (limits) return (value) => clamp(value, limits.min, limits.max);
  if (!guessesFloor || !isNonNegative(origin)) return (value) => value;
  return (value, step) => (values[step] >= 0 ? Math.max(value, 0) : value);
}

/** The distribution with each outcome passed through `hold`, which must keep their order. */
export function bounded(
  distribution: Distribution,
  hold: (value: number, step: number) => number,
): Distribution {
  return {
    quantile: (step, p) => hold(distribution.quantile(step, p), step),
    outcomes: (step) => distribution.outcomes(step).map((value) => hold(value, step)),
  };
}

/** The columns `lo80`, `hi80` and so on. A bound that would leave the forecast outside the interval is moved to it. */
export function intervalColumns(
  distribution: Distribution,
  forecast: Float64Array,
  levels: readonly number[],
): [string, Float64Array][] {
  return levels
    .flatMap(boundsOf)
    .map(([name, p]) => [
      name,
      forecast.map((value, step) => (p < 0.5 ? Math.min : Math.max)(value, distribution.quantile(step, p))),
    ]);
}
