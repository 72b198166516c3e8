// The jobs that wrote test/fixtures/stores-v1: a model cache, a task's cache and numbered versions.
const DAYS = { start: '2024-01-01', freq: 'D' };
const sales = (shift) =>
  Array.from({ length: 90 }, (_, i) => 40 + shift + 3 * (i % 7) + ((i * i + shift) % 11));

/** `lagcast` is the library, from source or as built. Each job finds what it can in `modelDir`. */
export async function runJobs(lagcast, modelDir) {
  const { Series, Frame, ForecasterRecursive, Ridge } = lagcast;
  const y = Series.from(sales(0), DAYS);
  const forecaster = new ForecasterRecursive({
    lags: 7,
    estimator: new Ridge(),
    targetTransforms: [new lagcast.LogTransform(), new lagcast.Differences([1])],
  });
  const cached = await new lagcast.ModelCache({ modelDir }).loadOrTrain('y', forecaster, y);
  const data = Frame.from({ a: sales(1), b: sales(20) }, DAYS);
  const task = await lagcast.nToOneWithCovariates({ data, horizon: 3, estimator: new Ridge(), modelDir });
  const trees = await lagcast.nToNWithCovariates({
    data: Frame.from({ c: sales(5) }, DAYS),
    horizon: 3,
    lags: 7,
    modelDir,
  });
  const version = await lagcast.handleTraining({
    modelName: 'load',
    modelDir,
    forecaster,
    data: y,
    now: () => 0,
  });
  return {
    reasons: [cached, task.models.a, task.models.b, trees.models.c, version].map(({ reason }) => reason),
    forecasts: [
      cached.forecaster.predict(3),
      task.combined,
      trees.predictions,
      version.forecaster.predict(3),
    ].map((result) => result.toRecords()),
    metrics: task.metrics,
  };
}
