import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import {
  Differences,
  ForecasterDirect,
  ForecasterRecursive,
  ForecasterRecursiveClassifier,
  ForecasterRecursiveMultiSeries,
  Frame,
  GradientBoostingClassifier,
  GradientBoostingRegressor,
  LogisticRegression,
  Panel,
  Ridge,
  Series,
} from '../../src/index.js';
import { expectClose, expectError, normals, seasonal, times } from '../support/helpers.js';

const y = seasonal(200);
const trees = (options) => new GradientBoostingRegressor({ nEstimators: 20, ...options });

/** Checks that the parts add up to the total, and returns it. */
function added({ contributions, base, total }) {
  const sums = base.values.map((start, step) =>
    contributions.columns.reduce((all, name) => all + contributions.series(name).values[step], start),
  );
  expectClose(sums, total.values);
  return sums;
}

test.each([
  ['recursive trees', new ForecasterRecursive({ estimator: trees(), lags: 7 })],
  ['direct trees', new ForecasterDirect({ estimator: trees(), lags: 7, steps: 5 })],
  ['a line', new ForecasterRecursive({ estimator: new Ridge(), lags: 7 })],
])('the contributions of %s add up to the forecast', (_, forecaster) => {
  const explanation = forecaster.fit(y).explain(5);
  expect(explanation.scale).toBe('the forecast');
  expect(explanation.total.index.toStrings()).toEqual(forecaster.predict(5).index.toStrings());
  expectClose(added(explanation), forecaster.predict(5).values);
});

test('the terms of a line are its coefficients times the lags, forecasts among them', () => {
  const forecaster = new ForecasterRecursive({ estimator: new Ridge(), lags: [1, 7] }).fit(y);
  const { coefficients, intercept } = forecaster.fittedEstimator();
  const { contributions, base } = forecaster.explain(2);
  const lagged = [y.values[199], forecaster.predict(1).values[0]];
  expectClose(
    contributions.series('lag_1').values,
    lagged.map((value) => value * coefficients[0]),
  );
  expectClose(base.values, [intercept, intercept]);
});

test('after a difference or under a link, they add up on the scale that is stated', () => {
  const differenced = new ForecasterRecursive({
    estimator: trees(),
    lags: 7,
    targetTransforms: [new Differences([7])],
  }).fit(y);
  expect(differenced.explain(7).scale).toBe('the forecast after Differences([7])');
  expectClose(
    added(differenced.explain(7)),
    differenced.predict(7).values.map((value, i) => value - y.values[193 + i]),
  );

  const counts = new ForecasterRecursive({ estimator: trees({ objective: 'poisson' }), lags: 7 }).fit(y);
  expect(counts.explain(7).scale).toBe('the logarithm of the forecast');
  expectClose(added(counts.explain(7)), counts.predict(7).values.map(Math.log));
});

test('each series of a panel has its own, also when they forecast different numbers of steps', () => {
  const panel = Panel.from({ a: y, b: seasonal(197, 2) });
  const forecaster = new ForecasterRecursiveMultiSeries({ estimator: trees(), lags: 7 }).fit(panel);
  const explanations = forecaster.explain('2024-07-21');
  expect([...explanations.values()].map(({ total }) => total.length)).toEqual([3, 6]);
  for (const id of panel.ids)
    expectClose(added(explanations.get(id)), forecaster.predict('2024-07-21').series(id).values);
});

test.each([
  ['trees', new GradientBoostingClassifier({ nEstimators: 10 }), 'the log-odds of the forecast class'],
  ['a logistic regression', new LogisticRegression(), 'the score, before softmax, of the forecast class'],
])('for two classes, those of %s give the probability of the forecast class', (_, estimator, scale) => {
  const noise = normals(200);
  const labels = Series.from(times(200, (i) => (i % 4 < 2 === noise[i] < 1 ? 'on' : 'off')));
  const forecaster = new ForecasterRecursiveClassifier({ estimator, lags: 4 }).fit(labels);
  const on = forecaster.predictProba(8).series('on').values;
  expect(new Set(forecaster.predict(8).toArray()).size).toBe(2);
  expect(forecaster.explain(8).scale).toBe(scale);
  // The regression's first class always scores 0.
  const expected = on
    .map((p) => Math.log(p / (1 - p)))
    .map((odds) => (estimator instanceof LogisticRegression ? Math.max(odds, 0) : Math.abs(odds)));
  expectClose(added(forecaster.explain(8)), expected);
});

test('an estimator without contributions, or with the wrong number, is an error', () => {
  const plain = { fit() {}, predict: (X) => new Float64Array(X.rowCount) };
  const explain = (estimator) => () => new ForecasterRecursive({ estimator, lags: 2 }).fit(y).explain(1);
  expectError(explain(plain), 'UNSUPPORTED', /no contributions\(\)/);
  expectError(explain({ ...plain, contributions: () => [[1, 2]] }), 'SHAPE_MISMATCH', /then the base/);
});

test('console.log shows summaries', () => {
  const series = Series.from(
    times(1000, (i) => (i === 1 ? null : i / 4)),
    { start: '2024-01-01', freq: 'D', name: 'load' },
  );
  expect(inspect(series).split('\n')).toEqual([
    'Series of 1000 value(s), 1 missing, 2024-01-01 to 2026-09-26 (D)',
    '        time    load',
    '  2024-01-01       0',
    '  2024-01-02     NaN',
    '  2024-01-03     0.5',
    '           …       …',
    '  2026-09-24  249.25',
    '  2026-09-25   249.5',
    '  2026-09-26  249.75',
  ]);
  expect(inspect(Frame.from({ sky: ['sun', 'a\nb'] }))).toMatch(/^Frame of 2 row.*\n.*sky\n.*sun\n.*a\\nb$/);
  expect(inspect(series.slice(0, 0))).toBe('Series of 0 value(s), no rows (D)');
  expect(inspect(Panel.from({ a: y }))).toBe('Panel of 1 series: "a"');
  const forecaster = new ForecasterRecursive({ estimator: new Ridge(), lags: 7 });
  expect(inspect(forecaster)).toBe('ForecasterRecursive, not fitted\n  estimator: Ridge\n  lags: 7');
  expect(inspect(forecaster.fit(y))).toMatch(
    /^ForecasterRecursive, fitted, with "y" from 2024-01-01 to 2024-07-18/,
  );
});
