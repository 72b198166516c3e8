import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ledSales } from '../../bench/generated.js';
import {
  BoostingCV,
  backtest,
  Differences,
  expanding,
  ForecasterDirect,
  ForecasterEnsemble,
  ForecasterEts,
  ForecasterHierarchy,
  ForecasterPerSeries,
  ForecasterRecursive,
  ForecasterRecursiveClassifier,
  ForecasterRecursiveMultiSeries,
  ForecasterSeasonalNaive,
  Frame,
  GradientBoostingRegressor,
  handleTraining,
  loadModel,
  ModelCache,
  NeuralRegressor,
  Panel,
  Ridge,
  rolling,
  Series,
  saveModel,
  tune,
} from '../../src/index.js';
import { csv, day, forecastsOf, lagcast } from '../support/command.js';
import { expectClose, expectError, expectRejection, normals, scratchDir, times } from '../support/helpers.js';

const from = (i) => ({ start: day(i), freq: 'D' });
const lead = normals(130, 3);
/** Exactly 10 + 2 · lead three days earlier, so a linear model can forecast three days without error. */
const truth = times(130, (i) => 10 + 2 * (lead[i - 3] ?? 0));
const y = (end, start = 0) => Series.from(truth.slice(start, end), from(start));
const past = (end, start = 0) => Frame.from({ lead: lead.slice(start, end) }, from(start));
const exact = () => new Ridge({ alpha: 1e-10 });
const recursive = (options) =>
  new ForecasterRecursive({ estimator: exact(), lags: 1, pastExogLags: [3], ...options });
const direct = () => new ForecasterDirect({ estimator: exact(), lags: 1, pastExogLags: 3, steps: 3 });
const expectTruth = (forecast, start) => expectClose(forecast.values, truth.slice(start, start + 3), 1e-6);

test('the matrix holds lags and windows, and a direct model reads them at the origin', () => {
  const target = Series.from(times(8));
  const pastExog = Frame.from({ x: times(8, (i) => 100 + i) });
  const options = { lags: 1, pastExogLags: [1, 3], pastExogWindows: [rolling('mean', { window: 2 })] };
  const { X } = new ForecasterRecursive(options).trainingMatrix(target, { pastExog });
  expect(X.names.slice(0, 3)).toEqual(['lag_1', 'x_lag_1', 'x_lag_3']);
  expect(X.toRows()).toEqual(times(5, (i) => [2 + i, 102 + i, 100 + i, 101.5 + i]));
  const second = new ForecasterDirect({ ...options, steps: 2 }).trainingMatrix(target, { pastExog, step: 2 });
  expect(second.X.toRows()).toEqual(X.toRows().slice(0, 4));
  expect([...second.y]).toEqual([4, 5, 6, 7]);
});

test.each([recursive, direct])(
  'fit, update, lastWindow and a saved model all follow the indicator',
  async (make) => {
    const model = make().fit(y(100), { pastExog: past(100) });
    expectTruth(model.predict(3), 100);
    expectTruth(model.predict(3, { lastWindow: y(50) }), 50);
    expectTruth(model.predict(3, { lastWindow: y(120, 115), pastExog: past(120, 115) }), 120);
    model.update(y(101, 100), { pastExog: past(101, 100) });
    const path = join(scratchDir(), 'led.lagcast');
    await saveModel(model, path);
    const loaded = await loadModel(path);
    expectTruth(loaded.predict(3), 101);
    for (const method of ['conformal', 'bootstrap'])
      expectTruth(loaded.predictInterval(3, { method }).series('hi95'), 101);
    loaded.update(y(103, 101));
    expectError(() => loaded.predict(3), 'MISSING_EXOG', `It covers ${day(0)} to ${day(100)}`);
    expectTruth(loaded.predict(3, { pastExog: past(103, 101) }), 103);
  },
);

test('a recursive forecast stops at the shortest lag, even if the table goes on', async () => {
  const model = recursive().fit(y(100), { pastExog: past(130) });
  expectError(() => model.predict(4), 'INVALID_OPTION', 'The longest horizon that works is 3');
  await expectRejection(
    backtest(model, y(100), { pastExog: past(130), steps: 3, gap: 1, initialTrainSize: 60 }),
    'INVALID_OPTION',
    'works is 3',
  );
});

