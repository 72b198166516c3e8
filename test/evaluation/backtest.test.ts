import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { crps } from '../../src/evaluation/metrics.js';
import * as lagcast from '../../src/index.js';
import { lagOptions } from '../forecaster/arbitrary.js';
import {
  average,
  expectClose,
  expectRejection,
  normals,
  seasonal,
  takeWarnings,
  times,
} from '../support/helpers.js';

const { backtest, ForecasterRecursive, ForecasterSeasonalNaive, Panel, Series } = lagcast;
const last = new ForecasterSeasonalNaive({ seasonLength: 1 });

describe('folds', () => {
  const layout = async (options) => {
    const { folds } = await backtest(last, Series.from(times(12)), {
      steps: 3,
      initialTrainSize: 4,
      ...options,
    });
    const span = (index) => `${index.at(0)}-${index.at(-1)}`;
    return folds.map(
      ({ train, test: scored, refitted }) => `${span(train)}${refitted ? '*' : ''} ${span(scored)}`,
    );
  };

  test.each([
    [{}, ['0-3* 4-6', '0-3 7-9', '0-3 10-11']],
    [{ allowIncompleteFold: false }, ['0-3* 4-6', '0-3 7-9']],
    [{ refit: true }, ['0-3* 4-6', '0-6* 7-9', '0-9* 10-11']],
    [{ refit: 2, window: 'fixed' }, ['0-3* 4-6', '0-3 7-9', '6-9* 10-11']],
    [{ gap: 2, stride: 4 }, ['0-3* 6-8', '0-3 10-11']],
    [{ steps: 6, stride: 1, allowIncompleteFold: false }, ['0-3* 4-9', '0-3 5-10', '0-3 6-11']],
  ])('%j', async (options, expected) => expect(await layout(options)).toEqual(expected));

  test('a date is the last of the first training set, and overlapping folds keep every row', async () => {
    const { predictions } = await backtest(
      last,
      Series.from([1, 2, 4, 8], { start: '2024-01-01', freq: 'D' }),
      { steps: 2, stride: 1, initialTrainSize: '2024-01-02' },
    );
    expect(predictions.toRecords()).toEqual([
      { time: '2024-01-03', fold: 0, step: 1, actual: 4, forecast: 2 },
      { time: '2024-01-04', fold: 0, step: 2, actual: 8, forecast: 2 },
      { time: '2024-01-04', fold: 1, step: 1, actual: 8, forecast: 4 },
    ]);
  });

  test('impossible requests are refused, and a signal stops it', async () => {
    await expectRejection(layout({ initialTrainSize: 12 }), 'TOO_SHORT', /initialTrainSize 12.*has 12/);
    await expectRejection(
      layout({ metrics: ['accuracy'] }),
      'INVALID_OPTION',
      /accuracy does not suit numbers/,
    );
    await expectRejection(layout({ refti: true }), 'UNKNOWN_OPTION', /"refit"/);
    const controller = new AbortController();
    await expect(
      layout({ refit: true, signal: controller.signal, onProgress: () => controller.abort() }),
    ).rejects.toThrow(/aborted/);
  });
});

describe('metrics', () => {
  test('each equals its formula, overall and by fold', async () => {
    // The forecasts are 4, 4, 0, 0, 0 and the actuals 6, 0, -, 0, 0.
    const worst = (actual, forecast) => Math.max(...actual.map((value, i) => Math.abs(value - forecast[i])));
    const metrics = ['mae', 'mse', 'rmse', 'bias', 'mape', 'smape', 'mase', 'rmsse', worst];
    const result = await backtest(last, Series.from([1, 2, 4, 6, 0, null, 0, 0]), {
      steps: 2,
      initialTrainSize: 3,
      metrics,
    });
    expect(Object.keys(result.metrics)).toEqual([...metrics.slice(0, -1), 'worst']);
    expectClose(Object.values(result.metrics), [
      1.5,
      5,
      Math.sqrt(5),
      0.5,
      1 / 3,
      (0.4 + 2) / 4,
      1.5 / 1.5,
      Math.sqrt(5 / 2.5),
      4,
    ]);
    expect(result.counts).toEqual({ rows: 5, missingActuals: 1, zeroActuals: 3 });
    expect(result.folds.map((fold) => [fold.metrics.mae, fold.metrics.mape])).toEqual([
      [3, 1 / 3],
      [0, NaN],
      [0, NaN],
    ]);
  });

  test('an undefined metric is NaN with a warning', async () => {
    const { metrics } = await backtest(last, Series.from([0, 0, 0, 0]), {
      steps: 1,
      initialTrainSize: 2,
      metrics: ['mase', 'smape'],
    });
    expect(metrics).toEqual({ mase: NaN, smape: 0 });
    expect(takeWarnings()).toEqual([expect.stringMatching(/mase is NaN/)]);
  });

  test('CRPS equals the double sum', () => {
    const outcomes = Float64Array.from(normals(30)).sort();
    const distance = (x) => average(outcomes.map((other) => Math.abs(other - x)));
    expect(crps(0.4, outcomes)).toBeCloseTo(distance(0.4) - average(outcomes.map(distance)) / 2, 12);
  });

  test.each(['conformal', 'bootstrap'])('%s intervals are scored by their own columns', async (method) => {
    const forecaster = new ForecasterRecursive({ estimator: new lagcast.Ridge(), lags: 1 });
    const { metrics, predictions } = await backtest(forecaster, Series.from(normals(4000)), {
      steps: 5,
      gap: 1,
      initialTrainSize: 3000,
      levels: [80],
      intervals: { method },
    });
    const rows = predictions.toRecords();
    const loss = (error, p) => Math.max(p * error, (p - 1) * error);
    expectClose(
      [metrics.coverage80, metrics.width80, metrics.pinball],
      [
        (row) => Number(row.lo80 <= row.actual && row.actual <= row.hi80),
        (row) => row.hi80 - row.lo80,
        (row) => (loss(row.actual - row.lo80, 0.1) + loss(row.actual - row.hi80, 0.9)) / 2,
      ].map((term) => average(rows.map(term))),
    );
    // A standard normal forecast of a standard normal has an expected CRPS of 1/√π.
    expectClose([metrics.coverage80, metrics.crps], [0.8, 1 / Math.sqrt(Math.PI)], 0.04);
  });

  test('labels are scored by accuracy, balanced accuracy, F1 and log loss', async () => {
    // With nothing to split on, the classifier gives "a" its share of 3/4 and always picks it.
    const y = Series.from([...'aaaab', ...'aabc']);
    const metrics = ['accuracy', 'balancedAccuracy', 'f1', 'logLoss'];
    const result = await backtest(new lagcast.ForecasterRecursiveClassifier({ lags: 1 }), y, {
      steps: 4,
      initialTrainSize: 5,
      metrics,
    });
    expectClose(Object.values(result.metrics), [
      1 / 2,
      1 / 3,
      2 / 9,
      -Math.log(0.75 * 0.75 * 0.25 * 1e-15) / 4,
    ]);
    expect(result.predictions.toRecords()[3]).toMatchObject({
      actual: 'c',
      forecast: 'a',
      p_a: expect.closeTo(0.75, 9),
      p_c: 0,
    });
  });
});

