import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ewm, expanding, rolling, seasonalRolling } from '../../src/index.js';
import { average, expectClose, expectError, fixture, times } from '../support/helpers.js';

const reference = fixture('transforms.json');

test.each(Object.keys(reference.windows))('%s matches coreforecast', (name) => {
  const { args, values } = reference.windows[name];
  const { window_size: window, min_samples: minSamples, season_length: seasonLength, ...rest } = args;
  const options = JSON.parse(JSON.stringify({ window, minSamples, seasonLength, ...rest }));
  const [, kind, statistic] = /^(rolling|seasonalRolling|expanding|ewm)(.*)/.exec(name);
  const feature =
    kind === 'ewm'
      ? ewm(options)
      : { rolling, seasonalRolling, expanding }[kind](statistic.toLowerCase(), options);
  for (const [g, group] of reference.groups.entries()) expectClose(feature.compute(group), values[g]);
});

const quantile = (p) => (values) => {
  const sorted = values.toSorted((a, b) => a - b);
  const at = p * (values.length - 1);
  return sorted[Math.floor(at)] + (at % 1) * (sorted[Math.ceil(at)] - sorted[Math.floor(at)]);
};
const votes = (values, label) => values.filter((value) => value === label).length;
const DIRECT = {
  mean: average,
  sum: (values) => average(values) * values.length,
  std: (values) =>
    Math.sqrt((average(values.map((v) => (v - average(values)) ** 2)) * values.length) / (values.length - 1)),
  min: (values) => Math.min(...values),
  max: (values) => Math.max(...values),
  median: quantile(0.5),
  quantile: quantile(0.85),
  mode: (values) => values.toSorted((a, b) => votes(values, b) - votes(values, a) || a - b)[0],
  custom: (values) => values[0] - 2 * values.at(-1),
};

test('every statistic equals its direct computation, with gaps and ties', () => {
  const value = fc.oneof(
    fc.integer({ min: -3, max: 3 }),
    fc.integer({ min: -9999, max: 9999 }).map((n) => n / 100),
    fc.constant(NaN),
  );
  const shape = fc.record({
    lag: fc.integer({ min: 1, max: 3 }),
    window: fc.constantFrom(2, 3, 9, Infinity),
    seasonLength: fc.integer({ min: 1, max: 3 }),
  });
  fc.assert(
    fc.property(
      fc.array(value, { minLength: 150, maxLength: 200 }),
      shape,
      fc.constantFrom(...Object.keys(DIRECT)),
      (values, { lag, window, seasonLength }, name) => {
        const statistic = name === 'custom' ? DIRECT.custom : name;
        const options = { lag, minSamples: 2, p: name === 'quantile' ? 0.85 : undefined };
        const feature =
          window === Infinity
            ? expanding(statistic, options)
            : seasonalRolling(statistic, { ...options, window, seasonLength });
        const step = window === Infinity ? 1 : seasonLength;
        const expected = values.map((_, i) => {
          const known = times(Math.min(window, 200), (k) => values[i - lag - k * step])
            .filter(Number.isFinite)
            .reverse();
          return known.length < 2 ? NaN : DIRECT[name](known);
        });
        expectClose(feature.compute(values), expected, 1e-8);
      },
    ),
    { numRuns: 300 },
  );
});

test('a huge value leaves no trace once it is out of the window', () => {
  const values = [0.1, 1e15, 0.7, 0.3, 0, 0, 0, 0.1, 0.1, 0.1, 5];
  const [means, deviations] = ['mean', 'std'].map((statistic) =>
    rolling(statistic, { window: 3 }).compute(values),
  );
  expect(means[5]).toBeCloseTo(1 / 3, 12);
  expect([means[7], deviations[7], deviations[10]]).toEqual([0, 0, 0]);
});

test('options are checked', () => {
  expectError(() => rolling('avg', { window: 3 }), 'INVALID_OPTION', /"mean"/);
  expectError(() => rolling('mean', {}), 'INVALID_OPTION', /window.*missing/);
  expectError(() => rolling('mean', { window: 3, lag: 0 }), 'INVALID_OPTION', /lag/);
  expectError(() => rolling('mean', { window: 3, minSamples: 4 }), 'INVALID_OPTION', /from 1 to 3/);
  expectError(() => rolling('quantile', { window: 3 }), 'INVALID_OPTION', /p must/);
});
