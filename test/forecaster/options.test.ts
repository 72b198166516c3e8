import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  BoostingCV,
  backtest,
  Differences,
  defaultForecaster,
  expanding,
  ForecasterDirect,
  ForecasterRecursive,
  ForecasterRecursiveClassifier,
  ForecasterRecursiveMultiSeries,
  ForecasterSeasonalNaive,
  Frame,
  fitScaler,
  GradientBoostingClassifier,
  GradientBoostingRegressor,
  LocalMinMaxScaler,
  LocalStandardScaler,
  ModelCache,
  ModelVersions,
  nToOneWithCovariates,
  Panel,
  Ridge,
  Series,
  trainNewModel,
} from '../../src/index.js';
import { csv } from '../support/command.js';
import {
  average,
  expectClose,
  expectError,
  expectRejection,
  repoPath,
  scratchDir,
  seasonal,
  times,
  viaState,
} from '../support/helpers.js';

const linear = () => new ForecasterRecursive({ estimator: new Ridge(), lags: 7 });

test('trainNewModel reads a file, takes a number, and can leave the folder alone', async () => {
  const [modelDir, file] = [scratchDir(), join(scratchDir(), 'load.csv')];
  const y = seasonal(60);
  writeFileSync(
    file,
    csv('date,load,other', 60, (i) => `${y.values[i]},${i}`),
  );
  const options = {
    modelName: 'load',
    modelDir,
    forecaster: linear(),
    data: file,
    read: { valueColumn: 'load' },
  };
  const unsaved = await trainNewModel({ ...options, save: false, iteration: 4 });
  expect([unsaved.iteration, unsaved.path, readdirSync(modelDir)]).toEqual([4, undefined, []]);
  expectClose(unsaved.forecaster.predict(3).values, linear().fit(y.slice(0, -1)).predict(3).values);
  expect((await trainNewModel({ ...options, iteration: 7 })).path).toMatch(/load_forecaster_7\.lagcast$/);
  expect((await trainNewModel(options)).iteration).toBe(8);
  await expectRejection(trainNewModel({ ...options, iteration: 8 }), 'INVALID_OPTION', 'Choose 9 or more');
  await expectRejection(trainNewModel({ ...options, read: undefined }), 'UNKNOWN_COLUMN', 'valueColumn');
  await expectRejection(
    trainNewModel({ ...options, save: false, keep: 1 }),
    'INVALID_OPTION',
    'save is false',
  );
  expect(
    (await new ModelVersions({ modelName: 'load', modelDir }).list()).map(({ iteration }) => iteration),
  ).toEqual([7, 8]);
});

test('the aggregation task reports MAPE', async () => {
  // The seasonal naive misses a line by seven steps of its slope.
  const data = Frame.from(
    { a: times(100, (i) => 100 + i), b: times(100, (i) => 50 + 2 * i) },
    { start: '2024-01-01', freq: 'D' },
  );
  const { metrics } = await nToOneWithCovariates({
    data,
    horizon: 1,
    modelDir: scratchDir(),
    estimator: new Ridge(),
    lags: 2,
    windowSize: 3,
  });
  expect(metrics.targets.a.naive.mape).toBeCloseTo(average(times(20, (i) => 7 / (180 + i))), 12);
  expect(metrics.combined.naive.mape).toBeCloseTo(average(times(20, (i) => 21 / (390 + 3 * i))), 12);
});

test('fitOptions reach the estimator, and lags may be a typed array', () => {
  const calls = [];
  const estimator = { fit: (X, _, options) => calls.push([X.names, options]), predict: (X) => X.column(0) };
  new ForecasterRecursive({ estimator, lags: Int32Array.of(7, 1), fitOptions: { verbose: 2 } }).fit(
    seasonal(20),
  );
  expect(calls).toEqual([[['lag_1', 'lag_7'], { verbose: 2 }]]);
  expect(
    viaState(
      linear()
        .clone({ lags: Uint8Array.of(2) })
        .fit(seasonal(20)),
    ).featureNames,
  ).toEqual(['lag_2']);
  expectError(() => linear().clone({ lags: Float64Array.of(1.5) }), 'INVALID_OPTION', 'lags');
  expectError(
    () => linear().clone({ fitOptions: { sampleWeight: [] } }),
    'INVALID_OPTION',
    'Use weightFunction',
  );
});

