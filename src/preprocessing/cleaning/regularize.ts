import { gather, range } from '../../core/numeric.js';
import { boolean, checkOptions, oneOf } from '../../core/options.js';
import { type FillValue, fillValueRule, fillValuesOf, takeFilled } from '../../series/fill.js';
import type { DanfoObject } from '../../series/foreign.js';
import { type FrequencyLike, frequencyRule } from '../../series/frequency.js';
import { placeOnGrid } from '../../series/place.js';
import { TimeIndex } from '../../series/time-index.js';
import { AGGREGATE_NAMES, type Aggregate, aggregateRuns, suitedTo } from './aggregate.js';
import { mapColumns, namesOf, type Tabular, toTabular } from './tabular.js';

export interface RegularizeOptions {
  /** Inferred when not given. */
  readonly freq?: FrequencyLike;
  /** What to make of rows with the same time. Default: an error. */
  readonly duplicates?: Aggregate;
  /** Whether times without a row get one of missing values. If false they are an error. Default true. */
  readonly fillGaps?: boolean;
  /** The value of times without a row. Default: missing, or 0 for a count. */
  readonly fillValue?: FillValue;
}

export interface Regularized<Data> {
  readonly data: Data;
  /** The times that had several rows, and those that had none. */
  readonly merged: readonly string[];
  readonly added: readonly string[];
}

/** Puts rows that were read with `irregular: true` on a grid, merging repeats and filling gaps. */
export function regularize<Data extends Tabular>(
  data: Data | DanfoObject,
  options: RegularizeOptions = {},
): Regularized<Data> {
  return regularizeWithin(toTabular('regularize', data), options);
}

/** `regularize` for one series of many, whose rows together set the limit on grid points. */
export function regularizeWithin<Data extends Tabular>(
  table: Data,
  options: RegularizeOptions,
  rowCount?: number,
): Regularized<Data> {
  const rules = {
    freq: frequencyRule,
    duplicates: oneOf(...AGGREGATE_NAMES),
    fillGaps: boolean,
    fillValue: fillValueRule,
  };
  const {
    freq = table.index.freq,
    duplicates,
    fillGaps = true,
    fillValue = duplicates === 'count' ? 0 : undefined,
  } = checkOptions('regularize', options, rules);
  const fillOf = fillValuesOf(fillValue, namesOf(table));
  const times = table.index.toArray();
  const starts = duplicates ? startsOfRuns(times) : range(times.length);
  const bounds = [...starts, times.length];
  const { timeZone, zone } = table.index;
  const written = {
    walls: Float64Array.from(starts, (row) => times[row]),
    offsets: zone && new Float64Array(starts.length),
  };
  const { index, rows } = placeOnGrid(
    written,
    { freq, timeZone, fillGaps, fillValue },
    (run) => `position ${starts[run]}`,
    { rowCount },
  );
  const timesWhere = (test: (run: number) => boolean): string[] =>
    Array.from(rows).flatMap((run, position) => (test(run) ? [index.label(position)] : []));
  return {
    data: mapColumns(table, index, (series) =>
      takeFilled(
        aggregateRuns(series, bounds, suitedTo(series, duplicates ?? 'first')),
        rows,
        fillOf(series.name),
      ),
    ),
    merged: timesWhere((run) => run >= 0 && bounds[run + 1] - bounds[run] > 1),
    added: timesWhere((run) => run < 0),
  };
}

/** The rows with one for each time, and still on no grid. */
export function mergeRepeats<Data extends Tabular>(table: Data, duplicates: Aggregate): Data {
  const times = table.index.toArray();
  const starts = startsOfRuns(times);
  const bounds = [...starts, times.length];
  return mapColumns(table, TimeIndex.list(gather(times, starts), table.index.zone), (series) =>
    aggregateRuns(series, bounds, suitedTo(series, duplicates)),
  );
}

function startsOfRuns(times: Float64Array): number[] {
  return range(times.length).filter((row) => times[row] !== times[row - 1]);
}
