import { dot, sum } from '../../core/numeric.js';
import { Arma } from './arma.js';
import { solveInPlace } from './cholesky.js';
import { descend, type Objective } from './descend.js';
import { addMultiple, multiplyBy, type Regression } from './regression.js';
import type { ArimaTerms } from './types.js';

/** The step of the forward differences. */
const NUDGE = 1e-7;
/** The Gauss-Newton matrix is singular where AR and MA terms cancel, as they do at 0. This share of the count is added. */
const DAMPING = 0.01;

export interface Estimate {
  readonly terms: ArimaTerms;
  readonly reflections: Float64Array;
  readonly arma: Arma;
  /** Of the regression's residuals on its basis. */
  readonly loads: Float64Array;
  readonly sigma2: number;
  readonly logLikelihood: number;
  readonly aicc: number;
  readonly converged: boolean;
}

/** The maximum of the likelihood that is nearest to `start`, to within about `tolerance` of its logarithm. */
export type ArimaEstimator = (terms: ArimaTerms, start: Float64Array, tolerance: number) => Estimate;

export function estimatorOf(regression: Regression): ArimaEstimator {
  const likelihood = new Likelihood(regression);
  return (terms, start, tolerance) => likelihood.maximise(terms, start, tolerance);
}

/**
 * Minus the log-likelihood as a function of the reflection coefficients, up to a constant: n/2 log S + ½ log |V|. The
 * variance is concentrated out, and so is the regression, by generalised least squares.
 */
class Likelihood implements Objective {
  private readonly regression: Regression;
  private readonly outputs: Float64Array[];
  /** The parts of `outputs` that hold innovations. */
  private readonly whitened: Float64Array[];
  private readonly products: Float64Array;
  private readonly loads: Float64Array;
  private readonly errors: Float64Array[];
  private readonly nudged: { output: Float64Array[]; innovations: Float64Array }[] = [];
  private arma = new Arma([0, 0, 0, 0], 1);
  private squares = 0;
  private logDeterminant = 0;

  constructor(regression: Regression) {
    const { columns, count } = regression;
    this.regression = regression;
    this.outputs = columns.map(({ length }) => new Float64Array(length));
    this.whitened = this.outputs.map((output) => output.subarray(0, count));
    this.loads = new Float64Array(columns.length - 1);
    this.products = new Float64Array(this.loads.length ** 2);
    this.errors = [new Float64Array(columns[0].length)];
  }

  maximise(terms: ArimaTerms, start: Float64Array, tolerance: number): Estimate {
    const { seasonLength, count, scale, columns, isPerfect } = this.regression;
    this.arma = new Arma(terms, seasonLength);
    while (this.nudged.length < start.length) {
      const output = new Float64Array(columns[0].length);
      this.nudged.push({ output: [output], innovations: output.subarray(0, count) });
    }
    const { point, converged } = descend(this, start, tolerance);
    this.value(point);
    const coefficients = sum(terms) + this.loads.length;
    // A perfect fit has no greatest likelihood; the smallest positive variance keeps it finite.
    const logVariance = isPerfect
      ? Math.log(Number.MIN_VALUE)
      : Math.log(this.squares / count) + 2 * Math.log(scale);
    const logLikelihood = -0.5 * (count * (logVariance + Math.log(2 * Math.PI) + 1) + this.logDeterminant);
    const spare = count - coefficients - 2;
    return {
      terms,
      reflections: point,
      arma: this.arma,
      loads: this.loads.slice(),
      sigma2: isPerfect ? 0 : (this.squares * scale * scale) / Math.max(1, count - coefficients),
      logLikelihood,
      aicc: spare > 0 ? -2 * logLikelihood + (2 * (coefficients + 1) * count) / spare : Infinity,
      converged: converged && Number.isFinite(logLikelihood),
    };
  }

  value(point: Float64Array): number {
    const { whitened, products, loads, regression } = this;
    const size = loads.length;
    const residuals = whitened[size];
    this.logDeterminant = regression.whiten(this.arma.set(point), regression.columns, this.outputs);
    for (let i = 0; i < size; i++) {
      loads[i] = dot(whitened[i], residuals);
      for (let j = 0; j <= i; j++) products[i * size + j] = dot(whitened[i], whitened[j]);
    }
    solveInPlace(products, loads, size);
    for (let i = 0; i < size; i++) addMultiple(residuals, whitened[i], -loads[i]);
    this.squares = dot(residuals, residuals);
    return 0.5 * (regression.count * Math.log(this.squares) + this.logDeterminant);
  }

  /** The regression is at its optimum, so holding it still gives the same gradient for the price of one column. */
  gradient(point: Float64Array, gradient: Float64Array, hessian?: Float64Array): void {
    const { columns, count, whiten } = this.regression;
    const { loads, errors, nudged, squares } = this;
    const residuals = this.whitened[loads.length];
    const size = point.length;
    errors[0].set(columns[loads.length]);
    for (let i = 0; i < loads.length; i++) addMultiple(errors[0], columns[i], -loads[i]);
    for (let i = 0; i < size; i++) {
      const { output, innovations } = nudged[i];
      const held = point[i];
      const step = held > 0 ? -NUDGE : NUDGE;
      point[i] += step;
      const growth = whiten(this.arma.set(point), errors, output) - this.logDeterminant;
      point[i] = held;
      gradient[i] = (count * Math.log(dot(innovations, innovations) / squares) + growth) / (2 * step);
      if (!hessian) continue;
      addMultiple(innovations, residuals, -1);
      multiplyBy(innovations, 1 / step);
      for (let j = 0; j <= i; j++) {
        const entry = count * (dot(innovations, nudged[j].innovations) / squares + (i === j ? DAMPING : 0));
        hessian[i * size + j] = entry;
        hessian[j * size + i] = entry;
      }
    }
  }
}
