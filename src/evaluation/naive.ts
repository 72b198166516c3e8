import { range, tabulate } from '../core/numeric.js';
import { warn, warningLimit } from '../core/warnings.js';
import type { Forecast, Model } from './model.js';
import { seasonOf } from './seasons.js';
import { checkLength, describeTrack, historyLength, type Origin, type Track } from './track.js';

/** The mean of the last `seasons` seasons. Where a value is missing, an earlier season stands in. */
export class NaiveModel implements Model<null> {
  readonly minHistory: number;
  readonly minLength: number;
  protected readonly seasonLength: number;
  protected readonly seasons: number;

  constructor(seasonLength: number, seasons = 1) {
    this.seasonLength = seasonLength;
    this.seasons = seasons;
    this.minHistory = this.minLength = seasonLength * seasons;
  }

  learn(tracks: readonly Track[]): null {
    for (const track of tracks) checkLength(track, track.series.length, this.minLength, 'the seasonal naive');
    return null;
  }

  forecast(_fit: null, origins: readonly Origin[]): Forecast[] {
    const warnOnce = warningLimit(1);
    return origins.map(({ track, end, steps }) => {
      checkLength(track, end, this.minHistory, 'the seasonal naive');
      const values = tabulate(steps, (step) =>
        this.#valueAt(track.series.values, end + (step % this.seasonLength)),
      );
      const unknown = values.findIndex(Number.isNaN);
      if (unknown < 0) return { values };
      const time = track.series.index.label(end + unknown);
      warnOnce(() =>
        warn(
          'MISSING_VALUE',
          `${describeTrack(track)} never has a value at times like ${time}. Its last value stands in.`,
        ),
      );
      const last = track.series.values.subarray(0, end).findLast((value) => !Number.isNaN(value)) as number;
      return { values: values.map((value) => (Number.isNaN(value) ? last : value)) };
    });
  }

  fitted(_fit: null, tracks: readonly Track[]): Float64Array[] {
    return tracks.map(({ series: { values } }) =>
      tabulate(values.length, (position) =>
        position < this.minHistory ? NaN : this.#valueAt(values, position),
      ),
    );
  }

  importances(): Map<string, number> {
    return new Map(range(this.seasons).map((k) => [`lag_${(k + 1) * this.seasonLength}`, 1 / this.seasons]));
  }

  describe(): string {
    const name = this.seasonLength > 1 ? `seasonal naive over ${this.seasonLength}` : 'naive';
    return this.seasons > 1 ? `${name}, mean of ${this.seasons}` : name;
  }

  /** The mean of the latest known values that lie whole seasons before `position`. */
  #valueAt(values: Float64Array, position: number): number {
    let [total, count] = [0, 0];
    for (let at = position - this.seasonLength; at >= 0 && count < this.seasons; at -= this.seasonLength) {
      if (Number.isNaN(values[at])) continue;
      total += values[at];
      count++;
    }
    return total / count;
  }
}

/** What can always be said from one known value: the seasonal naive, or the last value if no season shows yet. */
export function baselineForecast(origin: Origin): Forecast {
  const { track, end } = origin;
  const naive = new NaiveModel(seasonOf(track.series.index, historyLength(track, end)));
  return warningLimit(0)(() => naive.forecast(null, [origin]))[0];
}

/** `baselineForecast` as a model. */
export const baseline: Model<null> = {
  minLength: 1,
  minHistory: 1,
  learn: () => null,
  forecast: (_, origins) => origins.map(baselineForecast),
  fitted: (_, tracks) =>
    tracks.flatMap((track) =>
      new NaiveModel(seasonOf(track.series.index, historyLength(track))).fitted(null, [track]),
    ),
};

/** The seasonal naive's forecast of a position after `past`: the latest known value whole seasons before. NaN if there is none. */
export function naiveAt(past: Float64Array, position: number, season: number): number {
  let at = position - season * Math.ceil((position - past.length + 1) / season);
  while (Number.isNaN(past[at])) at -= season;
  return past[at] ?? NaN;
}
