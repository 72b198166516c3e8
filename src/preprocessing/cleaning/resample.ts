import { LagcastError } from '../../core/errors.js';
import { lowerBound, range, tabulate } from '../../core/numeric.js';
import { boolean, checkOptions, either, isRecord, oneOf, recordOf, required } from '../../core/options.js';
import { show, sortNames, suggest } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { DAY, monthNumber, wallTime, weekday } from '../../series/civil.js';
import { looksLikeEvents } from '../../series/events.js';
import { type FillValue, fillValueRule, fillValuesOf } from '../../series/fill.js';
import type { DanfoObject } from '../../series/foreign.js';
import { Frequency, type FrequencyLike, frequencyRule } from '../../series/frequency.js';
import { Panel } from '../../series/panel.js';
import { gridFrom, mostPointsFor } from '../../series/place.js';
import type { TimeIndex } from '../../series/time-index.js';
import { AGGREGATE_NAMES, type Aggregate, aggregateRuns, suitedTo } from './aggregate.js';
import { mapColumns, namesOf, type Tabular, toTabular } from './tabular.js';

export interface ResampleOptions {
  readonly freq: FrequencyLike;
  /** For all columns, or by name. Default `mean`, and `last` for text. */
  readonly aggregate?: Aggregate | Readonly<Record<string, Aggregate>>;
  /** Whether to keep a first or last period that the data covers only in part. Its sum would be too low. Default: only for `last`. */
  readonly keepPartial?: boolean;
  /** The value of a period without a row. Default: missing, or 0 for a count. */
  readonly fillValue?: FillValue;
}

const ONE_AGGREGATE = oneOf(...AGGREGATE_NAMES);
const RULES = {
  freq: required(frequencyRule),
  aggregate: either(ONE_AGGREGATE, recordOf(ONE_AGGREGATE)),
  keepPartial: boolean,
  fillValue: fillValueRule,
};

export interface Resampled<Data> {
  readonly data: Data;
  /** The periods that had no row, and the partial ones that were left out. */
  readonly empty: readonly string[];
  readonly dropped: readonly string[];
}

/**
 * Gathers rows, regular or not, into the periods of a frequency. A period is labelled by its start, or for `ME`, `QE` and
 * `YE` by its last day, and its value depends on no row outside it.
 */
export function resample<Data extends Tabular>(
  data: Data | DanfoObject,
  options: ResampleOptions,
): Resampled<Data>;
/** For a panel, `empty` and `dropped` hold the periods of any of its series. */
export function resample(data: Panel, options: ResampleOptions): Resampled<Panel>;
export function resample(
  data: Tabular | Panel | DanfoObject,
  options: ResampleOptions,
): Resampled<Tabular | Panel> {
  if (data instanceof Panel) return resamplePanel(data, options);
  const table = toTabular('resample', data);
  const resampled = resampleWithin(table, options, table.index, table.length);
  const { aggregate, fillValue } = options;
  const isSum =
    aggregate === 'sum' || (typeof aggregate === 'object' && Object.values(aggregate).includes('sum'));
  if (isSum && fillValue === undefined && looksLikeEvents(table.index.toArray()))
    warnOfEmptySums(resampled.empty.length);
  return resampled;
}

/** Every series gets the periods of the earliest, so that `2W` or `3D` means the same ones for all. */
function resamplePanel(panel: Panel, options: ResampleOptions): Resampled<Panel> {
  const { aggregate, fillValue } = checkOptions('resample', options, RULES);
  const stray = Object.keys({
    ...(isRecord(aggregate) && aggregate),
    ...(isRecord(fillValue) && fillValue),
  }).find((id) => !panel.ids.includes(id));
  if (stray !== undefined) panel.series(stray);
  const own = <Value>(option: unknown, id: string): Value =>
    (isRecord(option) ? option[id] : option) as Value;
  const all = panel.ids.map((id) => panel.series(id)).filter(({ length }) => length > 0);
  const earliest = all.reduce((a, b) => (b.index.at(0) < a.index.at(0) ? b : a), all[0]);
  const results = all.map((series) =>
    resampleWithin(
      series,
      { ...options, aggregate: own(aggregate, series.name), fillValue: own(fillValue, series.name) },
      series.index,
      series.length,
      earliest.index,
    ),
  );
  const union = (list: 'empty' | 'dropped'): string[] =>
    sortNames(new Set(results.flatMap((result) => result[list])));
  return {
    data: new Panel(results.map(({ data }) => data)),
    empty: union('empty'),
    dropped: union('dropped'),
  };
}

/** For rows that are events. A forecast skips what is missing, and would be that of a period with orders. */
export function warnOfEmptySums(count: number): void {
  if (count === 0) return;
  warn(
    'MISSING_VALUE',
    `The sums of ${count} period(s) without a row are missing, and a forecast skips them. If each row is an order or a payment, set fillValue to 0.`,
  );
}

