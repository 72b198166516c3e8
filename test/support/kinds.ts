import * as lagcast from '../../src/index.js';

/** The mean of the last three values, as a user might write it. */
class RecentMean {
  minHistory = 3;
  learn() {
    return null;
  }
  forecast(_, origins) {
    return origins.map(({ track, steps }) => {
      const recent = track.series.values.filter((value) => !Number.isNaN(value)).slice(-3);
      return { values: new Array(steps).fill(recent.reduce((a, b) => a + b) / recent.length) };
    });
  }
  toState() {
    return null;
  }
  static fromState() {
    return new RecentMean();
  }
}
lagcast.register('test.RecentMean', RecentMean);

const ridge = { lags: [1, 2, 7], estimator: new lagcast.Ridge() };
const weighted = { ...ridge, weightFunction: lagcast.exponentialDecay({ halfLife: 50 }) };
const trees = new lagcast.GradientBoostingRegressor({ nEstimators: 5, minChildSamples: 5 });

/** Every kind of numeric forecaster, for a panel of the series `a` and `b`. Each takes the options that all of them have. */
export const KINDS = {
  recursive: (options) =>
    new lagcast.ForecasterPerSeries({
      forecaster: new lagcast.ForecasterRecursive({ ...weighted, ...options }),
    }),
  multiSeries: (options) =>
    new lagcast.ForecasterRecursiveMultiSeries({ ...weighted, estimator: trees, ...options }),
  direct: (options) => new lagcast.ForecasterDirect({ ...weighted, steps: 6, ...options }),
  naive: (options) => new lagcast.ForecasterSeasonalNaive({ seasonLength: 7, ...options }),
  ensemble: (options) =>
    new lagcast.ForecasterEnsemble({ forecasters: [KINDS.multiSeries({}), KINDS.theta({})], ...options }),
  ets: (options) => new lagcast.ForecasterEts(options),
  arima: (options) => new lagcast.ForecasterArima({ order: [1, 1, 1], ...options }),
  theta: (options) => new lagcast.ForecasterTheta(options),
  mstl: (options) => new lagcast.ForecasterMstl(options),
  intermittent: (options) => new lagcast.ForecasterIntermittent(options),
  custom: (options) => new lagcast.ForecasterCustom({ model: new RecentMean(), ...options }),
  pooled: (options) => new lagcast.ForecasterPooled({ steps: 6, ...options }),
  default: (options) => lagcast.defaultForecaster({ horizon: 6, ...options }),
  hierarchy: ({ limits, ...options }) =>
    new lagcast.ForecasterHierarchy({ forecaster: KINDS.theta(options), groups: { a: {}, b: {} }, limits }),
};
