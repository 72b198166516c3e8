// The forecaster of a pipeline: the default model, or one over lags if an option asks for that.
import { defaultForecaster } from '../../auto/default-forecaster.js';
import { LagcastError } from '../../core/errors.js';
import { clamp, range } from '../../core/numeric.js';
import type { BoostingOptions } from '../../estimators/boosting/options.js';
import { GradientBoostingRegressor } from '../../estimators/boosting/regressor.js';
import { isSparse, seasonOf } from '../../evaluation/seasons.js';
import type { Covariate } from '../../features/covariate.js';
import { rolling } from '../../features/windows.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import { ForecasterRecursive } from '../../forecaster/lags/recursive.js';
import type { Limits } from '../../forecaster/wrappers/limits.js';
import type { ModelOptions } from '../../forecaster/wrappers/wrap.js';
import type { Cleaner } from '../../preprocessing/cleaning/cleaner.js';
import { impute } from '../../preprocessing/cleaning/impute.js';
import { isolationForest } from '../../preprocessing/cleaning/isolation-forest.js';
import { hampel } from '../../preprocessing/cleaning/outliers.js';
import { spikes } from '../../preprocessing/cleaning/spikes.js';
import type { Frame } from '../../series/frame.js';
import type { Series } from '../../series/series.js';
import { type PipelineOptions, splitLimits } from './pipeline-options.js';

export function selectsLags({
  lags,
  windowSize,
  estimator,
  tune,
  includePolyFeatures,
  forecaster,
}: PipelineOptions): boolean {
  if (forecaster) return false;
  return (
    [lags, windowSize, estimator].some((option) => option !== undefined) ||
    Boolean(tune || includePolyFeatures)
  );
}

/** `cleaning` marks outliers and fills gaps, as the model over lags does. The default model bridges gaps by itself. */
export function pipelineModel(
  options: PipelineOptions,
  targets: Frame,
  covariates: readonly Covariate[],
  horizon: number,
): { forecaster: Forecaster<Series>; cleaning: Cleaner[] } {
  const { contamination, repair } = options;
  const { shared } = splitLimits(options);
  const limits: Limits = { min: 'auto', ...shared };
  const markers = {
    spikes: () => [spikes({ contamination })],
    isolationForest: () => [isolationForest({ contamination })],
    hampel: () => [hampel()],
    none: () => [],
  }[options.outliers ?? 'spikes']();
  if (options.forecaster) {
    const stray = (['lags', 'windowSize', 'estimator', 'repair'] as const).find(
      (name) => options[name] !== undefined,
    );
    if (stray)
      throw new LagcastError(
        'INVALID_OPTION',
        `${stray} is for the task's own model, but another is chosen. Leave it out.`,
      );
    const own = options.forecaster.options as ModelOptions;
    const cleaning = [
      ...(options.outliers || contamination !== undefined ? markers : []),
      ...(own.cleaning ?? []),
    ];
    const changes = {
      covariates: [...(own.covariates ?? []), ...covariates],
      cleaning,
      limits: shared ?? own.limits,
    };
    return { forecaster: options.forecaster.clone(changes), cleaning };
  }
  if (!selectsLags(options)) {
    const forecaster = defaultForecaster<Series>({
      horizon,
      covariates,
      limits,
      cleaning: markers,
      repair: repair ?? options.outliers !== 'none',
    });
    return { forecaster, cleaning: [...markers, impute('linear')] };
  }
  const { index } = targets;
  const season = seasonOf(index, index.length - 1);
  const third = Math.max(1, Math.floor(index.length / 3));
  const { lags = pipelineLags(season, third), windowSize = Math.min(3 * Math.max(season, 2), third) } =
    options;
  const { estimator = new GradientBoostingRegressor(treeSettings(targets, season)) } = options;
  const cleaning = [...markers, impute('linear', { zeroWeight: estimator.capabilities?.weights === true })];
  const windowFeatures = [rolling('mean', { window: windowSize })];
  return {
    forecaster: new ForecasterRecursive({ estimator, lags, windowFeatures, covariates, cleaning, limits }),
    cleaning,
  };
}

/** One season, or for a short one such as a week, two and then two more of its multiples. Cached models depend on this rule. */
function pipelineLags(season: number, longest: number): number[] {
  const recent = range(season >= 12 ? Math.min(season, 48) : Math.max(2 * season, 12)).map((i) => i + 1);
  return [...recent, season, ...(season < 12 ? [3 * season, 4 * season] : [])].filter(
    (lag) => lag <= longest,
  );
}

/**
 * Absolute error, because days that no covariate explains, such as holidays in an unnamed country, drag a least-squares fit.
 * But it gives medians, and those of a series that is often zero do not add up.
 */
function treeSettings(targets: Frame, season: number): BoostingOptions {
  const needsMeans = targets.columns.some((name) => isSparse(targets.series(name).values, [season]));
  // Such a series is mostly noise, which small leaves would learn.
  if (needsMeans)
    return {
      objective: 'l2',
      nEstimators: 30,
      minChildSamples: clamp(Math.floor(targets.length / 6), 2, 100),
    };
  return { objective: 'l1', minChildSamples: clamp(Math.floor(targets.length / 20), 2, 20) };
}
