import { notFitted } from '../../core/errors.js';
import { type Differentiable, minimise } from '../../core/lbfgs.js';
import { argMax, concat, dot, mean, range, softmax, sum, tabulate } from '../../core/numeric.js';
import { checkOptions, integer, number } from '../../core/options.js';
import { register } from '../../core/state.js';
import { warn } from '../../core/warnings.js';
import {
  type Capabilities,
  type Classifier,
  type ClassWeight,
  classWeightRule,
  type EstimatorFitOptions,
} from '../estimator.js';
import type { FeatureMatrix } from '../feature-matrix.js';
import { checkMatrix, checkTrainingSet, encodeClasses, weighClasses } from '../inputs.js';
import { columnMeans, linearScores, linearTerms } from './moments.js';

export interface LogisticRegressionOptions {
  /** The inverse of the L2 penalty, as in scikit-learn. Default 1. */
  readonly C?: number;
  readonly classWeight?: ClassWeight;
  /** Default 1000. */
  readonly maxIterations?: number;
}

/** One row of coefficients and one intercept for each class. With two classes the first row is all zero. */
interface Planes {
  readonly names: readonly string[];
  readonly classes: readonly number[];
  readonly coefficients: readonly Float64Array[];
  readonly intercepts: readonly number[];
}

const NAME = 'LogisticRegression';

/** Multinomial logistic regression: it minimises `C` times the weighted log loss plus half the squared coefficients. */
export class LogisticRegression implements Classifier {
  readonly capabilities: Capabilities = { weights: true };
  readonly options: LogisticRegressionOptions & { readonly C: number; readonly maxIterations: number };
  #planes: Planes | undefined;

  constructor(options: LogisticRegressionOptions = {}) {
    const rules = { C: number({ above: 0 }), classWeight: classWeightRule, maxIterations: integer(1) };
    this.options = Object.freeze({ C: 1, maxIterations: 1000, ...checkOptions(NAME, options, rules) });
  }

  /** The labels seen in training, ascending. */
  get classes(): readonly number[] {
    return this.#fitted().classes;
  }

  /** One array for each class. With two classes the first is all zero. */
  get coefficients(): Float64Array[] {
    return this.#fitted().coefficients.map((row) => row.slice());
  }

  get intercepts(): readonly number[] {
    return this.#fitted().intercepts;
  }

  fit(X: FeatureMatrix, y: ArrayLike<number>, options: EstimatorFitOptions = {}): this {
    const { C, classWeight, maxIterations } = this.options;
    const set = checkTrainingSet(NAME, this.capabilities, X, y, options);
    const { classes, codes } = encodeClasses(set.y);
    const weights = weighClasses(classWeight, classes, codes, set.weights) ?? codes.map(() => 1);
    const mass = sum(weights);
    const penalty = 1 / (C * mass);

    // The search runs on centred, scaled columns, where it needs far fewer steps. The optimum is the same.
    const means = columnMeans(X, weights);
    const centred = range(X.columnCount).map((j) => X.column(j).map((value) => value - means[j]));
    const scales = centred.map((column) =>
      Math.sqrt(
        mean(
          column.map((value) => value * value),
          weights,
        ) + penalty,
      ),
    );
    const columns = centred.map((column, j) => column.map((value) => value / scales[j]));
    const shares = weights.map((weight) => weight / mass);
    const loss = logLoss(
      columns,
      codes,
      shares,
      classes.length,
      scales.map((scale) => penalty / scale ** 2),
    );
    const width = X.columnCount + 1;
    const { point, converged } = minimise(loss, new Float64Array(classes.length * width), {
      tolerance: 1e-8,
      maxEvaluations: maxIterations,
    });
    if (!converged)
      warn('NOT_CONVERGED', `${NAME} did not converge in ${maxIterations} steps. Raise maxIterations.`);

    const coefficients = classes.map((_, k) =>
      tabulate(X.columnCount, (j) => point[k * width + j] / scales[j]),
    );
    const intercepts = coefficients.map((row, k) => point[(k + 1) * width - 1] - dot(row, means));
    this.#planes = { names: X.names, classes, coefficients, intercepts };
    return this;
  }

