import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { abs, Model, max, min, quotient, readModel, solve, sum, writeModel } from '../../src/plan.js';
import { Session } from '../../src/planning/solve/session.js';
import { expectClose, scratchDir, takeWarnings, times } from '../support/helpers.js';
import { expectCornersRight, expectWideCostsRight, wideCostModel } from './corners.js';

describe('against enumeration', () => {
  test('constants and fixed variables as arguments', () => expectCornersRight(times(100), false));
  // With the last five seeds CP-SAT's own handling of absent and empty intervals rules out the best solution.
  test('the same on CP-SAT, with empty and absent intervals', () =>
    expectCornersRight([...times(100), 987, 1959, 2964, 6653, 8787], true));
  test('costs from 1e-6 to 1e12 in one model', () => expectWideCostsRight(times(100)));
});

test('a constant that always wins a max or a min, in a written file too', async () => {
  const [floored, capped] = [new Model(), new Model()];
  const [revenue, y] = [max([floored.variable('x', { max: 5 }), 10]), floored.variable('y')];
  floored.add('budget', revenue.plus(y).atMost(20)).maximize(revenue.times(2).plus(y));
  const x = capped.variable('x');
  capped.add('c', x.atLeast(min([capped.variable('y', { min: 9, max: 12 }), 8]))).minimize(x);
  for (const [model, objective] of [
    [floored, 30],
    [capped, 8],
  ]) {
    const path = join(scratchDir(), 'model.lp');
    await writeModel(model, path);
    for (const one of [model, await readModel(path)])
      expect(await solve(one)).toMatchObject({ status: 'optimal', objective });
  }
});

test('a division by a variable that is fixed at 0 is infeasible', async () => {
  const model = new Model();
  const [x, y] = [3, 0].map((most, j) => model.variable(`x${j}`, { type: 'integer', max: most }));
  expect((await solve(model.maximize(quotient(x, y)), { explain: false })).status).toBe('infeasible');
});

describe('huge costs', () => {
  test('a penalty that is not incurred leaves the duals right', async () => {
    const model = new Model();
    const [cheap, dear, short] = [
      model.variable('cheap', { max: 4 }),
      model.variable('dear'),
      model.variable('short'),
    ];
    model.add('need', sum([cheap, dear, short]).atLeast(9));
    const result = await solve(model.minimize(sum([cheap.times(2e-4), dear.times(3e-4), short.times(1e12)])));
    expectClose(
      [result.objective / 23e-4, result.duals.need / 3e-4, result.reducedCosts.short / 1e12],
      [1, 1, 1],
    );
  });

  test('a penalty on an absolute value', async () => {
    const model = new Model();
    const [x, y] = model.variables('x', [2], { type: 'integer', max: 9 });
    model.minimize(sum([abs(x.plus(y).minus(7)).times(1e12), x.times(2e-5), y.times(1e-5)]));
    expect(await solve(model)).toMatchObject({ status: 'optimal', values: { 'x[0]': 0, 'x[1]': 7 } });
  });

  test.each([226, 357, 364])(
    'tiny ones that a target puts into a row are still told apart (%d)',
    async (seed) => {
      const { model, least } = wideCostModel(seed);
      const data = model.toJSON();
      const { objective } = await solve({ ...data, objectives: [{ ...data.objectives[0], target: -1e13 }] });
      expect(objective).toBeCloseTo(least, 9);
    },
  );

  test('where they cancel and hide the rest, nothing is called optimal', async () => {
    const model = new Model();
    const [a, b, c] = model.variables('x', [3], { type: 'integer', min: 1, max: 9 });
    model.add('same', a.equals(b)).add('more', c.atLeast(a));
    const { status } = await solve(model.minimize(sum([a.times(1e15), b.times(-1e15), c.times(-1e-6)])));
    expect([status, ...takeWarnings()]).toEqual([
      'feasible',
      expect.stringMatching(/differ too much in size/),
    ]);
  });
});

test('an optimum whose true cost is not the proved one is only feasible', async () => {
  const problem = {
    variables: [{ name: 'x', type: 'continuous', min: 0, max: 9 }],
    constraints: [],
    cost: { variables: [0], coefficients: [1], constant: 0 },
  };
  const liar = async () => ({ status: 'optimal', values: Float64Array.of(4), bound: 1 });
  expect(await new Session({}, liar).run(problem)).toMatchObject({ status: 'feasible', imprecise: true });
});

test.each(['onSolution', 'onLog'])('a rejection in %s is that of the call', async (name) => {
  const model = new Model();
  model.minimize(model.variable('x', { type: 'integer', min: 1 }));
  const later = () => new Promise((_, reject) => setTimeout(reject, 20, new Error('db down')));
  await expect(solve(model, { [name]: later })).rejects.toThrow('db down');
});
