import { LagcastError } from '../core/errors.js';
import { range } from '../core/numeric.js';
import { seededRandom } from '../core/random.js';
import { show } from '../core/text.js';
import { warningLimit } from '../core/warnings.js';
import { defineJob } from '../execution/job.js';
import { historyLength, type Method, sliceTrack, type Track } from '../forecaster/engine/method.js';
import type { ForecasterRecursive } from '../forecaster/recursive.js';
import { ForecasterSeasonalNaive } from '../forecaster/seasonal-naive.js';
import type { Frame } from '../series/frame.js';
import { type TuneOptions, tune } from '../tuning/tune.js';
import { suitedToGaps } from './gap-weights.js';
import { seasonOf } from './later-error.js';

/** A target's out-of-sample errors (forecast less actual), origin by origin and then step by step. NaN where there is no actual. */
export interface TestErrors {
  /** The time of each origin's first step. */
  readonly times: Float64Array;
  readonly model: Float64Array;
  readonly naive: Float64Array;
}

interface Shared {
  readonly targets: Frame;
  readonly exog: Frame | undefined;
  readonly forecaster: ForecasterRecursive;
  readonly horizon: number;
  readonly trainRatio: number;
  readonly tuning: TuneOptions | undefined;
}

/** About this many origins are tested. */
const ORIGINS = 400;

/** Tunes and tests one target on its earlier part, and then fits it on all of its data. */
export const targetJob = defineJob(
  'target',
  async (
    shared: Shared,
    target: string,
    signal,
  ): Promise<{ forecaster: ForecasterRecursive; errors: TestErrors }> => {
    const { exog, horizon, tuning } = shared;
    const y = shared.targets.series(target);
    const cut = Math.floor(shared.trainRatio * y.length);
    const [track] = shared.forecaster.tracksOf(y, { exog });
    const { minLength } = shared.forecaster.setup.method;
    if (historyLength(track, cut) < minLength || y.length - cut < horizon) {
      throw new LagcastError(
        'TOO_SHORT',
        `${show(target)} has ${historyLength(track, cut)} values to train on and ${y.length - cut} to test on, but needs ${minLength} ` +
          `and ${horizon}. Give more data, or change trainRatio, horizon, lags or windowSize.`,
      );
    }
    const base = suitedToGaps(shared.forecaster, y, cut);
    const tuned = tuning && (await tune(base, y.slice(0, cut), { steps: horizon, ...tuning, exog, signal }));
    const forecaster = (tuned?.forecaster ?? base).clone();

    // An origin is drawn by its time alone, so targets that were trained on different days still share most of theirs.
    const share = ORIGINS / (y.length - cut);
    const ends = range(y.length - cut)
      .map((k) => cut + k)
      .filter((end) => end === cut || seededRandom(y.index.timeAt(end))() < share);
    const errorsOf = (method: Method): Float64Array =>
      warningLimit(0)(() => testErrors(method, track, cut, ends, horizon));
    const errors = {
      times: Float64Array.from(ends, (end) => y.index.timeAt(end)),
      model: errorsOf(forecaster.setup.method),
      naive: errorsOf(new ForecasterSeasonalNaive({ seasonLength: seasonOf(y.slice(0, cut)) }).setup.method),
    };
    return { forecaster: forecaster.fit(y, { exog }), errors };
  },
);

function testErrors(
  method: Method,
  track: Track,
  cut: number,
  ends: readonly number[],
  horizon: number,
): Float64Array {
  const { values } = track.series;
  const origins = ends.map((end) => ({ track, end, steps: Math.min(horizon, values.length - end) }));
  const table = new Float64Array(ends.length * horizon).fill(NaN);
  method.forecast(method.learn([sliceTrack(track, 0, cut)]), origins).forEach((forecast, i) => {
    table.set(
      forecast.values.map((value, step) => value - values[ends[i] + step]),
      i * horizon,
    );
  });
  return table;
}
