import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { normalQuantile } from '../../src/core/normal.js';
import { seededRandom } from '../../src/core/random.js';
import { ets, fitEts, isEtsCode } from '../../src/statistical/ets/ets.js';
import { Likelihood } from '../../src/statistical/ets/likelihood.js';
import { isStable } from '../../src/statistical/ets/stability.js';
import { expectClose, expectError, normals, times } from '../support/helpers.js';
import { describeShared } from '../support/shared.js';
import {
  expectPathsMatchMoments,
  forecastAfter,
  quarterly,
  referenceCases,
  relativeError,
  SEASON,
  series,
  stateAfter,
} from './support.js';

const CODES = ['A', 'M'].flatMap((error) =>
  ['N', 'A', 'Ad'].flatMap((trend) => ['N', 'A', 'M'].map((season) => error + trend + season)),
);

function modelOf(code, parameters, { level, slope, seasonal }) {
  const [error, trend, season] = [code[0], code.slice(1, -1), code.at(-1)];
  const initial = {
    level,
    slope: trend === 'N' ? 0 : slope,
    seasonal: Float64Array.from(season === 'N' ? [0] : seasonal),
    gap: 0,
    started: true,
  };
  return {
    ...parameters,
    error,
    trend,
    season,
    seasonLength: initial.seasonal.length,
    beta: trend === 'N' ? 0 : parameters.beta,
    gamma: season === 'N' ? 0 : parameters.gamma,
    phi: trend === 'Ad' ? parameters.phi : 1,
    initial,
  };
}

describeShared("ETS beside R's forecast package", () => {
  const codeOf = ({ autoEts }) => autoEts.model.slice(4, -1).replaceAll(',', '');
  /** R numbers the seasonal states backwards in time. */
  function modelOfR(one) {
    const { parameters, initialState } = one.autoEts;
    const seasonal = times(one.season, (k) => initialState[`s${one.season - k}`]);
    return modelOf(codeOf(one), parameters, { level: initialState.l, slope: initialState.b, seasonal });
  }

  test("R's parameters and initial state give its forecasts and its intervals", () => {
    for (const one of referenceCases('cases')) {
      const { values, horizon, autoEts, id } = one;
      const model = modelOfR(one);
      const { fitted, state } = ets.advance(model, model.initial, values);
      const squares = values.reduce(
        (total, value, t) => total + ((value - fitted[t]) / (model.error === 'M' ? fitted[t] : 1)) ** 2,
        0,
      );
      const sigma2 = squares / (values.length - Object.keys(autoEts.parameters).length);
      // R 8.20 forecasts ETS(M,Ad,M) without damping the slope at the first step, though it does so in fitting, and so
      // differs by up to 6e-4 in two cases. Undoing that one damping gives its forecasts.
      const isUndamped = codeOf(one) === 'MAdM';
      const from = isUndamped ? { ...state, slope: state.slope / model.phi } : state;
      const { mean, variance } = ets.forecast({ ...model, sigma2 }, from, horizon);
      expect(relativeError(mean, autoEts.forecast), id).toBeLessThan(1e-6);
      // For ETS(A,N,A), R's variance adds gamma a step early. The tests of paths below check both models' variances.
      if (isUndamped || codeOf(one) === 'ANA') continue;
      const upper = mean.map((value, h) => value + normalQuantile(0.9) * Math.sqrt(variance[h]));
      expect(relativeError(upper, autoEts.hi80), id).toBeLessThan(1e-6);
    }
  });

  test("fitting R's model reaches its likelihood in all 40 cases, and the AICc has the same penalty", () => {
    const cases = referenceCases('cases');
    expect(cases).toHaveLength(40);
    for (const one of cases) {
      const fit = fitEts(one.values, { seasonLength: one.season, model: codeOf(one) });
      const { logLikelihood, aicc, model } = one.autoEts;
      expect(ets.describe(fit)).toBe(model);
      expect(fit.logLikelihood, one.id).toBeGreaterThan(logLikelihood - 0.1);
      expect(fit.aicc + 2 * fit.logLikelihood).toBeCloseTo(aicc + 2 * logLikelihood, 6);
    }
  });
});

