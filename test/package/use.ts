// An ES module in TypeScript, compiled and run in a project that has installed the package.
import {
  backtest,
  ForecasterEnsemble,
  ForecasterRecursive,
  ForecasterSeasonalNaive,
  GradientBoostingRegressor,
  holidays,
  LagcastError,
  readFrame,
  type Series,
  threadExecutor,
} from 'lagcast';
import { Model, solve } from 'lagcast/plan';
import { queueExecutor } from 'lagcast/queue';

const y: Series = (await readFrame('node_modules/lagcast/data/us-births.csv')).series('births');
const estimator = new GradientBoostingRegressor({ nEstimators: 50, min_data_in_leaf: 10, threads: 2 });
const trees = new ForecasterRecursive({ estimator, lags: 14, covariates: [holidays({ country: 'US' })] });
const naive = new ForecasterSeasonalNaive({ seasonLength: 7 });
const scores: number[] = [];
for (const forecaster of [new ForecasterEnsemble({ forecasters: [trees, naive] }), naive]) {
  scores.push(
    (
      await backtest(forecaster, y, {
        steps: 7,
        initialTrainSize: 5000,
        executor: threadExecutor({ workers: 1 }),
      })
    ).metrics.mae,
  );
}
if (!(scores[0] < scores[1])) throw new LagcastError('INVALID_VALUE', 'The model lost to the naive.');
console.log(trees.fit(y).predictInterval(2).columns.join());

const model = new Model();
model.maximize(model.variables('x', [['a', 'b'], 2], { max: (_, week) => week }).at('a', 1));
if ((await solve(model)).objective !== 1)
  throw new LagcastError('INVALID_VALUE', 'The solver missed the optimum.');

// The optional peers are not installed here.
const executor = queueExecutor({ url: 'redis://127.0.0.1:1' });
await backtest(naive, y, { steps: 7, initialTrainSize: 5000, executor }).catch((error) =>
  console.log(error.message),
);
