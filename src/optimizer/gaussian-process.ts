// Ordinary Kriging for given hyperparameters (Jones, Schonlau and Welch, 1998): the fit, its likelihood, and predictions.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { dot, range } from '../core/numeric.js';
import { BLOCK, invert, solveBlock } from './triangular.js';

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

/** `additive` is the mean of a Gaussian kernel on each coordinate alone (Durrande, Ginsbourger and Roustant, 2012). */
export type KernelName = keyof typeof KERNELS | 'additive';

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
  readonly #kernel: (typeof KERNELS)['gaussian'] | undefined;
  readonly #weights: Float64Array;
  /** The rows of L, the Cholesky factor of the correlations R. */
  readonly #factor: Float64Array[] = [];
  /** The kernel's slope for each pair of points, row by row below the diagonal. For `additive`, its constant factor. */
  readonly #slopes: Float64Array;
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

    this.#slopes = new Float64Array(n * n);
    const { kernel } = hyperparameters;
    this.#kernel = kernel === 'additive' ? undefined : KERNELS[kernel];
    const correlations = new Matrix(n, n);
    for (let i = 0; i < n; i++) {
      correlations.set(i, i, 1 + hyperparameters.nugget);
      for (let k = 0; k < i; k++) {
        const distance = this.#distance(points[i], points[k]);
        const value = this.#kernel?.value(distance) ?? this.#additive(points[i], points[k]);
        this.#slopes[i * n + k] = this.#kernel?.slope(distance, value) ?? -0.5 / this.#weights.length;
        correlations.set(i, k, value);
        correlations.set(k, i, value);
      }
    }
    const cholesky = new CholeskyDecomposition(correlations);
    if (!cholesky.isPositiveDefinite()) return;
    const lower = cholesky.lowerTriangularMatrix;
    const packed = new Float64Array((n * (n + 1)) / 2);
    let logDeterminant = 0;
    for (let i = 0; i < n; i++) {
      const row = packed.subarray((i * (i + 1)) / 2, ((i + 1) * (i + 2)) / 2);
      for (let k = 0; k <= i; k++) row[k] = lower.get(i, k);
      this.#factor.push(row);
      logDeterminant += 2 * Math.log(row[i]);
    }
    // From here on these two are L⁻¹·1 and L⁻¹·(y - mean).
    solveBlock(this.#factor, [this.#ones, this.#residuals, new Float64Array(n), new Float64Array(n)]);
    this.#mean = dot(this.#ones, this.#residuals) / dot(this.#ones, this.#ones);
    for (let i = 0; i < n; i++) this.#residuals[i] -= this.#mean * this.#ones[i];
    this.#variance = Math.max(dot(this.#residuals, this.#residuals) / n, 1e-300);
    this.negativeLogLikelihood = (n * Math.log(this.#variance) + logDeterminant) / 2;
  }

  /** The mean and the standard deviation of the noiseless function at each point. */
  predict(targets: readonly (readonly number[])[]): { mean: Float64Array; std: Float64Array } {
    const { points } = this.#sample;
    const correlate = this.#kernel?.value;
    const [mean, std] = [new Float64Array(targets.length), new Float64Array(targets.length)];
    const block = range(BLOCK).map(() => new Float64Array(points.length));
    const precision = dot(this.#ones, this.#ones);
    for (let first = 0; first < targets.length; first += BLOCK) {
      const count = Math.min(BLOCK, targets.length - first);
      for (let b = 0; b < count; b++) {
        const [target, vector] = [targets[first + b], block[b]];
        for (let i = 0; i < points.length; i++)
          vector[i] = correlate
            ? correlate(this.#distance(target, points[i]))
            : this.#additive(target, points[i]);
      }
      solveBlock(this.#factor, block);
      for (let b = 0; b < count; b++) {
        const vector = block[b];
        const unexplained = 1 - dot(vector, vector) + (1 - dot(this.#ones, vector)) ** 2 / precision;
        mean[first + b] = this.#mean + dot(vector, this.#residuals);
        std[first + b] = Math.sqrt(this.#variance * Math.max(unexplained, 0));
      }
    }
    return { mean, std };
  }

  /**
   * The derivatives of the negative log likelihood by the log of each length scale, and last by that of the nugget.
   * Each is the sum over all pairs of (R⁻¹ - ααᵀ/σ²)·dR / 2, with α = R⁻¹(y - mean).
   */
  gradient(): Float64Array {
    const { points, isCategorical } = this.#sample;
    const n = points.length;
    const width = this.#weights.length;
    const { inverse, product: alpha } = invert(this.#factor, this.#residuals);
    const gradient = new Float64Array(width + 1);
    for (let i = 0; i < n; i++) {
      for (let k = 0; k <= i; k++) {
        const weight = inverse[i * n + k] - (alpha[i] * alpha[k]) / this.#variance;
        if (k === i) {
          gradient[width] += (weight * this.hyperparameters.nugget) / 2;
          continue;
        }
        const pull = -2 * weight * this.#slopes[i * n + k];
        for (let j = 0; j < width; j++) {
          const gap = points[i][j] - points[k][j];
          const term = this.#weights[j] * (isCategorical[j] ? Number(gap !== 0) : gap * gap);
          gradient[j] += this.#kernel ? pull * term : pull * term * Math.exp(-term / 2);
        }
      }
    }
    return gradient;
  }

  #additive(a: readonly number[], b: readonly number[]): number {
    const { isCategorical } = this.#sample;
    const weights = this.#weights;
    let total = 0;
    for (let j = 0; j < weights.length; j++) {
      const gap = a[j] - b[j];
      total += Math.exp((-weights[j] * (isCategorical[j] ? Number(gap !== 0) : gap * gap)) / 2);
    }
    return total / weights.length;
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
}
