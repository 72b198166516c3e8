// The options that every numeric forecaster has, and the wrappers that give them to any model.
import { listOf, type Rules, text } from '../../core/options.js';
import type { Model } from '../../evaluation/model.js';
import { type Covariate, covariateRule } from '../../features/covariate.js';
import { type Cleaner, cleanerRule } from '../../preprocessing/cleaning/cleaner.js';
import { type TargetTransform, transformRule } from '../../preprocessing/transform.js';
import { withBiasAdjustment } from './bias-adjustment.js';
import { withCovariateColumns } from './covariate-columns.js';
import { type Limits, limitsRule, withLimits } from './limits.js';
import { withPreprocessing } from './preprocessing.js';
import { withRegression } from './regression.js';

export interface ModelOptions {
  /** A name of your own, which `fitInfo` gives back. It plays no part in the fit. */
  readonly id?: string;
  /** What the quantity can be. It holds for points, bounds, quantiles and paths. */
  readonly limits?: Limits;
  /** Steps that clean the target, fitted on the training data and applied to the history before each forecast. */
  readonly cleaning?: readonly Cleaner[];
  /** Applied in order to each series, and undone on every output. */
  readonly targetTransforms?: readonly TargetTransform[];
  /** Computed from the times, so `predict` needs no table for them. */
  readonly covariates?: readonly Covariate[];
}

export const modelRules: Rules<ModelOptions> = {
  id: text,
  limits: limitsRule,
  cleaning: listOf(cleanerRule),
  targetTransforms: listOf(transformRule),
  covariates: listOf(covariateRule),
};

/** A model that does not read exog itself has its covariates regressed out, and its exog too unless `ignoresExog`. */
export function wrapModel(model: Model, options: ModelOptions, { ignoresExog = false } = {}): Model {
  const { limits, cleaning = [], targetTransforms = [], covariates = [] } = options;
  let wrapped = model;
  if (model.usesExog && covariates.length > 0) wrapped = withCovariateColumns(model, covariates);
  if (!model.usesExog && (covariates.length > 0 || !ignoresExog))
    wrapped = withRegression(model, covariates, ignoresExog);
  if (cleaning.length + targetTransforms.length > 0)
    wrapped = withPreprocessing(wrapped, { cleaners: [...cleaning], transforms: [...targetTransforms] });
  return withLimits(withBiasAdjustment(wrapped, targetTransforms), limits);
}
