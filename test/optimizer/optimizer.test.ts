import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Kriging, SurrogateOptimizer, testFunctions } from '../../src/index.js';
import { expectClose, expectError, expectRejection, times } from '../support/helpers.js';

const { space, objective } = testFunctions.sphere(2);
const make = (options) => new SurrogateOptimizer({ space, objective, maxEvaluations: 12, ...options });
const run = (options) => make(options).optimize();
const distinct = (trials) => new Set(trials.map(({ params }) => JSON.stringify(params))).size;

describe('search', () => {
  test.each([
    ['sphere', 15, 1e-3],
    ['branin', 40, 2e-4],
  ])('%s in %d evaluations has a median gap under %d', async (name, maxEvaluations, gap) => {
    const { minimum, ...problem } = testFunctions[name]();
    const results = await Promise.all(
      times(3, (seed) => run({ ...problem, maxEvaluations, initialPoints: 10, seed })),
    );
    expect(results.map(({ best }) => best.value - minimum).sort((a, b) => a - b)[1]).toBeLessThan(gap);
  });

  test.each(['ei', 'pi', 'mean'])('%s improves tenfold on its start', async (acquisition) => {
    const { best, trials } = await run({ acquisition, maxEvaluations: 20 });
    expect(best.value).toBeLessThan(Math.min(...trials.slice(0, 10).map(({ value }) => value)) / 10);
  });

  test('floats, whole numbers and choices together', async () => {
    const { best, trials } = await run({
      space: {
        rate: { type: 'float', low: 1e-5, high: 1, log: true },
        depth: { type: 'int', low: 1, high: 9 },
        kind: { type: 'choice', values: [{ cost: 2 }, { cost: 0 }, { cost: 1 }] },
      },
      objective: ({ rate, depth, kind }) => (Math.log10(rate) + 3) ** 2 + (depth - 4) ** 2 + kind.cost,
      maxEvaluations: 30,
    });
    expect(best.params).toEqual({ rate: expect.closeTo(1e-3, 3), depth: 4, kind: { cost: 0 } });
    expect(distinct(trials)).toBe(30);
  });

  test('a seed fixes the run', async () => {
    const [a, b, c] = await Promise.all([1, 1, 2].map((seed) => run({ seed })));
    expect(a).toEqual(b);
    expect(a.trials[0]).not.toEqual(c.trials[0]);
  });

  test('own points come first, as written and once each', async () => {
    const own = [
      { x1: 0.1, x2: 0.3 },
      { x1: -1, x2: 1 },
    ];
    const { trials } = await run({ startPoints: [own[0], ...own] });
    expect(trials.slice(0, 2).map(({ params }) => params)).toEqual(own);
    expect(distinct(trials)).toBe(12);
    expectError(
      () => make({ startPoints: [{ x1: 2, x2: 0 }] }),
      'INVALID_OPTION',
      /2 is not a value of "x1"/,
    );
  });

  test('points keep the minimum distance', async () => {
    const points = (await run({ minDistance: 0.15 })).trials.map(({ params }) => params);
    const gaps = points.flatMap((a, i) =>
      points.slice(0, i).map((b) => Math.hypot(a.x1 - b.x1, a.x2 - b.x2) / 2),
    );
    expect(gaps).toHaveLength(66);
    expect(Math.min(...gaps)).toBeGreaterThan(0.15);
  });

  test('a finite space ends cleanly', async () => {
    const whole = { type: 'int', low: -1, high: 1 };
    const { trials, stopped, best } = await run({ space: { x1: whole, x2: whole } });
    expect([trials.length, distinct(trials), stopped]).toEqual([9, 9, 'exhausted']);
    expect(best).toEqual({ params: { x1: 0, x2: 0 }, value: 0 });
  });

  test('another surrogate steers the search', async () => {
    const predict = (points) => ({ mean: points.map(([u]) => (u - 0.75) ** 2), std: points.map(() => 1) });
    const { trials } = await run({ surrogate: { fit() {}, predict }, acquisition: 'mean' });
    expect(trials.at(-1).params.x1).toBeCloseTo(0.5, 2);
    const broken = {
      fit() {},
      predict: (points) => ({ mean: points.map(() => NaN), std: points.map(() => 1) }),
    };
    await expectRejection(run({ surrogate: broken }), 'INVALID_VALUE', /predicted NaN/);
  });

  test.each(['best', 'distant'])('maxSurrogatePoints keeps the %s', async (selection) => {
    const kriging = new Kriging();
    const fit = vi.fn((points, values) => kriging.fit(points, values));
    const xs = [0, 0.01, 0.02, 0.03, 0.04, 0.5, 1];
    await run({
      space: { x: { type: 'float', low: 0, high: 1 } },
      objective: ({ x }) => x,
      startPoints: xs.map((x) => ({ x })),
      surrogate: { fit, predict: (points) => kriging.predict(points) },
      ...{ initialPoints: 0, maxEvaluations: 8, maxSurrogatePoints: 3, selection },
    });
    expect(fit.mock.calls[0][1]).toEqual(selection === 'best' ? [0, 0.01, 0.02] : [0, 0.5, 1]);
  });
});

