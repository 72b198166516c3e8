import { describe, expect, test } from 'vitest';
import { normalQuantile } from '../../src/core/normal.js';
import * as lagcast from '../../src/index.js';
import {
  average,
  expectClose,
  expectError,
  normals,
  scratchDir,
  takeWarnings,
  times,
} from '../support/helpers.js';
import { KINDS } from '../support/kinds.js';

const { ForecasterCustom, ForecasterEts, ForecasterHierarchy, Frame, Panel, Series } = lagcast;
const DAILY = { start: '2024-01-01', freq: 'D' };
const drawn = (length, seed, value) => Series.from(normals(length, seed).map(value), DAILY);
const panelOf = (count, seriesOf) =>
  Panel.from(Object.fromEntries(times(count, (k) => [`s${k}`, seriesOf(k)])));
const rowsOf = (frame) => frame.toRecords().map(({ time: _, ...row }) => Object.values(row));

test.each(Object.keys(KINDS).filter((kind) => kind !== 'intermittent'))(
  'the quantiles, paths and total of %s are of one distribution',
  (kind) => {
    const panel = Panel.from({ a: drawn(150, 1, (z) => 100 + 10 * z), b: drawn(150, 2, (z) => 50 + 5 * z) });
    const model = KINDS[kind]({}).fit(panel);
    const paths = rowsOf(model.predictPaths(4, { paths: 2000 }).get('a'));
    const quantiles = rowsOf(model.predictQuantiles(4).get('a'));
    for (const [step, outcomes] of paths.entries()) {
      const shares = quantiles[step].map((bound) => average(outcomes.map((value) => Number(value <= bound))));
      expectClose(shares, [0.1, 0.5, 0.9], 0.07);
    }
    const { forecast, lo80, hi80 } = model.predictTotal(4).get('a');
    const totals = times(2000, (path) => paths.reduce((total, outcomes) => total + outcomes[path], 0));
    expectClose([forecast], [4 * average(model.predict(4).series('a').values)], 1e-6);
    expectClose([average(totals)], [forecast], 0.15 * (hi80 - lo80));
    expectClose([average(totals.map((total) => Number(total >= lo80 && total <= hi80)))], [0.8], 0.04);
    takeWarnings();
  },
);

test.each([
  [
    'a model over lags',
    () => new lagcast.ForecasterRecursiveMultiSeries({ lags: 2, estimator: new lagcast.Ridge() }),
  ],
  ['the default model', () => lagcast.defaultForecaster({ horizon: 7 })],
])('for %s, quantile 0.5 of 300 skewed values is their true median', (_, make) => {
  const model = make().fit(panelOf(6, (seed) => drawn(300, seed, (z) => Math.exp(3 + 0.8 * z))));
  const halves = [...model.predictQuantiles(7).values()].flatMap((frame) => frame.series('q0.5').toArray());
  const means = model
    .predict(7)
    .toRecords()
    .map(({ value }) => value);
  expectClose([average(means), average(halves)].map(Math.log), [3 + 0.8 ** 2 / 2, 3], 0.13);
  takeWarnings();
});

test('trees that aim at a quantile have the quantiles and the total of the data', () => {
  const estimator = new lagcast.GradientBoostingRegressor({
    objective: 'quantile',
    alpha: 0.9,
    nEstimators: 10,
    numLeaves: 2,
  });
  const model = new lagcast.ForecasterDirect({ lags: 2, steps: 2, estimator }).fit(
    drawn(600, 1, (z) => 100 + 10 * z),
  );
  const windows = times(28, (k) => ({ lastWindow: drawn(300 + k, 10 + k, (z) => 100 + 10 * z) }));
  const rows = windows.map((options) => rowsOf(model.predictQuantiles(1, options))[0]);
  expectClose(
    times(3, (k) => average(rows.map((row) => row[k]))),
    [87.2, 100, 112.8],
    3,
  );
  expectClose([average(windows.map((options) => model.predictTotal(2, options).forecast))], [200], 5);
});

