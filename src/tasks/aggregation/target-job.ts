import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import { warningLimit } from '../../core/warnings.js';
import type { Model } from '../../evaluation/model.js';
import { baseline } from '../../evaluation/naive.js';
import { errorTable } from '../../evaluation/scored-rows.js';
import { evaluate, sampleEnds, testOrigins } from '../../evaluation/scoring.js';
import { historyLength, sliceTrack } from '../../evaluation/track.js';
import { defineJob } from '../../execution/job.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import type { Frame } from '../../series/frame.js';
import type { Series } from '../../series/series.js';
import { type TuneOptions, tune } from '../../tuning/tune.js';
import { suitedToGaps } from './gap-weights.js';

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
  readonly forecaster: Forecaster<Series>;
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
  ): Promise<{ forecaster: Forecaster<Series>; errors: TestErrors }> => {
    const { exog, horizon, tuning } = shared;
    const y = shared.targets.series(target);
    const cut = Math.floor(shared.trainRatio * y.length);
    const [track] = shared.forecaster.tracksOf(y, { exog });
    const { minLength } = shared.forecaster.setup.model;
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

    const origins = testOrigins(track, sampleEnds(track, cut, y.length, ORIGINS), horizon);
    const errorsOf = (model: Model): Float64Array => {
      const scored = warningLimit(0)(() =>
        evaluate(model, { training: [sliceTrack(track, 0, cut)], origins }),
      );
      return errorTable(scored, horizon, y.values).map((error) => -error);
    };
    const errors = {
      times: Float64Array.from(origins, ({ end }) => y.index.timeAt(end)),
      model: errorsOf(forecaster.setup.model),
      naive: errorsOf(baseline),
    };
    return { forecaster: forecaster.fit(y, { exog }), errors };
  },
);
