import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import * as lagcast from '../dist/index.js';
import { BIKE_TRAIN, bike, M4_LAGS, m4, m4Options, m4TenTimes, sharedFile } from './data.js';
import { generator } from './generated.js';

const { FeatureMatrix, ForecasterRecursive, ForecasterRecursiveMultiSeries, GradientBoostingRegressor } =
  lagcast;

// A case has a name, the Python package that it is compared with, and `prepare`, which returns our work and the
// command that sets the peer up for the same. In place of a command, `beside` is other work of ours to compare with.

const oneThread = () => new GradientBoostingRegressor({ threads: 1 });
const bikeForecaster = () => new ForecasterRecursive({ estimator: oneThread(), lags: 24 });
const bikeArgs = () => ({ path: sharedFile('bike-sharing.csv'), train: BIKE_TRAIN });

const MATRICES = {
  bike: async () => bikeForecaster().trainingMatrix((await bike()).slice(0, BIKE_TRAIN)),
  'M4 x 30': async () => new ForecasterRecursiveMultiSeries(m4Options(30)).trainingMatrix(await m4()),
  'M4 x 168': async () => new ForecasterRecursiveMultiSeries(m4Options(168)).trainingMatrix(await m4()),
  'ten times M4 x 30': async () =>
    new ForecasterRecursiveMultiSeries(m4Options(30)).trainingMatrix(await m4TenTimes()),
  '2 million x 40 of noise': () => twoMillionRows((_, noise) => noise),
  '2 million x 40 with a signal': () =>
    twoMillionRows(
      (x, noise) => x[0] * x[1] + 2 * Math.sin(x[2]) + Math.abs(x[3]) + x[4] - x[39] / 2 + noise,
    ),
};

/** Forty separate columns of normal numbers, and a target from each row's values and one more such number. */
function twoMillionRows(target) {
  const { normal } = generator(0);
  const y = new Float64Array(2e6);
  const X = FeatureMatrix.fromColumns(Array.from({ length: 40 }, () => y.map(normal)));
  const row = new Float64Array(X.columnCount);
  return { X, y: y.map((_, i) => target(X.row(i, row), normal())) };
}

/** Options that both sides take by these names. One tree of one split is little more than the binning. */
const VARIANTS = { l1: { objective: 'l1' }, 'one split': { num_iterations: 1, num_leaves: 2 } };

/** With `dense`, every column is an array of its own, where a forecaster's lags are views of one. */
function fitCase(matrix, threads, dense, variant) {
  const options = VARIANTS[variant] ?? {};
  return {
    name: `fit ${matrix}${dense ? ' dense' : ''}${variant ? `, ${variant}` : ''}, ${threads} thread${threads > 1 ? 's' : ''}`,
    peer: 'lightgbm',
    async prepare(scratch) {
      const { X, y } = await MATRICES[matrix]();
      const path = join(scratch, 'matrix.bin');
      const file = openSync(path, 'w');
      const row = new Float64Array(X.columnCount + 1);
      for (let i = 0; i < X.rowCount; i++) {
        row[0] = y[i];
        X.row(i, row.subarray(1));
        writeSync(file, row);
      }
      closeSync(file);
      const ours = dense ? FeatureMatrix.fromColumns(X.names.map((name) => X.column(name))) : X;
      return {
        work: () => new GradientBoostingRegressor({ threads, ...options }).fit(ours, y),
        command: ['fit', { path, rows: X.rowCount, threads, options }],
      };
    },
  };
}

function predictCase(name, steps, paths) {
  return {
    name,
    peer: 'skforecast',
    async prepare() {
      const forecaster = bikeForecaster().fit((await bike()).slice(0, BIKE_TRAIN));
      const work = paths ? () => forecaster.predictPaths(steps, { paths }) : () => forecaster.predict(steps);
      // A service that forecasts at all does so often, so the code is let warm up.
      for (let i = 0; i < 20; i++) work();
      return { work, command: ['predict', { ...bikeArgs(), steps, paths }] };
    },
  };
}

const fitAndPredict = (panel, lagCount) =>
  new ForecasterRecursiveMultiSeries({ ...m4Options(lagCount), estimator: oneThread() })
    .fit(panel)
    .predict(48);

function m4Case(lagCount) {
  return {
    name: `M4 fit and predict, ${lagCount} lags`,
    peer: 'mlforecast',
    memory: true,
    async prepare() {
      const panel = await m4();
      return {
        work: () => fitAndPredict(panel, lagCount),
        command: ['m4', { path: sharedFile('m4-hourly-train.csv'), lags: M4_LAGS[lagCount] }],
      };
    },
  };
}

function readCase(millions) {
  return {
    name: `read ${millions} million rows of CSV`,
    peer: 'pandas',
    memory: true,
    prepare(scratch) {
      const path = join(scratch, 'rows.csv');
      const file = openSync(path, 'w');
      writeSync(file, 'time,a,b,c\n');
      const line = (i) =>
        `${new Date(15e11 + i * 60_000).toISOString().slice(0, 19)},${(500 + 400 * Math.sin(i)).toFixed(3)},${i % 977},${(i % 89) / 100}\n`;
      for (let from = 0; from < millions * 1e6; from += 1000)
        writeSync(file, Array.from({ length: 1000 }, (_, i) => line(from + i)).join(''));
      closeSync(file);
      return { work: () => lagcast.readFrame(path), command: ['read_csv', { path }] };
    },
  };
}

export const CASES = [
  ...[1, 2].map((threads) => fitCase('bike', threads)),
  {
    name: 'backtest bike, 82 folds of 36',
    peer: 'skforecast',
    async prepare() {
      const y = await bike();
      return {
        work: () => lagcast.backtest(bikeForecaster(), y, { steps: 36, initialTrainSize: BIKE_TRAIN }),
        command: ['backtest', bikeArgs()],
      };
    },
  },
  predictCase('predict bike, 168 steps', 168),
  predictCase('bootstrap bike, 250 paths of 36', 36, 250),
  ...['M4 x 30', 'M4 x 168'].flatMap((matrix) =>
    [false, true].flatMap((dense) => [1, 2].map((threads) => fitCase(matrix, threads, dense))),
  ),
  ...Object.keys(MATRICES)
    .slice(3)
    .flatMap((matrix) => [1, 2].map((threads) => fitCase(matrix, threads))),
  fitCase('M4 x 30', 1, false, 'l1'),
  ...['bike', 'M4 x 30'].map((matrix) => fitCase(matrix, 1, false, 'one split')),
  m4Case(30),
  m4Case(168),
  {
    name: 'M4 ten times over, 30 lags',
    peer: 'M4 ten times in a row',
    memory: true,
    async prepare() {
      const [small, large] = [await m4(), await m4TenTimes()];
      return {
        work: () => fitAndPredict(large, 30),
        beside() {
          for (let i = 0; i < 10; i++) fitAndPredict(small, 30);
        },
      };
    },
  },
  readCase(1),
  readCase(10),
  {
    name: 'covariates for ten years of hours, cold',
    cold: true,
    prepare() {
      const { index } = lagcast.Series.from(new Float64Array(87_672), {
        start: '2015-01-01',
        freq: 'h',
        timeZone: 'Europe/Berlin',
      });
      const covariates = () => [
        lagcast.calendar(),
        lagcast.holidays({ country: 'DE', state: 'NW' }),
        lagcast.solar({ latitude: 51.5, longitude: 7.5 }),
      ];
      return { work: () => covariates().map((covariate) => covariate.compute(index)) };
    },
  },
];