test('early stopping validates on the latest times of every series, and then trains on all', () => {
  const settings = { nEstimators: 200, learningRate: 0.5, minChildSamples: 3 };
  const estimator = new GradientBoostingRegressor({ ...settings, earlyStoppingRounds: 5 });
  const panel = Panel.from({ a: seasonal(107, 1), b: seasonal(107, 2) });
  const model = new ForecasterRecursiveMultiSeries({ estimator, lags: 7, validationSize: 20 }).fit(panel);
  const rowsOf = (start, end) =>
    model.trainingMatrix(
      Panel.from({ a: panel.series('a').slice(start, end), b: panel.series('b').slice(start, end) }),
    );
  const [training, { X, y }] = [rowsOf(0, 87), rowsOf(80)];
  const { rounds, validationLosses } = estimator
    .clone()
    .fit(training.X, training.y, { validation: { X, y } });
  expect(rounds).toBeLessThan(100);
  expect(model.fittedEstimator().validationLosses).toEqual(validationLosses);
  const plain = new ForecasterRecursiveMultiSeries({
    estimator: new GradientBoostingRegressor({ ...settings, nEstimators: rounds }),
    lags: 7,
  });
  expect(model.predict(5)).toEqual(plain.fit(panel).predict(5));
  expect(
    new ForecasterDirect({ estimator, lags: 7, steps: 2 }).fit(seasonal(107)).fittedEstimator({ step: 2 })
      .rounds,
  ).toBeLessThan(100);
  const classifier = new ForecasterRecursiveClassifier({
    lags: 1,
    estimator: new GradientBoostingClassifier({ ...settings, earlyStoppingRounds: 2 }),
  });
  expect(
    classifier
      .fit(Series.from([...'ab'.repeat(20), 'c', 'a']))
      .predict(1)
      .toArray(),
  ).toEqual(['b']);
  expectError(() => model.clone({ validationSize: 100 }).fit(panel), 'TOO_SHORT', 'no rows to learn on');
  expectError(() => linear().clone({ validationSize: 5 }), 'INVALID_OPTION', 'for boosted trees');
});

test('classOrder numbers the labels and orders the probabilities', () => {
  const classOrder = ['low', 'medium', 'high'];
  const y = Series.from(times(90, (i) => classOrder[i % 3]));
  const model = new ForecasterRecursiveClassifier({ lags: 1, classOrder }).fit(y);
  const { X, categoricalFeatures } = model.trainingMatrix(y);
  expect([[...X.column(0).slice(0, 3)], categoricalFeatures]).toEqual([[0, 1, 2], []]);
  expect(viaState(model).predict(3).toArray()).toEqual(classOrder);
  const probabilities = model.predictProba(3);
  expect(probabilities.columns).toEqual(classOrder);
  expectClose(probabilities.series('medium').values, [0, 1, 0], 0.01);
  expectError(() => model.clone({ classOrder: ['low', 'high'] }).fit(y), 'INVALID_OPTION', '"medium"');
});

test('the naive for labels takes a vote of the last seasons', async () => {
  const y = Series.from([...'axaybz']);
  const naive = new ForecasterSeasonalNaive({ seasonLength: 2, labels: true });
  expect(naive.fit(y).predict(3).toArray()).toEqual(['b', 'z', 'b']);
  expect(naive.clone({ seasons: 3 }).fit(y).predict(2).toArray()).toEqual(['a', 'z']);
  expect(naive.fittedValues().toArray()).toEqual([null, null, ...'axay']);
  expect((await backtest(naive, y, { steps: 1, initialTrainSize: 2 })).metrics).toEqual({ accuracy: 0.25 });
});

test('incomplete rows are dropped or kept on request', () => {
  const panel = Panel.from({ a: Series.from([1, 2, 3, NaN, 5, 6, 7]), b: Series.from([11, 12, 13]) });
  const matrix = (incompleteRows) =>
    new ForecasterRecursiveMultiSeries({ lags: 2, incompleteRows }).trainingMatrix(panel);
  expect([...matrix(undefined).y]).toEqual([3, 5, 6, 7, 13]);
  expect([...matrix('drop').y]).toEqual([3, 7, 13]);
  expect([...matrix('keep').y]).toEqual([1, 2, 3, 5, 6, 7, 11, 12, 13]);
  expect(matrix('keep').X.toRows().slice(-3)).toEqual([
    [NaN, NaN],
    [11, NaN],
    [12, 11],
  ]);
  expect([...matrix('keep').index.toArray()]).toEqual([0, 1, 2, 4, 5, 6, 0, 1, 2]);
  const options = {
    lags: 7,
    incompleteRows: 'keep',
    targetTransforms: [new Differences([1])],
    windowFeatures: [expanding('mean')],
  };
  const fitted = new ForecasterRecursive(options).fit(seasonal(40)).fittedValues();
  expect(fitted.toArray().map((value) => value === null)).toEqual(times(40, (i) => i === 0));
  expectError(() => linear().clone({ incompleteRows: 'keep' }), 'INVALID_OPTION', 'takes missing values');
});