describe('running', () => {
  test('ask and tell give the trials of optimize', async () => {
    const optimizer = make({ objective: undefined });
    for (let trial = optimizer.ask(); trial; trial = optimizer.ask())
      optimizer.tell(trial, objective(trial.params));
    expect(optimizer.trials).toEqual((await run()).trials);
    expectError(() => optimizer.tell(3, 1), 'INVALID_OPTION', /Trial 3 is not running/);
    await expectRejection(optimizer.optimize(), 'INVALID_OPTION', /needs an objective/);
  });

  test('points that are asked for together differ, and are told in any order', () => {
    const optimizer = make({ maxEvaluations: 20, initialPoints: 6 });
    for (const trial of times(6, () => optimizer.ask())) optimizer.tell(trial, objective(trial.params));
    const open = times(4, () => optimizer.ask());
    expect(distinct(optimizer.trials)).toBe(10);
    optimizer.tell(open[3], -1);
    optimizer.tell(open[0].id, NaN);
    optimizer.tell(open[1], new Error('lost'));
    expect(optimizer.trials.slice(6).map(({ status }) => status)).toEqual([
      'failed',
      'failed',
      'running',
      'complete',
    ]);
    expect(optimizer.best.id).toBe(9);
  });

  test('a batch is in flight together, and the order of finishing does not matter', async () => {
    let [flying, most, calls] = [0, 0, 0];
    const slow = async (params) => {
      most = Math.max(most, ++flying);
      await sleep(calls++ % 3 === 0 ? 15 : 0);
      while (calls < 3) await sleep(0);
      flying--;
      return objective(params);
    };
    const result = await run({ batchSize: 3, objective: slow });
    expect([most, distinct(result.trials)]).toEqual([3, 12]);
    expect(result).toEqual(await run({ batchSize: 3 }));
  });

  test('progress is reported after each trial', async () => {
    const seen = [];
    const optimizer = make({
      onProgress: ({ trial, best, done, total }) => seen.push([trial.id, best.value, done, total]),
    });
    const values = (await optimizer.optimize()).trials.map(({ value }) => value);
    const bests = values.map((_, i) => Math.min(...values.slice(0, i + 1)));
    expect(seen).toEqual(times(12, (i) => [i, bests[i], i + 1, 12]));
    expect(optimizer.progress()).toEqual(times(12, (id) => ({ id, value: values[id], best: bests[id] })));
  });

  test('no trial starts after maxSeconds', async () => {
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => vi.useRealTimers());
    const { trials, stopped } = await run({
      maxSeconds: 2.5,
      onProgress: () => vi.advanceTimersByTime(1000),
    });
    expect([trials.length, stopped]).toEqual([3, 'maxSeconds']);
  });

  test('an abort does not wait for the objective, and the run can go on', async () => {
    const control = new AbortController();
    let [calls, passed] = [0, undefined];
    const optimizer = make({
      objective(params, { signal }) {
        if (++calls !== 5) return objective(params);
        passed = signal;
        control.abort();
        return new Promise(() => {});
      },
    });
    const { stopped, trials } = await optimizer.optimize({ signal: control.signal });
    expect([stopped, passed.aborted, trials.length, trials[4].status]).toEqual([
      'aborted',
      true,
      5,
      'running',
    ]);
    expect(await optimizer.optimize()).toEqual(await run());
    await expect(run({ signal: AbortSignal.abort(new Error('early')) })).rejects.toThrow('early');
  });

  test('one run at a time, and an error in onProgress ends it', async () => {
    const optimizer = make({ onProgress: () => Promise.reject(new Error('disk full')) });
    const first = optimizer.optimize();
    await expectRejection(optimizer.optimize(), 'INVALID_OPTION', /already running/);
    await expect(first).rejects.toThrow('disk full');
  });
});

