import { defaultForecaster } from '../../auto/default-forecaster.js';
import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import { warn, warningLimit } from '../../core/warnings.js';
import type { Model } from '../../evaluation/model.js';
import { baseline } from '../../evaluation/naive.js';
import { errorTable } from '../../evaluation/scored-rows.js';
import { evaluate, sampleEnds, testOrigins } from '../../evaluation/scoring.js';
import { historyLength, SINGLE, sliceTrack } from '../../evaluation/track.js';
import { defineJob } from '../../execution/job.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import type { Limits } from '../../forecaster/wrappers/limits.js';
import type { ModelOptions } from '../../forecaster/wrappers/wrap.js';
import type { Frame } from '../../series/frame.js';
import type { Series } from '../../series/series.js';
import { type TuneOptions, tune } from '../../tuning/tune.js';
import { suitedToGaps } from './gap-weights.js';
import type { TargetInputs } from './pipeline-setup.js';

/** A target's out-of-sample errors (forecast less actual), origin by origin and then step by step. NaN where there is no actual. */
export interface TestErrors {
  /** The time of each origin's first step. */
  readonly times: Float64Array;
  readonly model: Float64Array;
  readonly naive: Float64Array;
}

interface Shared {
  readonly targets: Frame;
  readonly forecaster: Forecaster<Series>;
  /** Whether it is the task's own model over lags, which gives way to the default where a target is too short. */
  readonly isOverLags: boolean;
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
    common: Shared,
    {
      target,
      limits,
      ...inputs
    }: TargetInputs & { readonly target: string; readonly limits?: Limits | undefined },
    signal,
  ): Promise<{ forecaster: Forecaster<Series>; errors: TestErrors }> => {
    const shared = limits ? { ...common, forecaster: common.forecaster.clone({ limits }) } : common;
    const { horizon } = shared;
    const y = shared.targets.series(target);
    const cut = Math.floor(shared.trainRatio * y.length);
    const [track] = shared.forecaster.tracksOf(y, inputs);
    const forecaster = await settingsFor(shared, y, inputs, cut, signal);

    const origins = testOrigins(track, sampleEnds(track, cut, y.length, ORIGINS), horizon);
    const errorsOf = (model: Model): Float64Array => {
      const scored = warningLimit(0)(() =>
        evaluate(model, { training: [sliceTrack(track, 0, cut)], origins }),
      );
      return errorTable(scored, horizon, y.values).map((error) => -error);
    };
    const errors = {
      times: Float64Array.from(origins, ({ end }) => y.index.timeAt(end)),
      // A target that starts after the cut has nothing there to learn from.
      model: errorsOf(
        historyLength(track, cut) >= forecaster.setup.model.minLength ? forecaster.setup.model : baseline,
      ),
      naive: errorsOf(baseline),
    };
    return { forecaster: forecaster.fit(y, inputs), errors };
  },
);

/** The forecaster for one target, tuned if that was asked for. One that is too short for lags, where others are not, gets the default model. */
async function settingsFor(
  shared: Shared,
  y: Series,
  inputs: TargetInputs,
  cut: number,
  signal: AbortSignal | undefined,
): Promise<Forecaster<Series>> {
  const { targets, forecaster, horizon, tuning } = shared;
  if (!shared.isOverLags && !tuning) return forecaster.clone();
  const { minLength } = forecaster.setup.model;
  const lengthOf = (series: Series): number =>
    historyLength({ id: SINGLE, series, exog: undefined, statics: undefined }, cut);
  if (y.length - cut >= horizon && lengthOf(y) >= minLength) {
    const base = suitedToGaps(forecaster, y, cut);
    const tuned =
      tuning &&
      (await tune(base, y.slice(0, cut), {
        steps: tuning.oneStep ? 1 : horizon,
        ...tuning,
        ...inputs,
        signal,
      }));
    return (tuned?.forecaster ?? base).clone();
  }
  if (
    y.length - cut >= horizon &&
    targets.columns.some((name) => lengthOf(targets.series(name)) >= minLength)
  ) {
    warn('FELL_BACK', `${show(y.name)} is too short for the lags, so the default model forecasts it.`);
    return defaultForecaster({ horizon, limits: (forecaster.options as ModelOptions).limits });
  }
  throw new LagcastError(
    'TOO_SHORT',
    `${show(y.name)} has ${lengthOf(y)} values to train on and ${y.length - cut} to test on, but needs ${minLength} ` +
      `and ${horizon}. Give more data, or change trainRatio, horizon, lags or windowSize.`,
  );
}
