import fc from 'fast-check';
import { RandomForestRegression } from 'ml-random-forest';
import { describe, expect, test } from 'vitest';
import {
  FeatureMatrix,
  ForecasterRecursive,
  fromRowModel,
  LogisticRegression,
  Ridge,
  Series,
} from '../../src/index.js';
import { average, expectClose, expectError, normals, times, viaState } from '../support/helpers.js';

const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);

describe('Ridge', () => {
  test('its solution makes the gradient of the penalised loss zero', () => {
    fc.assert(
      fc.property(
        fc.nat(),
        fc.integer({ min: 2, max: 600 }),
        fc.constantFrom(0, 0.1, 50),
        (seed, rows, alpha) => {
          const [a, b, y, w] = times(4, (k) => normals(rows, seed + k));
          // The last two columns are collinear and constant.
          const columns = [a, b.map((v) => 100 + 10 * v), a.map((v) => 2 * v), a.map(() => 0.1)];
          const X = FeatureMatrix.fromColumns(columns);
          const ridge = new Ridge({ alpha }).fit(X, y, { sampleWeight: w.map(Math.abs) });
          const pull = viaState(ridge)
            .predict(X)
            .map((value, i) => Math.abs(w[i]) * (y[i] - value));
          expectClose(
            [average(pull), ...columns.map((column) => dot(column, pull))],
            [0, ...ridge.coefficients.map((c) => alpha * c)],
            1e-7,
          );
        },
      ),
    );
  });

  test('it recovers a line far from the origin, and equal columns share their weight', () => {
    const x = times(20, (i) => 1e9 + i);
    const ridge = new Ridge({ alpha: 0 }).fit(
      FeatureMatrix.fromColumns([x, x]),
      x.map((v) => 3 * (v - 1e9)),
    );
    expectClose(ridge.coefficients, [1.5, 1.5]);
  });

  test('it refuses what it cannot take', () => {
    expectError(
      () => new Ridge().fit(FeatureMatrix.fromRows([[1], [NaN]]), [1, 2]),
      'MISSING_VALUE',
      /"x0" is NaN in row 1/,
    );
    expectError(
      () => new Ridge().fit(FeatureMatrix.fromRows([[1]]), [1], { categoricalFeatures: [0] }),
      'UNSUPPORTED',
      /One-hot/,
    );
  });
});

describe('LogisticRegression', () => {
  test.each([2, 3])('with %i classes, the gradient of the penalised loss is zero', (count) => {
    const [a, b, noise] = times(3, (k) => normals(400, k));
    const columns = [a, b.map((v) => 500 + 100 * v)];
    const codes = a.map((v, i) => Math.min(count - 1, Math.floor(Math.abs(v + 1 + b[i] + noise[i]))));
    const weights = noise.map((v) => 1 + Math.abs(v));
    const X = FeatureMatrix.fromColumns(columns);
    const model = new LogisticRegression({ C: 0.5 }).fit(
      X,
      codes.map((code) => 10 * code),
      { sampleWeight: weights },
    );
    const probabilities = viaState(model).predictProba(X);
    expect(model.classes).toEqual(times(count, (k) => 10 * k));
    for (let k = count === 2 ? 1 : 0; k < count; k++) {
      const pull = probabilities.map((row, i) => 0.5 * weights[i] * (Number(codes[i] === k) - row[k]));
      expectClose(
        [average(pull), dot(a, pull), dot(b, pull)],
        [0, model.coefficients[k][0], model.coefficients[k][1] / 100],
        1e-4,
      );
    }
    expect([...model.predict(X)]).toEqual(probabilities.map((row) => 10 * row.indexOf(Math.max(...row))));
  });

  test('one class and fractional labels are refused', () => {
    const fit = (y) => () => new LogisticRegression().fit(FeatureMatrix.fromRows([[1], [2]]), y);
    expectError(fit([1, 1]), 'INVALID_VALUE', /two classes/);
    expectError(fit([1, 1.5]), 'INVALID_VALUE', /1\.5/);
  });
});

describe('fromRowModel', () => {
  const create = (params) =>
    new RandomForestRegression({
      nEstimators: 5,
      seed: 3,
      noOOB: true,
      maxFeatures: 1.0,
      replacement: false,
      ...params,
    });

  test('a real mljs model predicts as it does on its own', () => {
    const rows = times(60, (i) => [i % 7, i % 5]);
    const y = rows.map(([a, b]) => a * b);
    const direct = create({ nEstimators: 3 });
    direct.train(rows, y);
    const X = FeatureMatrix.fromRows(rows);
    expect([...fromRowModel(create).clone({ nEstimators: 3 }).fit(X, y).predict(X)]).toEqual(
      direct.predict(rows),
    );
  });

  test('it drives a forecaster as a hand-written recursion would', () => {
    const values = normals(60);
    const direct = create();
    direct.train(
      times(58, (i) => [values[i + 1], values[i]]),
      values.slice(2),
    );
    const forecaster = new ForecasterRecursive({ estimator: fromRowModel(create), lags: 2 }).fit(
      Series.from(values),
    );
    for (let step = 0; step < 4; step++) values.push(direct.predict([[values.at(-1), values.at(-2)]])[0]);
    expect(forecaster.predict(4).toArray()).toEqual(values.slice(60));
  });

  test('weights reach a model that declares them, and an asynchronous one is refused', () => {
    const X = FeatureMatrix.fromRows([[1], [2]]);
    const weighted = fromRowModel(
      () => ({
        fit(_rows, y, w) {
          this.value = dot(y, w);
        },
        predict(rows) {
          return rows.map(() => this.value);
        },
      }),
      { weights: true },
    );
    expect(weighted.fit(X, [1, 2], { sampleWeight: [3, 4] }).predict(X)[0]).toBe(11);
    expectError(
      () => fromRowModel(() => ({ fit: async () => 1, predict: () => [] })).fit(X, [1, 2]),
      'UNSUPPORTED',
      /promise/,
    );
  });
});
