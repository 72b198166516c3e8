import { LagcastError } from '../core/errors.js';
import { groupBy } from '../core/numeric.js';
import { show, showList } from '../core/text.js';
import { joinRows } from '../series/align.js';
import type { Frame } from '../series/frame.js';
import { Series } from '../series/series.js';

/** Values that stay the same along one series, by name. */
export type StaticValues = Readonly<Record<string, number | string>>;

/** One series with all that belongs to it. A single series is a list of one track. */
export interface Track {
  /** Its id in a panel. Empty for a single series. */
  readonly id: string;
  readonly series: Series;
  readonly exog: Frame | undefined;
  /** @internal When forecasting: the exog of training, for windows that look back past the start of `exog`. */
  readonly trainingExog?: Frame | undefined;
  /** @internal Covariates that are known only up to now. Like the target, they may be read only before an origin. */
  readonly pastExog?: Frame | undefined;
  /** @internal How much each time counts in learning, about 1 on average. */
  readonly weights?: Series | undefined;
  readonly statics: StaticValues | undefined;
}

/** The id of a series that is not in a panel. It does not depend on the name, which may differ from call to call. */
export const SINGLE = '';

/** A forecast to make. Of the track's values, only those before `end` may be read. */
export interface Origin {
  readonly track: Track;
  readonly end: number;
  readonly steps: number;
  /** @internal Whether the outcome is already in the data. A hole in past covariates then has a stand-in. */
  readonly isTest?: boolean;
  /** @internal For a history that is borrowed: the share by which the series' own level may differ from it. */
  readonly levelDoubt?: number | undefined;
  /** @internal What the quantity can be. A model that feeds its forecasts back holds them within this as it goes. */
  readonly limits?: { readonly min: number; readonly max: number } | undefined;
}

/** The position of the first known value, or the length if there is none. */
export function firstKnown({ series }: Track): number {
  const position = series.values.findIndex((value) => !Number.isNaN(value));
  return position < 0 ? series.length : position;
}

/** The position of the last known value before `end`, or -1. */
export function lastKnown({ series }: Track, end = series.length): number {
  return series.values.subarray(0, Math.max(0, end)).findLastIndex((value) => !Number.isNaN(value));
}

/** The values before `end`, not counting missing ones at the start. */
export function historyLength(track: Track, end = track.series.length): number {
  return Math.max(0, end - firstKnown(track));
}

export function sliceTrack(track: Track, from: number, to: number): Track {
  return { ...track, series: track.series.slice(Math.max(0, from), Math.max(0, to)) };
}

/** The track with other values in place of its own, from its start. */
export function withValues(track: Track, values: Float64Array): Track {
  const { name, index, categories } = track.series;
  return { ...track, series: new Series(name, index.span(0, values.length), { values, categories }) };
}

/** @internal The weight of each of a track's values, if it has weights. */
export function weightsOf({ series, weights }: Track): Float64Array | undefined {
  return (
    weights && Float64Array.from(joinRows(weights.index, series.index), (row) => weights.values[row] || 0)
  );
}

/** The latest time that any of the tracks has. */
export function endOf(tracks: readonly Track[]): number {
  return tracks.reduce(
    (latest, { series }) => Math.max(latest, series.index.timeAt(series.length - 1)),
    -Infinity,
  );
}

/** A number for the time at a position that is the same in every series on the grid, and goes up by 1 each step. */
export function ordinalOf({ series }: Track, position: number): number {
  return position - series.index.floorPosition(0);
}

/** One result for each origin, from an action that takes the origins of one key together. */
export function mapGroups<Key, Result>(
  origins: readonly Origin[],
  keyOf: (origin: Origin) => Key,
  action: (group: Origin[], key: Key) => readonly Result[],
): Result[] {
  const results = new Array<Result>(origins.length);
  for (const [key, places] of groupBy(origins.keys(), (i) => keyOf(origins[i]))) {
    const own = action(
      places.map((i) => origins[i]),
      key,
    );
    for (const [k, i] of places.entries()) results[i] = own[k];
  }
  return results;
}

/** How messages name some tracks. */
export function describeTracks(tracks: readonly Track[]): string {
  return `Series ${showList([...new Set(tracks.map(({ id, series }) => id || series.name))], 5)}`;
}

/** The words that agree with `describeTracks` of the same tracks. */
export function plural(tracks: readonly Track[], one: string, several: string): string {
  return tracks.every(({ id }) => id === tracks[0].id) ? one : several;
}

/** How messages name a track. */
export function describeTrack({ id, series }: Track): string {
  return `Series ${show(id === SINGLE ? series.name : id)}`;
}

export function checkLength(track: Track, end: number, needed: number, purpose: string): void {
  const length = historyLength(track, end);
  if (length >= needed) return;
  if (length === 0 && end > 0)
    throw new LagcastError('TOO_SHORT', `${describeTrack(track)} has only missing values. Give it some.`);
  throw new LagcastError(
    'TOO_SHORT',
    `${describeTrack(track)} has ${length} values, but ${purpose} needs at least ${needed}. ` +
      'Give more data, or shorten the lags, windows, differences or season.',
  );
}

export function isPanel(tracks: readonly Track[]): boolean {
  return tracks[0].id !== SINGLE;
}

/** Refuses a forecast that is not finite. */
export function checkFinite(values: Float64Array, { track, end }: Origin): Float64Array {
  for (let step = 0; step < values.length; step++) {
    if (Number.isFinite(values[step])) continue;
    throw new LagcastError(
      'INVALID_VALUE',
      `${describeTrack(track)}: the forecast for ${track.series.index.label(end + step)} is ${values[step]}. ` +
        'The model is unstable over this horizon: regularise it, or forecast fewer steps.',
    );
  }
  return values;
}
