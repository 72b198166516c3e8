// The columns of exog and pastExog as drivers: numbers on a series' own times, which may have gaps.
import { LagcastError } from '../core/errors.js';
import { mean, observed, spreadOver, variance } from '../core/numeric.js';
import { show } from '../core/text.js';
import { describeTrack, type Origin, type Track } from '../evaluation/track.js';
import { joinRows } from '../series/align.js';
import type { Frame } from '../series/frame.js';
import type { TimeIndex } from '../series/time-index.js';

export type DriverSource = 'exog' | 'pastExog';

/** What training showed of a column, over all series. */
export interface Driver {
  readonly name: string;
  /** For text: its values, the commonest first. An empty cell is the value ''. */
  readonly levels: readonly string[] | undefined;
  readonly low: number;
  readonly high: number;
  /** Its standard deviation within a series, and that of its logarithm, which is NaN unless it is always positive. */
  readonly spread: number;
  readonly logSpread: number;
  /** Whether it is a number with values between its least and its greatest, and so no flag. */
  readonly isGraded: boolean;
  /** Whether its size differs so much between series that only ratios compare. */
  readonly isRelative: boolean;
}

/** Spreads are measured on so many series, and a text column keeps so many of its values. */
const [MOST_SERIES, MOST_LEVELS] = [200, 60];

export function describeDrivers(tracks: readonly Track[], source: DriverSource): Driver[] {
  const names = new Set(tracks.flatMap((track) => track[source]?.columns ?? []));
  return Array.from(names, (name) => {
    const having = tracks.filter((track) => track[source]?.columns.includes(name));
    const isText = having.some((track) => track[source]?.series(name).categories);
    const levels = isText ? levelsOf(having, source, name) : undefined;
    const all = spreadOver(having, MOST_SERIES)
      .map((track) => observed(readColumn([track[source]], { name, levels }, track.series.index)))
      .filter(({ length }) => length > 0);
    const within = (map: (value: number) => number): number =>
      Math.sqrt(mean(all.map((values) => variance(values.map(map)))));
    const low = Math.min(...all.map((values) => values.reduce((a, b) => Math.min(a, b))));
    const high = Math.max(...all.map((values) => values.reduce((a, b) => Math.max(a, b))));
    const means = all.map((values) => mean(values));
    const isRelative = low > 0 && Math.max(...means) > 2 * Math.min(...means);
    const isGraded = !levels && all.some((values) => values.some((value) => value > low && value < high));
    const logSpread = low > 0 ? within(Math.log) : NaN;
    return { name, levels, low, high, spread: within(Number) || 0, logSpread, isGraded, isRelative };
  });
}

/** Each driver at the first `length` times of a track. Text becomes its place in `levels`, or -1. A gap is NaN. */
export function readDrivers(
  track: Track,
  drivers: readonly Driver[],
  source: DriverSource,
  length: number,
): Float64Array[] {
  const index = track.series.index.span(0, length);
  const tables = source === 'exog' ? [track.trainingExog, track.exog] : [track.pastExog];
  const rows = tables.map((table) => table && drivers.length > 0 && joinRows(table.index, index));
  return drivers.map((driver) => readColumn(tables, driver, index, rows));
}

/** Refuses exog that lacks one of `names`, or a row for a time from `from` up to `to`. With `allowsHoles`, only the last counts. */
export function checkCovered(
  track: Track,
  names: readonly string[],
  from: number,
  to: number,
  allowsHoles = false,
): void {
  if (names.length === 0 || to <= from) return;
  const wanted = track.series.index.span(from, to - from);
  const { exog } = track;
  if (!exog) throw missing(`${describeTrack(track)} needs exog for ${wanted}. Pass the exog option.`);
  const { columns } = exog;
  const lacking = names.find((name) => !columns.includes(name));
  if (lacking !== undefined)
    throw missing(`${describeTrack(track)} has no ${show(lacking)} in exog. Add it.`);
  const rows = joinRows(exog.index, wanted);
  const absent = allowsHoles ? rows.findLastIndex((row) => row >= 0) + 1 : rows.indexOf(-1);
  if (absent >= 0 && absent < rows.length)
    throw missing(
      `exog has no row at ${wanted.label(absent)}. It covers ${exog.index}, and ${describeTrack(track)} needs ${wanted}. Add the missing rows.`,
    );
}

const missing = (message: string): LagcastError => new LagcastError('MISSING_EXOG', message);

/** The first step of a forecast that lacks a column of numbers which had no gap in training, and whether all steps do. */
export function newGap(
  { track, end, steps }: Origin,
  name: string,
): { step: number; isWhole: boolean } | undefined {
  const { exog, trainingExog, series } = track;
  if (
    exog?.series(name).categories ||
    !trainingExog?.columns.includes(name) ||
    trainingExog.series(name).categories
  )
    return undefined;
  const column = { name, levels: undefined };
  const ahead = readColumn([exog], column, series.index.span(end, steps));
  const step = ahead.findIndex(Number.isNaN);
  if (step < 0 || readColumn([trainingExog], column, series.index).includes(NaN)) return undefined;
  return { step, isWhole: ahead.every(Number.isNaN) };
}

/** A later table's rows take the place of an earlier one's. */
function readColumn(
  tables: readonly (Frame | undefined)[],
  { name, levels }: Pick<Driver, 'name' | 'levels'>,
  index: TimeIndex,
  joined: readonly (Int32Array | false | undefined)[] = [],
): Float64Array {
  const column = new Float64Array(index.length).fill(NaN);
  for (const [k, table] of tables.entries()) {
    if (!table?.columns.includes(name)) continue;
    const { values, categories } = table.series(name);
    if (categories && !levels)
      throw new LagcastError(
        'INVALID_VALUE',
        `${show(name)} holds text such as ${show(categories[0])}, but held numbers in training. Give it numbers.`,
      );
    const rows = joined[k] || joinRows(table.index, index);
    const codes = levels && categories?.map((label) => levels.indexOf(label));
    const empty = levels?.indexOf('') ?? NaN;
    for (let i = 0; i < column.length; i++) {
      if (rows[i] < 0) continue;
      const value = values[rows[i]];
      if (Number.isNaN(value)) column[i] = empty;
      else column[i] = codes ? codes[value] : (levels?.indexOf(String(value)) ?? value);
    }
  }
  return column;
}

function levelsOf(tracks: readonly Track[], source: DriverSource, name: string): string[] {
  const counts = new Map<string, number>();
  for (const track of tracks) {
    const table = track[source] as Frame;
    const { values, categories } = table.series(name);
    for (const row of joinRows(table.index, track.series.index)) {
      if (row < 0) continue;
      const label = Number.isNaN(values[row]) ? '' : (categories?.[values[row]] ?? String(values[row]));
      counts.set(label, (counts.get(label) ?? 0) + 1);
    }
  }
  return [...counts]
    .sort(([a, first], [b, second]) => second - first || (a < b ? -1 : 1))
    .slice(0, MOST_LEVELS)
    .map(([label]) => label);
}
