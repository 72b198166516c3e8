import { sum } from '../../core/numeric.js';
import type { Forecast, Range } from '../../evaluation/model.js';
import { seasonOf } from '../../evaluation/seasons.js';
import { SINGLE } from '../../evaluation/track.js';
import { adaptiveDistribution, spreadOf } from '../../forecaster/intervals/adaptive.js';
import { bounded, holderOf, intervalColumns } from '../../forecaster/intervals/distribution.js';
import { errorProfileOf } from '../../forecaster/intervals/error-profile.js';
import { conditionsReach } from '../../forecaster/intervals/volatility.js';
import { Series } from '../../series/series.js';
import type { TimeIndex } from '../../series/time-index.js';
import type { TestErrors } from './target-job.js';

/** The weighted sum of the histories, up to the start of `future`. A part counts as 0 before its first value and after its last. */
export function weightedHistory(
  histories: readonly Series[],
  weights: readonly number[],
  future: TimeIndex,
): Series {
  const length = histories.reduce((most, series) => Math.max(most, series.length), 0);
  const index = future.span(-length, length);
  const values = new Float64Array(length);
  for (const [k, series] of histories.entries()) {
    const shift = series.index.floorPosition(index.at(0));
    const isKnown = (value: number): boolean => !Number.isNaN(value);
    const [first, last] = [series.values.findIndex(isKnown), series.values.findLastIndex(isKnown)];
    for (let at = first; at <= last && weights[k] !== 0; at++)
      values[at - shift] += weights[k] * series.values[at];
  }
  return new Series('combined', index, { values });
}

/** What a weighted sum can be, given what its parts can. */
export function weightedLimits(parts: readonly Forecast[], weights: readonly number[]): Range | undefined {
  // Those of a part that has ended say nothing of the others.
  if (parts.every(({ limits }) => !limits || limits.min === limits.max)) return undefined;
  const ends = parts.map(({ limits: { min, max } = { min: -Infinity, max: Infinity } }, k) =>
    weights[k] === 0 ? [0, 0] : [weights[k] * min, weights[k] * max],
  );
  return { min: sum(ends.map((pair) => Math.min(...pair))), max: sum(ends.map((pair) => Math.max(...pair))) };
}

/** The bounds of a sum's forecast, made from its past errors as those of any forecaster are. */
export function sumIntervals(
  history: Series,
  { times, model }: TestErrors,
  { values: forecast, limits }: Forecast,
  levels: readonly number[],
  quantiles: readonly number[] = [],
): [string, Float64Array][] {
  const track = { id: SINGLE, series: history, exog: undefined, statics: undefined };
  const { index, values, length } = history;
  const origin = { track, end: length, steps: forecast.length };
  const ends = Array.from(times, (time) => index.floorPosition(time));
  const past = {
    track,
    ends,
    ages: ends.map(() => 0),
    errors: model.map((error) => -error),
    steps: origin.steps,
  };
  const season = seasonOf(index);
  const spread = spreadOf(past, errorProfileOf(past, season), season);
  const distribution = adaptiveDistribution(
    spread,
    origin,
    values.subarray(-conditionsReach(season)),
    forecast,
  );
  const held = bounded(distribution, holderOf(origin, { values: forecast, limits }));
  return [
    ...intervalColumns(held, forecast, levels),
    ...quantiles.map((p): [string, Float64Array] => [
      `q${p}`,
      forecast.map((_, step) => held.quantile(step, p)),
    ]),
  ];
}
