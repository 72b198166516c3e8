// The end of each series, kept back to compare candidates on.
import { clamp, mean, observed, range, variance } from '../core/numeric.js';
import { warningLimit } from '../core/warnings.js';
import { type Metric, naiveScales, resolveMetrics, scalingSeason } from '../evaluation/metrics.js';
import { knownRows, toRows } from '../evaluation/scored-rows.js';
import { evaluate, type TestOrigin, testOrigins } from '../evaluation/scoring.js';
import { historyLength, sliceTrack, type Track } from '../evaluation/track.js';
import { COMBINERS } from '../forecaster/ensemble/combine.js';
import { robustModel } from '../forecaster/ensemble/robust-model.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { type Limits, withLimits } from '../forecaster/wrappers/limits.js';
import { MIN_LENGTH } from './profile.js';

export interface HoldoutSetup {
  readonly tracks: readonly Track[];
  readonly horizon: number;
  readonly season: number;
  readonly limits: Limits;
  /** Whether nothing is held out, so that only the priors count. */
  readonly isEmpty: boolean;
  /** `scaled` and `scaledSquares` are the mean absolute and squared errors over the seasonal naive's in training. */
  readonly metric: Metric | 'scaled' | 'scaledSquares';
}

/** A forecast to make. `fold` is 1 in the later half of its series' cases, and else 0. */
export interface Case extends TestOrigin {
  /** The track's place in the list. */
  readonly series: number;
}

/** About so many forecasts are scored, but between 3 and 48 in each series. */
const CASES = 2000;

export class Holdout {
  readonly setup: HoldoutSetup;
  readonly cases: readonly Case[];
  /** For each series, about how many independent tests it has: the horizons, or seasons, that are held out. */
  readonly evidence: Float64Array;
  readonly #training: readonly Track[];
  readonly #scales: readonly number[];

  constructor(setup: HoldoutSetup) {
    const { tracks, horizon, season, isEmpty } = setup;
    const count = clamp(Math.floor(CASES / tracks.length), 3, 48);
    const held = tracks.map((track) => {
      const length = historyLength(track);
      // A season that the whole series shows twice must be learnt from the rest of it too.
      const most = Math.min(Math.floor(length / 3), length > 2 * season ? length - 2 * season - 1 : Infinity);
      return isEmpty || length < MIN_LENGTH
        ? 0
        : Math.min(
            most,
            Math.max(horizon, Math.min(Math.floor(length / 5), count * Math.max(horizon, season))),
          );
    });
    this.setup = setup;
    this.#training = tracks.map((track, i) => sliceTrack(track, 0, track.series.length - held[i]));
    this.#scales = this.#training.map(({ series }) => scaleOf(series.values, season));
    this.evidence = Float64Array.from(
      held,
      (values) => values / Math.max(Math.min(horizon, 4 * season + 24), season),
    );
    this.cases = tracks.flatMap((track, series) => {
      const { values, length } = track.series;
      const steps = Math.min(horizon, Math.ceil(held[series] / 2));
      const spare = held[series] - steps;
      // Whole seasons apart if there is room, so that each starts at the point of the season where the real forecast will.
      const unit = spare >= 3 * season ? season : 1;
      const stride = unit * Math.max(1, Math.floor(spare / Math.max(1, count - 1) / unit));
      const first = length - unit * Math.floor(held[series] / unit);
      const ends = range(count)
        .map((k) => first + k * stride)
        .filter((end) => end + steps <= length);
      return ends
        .flatMap((end, k) => testOrigins(track, [end], horizon, { fold: Number(k >= ends.length / 2) }))
        .filter(({ end, steps }) => observed(values.subarray(end, end + steps)).length > 0)
        .map((origin) => ({ ...origin, series }));
    });
  }

  /** A candidate's forecasts of the cases, from one fit, under the guards that it would have in the ensemble. */
  forecast(forecaster: Forecaster): Float64Array[] {
    const { setup } = forecaster;
    if (this.cases.length === 0) return [];
    const weights = { overall: Float64Array.of(1), bySeries: new Map() };
    const guarded = robustModel([setup.model], weights, {
      combine: COMBINERS.mean,
      usesMemberSpread: false,
      point: 'mean',
      names: [],
    });
    const split = { training: this.#training, origins: this.cases };
    return warningLimit(0)(() => evaluate(withLimits(guarded, this.setup.limits), split)).map(
      ({ forecast }) => forecast.values,
    );
  }

  /** The error of each case. NaN where the metric has none. */
  errors(forecasts: readonly Float64Array[]): Float64Array {
    const { metric, season } = this.setup;
    const isScaled = metric === 'scaled' || metric === 'scaledSquares';
    const [measure] = resolveMetrics([
      metric === 'scaled' ? 'mae' : metric === 'scaledSquares' ? 'rmse' : metric,
    ]).values();
    const scored = this.cases.map((origin, i) => ({
      origin,
      forecast: { values: forecasts[i] },
      actual: origin.track.series.values.subarray(origin.end, origin.end + origin.steps),
    }));
    const all = isScaled
      ? undefined
      : toRows(scored, { training: this.#training, seasonLength: scalingSeason([metric], season) });
    return Float64Array.from(scored, ({ origin, forecast, actual }, i) => {
      const rows = all?.[i] ?? { fold: 0, id: '', columns: { actual, forecast: forecast.values } };
      return measure(knownRows([rows])) / (isScaled ? this.#scales[origin.series] : 1);
    });
  }

  /** The mean of the errors of some cases. Squared errors are averaged before their root is taken. */
  meanOf(errors: Float64Array): number {
    const isRoot = ['scaledSquares', 'rmse', 'rmsse'].includes(this.setup.metric as string);
    return isRoot ? Math.sqrt(mean(observed(errors).map((error) => error ** 2))) : mean(observed(errors));
  }
}

/** The seasonal naive's error in training, as in MASE. For a series that repeats exactly, its spread or its size stands in. */
function scaleOf(values: Float64Array, season: number): number {
  const known = observed(values);
  const spread = Math.sqrt(variance(known));
  const { naiveAbsolute } = naiveScales(values, season);
  return naiveAbsolute > 1e-6 * spread ? naiveAbsolute : spread || Math.abs(known[0]) || 1;
}
