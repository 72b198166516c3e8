// A distribution as its quantiles at fixed probabilities. Between them, and beyond, it is linear in the normal score.
import { normalCdf, normalDensity, normalQuantile } from '../core/normal.js';
import { clamp, lowerBound, quantileOfSorted, tabulate } from '../core/numeric.js';

export const PROBABILITIES = Float64Array.of(
  ...[0.001, 0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999],
);
export const NODES = PROBABILITIES.length;
export const MIDDLE = NODES >> 1;
export const SCORES = PROBABILITIES.map((p, k) =>
  k < MIDDLE ? normalQuantile(p) : k === MIDDLE ? 0 : -normalQuantile(PROBABILITIES[NODES - 1 - k]),
);

/** Each node's share in the mean: the integral of its hat function under the normal density. */
const MEAN_WEIGHTS = tabulate(NODES, (k) => {
  const side = (other: number): number => {
    const [z, far] = [SCORES[k], SCORES[other]];
    if (far === undefined) return PROBABILITIES[0];
    const mass = normalCdf(far) - normalCdf(z);
    return Math.abs((far * mass - normalDensity(z) + normalDensity(far)) / (far - z));
  };
  return side(k - 1) + side(k + 1);
});

/** A grid holds `NODES` quantiles for each step. This is the outcome at a normal score. */
export function atScore(grid: Float64Array, step: number, score: number): number {
  const k = clamp(lowerBound(SCORES, score), 1, NODES - 1);
  const [low, high] = [grid[step * NODES + k - 1], grid[step * NODES + k]];
  return low + ((high - low) * (score - SCORES[k - 1])) / (SCORES[k] - SCORES[k - 1]);
}

/** The normal score at which the outcome passes `value`. Infinite if it never does. */
export function scoreAt(grid: Float64Array, step: number, value: number): number {
  const from = step * NODES;
  let k = 1;
  while (k < NODES - 1 && grid[from + k] < value) k++;
  const [low, high] = [grid[from + k - 1], grid[from + k]];
  if (high === low) return value > low ? Infinity : -Infinity;
  return SCORES[k - 1] + ((SCORES[k] - SCORES[k - 1]) * (value - low)) / (high - low);
}

/** The mean at a step, of outcomes that are moved by `shift` and then held from `min` to `max`. */
export function meanAt(grid: Float64Array, step: number, shift = 0, min = -Infinity, max = Infinity): number {
  // Summed from the median, so that a large offset does not swamp the spread.
  const middle = clamp(grid[step * NODES + MIDDLE] + shift, min, max);
  let total = 0;
  for (let k = 0; k < NODES; k++)
    total += MEAN_WEIGHTS[k] * (clamp(grid[step * NODES + k] + shift, min, max) - middle);
  return middle + total;
}

/** Stretches a step about its median by `factor`, and adds an independent normal error with this standard deviation. */
export function widen(grid: Float64Array, step: number, factor: number, deviation: number): void {
  const [from, middle] = [step * NODES, grid[step * NODES + MIDDLE]];
  const isPositive = grid.subarray(from, from + MIDDLE + 1).every((value) => value > 0);
  for (let k = 0; k < NODES; k++) {
    // An outcome above zero stays there.
    const isRatio = k < MIDDLE && isPositive;
    const move = isRatio
      ? middle * Math.expm1(factor * Math.log1p((grid[from + k] - middle) / middle))
      : factor * (grid[from + k] - middle);
    grid[from + k] =
      middle + (deviation > 0 ? Math.sign(SCORES[k]) * Math.hypot(move, deviation * SCORES[k]) : move);
  }
}

/** From this spread over the mean a normal distribution starts to cross zero, and from the second it is mostly wrong. */
const [SKEW_FROM, SKEW_TO] = [0.2, 0.5];

/** Bends a step of a positive quantity toward the lognormal with its mean and spread, as far as it comes near zero. */
export function keepPositive(grid: Float64Array, step: number, mean: number): void {
  const from = step * NODES;
  const spread = (grid[from + NODES - 4] - grid[from + 3]) / (SCORES[NODES - 4] - SCORES[3]) / mean;
  const share = clamp((spread - SKEW_FROM) / (SKEW_TO - SKEW_FROM), 0, 1);
  if (!(mean > 0 && share > 0) || grid[from] > 0) return;
  const sigma = Math.sqrt(Math.log1p(Math.min(spread, 2) ** 2));
  for (let k = 0; k < NODES; k++)
    grid[from + k] += share * (mean * Math.exp(sigma * (SCORES[k] - sigma / 2)) - grid[from + k]);
}

export function gridOf(steps: number, quantile: (step: number, p: number) => number): Float64Array {
  return tabulate(steps * NODES, (i) => quantile(Math.floor(i / NODES), PROBABILITIES[i % NODES]));
}

/** Measured errors count as much as an assumed shape once there are so many. */
const HALF_SHAPE = 100;

/** The quantiles of some errors, drawn toward `prior` as far as they are few. */
export function shapeOf(errors: Float64Array, prior: Float64Array): Float64Array {
  if (errors.length === 0) return prior;
  const sorted = errors.toSorted();
  const share = sorted.length / (sorted.length + HALF_SHAPE);
  return tabulate(NODES, (k) => share * quantileOfSorted(sorted, PROBABILITIES[k]) + (1 - share) * prior[k]);
}
