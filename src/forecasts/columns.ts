// The columns of a table of forecasts.
import { empirical, intervalColumns } from '../forecaster/intervals/distribution.js';

/** The id of a series that came without a name. */
export const UNNAMED = '';

/** A bound of an interval, or a quantile. */
export function isBound(name: string): boolean {
  return /^(?:lo|hi|q)\d[\d.]*$/.test(name);
}

export function isPath(name: string): boolean {
  return /^path\d+$/.test(name);
}

/** The levels of the intervals that have both their bounds. */
export function levelsIn(columns: readonly string[]): number[] {
  return columns
    .filter((name) => /^lo\d[\d.]*$/.test(name) && columns.includes(name.replace('lo', 'hi')))
    .map((name) => Number(name.slice(2)));
}

export function quantilesIn(columns: readonly string[]): number[] {
  return columns.filter((name) => /^q0\.\d+$/.test(name)).map((name) => Number(name.slice(1)));
}

/** The bounds and quantiles of some paths. None without paths. */
export function spreadColumns(
  paths: readonly Float64Array[],
  forecast: Float64Array,
  levels: readonly number[],
  quantiles: readonly number[],
): [string, Float64Array][] {
  if (paths.length === 0) return [];
  const spread = empirical(paths);
  return [
    ...intervalColumns(spread, forecast, levels),
    ...quantiles.map((p): [string, Float64Array] => [
      `q${p}`,
      forecast.map((_, row) => spread.quantile(row, p)),
    ]),
  ];
}
