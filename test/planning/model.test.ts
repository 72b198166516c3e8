import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import {
  abs,
  anyOf,
  chance,
  choose,
  cvar,
  evaluate,
  expectedValue,
  flow,
  goal,
  Model,
  max,
  nonAnticipative,
  piecewise,
  solve,
  sum,
  when,
} from '../../src/plan.js';
import { average, expectClose, expectError, expectRejection, times } from '../support/helpers.js';
import { GRID, randomModel, wholeFrom } from './random.js';

const named = ([a, b, c, d]) => ({ 'x[0]': a, 'x[1]': b, 'x[2]': c, b: d });

describe('small random models agree with enumeration', () => {
  test('in their optimum or their having none, also by way of JSON', async () => {
    const statuses = new Set();
    for (const seed of times(40)) {
      const { model, term, allowed } = randomModel(seed);
      const [objective, costAt] = term(2);
      const sense = seed % 2 ? 'maximize' : 'minimize';
      const data = JSON.parse(JSON.stringify(model[sense](objective)));
      const result = await solve(data, { explain: false });
      statuses.add(result.status);
      expect(result.status, `seed ${seed}`).toBe(allowed.length > 0 ? 'optimal' : 'infeasible');
      if (allowed.length > 0)
        expect(result.objective, `seed ${seed}`).toBeCloseTo(
          Math[sense.slice(0, 3)](...allowed.map(costAt)),
          6,
        );
    }
    expect(statuses.size).toBe(2);
  });

  test('in which points they allow', () => {
    for (const seed of times(12)) {
      const { model, allowed } = randomModel(seed);
      expect(GRID.filter((point) => evaluate(model, named(point)).feasible)).toEqual(allowed);
    }
  });

  test('in their best few solutions', async () => {
    for (const seed of times(6)) {
      const { model, term, allowed } = randomModel(seed);
      const [objective, costAt] = term(0);
      const { solutions = [] } = await solve(model.minimize(objective), { solutions: 4, explain: false });
      expectClose(
        solutions.map((one) => one.objective),
        allowed
          .map(costAt)
          .sort((a, b) => a - b)
          .slice(0, 4),
      );
      expect(new Set(solutions.map(({ values }) => JSON.stringify(values))).size).toBe(solutions.length);
    }
  });

  test('under priorities and targets', async () => {
    for (const seed of times(12)) {
      const { model, term, allowed } = randomModel(seed);
      if (allowed.length === 0) continue;
      const [[a, f], [b, g], [c, h]] = times(3, () => term(1));
      model.minimize(a, { name: 'a', priority: 1, target: 0 });
      model.maximize(b, { name: 'b', weight: 2 }).minimize(c, { name: 'c' });
      const first = Math.min(...allowed.map((p) => Math.max(f(p), 0)));
      const second = Math.max(...allowed.filter((p) => f(p) <= first).map((p) => 2 * g(p) - h(p)));
      const { objective, objectives } = await solve(model);
      expectClose([objective, 2 * objectives.b - objectives.c], [first, second], 1e-6);
    }
  });
});

describe('risk', () => {
  const random = seededRandom('demands');
  const demands = times(20, () => wholeFrom(random, 0, 30));
  const costsAt = (order) => demands.map((demand) => order + 4 * Math.max(demand - order, 0));
  const newsvendor = () => {
    const model = new Model();
    const order = model.variable('order', { type: 'integer', max: 30 });
    return {
      model,
      order,
      costs: demands.map((demand) => order.plus(max([order.times(-1).plus(demand), 0]).times(4))),
    };
  };

  test.each([
    ['the expected value', expectedValue, average],
    ['the worst case', max, (costs) => Math.max(...costs)],
    [
      'CVaR',
      (costs) => cvar(costs, { tail: 0.25 }),
      (costs) => average(costs.sort((a, b) => b - a).slice(0, 5)),
    ],
  ])('%s agrees with sorting', async (_, measure, bySorting) => {
    const { model, costs } = newsvendor();
    const { objective, bound } = await solve(model.minimize(measure(costs)));
    const best = Math.min(...times(31, (order) => bySorting(costsAt(order))));
    expectClose([objective, bound], [best, best], 1e-4);
  });

  test('CVaR splits the scenario at the edge of its tail', () => {
    expect(cvar([10, 0, 4], { tail: 0.2, probabilities: [0.1, 0.6, 0.3] }).valueIn({})).toBeCloseTo(7);
  });

  test('a chance constraint gives the quantile', async () => {
    const { model, order } = newsvendor();
    model.add(
      'served',
      chance(
        demands.map((demand) => order.atLeast(demand)),
        { atLeast: 0.7 },
      ),
    );
    expect((await solve(model.minimize(order))).objective).toBe(demands.toSorted((a, b) => a - b)[13]);
  });

  test('scenarios that look alike share a decision', async () => {
    const model = new Model();
    const needs = [1, 3, 6, 8];
    const made = [...model.variables('made', [4])];
    model.addEach('enough', [4], (s) => made[s].atLeast(needs[s])).minimize(sum(made));
    nonAnticipative(model, 'blind', made, (s) => needs[s] > 5);
    expect(Object.values((await solve(model)).values)).toEqual([3, 3, 8, 8]);
  });
});

