import fc from 'fast-check';
import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import {
  backtest,
  defaultForecaster,
  ForecasterEts,
  ForecasterHierarchy,
  ForecasterRecursive,
  Panel,
  Ridge,
  Series,
} from '../../src/index.js';
import { csv, lagcast } from '../support/command.js';
import { average, expectClose, expectError, normals, takeWarnings, times } from '../support/helpers.js';

const groups = {
  a: { region: 'north', product: 'tea' },
  b: { region: 'north', product: 'jam' },
  c: { region: 'south', product: 'tea' },
  d: { region: 'south', product: 'jam' },
};
const SUMS = {
  total: 'abcd',
  'region=north': 'ab',
  'region=south': 'cd',
  'product=tea': 'ac',
  'product=jam': 'bd',
};
const PARTS = { ...SUMS, a: 'a', b: 'b', c: 'c', d: 'd' };
const METHODS = ['bottomUp', 'topDown', 'ols', 'wls', 'mint'];
const forecaster = new ForecasterRecursive({ lags: 3, estimator: new Ridge() });

function bottomOf(seed, length = 80) {
  const shared = normals(length, seed);
  const one = (k) =>
    Series.from(
      normals(length, 1000 * k + seed + 1).map(
        (noise, i) => 20 * (k + 1) + 5 * Math.sin(i + k) + shared[i] + (k + 1) * noise,
      ),
    );
  return Object.fromEntries([...'abcd'].map((id, k) => [id, one(k)]));
}

function expectCoherent(valuesOf) {
  for (const [id, parts] of Object.entries(SUMS))
    expectClose(
      valuesOf(id),
      valuesOf('a').map((_, step) => [...parts].reduce((total, part) => total + valuesOf(part)[step], 0)),
      1e-9,
    );
}

test('forecasts and paths add up, whatever the method and the limits', () => {
  fc.assert(
    fc.property(
      fc.nat(999),
      fc.constantFrom(...METHODS),
      fc.constantFrom(undefined, { min: 25 }),
      (seed, method, limits) => {
        const model = new ForecasterHierarchy({ forecaster, groups, method, limits }).fit(
          Panel.from(bottomOf(seed)),
        );
        const [points, paths] = [model.predict(4), model.predictPaths(4, { paths: 3 })];
        expect(points.ids).toEqual(Object.keys(PARTS));
        expectCoherent((id) => points.series(id).values);
        expectCoherent((id) => paths.get(id).series('path2').values);
        expect(Math.min(...points.series('a').values)).toBeGreaterThanOrEqual(limits?.min ?? -Infinity);
      },
    ),
    { numRuns: 12 },
  );
});

test.each(['ols', 'wls', 'mint'])('%s is S·(SᵀW⁻¹S)⁻¹·SᵀW⁻¹·ŷ', (method) => {
  const bottom = bottomOf(7);
  const all = Object.values(PARTS).map((parts) =>
    Series.from(times(80, (i) => [...parts].reduce((total, id) => total + bottom[id].values[i], 0))),
  );
  const fits = all.map((y) => forecaster.clone().fit(y));
  const errors = fits.map((fit, j) =>
    Array.from(fit.fittedValues().values, (value, i) => all[j].values[i] - value).slice(3),
  );
  const n = errors[0].length;
  const covariance = (i, j) => average(times(n, (t) => errors[i][t] * errors[j][t]));
  let [variances, squares] = [0, 0];
  for (const [i, j] of times(81, (k) => [Math.floor(k / 9), k % 9]).filter(([i, j]) => i !== j)) {
    const products = times(
      n,
      (t) => (errors[i][t] * errors[j][t]) / Math.sqrt(covariance(i, i) * covariance(j, j)),
    );
    variances += average(products.map((product) => (product - average(products)) ** 2)) / (n - 1);
    squares += average(products) ** 2;
  }
  const kept = method === 'mint' ? 1 - variances / squares : 0;
  const W = new Matrix(
    times(9, (i) =>
      times(9, (j) => (method === 'ols' ? Number(i === j) : covariance(i, j) * (i === j ? 1 : kept))),
    ),
  );
  const S = new Matrix(
    Object.values(PARTS).map((parts) => [...'abcd'].map((id) => Number(parts.includes(id)))),
  );
  const weighted = S.transpose().mmul(inverse(W));
  const expected = S.mmul(inverse(weighted.mmul(S)))
    .mmul(weighted)
    .mmul(new Matrix(fits.map((fit) => fit.predict(3).toArray())));
  const result = new ForecasterHierarchy({ forecaster, groups, method }).fit(Panel.from(bottom)).predict(3);
  for (const [row, id] of Object.keys(PARTS).entries())
    expectClose(result.series(id).values, expected.getRow(row), 1e-8);
});

