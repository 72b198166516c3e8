import { range, tabulate } from '../core/numeric.js';
import { checkOptions, integer, required } from '../core/options.js';
import { register } from '../core/state.js';
import { warn, warningLimit } from '../core/warnings.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import {
  checkLength,
  describeTrack,
  type Forecast,
  type Method,
  type Origin,
  type Track,
} from './engine/method.js';
import { Forecaster, type Setup } from './forecaster.js';

export interface SeasonalNaiveOptions {
  /** Steps in a season. 1 repeats the last value. */
  readonly seasonLength: number;
  /** How many of the last seasons to average. Default 1. */
  readonly seasons?: number;
}

/**
 * Repeats the last season, or the mean of the last few: the baseline that a model has to beat. Where a value is
 * missing, an earlier season stands in. It takes a Series or a Panel, and ignores `exog`.
 */
export class ForecasterSeasonalNaive<Data extends Series | Panel = Series> extends Forecaster<
  Data,
  SeasonalNaiveOptions
> {
  constructor(options: SeasonalNaiveOptions) {
    super(options, configure);
  }
}

const NAME = 'ForecasterSeasonalNaive';
register(NAME, ForecasterSeasonalNaive);

function configure(given: SeasonalNaiveOptions): Setup<SeasonalNaiveOptions> {
  const options = checkOptions(NAME, given, { seasonLength: required(integer(1)), seasons: integer(1) });
  return { options, accepts: 'either', method: new NaiveMethod(options.seasonLength, options.seasons ?? 1) };
}

class NaiveMethod implements Method<null> {
  readonly minHistory: number;
  readonly minLength: number;
  readonly classifies = false;
  readonly canCopy = true;
  readonly cleans = false;
  readonly #seasonLength: number;
  readonly #seasons: number;

  constructor(seasonLength: number, seasons: number) {
    this.#seasonLength = seasonLength;
    this.#seasons = seasons;
    this.minHistory = this.minLength = seasonLength * seasons;
  }

  learn(tracks: readonly Track[]): null {
    for (const track of tracks) checkLength(track, track.series.length, this.minLength, 'the seasonal naive');
    return null;
  }

  forecast(_model: null, origins: readonly Origin[]): Forecast[] {
    const warnOnce = warningLimit(1);
    return origins.map(({ track, end, steps }) => {
      checkLength(track, end, this.minHistory, 'the seasonal naive');
      const values = tabulate(steps, (step) =>
        this.#valueAt(track.series.values, end + (step % this.#seasonLength)),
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

  importances(): Map<string, number> {
    return new Map(
      range(this.#seasons).map((k) => [`lag_${(k + 1) * this.#seasonLength}`, 1 / this.#seasons]),
    );
  }

  fitted(_model: null, tracks: readonly Track[]): Float64Array[] {
    return tracks.map(({ series: { values } }) =>
      tabulate(values.length, (position) =>
        position < this.minHistory ? NaN : this.#valueAt(values, position),
      ),
    );
  }

  /** The mean of the latest known values that lie whole seasons before `position`. */
  #valueAt(values: Float64Array, position: number): number {
    let [total, count] = [0, 0];
    for (let at = position - this.#seasonLength; at >= 0 && count < this.#seasons; at -= this.#seasonLength) {
      if (Number.isNaN(values[at])) continue;
      total += values[at];
      count++;
    }
    return total / count;
  }
}