describe('building', () => {
  test('keys, parts and groups name everything', async () => {
    const model = new Model();
    const plant = (part, cost) => {
      const output = part.variables('output', [['a,b', 'c'], 2], { max: (_, week) => 3 + week });
      part.add('total', sum(output).atMost(10)).minimize(sum(output).times(cost), { name: 'cost' });
      return output;
    };
    const [north, south] = [plant(model.part('north'), 1), plant(model.part('south'), 2)];
    model.addEach('demand', [['a,b', 'c'], 2], (item, week) =>
      north.at(item, week).plus(south.at(item, week)).equals(4),
    );
    const { objective, objectives, values } = await solve(model);
    expect([objective, objectives]).toEqual([22, { 'north.cost': 10, 'south.cost': 12 }]);
    expect(north.at('a,b', 1).name).toBe('north.output["a,b",1]');
    const { constraints } = evaluate(model, values);
    expect(constraints['south.total']).toEqual({ holds: true, group: 'south', value: 6, slack: 4 });
    expect(constraints['demand[c,0]'].group).toBe('demand');
  });

  test('evaluate names what is broken, and by how much', () => {
    const model = new Model();
    const n = model.variable('n', { type: 'integer', max: 2 });
    expect(evaluate(model.add('near', abs(n.minus(1)).atMost(1)), { n: 3.5 }).violations).toEqual([
      { name: 'n <= 2', amount: 1.5 },
      { name: 'n is whole', amount: 0.5 },
      { name: 'near', amount: 1.5 },
    ]);
  });

  test('a flow takes the cheap way until it is full', async () => {
    const model = new Model();
    const arcs = [
      { from: 's', to: 'a', cost: 1, max: 3 },
      { from: 'a', to: 't', cost: 1 },
      { from: 's', to: 't', cost: 5 },
    ];
    const { flows, cost } = flow(model, 'road', { arcs, supply: { s: 5, t: -5 } });
    const { objective, values } = await solve(model.minimize(cost));
    expect([objective, flows.valuesIn(values)]).toEqual([16, [3, 3, 2]]);
  });

  test('a choice keeps to its budget and count', async () => {
    const items = { a: { cost: 6, value: 9 }, b: { cost: 5, value: 6 }, c: { cost: 5, value: 6 } };
    for (const [atMost, expected] of [
      [3, [0, 1, 1]],
      [1, [1, 0, 0]],
    ]) {
      const model = new Model();
      const { chosen, total } = choose(model, 'fund', { items, budget: { cost: 10 }, atMost });
      expect(chosen.valuesIn((await solve(model.maximize(total('value')))).values)).toEqual(expected);
    }
  });

  test('goals give way in order of priority', async () => {
    const model = new Model();
    const hours = model.variable('hours');
    const output = goal(model, 'output', hours.times(2), { target: 100, over: 0, priority: 1 });
    const week = goal(model, 'week', hours, { target: 40 });
    const { values } = await solve(model);
    expectClose(
      [hours, output.under, week.over, week.under].map((one) => one.valueIn(values)),
      [50, 0, 10, 0],
      1e-6,
    );
  });

  test('a convex curve needs no binaries, and so keeps its duals', async () => {
    const model = new Model();
    const x = model.variable('x');
    model.add('need', x.atLeast(15)).minimize(
      piecewise(x, [
        [0, 0],
        [10, 10],
        [20, 40],
      ]),
    );
    expect(await solve(model)).toMatchObject({ objective: 25, duals: { need: 3 } });
  });

  test('a quadratic objective projects onto a line', async () => {
    const model = new Model();
    const [x, y] = model.variables('x', [2]);
    const square = (one) => one.times(one);
    model.add('line', x.plus(y).equals(2)).minimize(
      square(x.minus(3))
        .plus(square(y.minus(2)))
        .plus(square(x.minus(y))),
    );
    // With y = 2 - x, the derivative 2(x - 3) + 2x + 8(x - 1) is 0 at 7/6.
    expect(x.valueIn((await solve(model)).values)).toBeCloseTo(7 / 6, 5);
  });
});

