import { beforeAll, expect, test } from 'vitest';
import * as lagcast from '../../src/index.js';
import { expectClose } from '../support/helpers.js';
import { describeShared, referenceForecast, sharedPath } from '../support/shared.js';

const { Differences, ForecasterRecursive, ForecasterRecursiveMultiSeries, Ridge, readFrame, rolling } =
  lagcast;
const WEEK_OF_DAYS = [24, 48, 72, 96, 120, 144, 168];

describeShared('parity with skforecast', () => {
  test.each([
    ['ridge', { lags: 15 }],
    ['ridgeExog', { lags: [1, 2, 12] }],
    ['ridgeDifferenced', { lags: 12, targetTransforms: [new Differences([1])] }],
    [
      'ridgeWindows',
      { lags: 3, windowFeatures: [rolling('mean', { window: 12 }), rolling('max', { window: 6 })] },
    ],
    [
      'ridgeWeighted',
      { lags: 12, weightFunction: lagcast.excludePeriod({ from: '1996-01-01', to: '1997-12-31' }) },
    ],
    ['ridgeDirect', { lags: 12, steps: 12 }],
  ])('%s', async (name, options) => {
    const data = await readFrame(sharedPath('data/h2o-exog.csv'));
    const exog = /Exog|Direct/.test(name) ? data.select(['exog_1', 'exog_2']) : undefined;
    const Kind = options.steps ? lagcast.ForecasterDirect : ForecasterRecursive;
    const forecast = new Kind({ estimator: new Ridge(), ...options })
      .fit(data.series('y').slice(0, -12), { exog })
      .predict(12, { exog });
    expectClose(forecast.values, referenceForecast(name).predictions, 1e-6);
    expect(forecast.index.toStrings()).toEqual(data.index.slice(-12).toStrings());
  });

  test.each([
    ['bikeBacktest', { lags: 24 }, {}],
    ['bikeBacktestExog', { lags: [1, 2, 3, 23, 24, 25, 167, 168, 169] }, {}],
    ['bikeBacktestRefit', { lags: 48, estimator: new Ridge() }, { refit: 10, gap: 12 }],
  ])('%s', async (name, options, folds) => {
    const data = await readFrame(sharedPath('data/bike-sharing.csv'));
    const exog = name.endsWith('Exog')
      ? data.select(['holiday', 'workingday', 'temp', 'hum', 'hour', 'weekday'])
      : undefined;
    const { metrics, predictions } = await lagcast.backtest(
      new ForecasterRecursive(options),
      data.series('users'),
      { exog, steps: 36, initialTrainSize: 14616, ...folds },
    );
    const expected = referenceForecast(name);
    expect(predictions.length).toBe(expected.rows);
    expectClose(
      [metrics.mae, ...predictions.series('forecast').values.subarray(0, 72)],
      [expected.mae, ...expected.firstPredictions],
      1e-6,
    );
  });

  test('classifier', async () => {
    const data = await readFrame(sharedPath('data/vic-electricity-classes.csv'));
    const exog = data.select(['Temperature']);
    const estimator = new lagcast.GradientBoostingClassifier({ nEstimators: 30 });
    const forecaster = new lagcast.ForecasterRecursiveClassifier({ estimator, lags: 24 }).fit(
      data.series('Demand').slice(0, -48),
      { exog },
    );
    const { classes, probabilities } = referenceForecast('classifier');
    const table = forecaster.predictProba(48, { exog });
    expect(table.columns).toEqual(classes);
    for (const [k, label] of classes.entries())
      expectClose(
        table.series(label).values,
        probabilities.map((row) => row[k]),
        1e-6,
      );
    expect(forecaster.predict(48, { exog }).toArray()).toEqual(
      probabilities.map((row) => classes[row.indexOf(Math.max(...row))]),
    );
  });
});

describeShared('parity with mlforecast', () => {
  let panel: lagcast.Panel;
  beforeAll(async () => {
    const all = await lagcast.readPanel(sharedPath('data/m4-hourly-train.csv'), { layout: 'rows' });
    panel = lagcast.Panel.from(
      Object.fromEntries(['H196', 'H256', 'H381', 'H413'].map((id) => [id, all.series(id)])),
    );
  });

  test.each([
    [
      'globalBoosting',
      {
        lags: WEEK_OF_DAYS,
        targetTransforms: [new Differences([24])],
        windowFeatures: [lagcast.ewm({ alpha: 0.3, lag: 48 })],
      },
    ],
    [
      'globalRidge',
      {
        estimator: new Ridge(),
        lags: 24,
        targetTransforms: [new Differences([24]), new lagcast.LocalStandardScaler()],
        windowFeatures: [rolling('mean', { window: 48 })],
      },
    ],
  ])('%s', (name, options) => {
    const forecast = new ForecasterRecursiveMultiSeries(options).fit(panel).predict(48);
    for (const id of panel.ids)
      expectClose(forecast.series(id).values, referenceForecast(name).predictions[id], 1e-6);
  });

  test.each([
    ['cvLags', {}],
    ['cvDifferenced', { targetTransforms: [new Differences([168])] }],
    [
      'cvSeasonalMean',
      {
        targetTransforms: [new Differences([168])],
        windowFeatures: [lagcast.seasonalRolling('mean', { seasonLength: 24, window: 7, lag: 48 })],
      },
    ],
  ])('%s', (name, options) => {
    const cv = new lagcast.BoostingCV({ lags: WEEK_OF_DAYS, ...options }).fit(panel, {
      windows: 2,
      steps: 48,
    });
    const { mapeEvery10, bestIteration } = referenceForecast(name);
    expectClose(
      cv.history.map(({ score }) => score),
      mapeEvery10,
      1e-6,
    );
    expect(cv.bestIteration).toBe(bestIteration);
  });

  test("the fold predictions, forecasts and custom metric of mlforecast's LightGBMCV guide", () => {
    const cv = new lagcast.BoostingCV({ lags: WEEK_OF_DAYS }).fit(panel, { windows: 2, steps: 48 });
    expectClose(
      cv.foldPredictions.series('forecast').values.subarray(0, 3),
      [15.522924, 14.985832, 14.667901],
      1e-6,
    );
    expectClose(
      cv.predict(48).map((forecast) => forecast.series('H413').values[47]),
      [45.006541, 42.752819],
      1e-6,
    );

    const weightedMape = (actual, forecast, { ids }) => {
      const total = (id, term) =>
        actual.reduce((sum, _, i) => sum + (id === undefined || ids[i] === id ? term(i) : 0), 0);
      const share = (id) => total(id, (i) => forecast[i]) / total(undefined, (i) => forecast[i]);
      return panel.ids.reduce(
        (sum, id) => sum + (share(id) * total(id, (i) => Math.abs(1 - forecast[i] / actual[i]))) / 48,
        0,
      );
    };
    cv.fit(panel, { windows: 2, steps: 48, metric: weightedMape });
    expectClose(
      cv.history.slice(0, 3).map(({ score }) => score),
      [0.480353, 0.21867, 0.161706],
      1e-6,
    );
  });
});
