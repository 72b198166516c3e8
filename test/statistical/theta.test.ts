import { expect, test } from 'vitest';
import { fitEts } from '../../src/statistical/ets/ets.js';
import { fitTheta, theta } from '../../src/statistical/theta.js';
import { average, expectClose, normals, times } from '../support/helpers.js';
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

describeShared("Theta beside R's thetaf", () => {
  test('the standard method agrees within 1e-3', () => {
    const exceptions = referenceCases('cases').filter(({ values, season, horizon, theta: { forecast } }) => {
      const fit = fitTheta(values, { seasonLength: season, variant: 'standard' });
      return !(relativeError(forecastAfter(theta, fit, values, horizon).mean, forecast) < 1e-3);
    });
    // In two cases R's `ses` stops at these log-likelihoods, short of the highest, so its alpha or level is another.
    const reachedByR = { N0352: -227.4518, N0704: -290.0157 };
    expect(exceptions.map(({ id }) => id)).toEqual(Object.keys(reachedByR));
    for (const { id, values } of exceptions)
      expect(fitEts(values, { seasonLength: 1, model: 'ANN' }).logLikelihood).toBeGreaterThan(
        reachedByR[id] + 0.1,
      );
  });
});

/** The one-step forecasts of the dynamic model of Fiorucci et al. (2016), with each line fitted afresh to the rise from the first value. */
function dynamicByFormula(values, { alpha, trendWeight, level }) {
  return times(values.length, (t) => {
    const past = values.subarray(0, t).map((value) => value - values[0]);
    const centred = times(t, (i) => i - (t - 1) / 2);
    const slope =
      t > 1 ? average(centred.map((x, i) => x * past[i])) / average(centred.map((x) => x * x)) : 0;
    const intercept = t > 0 ? average(past) - ((t + 1) / 2) * slope : 0;
    const drift = (1 - alpha) ** t * intercept + ((1 - (1 - alpha) ** (t + 1)) / alpha) * slope;
    const forecast = level + trendWeight * drift;
    level += alpha * (values[t] - level);
    return forecast;
  });
}

test('the dynamic variant follows its formula, and no nearby parameters fit better', () => {
  const noise = normals(50);
  const values = series(50, (t) => 20 + 0.3 * t + 3 * Math.sin(t / 5) + noise[t]);
  const fit = fitTheta(values, { seasonLength: 1, variant: 'dynamic' });
  const found = { alpha: fit.alpha, trendWeight: fit.trendWeight, level: fit.initial.level };
  expectClose(theta.advance(fit, fit.initial, values).fitted, dynamicByFormula(values, found));
  const loss = (parameters) =>
    average(dynamicByFormula(values, parameters).map((f, t) => (f - values[t]) ** 2));
  for (const name of Object.keys(found))
    for (const step of [-0.02, 0.02]) {
      const moved = { ...found, [name]: found[name] + step };
      if (moved.trendWeight <= 1) expect(loss(moved)).toBeGreaterThan(loss(found));
    }
});

test('the standard method follows half the slope of a line', () => {
  const values = series(30, (t) => 5 + 2 * t);
  const fit = fitTheta(values, { seasonLength: 1, variant: 'standard' });
  expectClose(forecastAfter(theta, fit, values, 3).mean, [64, 65, 66], 1e-3);
});

test('auto takes the variant with the smaller errors', () => {
  for (let seed = 0; seed < 5; seed++) {
    const variance = (variant) => fitTheta(quarterly(30, seed), { seasonLength: 4, variant }).sigma2;
    expect(variance('auto')).toBe(Math.min(variance('standard'), variance('dynamic')));
  }
});

test('the season is tested for, and additive unless all values are above zero', () => {
  const fitTo = (value, count = 40) =>
    fitTheta(series(count, value), { seasonLength: 4, variant: 'standard' });
  const noise = normals(40);
  expect(theta.describe(fitTo((t) => 50 + noise[t]))).toBe('Theta(standard)');
  expect(theta.describe(fitTo((t) => 50 + SEASON[t % 4]))).toBe('Theta(standard, multiplicative season)');
  expectClose(fitTo((t) => SEASON[t % 4]).seasonal, SEASON);
  expect(fitTo((t) => SEASON[t % 4], 8).notes).toEqual([
    expect.stringMatching(/needs 9 values, and there are 8/),
  ]);
});

test.each(['standard', 'dynamic'])('%s paths have the mean and the variance of the forecast', (variant) => {
  const values = quarterly(60);
  const fit = fitTheta(values, { seasonLength: 4, variant });
  expectPathsMatchMoments(theta, fit, stateAfter(theta, fit, values), 8);
  expectPathsMatchMoments(theta, fit, stateAfter(theta, fit, values.fill(NaN, 57)), 4);
});
