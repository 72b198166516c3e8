import { normalQuantile } from '../core/normal.js';
import { dot, mean, observed } from '../core/numeric.js';
import { bridgeGaps } from './loess.js';

/**
 * The seasonal indices of the classical decomposition: at each point of the season, the mean ratio or difference of the
 * values to their centred moving average. Ratios average 1, and differences 0. The first belongs to the first value.
 */
export function seasonalIndices(values: Float64Array, period: number, multiplicative: boolean): Float64Array {
  const filled = bridgeGaps(values.slice());
  const indices = indicesAround(filled, values, period, multiplicative);
  if (observed(values).length === values.length) return indices;
  // A straight line across a gap lacks the season, which bends the moving average. Fill again, with the season in.
  for (let t = 0; t < values.length; t++)
    filled[t] = multiplicative ? values[t] / indices[t % period] : values[t] - indices[t % period];
  bridgeGaps(filled);
  for (let t = 0; t < values.length; t++)
    filled[t] = multiplicative ? filled[t] * indices[t % period] : filled[t] + indices[t % period];
  return indicesAround(filled, values, period, multiplicative);
}

/**
 * Whether the autocorrelation at `period` differs from zero at the 10% level, by Bartlett's standard error from the
 * shorter lags. This is the test of the Theta method (Fiorucci et al. 2016).
 */
export function hasSeason(values: Float64Array, period: number): boolean {
  const known = observed(values);
  const centre = mean(known);
  const size = mean(known.map((value) => Math.abs(value - centre)));
  const centred = values.map((value) => (value - centre) / size || 0);
  // Gaps take pairs out of the sums, which would otherwise shrink every correlation by the share that is known.
  const total = (dot(centred, centred) * known.length) / values.length;
  const correlation = (lag: number): number => dot(centred.subarray(lag), centred) / total;
  let spread = 1;
  for (let lag = 1; lag < period; lag++) spread += 2 * correlation(lag) ** 2;
  return Math.abs(correlation(period)) > normalQuantile(0.95) * Math.sqrt(spread / known.length);
}

function indicesAround(
  filled: Float64Array,
  values: Float64Array,
  period: number,
  multiplicative: boolean,
): Float64Array {
  const half = period >> 1;
  const totals = new Float64Array(period);
  const counts = new Float64Array(period);
  // The running sum is of distances from the first value, which keeps small swings about a large level.
  const origin = filled[0];
  let window = 0;
  for (let t = 0; t < 2 * half && t < filled.length; t++) window += filled[t] - origin;
  for (let t = half; t + half < filled.length; t++) {
    const oldest = filled[t - half] - origin;
    const newest = filled[t + half] - origin;
    window += newest;
    const average = origin + (period % 2 === 0 ? window - (oldest + newest) / 2 : window) / period;
    window -= oldest;
    if (Number.isNaN(values[t]) || (multiplicative && !(average > 0))) continue;
    totals[t % period] += multiplicative ? values[t] / average : values[t] - average;
    counts[t % period]++;
  }
  const indices = bridgeGaps(totals.map((total, phase) => total / counts[phase]));
  const centre = mean(indices);
  if (Number.isNaN(centre)) return indices.fill(multiplicative ? 1 : 0);
  return indices.map((index) => (multiplicative ? index / centre : index - centre));
}
