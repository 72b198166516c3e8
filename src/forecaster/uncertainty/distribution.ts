import { concat, quantileOfSorted, tabulate } from '../../core/numeric.js';
import { warn } from '../../core/warnings.js';

/** What a forecast from one origin says may happen at each step. Steps count from 0. */
export interface Distribution {
  quantile(step: number, p: number): number;
  /** Equally likely outcomes, ascending. */
  outcomes(step: number): Float64Array;
}

/**
 * Split conformal prediction. `sizes` holds each step's absolute errors in units of `scale`, ascending.
 * Of n of them, the one at rank
 * ceil((n + 1)·level) is exceeded by a new, exchangeable error with probability at most 1 - level.
 */
export function conformal(
  forecast: Float64Array,
  sizes: readonly Float64Array[],
  scale: number,
): Distribution {
  return {
    quantile(step, p) {
      const errors = sizes[step];
      const level = Math.abs(2 * p - 1);
      const rank = Math.ceil((errors.length + 1) * level - 1e-9);
      if (rank > errors.length) {
        warn(
          'FEW_ERRORS',
          `An interval of ${Number((100 * level).toFixed(6))}% needs ${Math.ceil(level / (1 - level) - 1e-9)} past errors, ` +
            `but step ${step + 1} has ${errors.length}, so it may be too narrow. Give more data, or lower the level.`,
        );
      }
      return (
        forecast[step] +
        (rank > 0 ? Math.sign(p - 0.5) * scale * errors[Math.min(rank, errors.length) - 1] : 0)
      );
    },
    outcomes: (step) =>
      concat([sizes[step].map((size) => -size).reverse(), sizes[step]]).map(
        (error) => forecast[step] + scale * error,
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

/** The column name and the probability of each bound of a central interval of `level` percent. */
export function boundsOf(level: number): [name: string, p: number][] {
  return [
    [`lo${level}`, (100 - level) / 200],
    [`hi${level}`, (100 + level) / 200],
  ];
}
