import { observed, range, variance } from '../core/numeric.js';
import { type StlOptions, stl } from './stl.js';

export interface DecompositionOptions {
  readonly robust?: boolean;
  /** One for each period, in the same order. By default 11 for the shortest period, 15 for the next, and so on. */
  readonly seasonalWindows?: readonly NonNullable<StlOptions['seasonalWindow']>[];
}

export interface MstlParts {
  readonly trend: Float64Array;
  /** In the order of the periods. One that the values do not cover twice is all zeros. */
  readonly seasonals: Float64Array[];
  /** NaN where the value is. */
  readonly remainder: Float64Array;
}

/**
 * STL for several seasons (Bandara, Hyndman and Bergmeir 2021): each in turn, the shortest first, is estimated from the
 * values less the others. Without a season it gives a smooth trend alone.
 */
export function mstl(
  values: Float64Array,
  periods: readonly number[],
  options: DecompositionOptions = {},
): MstlParts {
  const { robust, seasonalWindows } = options;
  const seasonals: Float64Array[] = periods.map(() => new Float64Array(values.length));
  const usable = range(periods.length)
    .filter((k) => coversTwice(values, periods[k]))
    .sort((a, b) => periods[a] - periods[b]);
  if (usable.length === 0) {
    // The window grows with the length, but more slowly, so a longer series gets both less noise and more detail.
    const trendWindow = Math.max(7, 2 * Math.sqrt(values.length));
    const { trend, remainder } = stl(values, 1, { trendWindow, robust });
    return { trend, seasonals, remainder };
  }

  const adjusted = values.slice();
  let trend = values;
  let remainder = values;
  for (let round = 0; round < (usable.length > 1 ? 2 : 1); round++) {
    for (const [rank, k] of usable.entries()) {
      for (let t = 0; t < adjusted.length; t++) adjusted[t] += seasonals[k][t];
      const seasonalWindow = seasonalWindows?.[k] ?? 11 + 4 * rank;
      ({ trend, remainder, seasonal: seasonals[k] } = stl(adjusted, periods[k], { seasonalWindow, robust }));
      for (let t = 0; t < adjusted.length; t++) adjusted[t] -= seasonals[k][t];
    }
  }
  return { trend, seasonals, remainder };
}

/**
 * From 0 to 1: `1 - var(remainder) / var(seasonal + remainder)` (Wang, Smith and Hyndman 2006). It is 0 for a constant
 * series and for one of less than two periods.
 */
export function seasonalStrength(values: Float64Array, period: number): number {
  if (!coversTwice(values, period)) return 0;
  const known = observed(values);
  if (known.every((value) => value === known[0])) return 0;
  const { seasonal, remainder } = stl(values, period);
  const detrended = variance(observed(remainder.map((value, t) => value + seasonal[t])));
  return detrended > 0 ? Math.max(0, 1 - variance(observed(remainder)) / detrended) : 0;
}

const coversTwice = (values: Float64Array, period: number): boolean =>
  period >= 2 && values.length >= 2 * period;
