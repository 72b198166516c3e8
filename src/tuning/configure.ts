import { LagcastError } from '../core/errors.js';
import { show } from '../core/text.js';
import { GradientBoosting } from '../estimators/boosting/gradient-boosting.js';
import type { Estimator } from '../estimators/estimator.js';
import { LogisticRegression } from '../estimators/linear/logistic-regression.js';
import { Ridge } from '../estimators/linear/ridge.js';
import { ForecasterEnsemble } from '../forecaster/ensemble.js';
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

/** In an ensemble's space, `forecasters.0.lags` is the `lags` of its first member. */
const MEMBER = /^forecasters\.(0|[1-9]\d*)\./;
const LISTS = ['windowFeatures', 'targetTransforms', 'covariates', 'cleaning'];

/** An unfitted copy of `base` with a trial's settings. */
export function configure<F extends Forecaster>(base: F, params: Params): F {
  const entries = Object.entries(params);
  const isOwn = ([name]: [string, unknown]): boolean =>
    base instanceof LagForecaster
      ? OWN_OPTIONS.has(name)
      : !(base instanceof ForecasterEnsemble && MEMBER.test(name));
  const forecaster = base.clone(Object.fromEntries(entries.filter(isOwn)));
  const others = Object.fromEntries(entries.filter((entry) => !isOwn(entry)));
  if (Object.keys(others).length === 0) return forecaster;
  if (forecaster instanceof LagForecaster) return forecaster.setParams(others);
  const members = membersOf(forecaster);
  const stray = Object.keys(others).find((name) => Number(MEMBER.exec(name)?.[1]) >= members.length);
  if (stray) {
    throw new LagcastError(
      'UNKNOWN_OPTION',
      `${show(stray)} names no member of the ensemble. Count them from 0 to ${members.length - 1}.`,
    );
  }
  return forecaster.setOptions({
    forecasters: members.map((member, k) => configure(member, ofMember(k, others))),
  });
}

/** What `base` has for each variable of a space, as far as it can be read. */
export function currentParams(base: Forecaster, space: Space): Params {
  const settings: Params = {
    ...(base instanceof LagForecaster && Object.fromEntries(LISTS.map((name) => [name, []]))),
    ...(estimatorOf(base) as { options?: object } | undefined)?.options,
    ...base.options,
    ...byMember(base, (member, k) => currentParams(member, ofMember(k, space))),
  };
  return Object.fromEntries(
    Object.keys(space).flatMap((name) => (settings[name] === undefined ? [] : [[name, settings[name]]])),
  );
}

export function defaultSpace(base: Forecaster): Space {
  const space = knownSpace(base);
  if (Object.keys(space).length > 0) return space;
  throw new LagcastError(
    'INVALID_OPTION',
    'There is no default space for this forecaster or its estimator. Give tune a space.',
  );
}

function knownSpace(base: Forecaster): Space {
  const estimator = estimatorOf(base);
  if (estimator?.defaultSpace) return estimator.defaultSpace as Space;
  if (estimator instanceof GradientBoosting) return BOOSTING;
  if (estimator instanceof Ridge) return { alpha: { type: 'float', low: 1e-4, high: 1e6, log: true } };
  if (estimator instanceof LogisticRegression)
    return { C: { type: 'float', low: 1e-4, high: 1e4, log: true } };
  return byMember(base, knownSpace);
}

function estimatorOf(base: Forecaster): Estimator | undefined {
  return base instanceof LagForecaster ? base.lagMethod.recipe.estimator : undefined;
}

function membersOf(base: Forecaster): readonly Forecaster[] {
  return base instanceof ForecasterEnsemble ? base.options.forecasters : [];
}

/** The entries that are meant for member `k`, under the names that it knows. */
function ofMember<T>(k: number, entries: Readonly<Record<string, T>>): Record<string, T> {
  const own = Object.entries(entries).filter(([name]) => name.startsWith(`forecasters.${k}.`));
  return Object.fromEntries(own.map(([name, value]) => [name.replace(MEMBER, ''), value]));
}

/** What `read` gives for each member, under the names that the ensemble knows. */
function byMember<T>(
  base: Forecaster,
  read: (member: Forecaster, k: number) => Readonly<Record<string, T>>,
): Record<string, T> {
  return Object.fromEntries(
    membersOf(base).flatMap((member, k) =>
      Object.entries(read(member, k)).map(([name, value]) => [`forecasters.${k}.${name}`, value]),
    ),
  );
}
