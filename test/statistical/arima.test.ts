import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { arima, fitArima } from '../../src/statistical/arima/arima.js';
import { expectClose, expectError, normals, times } from '../support/helpers.js';
import { dense } from './arima-oracle.js';
import { expectPathsMatchMoments, forecastAfter, quarterly, SEASON, series, stateAfter } from './support.js';

/** u(t) = ar·u(t − 1) + ε(t) + ma·ε(t − 1). */
function arma(count, ar, ma, seed = 1) {
  const shocks = normals(count + 1, seed);
  let value = 0;
  return series(count, (t) => {
    value = ar * value + shocks[t + 1] + ma * shocks[t];
    return value;
  });
}

function summed(values, lag) {
  const sums = values.slice();
  for (let t = lag; t < sums.length; t++) sums[t] += sums[t - lag];
  return sums;
}

const withGaps = (values, gaps) => values.map((value, t) => (gaps.includes(t) ? NaN : value));

function forecastWith(values, options, columns, steps) {
  const regressors = columns.map((column) => column.subarray(0, values.length));
  const fit = fitArima(values, { ...options, regressors });
  const { state } = arima.advance(fit, arima.start(fit), values, regressors);
  const future = columns.map((column) => column.subarray(values.length));
  return { fit, state, ...arima.forecast(fit, state, steps, future) };
}

describe.each([
  ['no gaps', []],
  ['gaps', [2, 17, 18, 30, 46]],
])('beside a dense Gaussian, with %s', (_, gaps) => {
  test.each([
    [[2, 0, 1], [0, 0, 0], true],
    [[1, 1, 0], [1, 0, 0], true],
    [[0, 1, 1], [0, 1, 1], false],
    [[1, 0, 2], [2, 1, 1], true],
    [[0, 2, 2], [0, 0, 1], false],
  ])(
    '(%j)(%j) is at a maximum of the exact likelihood, and forecasts the same',
    (order, seasonalOrder, constant) => {
      const x = Float64Array.from(normals(54, 9));
      let noise = arma(48, 0.5, 0.3);
      for (const lag of [...times(order[1], () => 1), ...times(seasonalOrder[1], () => 4)])
        noise = summed(noise, lag);
      const values = withGaps(
        noise.map((u, t) => 20 + 2 * x[t] + u),
        gaps,
      );
      const { fit, mean, variance } = forecastWith(
        values,
        { seasonLength: 4, order, seasonalOrder, constant },
        [x],
        6,
      );
      const explained = (model, t) =>
        model.constant * (model.constantKind === 'drift' ? t : 1) + model.coefficients[0] * x[t];
      const exact = (model) =>
        dense(
          model,
          values.map((value, t) => value - explained(model, t)),
          6,
        );
      const expected = exact(fit);
      expect(fit.logLikelihood).toBeCloseTo(expected.logLikelihood, 6);
      expectClose(
        mean,
        expected.mean.map((u, h) => u + explained(fit, 48 + h)),
        1e-6,
      );
      expectClose(variance, expected.variance, 1e-6);
      for (const name of ['ar', 'ma', 'seasonalAr', 'seasonalMa', 'coefficients']) {
        for (const factor of fit[name].length ? [0.98, 1.02] : []) {
          const nudged = { ...fit, [name]: fit[name].map((c) => c * factor) };
          expect(exact(nudged).logLikelihood, name).toBeLessThan(expected.logLikelihood + 1e-4);
        }
      }
    },
  );
});

