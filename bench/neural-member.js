// Whether a global network helps the default's combination, on the horizon before the last: node bench/neural-member.js
import * as lagcast from '../dist/index.js';
import { geometricMean, mase, readSet, SETS } from './competitions.js';

lagcast.onWarning(() => undefined);
const ratios = Object.entries(SETS)
  .filter(([name]) => name.endsWith('quarterly') || name.endsWith('yearly'))
  .map(([name, { freq, season, horizon }]) => {
    const series = readSet(name, { back: 1 });
    const entries = series.map(({ id, start, train }) => [id, lagcast.Series.from(train, { start, freq })]);
    const panel = lagcast.Panel.from(Object.fromEntries(entries));
    const network = new lagcast.ForecasterRecursiveMultiSeries({
      estimator: new lagcast.NeuralRegressor({ hidden: [32], loss: 'absolute' }),
      lags: Math.max(season + 1, 3),
      windowFeatures: [lagcast.expanding('mean'), lagcast.ewm({ alpha: 0.3 })],
      targetTransforms: [new lagcast.LogTransform({ offset: 1 }), new lagcast.Differences([season])],
    });
    const guarded = new lagcast.ForecasterEnsemble({ forecasters: [network], robust: true });
    const [usual, neural] = [lagcast.defaultForecaster({ horizon }), guarded].map((model) =>
      model.fit(panel).predict(horizon),
    );
    const score = (share) =>
      mase(
        series,
        series.map(({ id }) =>
          usual
            .series(id)
            .values.map((value, step) => value + share * (neural.series(id).values[step] - value)),
        ),
        season,
      );
    console.log(
      `${name}: MASE ${score(0).toFixed(3)} without it, and ${score(0.2).toFixed(3)} with a fifth of the weight`,
    );
    return score(0.2) / score(0);
  });
console.log(`With over without: ${geometricMean(ratios).toFixed(3)}`);
