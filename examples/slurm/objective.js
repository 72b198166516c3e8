// The error of a year of fortnightly forecasts of US births. Each worker thread reads the data once, as it starts.
import { backtest, ForecasterRecursive, GradientBoostingRegressor, readFrame } from 'lagcast';

const file = new URL('data/us-births.csv', import.meta.resolve('lagcast/package.json'));
const births = (await readFrame(file)).series('births');

export default async function objective({ lags, learningRate }) {
  const estimator = new GradientBoostingRegressor({ learningRate });
  const forecaster = new ForecasterRecursive({ lags, estimator });
  const { metrics } = await backtest(forecaster, births, { steps: 14, initialTrainSize: '2013-12-31' });
  return metrics.mae;
}
