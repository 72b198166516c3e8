import { ForecasterRecursive, GradientBoostingRegressor, holidays, readFrame } from 'lagcast';

/** Reads a file, and forecasts it by trees with holidays. */
export async function work() {
  const day = (i) => new Date(Date.UTC(2024, 0, 1 + i)).toISOString().slice(0, 10);
  const rows = Array.from({ length: 210 }, (_, i) => `${day(i)},${10 * (i % 7)}`);
  const y = (await readFrame(new Blob([`date,y\n${rows.join('\n')}`]))).series('y');
  const forecaster = new ForecasterRecursive({
    lags: 7,
    estimator: new GradientBoostingRegressor(),
    covariates: [holidays({ country: 'US' })],
  });
  return (await forecaster.fitAsync(y)).predict(3).toArray().map(Math.round).join();
}
