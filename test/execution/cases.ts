// Work that every executor must do to the same bits, and a search whose trials can be watched and held up.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { toState } from '../../src/core/state.js';
import { loadModules } from '../../src/execution/modules.js';
import {
  backtest,
  ForecasterRecursive,
  Frame,
  GradientBoostingRegressor,
  nToOneWithCovariates,
  SurrogateOptimizer,
  tune,
} from '../../src/index.js';
import { repoPath, scratchDir, seasonal } from '../support/helpers.js';

export const OBJECTIVE = repoPath('test/execution/modules/objective.js');
export const objective = await loadModules([OBJECTIVE]);

export const until = (condition) => vi.waitUntil(condition, { timeout: 45_000, interval: 20 });

const estimator = () => new GradientBoostingRegressor({ nEstimators: 10 });
const forecaster = () => new ForecasterRecursive({ lags: 7, estimator: estimator() });
const plane = { x: { type: 'float', low: -5, high: 5 }, y: { type: 'float', low: -5, high: 5 } };
const only = (value) => ({ type: 'choice', values: [value] });

export const refittedBacktest = (executor, seed = 1) =>
  backtest(forecaster(), seasonal(200, seed), { steps: 7, initialTrainSize: 158, refit: true, executor });

export const CASES = {
  'a backtest with refits': async (executor) => toState(await refittedBacktest(executor)),
  async tuning(executor) {
    const space = {
      learningRate: { type: 'float', low: 0.02, high: 0.5 },
      lags: { type: 'int', low: 2, high: 14 },
    };
    const result = await tune(forecaster(), seasonal(200), {
      steps: 7,
      space,
      maxEvaluations: 12,
      seed: 3,
      batchSize: 3,
      executor,
    });
    return [result.trials, result.best, result.forecaster.predict(7).values];
  },
  async nToOneWithCovariates(executor) {
    const [a, b] = [seasonal(300, 1), seasonal(300, 2)];
    const data = new Frame(a.index, [
      ['a', a],
      ['b', b],
    ]);
    const { predictions, intervals, metrics } = await nToOneWithCovariates({
      data,
      horizon: 3,
      weights: [1, -0.5],
      estimator: estimator(),
      modelDir: scratchDir(),
      executor,
    });
    return toState([predictions, intervals, metrics]);
  },
  'an objective from a module, which sometimes throws': (executor) =>
    new SurrogateOptimizer({
      objective,
      space: { ...plane, act: only('throw') },
      maxEvaluations: 12,
      seed: 5,
      batchSize: 3,
      executor,
    }).optimize(),
};

export function watchedSearch(act, options = {}) {
  const log = join(scratchDir(), 'started');
  const space = { ...plane, act: only(act), log: only(log) };
  return {
    optimizer: new SurrogateOptimizer({
      objective,
      space,
      maxEvaluations: 8,
      seed: 1,
      batchSize: 2,
      ...options,
    }),
    started: () =>
      (existsSync(log) ? readFileSync(log, 'utf8').split('\n').slice(0, -1) : []).map((line) => {
        const [pid, x] = line.split(' ').map(Number);
        return { pid, x };
      }),
    release: () => writeFileSync(`${log}.go`, ''),
  };
}

export function expectBowl(trials, count) {
  expect(trials).toHaveLength(count);
  for (const { params, value } of trials) expect(value).toBe((params.x - 1) ** 2 + (params.y + 2) ** 2);
}

/** Aborts a search in which three trials have finished and both workers are stuck in later ones. */
export async function abortedSearch(executor) {
  const search = watchedSearch('holdRest', { batchSize: 8 });
  const control = new AbortController();
  let done = 0;
  const running = search.optimizer.optimize({ executor, signal: control.signal, onProgress: () => done++ });
  await until(() => done === 3 && search.started().length === 5);
  control.abort();
  const { stopped, trials } = await running;
  expect(stopped).toBe('aborted');
  const finished = trials.filter(({ status }) => status === 'complete');
  expectBowl(finished, 3);
  return { ...search, finished };
}
