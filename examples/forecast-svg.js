// Draws docs/forecast.svg. Run it from the repository's root, after `npm run build`.
import { writeFile } from 'node:fs/promises';
import {
  calendar,
  ForecasterRecursive,
  GradientBoostingRegressor,
  holidays,
  readFrame,
  toSvg,
} from 'lagcast';

const births = (await readFrame('data/us-births.csv')).series('births');
const forecaster = new ForecasterRecursive({
  estimator: new GradientBoostingRegressor(),
  lags: [1, 2, 3, 4, 5, 6, 7, 14, 21, 28, 364],
  covariates: [calendar(), holidays({ country: 'US' })],
}).fit(births);

await writeFile(
  'docs/forecast.svg',
  toSvg(forecaster, { steps: 28, title: 'Daily births in the United States' }),
);
