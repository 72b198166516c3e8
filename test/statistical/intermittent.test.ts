import { expect, test } from 'vitest';
import { DECILES, published, readSet, wql } from '../../bench/competitions.js';
import { normalQuantile } from '../../src/core/normal.js';
import { observed, sum } from '../../src/core/numeric.js';
import { seededRandom } from '../../src/core/random.js';
import { demandSize } from '../../src/statistical/demand-size.js';
import { fitIntermittent, intermittent, intermittentQuantile } from '../../src/statistical/intermittent.js';
import { average, normals, times } from '../support/helpers.js';
import { describeShared } from '../support/shared.js';
import { expectPathsMatchMoments, forecastAfter, referenceCases, series, stateAfter } from './support.js';

const METHODS = ['croston', 'sba', 'tsb', 'adida'];

function forecastOf(list, options) {
  const values = Float64Array.from(list);
  return forecastAfter(intermittent, fitIntermittent(values, options), values, 1).mean[0];
}

function demand(count, chance, size) {
  const random = seededRandom('demand');
  return series(count, () => (random() < chance ? size(random()) : 0));
}

describeShared('intermittent demand on car parts', () => {
  test("Croston's method agrees with R", () => {
    for (const { values, forecast, id } of referenceCases('croston'))
      expect(forecastOf(values, { method: 'croston' }) / forecast, id).toBeCloseTo(1, 6);
  });

  test("the WQL is below TiRex's, and the forecasts add up to within 25% of the sales", () => {
    const parts = readSet('car-parts');
    let expected = 0;
    const quantiles = parts.map(({ train, test: actual }) => {
      const fit = fitIntermittent(train);
      const state = stateAfter(intermittent, fit, train);
      expected += observed(actual).length * intermittent.forecast(fit, state, 1).mean[0];
      return DECILES.map((p) => times(12, (step) => intermittentQuantile(fit, state, step, p)));
    });
    expect(wql(parts, quantiles)).toBeLessThan(published('car-parts').tirex.wql);
    expect(Math.abs(expected / sum(parts.map((part) => sum(observed(part.test)))) - 1)).toBeLessThan(0.25);
  });
});

test('each method follows its formula', () => {
  const by = (method) => forecastOf([0, 0, 4, NaN, 0, 2, 0], { method, alpha: 0.5 });
  // Sizes 4 and 2 at intervals of 3 and 2.
  expect(by('croston')).toBeCloseTo(3 / 2.5, 12);
  expect(by('sba')).toBeCloseTo((0.75 * 3) / 2.5, 12);
  // The size goes 3, 3.5, 2.75, and the chance begins at 1/3.
  expect(by('tsb')).toBeCloseTo(2.75 * (1 / 3 / 64 + 1 / 16 + 1 / 4), 12);
  // From the mean of 1, through two buckets of three.
  expect(by('adida')).toBeCloseTo(1 / 4 + 4 / 3 / 4 + 2 / 3 / 2, 12);
});

test("ADIDA's last bucket ends with the values", () => {
  expect(forecastOf([3, 0, 0, 0, 0, 0, 9], { method: 'adida', alpha: 1 })).toBe(9 / 4);
});

test('auto takes TSB for an item that stops selling, and a steadier method for one that does not', () => {
  const steady = demand(400, 0.2, () => 3);
  const { method, alpha } = fitIntermittent(steady);
  expect(method !== 'tsb' || alpha < 0.1).toBe(true);
  expect(fitIntermittent(demand(60, 0.7, () => 3).fill(0, 30)).method).toBe('tsb');
});

test.each(METHODS)('%s forecasts zero without demand, and notices the first', (method) => {
  const fit = fitIntermittent(Float64Array.of(0, -1, 0), { method });
  expect(fit.notes).toEqual([expect.stringMatching(/below zero/), expect.stringMatching(/no demand/)]);
  expect(intermittentQuantile(fit, fit.initial, 0, 0.99)).toBe(0);
  expect(forecastAfter(intermittent, fit, Float64Array.of(0, 0, 6), 1).mean[0]).toBeGreaterThan(0);
});

test.each([
  ['small counts', (u) => 1 + Math.floor(6 * u * u), true],
  ['packs of five', () => 5, true],
  ['large counts', (u) => Math.round(1e9 * (1 + u)), true],
  ['weights', (u) => 0.2 + u, false],
])('paths of %s have the moments and the quantiles of the forecast', (_, size, whole) => {
  const values = demand(80, 0.5, size);
  const fit = fitIntermittent(values, { method: 'sba' });
  const state = stateAfter(intermittent, fit, values);
  expectPathsMatchMoments(intermittent, fit, state, 3);
  const path = intermittent.simulate(fit, state, Float64Array.from(normals(200)));
  expect(Math.min(...path)).toBe(0);
  expect(path.every(Number.isInteger)).toBe(whole);
  const [first] = intermittent.simulate(fit, state, Float64Array.of(normalQuantile(0.9)));
  expect(first).toBeCloseTo(intermittentQuantile(fit, state, 0, 0.9), 6);
});

test('whole sizes are one more than a geometric, Poisson or binomial count', () => {
  const shares = (size) => {
    const draws = times(4000, (i) => size.quantile((i + 0.5) / 4000));
    return [1, 2, 3].map((k) => average(draws.map((draw) => Number(draw === k))));
  };
  const near = (values) => values.map((value) => expect.closeTo(value, 3));
  expect(shares(demandSize(2, 2, true))).toEqual(near([1 / 2, 1 / 4, 1 / 8]));
  expect(shares(demandSize(2, 1, true))).toEqual(near([1, 1, 1 / 2].map((term) => term / Math.E)));
  expect(shares(demandSize(2, 0.5, true))).toEqual(near([1 / 4, 1 / 2, 1 / 4]));
});
