import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  backtest,
  calendar,
  Differences,
  ForecasterDirect,
  ForecasterEnsemble,
  ForecasterRecursive,
  ForecasterRecursiveClassifier,
  ForecasterRecursiveMultiSeries,
  ForecasterSeasonalNaive,
  Frame,
  GradientBoostingClassifier,
  GradientBoostingRegressor,
  LogisticRegression,
  Panel,
  Ridge,
  rolling,
  Series,
  tune,
} from '../../src/index.js';
import { configure } from '../../src/tuning/configure.js';
import { expectClose, expectRejection, normals, seasonal, times } from '../support/helpers.js';

const DAILY = { start: '2024-01-01', freq: 'D' };
const y = seasonal(150);
const labels = Series.from(
  times(150, (i) => 'aabacbc'[i % 7]),
  DAILY,
);
const panel = Panel.from({ a: y, b: seasonal(135, 2) });
const folds = { steps: 5, initialTrainSize: 120 };
const choice = (...values) => ({ type: 'choice', values });
const linear = (options = {}) => ({ lags: 7, estimator: new Ridge({ alpha: 1e4 }), ...options });
const ridge = (options) => new ForecasterRecursive(linear(options));
const naive = (seasonLength) => new ForecasterSeasonalNaive({ seasonLength });
const scoreOf = async (forecaster, data, metric = 'mae', options = folds) =>
  (await backtest(forecaster, data, { ...options, metrics: [metric] })).metrics[metric];
const logistic = new ForecasterRecursiveClassifier({
  lags: 7,
  estimator: new LogisticRegression({ C: 1e-4 }),
});

describe('every forecaster', () => {
  test.each([
    ['recursive', ridge(), y],
    [
      'boosted',
      new ForecasterRecursive({ lags: 7, estimator: new GradientBoostingRegressor({ nEstimators: 2 }) }),
      y,
    ],
    ['direct', new ForecasterDirect(linear({ steps: 5 })), y],
    ['multi-series', new ForecasterRecursiveMultiSeries(linear()), panel],
    ['seasonal naive', naive(4), y, { space: { seasonLength: { type: 'int', low: 4, high: 8 } } }],
    ['ensemble', new ForecasterEnsemble({ forecasters: [naive(7), ridge()] }), y],
    ['classifier', logistic, labels, { metric: 'accuracy' }],
    ['classifier by log loss', logistic, labels, { metric: 'logLoss' }],
    [
      'boosted classifier',
      new ForecasterRecursiveClassifier({
        lags: 1,
        estimator: new GradientBoostingClassifier({ nEstimators: 10 }),
      }),
      labels,
      { metric: 'accuracy', space: { lags: choice(1, 7) } },
    ],
  ])(
    '%s: it improves, scores as a backtest does, and is refitted on all data',
    async (_, given, data, options = {}) => {
      const { metric = 'mae' } = options;
      const { forecaster, best, trials } = await tune(given, data, {
        ...folds,
        maxEvaluations: 5,
        ...options,
      });
      const [before, after] = [await scoreOf(given, data, metric), await scoreOf(forecaster, data, metric)];
      expectClose([trials[0].value, best.value], [before, after]);
      expect(metric === 'accuracy' ? after - before : before - after).toBeGreaterThan(0);
      expect(forecaster.constructor).toBe(given.constructor);
      expect(forecaster.predict(3)).toEqual(configure(given, best.params).fit(data).predict(3));
      expect(() => given.predict(1)).toThrow(/not fitted/);
    },
  );

  test('a classifier is scored by accuracy by default', async () => {
    expect((await tune(logistic, labels, { steps: 5, maxEvaluations: 5 })).best.value).toBe(1);
  });

  test("an ensemble's own options and its members' are searched together", async () => {
    const ensemble = new ForecasterEnsemble({ forecasters: [naive(3), naive(4)], weights: [1, 1] });
    const space = { weights: choice([1, 1], [0, 1]), 'forecasters.1.seasonLength': choice(4, 7) };
    const { best, trials } = await tune(ensemble, y, { ...folds, space });
    expect(best.params).toEqual({ weights: [0, 1], 'forecasters.1.seasonLength': 7 });
    expect(trials).toHaveLength(4);
    const members = { forecasters: choice([naive(2), naive(3)], [naive(7), naive(7)]) };
    expectClose(
      [(await tune(ensemble, y, { ...folds, space: members })).best.value],
      [await scoreOf(naive(7), y)],
    );
    const stray = { 'forecasters.2.seasonLength': choice(7) };
    await expectRejection(tune(ensemble, y, { ...folds, space: stray }), 'UNKNOWN_OPTION', /from 0 to 1/);
  });
});

