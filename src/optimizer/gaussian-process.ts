// Ordinary Kriging for given hyperparameters (Jones, Schonlau and Welch, 1998): the fit, its likelihood, and predictions.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { dot, range } from '../core/numeric.js';

/** A correlation, and its derivative, as functions of the squared scaled distance. */
export const KERNELS = {
  gaussian: {
    value: (s: number): number => Math.exp(-s / 2),
    slope: (_s: number, value: number): number => -value / 2,
  },
  matern: {
    value(s: number): number {
      const r = Math.sqrt(5 * s);
      return (1 + r + (r * r) / 3) * Math.exp(-r);
    },
    slope(s: number, value: number): number {
      const r = Math.sqrt(5 * s);
      return (-5 / 6) * (1 + r) * (value / (1 + r + (r * r) / 3));
    },
  },
};

export type KernelName = keyof typeof KERNELS;

export interface Hyperparameters {
  readonly kernel: KernelName;
  /** One for each coordinate. */
  readonly lengthScales: readonly number[];
  /** The variance of the noise, as a share of the process's. */
  readonly nugget: number;
}

export interface Sample {
  readonly points: readonly (readonly number[])[];
  readonly values: Float64Array;
  readonly isCategorical: readonly boolean[];
}

export class GaussianProcess {
  readonly hyperparameters: Hyperparameters;
  /** Less the constants. Infinity if the correlations were too close to singular to factor. */
  readonly negativeLogLikelihood: number = Infinity;
  readonly #sample: Sample;
  readonly #weights: Float64Array;
  /** The rows of L, the Cholesky factor of the correlations R. */
  readonly #factor: Float64Array[] = [];
  readonly #ones: Float64Array;
  readonly #residuals: Float64Array;
  readonly #mean: number = 0;
  readonly #variance: number = 0;

  constructor(sample: Sample, hyperparameters: Hyperparameters) {
    const { points, values } = sample;
    const n = points.length;
    this.hyperparameters = hyperparameters;
    this.#sample = sample;
    this.#weights = Float64Array.from(hyperparameters.lengthScales, (length) => 1 / length ** 2);
    this.#ones = new Float64Array(n).fill(1);
    this.#residuals = values.slice();

    const { value: correlate } = KERNELS[hyperparameters.kernel];
    const correlations = new Matrix(n, n);
    for (let i = 0; i < n; i++) {
      correlations.set(i, i, 1 + hyperparameters.nugget);
      for (let k = 0; k < i; k++) {
        const value = correlate(this.#distance(points[i], points[k]));
        correlations.set(i, k, value);
        correlations.set(k, i, value);
      }
    }
    const cholesky = new CholeskyDecomposition(correlations);
    if (!cholesky.isPositiveDefinite()) return;
    const lower = cholesky.lowerTriangularMatrix;
    let logDeterminant = 0;
    for (let i = 0; i < n; i++) {
      const row = new Float64Array(i + 1);
      for (let k = 0; k <= i; k++) row[k] = lower.get(i, k);
      this.#factor.push(row);
      logDeterminant += 2 * Math.log(row[i]);
    }
    // From here on these two are L⁻¹·1 and L⁻¹·(y - mean).
    this.#solve(this.#ones);
    this.#solve(this.#residuals);
    this.#mean = dot(this.#ones, this.#residuals) / dot(this.#ones, this.#ones);
    for (let i = 0; i < n; i++) this.#residuals[i] -= this.#mean * this.#ones[i];
    this.#variance = Math.max(dot(this.#residuals, this.#residuals) / n, 1e-300);
    this.negativeLogLikelihood = (n * Math.log(this.#variance) + logDeterminant) / 2;
  }

  /** The mean and the standard deviation of the noiseless function at a point. */
  predict(point: readonly number[], scratch: Float64Array): [number, number] {
    const { points } = this.#sample;
    const { value: correlate } = KERNELS[this.hyperparameters.kernel];
    for (let i = 0; i < points.length; i++) scratch[i] = correlate(this.#distance(point, points[i]));
    this.#solve(scratch);
    const unexplained =
      1 - dot(scratch, scratch) + (1 - dot(this.#ones, scratch)) ** 2 / dot(this.#ones, this.#ones);
    return [this.#mean + dot(scratch, this.#residuals), Math.sqrt(this.#variance * Math.max(unexplained, 0))];
  }

  /**
   * The derivatives of the negative log likelihood by the log of each length scale, and last by that of the nugget.
   * Each is the sum over all pairs of (R⁻¹ - ααᵀ/σ²)·dR / 2, with α = R⁻¹(y - mean).
   */
  gradient(): Float64Array {
    const { points, isCategorical } = this.#sample;
    const { value: correlate, slope } = KERNELS[this.hyperparameters.kernel];
    const n = points.length;
    const width = this.#weights.length;
    // The columns of L⁻¹. Two of them multiply to an entry of R⁻¹.
    const columns = range(n).map((i) => {
      const column = new Float64Array(n);
      column[i] = 1;
      this.#solve(column, i);
      return column;
    });
    const alpha = columns.map((column) => dot(column, this.#residuals));
    const gradient = new Float64Array(width + 1);
    for (let i = 0; i < n; i++) {
      const a = columns[i];
      for (let k = 0; k <= i; k++) {
        const b = columns[k];
        let weight = (-alpha[i] * alpha[k]) / this.#variance;
        for (let m = i; m < n; m++) weight += a[m] * b[m];
        if (k === i) {
          gradient[width] += (weight * this.hyperparameters.nugget) / 2;
          continue;
        }
        const distance = this.#distance(points[i], points[k]);
        const pull = -2 * weight * slope(distance, correlate(distance));
        for (let j = 0; j < width; j++) {
          const gap = points[i][j] - points[k][j];
          gradient[j] += pull * this.#weights[j] * (isCategorical[j] ? Number(gap !== 0) : gap * gap);
        }
      }
    }
    return gradient;
  }

  #distance(a: readonly number[], b: readonly number[]): number {
    const { isCategorical } = this.#sample;
    const weights = this.#weights;
    let total = 0;
    for (let j = 0; j < weights.length; j++) {
      const gap = a[j] - b[j];
      total += weights[j] * (isCategorical[j] ? Number(gap !== 0) : gap * gap);
    }
    return total;
  }

  /** Replaces `vector`, which is 0 before `from`, with L⁻¹ times it. */
  #solve(vector: Float64Array, from = 0): void {
    const factor = this.#factor;
    for (let i = from; i < factor.length; i++) {
      const row = factor[i];
      let value = vector[i];
      for (let k = from; k < i; k++) value -= row[k] * vector[k];
      vector[i] = value / row[i];
    }
  }
}
