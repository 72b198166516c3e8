import { mean, observed, range } from '../core/numeric.js';
import { warningLimit } from '../core/warnings.js';
import { historyLength, type Origin, type Track } from '../forecaster/engine/method.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { ForecasterSeasonalNaive } from '../forecaster/seasonal-naive.js';
import { conform } from '../forecaster/tracks.js';
import type { Series } from '../series/series.js';

/** The strongest season of a series that it is long enough to show, or else 1. */
export function seasonOf({ index, length }: Series): number {
  return index.freq?.seasons.find((season) => length > 2 * season) ?? 1;
}

/** The horizon to judge a forecaster by: one season, or as far as it can forecast. */
export function usualSteps(forecaster: Forecaster, series: Series): number {
  const { steps = Infinity, forecasters = [] } = forecaster.options as {
    steps?: number;
    forecasters?: Forecaster[];
  };
  return Math.min(seasonOf(series), steps, ...forecasters.map((member) => usualSteps(member, series)));
}

/** The latest time that any of the tracks has. */
export function endOf(tracks: readonly Track[]): number {
  return tracks.reduce((latest, { series }) => Math.max(latest, series.index.at(-1)), -Infinity);
}

/**
 * A fitted model's mean absolute error, or for labels its share of misses, on the values later than `after`, forecast
 * `steps` at a time. NaN if there are none.
 */
export function errorAfter(
  forecaster: Forecaster,
  tracks: readonly Track[],
  after: number,
  steps: number,
): number {
  const { model, training } = forecaster.fitted;
  const { method } = forecaster.setup;
  const byId = new Map(training.map((track) => [track.id, track]));
  const conformed = tracks.map((track) => ({
    ...track,
    series: conform('The data', track.series, (byId.get(track.id) ?? training[0]).series),
  }));
  return errorOf(conformed, after, steps, method.minHistory, (origins) => method.forecast(model, origins));
}

/** The same for the seasonal naive. */
export function naiveErrorAfter(
  tracks: readonly Track[],
  after: number,
  steps: number,
  isLabels: boolean,
): number {
  const { method } = new ForecasterSeasonalNaive({ seasonLength: seasonOf(tracks[0].series) }).setup;
  return errorOf(
    tracks,
    after,
    steps,
    method.minHistory,
    (origins) => method.forecast(null, origins),
    isLabels,
  );
}

function errorOf(
  tracks: readonly Track[],
  after: number,
  steps: number,
  minHistory: number,
  forecast: (origins: Origin[]) => { values: Float64Array; probabilities?: unknown }[],
  isLabels = false,
): number {
  const origins = tracks.flatMap((track) => {
    const { index, length } = track.series;
    const first = Math.max(0, index.floorPosition(after) + 1);
    const ends = range(Math.max(0, Math.ceil((length - first) / steps))).map((k) => first + k * steps);
    return ends
      .filter((end) => historyLength(track, end) >= minHistory)
      .map((end) => ({ track, end, steps: Math.min(steps, length - end) }));
  });
  const errors = warningLimit(0)(() => forecast(origins)).flatMap(({ values, probabilities }, i) =>
    Array.from(values, (value, step) => {
      const size = Math.abs(value - origins[i].track.series.values[origins[i].end + step]);
      return isLabels || probabilities ? Math.sign(size) : size;
    }),
  );
  return mean(observed(Float64Array.from(errors)));
}
