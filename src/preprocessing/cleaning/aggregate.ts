import { LagcastError } from '../../core/errors.js';
import { mean, observed, quantileOfSorted, sum, tabulate } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import type { Column } from '../../series/column.js';
import type { Series } from '../../series/series.js';

const AGGREGATES = {
  mean,
  sum,
  min: (values: Float64Array): number => values.reduce((a, b) => Math.min(a, b)),
  max: (values: Float64Array): number => values.reduce((a, b) => Math.max(a, b)),
  median: (values: Float64Array): number => quantileOfSorted(values.sort(), 0.5),
  first: (values: Float64Array): number => values[0],
  last: (values: Float64Array): number => values[values.length - 1],
  count: (values: Float64Array): number => values.length,
};

/** How several values become one. Missing values are skipped. Text takes `first`, `last` or `count`. */
export type Aggregate = keyof typeof AGGREGATES;

export const AGGREGATE_NAMES = Object.keys(AGGREGATES) as Aggregate[];

/**
 * One value for each run of rows from `bounds[i]` to `bounds[i + 1]`. A run with no known value is missing, but
 * one with no row at all is `fillValue`, if it lies between known values.
 */
export function aggregateRuns(
  series: Series,
  bounds: ArrayLike<number>,
  aggregate: Aggregate,
  fillValue?: number,
): Column {
  if (series.categories && !['first', 'last', 'count'].includes(aggregate)) {
    throw new LagcastError(
      'INVALID_OPTION',
      `${show(series.name)} is text and has no ${aggregate}. Use first, last or count.`,
    );
  }
  const isKnown = (value: number): boolean => !Number.isNaN(value);
  const [first, last] = [series.values.findIndex(isKnown), series.values.findLastIndex(isKnown)];
  const filler = series.categories ? undefined : fillValue;
  const values = tabulate(bounds.length - 1, (i) => {
    if (filler !== undefined && bounds[i] === bounds[i + 1] && bounds[i] > first && bounds[i] <= last)
      return filler;
    const known = observed(series.values.subarray(bounds[i], bounds[i + 1]));
    return known.length > 0 || aggregate === 'count' ? AGGREGATES[aggregate](known) : NaN;
  });
  return { values, categories: aggregate === 'count' ? undefined : series.categories };
}

/** A choice made for all columns, as it applies to one: text keeps its last label unless `first` was chosen. */
export function suitedTo(series: Series, aggregate: Aggregate): Aggregate {
  return series.categories && aggregate !== 'first' && aggregate !== 'count' ? 'last' : aggregate;
}
