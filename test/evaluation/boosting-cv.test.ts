import { expect, test } from 'vitest';
import {
  BoostingCV,
  FeatureMatrix,
  ForecasterRecursiveMultiSeries,
  GradientBoostingRegressor,
  Panel,
  Ridge,
} from '../../src/index.js';
import { average, expectClose, expectError, seasonal } from '../support/helpers.js';

const panel = Panel.from({ a: seasonal(150, 1), b: seasonal(120, 2) });
const options = { lags: 7, estimator: new GradientBoostingRegressor({ nEstimators: 25 }) };
const cut = (from, to) =>
  Panel.from(Object.fromEntries(panel.ids.map((id) => [id, panel.series(id).slice(from, to)])));

test('boosters that take turns equal separate fits, with window weights and an input size', () => {
  const cv = new BoostingCV(options).setup(panel, {
    windows: 2,
    steps: 5,
    stride: 3,
    inputSize: 80,
    weights: [1, 3],
    metric: 'mae',
  });
  cv.partialFit(4);
  const maeOf = (held) => {
    const forecast = new ForecasterRecursiveMultiSeries(options)
      .setParams({ nEstimators: 10 })
      .fit(cut(-held - 80, -held))
      .predict(5);
    return average(
      panel.ids.map((id) =>
        average(
          forecast
            .series(id)
            .values.map((value, i) => Math.abs(value - panel.series(id).values.at(i - held))),
        ),
      ),
    );
  };
  expectClose([cv.partialFit(6)], [maeOf(8) + 3 * maeOf(5)], 1e-12);
  expect(cv.history.map(({ iteration }) => iteration)).toEqual([4, 10]);
});

test('it stops at the estimator’s rounds, and converts to a forecaster at the best of them', () => {
  const seen = [];
  const cv = new BoostingCV(options).fit(panel, {
    windows: 2,
    steps: 5,
    onEvaluation: ({ iteration }) => seen.push(iteration),
  });
  expect(seen).toEqual([10, 20, 25]);
  const expected = new ForecasterRecursiveMultiSeries(options)
    .setParams({ nEstimators: cv.bestIteration })
    .fit(panel);
  expect(cv.toForecaster().predict(3).toRecords()).toEqual(expected.predict(3).toRecords());
});

test('callbacks see and change each step', () => {
  const cv = new BoostingCV(options).fit(panel, { windows: 1, steps: 5 });
  const seen = [];
  const [forecast] = cv.predict(2, {
    beforePredict(X, { step, ids }) {
      seen.push([step, ids, [...X.column('lag_1')]]);
      return X;
    },
    afterPredict: (values, { step }) => values.map((_, row) => step + row),
  });
  expect(forecast.series('b').toArray()).toEqual([2, 3]);
  expect(seen[1]).toEqual([2, ['a', 'b'], [1, 2]]);
  expectError(
    () => cv.predict(1, { beforePredict: () => FeatureMatrix.fromRows([[1]]) }),
    'SHAPE_MISMATCH',
    /2 rows into 1/,
  );
});

test('faults are named', () => {
  expectError(
    () => new BoostingCV({ lags: 1, estimator: new Ridge() }),
    'INVALID_OPTION',
    /GradientBoostingRegressor/,
  );
  expectError(() => new BoostingCV(options).partialFit(1), 'NOT_FITTED', /setup/);
  expectError(
    () => new BoostingCV(options).fit(panel, { windows: 3, steps: 40 }),
    'TOO_SHORT',
    /"b" has 120 values.*128/,
  );
});
