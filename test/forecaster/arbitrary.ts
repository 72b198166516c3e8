import fc from 'fast-check';
import * as lagcast from '../../src/index.js';

const { Differences, rolling } = lagcast;

/** Options for any forecaster over lags, drawn from every kind of feature and transform. */
export const lagOptions = fc.record({
  estimator: fc.constantFrom(
    new lagcast.Ridge(),
    new lagcast.GradientBoostingRegressor({ nEstimators: 5, minChildSamples: 5 }),
  ),
  lags: fc.constantFrom(1, 3, [2, 7]),
  windowFeatures: fc.subarray([
    rolling('mean', { window: 5, lag: 2 }),
    rolling('std', { window: 6, minSamples: 3 }),
    rolling('quantile', { window: 4, p: 0.3 }),
    lagcast.seasonalRolling('max', { window: 2, seasonLength: 7, lag: 3 }),
    lagcast.expanding('median'),
    lagcast.ewm({ alpha: 0.3, lag: 9 }),
  ]),
  targetTransforms: fc.subarray([
    new lagcast.LocalBoxCox({ lower: 0 }),
    new Differences([1]),
    new lagcast.LocalStandardScaler(),
    new Differences([7]),
  ]),
  covariates: fc.subarray([lagcast.calendar({ fields: ['weekday'] })]),
});
