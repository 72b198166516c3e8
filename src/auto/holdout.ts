// The end of each series, kept back to compare candidates on.
import { LagcastError } from '../core/errors.js';
import { mean, observed, range, sum } from '../core/numeric.js';
import { warningLimit } from '../core/warnings.js';
import { historyLength, type Origin, sliceTrack, type Track } from '../evaluation/track.js';
import type { Forecaster } from '../forecaster/forecaster.js';

/** A forecast to make, and what it is compared with. */
export interface Case extends Origin {
  /** The track's place in the list. */
  readonly series: number;
  /** Whether it is in the later half of its series' cases. */
  readonly isLate: boolean;
  readonly actual: Float64Array;
  /** What makes errors of different series alike in size. */
  readonly scale: number;
}

/** About so many forecasts are scored, but between 5 and 60 in each series. */
const CASES = 2000;

export class Holdout {
  readonly training: readonly Track[];
  readonly cases: readonly Case[];
  /** The fewest values that any series has before its first case. */
  readonly shortest: number;
  /** How many horizons were held out in all, and so about how many independent tests there are. */
  readonly evidence: number;

  constructor(tracks: readonly Track[], horizon: number, season: number) {
    const count = Math.min(Math.max(Math.floor(CASES / tracks.length), 5), 60);
    const held = tracks.map((track) => {
      const length = historyLength(track);
      return Math.max(
        Math.min(horizon, Math.floor(length / 3)),
        Math.min(Math.floor(length / 5), count * Math.max(horizon, season)),
        1,
      );
    });
    this.training = tracks.map((track, i) => sliceTrack(track, 0, track.series.length - held[i]));
    this.evidence = sum(held) / Math.max(horizon, season);
    this.shortest = this.training.reduce((least, track) => Math.min(least, historyLength(track)), Infinity);
    this.cases = tracks
      .flatMap((track, series) => {
        const { values, length } = track.series;
        const steps = Math.min(horizon, Math.ceil(held[series] / 2));
        const spare = held[series] - steps;
        // Whole seasons apart if there is room, so that each starts at the point of the season where the real forecast will.
        const unit = spare >= 3 * season ? season : 1;
        const stride = unit * Math.ceil((spare + 1) / count / unit);
        const latest = length - unit * Math.ceil(steps / unit);
        const ends = range(count)
          .map((k) => latest - k * stride)
          .filter((end) => end >= length - held[series]);
        const scale = scaleOf(this.training[series].series.values, season);
        return ends.map((end, k) => {
          const actual = values.subarray(end, end + horizon);
          return { track, end, steps: actual.length, series, isLate: k < ends.length / 2, actual, scale };
        });
      })
      .filter(({ actual }) => observed(actual).length > 0);
    if (this.cases.length === 0)
      throw new LagcastError(
        'MISSING_VALUE',
        'The data ends in missing values, so no model can be tested. Trim them.',
      );
  }

  /** A candidate's forecasts of the cases, from one fit. */
  forecast({ setup: { model } }: Forecaster): Float64Array[] {
    return warningLimit(0)(() => model.forecast(model.learn(this.training), this.cases)).map(
      ({ values }) => values,
    );
  }

  /** The scaled mean absolute error of each case. */
  errors(forecasts: readonly Float64Array[]): Float64Array {
    return Float64Array.from(this.cases, ({ actual, scale }, i) => {
      if (!forecasts[i].every(Number.isFinite)) return Infinity;
      return mean(observed(actual.map((value, step) => Math.abs(value - forecasts[i][step])))) / scale;
    });
  }
}

/** The seasonal naive's error in training, as in MASE. For a series that repeats exactly, its size stands in. */
function scaleOf(values: Float64Array, season: number): number {
  const size = mean(observed(values).map(Math.abs));
  const change = mean(observed(values.subarray(season).map((value, i) => Math.abs(value - values[i]))));
  return change > 1e-9 * size ? change : size || 1;
}