describe('failures', () => {
  test.each([
    [() => NaN, 'The objective returned NaN.'],
    [() => Infinity, 'The objective returned Infinity.'],
    [() => Promise.reject('refused'), 'refused'],
    [() => JSON.parse('{'), expect.stringMatching(/JSON/)],
  ])('%s fails its trial only', async (fail, error) => {
    const { trials, best } = await run({
      maxEvaluations: 20,
      objective: (p) => (p.x1 > 0.6 ? fail() : objective(p)),
    });
    const failed = trials.filter(({ params }) => params.x1 > 0.6);
    expect(failed.length).toBeGreaterThan(0);
    expect(failed).toEqual(failed.map(({ id, params }) => ({ id, params, status: 'failed', error })));
    expect(trials).toHaveLength(20);
    expect(best.value).toBeLessThan(0.05);
  });

  test('if all fail, the error has the first cause', async () => {
    let calls = 0;
    const failing = () => Promise.reject(new Error(`cause ${++calls}`));
    await expectRejection(run({ objective: failing }), 'ALL_TRIALS_FAILED', /All 12 .* cause 1$/);
  });

  test.each([1e9, Number.MAX_VALUE])('a penalty of %d does not derail the search', async (penalty) => {
    const { best } = await run({
      maxEvaluations: 25,
      objective: (p) => (p.x1 > 0.6 ? penalty : objective(p)),
    });
    expect(best.value).toBeLessThan(0.05);
  });
});

describe('analysis', () => {
  const cube = testFunctions.sphere(3).space;
  const plane = ({ x1, x2 }) => x1 + 3 * x2;

  test('importance is the share of variance', async () => {
    const optimizer = make({ space: cube, objective: plane, maxEvaluations: 20, sampler: 'random' });
    expectError(() => optimizer.importance(), 'NOT_FITTED', /two trials/);
    await optimizer.optimize();
    const shares = optimizer.importance();
    expect(shares.map(({ name }) => name)).toEqual(['x2', 'x1', 'x3']);
    expectClose(
      shares.map(({ importance }) => importance),
      [0.9, 0.1, 0],
      0.03,
    );
  });

  test('a slice has a row for each y', async () => {
    const optimizer = make({ space: cube, objective: plane, maxEvaluations: 20, sampler: 'random' });
    await optimizer.optimize();
    const { x, y, mean, std } = optimizer.slice('x1', 'x2', 3);
    expect([x, y]).toEqual(['x1', 'x2'].map((name) => ({ name, values: [-1, 0, 1] })));
    expectClose(mean.flat(), [-4, -3, -2, -1, 0, 1, 2, 3, 4], 0.01);
    expectClose(
      std.flat(),
      times(9, () => 0),
      0.01,
    );
    expectError(() => optimizer.slice('x1', 'x9'), 'INVALID_OPTION', /no variable "x9"/);
    expectError(() => optimizer.slice('x1', 'x1'), 'INVALID_OPTION', /two variables/);
  });
});
