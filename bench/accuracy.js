// The accuracy figures in the docs: interval coverage, and what holidays are worth.
import {
  backtest,
  calendar,
  ForecasterRecursive,
  ForecasterSeasonalNaive,
  holidays,
  readFrame,
} from '../dist/index.js';
import { BIKE_TRAIN, bike, sharedFile } from './data.js';

const percent = (share) => `${(100 * share).toFixed(1)}%`;
const demand = (await readFrame(sharedFile('vic-electricity.csv'))).series('Demand');

console.log('| Data | Intervals | 80% covers | 95% covers | Pinball loss |\n| --- | --- | --- | --- | --- |');
for (const [name, y, lags, folds] of [
  ['Bike sharing', await bike(), 24, { steps: 36, initialTrainSize: BIKE_TRAIN }],
  ['Victoria', demand, 48, { steps: 48, initialTrainSize: 35_088 }],
]) {
  for (const [label, intervals] of Object.entries({
    default: {},
    '`adaptive: false`': { adaptive: false },
    bootstrap: { method: 'bootstrap' },
  })) {
    const { metrics } = await backtest(new ForecasterRecursive({ lags }), y, {
      ...folds,
      levels: [80, 95],
      intervals,
    });
    console.log(
      `| ${name} | ${label} | ${percent(metrics.coverage80)} | ${percent(metrics.coverage95)} | ${metrics.pinball.toFixed(1)} |`,
    );
  }
}

const births = (await readFrame(new URL('../data/us-births.csv', import.meta.url))).series('births');
const lags = [1, 2, 3, 4, 5, 6, 7, 14, 21, 28, 364];
console.log('\n| Births | MAE | RMSE |\n| --- | --- | --- |');
for (const [name, forecaster] of Object.entries({
  'Seasonal naive': new ForecasterSeasonalNaive({ seasonLength: 7 }),
  Lags: new ForecasterRecursive({ lags }),
  'Lags and calendar': new ForecasterRecursive({ lags, covariates: [calendar()] }),
  'Lags, calendar and holidays': new ForecasterRecursive({
    lags,
    covariates: [calendar(), holidays({ country: 'US' })],
  }),
})) {
  const { metrics } = await backtest(forecaster, births, {
    steps: 14,
    initialTrainSize: '2011-12-31',
    metrics: ['mae', 'rmse'],
  });
  console.log(`| ${name} | ${metrics.mae.toFixed(0)} | ${metrics.rmse.toFixed(0)} |`);
}