test('bottom-up keeps the bottom forecasts, and top-down shares out the total', () => {
  const bottom = bottomOf(3);
  const by = (method) =>
    new ForecasterHierarchy({ forecaster, groups, method }).fit(Panel.from(bottom)).predict(3);
  expect(by('bottomUp').series('c').values).toEqual(forecaster.clone().fit(bottom.c).predict(3).values);
  const total = Series.from(
    times(80, (i) => Object.values(bottom).reduce((sum, { values }) => sum + values[i], 0)),
  );
  const share = average(bottom.c.values) / average(total.values);
  expectClose(
    by('topDown').series('c').values,
    forecaster
      .clone()
      .fit(total)
      .predict(3)
      .values.map((value) => share * value),
  );
});

test('a series that starts late or ends early stops neither a forecast nor a backtest', async () => {
  const bottom = bottomOf(5);
  const data = Panel.from({ ...bottom, a: bottom.a.slice(72), b: bottom.b.slice(0, 77) });
  const model = new ForecasterHierarchy({ forecaster: new ForecasterEts(), groups });
  const points = model.fit(data).predict(3);
  expectCoherent((id) => points.series(id).values);
  expect(takeWarnings()).toContainEqual(expect.stringMatching(/SERIES_ENDED: Series "b" has no value at 79/));
  const { bySeries } = await backtest(model, data, { steps: 5, initialTrainSize: 65, levels: [80] });
  expect([...bySeries.values()].filter(({ mae }) => mae < 30)).toHaveLength(9);
  takeWarnings();
});

test('over the default model, sparse sales stay at 0 or more at every level', () => {
  const sparse = Object.entries(bottomOf(9)).map(([id, y], k) => [
    id,
    Series.from(y.values.map((value) => Math.max(0, Math.round(value - 22 * (k + 1))))),
  ]);
  const frames = new ForecasterHierarchy({ forecaster: defaultForecaster({ horizon: 4 }), groups })
    .fit(Panel.from(Object.fromEntries(sparse)))
    .predictInterval(4);
  expect(Math.min(...[...frames.values()].flatMap((frame) => [...frame.series('lo95').values]))).toBe(0);
  takeWarnings();
});

test('groups must match the data, and a method must be able to take them', () => {
  const data = Panel.from(bottomOf(1));
  const make = (own, method) => new ForecasterHierarchy({ forecaster, groups: own, method });
  expectError(
    () => make({ ...groups, e: groups.a }).fit(data),
    'UNKNOWN_SERIES',
    /"e", which the data lacks/,
  );
  expectError(() => make({ a: groups.a }).fit(data), 'UNKNOWN_SERIES', /"b" is not in groups/);
  expectError(() => make({ ...groups, a: { region: 'north' } }), 'INVALID_OPTION', /"a" no "product"/);
  expectError(() => make({ total: {} }), 'INVALID_OPTION', /two series called "total"/);
  expectError(
    () => make(Object.fromEntries(times(2500, (i) => [i, { own: i }]))),
    'TOO_LARGE',
    /2501 sums.*bottomUp/,
  );
});

test('--reconcile gives every level of the id columns', () => {
  const ids = ['north,tea,x', 'north,jam,x', 'south,tea,x', 'south,tea,y'];
  const file = `date,region,product,size,sales\n${ids.map((id, k) => csv('', 30, (i) => `${id},${10 * (k + 1) + (i % 7)}`).slice(1)).join('')}`;
  const flags = [
    '--id-column',
    'region',
    '--id-column',
    'product',
    '--id-column',
    'size',
    '--reconcile',
    '--json',
  ];
  const rows = JSON.parse(lagcast(['forecast', '-', '--horizon', '1', ...flags], file).stdout);
  const of = (name) => rows.find(({ series }) => series === name).forecast;
  expect(rows).toHaveLength(1 + 6 + 9 + 4);
  expectClose(
    [of('total'), of('region=south'), of('product=tea, size=x')],
    [100 + 4 * 2, 70 + 2 * 2, 40 + 2 * 2],
    0.5,
  );
});