describe('a stated order', () => {
  test.each([0, 50])('recovers a season of 24 from 3,000 values, with a gap in every %i', (every) => {
    const shocks = arma(3024, 0.6, 0);
    const values = summed(
      series(3000, (t) => shocks[t + 24] - 0.7 * shocks[t]),
      24,
    ).map((value, t) => (t % every === 7 ? NaN : value));
    const fit = fitArima(values, { seasonLength: 24, order: [1, 0, 0], seasonalOrder: [0, 1, 1] });
    expect(arima.describe(fit)).toBe('ARIMA(1,0,0)(0,1,1)[24]');
    expectClose([...fit.ar, ...fit.seasonalMa, fit.sigma2], [0.6, -0.7, 1], 0.06);
  });

  test('stays stationary on explosive values, and invertible on overdifferenced ones', () => {
    const [ar] = fitArima(arma(80, 1.1, 0), { seasonLength: 1, order: [1, 0, 0] }).ar;
    const [ma] = fitArima(arma(300, 0, 0), { seasonLength: 1, order: [0, 2, 1] }).ma;
    for (const size of [ar, -ma]) expect(size > 0.98 && size < 1, `${size}`).toBe(true);
  });

  test('gives a random walk with drift its textbook forecast', () => {
    const values = Float64Array.of(1, 4, 5, 9, 9);
    const fit = fitArima(values, { seasonLength: 1, order: [0, 1, 0], constant: true });
    const { mean, variance } = forecastAfter(arima, fit, values, 2);
    expect(arima.describe(fit)).toBe('ARIMA(0,1,0) with drift');
    expectClose([...mean, ...variance], [11, 13, 10 / 3, 20 / 3]);
  });

  test.each([
    [quarterly(6), { order: [2, 1, 2], seasonalOrder: [0, 1, 0] }, 'TOO_SHORT', /needs at least 5/],
    [series(30, () => 5), { order: [1, 0, 0] }, 'INVALID_VALUE', /constant/],
    [quarterly(30), { order: [0, 2, 0], constant: true }, 'INVALID_OPTION', /vanishes/],
    [quarterly(30), { order: [1.5, 0, 0] }, 'INVALID_OPTION', /whole numbers/],
    [quarterly(30), { order: [500, 0, 0] }, 'INVALID_OPTION', /at most 50/],
    [quarterly(30), { seasonLength: 1, seasonalOrder: [0, 1, 1] }, 'INVALID_OPTION', /needs a season/],
    [quarterly(30), { seasonLength: 8760, seasonalOrder: [0, 1, 1] }, 'TOO_LARGE', /MSTL/],
  ])('is refused where it cannot be fitted (%#)', (values, options, code, message) => {
    expectError(() => fitArima(values, { seasonLength: 4, ...options }), code, message);
  });
});

describe.each(['full', 'quick'])('the %s search', (search) => {
  const fitTo = (values, options) => fitArima(values, { seasonLength: 4, search, ...options });

  test('takes the differences that the series needs', () => {
    const noise = arma(200, 0, 0);
    const differences = [noise, summed(noise, 1), summed(summed(noise, 1), 1), quarterly(60)]
      .map((values) => fitTo(values))
      .map(({ order, seasonalOrder }) => [order[1], seasonalOrder[1]]);
    expect(differences).toEqual([
      [0, 0],
      [1, 0],
      [2, 0],
      [0, 1],
    ]);
  });

  test.each([0, 40])('leaves only the shocks of a long series, with a gap in every %i', (every) => {
    const fit = fitTo(arma(3000, 0.5, 0.6).map((value, t) => (t % every === 7 ? NaN : value)));
    expect(fit.sigma2).toBeCloseTo(1, 1);
    expect(fit.notes).toEqual([]);
  });

  test('keeps to a stated seasonal order and constant', () => {
    const fit = fitTo(quarterly(60), { seasonalOrder: [1, 1, 0], constant: false });
    expect(fit).toMatchObject({ seasonalOrder: [1, 1, 0], constantKind: 'none' });
  });

  test.each([
    ['a line', (t) => 1e9 + 0.5 * t],
    ['a season', (t) => SEASON[t % 4]],
    ['both', (t) => 0.1 * t + SEASON[t % 4]],
  ])('continues %s exactly, with a note', (_, value) => {
    const values = series(30, value);
    const fit = fitTo(values);
    expectClose(
      forecastAfter(arima, fit, values, 6).mean,
      times(6, (h) => value(30 + h)),
      1e-6,
    );
    expect(fit.notes).toEqual([expect.stringMatching(/pattern exactly/)]);
  });

  test.each([
    [Float64Array.of(1, 3, 2), 1, /too few values/],
    [quarterly(20), 12, /season of 12 is left out: it needs 25/],
    [quarterly(900), 400, /season of 400 is left out.*at most 366/],
    [withGaps(quarterly(900), [5]), 168, /at most 60 on a series with gaps/],
  ])('says where it falls back (%#)', (values, seasonLength, note) => {
    expect(fitTo(values, { seasonLength }).notes).toEqual([expect.stringMatching(note)]);
  });

  test('stays finite where the likelihood draws several roots towards 1', () => {
    const curves = [(t) => 1e-9 * t * t, (t) => 100 + t * t, (t) => 1.2 ** t, Math.sin];
    const cases = fc.tuple(fc.constantFrom(...curves), fc.constantFrom(25, 60), fc.constantFrom(2, 4, 12));
    fc.assert(
      fc.property(cases, ([curve, count, seasonLength]) => {
        const values = series(count, curve);
        const { mean, variance } = forecastAfter(arima, fitTo(values, { seasonLength }), values, 30);
        expect([...mean, ...variance.map(Math.sqrt)].every(Number.isFinite)).toBe(true);
      }),
      { numRuns: 25, examples: [[[curves[0], 25, 2]]] },
    );
  });
});

