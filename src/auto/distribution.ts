// One distribution from the members' votes. The mean, the quantiles and the paths are all read from its grid.
import { normalCdf, normalQuantile } from '../core/normal.js';
import { clamp, sum, tabulate } from '../core/numeric.js';
import type { Forecast, Range } from '../evaluation/model.js';
import { atScore, meanAt, NODES, scoreAt, widen } from '../evaluation/quantile-grid.js';
import { type Calibration, correlated } from './calibration.js';
import type { Vote } from './polling.js';

export interface Blend {
  readonly votes: readonly { readonly vote: Vote; readonly weight: number; readonly scale: number }[];
  readonly calibration: Calibration;
  /** The horizon that was calibrated. */
  readonly horizon: number;
  readonly limits: Range;
  /** Whether outcomes are whole numbers, and small enough for that to matter. */
  readonly isCount: boolean;
  /** At each step, a further standard deviation, as a share of the forecast or in its units. */
  doubtAt(step: number, forecast: number): number;
}

export function toForecast({ votes, calibration, horizon, limits, isCount, doubtAt }: Blend): Forecast {
  const { min, max } = limits;
  const total = sum(votes.map(({ weight }) => weight));
  const steps = votes[0].vote.means.length;
  const grid = new Float64Array(steps * NODES);
  const values = tabulate(steps, (step) => {
    const from = step * NODES;
    // Summed from one member's mean, so that a large offset does not swamp the spread.
    const base = clamp(votes[0].vote.means[step], min, max);
    let mean = base;
    for (const { vote, weight, scale } of votes) {
      const own = vote.means[step];
      mean += (weight / total) * (clamp(own, min, max) - base);
      for (let k = from; k < from + NODES; k++)
        grid[k] += (weight / total) * (own - base + scale * (vote.grid[k] - own));
    }
    const [near, far] = calibration.factors;
    const factor = near + (far - near) * clamp((2 * (step + 0.5)) / horizon - 0.5, 0, 1);
    for (let k = from; k < from + NODES; k++) grid[k] += base;
    widen(grid, step, factor, doubtAt(step, mean));
    if (!isCount && grid[from] >= min && grid[from + NODES - 1] <= max) return meanAt(grid, step);
    // Limits and rounding would move the mean, which the members have agreed on, so the grid is shifted to keep it.
    const meanOf = (shift: number): number =>
      isCount ? countMean(grid, step, shift, max) : meanAt(grid, step, shift, min, max);
    const reach = grid[from + NODES - 2] - grid[from + 1] + (isCount ? 1 : 0);
    let [low, high] = [-reach / 2, reach / 2];
    for (let round = 0; round < 14; round++) {
      if (meanOf((low + high) / 2) < mean) low = (low + high) / 2;
      else high = (low + high) / 2;
    }
    const shift = Math.abs(meanOf(0) - mean) <= Math.abs(meanOf(high) - mean) ? 0 : high;
    const held = meanOf(shift);
    for (let k = from; k < from + NODES; k++) grid[k] += shift;
    return held;
  });
  const outcome = (step: number, score: number): number => {
    const value = atScore(grid, step, score);
    return clamp(isCount ? Math.round(value) + 0 : value, min, max);
  };
  return {
    values,
    mean: values,
    limits,
    quantile: (step, p) => outcome(step, normalQuantile(p)),
    simulate: (shocks) => correlated(shocks, calibration).map((score, step) => outcome(step, score)),
  };
}

/** The mean of a count is the sum of its chances of reaching 1, 2, 3 and so on. */
function countMean(grid: Float64Array, step: number, shift: number, max: number): number {
  const top = Math.min(grid[(step + 1) * NODES - 1] + shift + 1, max);
  if (top > 200) return meanAt(grid, step, shift, 0, max);
  let total = 0;
  for (let count = 1; count <= top; count++)
    total += normalCdf(-clamp(scoreAt(grid, step, count - 0.5 - shift), -9, 9));
  return total;
}
