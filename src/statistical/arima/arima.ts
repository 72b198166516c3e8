import { LagcastError } from '../../core/errors.js';
import { firstKnownValue } from '../known-values.js';
import type { Moments, Regressors, StateModel } from '../state-model.js';
import { Arma } from './arma.js';
import { KalmanFilter } from './kalman.js';
import { describe, regressionLevel } from './model.js';
import { differencing } from './polynomial.js';
import type { ArimaFit, ArimaState } from './types.js';

export { fitArima } from './fit.js';
export type { ArimaFit, ArimaFitOptions, ArimaState, Order } from './types.js';

/**
 * Regression with seasonal ARIMA errors. Where the differences need a value that has not been seen, as at the start
 * or at a point of the season that is always missing, the error takes a step of a random walk instead. A past time that
 * lacks a regressor is a gap, and has no one-step forecast.
 */
export const arima: StateModel<ArimaFit, ArimaState> = {
  describe,
  start,
  restart,
  advance,
  forecast,
  simulate,
};

function start(fit: ArimaFit): ArimaState {
  return initialState(fit, 0, fit.firstError);
}

function restart(fit: ArimaFit, values: Float64Array, offset: number, regressors?: Regressors): ArimaState {
  const explained = regressionLevel(fit, offset, values.length, regressors);
  const first = firstKnownValue(values.map((value, t) => value - explained[t]));
  return initialState(fit, offset, first < 0 ? fit.firstError : values[first] - explained[first]);
}

function advance(
  fit: ArimaFit,
  state: ArimaState,
  values: Float64Array,
  regressors?: Regressors,
): { state: ArimaState; fitted: Float64Array } {
  const filter = filterOf(fit, state);
  const fitted = regressionLevel(fit, state.position, values.length, regressors);
  const mean = state.mean.slice();
  let { lastError } = state;
  for (let t = 0; t < values.length; t++) {
    const error = values[t] - fitted[t];
    const known = !Number.isNaN(error);
    const expected = filter.variance() === Infinity ? lastError : mean[0];
    filter.step(known);
    filter.move(mean, known ? error - mean[0] : 0);
    fitted[t] += expected;
    lastError = known ? error : expected;
  }
  return {
    state: { position: state.position + values.length, mean, ...filter.uncertainty(), lastError },
    fitted,
  };
}

function forecast(fit: ArimaFit, state: ArimaState, steps: number, regressors?: Regressors): Moments {
  const filter = filterOf(fit, state);
  const moments = { mean: futureBaseline(fit, state, steps, regressors), variance: new Float64Array(steps) };
  const mean = state.mean.slice();
  for (let t = 0, error = state.lastError, variance = 0; t < steps; t++) {
    const isOpen = filter.variance() === Infinity;
    if (!isOpen) error = mean[0];
    variance = isOpen ? variance + fit.changeVariance : fit.sigma2 * filter.variance();
    moments.mean[t] += error;
    moments.variance[t] = variance;
    filter.step(false);
    filter.move(mean, 0);
  }
  return moments;
}

/** Each value is drawn given those before it, so paths carry the uncertainty of the state as well as the shocks. */
function simulate(
  fit: ArimaFit,
  state: ArimaState,
  shocks: Float64Array,
  regressors?: Regressors,
): Float64Array {
  const { filter, steps } = pathAhead(fit, state, shocks.length);
  const path = futureBaseline(fit, state, shocks.length, regressors);
  const mean = state.mean.slice();
  for (let t = 0, error = state.lastError; t < shocks.length; t++) {
    const { isOpen, deviation, gain } = steps[t];
    const innovation = deviation * shocks[t];
    error = (isOpen ? error : mean[0]) + innovation;
    path[t] += error;
    filter.move(mean, innovation, gain);
  }
  return path;
}

function futureBaseline(
  fit: ArimaFit,
  state: ArimaState,
  steps: number,
  regressors?: Regressors,
): Float64Array {
  const values = regressionLevel(fit, state.position, steps, regressors);
  const missing = values.findIndex((value) => !Number.isFinite(value));
  if (missing < 0) return values;
  throw new LagcastError(
    'MISSING_EXOG',
    `A regressor is missing or infinite at step ${missing + 1} of the forecast. Give each a value for every step.`,
  );
}

interface Future {
  readonly fit: ArimaFit;
  readonly filter: KalmanFilter;
  readonly steps: { isOpen: boolean; deviation: number; gain: Float64Array }[];
}

/** The gains are the same on every path from a state, and are most of the cost of one. */
const futures = new WeakMap<ArimaState, Future>();

function pathAhead(fit: ArimaFit, state: ArimaState, length: number): Future {
  let future = futures.get(state);
  if (future?.fit !== fit) {
    future = { fit, filter: filterOf(fit, state), steps: [] };
    futures.set(state, future);
  }
  const { filter, steps } = future;
  while (steps.length < length) {
    const isOpen = filter.variance() === Infinity;
    const deviation = Math.sqrt(isOpen ? fit.changeVariance : fit.sigma2 * filter.variance());
    filter.step(!isOpen);
    steps.push({ isOpen, deviation, gain: filter.gain.slice() });
  }
  return future;
}

function initialState(fit: ArimaFit, position: number, lastError: number): ArimaState {
  const filter = filterOf(fit);
  const uncertainty = filter.uncertainty();
  // After differencing any level will do, and one near the values keeps a large offset out of the innovations.
  const mean = new Float64Array(filter.size).fill(uncertainty.diffuse.length > 0 ? lastError : 0);
  return { position, mean, ...uncertainty, lastError };
}

function filterOf(fit: ArimaFit, state?: ArimaState): KalmanFilter {
  return new KalmanFilter(
    Arma.of(fit),
    differencing(fit.order[1], fit.seasonalOrder[1], fit.seasonLength),
    state,
  );
}