describe('a model with its own quantiles', () => {
  /** `variance` is by step. It counts its fits, and the origins that it is asked for. */
  function counting(variance) {
    const calls = { fits: 0, origins: 0 };
    const model = {
      minLength: 5,
      learn: () => calls.fits++,
      forecast(_, origins) {
        calls.origins += origins.length;
        return origins.map(({ steps }) => ({
          values: times(steps, () => 100),
          quantile: (step, p) => 100 + Math.sqrt(variance(step)) * normalQuantile(p),
        }));
      },
    };
    return { calls, forecaster: new ForecasterCustom({ model }) };
  }

  test.each([
    ['noise', () => 1, 8],
    ['a random walk', (step) => step + 1, (8 * 9 * 17) / 6],
  ])('has the total of %s', (_, variance, expected) => {
    const { calls, forecaster } = counting(variance);
    const { lo80, hi80 } = forecaster.fit(drawn(50, 1, (z) => 100 + z)).predictTotal(8, { paths: 8000 });
    expectClose([(hi80 - lo80) / (2 * normalQuantile(0.9) * Math.sqrt(expected))], [1], 0.05);
    expect(calls).toEqual({ fits: 1, origins: 1 });
  });

  test('is not fitted or run again in a large hierarchy, whose parts still move together', () => {
    const { calls, forecaster } = counting(() => 1);
    const panel = panelOf(60, (k) => drawn(100, 1, (z) => 100 + z).slice(k === 0 ? -2 : 0));
    const groups = Object.fromEntries(panel.ids.map((id) => [id, {}]));
    const model = new ForecasterHierarchy({ forecaster, groups, method: 'bottomUp' }).fit(panel);
    const [{ lo80, hi80 }] = model.predictInterval(2).get('total').toRecords();
    // Independent parts would give the root of 59, and not 59.
    expectClose([(hi80 - lo80) / (2 * normalQuantile(0.9) * 59)], [1], 0.25);
    expect(calls.fits).toBe(1);
    expect(calls.origins).toBeLessThanOrEqual(2 * 60);
    takeWarnings();
  });
});

test('a hierarchy follows adaptive: false', () => {
  const y = drawn(700, 1, (z) => 100 * Math.exp(0.5 * z));
  const forecaster = new ForecasterEts({ model: 'ANN' });
  const model = new ForecasterHierarchy({ forecaster, groups: { a: {} }, method: 'bottomUp' }).fit(
    Panel.from({ a: y }),
  );
  const options = { levels: [50], adaptive: false };
  const [alone] = rowsOf(forecaster.fit(y).predictInterval(1, options));
  expectClose(rowsOf(model.predictInterval(1, options).get('a'))[0], alone, 4);
});

test.each(['ets', 'mstl', 'theta', 'naive', 'default'])(
  '%s gives one value and then none a wide guess',
  (kind) => {
    const y = Series.from(
      times(200, (i) => (i === 0 ? 50 : NaN)),
      DAILY,
    );
    const [{ lo80, hi80 }] = KINDS[kind]({}).fit(y).predictInterval(1).toRecords();
    expect(hi80 - lo80).toBeGreaterThan(5);
    expect(takeWarnings()).toContainEqual(expect.stringMatching(/FEW_ERRORS: Series "y"/));
  },
);

test.each([
  [[1, 1], 0, 200],
  [[1, -1], -100, 100],
])('the interval of a sum with weights %j stays within what its parts allow', async (weights, min, max) => {
  const a = drawn(100, 1, (z) => Math.min(100, 97 + 6 * z)).values;
  const b = weights[1] > 0 ? a : a.map((value) => 100 - value);
  const options = {
    horizon: 3,
    lags: 2,
    estimator: new lagcast.Ridge(),
    limits: { min: 0, max: 100 },
    levels: [99],
  };
  const data = Frame.from({ a, b }, DAILY);
  const { intervals } = await lagcast.nToOneWithCovariates({
    ...options,
    data,
    weights,
    modelDir: scratchDir(),
  });
  expect(intervals.series('hi99').toArray()).toEqual([max, max, max]);
  expect(Math.min(...intervals.series('lo99').values)).toBeGreaterThan(min);
});

test('results that would not fit in memory are refused', () => {
  const model = new lagcast.ForecasterSeasonalNaive({ seasonLength: 1 }).fit(
    panelOf(100, (k) => drawn(9, k, Math.abs)),
  );
  expectError(() => model.predictPaths(1000, { paths: 100_000 }), 'TOO_LARGE', /100000 paths for 100 series/);
  expectError(() => model.predictTotal(1000, { paths: 100_000 }), 'TOO_LARGE', /fewer paths/);
  const quantiles = times(100_000, (k) => (k + 0.5) / 100_000);
  expectError(() => model.predictQuantiles(5000, { quantiles, ids: ['s0'] }), 'TOO_LARGE', /fewer quantiles/);
});
