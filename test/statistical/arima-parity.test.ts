import { expect, test } from 'vitest';
import { arima, fitArima } from '../../src/statistical/arima/arima.js';
import { times } from '../support/helpers.js';
import { describeShared } from '../support/shared.js';
import { differencesOf } from './arima-oracle.js';
import { referenceCases, relativeError, stateAfter } from './support.js';

/** The 90% point of the standard normal distribution. */
const Z80 = 1.2815515655446004;
/** R's prior variance of each value before the first, in units of the variance of the shocks. */
const KAPPA = 1e6;

function refit({ values, season }, { order, coefficients }) {
  return fitArima(values, {
    seasonLength: season,
    order: order.slice(0, 3),
    seasonalOrder: order.length > 3 ? order.slice(3, 6) : undefined,
    constant: 'drift' in coefficients || 'intercept' in coefficients,
  });
}

function withCoefficients(fit, { coefficients }) {
  const named = (prefix, { length }) =>
    Float64Array.from(times(length, (i) => coefficients[prefix + (i + 1)]));
  return {
    ...fit,
    ar: named('ar', fit.ar),
    ma: named('ma', fit.ma),
    seasonalAr: named('sar', fit.seasonalAr),
    seasonalMa: named('sma', fit.seasonalMa),
    constant: coefficients.drift ?? coefficients.intercept ?? 0,
  };
}

/**
 * R starts the differences from values of mean 0 and variance KAPPA, where we take nothing to be known of them. That
 * pulls its forecasts towards 0, by up to 1e-4 on these series, so exact parity needs its start.
 */
function startOfR(fit) {
  const start = arima.start(fit);
  const size = start.mean.length;
  const [, ...weights] = differencesOf(fit);
  const covariance = start.covariance.slice();
  for (let k = 0; k < weights.length; k++) {
    const path = times(weights.length, (t) => Number(t === k));
    for (let t = 0; t < size; t++) path.push(weights.reduce((total, w, i) => total - w * path.at(-1 - i), 0));
    const effect = path.slice(weights.length);
    for (let i = 0, at = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) covariance[at++] += KAPPA * effect[i] * effect[j];
    }
  }
  // R numbers the times of a drift from 1.
  return { ...start, position: 1, mean: new Float64Array(size), covariance, diffuse: [] };
}

describeShared("ARIMA beside R's forecast package", () => {
  test.each(['autoArima', 'arima'])(
    "given R's coefficients and start, the forecasts are those of %s",
    (key) => {
      for (const one of referenceCases('cases')) {
        const fit = withCoefficients(refit(one, one[key]), one[key]);
        const errorFrom = (state) =>
          relativeError(arima.forecast(fit, state, one.horizon).mean, one[key].forecast);
        expect(errorFrom(arima.advance(fit, startOfR(fit), one.values).state), one.id).toBeLessThan(1e-6);
        expect(errorFrom(stateAfter(arima, fit, one.values)), one.id).toBeLessThan(2e-4);
      }
    },
  );

  test.each(['autoArima', 'arima'])(
    'fitting the order of %s reaches its log-likelihood in all 40 cases',
    (key) => {
      const gains = referenceCases('cases').map(
        (one) => refit(one, one[key]).logLikelihood - one[key].logLikelihood,
      );
      expect(gains).toHaveLength(40);
      expect(Math.min(...gains)).toBeGreaterThan(-0.1);
    },
  );

  test('at the same maximum, the AICc and the intervals are the same', () => {
    const pairs = referenceCases('cases')
      .map((one) => [one, refit(one, one.autoArima)])
      .filter(([one, fit]) => Math.abs(fit.logLikelihood - one.autoArima.logLikelihood) < 0.01);
    expect(pairs.length).toBeGreaterThan(35);
    for (const [{ id, values, horizon, autoArima }, fit] of pairs) {
      const { variance } = arima.forecast(fit, stateAfter(arima, fit, values), horizon);
      const widths = autoArima.hi80.map((high, h) => high - autoArima.forecast[h]);
      expect(Math.abs(fit.aicc - autoArima.aicc), id).toBeLessThan(0.02);
      expect(
        relativeError(
          variance.map((v) => Z80 * Math.sqrt(v)),
          widths,
        ),
        id,
      ).toBeLessThan(0.01);
    }
  });

  test("the search takes R's differences, and nearly always a model at least as good by AICc", () => {
    const worse = referenceCases('cases').filter(({ id, values, season, autoArima: { order, aicc } }) => {
      const fit = fitArima(values, { seasonLength: season });
      expect([fit.order[1], fit.seasonalOrder[1]], id).toEqual([order[1], order[4] ?? 0]);
      return fit.aicc > aicc + 0.1;
    });
    // A stepwise search can stop at another local minimum.
    expect(worse.length).toBeLessThanOrEqual(2);
  });
});
