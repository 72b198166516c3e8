import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import type { Frame } from '../../series/frame.js';
import type { Series } from '../../series/series.js';

/** Values that stay the same along one series, by name. */
export type StaticValues = Readonly<Record<string, number | string>>;

/** One series with all that belongs to it. A single series is a list of one track. */
export interface Track {
  /** Its id in a panel, or SINGLE. */
  readonly id: string;
  readonly series: Series;
  readonly exog: Frame | undefined;
  /** When forecasting: the exog of training, for windows that look back past the start of `exog`. */
  readonly trainingExog?: Frame | undefined;
  readonly statics: StaticValues | undefined;
}

/** The id of a series that is not in a panel. It does not depend on the name, which may differ from call to call. */
export const SINGLE = '';

/** A forecast to make. Of the track's values, only those before `end` may be read. */
export interface Origin {
  readonly track: Track;
  readonly end: number;
  readonly steps: number;
}

export interface Forecast {
  readonly values: Float64Array;
  /** From a classifier: each label's probability at each step. */
  readonly probabilities?: ReadonlyMap<number, Float64Array>;
}

/**
 * A way to forecast. It holds settings only; what it learns is a `Model`, which is data. Public forecasters,
 * backtests and intervals are all written against this.
 */
export interface Method<Model = unknown> {
  /** Values needed before an origin. */
  readonly minHistory: number;
  /** Values needed to learn from a series. */
  readonly minLength: number;
  /** Whether the values are class labels. */
  readonly classifies: boolean;
  /** Whether `learn` leaves earlier models intact. It cannot if the estimator has no `clone`. */
  readonly canCopy: boolean;
  /** Whether it cleans the target, which lets later values into `fitted`. */
  readonly cleans: boolean;
  learn(tracks: readonly Track[]): Model;
  forecast(model: Model, origins: readonly Origin[]): Forecast[];
  /** The one-step forecast of each value of each track, NaN where there is none. */
  fitted(model: Model, tracks: readonly Track[]): Float64Array[];
  /** By feature name. `step` picks one of a direct model's estimators. */
  importances(model: Model, step?: number): Map<string, number>;
  /** The weight that training gives each value of a track, if any are given. */
  weightsOf?(track: Track): Float64Array | undefined;
}

/** The position of the first known value, or the length if there is none. */
export function firstKnown({ series }: Track): number {
  const position = series.values.findIndex((value) => !Number.isNaN(value));
  return position < 0 ? series.length : position;
}

/** The values before `end`, not counting missing ones at the start. */
export function historyLength(track: Track, end = track.series.length): number {
  return Math.max(0, end - firstKnown(track));
}

export function sliceTrack(track: Track, from: number, to: number): Track {
  return { ...track, series: track.series.slice(Math.max(0, from), Math.max(0, to)) };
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
