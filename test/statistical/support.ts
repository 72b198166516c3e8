import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { readSet } from '../../bench/competitions.js';
import { average, normals, times } from '../support/helpers.js';
import { sharedPath } from '../support/shared.js';

/** One list of R's results, each with the values that it was fitted to. */
export function referenceCases(list) {
  const cases = JSON.parse(readFileSync(sharedPath('reference/statistical.json'), 'utf8'))[list];
  const names = [...new Set(cases.map(({ set }) => set))];
  const sets = Object.fromEntries(names.map((name) => [name, readSet(name)]));
  return cases.map((one) => ({ ...one, values: sets[one.set].find(({ id }) => id === one.id).train }));
}

export function relativeError(actual, expected) {
  expect(actual.length).toBe(expected.length);
  return Math.max(...Array.from(expected, (value, i) => Math.abs(actual[i] / value - 1)));
}

export const series = (count, value) => Float64Array.from(times(count, value));
export const stateAfter = (model, fit, values) => model.advance(fit, model.start(fit), values).state;
export const forecastAfter = (model, fit, values, steps) =>
  model.forecast(fit, stateAfter(model, fit, values), steps);

export const SEASON = [6, -2, 3, -7];

/** A line, a season of 4 and noise. */
export function quarterly(count, seed = 1) {
  const noise = normals(count, seed);
  return series(count, (t) => 100 + 0.5 * t + SEASON[t % 4] + noise[t]);
}

/** The mean and the variance of simulated paths agree with `forecast`, to within their sampling error. */
export function expectPathsMatchMoments(model, fit, state, steps, tolerance = 0.07) {
  const count = 10_000;
  const shocks = Float64Array.from(normals(count * steps));
  const paths = times(count, (i) => model.simulate(fit, state, shocks.subarray(i * steps, (i + 1) * steps)));
  const { mean, variance } = model.forecast(fit, state, steps);
  for (let h = 0; h < steps; h++) {
    const scores = paths.map((path) => (path[h] - mean[h]) / Math.sqrt(variance[h]));
    expect(Math.abs(average(scores)), `mean at ${h}`).toBeLessThan(4 / Math.sqrt(count));
    expect(Math.abs(average(scores.map((z) => z * z)) - 1), `variance at ${h}`).toBeLessThan(tolerance);
  }
}
