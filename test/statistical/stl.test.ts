import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mstl, seasonalStrength } from '../../src/statistical/mstl.js';
import { stl } from '../../src/statistical/stl.js';
import { expectClose, normals, times } from '../support/helpers.js';
import { describeShared } from '../support/shared.js';
import { quarterly, referenceCases, relativeError, SEASON, series } from './support.js';

describeShared('STL beside R', () => {
  test('the trend and the season agree', () => {
    for (const { values, season, trend, seasonal } of referenceCases('stl')) {
      const parts = stl(values, season, { seasonalWindow: 11 });
      expect(relativeError(parts.trend, trend)).toBeLessThan(1e-6);
      expect(relativeError(parts.seasonal, seasonal)).toBeLessThan(1e-6);
    }
  });
});

test('a robust fit leaves an outlier in the remainder', () => {
  const values = quarterly(80);
  values[41] += 100;
  expect(Math.abs(stl(values, 4, { robust: true }).remainder[41] - 100)).toBeLessThan(3);
  expect(stl(values, 4).remainder[41]).toBeLessThan(80);
});

test('a periodic season repeats, and is found through gaps', () => {
  const values = series(80, (t) => (t % 7 === 3 ? NaN : 1e9 + 0.5 * t + SEASON[t % 4]));
  const { seasonal } = stl(values, 4, { seasonalWindow: 'periodic' });
  expectClose(seasonal.subarray(4), seasonal.subarray(0, 76), 0);
  expectClose(seasonal.subarray(0, 4), SEASON, 0.05);
});

test('MSTL tells two seasons apart, in the order given', () => {
  const wave = (period) => (t) => 5 * Math.sin((2 * Math.PI * t) / period);
  const { seasonals } = mstl(
    series(600, (t) => 0.1 * t + wave(6)(t) + wave(42)(t)),
    [42, 6, 400],
  );
  expectClose(seasonals[0], times(600, wave(42)), 0.3);
  expectClose(seasonals[1], times(600, wave(6)), 0.3);
  expect(seasonals[2].every((value) => value === 0)).toBe(true);
});

test('the parts are finite and add up, whatever the length and the gaps', () => {
  const values = fc.array(fc.oneof(fc.integer({ min: -9, max: 9 }), fc.constant(NaN)), {
    maxLength: 60,
    size: 'max',
  });
  const periods = fc.array(fc.integer({ min: 1, max: 14 }), { maxLength: 2 });
  fc.assert(
    fc.property(values, values, periods, fc.boolean(), (before, after, periods, robust) => {
      const values = Float64Array.of(...before, 1, ...after.slice(0, before.length));
      const { trend, seasonals, remainder } = mstl(values, periods, { robust });
      expect([trend, ...seasonals].every((part) => part.every(Number.isFinite))).toBe(true);
      const total = remainder.map((rest, t) =>
        seasonals.reduce((sum, part) => sum + part[t], rest + trend[t]),
      );
      expectClose(total, values);
    }),
    { numRuns: 300 },
  );
});

test('seasonal strength is near 1 for a season, low for noise and 0 for a line or a constant', () => {
  expect(seasonalStrength(quarterly(80), 4)).toBeGreaterThan(0.9);
  expect(seasonalStrength(Float64Array.from(normals(200)), 4)).toBeLessThan(0.3);
  expect(
    seasonalStrength(
      series(40, () => 0.1),
      4,
    ),
  ).toBe(0);
  for (const slope of [0.1, 1, 7])
    expect(
      seasonalStrength(
        series(48, (t) => slope * t),
        12,
      ),
    ).toBe(0);
  expect(seasonalStrength(quarterly(7), 4)).toBe(0);
});
