// One model of each kind, with as many parts as it takes. `lagcast` is the library, from source or as built.
const upTo = (count) => Array.from({ length: count }, (_, i) => i);
const DAYS = { start: '2024-01-01', freq: 'D', timeZone: 'Europe/Berlin' };
const LENGTH = 120;

const sales = (shift) => upTo(LENGTH).map((i) => 40 + shift + 3 * (i % 7) + ((i * i + shift) % 11) + i / 8);

export function exogOf({ Frame }) {
  const rows = upTo(LENGTH + 10);
  return Frame.from(
    { price: rows.map((i) => (i * 7) % 13), offer: rows.map((i) => (i % 5 ? 'no' : 'yes')) },
    DAYS,
  );
}

export function fitModels(lagcast) {
  const { Series, Panel, Ridge, GradientBoostingRegressor, GradientBoostingClassifier } = lagcast;
  const exog = exogOf(lagcast);
  const y = Series.from(sales(0).with(30, NaN).with(50, 900), DAYS);
  const panel = Panel.from({ north: Series.from(sales(1), DAYS), south: Series.from(sales(20), DAYS) });
  const labels = Series.from(
    sales(0).map((value) => ['low', 'middle', 'high'][Math.floor(value / 8) % 3]),
    DAYS,
  );
  const trees = { nEstimators: 6, numLeaves: 4, minChildSamples: 5 };
  const parts = {
    lags: [1, 2, 7],
    windowFeatures: [lagcast.rolling('mean', { window: 7 }), lagcast.ewm({ alpha: 0.3 })],
    covariates: [
      lagcast.calendar({ fields: ['weekday'] }),
      lagcast.holidays({ country: 'DE' }),
      lagcast.solar({ latitude: 52.5, longitude: 13.4 }),
      lagcast.rollingCovariates({ columns: ['price'] }),
    ],
    cleaning: [lagcast.spikes({ contamination: 0.05 }), lagcast.impute('linear', { zeroWeight: true })],
    weightFunction: [
      lagcast.exponentialDecay({ halfLife: 60 }),
      lagcast.excludePeriod({ from: '2024-01-20', to: '2024-01-22' }),
      new lagcast.WeightFunction(
        Series.from(
          upTo(LENGTH).map((i) => 1 + (i % 2)),
          DAYS,
        ),
      ),
    ],
  };
  const recursive = new lagcast.ForecasterRecursive({
    ...parts,
    estimator: new GradientBoostingRegressor(trees),
    targetTransforms: [new lagcast.LogTransform(), new lagcast.Differences([7])],
  });
  const direct = new lagcast.ForecasterDirect({
    ...parts,
    steps: 3,
    estimator: new Ridge({ alpha: 5 }),
    targetTransforms: [new lagcast.LocalBoxCox({ method: 'loglik' }), new lagcast.LocalRobustScaler()],
    exogTransforms: { price: 'standard' },
  });
  const naive = new lagcast.ForecasterSeasonalNaive({ seasonLength: 7, seasons: 2 });
  return {
    recursive: recursive.fit(y, { exog }),
    direct: direct.fit(y, { exog }),
    'multi-series': new lagcast.ForecasterRecursiveMultiSeries({
      ...parts,
      estimator: new GradientBoostingRegressor(trees),
      targetTransforms: [new lagcast.LocalStandardScaler(), new lagcast.LocalMinMaxScaler()],
      seriesId: true,
      seriesWeights: { north: 2 },
    }).fit(panel, { exog, staticFeatures: { north: { size: 1 }, south: { size: 3 } } }),
    classifier: new lagcast.ForecasterRecursiveClassifier({
      lags: 3,
      estimator: new GradientBoostingClassifier(trees),
      windowFeatures: [lagcast.rolling('shares', { window: 7 })],
      covariates: parts.covariates,
      weightFunction: parts.weightFunction,
    }).fit(labels, { exog }),
    logistic: new lagcast.ForecasterRecursiveClassifier({
      lags: 3,
      estimator: new lagcast.LogisticRegression(),
    }).fit(labels, { exog }),
    'seasonal-naive': naive.fit(y),
    ensemble: new lagcast.ForecasterEnsemble({
      forecasters: [recursive.clone(), direct.clone(), naive.clone()],
      weights: [3, 2, 1],
    }).fit(y, { exog }),
  };
}

/** All that a model says about the next three days, as JSON, which keeps every bit of a finite number. */
export function outputsOf(lagcast, model) {
  const exog = exogOf(lagcast);
  const records = (result) =>
    result instanceof Map ? [...result].map(([id, frame]) => [id, frame.toRecords()]) : result.toRecords();
  const outputs = { forecast: records(model.predict(3, { exog })) };
  if (model.predictProba) return { ...outputs, probabilities: records(model.predictProba(3, { exog })) };
  return {
    ...outputs,
    conformal: records(model.predictInterval(3, { exog, levels: [80] })),
    bootstrap: records(model.predictInterval(3, { exog, levels: [80], method: 'bootstrap', paths: 20 })),
  };
}
