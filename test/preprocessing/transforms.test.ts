import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as lagcast from '../../src/index.js';
import { TransformChain } from '../../src/preprocessing/transform.js';
import {
  expectClose,
  expectError,
  fixture,
  normals,
  takeWarnings,
  times,
  viaState,
} from '../support/helpers.js';

const { boxCox, boxCoxLambda, Differences, invBoxCox, LocalBoxCox, LocalRobustScaler, LogTransform } =
  lagcast;
const reference = fixture('transforms.json');
const groups = reference.groups.map((group) => Float64Array.from(group));

describe('parity with coreforecast', () => {
  test.each([
    ['minMax', new lagcast.LocalMinMaxScaler()],
    ['standard', new lagcast.LocalStandardScaler()],
    ['robustIqr', new LocalRobustScaler()],
    ['robustMad', new LocalRobustScaler({ scale: 'mad' })],
    ['difference1', new Differences([1])],
    ['difference12', new Differences([12])],
  ])('%s', (name, transform) => {
    for (const [g, values] of groups.entries())
      expectClose(transform.transform(values, transform.fit(values)), reference.scalers[name][g]);
  });

  test.each([
    ['guerrero12', 'boxCoxGuerrero12', { method: 'guerrero', seasonLength: 12 }],
    ['loglik', 'boxCoxLoglik', { method: 'loglik' }],
  ])('Box-Cox by %s', (lambdas, scaled, options) => {
    const transform = new LocalBoxCox(options);
    expectClose(
      groups.map((values) => transform.fit(values)),
      reference.lambdas[lambdas],
      1e-3,
    );
    for (const [g, values] of groups.entries())
      expectClose(transform.transform(values, reference.lambdas[lambdas][g]), reference.scalers[scaled][g]);
  });

  test('boxCox on signed values, with a warning where it is undefined', () => {
    for (const { x, lambda, transformed } of reference.boxCox) {
      expectClose(boxCox(x, lambda), transformed);
      expectClose(
        invBoxCox(transformed, lambda),
        x.map((value, i) => (transformed[i] === null ? null : value)),
      );
    }
    expect(takeWarnings()).toEqual([expect.stringMatching(/undefined for -4 at lambda -0.5/)]);
  });
});

test('every chain of transforms inverts, from any point on', () => {
  const positive = fc.constantFrom(
    new LogTransform({ offset: 1 }),
    new LocalBoxCox(),
    new LocalBoxCox({ seasonLength: 4 }),
  );
  const any = fc.constantFrom(
    new Differences([1]),
    new Differences([3, 1]),
    new lagcast.LocalStandardScaler(),
    new lagcast.LocalMinMaxScaler(),
    new LocalRobustScaler(),
    new LocalRobustScaler({ scale: 'mad' }),
  );
  fc.assert(
    fc.property(
      fc.array(positive, { maxLength: 1 }),
      fc.array(any, { maxLength: 3 }),
      fc.nat(),
      fc.integer({ min: 12, max: 30 }),
      (first, rest, seed, from) => {
        const values = Float64Array.from(normals(40, seed), Math.exp);
        const chain = new TransformChain(viaState([...first, ...rest]));
        const params = chain.fit(values);
        const layers = chain.layers(values, params);
        expectClose(
          chain.inverse(layers.at(-1).subarray(from), params, layers, from),
          values.subarray(from),
          1e-7,
        );
      },
    ),
  );
});

test('a constant series is only shifted, and its lambda is 1', () => {
  const values = new Float64Array(30).fill(0.1);
  for (const scaler of [
    new lagcast.LocalStandardScaler(),
    new lagcast.LocalMinMaxScaler(),
    new LocalRobustScaler(),
  ]) {
    expect(scaler.fit(values)).toEqual({ offset: 0.1, scale: 1 });
  }
  expect([boxCoxLambda(values), boxCoxLambda(values, { seasonLength: 3 })]).toEqual([1, 1]);
});

test('missing values are skipped, or refused without skipNaN', () => {
  const values = Float64Array.of(1, NaN, 3);
  expect(new lagcast.LocalStandardScaler().fit(values)).toEqual({ offset: 2, scale: 1 });
  expectError(
    () => new lagcast.LocalStandardScaler({ skipNaN: false }).fit(values),
    'MISSING_VALUE',
    /skipNaN/,
  );
});

test('zeros get a positive lambda or a clear error', () => {
  const values = Float64Array.from(times(48, (i) => (i % 4) * 1.2 ** i));
  const transform = new LocalBoxCox({ seasonLength: 4 });
  const lambda = transform.fit(values);
  expect(lambda).toBeGreaterThan(0);
  expectClose(transform.inverse(transform.transform(values, lambda), lambda), values, 1e-8);
  expectError(() => boxCoxLambda(values), 'INVALID_VALUE', /positive values, but got 0.*guerrero/);
  expectError(() => transform.transform(values, -0.5), 'INVALID_VALUE', /cannot take 0/);
  expectError(() => transform.inverse(Float64Array.of(3), -0.5), 'INVALID_VALUE', /lower bound/);
  expectError(() => new LogTransform().transform(values), 'INVALID_VALUE', /offset/);
  expect(boxCoxLambda(groups[0], { lower: 0.5, upper: 1 })).toBeCloseTo(0.5, 5);
});

test("a user's transform cannot make a NaN from a number", () => {
  const root = {
    fit: () => null,
    transform: (values) => values.map(Math.sqrt),
    inverse: (values) => values.map((v) => v * v),
  };
  expectError(
    () => new TransformChain([root]).fit(Float64Array.of(4, -1)),
    'INVALID_VALUE',
    /turns -1 into NaN/,
  );
});
