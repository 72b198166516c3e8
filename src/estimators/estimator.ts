import { either, number, oneOf, type Rule, recordOf, withMethods } from '../core/options.js';
import type { FeatureMatrix } from './feature-matrix.js';

/** What an estimator takes. Whatever it does not declare, it is never given. */
export interface Capabilities {
  /** `sampleWeight`. */
  readonly weights?: boolean;
  /** NaN in the features. */
  readonly missing?: boolean;
  /** `categoricalFeatures`. */
  readonly categories?: boolean;
  /** `times`. */
  readonly times?: boolean;
}

export interface EstimatorFitOptions {
  /** One for each row: finite, not negative and not all zero. */
  readonly sampleWeight?: ArrayLike<number>;
  /** The columns, by position or name, that hold category codes: whole numbers from 0. */
  readonly categoricalFeatures?: readonly (number | string)[];
  /** For each row, a number that is larger the later it is. The rows of a panel come series by series, not by time. */
  readonly times?: ArrayLike<number>;
}

/** The options of `fitSteps`. `times` are those of the origins. */
export interface StepsFitOptions extends Omit<EstimatorFitOptions, 'sampleWeight'> {
  /** For each step, one for each row. A target that is unknown has weight 0. */
  readonly sampleWeight?: readonly ArrayLike<number>[];
  /** The columns, by position or name, that differ from step to step. The others are the same in every matrix. */
  readonly stepFeatures?: readonly (number | string)[];
}

/** Anything that learns a number from a row of features. */
export interface Estimator {
  readonly capabilities?: Capabilities;
  /** What `tune` searches when it is given no space: variables by the names that `clone` takes. */
  readonly defaultSpace?: object;
  fit(X: FeatureMatrix, y: Float64Array, options?: EstimatorFitOptions): unknown;
  /** One value for each row. */
  predict(X: FeatureMatrix): ArrayLike<number>;
  /** Learns all the steps of a direct forecast at once, from a matrix and targets for each. Row i is one origin in all. */
  fitSteps?(X: readonly FeatureMatrix[], y: readonly Float64Array[], options?: StepsFitOptions): unknown;
  /** After `fitSteps`: one value for each row of the matrix of `step`, which counts from 0. */
  predictStep?(X: FeatureMatrix, step: number): ArrayLike<number>;
  /** An unfitted copy, with `changes` to its options. Needed wherever two fitted copies must exist at once. */
  clone?(changes?: object): Estimator;
  /** One value for each feature: the larger its magnitude, the more the feature matters. */
  featureImportances?(): ArrayLike<number>;
  /** The same for one of the steps of `fitSteps`. */
  stepImportances?(step: number): ArrayLike<number>;
  /** For `explain`, one array a row: each feature's part of the prediction, and then the base that they add to. */
  contributions?(X: FeatureMatrix): ArrayLike<number>[];
}

/** An estimator whose targets are class labels, which are whole numbers. */
export interface Classifier extends Estimator {
  /** One array a row: the probability of each class, in ascending order of label. */
  predictProba(X: FeatureMatrix): ArrayLike<number>[];
}

/** A weight by label, or `balanced` for weights inverse to the sizes of the classes. */
export type ClassWeight = 'balanced' | Readonly<Record<number, number>>;

export const classWeightRule: Rule = either(oneOf('balanced'), recordOf(number({ min: 0 })));
export const estimatorRule: Rule = withMethods('an estimator such as new Ridge()', 'fit', 'predict');
export const classifierRule: Rule = withMethods(
  'a classifier such as new GradientBoostingClassifier()',
  'fit',
  'predict',
  'predictProba',
);