describe.each(CODES)('ETS %s', (code) => {
  const seasonal = code.endsWith('M') ? [1.2, 0.9, 1.1, 0.8] : SEASON;
  const parameters = { alpha: 0.4, beta: 0.1, gamma: 0.3, phi: 0.9, sigma2: code[0] === 'M' ? 0.003 : 4 };
  const model = modelOf(code, parameters, { level: 100, slope: 1, seasonal });
  const values = quarterly(40).fill(NaN, 11, 14);

  test('the gradient is that of finite differences', () => {
    const likelihood = new Likelihood(values, 37, 0);
    likelihood.use(model, model.initial.seasonal);
    const point = Float64Array.of(0.4, 0.2, 0.3, 0.9, 100, 1, ...(model.season === 'N' ? [] : seasonal));
    const gradient = new Float64Array(point.length);
    likelihood.evaluate(point, gradient);
    // The seasonal states move only in directions that keep their sum.
    const direction = (k) => (i) => (i === k ? 1 : 0) - (k >= 6 && i >= 6 ? 1 / 4 : 0);
    const at = (k, step) => likelihood.forward(point.map((value, i) => value + step * direction(k)(i)));
    expectClose(
      gradient,
      times(point.length, (k) => (at(k, 1e-6) - at(k, -1e-6)) / 2e-6),
      1e-5,
    );
  });

  test('the likelihood is that of the one-step forecasts', () => {
    const late = Float64Array.of(NaN, NaN, NaN, ...values);
    const fit = fitEts(late, { seasonLength: 4, model: code });
    const { fitted } = ets.advance(fit, fit.initial, late);
    let [squares, logs] = [0, 0];
    for (const [t, value] of late.entries()) {
      if (Number.isNaN(value)) continue;
      const scale = fit.error === 'M' ? fitted[t] : 1;
      squares += ((value - fitted[t]) / scale) ** 2;
      logs += Math.log(scale);
    }
    expect(fit.logLikelihood).toBeCloseTo((-37 / 2) * Math.log(squares) - logs, 8);
  });

  test('paths have the mean and the variance of the forecast', () => {
    expectPathsMatchMoments(ets, model, model.initial, 10);
  });
});

test('missing values at the end count as steps taken', () => {
  const values = quarterly(40);
  const fit = fitEts(values, { seasonLength: 4, model: 'MAdM' });
  const state = ets.advance(fit, fit.final, Float64Array.of(NaN, NaN, NaN)).state;
  const [whole, rest] = [ets.forecast(fit, fit.final, 8), ets.forecast(fit, state, 5)];
  expectClose(rest.mean, whole.mean.subarray(3));
  expectClose(rest.variance, whole.variance.subarray(3));
  expectPathsMatchMoments(ets, fit, state, 5);
});

test('stability is that of the eigenvalues of the discount matrix', () => {
  const random = seededRandom('stability');
  const verdicts = times(150, () => {
    const [alpha, phi, seasonLength] = [random(), 0.9 + 0.1 * random(), 12];
    const [beta, gamma] = [alpha * random(), (1 - alpha) * random()];
    const size = 2 + seasonLength;
    const transition = Matrix.zeros(size, size)
      .set(0, 0, 1)
      .set(0, 1, phi)
      .set(1, 1, phi)
      .set(2, size - 1, 1);
    for (let k = 3; k < size; k++) transition.set(k, k - 1, 1);
    const zeros = times(seasonLength - 1, () => 0);
    const update = Matrix.columnVector([alpha, beta, gamma, ...zeros]).mmul(
      Matrix.rowVector([1, phi, ...zeros, 1]),
    );
    const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(transition.sub(update));
    const stable = realEigenvalues.every((real, k) => Math.hypot(real, imaginaryEigenvalues[k]) < 1 + 1e-6);
    expect(isStable({ alpha, beta, gamma, phi, seasonLength })).toBe(stable);
    return stable;
  });
  expect(new Set(verdicts).size).toBe(2);
});

