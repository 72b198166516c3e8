import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import {
  backtest,
  ForecasterDirect,
  ForecasterRecursive,
  ForecasterRecursiveMultiSeries,
  Frame,
  loadModel,
  NeuralRegressor,
  Panel,
  Series,
  saveModel,
  tune,
} from '../../src/index.js';
import { expectClose, expectError, normals, scratchDir, seasonal, times } from '../support/helpers.js';

const DAILY = { start: '2024-01-01', freq: 'D' };
const estimator = new NeuralRegressor({ hidden: [16], epochs: 60, learningRate: 5 });

/** An estimator of all steps that records what it is given, and forecasts the number of the step. */
function recorder(capabilities) {
  const self = {
    capabilities,
    fit: vi.fn(),
    fitSteps: vi.fn(),
    predict: (X) => new Float64Array(X.rowCount),
    predictStep: (X, step) => new Float64Array(X.rowCount).fill(step),
    clone: () => self,
  };
  return self;
}

test('one network forecasts every step, each from the exog of its own time', async () => {
  const promo = normals(407, 2).map((value) => Number(value > 0.5));
  const truth = times(407, (i) => 50 + 8 * Math.sin((2 * Math.PI * i) / 7) + 10 * promo[i]);
  const exog = Frame.from({ promo }, DAILY);
  const forecaster = new ForecasterDirect({ estimator: new NeuralRegressor(), lags: 14, steps: 7 }).fit(
    Series.from(truth.slice(0, 400), DAILY),
    { exog },
  );
  const { values } = forecaster.predict(7, { exog });
  expectClose(values, truth.slice(400), 1.5);
  expect(forecaster.fittedEstimator({ step: 7 })).toBe(forecaster.fittedEstimator({ step: 1 }));
  expect(forecaster.featureImportances({ step: 4 })[0].feature).toBe('promo');
  expect(forecaster.predict(2, { exog: exog.slice(0, 402) }).values).toEqual(values.slice(0, 2));
  const path = join(scratchDir(), 'network.lagcast');
  await saveModel(forecaster, path);
  expect((await loadModel(path)).predict(7, { exog }).values).toEqual(values);
});

test('the steps share their origins, and a missing target has no weight or takes its origin with it', () => {
  const y = Series.from([1, 2, 3, NaN, 5, 6, 7], DAILY);
  const exog = Frame.from({ x: times(9, (i) => 10 * i) }, DAILY);
  const fitWith = (capabilities) => {
    const own = recorder(capabilities);
    const forecaster = new ForecasterDirect({ estimator: own, lags: 1, steps: 2 }).fit(y, { exog });
    expect([...forecaster.predict(2, { exog }).values]).toEqual([0, 1]);
    expect([own.fitSteps.mock.calls.length, own.fit.mock.calls.length]).toEqual([1, 0]);
    return own.fitSteps.mock.calls[0];
  };
  const [X, targets, { sampleWeight, stepFeatures }] = fitWith({ weights: true, missing: true });
  expect(X[1].toRows()).toEqual([
    [1, 20],
    [2, 30],
    [3, 40],
    [NaN, 50],
    [5, 60],
  ]);
  expect(targets.map((step) => [...step])).toEqual([
    [2, 3, 0, 5, 6],
    [3, 0, 5, 6, 7],
  ]);
  expect(sampleWeight.map((step) => [...step])).toEqual([
    [1, 1, 0, 1, 1],
    [1, 0, 1, 1, 1],
  ]);
  expect(stepFeatures).toEqual(['x']);
  const [, complete, options] = fitWith({ missing: true });
  expect([complete.map((step) => [...step]), options.sampleWeight]).toEqual([
    [
      [2, 5, 6],
      [3, 6, 7],
    ],
    undefined,
  ]);
});

test('an estimator that asks is told the time of each row of a panel', () => {
  const own = recorder({ times: true });
  const panel = Panel.from({
    a: Series.from([1, 2, 3], { ...DAILY, start: '2024-01-05' }),
    b: Series.from([4, 5, 6], DAILY),
  });
  new ForecasterRecursiveMultiSeries({ estimator: own, lags: 1 }).fit(panel);
  expect(Array.from(own.fit.mock.calls[0][2].times, (time) => new Date(time).getUTCDate())).toEqual([
    6, 7, 2, 3,
  ]);
});

test('on a panel it comes near the noise, recursively and directly', async () => {
  const panel = Panel.from({ a: seasonal(200, 1), b: seasonal(200, 2) });
  const options = { estimator, lags: 14 };
  for (const forecaster of [
    new ForecasterRecursiveMultiSeries(options),
    new ForecasterDirect({ ...options, steps: 7 }),
  ]) {
    const { metrics } = await backtest(forecaster, panel, { steps: 7, initialTrainSize: 172 });
    // Noise of standard deviation 1 alone gives 0.8, and the season has a mean size of 5.
    expect(metrics.mae).toBeLessThan(1.3);
  }
});

test('tune searches the optimizer and the rate together', async () => {
  const slow = estimator.clone({ optimizer: 'adam', learningRate: 0.1, epochs: 10 });
  const { trials, best, forecaster } = await tune(
    new ForecasterRecursive({ estimator: slow, lags: 7 }),
    seasonal(150),
    { steps: 7, maxEvaluations: 10 },
  );
  expect(trials[0].params).toMatchObject({ optimizer: 'Adam', learningRate: 0.1 });
  expect(new Set(trials.map(({ params }) => params.optimizer)).size).toBeGreaterThan(3);
  expect(best.value).toBeLessThan(trials[0].value / 2);
  expect(forecaster.fittedEstimator().options).toMatchObject(best.params);
});

test('a network or a run that could not finish is refused', () => {
  const y = Series.from(times(60, Math.sin));
  const fit = (options) => () =>
    new ForecasterRecursive({ lags: 3, estimator: new NeuralRegressor(options) }).fit(y);
  expectError(fit({ hidden: [8192, 8192] }), 'TOO_LARGE', /67158017 weights/);
  expectError(fit({ epochs: 1e12 }), 'TOO_LARGE', /Lower epochs/);
});