test('an indicator that is published late serves the steps that do not need its latest values', () => {
  const model = recursive().fit(y(100), { pastExog: past(99) });
  expectClose(model.predict(2).values, truth.slice(100, 102), 1e-6);
  expectError(() => model.predict(3), 'MISSING_EXOG', `no row at ${day(99)}`);
});

test('the series of a panel can lead each other, or each have a table', () => {
  const panel = Panel.from({ follower: y(100), leader: past(100).series('lead') });
  const each = new ForecasterPerSeries({ forecaster: direct() }).fit(panel, { pastExog: panel });
  expectTruth(each.predict(3).series('follower'), 100);
  const global = new ForecasterRecursiveMultiSeries(recursive().options);
  global.fit(Panel.from({ a: y(100), b: y(80) }), { pastExog: { a: past(100), b: past(80) } });
  expectTruth(global.predict(3).series('b'), 80);
  expectTruth(
    global.predict(3, { lastWindow: Panel.from({ c: y(120) }), pastExog: { c: past(120) } }).series('c'),
    120,
  );
});

test('the sums of a hierarchy read it too', () => {
  const model = new ForecasterHierarchy({ forecaster: recursive(), groups: { a: {}, b: {} }, method: 'ols' });
  model.fit(Panel.from({ a: y(100), b: y(100) }), { pastExog: past(100) });
  model.update(Panel.from({ a: y(105, 100), b: y(105, 100) }), { pastExog: past(105, 100) });
  expectClose(
    model.predict(3).series('total').values,
    truth.slice(105, 108).map((value) => 2 * value),
    1e-6,
  );
});

test('a text column is a category', () => {
  const mood = lead.map((value) => (value > 0 ? 'up' : 'down'));
  const labels = times(103, (i) => (mood[i - 3] === 'up' ? 'busy' : 'quiet'));
  const model = new ForecasterRecursiveClassifier({ lags: 1, pastExogLags: { mood: [3] } });
  model.fit(Series.from(labels.slice(0, 100)), { pastExog: Frame.from({ mood: mood.slice(0, 100) }) });
  expect(model.predict(3).toArray()).toEqual(labels.slice(100));
});

test('no value from an origin on changes a forecast or an interval made there', async () => {
  const { sales, indicator } = ledSales(1, 70);
  const target = Series.from(sales, from(0));
  const windows = [rolling('mean', { window: 3, lag: 2 }), expanding('max', { lag: 2 })];
  const trees = new GradientBoostingRegressor({ nEstimators: 4, minChildSamples: 3 });
  const shared = { lags: 2, pastExogLags: [2, 3], pastExogWindows: windows };
  const models = [
    recursive({ ...shared, exogTransforms: { x: 'standard' }, targetTransforms: [new Differences([1])] }),
    new ForecasterDirect({ ...shared, pastExogLags: 3, estimator: trees, steps: 2 }),
    new ForecasterDirect({
      ...shared,
      pastExogLags: 3,
      estimator: new NeuralRegressor({ hidden: [2], epochs: 2 }),
      steps: 2,
    }),
    new ForecasterEnsemble({
      forecasters: [recursive(shared), new ForecasterSeasonalNaive({ seasonLength: 7 })],
    }),
  ];
  await fc.assert(
    fc.asyncProperty(
      fc.nat(3),
      fc.integer({ min: 60, max: 67 }),
      fc.boolean(),
      fc.constantFrom(1e3, NaN),
      async (k, cut, refit, wild) => {
        const [before, after] = await Promise.all(
          [indicator, indicator.map((value, i) => (i < cut ? value : wild))].map(async (x) => {
            const pastExog = Frame.from({ x }, from(0));
            const options = {
              pastExog,
              steps: 2,
              stride: 1,
              initialTrainSize: 60,
              refit: refit && 4,
              levels: [80],
            };
            const { predictions } = await backtest(models[k], target.slice(0, cut + 2), options);
            return [
              predictions.toRecords().filter(({ fold }) => 60 + fold <= cut),
              models[k].clone().fit(target.slice(0, cut), { pastExog }).predictInterval(2),
            ];
          }),
        );
        expect(after).toEqual(before);
      },
    ),
    { numRuns: 12 },
  );
});

