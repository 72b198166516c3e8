import { mean, observed } from '../core/numeric.js';
import { integer, number, type Rules } from '../core/options.js';
import { warningLimit } from '../core/warnings.js';
import { sliceTrack, type Track } from '../forecaster/engine/method.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import type { Version } from '../persistence/versions.js';
import type { Series } from '../series/series.js';
import { endOf, errorAfter, usualSteps } from './later-error.js';

export interface DriftOptions {
  /** Retrain if the error since training is more than this many times the model's own backtest error, such as 1.5. */
  readonly errorRatio?: number;
  /** Retrain if more than this share of the new values of the target or an exog column lie outside its range in training. */
  readonly outOfRange?: number;
  /** The horizon that errors are measured over, and the fewest new values to judge by. Default: one season. */
  readonly steps?: number;
}

export const driftRules: Rules<DriftOptions> = {
  errorRatio: number({ above: 0 }),
  outOfRange: number({ min: 0, below: 1 }),
  steps: integer(1),
};

export function findDrift(
  { forecaster, dataEnd }: Version,
  tracks: readonly Track[],
  options: DriftOptions,
): 'errorDrift' | 'inputDrift' | undefined {
  const { errorRatio, outOfRange, steps = usualSteps(forecaster, tracks[0].series) } = options;
  const end = endOf(forecaster.fitted.training);
  // Values that the last job already had are no reason to train again: the result would be the same.
  if (tracks.every(({ series }) => series.length - 1 - series.index.floorPosition(dataEnd ?? end) < steps))
    return undefined;
  if (
    errorRatio !== undefined &&
    errorAfter(forecaster, tracks, end, steps) > errorRatio * usualError(forecaster, steps)
  )
    return 'errorDrift';
  return outOfRange !== undefined && widestStray(forecaster.fitted.training, tracks) > outOfRange
    ? 'inputDrift'
    : undefined;
}

/** The error of the same settings on the last fifth of the training data, after a fit on the rest. */
function usualError(forecaster: Forecaster, steps: number): number {
  const { training } = forecaster.fitted;
  const { index, length } = training[0].series;
  const cut = index.at(Math.floor(0.8 * length) - 1);
  const earlier = training.map((track) => sliceTrack(track, 0, track.series.index.floorPosition(cut) + 1));
  const model = warningLimit(0)(() => forecaster.setup.method.learn(earlier));
  return errorAfter(forecaster.clone().withModel(model, earlier), training, cut, steps);
}

/** Over all numeric columns, the largest share of new values that lie outside the range of the old. */
function widestStray(training: readonly Track[], tracks: readonly Track[]): number {
  let widest = 0;
  for (const before of training) {
    const now = tracks.find(({ id }) => id === before.id);
    if (!now) continue;
    const [start, end, latest] = [
      before.series.index.at(0),
      before.series.index.at(-1),
      now.series.index.at(-1),
    ];
    const between = ({ index, values }: Series, after: number, through: number): Float64Array =>
      observed(
        values.subarray(
          Math.max(0, index.floorPosition(after) + 1),
          Math.max(0, index.floorPosition(through) + 1),
        ),
      );
    const columns = before.exog?.columns ?? [];
    const pairs = [
      [before.series, now.series],
      ...columns.map((name) => [before.exog?.series(name), now.exog?.series(name)]),
    ];
    for (const [old, fresh] of pairs) {
      if (!old || !fresh || old.categories) continue;
      const known = between(old, start - 1, end).sort();
      const strays = between(fresh, end, latest).map((value) =>
        Number(value < known[0] || value > known[known.length - 1]),
      );
      widest = Math.max(widest, mean(strays) || 0);
    }
  }
  return widest;
}
