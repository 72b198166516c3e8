import { LIMITS } from '../core/limits.js';
import { range } from '../core/numeric.js';
import { arrayLike, either, integer, listOf, type Rule } from '../core/options.js';

/** A count n, for the lags 1 to n, or a list of lags. Lag 1 is the value one step earlier. */
export type Lags = number | readonly number[] | (ArrayBufferView & Iterable<number>);

const plainRule = either(integer(1, LIMITS.columns), listOf(integer(1, LIMITS.lag)));

/** A typed array counts as a list. */
export const lagsRule: Rule = {
  ...plainRule,
  accepts: (value) => plainRule.accepts(arrayLike.accepts(value) ? Array.from(value as number[]) : value),
};

/** Ascending and without repeats. */
export function resolveLags(lags: Lags = []): number[] {
  return typeof lags === 'number' ? range(lags).map((i) => i + 1) : [...new Set(lags)].sort((a, b) => a - b);
}

/** The default lags: the latest values and those around each season, as far as `longest`. */
export function defaultLags(seasons: readonly number[], longest: number, isDaily = false): number[] {
  const recent = range(Math.min(Math.max(seasons[0] ?? 12, 3), 24)).map((i) => i + 1);
  const seasonal = seasons.flatMap((season) => [season - 1, season, season + 1, 2 * season]);
  const lags = [...recent, ...seasonal, ...(isDaily ? [21, 28, 364] : [])];
  return resolveLags(lags.filter((lag) => lag >= 1 && lag <= Math.max(longest, 1)));
}

/** Such as `1-7, 14, 21`. */
export function describeLags(lags: readonly number[]): string {
  const starts = lags.filter((lag, i) => lags[i - 1] !== lag - 1);
  const ends = lags.filter((lag, i) => lags[i + 1] !== lag + 1);
  return starts.map((start, i) => (start === ends[i] ? start : `${start}-${ends[i]}`)).join(', ');
}
