// The distribution of forecasts, after chapter 6 of Hyndman, Koehler, Ord and Snyder (2008).
import { range } from '../../core/numeric.js';
import type { Moments } from '../state-model.js';
import type { EtsEstimate, EtsState } from './model.js';
import { dampedSum } from './recursion.js';

/** Missing values at the end count as steps already taken, so they widen the forecast. */
export function forecastMoments(fit: EtsEstimate, state: EtsState, steps: number): Moments {
  const { mean, variance } = fromLastKnown(fit, state, state.gap + steps);
  return {
    mean: mean.slice(state.gap),
    // Relative errors compound, and far enough ahead they overflow.
    variance: variance.slice(state.gap).map((value) => (value < Infinity ? value : Number.MAX_VALUE)),
  };
}

function fromLastKnown(fit: EtsEstimate, state: EtsState, steps: number): Moments {
  if (fit.error === 'M' && fit.season === 'M') return productMoments(fit, state, steps);
  const { gamma, phi, sigma2, seasonLength } = fit;
  const mean = new Float64Array(steps);
  const variance = new Float64Array(steps);
  const all = new ErrorHistory(fit, 1);
  const byPhase = range(seasonLength).map(() => new ErrorHistory(fit, seasonLength));
  const inverseSquares = new Float64Array(seasonLength);
  for (let h = 0; h < steps; h++) {
    const phase = h % seasonLength;
    const base = state.level + dampedSum(phi, h + 1) * state.slope;
    const index = state.seasonal[phase];
    const own = byPhase[phase];
    if (fit.season === 'M') {
      // Additive errors with a multiplicative season have no exact formula. This one is right to first order.
      mean[h] = base * index;
      const bySeason = gamma * base * (2 * own.effects + gamma * base * inverseSquares[phase]);
      variance[h] = sigma2 * (1 + index * index * all.squaredEffects + Math.max(0, bySeason));
      const inverse = base > 0 ? 1 / base : 0;
      all.add(1 / (index * index));
      own.add(inverse);
      inverseSquares[phase] += inverse * inverse;
      continue;
    }
    // Classes 1 and 2: σ²(θₕ + Σ cⱼ² θₕ₋ⱼ), where θ is 1, or for relative errors the mean square of the one-step forecast.
    mean[h] = base + index;
    const carried = all.squaredEffects + gamma * (2 * own.effects + gamma * own.weights);
    const theta = fit.error === 'A' ? 1 : mean[h] ** 2 + sigma2 * carried;
    variance[h] = sigma2 * (theta + carried);
    all.add(theta);
    own.add(theta);
  }
  return { mean, variance };
}

/**
 * Weighted sums over earlier errors, `stride` steps apart, of what each adds to the trend j steps later: α + βΦⱼ, where
 * Φⱼ = φ + ... + φʲ. They are kept as running sums, so that a long gap or horizon takes linear time.
 */
class ErrorHistory {
  weights = 0;
  private damped = 0;
  private dampedSquares = 0;
  private readonly fit: EtsEstimate;
  private readonly gain: number;
  private readonly decay: number;

  constructor(fit: EtsEstimate, stride: number) {
    this.fit = fit;
    this.gain = dampedSum(fit.phi, stride);
    this.decay = fit.phi ** stride;
  }

  /** Takes in an error, and moves on by a stride, which turns each Φ into `gain + decay · Φ`. */
  add(weight: number): void {
    const { gain, decay } = this;
    this.weights += weight;
    this.dampedSquares =
      gain * (gain * this.weights + 2 * decay * this.damped) + decay ** 2 * this.dampedSquares;
    this.damped = gain * this.weights + decay * this.damped;
  }

  get effects(): number {
    return this.fit.alpha * this.weights + this.fit.beta * this.damped;
  }

  get squaredEffects(): number {
    const { alpha, beta } = this.fit;
    return alpha * (alpha * this.weights + 2 * beta * this.damped) + beta ** 2 * this.dampedSquares;
  }
}

/**
 * Class 3, one point of the season at a time. Let z be the level and the slope times that point's seasonal state. A step
 * takes z to (F + εG)(1 + εγ)z, where γ counts only at that point, so z's mean and covariance follow exactly.
 */
function productMoments(fit: EtsEstimate, state: EtsState, steps: number): Moments {
  const { alpha, beta, phi, sigma2, seasonLength } = fit;
  const mean = new Float64Array(steps);
  const variance = new Float64Array(steps);
  for (let phase = 0; phase < Math.min(steps, seasonLength); phase++) {
    let level = state.level * state.seasonal[phase];
    let slope = state.slope * state.seasonal[phase];
    let levelVariance = 0;
    let covariance = 0;
    let slopeVariance = 0;
    for (let h = 0; h < steps; h++) {
      // Fz is (q, d), and Gz is (αq, βq).
      const d = phi * slope;
      const q = level + d;
      const dd = phi * phi * slopeVariance;
      const qd = phi * covariance + dd;
      const qq = levelVariance + phi * covariance + qd;
      const rawQq = qq + q * q;
      const rawQd = qd + q * d;
      const own = h % seasonLength === phase;
      if (own) {
        mean[h] = q;
        variance[h] = qq + sigma2 * rawQq;
      }
      // The new z is (F + σ²γG)z + ε(G + γF)z + (ε² - σ²)γGz, and these three terms are uncorrelated.
      const gamma = own ? fit.gamma : 0;
      const toLevel = 1 + sigma2 * gamma * alpha;
      const toSlope = sigma2 * gamma * beta;
      const quartic = 2 * (sigma2 * gamma) ** 2 * rawQq;
      level = toLevel * q;
      slope = toSlope * q + d;
      levelVariance = toLevel ** 2 * qq + sigma2 * (alpha + gamma) ** 2 * rawQq + quartic * alpha ** 2;
      covariance =
        toLevel * (toSlope * qq + qd) +
        sigma2 * (alpha + gamma) * (beta * rawQq + gamma * rawQd) +
        quartic * alpha * beta;
      slopeVariance =
        toSlope * (toSlope * qq + 2 * qd) +
        dd +
        sigma2 * (beta ** 2 * rawQq + 2 * beta * gamma * rawQd + gamma ** 2 * (dd + d * d)) +
        quartic * beta ** 2;
    }
  }
  return { mean, variance };
}
