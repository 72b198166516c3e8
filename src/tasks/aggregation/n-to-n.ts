import { mean, observed } from '../../core/numeric.js';
import { checkOptions } from '../../core/options.js';
import { warn } from '../../core/warnings.js';
import { ROW_LOSSES } from '../../evaluation/metrics.js';
import type { Forecast } from '../../evaluation/model.js';
import { plural } from '../../evaluation/track.js';
import { inline, runAll } from '../../execution/executor.js';
import { describeEnded, endedAmong, latestOf } from '../../forecaster/ended.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import { checkFutureExog } from '../../forecaster/held-tables.js';
import type { ForecasterRecursive } from '../../forecaster/lags/recursive.js';
import { withoutEmpty } from '../../forecaster/tracks.js';
import type { ModelOptions } from '../../forecaster/wrappers/wrap.js';
import { type CacheReason, ModelCache, settingsOf, warnOfUnsaved } from '../../persistence/cache.js';
import { clean } from '../../preprocessing/cleaning/clean.js';
import { Frame } from '../../series/frame.js';
import type { Series } from '../../series/series.js';
import { selectsLags } from './pipeline-model.js';
import { type PipelineOptions, pipelineRules, splitLimits } from './pipeline-options.js';
import { setUp } from './pipeline-setup.js';
import type { Reach } from './reach.js';
import { type TestErrors, targetJob } from './target-job.js';

/** Errors on the last part of the data, of a model that was fitted without it, beside the seasonal naive's. */
export interface Scores {
  readonly mae: number;
  readonly rmse: number;
  /** A fraction: 0.1 is 10%. It leaves out actuals of 0, and is NaN if all are. */
  readonly mape: number;
  readonly naive: Omit<Scores, 'naive'>;
}

export interface FeatureInfo {
  /** The columns that the models see. */
  readonly features: readonly string[];
  /** For each kind of covariate that was left out, why. */
  readonly omitted: Readonly<Record<string, string>>;
  /** The times that were merged, added, empty or dropped to put the data on a grid. */
  readonly grid: Readonly<Record<string, readonly string[]>>;
  /** For each target, how many values were marked as outliers, and how many were filled in, those included. */
  readonly cleaning: Readonly<Record<string, { readonly outliers: number; readonly imputed: number }>>;
}

/** The default model or, if an option selected one, a model over lags, which alone has the methods of `ForecasterRecursive`. */
export type TaskForecaster = ForecasterRecursive;

export interface NToNResult {
  /** One column for each target. */
  readonly predictions: Frame;
  readonly metrics: { readonly targets: Record<string, Scores> };
  readonly featureInfo: FeatureInfo;
  /** For each target, its model, and `cached` or why it was trained. */
  readonly models: Record<
    string,
    { readonly forecaster: TaskForecaster; readonly reason: CacheReason; readonly path: string }
  >;
}

/** Cleans each column of a table, builds its covariates, loads or trains its model, and forecasts it. */
export async function nToNWithCovariates(options: PipelineOptions): Promise<NToNResult> {
  return (await runPipeline(checkOptions('nToNWithCovariates', options, pipelineRules))).result;
}

