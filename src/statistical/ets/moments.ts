// The distribution of forecasts, after chapter 6 of Hyndman, Koehler, Ord and Snyder (2008).
import { tabulate } from '../../core/numeric.js';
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
  const { alpha, beta, gamma, phi, sigma2, seasonLength } = fit;
  const base = tabulate(steps, (h) => state.level + dampedSum(phi, h + 1) * state.slope);
  const index = tabulate(steps, (h) => state.seasonal[h % seasonLength]);
  // What an error adds to the level and the slope, and to the season, of the forecast j steps later.
  const byTrend = tabulate(steps, (j) => alpha + beta * dampedSum(phi, j));
  const bySeason = tabulate(steps, (j) => (j % seasonLength === 0 ? gamma : 0));
  const mean = base.map((value, h) => (fit.season === 'M' ? value * index[h] : value + index[h]));
  const variance = new Float64Array(steps);

  if (fit.season === 'M') {
    // Additive errors with a multiplicative season have no exact formula. This one is right to first order.
    for (let h = 0; h < steps; h++) {
      let total = 1;
      for (let j = 1; j <= h; j++) {
        const growth = base[h - j] > 0 ? base[h] / base[h - j] : 0;
        total += ((byTrend[j] * index[h]) / index[h - j] + bySeason[j] * growth) ** 2;
      }
      variance[h] = sigma2 * total;
    }
    return { mean, variance };
  }
  const squares = byTrend.map((share, j) => (share + bySeason[j]) ** 2);
  if (fit.error === 'A') {
    // Class 1: σ²(1 + Σ cⱼ²).
    for (let h = 0; h < steps; h++) variance[h] = h === 0 ? sigma2 : variance[h - 1] + sigma2 * squares[h];
    return { mean, variance };
  }
  // Class 2: (1 + σ²)θₕ - μₕ² with θₕ = μₕ² + σ² Σ cⱼ² θₕ₋ⱼ, arranged so that nothing cancels.
  const theta = new Float64Array(steps);
  for (let h = 0; h < steps; h++) {
    let total = 0;
    for (let j = 1; j <= h; j++) total += squares[j] * theta[h - j];
    theta[h] = mean[h] ** 2 + sigma2 * total;
    variance[h] = sigma2 * (theta[h] + total);
  }
  return { mean, variance };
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