test('a fitted model knows its id, its time and its version, and keeps them', async () => {
  const before = new Date().toISOString();
  const model = linear().clone({ id: 'north' });
  const cache = new ModelCache({ modelDir: scratchDir() });
  const { fitInfo } = (await cache.loadOrTrain('y', model, seasonal(30))).forecaster;
  const { version } = JSON.parse(readFileSync(repoPath('package.json'), 'utf8'));
  expect(fitInfo).toMatchObject({ id: 'north', version });
  expect(before <= fitInfo.fittedAt && fitInfo.fittedAt <= new Date().toISOString()).toBe(true);
  expect((await cache.loadOrTrain('y', model, seasonal(32))).forecaster.fitInfo).toEqual(fitInfo);
  expect(defaultForecaster({ id: 'south' }).fit(seasonal(21)).fitInfo.id).toBe('south');
  expectError(() => model.fitInfo, 'NOT_FITTED', 'fit');
});

test('BoostingCV weighs rows, and forecasts from the last values alone', () => {
  const panel = Panel.from({ a: seasonal(80, 1), b: seasonal(80, 2) });
  const estimator = new GradientBoostingRegressor({ nEstimators: 5 });
  const cv = new BoostingCV({ lags: 7, windowFeatures: [expanding('mean')], estimator });
  const weights = times(80, (i) => (i === 79 ? 3 : i === 20 ? 0 : 1));
  const rowWeights = Panel.from({ a: Series.from(weights, { start: '2024-01-01', freq: 'D' }) });
  const options = { windows: 1, steps: 2, metric: 'mae' };
  const { history, foldPredictions } = cv.fit(panel, { ...options, rowWeights });
  const errors = foldPredictions.toRecords().map(({ actual, forecast }) => Math.abs(actual - forecast));
  expect(history[0].score).toBeCloseTo(
    ((errors[0] + 3 * errors[1]) / 4 + (errors[2] + errors[3]) / 2) / 2,
    12,
  );
  expect([...viaState(cv.toForecaster()).trainingMatrix(panel).sampleWeight]).toEqual([
    ...weights.slice(7),
    ...times(73, () => 1),
  ]);
  const means = [];
  const beforePredict = (X) => means.push(X.column(7)[0]) && X;
  cv.fit(panel, { ...options, keepLast: 10, beforePredict });
  expect(means[0]).toBeCloseTo(average(panel.series('a').values.slice(68, 78)), 12);
  expectError(() => cv.fit(panel, { ...options, keepLast: 6 }), 'INVALID_OPTION', 'need 7 values');
});

test('a scaler works on a Series or a Panel by itself', () => {
  const panel = Panel.from({ a: Series.from([0, 5, NaN, 10]), b: Series.from([100, 300]) });
  const scaler = fitScaler(new LocalMinMaxScaler(), panel);
  expect(scaler.params.get('b')).toEqual({ offset: 100, scale: 200 });
  expect(scaler.transform(panel).series('a').toArray()).toEqual([0, 0.5, null, 1]);
  expect(scaler.inverse(scaler.transform(panel))).toEqual(panel);
  expect(
    scaler
      .transform(Panel.from({ b: Series.from([500]) }))
      .series('b')
      .toArray(),
  ).toEqual([2]);
  expect(
    fitScaler(new LocalStandardScaler(), Series.from([1, 3]))
      .transform(Series.from([4]))
      .toArray(),
  ).toEqual([2]);
  expectError(() => scaler.transform(Panel.from({ c: Series.from([1]) })), 'UNKNOWN_SERIES', '"c"');
  expectError(() => fitScaler(new Differences([1]), panel), 'UNSUPPORTED', 'targetTransforms');
});