describe('the search', () => {
  test('continues an exact line and season', () => {
    const exact = (t) => 10 + 2 * t + SEASON[t % 4];
    const values = series(24, exact);
    const fit = fitEts(values, { seasonLength: 4 });
    expect(ets.describe(fit)).toBe('ETS(A,A,A)');
    expectClose(
      forecastAfter(ets, fit, values, 6).mean,
      times(6, (h) => exact(24 + h)),
      1e-4,
    );
  });

  test('recovers the parameters of a long series, with the slope penalty outweighed', () => {
    const parameters = { alpha: 0.5, beta: 0.2, gamma: 0.2, sigma2: 1 };
    const model = modelOf('AAA', parameters, { level: 0, slope: 0, seasonal: SEASON });
    const values = ets.simulate(model, model.initial, Float64Array.from(normals(3000)));
    const fit = fitEts(values, { seasonLength: 4 });
    expectClose([fit.alpha, fit.beta, fit.gamma, fit.sigma2], Object.values(parameters), 0.05);
  });

  test('takes a multiplicative season only where it may', () => {
    const noise = normals(60);
    const values = series(60, (t) => (20 + 3 * t) * (1 + SEASON[t % 4] / 20) * (1 + 0.01 * noise[t]));
    const letters = (fit) => fit.error + fit.season;
    expect(letters(fitEts(values, { seasonLength: 4 }))).toBe('MM');
    expect(letters(fitEts(values, { seasonLength: 4, additiveOnly: true }))).toBe('AA');
    expect(letters(fitEts(values.with(0, 0), { seasonLength: 4 }))).toBe('AA');
  });

  test('says where it fell back', () => {
    const notes = (values, model) => fitEts(Float64Array.from(values), { seasonLength: 12, model }).notes;
    expect(notes(quarterly(40))).toEqual([]);
    expect(notes([5])).toEqual([expect.stringMatching(/only one value/)]);
    expect(notes([5, 5, 5])).toEqual([expect.stringMatching(/all the values are the same/)]);
    expect(notes([1, 3, 2])).toEqual([expect.stringMatching(/3 values are too few/)]);
    expect(notes([1, 3, 2], 'ZZN')).toEqual([expect.stringMatching(/3 values are too few/)]);
    expect(notes(quarterly(20))).toEqual([
      'The season of 12 is left out: it needs 24 values, and there are 20.',
    ]);
  });

  test('refuses a named model that cannot be fitted', () => {
    const fit = (values, options) => () => fitEts(Float64Array.from(values), { seasonLength: 4, ...options });
    const values = quarterly(20);
    expectError(fit(values.with(3, 0), { model: 'MNN' }), 'INVALID_VALUE', /above zero, and the least is 0/);
    expectError(fit([1, 3, 2], { model: 'AAA' }), 'TOO_SHORT', /needs 11 values, and there are 3/);
    expectError(fit([2, 2, 2], { model: 'AAN' }), 'INVALID_VALUE', /all the values are the same/);
    expectError(fit(values, { model: 'ANA', seasonLength: 1 }), 'INVALID_OPTION', /season length is 1/);
    expectError(fit(values, { model: 'MNN', additiveOnly: true }), 'INVALID_OPTION', /only additive/);
    expectError(fit(values, { model: 'AMN' }), 'INVALID_OPTION', /is not an ETS model/);
  });
});

test('a multiplicative season survives a run of zeros after training', () => {
  const values = quarterly(40);
  const model = { ...fitEts(values, { seasonLength: 4, model: 'MNM' }), alpha: 0.9, gamma: 0.1 };
  const state = stateAfter(
    ets,
    model,
    Float64Array.of(...values, ...times(40, () => 0), ...values, ...values),
  );
  expect(relativeError(ets.forecast(model, state, 4).mean, values.subarray(36))).toBeLessThan(0.25);
});

test('isEtsCode', () => {
  expect([...CODES, 'ZZZ', 'ZAdN'].every(isEtsCode)).toBe(true);
  expect(['', 'AA', 'AMN', 'aan', 'AANN', 3, undefined].some(isEtsCode)).toBe(false);
});
