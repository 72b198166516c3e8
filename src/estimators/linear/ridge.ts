import { LagcastError, notFitted } from '../../core/errors.js';
import { mean, range, sum } from '../../core/numeric.js';
import { checkOptions, number } from '../../core/options.js';
import { register } from '../../core/state.js';
import type { Capabilities, Estimator, EstimatorFitOptions } from '../estimator.js';
import type { FeatureMatrix } from '../feature-matrix.js';
import { checkMatrix, checkTrainingSet } from '../inputs.js';
import { columnMeans, crossProducts, linearScores, linearTerms } from './moments.js';
import { solveSymmetric } from './solve.js';

export interface RidgeOptions {
  /** The penalty on the squared coefficients. 0 is ordinary least squares. Default 1. */
  readonly alpha?: number;
}

interface Line {
  readonly names: readonly string[];
  readonly coefficients: Float64Array;
  readonly intercept: number;
}

/** Linear regression that minimises the weighted squared errors plus `alpha` times the squared coefficients. */
export class Ridge implements Estimator {
  readonly capabilities: Capabilities = { weights: true };
  readonly options: Required<RidgeOptions>;
  #line: Line | undefined;

  constructor(options: RidgeOptions = {}) {
    this.options = Object.freeze({
      alpha: 1,
      ...checkOptions('Ridge', options, { alpha: number({ min: 0 }) }),
    });
  }

  get coefficients(): Float64Array {
    return this.#fitted().coefficients.slice();
  }

  /** It is not penalised. */
  get intercept(): number {
    return this.#fitted().intercept;
  }

  fit(X: FeatureMatrix, y: ArrayLike<number>, options: EstimatorFitOptions = {}): this {
    const { y: targets, weights } = checkTrainingSet('Ridge', this.capabilities, X, y, options);
    const means = columnMeans(X, weights);
    const targetMean = mean(targets, weights);
    const centred = targets.map((target) => target - targetMean);
    const products = crossProducts(X, means, centred, weights);
    if (!products.every((row) => row.every(Number.isFinite))) {
      throw new LagcastError(
        'INVALID_VALUE',
        'Ridge overflowed while squaring values above 1e150. Rescale them.',
      );
    }
    const gram = products.slice(0, -1);
    for (const [j, row] of gram.entries()) row[j] += this.options.alpha;
    const coefficients = solveSymmetric(gram, products[gram.length].subarray(0, -1));
    this.#line = {
      names: X.names,
      coefficients,
      intercept: targetMean - sum(coefficients.map((value, j) => value * means[j])),
    };
    return this;
  }

  predict(X: FeatureMatrix): Float64Array {
    const { names, coefficients, intercept } = this.#fitted();
    checkMatrix('Ridge', this.capabilities, X, names);
    return linearScores(X, coefficients, intercept);
  }

  /** One array a row: each feature times its coefficient, and then the intercept. */
  contributions(X: FeatureMatrix): Float64Array[] {
    const { names, coefficients, intercept } = this.#fitted();
    checkMatrix('Ridge', this.capabilities, X, names);
    return range(X.rowCount).map((i) => linearTerms(X.row(i), coefficients, intercept));
  }

  /** The coefficients. */
  featureImportances(): Float64Array {
    return this.coefficients;
  }

  /** An unfitted copy, with `changes` to its options. */
  clone(changes: RidgeOptions = {}): Ridge {
    return new Ridge({ ...this.options, ...changes });
  }

  /** What `tune` searches when it is given no space. */
  get defaultSpace(): object {
    return { alpha: { type: 'float', low: 1e-4, high: 1e6, log: true } };
  }

  /** @internal */
  toState(): { options: RidgeOptions; line: Line | undefined } {
    return { options: this.options, line: this.#line };
  }

  /** @internal */
  static fromState({ options, line }: ReturnType<Ridge['toState']>): Ridge {
    const ridge = new Ridge(options);
    ridge.#line = line;
    return ridge;
  }

  #fitted(): Line {
    if (!this.#line) throw notFitted('Ridge');
    return this.#line;
  }
}

register('Ridge', Ridge);
