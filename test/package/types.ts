// Only compiled, under each way of resolving modules.
import {
  backtest,
  defaultForecaster,
  type Exog,
  type Forecaster,
  ForecasterDirect,
  ForecasterEnsemble,
  ForecasterEts,
  ForecasterRecursive,
  ForecasterRecursiveClassifier,
  ForecasterSeasonalNaive,
  type Frame,
  type Horizon,
  type Lags,
  loadModel,
  type Panel,
  type Series,
  toCsv,
  tune,
  type Version,
} from 'lagcast';
import type { QueueExecutor } from 'lagcast/queue';

export type Named = [Exog, Horizon, Lags, Version, QueueExecutor];

export async function forecasts(y: Series, panel: Panel, exog: Frame): Promise<number[][]> {
  const recursive = new ForecasterRecursive({ lags: 7 });
  const direct = new ForecasterDirect({ lags: 7, steps: 3 });
  const ensemble = new ForecasterEnsemble({ forecasters: [recursive, direct] });
  const [first] = recursive.fit(y, { exog }).predictInterval(3).toRecords();
  toCsv(direct.fit(panel).predictInterval(3));
  await backtest(new ForecasterDirect({ lags: 7, steps: 3 }), panel, { steps: 3, initialTrainSize: 50 });
  await backtest(direct, y, { steps: 3, initialTrainSize: 50 });
  // @ts-expect-error It takes one series.
  recursive.fit(panel);
  return [
    [first.forecast, first.lo80],
    direct.predict(3).toArray(),
    direct.fit(y).predict(3).toArray(),
    direct.fit(panel).predict(3).series('a').toArray(),
    ensemble.fit(y).predict(3).toArray(),
    new ForecasterSeasonalNaive({ seasonLength: 7 }).fit(panel).predict(3).series('a').toArray(),
    new ForecasterEts({}).fit(y).predict(3).toArray(),
    [defaultForecaster().fit(y).relativeError],
    (await defaultForecaster().fitAsync(y)).predictInterval(3).series('hi95').toArray(),
    (await defaultForecaster().fitAsync(panel))
      .predict(3)
      .toRecords()
      .map(({ value }) => value),
    (await tune(recursive, y, { steps: 3 })).forecaster.predict(3).toArray(),
    (await loadModel('model.lagcast')).predict(3).toArray(),
  ];
}

export function labels(y: Series): Forecaster<Series>[] {
  const classifier = new ForecasterRecursiveClassifier({ lags: 7 }).fit(y);
  // @ts-expect-error Labels may be text.
  classifier.predict(3).toArray() satisfies number[];
  return [classifier, new ForecasterDirect({ lags: 7, steps: 3 })];
}