describe('the future cannot leak', () => {
  const folds = fc.record({
    steps: fc.integer({ min: 3, max: 9 }),
    gap: fc.nat(2),
    refit: fc.constantFrom(false, true, 2),
    window: fc.constantFrom('expanding', 'fixed'),
  });
  const cleaning = fc
    .subarray([lagcast.hampel(), lagcast.isolationForest({ contamination: 0.03, trees: 5 })])
    .map((steps) => [...steps, lagcast.impute('linear')]);

  test('changing later values never changes an earlier fold, or its intervals', async () => {
    await fc.assert(
      fc.asyncProperty(
        lagOptions,
        cleaning,
        folds,
        fc.integer({ min: 90, max: 110 }),
        async (options, steps, plan, from) => {
          const y = seasonal(120);
          const changed = Series.from(
            y.values.map((value, i) => (i === from - 1 ? NaN : i < from ? value : 3 * value)),
            { index: y.index },
          );
          const original = Series.from(
            y.values.map((value, i) => (i === from - 1 ? NaN : value)),
            { index: y.index },
          );
          const early = async (data) => {
            const { predictions } = await backtest(
              new ForecasterRecursive({ ...options, cleaning: steps }),
              data,
              { ...plan, initialTrainSize: 90, levels: [50] },
            );
            return predictions
              .select(['fold', 'forecast', 'hi50'])
              .toRecords()
              .filter(({ fold }) => 90 + fold * plan.steps <= from);
          };
          expect(await early(changed)).toEqual(await early(original));
          // An outlier at the very start has nothing to be filled from, which costs a linear model a row.
          expect(takeWarnings().filter((warning) => !warning.startsWith('ROWS_DROPPED'))).toEqual([]);
        },
      ),
      { numRuns: 25 },
    );
  });

  test('a model that is not refitted keeps its fitted transforms', async () => {
    await fc.assert(
      fc.asyncProperty(lagOptions, fc.nat(), async (options, seed) => {
        const y = seasonal(100, seed);
        const forecaster = new ForecasterRecursive(options);
        const { predictions } = await backtest(forecaster, y, { steps: 10, initialTrainSize: 70 });
        expect(forecaster.isFitted).toBe(false);
        forecaster.fit(y.slice(0, 70));
        expect(predictions.series('forecast').toArray()).toEqual(
          [70, 80, 90].flatMap((end) => forecaster.predict(10, { lastWindow: y.slice(0, end) }).toArray()),
        );
      }),
      { numRuns: 25 },
    );
  });
});

test('series of a panel join the folds in which they have data', async () => {
  const panel = Panel.from({
    ends: Series.from([1, 2, 3, 5, 9]),
    late: Series.from([7, 7, 8, 10, 20], { start: 3 }),
  });
  const { predictions, bySeries } = await backtest(new ForecasterSeasonalNaive({ seasonLength: 2 }), panel, {
    steps: 2,
    initialTrainSize: 4,
  });
  expect(
    predictions.toRecords().map(({ series, time, forecast }) => `${series} ${time} ${forecast}`),
  ).toEqual(['ends 4 3', 'late 4 7', 'late 5 7', 'late 6 7', 'late 7 8']);
  expect([...bySeries]).toEqual([
    ['ends', { mae: 6 }],
    ['late', { mae: (0 + 1 + 3 + 12) / 4 }],
  ]);
  expect(takeWarnings()).toEqual([expect.stringMatching(/FELL_BACK.*"late"/)]);
});