describe('bad input', () => {
  const fresh = () => {
    const model = new Model();
    return [model, model.variable('x'), model.variable('b', { type: 'binary' })];
  };

  test.each([
    [(_, x) => x.times(NaN), 'INVALID_OPTION', /factor must be .* but got NaN/],
    [
      (m, x) => m.addEach('c', [['a']], (key) => x.atMost({}[key])),
      'INVALID_OPTION',
      /Constraint "c\[a\]": A term .* missing/,
    ],
    [(m) => m.variable('y', { min: 3, max: 2 }), 'INVALID_MODEL', /"y": min 3 is above max 2/],
    [(m) => m.variables('y', [1], { max: () => undefined }), 'INVALID_OPTION', /"y\[0\]": max must be/],
    [(m) => m.variable('y', { max: 1e30 }), 'INVALID_OPTION', /below 1e20/],
    [(m) => m.variable('x'), 'INVALID_MODEL', /"x" is used twice/],
    [(m) => m.variables('y', ['a', 'b']), 'INVALID_OPTION', /such as \[products, weeks\]/],
    [(m) => m.variables('y', [2]).at(2), 'INVALID_MODEL', /no key \[ 2 \]/],
    [(_, x) => x.plus(fresh()[1]), 'INVALID_MODEL', /another model/],
    [(m) => m.add('c', fresh()[1].atMost(1)), 'INVALID_MODEL', /another model/],
    [(m) => m.minimize(fresh()[1]), 'INVALID_MODEL', /another model/],
    [(_, x) => x <= 3, 'INVALID_MODEL', /Operators/],
    [(m, x) => m.add('c', x), 'INVALID_OPTION', /must be a relation/],
    [(m, x) => m.add('c', x.times(1e19).times(1e19).atMost(1)), 'INVALID_MODEL', /1e20 or more/],
    [(_, x, b) => x.times(b).atMost(1), 'UNSUPPORTED', /multiplies variables/],
    [(_, x) => when(x, x.atMost(1)), 'INVALID_OPTION', /binary variable/],
    [(_, x, b) => anyOf([when(b, x.atMost(1))]), 'UNSUPPORTED', /nest/],
    [
      (_, x) =>
        piecewise(x, [
          [1, 0],
          [0, 1],
        ]),
      'INVALID_OPTION',
      /x rising/,
    ],
    [(_, x) => cvar([x, x], { probabilities: [0.5, 0.6] }), 'INVALID_OPTION', /adding up to 1/],
    [(_, x) => x.valueIn(undefined), 'MISSING_VALUE', /status/],
    [(m) => evaluate(m, { x: 1 }), 'MISSING_VALUE', /"b"/],
    [(m) => evaluate(m, { x: 1, b: 0, z: 1 }), 'INVALID_OPTION', /"z", which is no variable/],
    [
      (m) =>
        Model.from({
          ...m.toJSON(),
          constraints: [{ name: 'c', kind: 'linear', variables: [7], coefficients: [1] }],
        }),
      'INVALID_MODEL',
      /"c"/,
    ],
  ])('is refused at once: %s', (action, code, message) =>
    expectError(() => action(...fresh()), code, message),
  );

  test.each([
    [(m, x, b) => m.add('c', when(b, x.atMost(1))), /"c": Its big-M .* "x" lacks one/],
    [(m, x) => m.maximize(abs(x)), /"x" lacks one/],
    [(m, x) => m.minimize(x.times(x)), /quadratic objective cannot go with whole numbers/],
    [(m, x, b) => m.maximize(cvar([x, b])), /only be minimized/],
    [
      () => {
        const model = new Model();
        const [x, y] = model.variables('x', [2], { max: 1 });
        return model.minimize(sum([x.times(x), y.times(y), x.times(y).times(3)]));
      },
      /not convex/,
    ],
  ])('that the solver cannot express: %s', (build, message) =>
    expectRejection(solve(build(...fresh())), 'UNSUPPORTED', message),
  );
});
