import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import { GradientBoosting } from '../../estimators/boosting/gradient-boosting.js';
import type { Estimator } from '../../estimators/estimator.js';
import type { FeatureMatrix } from '../../estimators/feature-matrix.js';
import type { LagSettings } from './design.js';
import type { TrainingGrid, TrainingRows } from './training-grid.js';
import { fitWithValidation } from './validation.js';

/** For an estimator without `clone`, which is fitted in place: the model that fitted it last. */
const owners = new WeakMap<Estimator, object>();

/** Fits a copy of the estimator on behalf of `owner`. */
export function fitEstimator(
  { estimator: template, validationSize }: LagSettings,
  rows: TrainingRows,
  owner: object,
): Estimator {
  if (validationSize && template instanceof GradientBoosting)
    return fitWithValidation(template, rows, validationSize);
  const { X, y, options } = rows;
  const estimator = template.clone?.() ?? template;
  if (estimator === template) owners.set(estimator, owner);
  checkSynchronous(estimator.fit(X, y, options));
  return estimator;
}

/** An estimator that learns all the steps of a direct forecast at once. */
type StepsEstimator = Estimator & Required<Pick<Estimator, 'clone' | 'fitSteps' | 'predictStep'>>;

export function learnsSteps(estimator: Estimator): estimator is StepsEstimator {
  return Boolean(estimator.clone && estimator.fitSteps && estimator.predictStep);
}

export function fitSteps(
  template: StepsEstimator,
  { X, y, options }: ReturnType<TrainingGrid['steps']>,
): Estimator {
  const estimator = template.clone() as StepsEstimator;
  checkSynchronous(estimator.fitSteps(X, y, options));
  return estimator;
}

/** Refuses an estimator that has since been fitted for another model. */
export function checkOwner(estimator: Estimator, owner: object): void {
  if ((owners.get(estimator) ?? owner) !== owner) throw needsClone('Sharing it between fits');
}

export function needsClone(purpose: string): LagcastError {
  return new LagcastError(
    'UNSUPPORTED',
    `The estimator has no clone(). ${purpose} needs one: add a method that returns an unfitted copy.`,
  );
}

export function checkPredictions(
  predictions: ArrayLike<number>,
  X: FeatureMatrix,
  source: string,
): ArrayLike<number> {
  if (predictions?.length === X.rowCount && typeof predictions[0] === 'number') return predictions;
  throw new LagcastError(
    'SHAPE_MISMATCH',
    `${source} returned ${show(predictions)} for ${X.rowCount} rows. Return one number for each.`,
  );
}

function checkSynchronous(result: unknown): void {
  if (result instanceof Promise)
    throw new LagcastError('UNSUPPORTED', "The estimator's fit returned a promise. Make it synchronous.");
}

/** The quantile that trees with a quantile objective learn, unless that is the median. */
export function aimOf(estimator: Estimator): number | undefined {
  if (!(estimator instanceof GradientBoosting)) return undefined;
  const { objective, alpha } = estimator.options;
  return objective === 'quantile' && alpha !== 0.5 ? alpha : undefined;
}
