import { LIMITS } from '../../core/limits.js';
import {
  arrayLike,
  callable,
  either,
  instanceOf,
  integer,
  number,
  oneOf,
  type Rules,
  required,
} from '../../core/options.js';
import type { FeatureMatrix } from '../../estimators/feature-matrix.js';
import { type DataOptions, dataRules } from '../../forecaster/tracks.js';
import { Panel } from '../../series/panel.js';

/** Where the recursion stands: row i belongs to `ids[i]`, and `step` counts from 1. */
export interface StepContext {
  readonly step: number;
  readonly ids: readonly string[];
}

export interface StepCallbacks {
  /** Sees each step's features, and returns those to predict from. */
  readonly beforePredict?: (X: FeatureMatrix, context: StepContext) => FeatureMatrix;
  /** Sees each step's predictions, on the transformed scale, and returns those to go on with. */
  readonly afterPredict?: (values: Float64Array, context: StepContext) => ArrayLike<number>;
}

/** Scores one window. The arrays hold every series' known rows, series by series. */
export type WindowMetric = (
  actual: Float64Array,
  forecast: Float64Array,
  rows: { readonly ids: readonly string[]; readonly times: Float64Array; readonly weights: Float64Array },
) => number;

export interface CvSetupOptions extends DataOptions {
  /** Validation windows, counted back from the end of each series. */
  readonly windows: number;
  /** Steps in each window. */
  readonly steps: number;
  /** Steps between the starts of two windows. Default `steps`. */
  readonly stride?: number;
  /** Most values of each series to train on. Default: all before the window. */
  readonly inputSize?: number;
  /** Most values of each series that a forecast starts from. It saves time, and shortens expanding windows. Default: all. */
  readonly keepLast?: number;
  /** A weight for each value, by id and time. It counts in training and in the score. Default 1. */
  readonly rowWeights?: Panel;
  /** A factor for each window's score, oldest first. Default `1 / windows` each. */
  readonly weights?: readonly number[];
  /** Lower is better. The built-in ones give every series an equal say. Default `mape`. */
  readonly metric?: 'mape' | 'mae' | 'rmse' | WindowMetric;
}

export interface CvFitOptions extends CvSetupOptions, StepCallbacks {
  /** Rounds between evaluations. Default 10. */
  readonly evalEvery?: number;
  /** Training stops when this many evaluations together improved by less than `earlyStoppingPct`. Default 2. */
  readonly earlyStoppingEvals?: number;
  /** A fraction. Default 0.01. */
  readonly earlyStoppingPct?: number;
  readonly onEvaluation?: (evaluation: Evaluation) => void;
}

export interface Evaluation {
  readonly iteration: number;
  readonly score: number;
}

export const callbackRules: Rules<StepCallbacks> = { beforePredict: callable, afterPredict: callable };

export const setupRules: Rules<CvSetupOptions> = {
  ...dataRules,
  windows: required(integer(1, 1000)),
  steps: required(integer(1, LIMITS.horizon)),
  stride: integer(1),
  inputSize: integer(1),
  keepLast: integer(1),
  rowWeights: instanceOf(Panel),
  weights: arrayLike,
  metric: either(oneOf('mape', 'mae', 'rmse'), callable),
};

export const cvFitRules: Rules<CvFitOptions> = {
  ...setupRules,
  ...callbackRules,
  evalEvery: integer(1),
  earlyStoppingEvals: integer(1),
  earlyStoppingPct: number(),
  onEvaluation: callable,
};
