// The checks that every built-in estimator makes of its arguments.
import { LagcastError } from '../core/errors.js';
import { distinct, lowerBound } from '../core/numeric.js';
import {
  arrayLike,
  check,
  checkOptions,
  either,
  integer,
  listOf,
  type Rule,
  type Rules,
  rule,
  text,
} from '../core/options.js';
import { show, showList } from '../core/text.js';
import type { Capabilities, ClassWeight, EstimatorFitOptions } from './estimator.js';
import { FeatureMatrix } from './feature-matrix.js';

export interface TrainingSet {
  readonly X: FeatureMatrix;
  readonly y: Float64Array;
  readonly weights: Float64Array | undefined;
  /** Positions of the categorical columns. */
  readonly categorical: readonly number[];
}

export const matrixRule: Rule = rule(
  'a FeatureMatrix (see FeatureMatrix.fromRows and fromColumns)',
  (value) => value instanceof FeatureMatrix,
);

export const fitRules: Rules<EstimatorFitOptions> = {
  sampleWeight: arrayLike,
  categoricalFeatures: listOf(either(integer(0), text)),
  times: arrayLike,
};

export function checkTrainingSet(
  owner: string,
  capabilities: Capabilities,
  X: FeatureMatrix,
  y: ArrayLike<number>,
  options: EstimatorFitOptions,
): TrainingSet {
  const { sampleWeight, categoricalFeatures = [] } = checkOptions(`${owner}.fit`, options, fitRules);
  checkMatrix(owner, capabilities, X);
  if (X.rowCount === 0)
    throw new LagcastError('TOO_SHORT', `${owner} got no rows to fit. Give at least one.`);
  const refuse = (option: string, remedy: string): never => {
    throw new LagcastError(
      'UNSUPPORTED',
      `${owner} does not take ${option}. ${remedy}, or use boosted trees.`,
    );
  };
  if (sampleWeight && !capabilities.weights) refuse('sampleWeight', 'Leave it out');
  if (categoricalFeatures.length > 0 && !capabilities.categories)
    refuse('categoricalFeatures', 'One-hot encode them');
  return {
    X,
    y: checkVector('y', y, X.rowCount),
    weights: sampleWeight && checkWeights('sampleWeight', sampleWeight, X.rowCount),
    categorical: categoricalFeatures.map((which) => X.positionOf(which)),
  };
}

/** Checks a matrix to fit on or, given the feature names of the fit, one to predict from. */
export function checkMatrix(
  owner: string,
  capabilities: Capabilities,
  X: FeatureMatrix,
  fitted?: readonly string[],
): void {
  check('X', X, matrixRule);
  const moved = fitted?.findIndex((name, j) => name !== X.names[j] && X.names.includes(name)) ?? -1;
  if (fitted && moved >= 0 && X.columnCount === fitted.length) {
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `${owner} was fitted with ${show(fitted[moved])} as column ${moved}, but X has ${show(X.names[moved])} there. Keep the order.`,
    );
  }
  if (fitted && X.columnCount !== fitted.length) {
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `${owner} was fitted on ${fitted.length} features, but X has ${X.columnCount}. Pass the same columns in order.`,
    );
  }
  const missing = capabilities.missing ? undefined : X.findMissing();
  if (!missing) return;
  throw new LagcastError(
    'MISSING_VALUE',
    `${owner} takes no missing values, but ${show(X.names[missing.column])} is NaN in row ${missing.row}. ` +
      'Fill it in, or use boosted trees.',
  );
}

export function checkWeights(name: string, input: ArrayLike<number>, length: number): Float64Array {
  const weights = checkVector(name, input, length);
  const negative = weights.findIndex((weight) => weight < 0);
  if (negative >= 0) {
    throw new LagcastError(
      'INVALID_VALUE',
      `${name} is ${weights[negative]} in row ${negative}. Use 0 or more.`,
    );
  }
  if (weights.some((weight) => weight > 0)) return weights;
  throw new LagcastError('INVALID_VALUE', `${name} is 0 in every row. Give some rows a positive weight.`);
}

/** The distinct labels, ascending, and each row's position among them. */
export function encodeClasses(y: Float64Array): { classes: number[]; codes: Float64Array } {
  const classes = distinct(y);
  const fractional = classes.find((label) => !Number.isInteger(label));
  if (fractional !== undefined) {
    throw new LagcastError(
      'INVALID_VALUE',
      `The label ${fractional} is not a whole number. Use a regressor for measurements, or group them into classes.`,
    );
  }
  if (classes.length < 2) {
    throw new LagcastError(
      'INVALID_VALUE',
      'Every row has the same label. A classifier needs at least two classes.',
    );
  }
  return { classes, codes: y.map((label) => lowerBound(classes, label)) };
}

/** Multiplies row weights by class weights. `balanced` gives every class the same total, counting rows. */
export function weighClasses(
  classWeight: ClassWeight | undefined,
  classes: readonly number[],
  codes: Float64Array,
  weights: Float64Array | undefined,
): Float64Array | undefined {
  if (!classWeight) return weights;
  const stray =
    classWeight !== 'balanced' && Object.keys(classWeight).find((key) => !classes.includes(Number(key)));
  if (stray) {
    throw new LagcastError(
      'INVALID_OPTION',
      `classWeight names ${show(stray)}. Use the labels ${showList(classes)}.`,
    );
  }
  const sizes = new Float64Array(classes.length);
  for (const code of codes) sizes[code]++;
  const factors = classes.map((label, code) =>
    classWeight === 'balanced' ? codes.length / (classes.length * sizes[code]) : (classWeight[label] ?? 1),
  );
  const combined = codes.map((code, row) => factors[code] * (weights?.[row] ?? 1));
  return checkWeights('classWeight', combined, codes.length);
}

export function checkVector(name: string, input: ArrayLike<number>, length: number): Float64Array {
  check(name, input, arrayLike);
  if (input.length !== length) {
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `${name} has ${input.length} values for ${length} rows. Give one a row.`,
    );
  }
  for (let i = 0; i < length; i++) {
    if (Number.isFinite(input[i])) continue;
    throw new LagcastError('INVALID_VALUE', `${name} is ${show(input[i])} in row ${i}. Use a finite number.`);
  }
  return input instanceof Float64Array ? input : Float64Array.from(input);
}