  /** The most likely label of each row. */
  predict(X: FeatureMatrix): Float64Array {
    return Float64Array.from(this.predictProba(X), (probabilities) => this.classes[argMax(probabilities)]);
  }

  /** One array a row: the probability of each of `classes`. */
  predictProba(X: FeatureMatrix): Float64Array[] {
    const { names, coefficients, intercepts } = this.#fitted();
    checkMatrix(NAME, this.capabilities, X, names);
    const scores = coefficients.map((row, k) => linearScores(X, row, intercepts[k]));
    return range(X.rowCount).map((i) => softmax(tabulate(scores.length, (k) => scores[k][i])));
  }

  /** One array a row, holding for each class the terms of its score: each feature times its coefficient, then the intercept. */
  contributions(X: FeatureMatrix): Float64Array[] {
    const { names, coefficients, intercepts } = this.#fitted();
    checkMatrix(NAME, this.capabilities, X, names);
    return range(X.rowCount).map((i) =>
      concat(coefficients.map((row, k) => linearTerms(X.row(i), row, intercepts[k]))),
    );
  }

  /** For each feature, the widest difference between the coefficients of two classes. */
  featureImportances(): Float64Array {
    const { coefficients } = this.#fitted();
    return coefficients[0].map((_, j) => {
      const values = coefficients.map((row) => row[j]);
      return Math.max(...values) - Math.min(...values);
    });
  }

  /** An unfitted copy, with `changes` to its options. */
  clone(changes: LogisticRegressionOptions = {}): LogisticRegression {
    return new LogisticRegression({ ...this.options, ...changes });
  }

  /** What `tune` searches when it is given no space. */
  get defaultSpace(): object {
    return { C: { type: 'float', low: 1e-4, high: 1e4, log: true } };
  }

  /** @internal */
  toState(): { options: LogisticRegressionOptions; planes: Planes | undefined } {
    return { options: this.options, planes: this.#planes };
  }

  /** @internal */
  static fromState({ options, planes }: ReturnType<LogisticRegression['toState']>): LogisticRegression {
    const estimator = new LogisticRegression(options);
    estimator.#planes = planes;
    return estimator;
  }

  #fitted(): Planes {
    if (!this.#planes) throw notFitted(NAME);
    return this.#planes;
  }
}

register(NAME, LogisticRegression);

/** The penalised mean log loss, of a point that holds each class's coefficients and then its intercept. */
function logLoss(
  columns: readonly Float64Array[],
  codes: Float64Array,
  shares: Float64Array,
  classCount: number,
  penalties: readonly number[],
): Differentiable {
  const width = columns.length + 1;
  // Two classes share one logit, so the first stays at 0.
  const free = range(classCount).slice(classCount === 2 ? 1 : 0);
  const table = range(classCount).map(() => new Float64Array(codes.length));
  const row = new Float64Array(classCount);
  return (point, gradient) => {
    let value = 0;
    table[0].fill(0);
    for (const k of free) {
      const scores = table[k].fill(point[(k + 1) * width - 1]);
      columns.forEach((column, j) => {
        const coefficient = point[k * width + j];
        for (let i = 0; i < scores.length; i++) scores[i] += coefficient * column[i];
        value += 0.5 * penalties[j] * coefficient ** 2;
      });
    }
    // The table turns from scores into the derivatives with respect to them.
    for (let i = 0; i < codes.length; i++) {
      for (let k = 0; k < classCount; k++) row[k] = table[k][i];
      softmax(row);
      value -= shares[i] * Math.log(Math.max(row[codes[i]], Number.MIN_VALUE));
      row[codes[i]] -= 1;
      for (let k = 0; k < classCount; k++) table[k][i] = shares[i] * row[k];
    }
    for (const k of free) {
      for (const [j, column] of columns.entries()) {
        gradient[k * width + j] = dot(table[k], column) + penalties[j] * point[k * width + j];
      }
      gradient[(k + 1) * width - 1] = sum(table[k]);
    }
    return value;
  };
}
