import { LagcastError } from '../core/errors.js';
import { GradientBoosting } from '../estimators/boosting/gradient-boosting.js';
import type { Estimator } from '../estimators/estimator.js';
import { LogisticRegression } from '../estimators/linear/logistic-regression.js';
import { Ridge } from '../estimators/linear/ridge.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { LagForecaster } from '../forecaster/lag-forecaster.js';
import { lagRules } from '../forecaster/lag-options.js';
import type { Params, Space } from '../optimizer/space.js';

/** Options of a forecaster over lags. Any other name in a space is an option of its estimator. */
const OWN_OPTIONS = new Set([...Object.keys(lagRules), 'featuresEncoding', 'seriesId', 'seriesWeights']);

const BOOSTING: Space = {
  nEstimators: { type: 'int', low: 50, high: 600, log: true },
  learningRate: { type: 'float', low: 0.01, high: 0.3, log: true },
  numLeaves: { type: 'int', low: 6, high: 96, log: true },
  minChildSamples: { type: 'int', low: 3, high: 200, log: true },
  colsampleBytree: { type: 'float', low: 0.3, high: 1 },
};

/** An unfitted copy of `base` with a trial's settings. */
export function configure<F extends Forecaster>(base: F, params: Params): F {
  const entries = Object.entries(params);
  const isOwn = ([name]: [string, unknown]): boolean =>
    !(base instanceof LagForecaster) || OWN_OPTIONS.has(name);
  const forecaster = base.clone(Object.fromEntries(entries.filter(isOwn)));
  const others = entries.filter((entry) => !isOwn(entry));
  if (forecaster instanceof LagForecaster && others.length > 0)
    forecaster.setParams(Object.fromEntries(others));
  return forecaster;
}

/** What `base` has for each variable of a space, as far as it can be read. */
export function currentParams(base: Forecaster, space: Space): Params {
  const settings: Params = {
    ...(estimatorOf(base) as { options?: object } | undefined)?.options,
    ...base.options,
  };
  const lists = ['windowFeatures', 'targetTransforms', 'covariates', 'cleaning'];
  return Object.fromEntries(
    Object.keys(space).flatMap((name) =>
      name in settings || lists.includes(name) ? [[name, settings[name] ?? []]] : [],
    ),
  );
}

export function defaultSpace(base: Forecaster): Space {
  const estimator = estimatorOf(base);
  if (estimator?.defaultSpace) return estimator.defaultSpace as Space;
  if (estimator instanceof GradientBoosting) return BOOSTING;
  if (estimator instanceof Ridge) return { alpha: { type: 'float', low: 1e-4, high: 1e6, log: true } };
  if (estimator instanceof LogisticRegression)
    return { C: { type: 'float', low: 1e-4, high: 1e4, log: true } };
  throw new LagcastError(
    'INVALID_OPTION',
    'There is no default space for this forecaster or its estimator. Give tune a space.',
  );
}

function estimatorOf(base: Forecaster): Estimator | undefined {
  return base instanceof LagForecaster ? base.lagMethod.recipe.estimator : undefined;
}