describe('the space', () => {
  const plain = { lags: 1, estimator: new Ridge() };

  test.each([
    ['lags', [1, 7, [1, 7]]],
    ['windowFeatures', [[], [rolling('mean', { window: 3 })], [rolling('mean', { window: 7 })]]],
    ['targetTransforms', [[], [new Differences([1])], [new Differences([7])]]],
    [
      'covariates',
      [[], [calendar({ fields: ['month'] })], [calendar({ fields: ['weekday'], encoding: 'cyclical' })]],
    ],
    [
      'estimator',
      [new Ridge(), new Ridge({ alpha: 1e5 }), new GradientBoostingRegressor({ nEstimators: 5 })],
    ],
  ])('%s as a choice finds the best of separate backtests', async (name, values) => {
    const scores = await Promise.all(
      values.map((value) => scoreOf(new ForecasterRecursive({ ...plain, [name]: value }), y)),
    );
    const result = await tune(new ForecasterRecursive(plain), y, {
      ...folds,
      space: { [name]: choice(...values) },
    });
    expectClose(result.trials.map(({ value }) => value).sort(), scores.toSorted());
    expect(result.best.params[name]).toEqual(values[scores.indexOf(Math.min(...scores))]);
    expect(result.stopped).toBe('exhausted');
  });

  test('exog reaches the trials and the final fit', async () => {
    const driver = normals(153, 9);
    const exog = Frame.from({ driver }, DAILY);
    const target = Series.from(
      driver.slice(0, 150).map((value) => 3 * value),
      DAILY,
    );
    const { forecaster } = await tune(ridge(), target, { ...folds, exog, space: { alpha: choice(1e-9) } });
    expectClose(
      forecaster.predict(3, { exog }).values,
      driver.slice(150).map((value) => 3 * value),
      1e-6,
    );
  });

  test('a grid tries each combination, and random search keeps to its budget', async () => {
    const space = { lags: choice(3, 7), alpha: { type: 'float', low: 1, high: 3 } };
    const grid = await tune(ridge(), y, { ...folds, space, sampler: 'grid', gridPoints: 3 });
    const tried = grid.trials.map(({ params }) => `${params.lags} ${params.alpha}`);
    expect(tried.sort()).toEqual(['3 1', '3 2', '3 3', '7 1', '7 10000', '7 2', '7 3']);
    const startPoints = [{ lags: 3, alpha: 2 }];
    const random = await tune(ridge(), y, {
      ...folds,
      space,
      sampler: 'random',
      maxEvaluations: 6,
      startPoints,
    });
    expect(random.trials.map(({ id }) => id)).toEqual(times(6));
    expect(random.trials[1].params).toEqual(startPoints[0]);
  });

  test.each([
    [ridge(), { space: { alpah: choice(1) } }, 'UNKNOWN_OPTION', /"alpha"/],
    [ridge(), { space: { alpha: { type: 'float', low: -1, high: 1 } } }, 'INVALID_OPTION', /alpha must be/],
    [ridge(), { steps: undefined }, 'INVALID_OPTION', /steps must be/],
    [ridge(), { metric: 'accuracy' }, 'INVALID_OPTION', /accuracy/],
    [ridge(), { initialTrainSize: 150 }, 'TOO_SHORT', /initialTrainSize/],
    [naive(7), {}, 'INVALID_OPTION', /no default space/],
    [
      new ForecasterDirect(linear({ steps: 2 })),
      { maxEvaluations: 3 },
      'ALL_TRIALS_FAILED',
      /Raise its steps/,
    ],
    [{}, {}, 'INVALID_OPTION', /first argument/],
  ])('mistake %# is explained', async (forecaster, options, code, message) => {
    await expectRejection(tune(forecaster, y, { ...folds, ...options }), code, message);
  });

  test('settings that do not go together, or are too long for the data, fail their trial only', async () => {
    const space = { lags: choice(7, [], 500), windowFeatures: choice([rolling('mean', { window: 3 })], []) };
    const { trials } = await tune(ridge({ windowFeatures: space.windowFeatures.values[0] }), y, {
      ...folds,
      space,
    });
    const failed = trials.filter(({ status }) => status === 'failed').map(({ params }) => params.lags);
    expect([trials.length, failed.sort()]).toEqual([6, [[], 500, 500]]);
  });

  test("an estimator of one's own brings its space, and may throw", async () => {
    const constant = (level) => ({
      defaultSpace: { level: choice(0, 57, 'broken') },
      clone: (changes) => constant(changes?.level ?? level),
      fit() {
        if (level === 'broken') throw new TypeError('no such level');
        return this;
      },
      predict: (X) => new Float64Array(X.rows).fill(level),
    });
    const { best, trials } = await tune(ridge({ estimator: constant(10) }), y, folds);
    expect(best.params).toEqual({ level: 57 });
    expect(trials.flatMap(({ error }) => error ?? [])).toEqual(['no such level']);
  });
});