/** `onTargets` gets the names of the targets before any is trained. */
export async function runPipeline(
  options: PipelineOptions,
  onTargets?: (names: string[]) => void,
): Promise<{ result: NToNResult; errors: TestErrors[]; forecasts: Forecast[]; reach: Reach }> {
  const { trainRatio = 0.8, executor = inline, signal, onProgress } = options;
  const { targets, reach, inputsOf, forecaster, cleaning, omitted, grid } = await setUp(options);
  const { gap, steps, usual: horizon } = reach;
  const { shared, own } = splitLimits(options);
  const ownLimits = new Map(
    Array.from(own, ([name, limits]) => [
      targets.series(name).name,
      options.forecaster ? limits : { min: 'auto' as const, ...limits },
    ]),
  );
  onTargets?.(targets.columns);
  const all = targets.columns.map((id) => ({
    id,
    series: targets.series(id),
    ...inputsOf(id),
    statics: undefined,
  }));
  const tracks = withoutEmpty(all);
  const names = tracks.map(({ id }) => id);
  const ended = endedAmong(tracks);
  if (ended.length > 0)
    warn(
      'SERIES_ENDED',
      `${describeEnded(ended, latestOf(tracks))}. From then on ${plural(ended, 'it counts', 'they count')} as 0.`,
    );
  const isOver = new Set(ended.map(({ id }) => id));
  if (forecaster.setup.model.usesExog)
    for (const track of tracks) if (!isOver.has(track.id)) checkFutureExog(track, steps);
  const tuning = options.tune === true ? {} : options.tune || undefined;
  const cache = new ModelCache({ modelDir: options.modelDir });
  // These three count as they were given: their defaults follow the length of the data, whose growth changes no setting.
  const given = [options.lags, options.windowSize, options.estimator];
  // A limit that nobody asked for is no setting either.
  const others = selectsLags(options)
    ? forecaster.clone({ lags: 1, windowFeatures: [], estimator: undefined, limits: shared })
    : forecaster;
  const { exog, pastExog } = tracks[0];
  const columns = pastExog ? [exog?.columns, pastExog.columns] : exog?.columns;
  const common = settingsOf(others, given, columns, horizon, trainRatio, tuning);
  const settingsFor = (target: string): string =>
    ownLimits.has(target) ? settingsOf(others, common, ownLimits.get(target)) : common;

  const ready = new Map<string, { forecaster: Forecaster<Series>; errors: TestErrors }>();
  const reasons = new Map<string, CacheReason>();
  const finish = (target: string, entry: { forecaster: Forecaster<Series>; errors: TestErrors }): void => {
    ready.set(target, entry);
    onProgress?.({
      target,
      reason: reasons.get(target) as CacheReason,
      done: ready.size,
      total: names.length,
    });
  };
  for (const target of names) {
    const [track] = forecaster.tracksOf(targets.series(target), inputsOf(target));
    const found = await cache.lookUp<TestErrors>(target, settingsFor(target), track, options);
    reasons.set(target, found.reason);
    if (found.reason === 'cached')
      finish(target, {
        forecaster: ownLimits.has(target) ? found.forecaster : withLimitsOf(forecaster, found.forecaster),
        errors: found.extra,
      });
  }
  const untrained = names.filter((target) => !ready.has(target));
  if (untrained.length > 0) {
    await runAll(
      executor,
      targetJob,
      { targets, forecaster, horizon, trainRatio, tuning, isOverLags: selectsLags(options) },
      untrained.map((target) => ({ target, limits: ownLimits.get(target), ...inputsOf(target) })),
      {
        signal,
        // Saved one by one, so that an interrupted run keeps what it finished.
        async onResult(entry, position) {
          await cache
            .store(untrained[position], entry.forecaster, settingsFor(untrained[position]), entry.errors)
            .catch(warnOfUnsaved);
          finish(untrained[position], entry);
        },
      },
    );
  }

  const entries = names.flatMap((target) => ready.get(target) ?? []);
  const byTarget = <T>(value: (target: string, i: number) => T): Record<string, T> =>
    Object.fromEntries(names.map((target, i) => [target, value(target, i)]));
  const changesOf = (target: string): FeatureInfo['cleaning'][string] => {
    const { changes } = clean(targets.series(target), cleaning);
    const outliers = changes.filter(({ after }) => Number.isNaN(after)).length;
    return { outliers, imputed: changes.length - outliers };
  };
  const forecasts = names.map(
    (target, i): Forecast =>
      isOver.has(target)
        ? { values: new Float64Array(steps), limits: { min: 0, max: 0 } }
        : entries[i].forecaster.run(steps, { exog: inputsOf(target).exog }).forecasts[0],
  );
  const result = {
    predictions: new Frame(
      targets.index.span(targets.length + gap, steps - gap),
      names.map((target, i) => [target, { values: forecasts[i].values.subarray(gap) }]),
    ),
    metrics: { targets: byTarget((target, i) => scoresOf(entries[i].errors, targets.series(target), gap)) },
    featureInfo: {
      features: [...new Set(entries.flatMap(({ forecaster }) => forecaster.featureNames))],
      omitted,
      grid,
      cleaning: byTarget(changesOf),
    },
    models: byTarget((target, i) => ({
      forecaster: entries[i].forecaster as TaskForecaster,
      reason: reasons.get(target) as CacheReason,
      path: cache.pathOf(target),
    })),
  };
  return { result, reach, forecasts, errors: entries.map(({ errors }) => errors) };
}

/** A cached model over lags may have been stored without the limits that the pipeline sets. They play no part in its fit. */
function withLimitsOf({ options }: Forecaster<Series>, cached: Forecaster<Series>): Forecaster<Series> {
  const { fit, training, calibrations, current, stamp } = cached.fitted;
  return cached
    .clone({ limits: (options as ModelOptions).limits })
    .withFit(fit, training, calibrations, current, stamp);
}

export function scoresOf(
  { times, model, naive }: TestErrors,
  { index, values }: Series,
  gap: number,
): Scores {
  const steps = model.length / times.length;
  const actuals = model.map(
    (_, at) => values[index.floorPosition(times[Math.floor(at / steps)]) + (at % steps)],
  );
  const afterGap = (errors: Float64Array): Float64Array =>
    errors.map((error, at) => (at % steps < gap ? NaN : error));
  const summary = (errors: Float64Array): Scores['naive'] => ({
    mae: mean(observed(errors).map(Math.abs)),
    rmse: Math.sqrt(mean(observed(errors).map((error) => error ** 2))),
    mape: mean(observed(errors.map((error, at) => ROW_LOSSES.mape(error, actuals[at])))),
  });
  return { ...summary(afterGap(model)), naive: summary(afterGap(naive)) };
}
