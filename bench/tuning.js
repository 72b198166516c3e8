// What tuning is worth on the bike data. Every choice is made on the first 14,616 rows, and scored once on the rest.
// `node bench/tuning.js estimator` or `features` runs one search.
import {
  backtest,
  calendar,
  ForecasterRecursive,
  GradientBoostingRegressor,
  LogTransform,
  readFrame,
  rolling,
  rollingCovariates,
  seasonalRolling,
  tune,
} from '../dist/index.js';
import { BIKE_TRAIN, sharedFile } from './data.js';

const data = await readFrame(sharedFile('bike-sharing.csv'));
const y = data.series('users');
const exog = data.select(['holiday', 'workingday', 'temp', 'hum', 'hour', 'weekday']);
const lags = [1, 2, 3, 23, 24, 25, 167, 168, 169];
const given = new ForecasterRecursive({ lags, estimator: new GradientBoostingRegressor({ threads: 1 }) });

const choice = (...values) => ({ type: 'choice', values });
const SEARCHES = {
  estimator: {},
  features: {
    maxEvaluations: 50,
    space: {
      nEstimators: { type: 'int', low: 50, high: 600, log: true },
      learningRate: { type: 'float', low: 0.01, high: 0.3, log: true },
      numLeaves: { type: 'int', low: 6, high: 96, log: true },
      minChildSamples: { type: 'int', low: 3, high: 200, log: true },
      colsampleBytree: { type: 'float', low: 0.3, high: 1 },
      lags: choice(lags, 24, [1, 2, 24, 168, 336]),
      windowFeatures: choice(
        [],
        [rolling('mean', { window: 24 }), rolling('mean', { window: 168 })],
        [seasonalRolling('mean', { window: 4, seasonLength: 168 })],
      ),
      targetTransforms: choice([], [new LogTransform({ offset: 1 })]),
      covariates: choice(
        [],
        [calendar({ fields: ['month'] })],
        [rollingCovariates({ columns: ['temp', 'hum'] })],
      ),
    },
  },
};

const testMae = async (forecaster) =>
  (await backtest(forecaster, y, { exog, steps: 36, initialTrainSize: BIKE_TRAIN })).metrics.mae.toFixed(1);

console.log('| Search | Trials | Pruned | Validation MAE | Test MAE |\n| --- | --- | --- | --- | --- |');
console.log(`| none | | | | ${await testMae(given)} |`);
for (const [name, options] of Object.entries(SEARCHES)) {
  if ((process.argv[2] ?? name) !== name) continue;
  const { forecaster, best, trials } = await tune(given, y.slice(0, BIKE_TRAIN), {
    exog,
    steps: 36,
    ...options,
  });
  const pruned = trials.filter(({ status }) => status === 'pruned').length;
  const validation = `${trials[0].value.toFixed(1)} to ${best.value.toFixed(1)}`;
  console.log(`| ${name} | ${trials.length} | ${pruned} | ${validation} | ${await testMae(forecaster)} |`);
  console.error(name, JSON.stringify(best.params));
}
