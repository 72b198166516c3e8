// Work that must give the same digits wherever it runs. `lagcast` is the library, and `files` holds bytes by format.
export async function portable(lagcast, files) {
  const { backtest, defaultForecaster, holidays, modelFromBytes, modelToBytes, Panel, readFrame, Series } =
    lagcast;
  const all = (await readFrame(files.csv)).series('births');
  const y = all.slice(-200);
  const panel = Panel.from({ a: y, b: all.slice(-400, -200) });
  const estimator = new lagcast.GradientBoostingRegressor({ nEstimators: 30, threads: 2 });
  const covariates = [holidays({ country: 'US' })];
  const trees = new lagcast.ForecasterRecursive({ lags: 14, estimator, covariates });
  const neural = new lagcast.NeuralRegressor({ hidden: [8] });
  const forecasters = [
    trees,
    new lagcast.ForecasterDirect({ lags: 7, steps: 3, estimator: new lagcast.Ridge() }),
    new lagcast.ForecasterRecursive({ lags: 7, estimator: neural }),
    new lagcast.ForecasterEts({}),
    new lagcast.ForecasterArima({ order: [1, 0, 1], seasonalOrder: [0, 1, 1] }),
    new lagcast.ForecasterTheta({}),
    new lagcast.ForecasterMstl({}),
    new lagcast.ForecasterIntermittent({}),
    new lagcast.ForecasterSeasonalNaive({ seasonLength: 7 }),
    defaultForecaster({ horizon: 3 }),
  ];
  const labels = Series.from(y.toArray().map((value) => (value > 10_000 ? 'busy' : 'quiet')));
  const groups = { a: { side: 'x' }, b: { side: 'y' } };
  const halves = Panel.from({ a: y, b: Series.from(panel.series('b').values, { index: y.index }) });
  const chinese = new lagcast.ForecasterRecursive({
    lags: 7,
    estimator,
    covariates: [holidays({ country: 'CN' })],
  });
  return {
    intervals: forecasters.map((forecaster) => forecaster.fit(y).predictInterval(3)),
    panel: new lagcast.ForecasterRecursiveMultiSeries({ lags: 7, estimator }).fit(panel).predict(3),
    hierarchy: new lagcast.ForecasterHierarchy({ forecaster: forecasters[5], groups }).fit(halves).predict(3),
    labels: new lagcast.ForecasterRecursiveClassifier({ lags: 7 }).fit(labels).predict(3),
    chinese: chinese.fit(y).predict(3),
    metrics: (await backtest(trees, y, { steps: 7, initialTrainSize: 170 })).metrics,
    later: (await trees.clone().fitAsync(y)).predict(3),
    restored: (await modelFromBytes(await modelToBytes(trees))).predict(3),
    loaded: (await modelFromBytes(files.model)).predict(3),
    formats: await Promise.all(
      [files.gzip, files.parquet, files.xlsx, files.latin1].map((bytes) => readFrame(bytes)),
    ),
    svg: lagcast.toSvg(trees, { steps: 7 }),
  };
}
