// The models of test/fixtures/kinds-v1: every kind that models.js does not have.
const MONTHLY = { start: '2020-01-01', freq: 'MS' };
const sales = (shift, length = 48) =>
  Array.from({ length }, (_, i) => 100 + shift + i + 9 * (i % 12) + ((i * i + shift) % 7));

/** `lagcast` is the library, from source or as built. */
export function fitKinds(lagcast) {
  const { Panel, Series } = lagcast;
  const y = Series.from(sales(0), MONTHLY);
  const panel = Panel.from({ a: y, b: Series.from(sales(30), MONTHLY) });
  const wrapped = {
    limits: { min: 0 },
    cleaning: [lagcast.impute('linear')],
    targetTransforms: [new lagcast.LogTransform({ biasAdjust: true })],
    covariates: [lagcast.holidays({ dates: ['2021-03-03'] })],
  };
  const days = Series.from(sales(0, 200).with(150, 9000), { start: '2024-01-01', freq: 'D' });
  return {
    ets: new lagcast.ForecasterEts(wrapped).fit(y),
    arima: new lagcast.ForecasterArima({ covariates: wrapped.covariates }).fit(y),
    theta: new lagcast.ForecasterTheta().fit(panel),
    mstl: new lagcast.ForecasterMstl().fit(y),
    intermittent: new lagcast.ForecasterIntermittent().fit(
      Series.from(sales(0).map((value) => Math.max(0, (value % 5) - 2))),
    ),
    'per-series': new lagcast.ForecasterPerSeries({
      forecaster: new lagcast.ForecasterRecursive({ lags: 2, estimator: new lagcast.Ridge() }),
    }).fit(panel),
    hierarchy: new lagcast.ForecasterHierarchy({
      forecaster: new lagcast.ForecasterTheta(),
      groups: { a: {}, b: {} },
    }).fit(panel),
    default: lagcast
      .defaultForecaster({ horizon: 3, covariates: [lagcast.holidays({ dates: ['2024-03-03'] })] })
      .fit(days),
  };
}
