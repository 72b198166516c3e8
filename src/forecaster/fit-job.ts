// A fit as a job, so that it can run on another thread or machine.
import { onAbort } from '../core/abort.js';
import { boolean, callable, instanceOf, type Rules } from '../core/options.js';
import { inTwoStages } from '../core/progress.js';
import type { Trained } from '../evaluation/scoring.js';
import type { Track } from '../evaluation/track.js';
import { type Executor, executorRule, orInLine, runOne, type Watch } from '../execution/executor.js';
import { defineJob } from '../execution/job.js';
import { spreadingPlans } from '../execution/plan.js';
import { backgroundExecutor } from '../execution/threads.js';
import type { Forecaster } from './forecaster.js';
import { type Calibrations, calibrate } from './intervals/calibration.js';
import { type DataOptions, dataRules } from './tracks.js';

export interface FitAsyncOptions extends DataOptions {
  /** Default: worker threads that all calls share, and that need no closing. */
  readonly executor?: Executor;
  /** Stops the fit, and the promise rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Called as the fit advances, with `done` in percent. */
  readonly onProgress?: (progress: { readonly done: number; readonly total: number }) => void;
  /** Whether to make the refits that intervals are measured on now, and not in the first `predictInterval`. Default false. */
  readonly calibrate?: boolean;
}

export const fitAsyncRules: Rules<FitAsyncOptions> = {
  ...dataRules,
  executor: executorRule,
  signal: instanceOf(AbortSignal),
  onProgress: callable,
  calibrate: boolean,
};

interface Request {
  readonly forecaster: Forecaster;
  readonly training: readonly Track[];
  readonly calibrates: boolean;
}

interface Learnt {
  readonly fit: unknown;
  readonly calibrations: Calibrations;
}

const fitJob = defineJob('fit', (_: undefined, { forecaster, training, calibrates }: Request): Learnt => {
  const { model } = forecaster.setup;
  const isCalibrated = calibrates && !model.classifies;
  return inTwoStages(
    isCalibrated ? 0.5 : 1,
    () => model.learn(training),
    (fit) => ({
      fit,
      calibrations: new Map(isCalibrated ? [[0, calibrate(beneathSums({ model, fit, training }))]] : []),
    }),
  );
});

export async function learnElsewhere(
  forecaster: Forecaster,
  training: readonly Track[],
  { executor, signal, onProgress, calibrate: calibrates = false }: FitAsyncOptions,
): Promise<Learnt> {
  signal?.throwIfAborted();
  // A listener is called from a timer, where its error would end the process. It fails the fit instead.
  const failure = new AbortController();
  const stop = (): void => failure.abort(signal?.reason);
  let reported = -1;
  const report = (done: number): void => {
    if (done <= reported || failure.signal.aborted) return;
    reported = done;
    try {
      onProgress?.({ done, total: 100 });
    } catch (error) {
      failure.abort(error);
    }
  };
  const stopListening = onAbort(signal, stop);
  try {
    report(0);
    const learnt = await learnOn(
      executor ?? backgroundExecutor(),
      { forecaster, training, calibrates },
      {
        signal: failure.signal,
        onShare: onProgress && ((share) => report(Math.min(Math.floor(100 * share), 99))),
      },
    );
    report(100);
    failure.signal.throwIfAborted();
    return learnt;
  } finally {
    stopListening();
  }
}

/** A model with a plan has its jobs spread over the workers. Any other fit is one job. */
async function learnOn(executor: Executor, request: Request, watch: Watch): Promise<Learnt> {
  const { model } = request.forecaster.setup;
  if (!model.hasPlan) return runOne(executor, fitJob, request, watch);
  // It measures its own spread as it learns, so there is nothing to calibrate.
  const learn = (where: Executor): Promise<unknown> =>
    spreadingPlans(() => model.learn(request.training), where, watch);
  return { fit: await orInLine(executor, learn), calibrations: new Map() };
}

/** The intervals of series that add up are measured on the model beneath. */
function beneathSums({ model, fit, training }: Trained): Trained {
  const { coherence } = model;
  return coherence
    ? { model: coherence.base, fit: coherence.baseFit(fit), training }
    : { model, fit, training };
}
