import { LagcastError } from '../../core/errors.js';
import { either, instanceOf, listOf, oneOf, type Rules, recordOf } from '../../core/options.js';
import { GradientBoostingRegressor } from '../../estimators/boosting/regressor.js';
import { type Estimator, estimatorRule } from '../../estimators/estimator.js';
import { type Lags, lagsRule, resolveLags } from '../../features/lags.js';
import { WindowFeature } from '../../features/window-feature.js';
import { type WeightingLike, weightingRule } from '../../preprocessing/weights.js';
import { type ModelOptions, modelRules } from '../wrappers/wrap.js';
import type { LagSettings } from './design.js';
import { EXOG_TRANSFORMS, type ExogTransform } from './inputs.js';

/** The options that every forecaster over lags has. It needs `lags`, `windowFeatures` or both. */
export interface LagOptions extends ModelOptions {
  /** It is copied for each fit and not changed. Default: boosted trees with default settings. */
  readonly estimator?: Estimator;
  readonly lags?: Lags;
  /** Statistics of the transformed target. */
  readonly windowFeatures?: readonly WindowFeature[];
  /** By the name of a column of `exog` or of a covariate. Text columns are categories without being named here. */
  readonly exogTransforms?: Readonly<Record<string, ExogTransform>>;
  /** Weights for the training rows, by the time of their target. Those of a list are multiplied. */
  readonly weightFunction?: WeightingLike | readonly WeightingLike[];
}

export const lagRules: Rules<LagOptions> = {
  ...modelRules,
  estimator: estimatorRule,
  lags: lagsRule,
  windowFeatures: listOf(instanceOf(WindowFeature)),
  exogTransforms: recordOf(oneOf(...EXOG_TRANSFORMS)),
  weightFunction: either(weightingRule, listOf(weightingRule)),
};

export function toLagSettings(owner: string, options: LagOptions): LagSettings {
  const { estimator = new GradientBoostingRegressor(), windowFeatures = [], weightFunction = [] } = options;
  const lags = resolveLags(options.lags);
  if (lags.length + windowFeatures.length === 0) {
    throw new LagcastError(
      'INVALID_OPTION',
      `${owner} has no lags and no windowFeatures. Give it some, as in lags: 24.`,
    );
  }
  return {
    estimator,
    lags,
    windows: [...windowFeatures],
    transforms: [...(options.targetTransforms ?? [])],
    covariates: [...(options.covariates ?? [])],
    cleaners: [...(options.cleaning ?? [])],
    exogTransforms: { ...options.exogTransforms },
    weightings: [weightFunction].flat(),
    nativeCategories: estimator.capabilities?.categories === true,
    seriesId: false,
    seriesWeights: new Map(),
    categoricalTarget: false,
  };
}
