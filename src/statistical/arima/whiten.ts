// Three ways from a series to its standardised innovations, from which the Gaussian likelihood follows.
import type { Arma } from './arma.js';
import { KalmanFilter } from './kalman.js';
import { applyInto, degreeOf, extrapolate, type Polynomial } from './polynomial.js';

/**
 * Writes the innovations of each of `inputs`, divided by their standard deviations, to the start of each of `outputs`,
 * and returns the log determinant of the covariance. All inputs have their gaps in the same places.
 */
export type Whiten = (
  arma: Arma,
  inputs: readonly Float64Array[],
  outputs: readonly Float64Array[],
) => number;

const STEADY_TOLERANCE = 1e-12;
/** No innovation has a variance below 1. One that does shows that the roots are too near 1 for the arithmetic. */
const LEAST_VARIANCE = 0.999;

/**
 * Exact, for differences without gaps. The fast recursions of Morf, Sidhu and Kailath (1974) follow the change in the
 * state covariance, which has rank one, so a step costs in proportion to the order rather than its square.
 */
export function completeWhitener(length: number): Whiten {
  let gain = new Float64Array(0);
  let change = gain;
  let covariances = gain;
  return (arma, inputs, outputs) => {
    const order = Math.max(degreeOf(arma.ar), degreeOf(arma.ma));
    if (gain.length <= order) {
      gain = new Float64Array(order + 1);
      covariances = new Float64Array(order + 1);
      change = new Float64Array(length + order + 1);
    }
    arma.autocovariancesInto(covariances, order);
    change.fill(0);
    for (let lag = 1; lag <= order; lag++) {
      gain[lag - 1] = covariances[lag] - extrapolate(covariances, lag, arma.ar);
      const own = lag <= degreeOf(arma.ar) ? arma.ar.coefficients[lag] : 0;
      change[lag] = gain[lag - 1] - own * covariances[0];
    }
    for (let k = 0; k < inputs.length; k++) applyInto(outputs[k], arma.ar, inputs[k]);
    return removeMovingAverage(arma, covariances[0], gain, change, outputs, inputs.length, length);
  };
}

/** `gain` leaves out the autoregression, already applied. `change` is indexed by time, which saves shifting it. */
function removeMovingAverage(
  { ar, ma }: Arma,
  firstVariance: number,
  gain: Float64Array,
  change: Float64Array,
  outputs: readonly Float64Array[],
  count: number,
  length: number,
): number {
  const p = degreeOf(ar);
  const q = degreeOf(ma);
  const first = outputs[0];
  let variance = firstVariance;
  let logDeterminant = 0;
  let determinant = 1;
  let t = 0;
  for (; t < length && !(t >= p && variance < 1 + STEADY_TOLERANCE); t++) {
    const next = t + 1;
    const width = Math.min(Math.max(q, p - t), length - next);
    const precision = 1 / variance;
    const scale = Math.sqrt(precision);
    for (let k = 1; k < count; k++) {
      const output = outputs[k];
      const weight = output[t] * precision;
      output[t] *= scale;
      for (let i = 0; i < width; i++) output[next + i] -= gain[i] * weight;
    }
    const weight = first[t] * precision;
    const reflection = change[next] * precision;
    first[t] *= scale;
    for (let i = 0; i < width; i++) {
      const old = gain[i];
      const ahead = change[next + i + 1];
      first[next + i] -= old * weight;
      gain[i] = old - reflection * ahead;
      change[next + i + 1] = ahead - reflection * old;
    }
    determinant *= variance;
    if (determinant > 1e100) {
      logDeterminant += Math.log(determinant);
      determinant = 1;
    }
    variance *= 1 - reflection * reflection;
    if (!(variance > LEAST_VARIANCE)) return Infinity;
  }
  // From here on the gain is the moving average itself.
  const { coefficients, lags } = ma;
  for (let k = 0; k < count && lags.length > 0; k++) {
    const output = outputs[k];
    for (let u = t; u < length; u++) {
      const innovation = output[u];
      for (let j = 0; j < lags.length && u + lags[j] < length; j++)
        output[u + lags[j]] -= coefficients[lags[j]] * innovation;
    }
  }
  return logDeterminant + Math.log(determinant);
}

/** Exact, for values with gaps, not differenced. Values that go to start the differences give no innovation. */
export function kalmanWhitener(differencing: Polynomial): Whiten {
  return (arma, inputs, outputs) => {
    const filter = new KalmanFilter(arma, differencing);
    const means = inputs.map(() => new Float64Array(filter.size));
    let logDeterminant = 0;
    for (let t = 0, row = 0; t < inputs[0].length; t++) {
      const known = !Number.isNaN(inputs[0][t]);
      const variance = filter.variance();
      const counts = known && variance !== Infinity;
      const scale = 1 / Math.sqrt(variance);
      filter.step(known);
      for (let k = 0; k < inputs.length; k++) {
        const innovation = known ? inputs[k][t] - means[k][0] : 0;
        if (counts) outputs[k][row] = innovation * scale;
        filter.move(means[k], innovation);
      }
      if (!counts) continue;
      logDeterminant += Math.log(variance);
      row++;
    }
    return logDeterminant;
  };
}

/** The conditional sum of squares, for differences: all before the first are 0, and a missing one is its forecast. */
export function conditionalWhitener(length: number): Whiten {
  const filled = new Float64Array(length);
  const shocks = new Float64Array(length);
  return ({ ar, ma }, inputs, outputs) => {
    for (let k = 0; k < inputs.length; k++) {
      const input = inputs[k];
      const output = outputs[k];
      for (let t = 0, row = 0; t < length; t++) {
        const forecast = extrapolate(filled, t, ar) - extrapolate(shocks, t, ma);
        const known = !Number.isNaN(input[t]);
        filled[t] = known ? input[t] : forecast;
        shocks[t] = filled[t] - forecast;
        if (known) output[row++] = shocks[t];
      }
    }
    return 0;
  };
}
