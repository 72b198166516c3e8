// How a fitted model does on values that came after a given time.
import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { warningLimit } from '../../core/warnings.js';
import { resolveMetrics } from '../../evaluation/metrics.js';
import { knownRows, toRows } from '../../evaluation/scored-rows.js';
import { scoreOrigins, type Trained, testOrigins } from '../../evaluation/scoring.js';
import { seasonOf } from '../../evaluation/seasons.js';
import type { Track } from '../../evaluation/track.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import { conform } from '../../forecaster/tracks.js';

/** The horizon to judge a forecaster by: one season, or as far as it can forecast. */
export function usualSteps({ setup: { model } }: Forecaster, { series, pastExog }: Track): number {
  return Math.min(
    seasonOf(series.index),
    model.maxSteps ?? Infinity,
    (pastExog && model.pastExogSteps) ?? Infinity,
  );
}

/**
 * A fitted model's mean absolute error, or for labels its share of misses, on the values later than `after`, forecast
 * `steps` at a time. NaN if there are none.
 */
export function errorAfter(
  { model, fit, training }: Trained,
  tracks: readonly Track[],
  after: number,
  steps: number,
): number {
  const byId = new Map(training.map((track) => [track.id, track]));
  const origins = tracks.flatMap((given) => {
    const track = {
      ...given,
      series: conform('The data', given.series, (byId.get(given.id) ?? training[0]).series),
    };
    const { index, length } = track.series;
    const first = Math.max(0, index.floorPosition(after) + 1);
    const ends = range(Math.max(0, Math.ceil((length - first) / steps))).map((k) => first + k * steps);
    return testOrigins(track, ends, steps);
  });
  const rows = knownRows(toRows(warningLimit(0)(() => scoreOrigins({ model, fit }, origins))));
  const [measure] = resolveMetrics([model.classifies ? 'accuracy' : 'mae'], model.classifies).values();
  return model.classifies ? 1 - measure(rows) : measure(rows);
}

/** The same, but Infinity for a model that cannot forecast the data as it now is, say because a column has gone. */
export function errorOrInfinity(...args: Parameters<typeof errorAfter>): number {
  try {
    return errorAfter(...args);
  } catch (error) {
    if (error instanceof LagcastError) return Infinity;
    throw error;
  }
}
