import { mean, observed } from '../../core/numeric.js';
import { integer, number, type Rules, text } from '../../core/options.js';
import { warningLimit } from '../../core/warnings.js';
import { DATA_FAULTS, type Trained, train, trainedBaseline, unless } from '../../evaluation/scoring.js';
import { endOf, sliceTrack, type Track } from '../../evaluation/track.js';
import type { Version } from '../../persistence/versions.js';
import { timelineOf } from '../../series/align.js';
import type { Series } from '../../series/series.js';
import { errorAfter, errorOrInfinity, usualSteps } from './later-error.js';
import type { LoggedError } from './logged-error.js';

export interface DriftOptions {
  /** Retrain if the error since training is more than this many times the model's own backtest error, such as 1.5. */
  readonly errorRatio?: number;
  /** Retrain if more than this share of the new values of the target or a covariate lie outside its range in training. */
  readonly outOfRange?: number;
  /** The horizon that errors are measured over, and the fewest new values to judge by. Default: one season. */
  readonly steps?: number;
  /** The folder of a log. `errorRatio` then goes by the error of the forecasts that were really issued, once some have actuals. */
  readonly log?: string;
}

export const driftRules: Rules<DriftOptions> = {
  errorRatio: number({ above: 0 }),
  outOfRange: number({ min: 0, below: 1 }),
  steps: integer(1),
  log: text,
};

export function findDrift(
  { forecaster, dataEnd }: Version,
  tracks: readonly Track[],
  options: DriftOptions,
  logged?: LoggedError,
): 'errorDrift' | 'inputDrift' | undefined {
  const { errorRatio, outOfRange, steps = usualSteps(forecaster, tracks[0]) } = options;
  const end = endOf(forecaster.fitted.training);
  // Values that the last job already had are no reason to train again: the result would be the same.
  if (tracks.every(({ series }) => series.length - 1 - series.index.floorPosition(dataEnd ?? end) < steps))
    return undefined;
  if (errorRatio !== undefined) {
    const error = logged?.error ?? errorOrInfinity(forecaster.trained, tracks, end, steps);
    const ahead = Math.min(logged?.steps ?? steps, forecaster.setup.model.maxSteps ?? Infinity);
    if (error === Infinity || error > errorRatio * usualError(forecaster.trained, ahead)) return 'errorDrift';
  }
  return outOfRange !== undefined && widestStray(forecaster.fitted.training, tracks) > outOfRange
    ? 'inputDrift'
    : undefined;
}

/** The error of the same settings on the last fifth of the training data, after a fit on the rest. The naive's, if that is too little. */
function usualError({ model, training }: Trained, steps: number): number {
  const { index } = timelineOf(training.map(({ series }) => series));
  const cut = index.timeAt(Math.floor(0.8 * index.length) - 1);
  const earlier = training.map((track) => sliceTrack(track, 0, track.series.index.floorPosition(cut) + 1));
  const trained = warningLimit(0)(() => unless(DATA_FAULTS, () => train(model, earlier)));
  return errorAfter(trained ?? trainedBaseline(model, training), training, cut, steps);
}

/** Over all numeric columns, the largest share of new values that lie outside the range of the old. */
function widestStray(training: readonly Track[], tracks: readonly Track[]): number {
  const byId = new Map(tracks.map((track) => [track.id, track]));
  let widest = 0;
  for (const before of training) {
    const now = byId.get(before.id);
    if (!now || now.series.length === 0) continue;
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
    const pairs = [
      [before.series, now.series],
      ...(['exog', 'pastExog'] as const).flatMap((option) =>
        (before[option]?.columns ?? [])
          .filter((name) => now[option]?.columns.includes(name))
          .map((name) => [before[option]?.series(name), now[option]?.series(name)]),
      ),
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