describe('regressors', () => {
  const x = Float64Array.from(normals(124, 5));
  const values = arma(120, 0.7, 0).map((u, t) => 50 + 3 * x[t] + u);
  const options = { seasonLength: 1 };

  test('that are constant or collinear change nothing', () => {
    const alone = forecastWith(values, options, [x], 4);
    const padded = forecastWith(
      values,
      options,
      [x.map(() => 7), x, x.map((v) => 2 * v + 1), x.map(() => 0)],
      4,
    );
    expect(alone.fit.coefficients[0]).toBeCloseTo(3, 0);
    expectClose(padded.fit.coefficients, [0, alone.fit.coefficients[0], 0, 0], 1e-6);
    expectClose(padded.mean, alone.mean, 1e-6);
  });

  test('may have any scale and offset', () => {
    const far = forecastWith(values, options, [x.map((v) => 1e12 + 1e4 * v)], 4);
    expectClose(far.mean, forecastWith(values, options, [x], 4).mean, 1e-4);
  });

  test('make a gap where one is missing in the past, and an error in the future', () => {
    const gaps = [0, 40, 119];
    const { fit, state, mean } = forecastWith(values, options, [withGaps(x, gaps)], 4);
    expectClose(mean, forecastWith(withGaps(values, gaps), options, [x], 4).mean);
    expectError(() => arima.forecast(fit, state, 2, [Float64Array.of(1, NaN)]), 'MISSING_EXOG', /step 2/);
    expectError(() => arima.forecast(fit, state, 2), 'SHAPE_MISMATCH', /regressors/);
  });

  test('are left out, with a note, where there are more than the values can bear', () => {
    const columns = times(9, (k) => Float64Array.from(normals(10, k)));
    const { fit, variance } = forecastWith(values.subarray(0, 8), options, columns, 2);
    expect(fit.notes[0]).toMatch(/too few values for all the regressors/);
    expect(variance[0]).toBeGreaterThan(0);
  });
});

describe('the state', () => {
  test('gives paths with the moments of the forecast, after gaps at the end', () => {
    const values = withGaps(quarterly(40), [38, 39]);
    const fit = fitArima(values, { seasonLength: 4, order: [1, 1, 1], seasonalOrder: [0, 1, 1] });
    expectPathsMatchMoments(arima, fit, stateAfter(arima, fit, values), 6);
  });

  test('carries the level over a point of the season that was never seen', () => {
    const values = quarterly(40).map((value, t) => (t % 4 === 1 ? NaN : value));
    const fit = fitArima(values, { seasonLength: 4, order: [0, 1, 1], seasonalOrder: [0, 1, 1] });
    const { mean, variance } = forecastAfter(arima, fit, values, 2);
    expect(mean[1]).toBe(mean[0]);
    expect(variance[1]).toBeGreaterThan(variance[0]);
  });
});
