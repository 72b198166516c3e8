// NeuralRegressor on the bike data: beside scikit-learn (`peer`), by `optimizers`, and inside `forecasters`.
// An argument picks one. Times are CPU seconds.
import * as lagcast from '../dist/index.js';
import { BIKE_TRAIN, bike } from './data.js';
import { startPeer } from './peer.js';

const { ForecasterDirect, ForecasterRecursive, GradientBoostingRegressor, NeuralRegressor } = lagcast;
const SEEDS = [0, 1, 2];
const EPOCHS = 30;

const users = await bike();
const { X, y } = new ForecasterRecursive({ lags: 24 }).trainingMatrix(users);
const train = BIKE_TRAIN - 24;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const maeOf = (predictions) =>
  predictions.reduce((total, value, i) => total + Math.abs(value - y[train + i]), 0) / predictions.length;
const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);

async function timed(work) {
  const start = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(start);
  return { result, seconds: (user + system) / 1e6 };
}

async function ours(options) {
  const { result, seconds } = await timed(() =>
    new NeuralRegressor(options).fit(X.slice(0, train), y.subarray(0, train)),
  );
  return { seconds, predictions: result.predict(X.slice(train)) };
}

function summary(runs) {
  const seconds = median(runs.map((run) => run.seconds));
  return `${median(runs.map((run) => maeOf(run.predictions))).toFixed(1)} in ${seconds.toFixed(2)} s`;
}

async function peer() {
  const python = await startPeer('neural.py');
  const { sklearn, blas } = python.versions;
  console.log(sklearn ? `scikit-learn ${sklearn} on ${blas}` : 'scikit-learn was not found');
  if (sklearn) await python.call('load', { X: X.toRows(), y: [...y], train });
  const sameWork = (hidden) => [
    `${hidden.join(' × ')} units, ${EPOCHS} epochs`,
    // Its penalty is alpha over the batch's 200 rows.
    { hidden, epochs: EPOCHS, batchSize: 200, validationFraction: 0, weightDecay: 1e-4 / 200 },
    { hidden_layer_sizes: hidden, max_iter: EPOCHS, n_iter_no_change: EPOCHS },
  ];
  printRow('Network', 'lagcast, MAE', 'float64 peer', 'Speed-up', 'float32 peer', 'Speed-up');
  for (const [name, own, theirs] of [...[[100], [64, 32], [256, 128]].map(sameWork), ['Defaults', {}, {}]]) {
    const runs = { own: [], float64: [], float32: [] };
    const types = sklearn ? ['float64', 'float32'] : [];
    for (const seed of SEEDS) {
      runs.own.push(await ours({ ...own, seed }));
      for (const dtype of types)
        runs[dtype].push(await python.call('fit', { dtype, options: { ...theirs, random_state: seed } }));
    }
    const speedUp = (type) => median(runs[type].map(({ seconds }, k) => seconds / runs.own[k].seconds));
    printRow(
      name,
      summary(runs.own),
      ...types.flatMap((type) => [summary(runs[type]), speedUp(type).toFixed(2)]),
    );
  }
  python.stop();
}

async function optimizers() {
  for (const optimizer of 'SGD Adam AdamW Adamax NAdam RAdam Adagrad Adadelta RMSprop LBFGS'.split(' '))
    printRow(optimizer, summary([await ours({ optimizer, refit: false })]));
}

async function forecasters() {
  const steps = 36;
  for (const estimator of [new NeuralRegressor(), new GradientBoostingRegressor({ threads: 1 })]) {
    const options = { estimator, lags: 24, covariates: [lagcast.calendar()] };
    for (const forecaster of [
      new ForecasterRecursive(options),
      new ForecasterDirect({ ...options, steps }),
    ]) {
      const { result, seconds } = await timed(() =>
        lagcast.backtest(forecaster, users, { steps, initialTrainSize: BIKE_TRAIN }),
      );
      const names = [estimator, forecaster].map((one) => one.constructor.name);
      printRow(...names, `${result.metrics.mae.toFixed(1)} in ${seconds.toFixed(1)} s`);
    }
  }
}

for (const [name, run] of Object.entries({ peer, optimizers, forecasters }))
  if ((process.argv[2] ?? name) === name) await run();
