import { LIMITS } from '../core/limits.js';
import { range } from '../core/numeric.js';
import { either, integer, listOf, type Rule } from '../core/options.js';

/** A count n, for the lags 1 to n, or a list of lags. Lag 1 is the value one step earlier. */
export type Lags = number | readonly number[];

export const lagsRule: Rule = either(integer(1, LIMITS.columns), listOf(integer(1, LIMITS.lag)));

/** Ascending and without repeats. */
export function resolveLags(lags: Lags = []): number[] {
  return typeof lags === 'number' ? range(lags).map((i) => i + 1) : [...new Set(lags)].sort((a, b) => a - b);
}
