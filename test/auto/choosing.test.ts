// Each series is judged by itself, on values that nothing was learnt from.
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { toState } from '../../src/core/state.js';
import {
  autoForecaster,
  backtest,
  defaultForecaster,
  ForecasterCustom,
  ForecasterEts,
  Panel,
  Series,
  threadExecutor,
} from '../../src/index.js';
import { average, expectClose, expectError, normals, takeWarnings, times } from '../support/helpers.js';
import { DAILY, MONTHLY, worstShare } from './support.js';

const forecastOf = (values, where, horizon) =>
  defaultForecaster({ horizon }).fit(Series.from(values, where)).predict(horizon).values;
const SUMMER = [0, 0, 0, 20, 60, 100, 120, 110, 50, 10, 0, 0];
const WEEK = [100, 100, 100, 100, 150, 300, 250];
const weekly = (length, seed, size = 1) => normals(length, seed).map((z, i) => size * (WEEK[i % 7] + 3 * z));

test('a product that sells nothing in winter gets its season', () => {
  expectClose(
    forecastOf(
      normals(48).map((z, i) => SUMMER[i % 12] * (1 + 0.03 * z)),
      MONTHLY,
      12,
    ),
    SUMMER,
    6,
  );
  takeWarnings();
});

test('a first sale is no running total, and seven years on a line go on', () => {
  expect(28 * average(forecastOf([...times(120, () => 0), 5], DAILY, 28))).toBeLessThan(3);
  expectClose(
    forecastOf([202, 223, 252, 274, 303, 322, 351], { start: '2018-01-01', freq: 'YS' }, 3),
    [375, 400, 425],
    20,
  );
  takeWarnings();
});

test('young series spoil no old one and borrow its week, and a new id is judged by itself', () => {
  const random = seededRandom(1);
  const rare = () =>
    Series.from(
      times(105, () => Number(random() < 0.2)),
      DAILY,
    );
  const old = Object.fromEntries(times(5, (k) => [`old${k}`, Series.from(weekly(105, k, k + 1), DAILY)]));
  const young = Series.from(weekly(105, 9), DAILY).slice(95);
  const model = defaultForecaster({ horizon: 7 }).fit(Panel.from({ ...old, young, a: rare(), b: rare() }));
  const forecasts = model.predict(7);
  expect(worstShare(forecasts.series('old0').values, (step) => WEEK[step])).toBeLessThan(0.04);
  expect(worstShare(forecasts.series('young').values, (step) => WEEK[step])).toBeLessThan(0.1);
  const fresh = model.predict(7, {
    lastWindow: Panel.from({ z: Series.from(weekly(105, 20).reverse(), DAILY) }),
  });
  expect(worstShare(fresh.series('z').values, (step) => WEEK[6 - step])).toBeLessThan(0.05);
  takeWarnings();
});

test('the held-out error is not measured on a history that was repaired with hindsight', () => {
  // No model can foresee the jump, so it misses by as much as the naive does.
  const y = Series.from(
    normals(100).map((z, i) => 100 + 10 * Math.sin((2 * Math.PI * i) / 7) + z + (i >= 90 ? 60 : 0)),
    DAILY,
  );
  expect(defaultForecaster({ horizon: 14 }).fit(y).relativeError).toBeGreaterThan(0.95);
  takeWarnings();
});

test("a backtest of autoForecaster's result knows nothing of the values that it scores", async () => {
  const values = weekly(130, 3);
  const firstFold = async (later) => {
    const y = Series.from(
      values.map((value, i) => (i < 123 ? value : later * value)),
      DAILY,
    );
    const model = await autoForecaster(y, { horizon: 7, maxEvaluations: 0, id: 'mine' });
    expect(model.fitInfo.id).toBe('mine');
    return (await backtest(model, y, { steps: 7, initialTrainSize: 123 })).predictions
      .series('forecast')
      .toArray();
  };
  expect(await firstFold(3)).toEqual(await firstFold(1));
  takeWarnings();
});

test("a user's member competes under its name, and wins where it knows more", () => {
  const values = normals(87, 4).map((z) => 100 + 10 * z);
  const oracle = {
    learn: () => null,
    forecast: (_, origins) => origins.map(({ end, steps }) => ({ values: values.slice(end, end + steps) })),
  };
  const members = { oracle: new ForecasterCustom({ model: oracle }) };
  const model = defaultForecaster({ horizon: 7, members }).fit(Series.from(values.slice(0, 80), DAILY));
  expect(model.describe()).toBe('oracle');
  expectClose(model.predict(7).values, values.slice(80), 1e-3);
  expectError(
    () => defaultForecaster({ members: { ETS: new ForecasterEts() } }),
    'INVALID_OPTION',
    /another name/,
  );
});

test('the mean, the quantiles, the paths and the total agree', () => {
  const model = defaultForecaster({ horizon: 5 }).fit(
    Series.from(
      normals(200, 6).map((z) => 50 * Math.exp(0.6 * z)),
      DAILY,
    ),
  );
  const frame = model.predictPaths(5, { paths: 8000 });
  const outcomes = frame.columns.map((name) => frame.series(name).values[4]);
  const [mean, quantiles] = [model.predict(5).values, model.predictQuantiles(5).toRecords()[4]];
  expectClose([average(outcomes) / mean[4]], [1], 0.03);
  expectClose(
    [0.1, 0.5, 0.9].map((p) => average(outcomes.map((value) => Number(value <= quantiles[`q${p}`])))),
    [0.1, 0.5, 0.9],
    0.02,
  );
  expect(model.predictTotal(5).forecast).toBeCloseTo(5 * average(mean), 6);
  takeWarnings();
});

test('80% intervals cover about 80% of steps and most totals, on random walks and on noise about a week', () => {
  const walk = (seed) =>
    normals(147, seed).map((_, i, all) => 500 + 5 * all.slice(0, i + 1).reduce((a, b) => a + b));
  for (const make of [walk, (seed) => weekly(147, seed)]) {
    const all = times(200, make);
    const model = defaultForecaster({ horizon: 7 }).fit(
      Panel.from(Object.fromEntries(all.map((values, k) => [k, Series.from(values.slice(0, 140), DAILY)]))),
    );
    const [frames, totals] = [
      model.predictInterval(7, { levels: [80] }),
      model.predictTotal(7, { levels: [80] }),
    ];
    const holds = ({ lo80, hi80 }, value) => Number(lo80 <= value && value <= hi80);
    const steps = all.flatMap((values, k) =>
      frames
        .get(String(k))
        .toRecords()
        .map((row, step) => holds(row, values[140 + step])),
    );
    const sums = all.map((values, k) => holds(totals.get(String(k)), 7 * average(values.slice(140))));
    expectClose([average(steps)], [0.8], 0.05);
    // A total is one outcome for each series, and a correlation that is off by 0.05 moves its width by a seventh.
    expectClose([average(sums)], [0.825], 0.125);
  }
  takeWarnings();
});

test('a fit gives the same bits in line and on workers, and reports its progress', async () => {
  const panel = Panel.from(Object.fromEntries(times(70, (k) => [k, Series.from(weekly(40, k), DAILY)])));
  const executor = threadExecutor({ workers: 2 });
  const seen = [];
  const spread = await defaultForecaster({ horizon: 7 })
    .fitAsync(panel, { executor, onProgress: ({ done }) => seen.push(done) })
    .finally(() => executor.close());
  expect(toState(spread.fitted.fit)).toEqual(
    toState(defaultForecaster({ horizon: 7 }).fit(panel).fitted.fit),
  );
  expect([seen.length > 5, seen.at(-1)]).toEqual([true, 100]);
  takeWarnings();
});
