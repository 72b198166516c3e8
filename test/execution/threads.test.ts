import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterAll, expect, test } from 'vitest';
import { backtest, ForecasterRecursive, Ridge, SurrogateOptimizer, threadExecutor } from '../../src/index.js';
import { expectRejection, repoPath, seasonal } from '../support/helpers.js';
import { abortedSearch, CASES, OBJECTIVE, objective, refittedBacktest, watchedSearch } from './cases.js';

const executor = threadExecutor({ workers: 2, modules: [OBJECTIVE] });
afterAll(() => executor.close());

test.each(Object.keys(CASES))('%s gives the same bits on threads as in line', async (name) => {
  expect(await CASES[name](executor)).toEqual(await CASES[name](undefined));
});

test("a job's error is the one that it throws in line", async () => {
  const run = (executor) =>
    backtest(new ForecasterRecursive({ lags: 30, estimator: new Ridge() }), seasonal(40), {
      steps: 5,
      initialTrainSize: 10,
      refit: true,
      executor,
    });
  const { message } = await run(undefined).catch((error) => error);
  await expectRejection(run(executor), 'TOO_SHORT', message);
});

test('a signal stops busy threads and keeps the finished trials, and the pool goes on', async () => {
  await abortedSearch(executor);
  expect((await refittedBacktest(executor)).folds).toHaveLength(6);
});

test('a thread that dies is reported', async () => {
  const { optimizer } = watchedSearch('exit', { maxEvaluations: 1 });
  await expectRejection(optimizer.optimize({ executor }), 'WORKER_FAILED', /thread stopped.*7/);
});

test('code that the workers do not have is named, and a closed executor says so', async () => {
  const space = { x: { type: 'float', low: 0, high: 1 } };
  const search = (objective, executor) => new SurrogateOptimizer({ objective, space, executor }).optimize();
  await expectRejection(
    search(() => 0, executor),
    'NOT_SAVEABLE',
    /register\(\)/,
  );
  const broken = threadExecutor({ workers: 1, modules: ['no-such-module.js'] });
  await expectRejection(search(objective, broken), 'INVALID_FILE', /no-such-module\.js/);
  await broken.close();
  await expectRejection(search(objective, broken), 'INVALID_OPTION', /closed/);
});

test('a program ends without close(), and has loaded no Redis client', async () => {
  const program = `
    import { createRequire } from 'node:module';
    import { backtest, ForecasterSeasonalNaive, Series, threadExecutor } from 'lagcast';
    import 'lagcast/queue';
    const { metrics } = await backtest(new ForecasterSeasonalNaive({ seasonLength: 1 }), Series.from([1, 3, 5, 7]), {
      steps: 1, initialTrainSize: 2, executor: threadExecutor({ workers: 2 }) });
    const loaded = Object.keys(createRequire(import.meta.url).cache);
    console.log(metrics.mae, loaded.some((file) => /node_modules.(bullmq|ioredis)/.test(file)));`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program], {
    cwd: repoPath(''),
  });
  expect(stdout).toBe('2 false\n');
});