test('tuning finds the lead, and BoostingCV hands the indicator on', async () => {
  const space = { pastExogLags: { type: 'choice', values: [[2], [3], [4]] } };
  const { best, forecaster } = await tune(recursive({ pastExogLags: [2] }), y(100), {
    pastExog: past(100),
    steps: 2,
    space,
    maxEvaluations: 3,
  });
  expect(best.params.pastExogLags).toEqual([3]);
  expectTruth(forecaster.predict(3), 100);
  const cv = new BoostingCV({
    lags: 1,
    pastExogLags: [3],
    estimator: new GradientBoostingRegressor({ nEstimators: 10 }),
  });
  cv.fit(Panel.from({ a: y(100) }), { pastExog: past(100), windows: 1, steps: 3 });
  expect(cv.toForecaster().featureImportances()[0].feature).toBe('lead_lag_3');
});

test('a cached model takes newer rows, and a revised or added column trains again', async () => {
  const cache = new ModelCache({ modelDir: scratchDir() });
  const load = (end, pastExog) => cache.loadOrTrain('sales', direct(), y(end), { pastExog });
  expect((await load(100, past(100))).reason).toBe('missing');
  const { reason, forecaster } = await load(104, past(104));
  expect(reason).toBe('cached');
  expectTruth(forecaster.predict(3), 104);
  expect((await load(104, Frame.from({ lead: lead.with(50, 9) }, from(0)))).reason).toBe('historyRevised');
  expect((await load(104, Frame.from({ lead, other: normals(130, 4) }, from(0)))).reason).toBe(
    'settingsChanged',
  );
});

test('the training handler compares over a horizon that works, and shows a train function no later row', async () => {
  const options = {
    modelName: 'led',
    modelDir: scratchDir(),
    data: y(120),
    pastExog: past(120),
    endDev: day(99),
  };
  const { candidate } = await handleTraining({ ...options, forecaster: recursive(), promote: true });
  expect(candidate.scores.candidate).toBeLessThan(1e-6);
  const seen = [];
  const train = (data, { pastExog }) => {
    seen.push(pastExog);
    return recursive().fit(data, { pastExog });
  };
  await handleTraining({ ...options, train, force: true });
  expect(seen).toEqual([past(100)]);
});

test('what cannot be used is refused', async () => {
  const pastExog = past(100);
  const naive = new ForecasterSeasonalNaive({ seasonLength: 7 });
  for (const model of [new ForecasterEts({}), naive, new ForecasterEnsemble({ forecasters: [naive] })])
    expectError(() => model.fit(y(100), { pastExog }), 'UNSUPPORTED', 'cannot use pastExog');
  naive.fit(y(100));
  expectError(() => naive.predict(1, { pastExog }), 'INVALID_OPTION', 'fitted without pastExog');
  expectError(() => naive.update(y(101, 100), { pastExog }), 'INVALID_OPTION', 'fitted without pastExog');
  expectError(() => recursive().fit(y(100)), 'MISSING_EXOG', 'need pastExog');
  expectError(
    () => recursive({ pastExogLags: { laed: 3 } }).fit(y(100), { pastExog }),
    'UNKNOWN_COLUMN',
    '"lead"',
  );
  const weekly = Frame.from({ lead: lead.slice(0, 15) }, { start: day(0), freq: '7D' });
  expectError(() => recursive().fit(y(100), { pastExog: weekly }), 'MISSING_EXOG', `no row at ${day(1)}`);
  const holed = Frame.from({ lead: lead.with(99, NaN) }, from(0));
  expectError(
    () => direct().fit(y(100), { pastExog: holed }).predict(1),
    'MISSING_EXOG',
    `"lead" at ${day(99)}`,
  );
});

test('--past-exog needs no other flag', () => {
  const { sales, indicator } = ledSales(2, 303);
  const dir = scratchDir();
  const file = join(dir, 'sales.csv');
  writeFileSync(
    file,
    csv('date,sales,visits', 300, (i) => `${sales[i]},${indicator[i]}`),
  );
  const flags = [file, '--horizon', '3', '--past-exog', 'visits'];
  // Without the indicator, the error has a standard deviation of 6 or more.
  expectClose(forecastsOf(lagcast(['forecast', ...flags])), sales.slice(300), 5);
  expect(lagcast(['forecast', ...flags, '--method', 'ets']).stderr).toContain('--past-exog is for trees');
});
