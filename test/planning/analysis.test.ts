import { expect, test } from 'vitest';
import {
  checkModel,
  compareRuns,
  Model,
  paretoFront,
  solveScenarios,
  summarizeModel,
  when,
} from '../../src/plan.js';
import { expectError, expectRejection, times } from '../support/helpers.js';
import { randomModel } from './random.js';

test('a Pareto front has the points that nothing in a listing beats', async () => {
  for (const seed of times(5)) {
    const { model, term, allowed } = randomModel(seed);
    const [[a, f], [b, g]] = [term(0), term(0)];
    const pairs = allowed.map((point) => [f(point) + 0, g(point) + 0]);
    const best = pairs.filter(([x, y]) => !pairs.some(([u, v]) => u <= x && v >= y && (u < x || v > y)));
    const { points } = await paretoFront(model.minimize(a, { name: 'a' }).maximize(b, { name: 'b' }), {
      points: 60,
    });
    expect(points.map(({ objectives }) => `${objectives.a},${objectives.b}`)).toEqual([
      ...new Set(best.sort((p, q) => p[0] - q[0]).map(String)),
    ]);
  }
  await expectRejection(paretoFront(new Model()), 'INVALID_MODEL', /two linear objectives/);
});

test('scenarios override the data, and are ranked', async () => {
  const build = ({ price, limits }) => {
    const model = new Model();
    const x = model.variable('x', { max: limits.most });
    return model.add('least', x.atLeast(limits.least)).maximize(x.times(price));
  };
  const data = { price: 2, limits: { least: 1, most: 5 } };
  const scenarios = {
    strike: { limits: { most: 0 } },
    base: {},
    dear: { price: 3 },
    same: { limits: { least: 2 } },
  };
  const runs = await solveScenarios(build, data, scenarios);
  expect(runs.map(({ name, rank, objective, conflict }) => [name, rank, objective ?? conflict])).toEqual([
    ['dear', 1, 15],
    ['base', 2, 10],
    ['same', 2, 10],
    ['strike', undefined, ['least', 'x <= 0']],
  ]);
  await expectRejection(
    solveScenarios(build, data, { slip: { limits: { mots: 1 } } }),
    'UNKNOWN_OPTION',
    /"slip".*"limits.mots". Did you mean "most"/,
  );
});

test('checkModel finds each kind of fault, and none in a sound model', () => {
  const model = new Model();
  const [x, on] = [model.variable('x', { max: 10, unit: 'kg' }), model.variable('on', { type: 'binary' })];
  const spent = model.variable('spent', { unit: 'EUR' });
  model.add('tight', x.atMost(on.times(10))).add('price', spent.equals(x.times(3, 'EUR / kg')));
  model.minimize(spent);
  expect(checkModel(model)).toEqual([]);
  model.add('loose', x.atMost(on.times(5000))).add('apples', x.atMost(spent));
  model.add('wide', when(on, model.variable('far', { max: 1e8 }).atMost(0)));
  model.add('tiny', spent.times(1e-9).atMost(1)).add('implied', x.atMost(11));
  model.add('first', x.plus(on).atMost(8)).add('tighter', x.plus(on).times(-2).atLeast(-14));
  model.maximize(model.variable('free'), { name: 'more' }).variable('idle');
  expect(checkModel(model).map(({ code, name }) => `${code} ${name}`)).toEqual([
    ...['MIXED_UNITS apples', 'UNBOUNDED free', 'LOOSE_BIG_M wide', 'LOOSE_BIG_M loose', 'BAD_SCALING tiny'],
    ...['REDUNDANT implied', 'REDUNDANT first', 'UNUSED idle'],
  ]);
  expect(summarizeModel(model)).toMatchObject({
    variables: { continuous: 5, binary: 1 },
    constraints: { linear: 8, indicator: 1 },
    nonzeros: 14,
    coefficients: [1e-9, 5000],
  });
});

test('compareRuns lists what moved', () => {
  const before = { status: 'optimal', objective: 100, seconds: 1, values: { x: 1, y: 2, old: 0 } };
  const after = { status: 'feasible', objective: 100.5, seconds: 9, values: { x: 1 + 1e-9, y: 4 } };
  expect(compareRuns(before, after, { tolerance: 0.01 })).toEqual([
    { figure: 'status', before: 'optimal', after: 'feasible' },
    { figure: 'values.y', before: 2, after: 4, change: 2 },
    { figure: 'values.old', before: 0 },
  ]);
});

test('a name is refused when a family has it, whichever came first', () => {
  const [family, single] = [(m) => m.variables('x', [2]), (m) => m.variable('x[1]')];
  for (const [first, second] of [
    [family, single],
    [single, family],
    [family, family],
  ]) {
    const model = new Model();
    first(model);
    expectError(() => second(model), 'INVALID_MODEL', /used twice/);
  }
  expectError(() => new Model().variables('x', [[1, '1']]), 'INVALID_MODEL', /twice/);
});
