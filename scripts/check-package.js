// Packs the package, installs it in an empty project, and uses it there: the command, the library and the types.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const project = mkdtempSync(join(tmpdir(), 'lagcast-package-'));
const run = (command, args, cwd = project) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

const PROGRAM = `
import { backtest, ForecasterEnsemble, ForecasterRecursive, ForecasterSeasonalNaive, GradientBoostingRegressor,
  holidays, LagcastError, readFrame, type Series, threadExecutor } from 'lagcast';
import { Model, solve } from 'lagcast/plan';
import { queueExecutor } from 'lagcast/queue';

const y: Series = (await readFrame('node_modules/lagcast/data/us-births.csv')).series('births');
const estimator = new GradientBoostingRegressor({ nEstimators: 50, min_data_in_leaf: 10, threads: 2 });
const trees = new ForecasterRecursive({ estimator, lags: 14, covariates: [holidays({ country: 'US' })] });
const naive = new ForecasterSeasonalNaive({ seasonLength: 7 });
const scores: number[] = [];
for (const forecaster of [new ForecasterEnsemble({ forecasters: [trees, naive] }), naive]) {
  scores.push((await backtest(forecaster, y, { steps: 7, initialTrainSize: 5000, executor: threadExecutor({ workers: 1 }) })).metrics.mae);
}
if (!(scores[0] < scores[1])) throw new LagcastError('INVALID_VALUE', 'The model lost to the naive.');
console.log(trees.fit(y).predictInterval(2).columns.join());

const model = new Model();
model.maximize(model.variables('x', [['a', 'b'], 2], { max: (_, week) => week }).at('a', 1));
if ((await solve(model)).objective !== 1) throw new LagcastError('INVALID_VALUE', 'The solver missed the optimum.');

// The optional peers are not installed here.
const executor = queueExecutor({ url: 'redis://127.0.0.1:1' });
await backtest(naive, y, { steps: 7, initialTrainSize: 5000, executor }).catch((error) => console.log(error.message));
`;

try {
  run('npm', ['pack', '--pack-destination', project], resolve('.'));
  const [tarball] = readdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  run('npm', ['install', '--ignore-scripts', `./${tarball}`]);

  const csv = run('npx', [
    '--no',
    'lagcast',
    'forecast',
    'node_modules/lagcast/data/us-births.csv',
    '--horizon',
    '2',
  ]);
  assert.match(csv, /^series,time,forecast\nbirths,2015-01-01,\d/);

  writeFileSync(join(project, 'use.ts'), PROGRAM);
  run(resolve('node_modules/.bin/tsc'), ['--strict', '--module', 'nodenext', '--target', 'es2022', 'use.ts']);
  assert.equal(
    run(process.execPath, ['use.js']),
    'forecast,lo80,hi80,lo95,hi95\nThe queue needs bullmq and ioredis. Run: npm install bullmq ioredis\n',
  );
  console.log('The packed package installs, type-checks and forecasts.');
} catch (error) {
  console.error(error.stdout ?? '');
  throw error;
} finally {
  rmSync(project, { recursive: true, force: true });
}
