// Features from `pastExog`: lags and windows of columns whose future nobody knows.
import { LagcastError } from '../core/errors.js';
import { tabulate } from '../core/numeric.js';
import { show, suggest } from '../core/text.js';
import { describeTrack, type Track } from '../evaluation/track.js';
import type { WindowFeature } from '../features/window-feature.js';
import { joinRows } from '../series/align.js';
import { type Column, takeRows } from '../series/column.js';
import type { Frame } from '../series/frame.js';

export interface PastSettings {
  /** For each column that `lagsByColumn` does not name. */
  readonly lags: readonly number[];
  readonly lagsByColumn: ReadonlyMap<string, readonly number[]>;
  readonly windows: readonly WindowFeature[];
  /** Whether the options ask for `pastExog`, so that a fit without it is a mistake. */
  readonly isExpected: boolean;
  /** Whether every step reads them at the origin, as a direct forecast does. */
  readonly atOrigin: boolean;
}

/** One lag or one window of one column. */
export interface PastFeature {
  readonly column: string;
  /** How far back the latest value that it reads lies. */
  readonly lag: number;
  readonly window?: WindowFeature;
  readonly atOrigin: boolean;
}

/** Rows `from` to `to` of a track. Outside training, `from` is the origin. */
interface Rows {
  readonly track: Track;
  readonly from: number;
  readonly to: number;
  readonly use: 'training' | 'test' | 'forecast';
}

/** The features that the tracks' `pastExog` gives, by name. */
export function pastFeatures(
  tracks: readonly Track[],
  { lags, lagsByColumn, windows, isExpected, atOrigin }: PastSettings,
): { name: string; past: PastFeature }[] {
  const columns = [...new Set(tracks.flatMap(({ pastExog }) => pastExog?.columns ?? []))];
  if (isExpected && columns.length === 0) {
    throw new LagcastError(
      'MISSING_EXOG',
      'pastExogLags and pastExogWindows need pastExog. Pass it, or leave them out.',
    );
  }
  const stray = [...lagsByColumn.keys()].find((name) => !columns.includes(name));
  if (stray !== undefined) {
    throw new LagcastError(
      'UNKNOWN_COLUMN',
      `pastExogLags names ${show(stray)}, which is not in pastExog. ${suggest(stray, columns)}`,
    );
  }
  return columns.flatMap((column) => {
    const features = [
      ...(lagsByColumn.get(column) ?? lags).map((lag) => ({
        name: `${column}_lag_${lag}`,
        past: { column, lag, atOrigin },
      })),
      ...windows.map((window) => ({
        name: `${column}_${window.name}`,
        past: { column, lag: window.spec.lag, window, atOrigin },
      })),
    ];
    if (features.length > 0) return features;
    throw new LagcastError(
      'INVALID_OPTION',
      `${show(column)} of pastExog has no lags and no windows. Give it some in pastExogLags, or leave the column out.`,
    );
  });
}

/** The first position that has all its features, if `pastExog` starts where the target does. */
export function pastWarmUp({ lags, lagsByColumn, windows }: PastSettings): number {
  const longest = [lags, ...lagsByColumn.values()].map((own) => own.at(-1) ?? 0);
  return Math.max(...longest, ...windows.map(({ warmUp }) => warmUp));
}

/** The longest horizon that needs no value from the origin on. */
export function pastSteps({ lags, lagsByColumn, windows, atOrigin }: PastSettings): number {
  const shortest = [lags, ...lagsByColumn.values()].map((own) => own[0] ?? Infinity);
  return atOrigin ? Infinity : Math.min(...shortest, ...windows.map(({ spec }) => spec.lag));
}

/** Refuses a recursive forecast that would read `pastExog` at or after its origin. */
export function checkPastSteps(features: readonly PastFeature[], steps: number): void {
  const [nearest] = features.filter(({ atOrigin }) => !atOrigin).sort((a, b) => a.lag - b.lag);
  if (!nearest || steps <= nearest.lag) return;
  throw new LagcastError(
    'INVALID_OPTION',
    `A forecast of ${steps} steps would need the future of ${show(nearest.column)}, which is read at lag ${nearest.lag}. ` +
      `The longest horizon that works is ${nearest.lag}. Start pastExogLags and the lags of pastExogWindows at ${steps}, or use ForecasterDirect.`,
  );
}

/** A feature's value for each row. Outside training, nothing from the origin on is read, whatever the table holds. */
export function readPast({ column, lag, window, atOrigin }: PastFeature, rows: Rows): Column {
  const { track, from, to, use } = rows;
  const table = track.pastExog;
  if (!table?.columns.includes(column))
    throw new LagcastError(
      'MISSING_EXOG',
      `${describeTrack(track)} has no ${show(column)} in pastExog. Add it.`,
    );
  const source = table.series(column);
  if (window && source.categories) {
    throw new LagcastError(
      'INVALID_VALUE',
      `pastExogWindows needs numbers, but ${show(column)} is text. Leave out the windows or the column.`,
    );
  }
  const { index } = track.series;
  const count = use !== 'training' && atOrigin ? 1 : to - from;
  const tableStart = table.length > 0 ? index.floorPosition(table.index.at(0)) - 1 : from;
  const first = Math.min(from - lag, Math.max(from - (window?.reach ?? lag), tableStart));
  const end = Math.min(from + count - lag, use === 'training' ? to : from);
  const found = joinRows(table.index, index.span(first, end - first));
  checkCovered(table, found, first, rows);
  const known = takeRows(source, found);
  const values = new Float64Array(from + count - first).fill(NaN);
  if (window) {
    const padded = values.slice();
    padded.set(known.values);
    window.fill(padded, values);
  } else values.set(known.values, lag);
  return {
    values: tabulate(to - from, (row) => values[from - first + Math.min(row, count - 1)]),
    categories: known.categories,
  };
}

/** A table may start late, and in training end early. Rows that it lacks in between, or up to a forecast, are an error. */
function checkCovered(table: Frame, found: Int32Array, first: number, { track, use }: Rows): void {
  if (use === 'test' || found.length === 0) return;
  const { index, values } = track.series;
  const [start, last] = [found.findIndex((row) => row >= 0), found.findLastIndex((row) => row >= 0)];
  const hole = found.findIndex(
    (row, i) => row < 0 && i > start && i < last && !Number.isNaN(values[first + i]),
  );
  const isShort = start < 0 || (use === 'forecast' && last < found.length - 1);
  if (hole < 0 && !isShort) return;
  throw new LagcastError(
    'MISSING_EXOG',
    `pastExog has no row at ${index.label(first + (hole < 0 ? last + 1 : hole))}, which ${describeTrack(track)} needs. ` +
      `It covers ${table.index}. Pass the rows that it lacks as pastExog, or use longer lags.`,
  );
}
