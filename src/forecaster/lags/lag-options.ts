import { LagcastError } from '../../core/errors.js';
import {
  either,
  instanceOf,
  integer,
  isRecord,
  listOf,
  number,
  oneOf,
  type Rules,
  record,
  recordOf,
} from '../../core/options.js';
import { GradientBoosting } from '../../estimators/boosting/gradient-boosting.js';
import { GradientBoostingRegressor } from '../../estimators/boosting/regressor.js';
import { type Estimator, estimatorRule } from '../../estimators/estimator.js';
import { type Lags, lagsRule, resolveLags } from '../../features/lags.js';
import { WindowFeature } from '../../features/window-feature.js';
import { EXOG_TRANSFORMS, type ExogTransform } from '../../inputs/inputs.js';
import type { PastSettings } from '../../inputs/past-inputs.js';
import { type WeightingLike, weightingRule } from '../../preprocessing/weights.js';
import { type ModelOptions, modelRules } from '../wrappers/wrap.js';
import type { LagSettings } from './design.js';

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
  /** The lags of every column of `pastExog`, or of each by its name. Default: `lags`, or none if there are `pastExogWindows`. */
  readonly pastExogLags?: Lags | Readonly<Record<string, Lags>>;
  /** Statistics of every column of `pastExog`. */
  readonly pastExogWindows?: readonly WindowFeature[];
  /**
   * `drop` leaves out every training row that has a missing feature. `keep` keeps them all, even the first rows of a series,
   * whose lags reach before its start. Default: those first rows go, and the rest stay if the estimator takes missing values.
   */
  readonly incompleteRows?: 'drop' | 'keep';
  /** More options for each call of the estimator's `fit`. */
  readonly fitOptions?: Readonly<Record<string, unknown>>;
  /** For boosted trees with `earlyStoppingRounds`: how many of the latest times to validate on, or below 1 their share. Default 0.1. */
  readonly validationSize?: number;
}

export const lagRules: Rules<LagOptions> = {
  ...modelRules,
  estimator: estimatorRule,
  lags: lagsRule,
  windowFeatures: listOf(instanceOf(WindowFeature)),
  exogTransforms: recordOf(oneOf(...EXOG_TRANSFORMS)),
  weightFunction: either(weightingRule, listOf(weightingRule)),
  pastExogLags: either(lagsRule, recordOf(lagsRule)),
  pastExogWindows: listOf(instanceOf(WindowFeature)),
  incompleteRows: oneOf('drop', 'keep'),
  fitOptions: record,
  validationSize: either(number({ above: 0, below: 1 }), integer(1)),
};

/** The options of an estimator's `fit` that describe the rows, and what to use in their place. */
const ROW_OPTIONS = {
  sampleWeight: 'weightFunction',
  categoricalFeatures: 'exogTransforms',
  validation: 'validationSize',
  times: 'capabilities.times',
  stepFeatures: 'exog',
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
  const { incompleteRows, fitOptions = {}, validationSize } = options;
  const isBoosted = estimator instanceof GradientBoosting;
  const takesMissing = estimator.capabilities?.missing === true;
  const refuse = (message: string): never => {
    throw new LagcastError('INVALID_OPTION', `${owner}: ${message}`);
  };
  for (const [name, remedy] of Object.entries(ROW_OPTIONS))
    if (name in fitOptions)
      refuse(`fitOptions cannot hold ${name}, because the forecaster makes the rows. Use ${remedy}.`);
  if (incompleteRows === 'keep' && !takesMissing)
    refuse(
      'incompleteRows "keep" needs an estimator that takes missing values. Use boosted trees, or leave it out.',
    );
  if (validationSize && !isBoosted)
    refuse(
      'validationSize is for boosted trees. Leave it out; a NeuralRegressor has its own validationFraction.',
    );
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
    past: toPastSettings(options, lags),
    takesMissing: takesMissing && incompleteRows !== 'drop',
    incompleteRows,
    fitOptions: { ...fitOptions },
    validationSize:
      validationSize ?? (isBoosted && estimator.options.earlyStoppingRounds > 0 ? 0.1 : undefined),
  };
}

function toPastSettings(
  { pastExogLags, pastExogWindows = [] }: LagOptions,
  own: readonly number[],
): PastSettings {
  const byColumn = isRecord(pastExogLags) ? (pastExogLags as Record<string, Lags>) : undefined;
  const usual = byColumn || pastExogWindows.length > 0 ? [] : own;
  return {
    lags: byColumn || pastExogLags === undefined ? usual : resolveLags(pastExogLags as Lags),
    lagsByColumn: new Map(Object.entries(byColumn ?? {}).map(([name, lags]) => [name, resolveLags(lags)])),
    windows: [...pastExogWindows],
    isExpected: pastExogLags !== undefined || pastExogWindows.length > 0,
    atOrigin: false,
  };
}
