// What a leading indicator is worth: the MAE at each step of a backtest, with and without it, over five generated series.
import * as lagcast from '../dist/index.js';
import { ledSales } from './generated.js';

const { backtest, defaultForecaster, ForecasterDirect, Frame, Ridge, Series } = lagcast;
const [STEPS, SEEDS] = [5, [0, 1, 2, 3, 4]];
const WHEN = { start: '2020-01-01', freq: 'D' };

const ridge = new ForecasterDirect({ estimator: new Ridge(), lags: 14, steps: STEPS });
const trees = new ForecasterDirect({ lags: 14, steps: STEPS });
const MODELS = [
  ['The default, without it', defaultForecaster({ horizon: STEPS }), false],
  ['The default, with it', defaultForecaster({ horizon: STEPS }), true],
  ['Direct ridge, without it', ridge, false],
  ['Direct ridge, with it', ridge, true],
  ['Direct trees, without it', trees, false],
  ['Direct trees, with it', trees, true],
];

for (const [name, forecaster, usesIndicator] of MODELS) {
  const errors = Array.from({ length: STEPS }, () => []);
  for (const seed of SEEDS) {
    const { sales, indicator } = ledSales(seed, 730);
    const { predictions } = await backtest(forecaster, Series.from(sales, WHEN), {
      pastExog: usesIndicator ? Frame.from({ indicator }, WHEN) : undefined,
      steps: STEPS,
      initialTrainSize: 550,
    });
    for (const { step, actual, forecast } of predictions.toRecords())
      errors[step - 1].push(Math.abs(actual - forecast));
  }
  const means = errors.map((own) => (own.reduce((a, b) => a + b) / own.length).toFixed(1));
  console.log(`| ${name} | ${means.join(' | ')} |`);
}
