import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { arima, fitArima } from '../../src/statistical/arima/arima.js';
import { ets, fitEts } from '../../src/statistical/ets/ets.js';
import { fitIntermittent, intermittent } from '../../src/statistical/intermittent.js';
import { fitTheta, theta } from '../../src/statistical/theta.js';
import { expectClose, expectError, normals, times, viaState } from '../support/helpers.js';
import { forecastAfter, quarterly, relativeError, stateAfter } from './support.js';

const SMOOTHERS = [
  ['ARIMA', arima, (values, seasonLength = 4) => fitArima(values, { seasonLength })],
  ['ETS', ets, (values, seasonLength = 4) => fitEts(values, { seasonLength })],
  ...['standard', 'dynamic'].map((variant) => [
    `${variant} Theta`,
    theta,
    (values, seasonLength = 4) => fitTheta(values, { seasonLength, variant }),
  ]),
];
const INTERMITTENT = ['croston', 'tsb', 'adida', 'auto'].map((method) => [
  `intermittent ${method}`,
  intermittent,
  (values) => fitIntermittent(values, { method }),
]);

/** Runs of one kind of value each, at any scale and offset. */
const awkward = fc
  .tuple(
    fc.array(
      fc.tuple(fc.constantFrom(NaN, 0, 1, -3, 1e6, 'noise', 'line'), fc.constantFrom(1, 1, 2, 5, 30)),
      { minLength: 1, maxLength: 8 },
    ),
    fc.constantFrom(1, 1, 1e-100, 1e100),
    fc.constantFrom(0, 0, 10, 1e15),
  )
  .map(([runs, scale, offset]) =>
    Float64Array.from(
      runs.flatMap(([kind, count]) =>
        kind === 'noise' ? normals(count) : times(count, (t) => (kind === 'line' ? t : kind)),
      ),
      (value) => scale * (offset + value),
    ),
  )
  .filter((values) => !values.every(Number.isNaN));

describe.each([...SMOOTHERS, ...INTERMITTENT])('%s', (_, model, fitTo) => {
  test('gives finite numbers for any values, in training and after', () => {
    fc.assert(
      fc.property(awkward, awkward, fc.constantFrom(1, 2, 7), (values, later, seasonLength) => {
        const fit = fitTo(values, seasonLength);
        const trained = model.advance(fit, model.start(fit), values);
        const updated = model.advance(fit, trained.state, later);
        const restarted = model.advance(fit, model.restart(fit, later, -3), later);
        for (const { state, fitted } of [trained, updated, restarted]) {
          const { mean, variance } = model.forecast(fit, state, 9);
          const path = model.simulate(fit, state, Float64Array.from(normals(9)));
          expect([...fitted, ...mean, ...variance.map(Math.sqrt), ...path].every(Number.isFinite)).toBe(true);
        }
      }),
      { numRuns: 100 },
    );
  });

  test('advances in two parts as in one, from a saved fit, and changes no input', () => {
    const values = quarterly(41).fill(NaN, 0, 2).fill(NaN, 19, 23);
    const fit = fitTo(values);
    const [saved, savedValues] = [viaState(fit), values.slice()];
    const whole = model.advance(fit, model.start(fit), values);
    for (const cut of [0, 1, 21, 30]) {
      const rest = model.advance(
        saved,
        stateAfter(model, fit, values.subarray(0, cut)),
        values.subarray(cut),
      );
      expectClose(rest.fitted, whole.fitted.subarray(cut));
      expectClose(
        model.forecast(saved, rest.state, 5).variance,
        model.forecast(fit, whole.state, 5).variance,
      );
    }
    expect([fit, values]).toEqual([saved, savedValues]);
  });

  test('is not moved by missing values before the first', () => {
    const values = quarterly(40);
    const late = Float64Array.of(...times(101, () => NaN), ...values);
    const [expected, actual] = [values, late].map((one) => forecastAfter(model, fitTo(one), one, 6));
    expectClose(actual.mean, expected.mean);
    expectClose(actual.variance, expected.variance);
  });

  test('refuses values that are all missing, or infinite', () => {
    expectError(() => fitTo(Float64Array.of(NaN)), 'TOO_SHORT', /at least one value/);
    expectError(() => fitTo(Float64Array.of(1, -Infinity)), 'INVALID_VALUE', /-Infinity at position 1/);
  });
});

describe.each(SMOOTHERS)('%s', (_, model, fitTo) => {
  const forecastOf = (values) => forecastAfter(model, fitTo(values), values, 6).mean;

  test('repeats a constant, with a note', () => {
    for (const values of [Float64Array.of(0.1), Float64Array.of(NaN, 0.1, 0.1, NaN, 0.1)]) {
      expectClose(
        forecastOf(values),
        times(6, () => 0.1),
        0,
      );
      expect(fitTo(values).notes).toEqual([expect.stringMatching(/forecast is constant/)]);
    }
  });

  test('scales with the values, and keeps small swings about a huge level', () => {
    const values = quarterly(40);
    const expected = forecastOf(values);
    for (const scale of [1e-90, 1e90]) {
      const scaled = forecastOf(values.map((value) => value * scale));
      expect(
        relativeError(
          scaled,
          expected.map((value) => value * scale),
        ),
      ).toBeLessThan(1e-4);
    }
    const shifted = (offset) =>
      forecastOf(values.map((value) => value + offset)).map((value) => value - offset);
    expectClose(shifted(1e12), shifted(1e4), 0.1);
  });

  test('restarts on another stretch at the right level and point of the season', () => {
    const values = quarterly(90);
    const fit = fitTo(values.subarray(0, 50));
    const stretch = values.subarray(61, 86);
    const { state } = model.advance(fit, model.restart(fit, stretch, 61), stretch);
    expectClose(model.forecast(fit, state, 4).mean, values.subarray(86), 4);
  });
});