describe('scoring', () => {
  test('the result is never worse than what was given', async () => {
    const alpha = fc.double({ min: 1e-3, max: 1e5, noNaN: true });
    const sampler = fc.constantFrom('surrogate', 'random', 'grid');
    await fc.assert(
      fc.asyncProperty(
        alpha,
        sampler,
        fc.integer({ min: 1, max: 7 }),
        async (alpha, sampler, maxEvaluations) => {
          const given = ridge({ estimator: new Ridge({ alpha }) });
          const space = { alpha: { type: 'float', low: 1e3, high: 1e6, log: true } };
          const { forecaster, trials } = await tune(given, y, { ...folds, space, sampler, maxEvaluations });
          expect(trials[0].params).toEqual({ alpha });
          expect(trials.length).toBeLessThanOrEqual(maxEvaluations);
          expect(await scoreOf(forecaster, y)).toBeLessThanOrEqual(await scoreOf(given, y));
        },
      ),
      { numRuns: 25 },
    );
  });

  test('a fitted forecaster is left as it was', async () => {
    const given = ridge().fit(y.slice(0, 100));
    const before = given.predict(5).toArray();
    await tune(given, y, { ...folds, maxEvaluations: 4, space: { lags: choice(2, 9), alpha: choice(1, 2) } });
    expect(given.predict(5).toArray()).toEqual(before);
    expect(given.options).toMatchObject({ lags: 7, estimator: { options: { alpha: 1e4 } } });
  });

  test.each([{}, { refit: true }, { refit: 4, gap: 2, window: 'fixed' }])(
    'with %j, hopeless trials stop after a third of the folds',
    async (more) => {
      const sizes = [];
      const metric = (actual, forecast) => {
        sizes.push(actual.length);
        return actual.reduce((total, value, i) => total + Math.abs(value - forecast[i]), 0) / actual.length;
      };
      const options = {
        ...folds,
        ...more,
        metric,
        sampler: 'grid',
        space: { seasonLength: { type: 'int', low: 1, high: 14 } },
        gridPoints: 14,
      };
      const { trials, best } = await tune(naive(7), y, options);
      const pruned = trials.filter(({ status }) => status === 'pruned').length;
      expect(pruned).toBeGreaterThan(0);
      expect([sizes.filter((size) => size === 10).length, sizes.length]).toEqual([14, 28 - pruned]);
      const whole = await tune(naive(7), y, { ...options, prune: false });
      expect(whole.trials.every(({ status }) => status === 'complete')).toBe(true);
      expect(best).toEqual(whole.best);
      expectClose(
        [best.value],
        [await scoreOf(naive(best.params.seasonLength), y, 'mae', { ...folds, ...more })],
      );
    },
  );

  test.each([
    ['transforms', ridge({ targetTransforms: [new Differences([7])] }), y, 'mae'],
    ['a panel', new ForecasterRecursiveMultiSeries(linear()), panel, 'mase'],
    ['a direct forecaster', new ForecasterDirect(linear({ steps: 3 })), y, 'rmse'],
    ['labels', logistic, labels, 'accuracy'],
    ['probabilities', logistic, labels, 'logLoss'],
  ])('oneStep with %s equals a backtest of one step on the last fifth', async (_, given, data, metric) => {
    const { forecaster, best } = await tune(given, data, { oneStep: true, metric, maxEvaluations: 3 });
    expectClose([best.value], [await scoreOf(forecaster, data, metric, { steps: 1, initialTrainSize: 120 })]);
  });

  test('direction turns the search around', async () => {
    const space = { seasonLength: choice(4, 7) };
    const { best } = await tune(naive(7), y, { ...folds, space, direction: 'maximize' });
    expect(best).toEqual({ params: { seasonLength: 4 }, value: await scoreOf(naive(4), y) });
  });

  test('progress is reported, and an abort returns the best so far', async () => {
    const control = new AbortController();
    const seen = [];
    const onProgress = ({ trial, done, total }) =>
      seen.push([trial.id, done, total]) === 3 && control.abort();
    const { trials, best, stopped } = await tune(ridge(), y, {
      ...folds,
      signal: control.signal,
      onProgress,
    });
    expect(seen).toEqual(times(3, (i) => [i, i + 1, 30]));
    expect([stopped, trials.length, best.value]).toEqual([
      'aborted',
      3,
      Math.min(...trials.map(({ value }) => value)),
    ]);
  });
});