/**
 * `resample` for rows that are part of a larger whole. `extent` says which periods are partial, and `rowCount` sets the
 * limit on their number. The periods are counted from the first time of `start`.
 */
export function resampleWithin<Data extends Tabular>(
  table: Data,
  options: ResampleOptions,
  extent: TimeIndex,
  rowCount: number,
  start: TimeIndex = extent,
): Resampled<Data> {
  const { freq, aggregate = 'mean', fillValue } = checkOptions('resample', options, RULES);
  const byName = new Map(typeof aggregate === 'string' ? [] : Object.entries(aggregate));
  const names = namesOf(table);
  const fillOf = fillValuesOf(fillValue, names);
  const stray = [...byName.keys()].find((name) => !names.includes(name));
  if (stray !== undefined)
    throw new LagcastError('UNKNOWN_COLUMN', `aggregate names ${show(stray)}. ${suggest(stray, names)}`);

  // A last value is the latest that is known, however much of its period is still to come.
  const { keepPartial = names.every((name) => (byName.get(name) ?? aggregate) === 'last') } = options;
  const source = table.index;
  const whole = periodsFrom(Frequency.from(freq), start);
  const grid = whole.span(whole.floorPosition(source.at(0)), 0);
  const times = source.toArray();
  const count = grid.floorPosition(source.at(-1)) + 2;
  const periods = count - 1;
  if (periods > mostPointsFor(rowCount)) {
    throw new LagcastError(
      'TOO_LARGE',
      `${source} has ${periods} periods of ${freq}, past the limit of ${mostPointsFor(rowCount)} for ${rowCount} rows. ` +
        'Check the first and last time, or choose longer periods.',
    );
  }
  const edges = tabulate(count + 1, (period) => grid.periodStart(period));
  let [from, to] = [lowerBound(edges, times[0] + 1) - 1, lowerBound(edges, source.at(-1) + 1)];
  const dropped: string[] = [];
  const [before, after] = neighboursOf(extent);
  if (!keepPartial && before >= edges[from]) dropped.push(grid.label(from++));
  if (!keepPartial && to > from && after < edges[to]) dropped.push(grid.label(--to));
  const index = grid.span(from, to - from);
  const bounds = edges.subarray(from, to + 1).map((edge) => lowerBound(times, edge));
  return {
    data: mapColumns(table, index, (series) =>
      aggregateRuns(
        series,
        bounds,
        byName.get(series.name) ?? suitedTo(series, typeof aggregate === 'string' ? aggregate : 'mean'),
        fillOf(series.name),
      ),
    ),
    empty: range(index.length).flatMap((period) =>
      bounds[period] === bounds[period + 1] ? [index.label(period)] : [],
    ),
    dropped,
  };
}

/**
 * The times just outside the data. A period that holds one is partial. On a grid they are its next points, and for
 * irregular rows they lie past a longer silence than there is between any two of them.
 */
function neighboursOf(index: TimeIndex): [number, number] {
  if (index.freq) return [index.timeAt(-1), index.timeAt(index.length)];
  const times = index.toArray();
  const silence = times.reduce((longest, time, i) => Math.max(longest, time - (times[i - 1] ?? time)), 0) + 1;
  return [times[0] - silence, index.at(-1) + silence];
}

/** A grid that starts at or before the data, on the boundary that people expect: midnight, Monday, January. */
export function periodsFrom(freq: Frequency, source: TimeIndex): TimeIndex {
  const { zone } = source;
  if (!zone) return gridFrom(freq, source.at(0), 0, zone);
  const wall = zone.toWall(source.at(0));
  const midnight = Math.floor(wall / DAY) * DAY;
  const january = 12 * Math.floor(monthNumber(wall) / 12);
  let candidates = range(400).map((back) => midnight - back * DAY);
  if (freq.unit === 'clock') candidates = [freq.advance(midnight, 0)];
  if (freq.unit === 'day' && freq.count % 7 === 0) candidates.unshift(midnight - weekday(wall) * DAY);
  if (freq.unit === 'monthStart') candidates = range(12).map((back) => wallTime(0, january + 1 - back, 1));
  if (freq.unit.startsWith('monthBusiness'))
    candidates = range(12).map((back) =>
      freq.advance(wallTime(0, january + Number(!freq.labelsEnd) - back, 1), 0),
    );
  if (freq.unit === 'monthEnd') candidates = range(12).map((back) => wallTime(0, january + 1 - back, 0));
  return gridFrom(
    freq,
    zone.toInstant(candidates.find((point) => freq.canStartAt(point)) ?? midnight),
    0,
    zone,
  );
}
