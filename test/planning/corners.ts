// Small random models that lean on the corners: constants and fixed variables as arguments, empty intervals, and costs
// of very different sizes. Each comes with its meaning in plain JavaScript, so that listing the points gives the answer.
import { expect } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import * as plan from '../../src/plan.js';
import { takeWarnings, times } from '../support/helpers.js';
import { wholeFrom } from './random.js';

const { Model, sum } = plan;

/** Four whole variables with narrow ranges, some of them a single value, and ways to draw arguments from them. */
function groundOf(seed) {
  const random = seededRandom('corners', seed);
  const whole = (low, high) => wholeFrom(random, low, high);
  const pick = (choices) => choices[whole(0, choices.length - 1)];
  const model = new Model();
  const ranges = [...times(3, () => whole(-3, 2)).map((min) => [min, min + pick([0, 1, 3, 4])]), [0, 1]];
  const x = ranges.map(([min, max], j) =>
    model.variable(`x${j}`, { type: j < 3 ? 'integer' : 'binary', min, max }),
  );
  const points = ranges.reduce(
    (all, [min, max]) => all.flatMap((p) => times(max - min + 1, (k) => [...p, min + k])),
    [[]],
  );
  const constant = (value) => [sum([value]), () => value];
  const variable = (j = whole(0, 3), factor = pick([1, 1, -1, 2]), shift = pick([0, 0, 1, -2])) => [
    x[j].times(factor).plus(shift),
    (p) => factor * p[j] + shift,
  ];
  const argument = () => (random() < 0.35 ? constant(pick([0, 0, 1, 2, -4, 9])) : variable());
  return { random, whole, pick, model, x, points, constant, variable, argument };
}

/** `isDiscrete` adds what only CP-SAT takes. `allowed` lists the solutions, and `costAt` is what the model minimises. */
export function cornerModel(seed, isDiscrete) {
  const { random, whole, pick, model, x, points, constant, variable, argument } = groundOf(seed);
  // What a function requires of its arguments holds wherever it is used.
  const rules = [];
  const lifted = (make, meaning, ...parts) => [
    make(...parts.map(([one]) => one)),
    (p) => meaning(...parts.map(([, at]) => at(p))),
  ];
  const term = (depth) => {
    if (depth === 0) return argument();
    const [a, b, v] = [term(depth - 1), term(whole(0, depth - 1)), variable()];
    const requiring = (holds, made) => rules.push(holds) && made;
    const smooth = [
      () => lifted((...all) => plan.max(all), Math.max, a, b),
      () => lifted((...all) => plan.min(all), Math.min, a, b, argument()),
      () => lifted((one) => plan.abs(one), Math.abs, a),
      () =>
        lifted(
          (one, other) => one.minus(other),
          (one, other) => one - other,
          a,
          b,
        ),
      () => {
        const heights = times(3, () => 2 * whole(-2, 2));
        const at = (u) =>
          u < 0
            ? heights[1] + (u * (heights[1] - heights[0])) / 2
            : heights[1] + (u * (heights[2] - heights[1])) / 2;
        const curve = lifted(
          (one) =>
            plan.piecewise(
              one,
              heights.map((y, k) => [2 * k - 2, y]),
            ),
          at,
          v,
        );
        return requiring((p) => Math.abs(v[1](p)) <= 2, curve);
      },
    ];
    const discrete = [
      () => lifted(plan.product, (one, other) => one * other, a, b),
      () =>
        requiring(
          (p) => v[1](p) !== 0,
          lifted(plan.quotient, (one, other) => Math.trunc(one / other), a, v),
        ),
      () =>
        requiring(
          (p) => v[1](p) !== 0,
          lifted(plan.remainder, (one, other) => one % other, a, v),
        ),
      () =>
        requiring(
          (p) => v[1](p) >= 0 && v[1](p) <= 2,
          lifted(
            (k, ...all) => plan.element(all, k),
            (k, ...all) => all[k],
            v,
            a,
            b,
            argument(),
          ),
        ),
      () =>
        lifted(
          (one, other) => plan.count([one.atMost(other), other.equals(0)]),
          (one, other) => (one <= other) + (other === 0),
          a,
          v,
        ),
    ];
    return pick(isDiscrete ? [...smooth, ...discrete] : smooth)();
  };
  const row = () => {
    const [[a, f], [v, g]] = [term(whole(0, 2)), variable()];
    return random() < 0.5
      ? [a.atMost(v.plus(1)), (p) => f(p) <= g(p) + 1]
      : [a.atLeast(v.minus(1)), (p) => f(p) >= g(p) - 1];
  };
  const span = () => {
    const [[start, startAt], [size, sizeAt]] = [
      argument(),
      pick([constant(0), constant(1), constant(2), variable(3, 2, 0), variable(whole(0, 2), 1, 1)]),
    ];
    const [present, isPresent] = pick([
      [undefined, () => 1],
      [undefined, () => 1],
      variable(3, 1, 0),
      variable(3, -1, 1),
      constant(whole(0, 1)),
    ]);
    return [
      plan.interval(start, size, { present }),
      (p) => ({ from: startAt(p), to: startAt(p) + sizeAt(p), isPresent: isPresent(p) === 1 }),
    ];
  };
  const isSound = ({ from, to, isPresent }) => !isPresent || to >= from;
  const packing = (axes) => {
    const boxes = times(whole(2, 3), () => times(axes, span));
    const all = boxes.map((box) => box.map(([one]) => one));
    const holds = (p) => {
      const placed = boxes.map((box) => box.map(([, at]) => at(p)));
      const there = placed.filter((box) => box.every(({ isPresent }) => isPresent));
      const areApart = (a, b) => a.some(({ from, to }, axis) => to <= b[axis].from || b[axis].to <= from);
      return (
        placed.flat().every(isSound) && there.every((a, i) => there.slice(0, i).every((b) => areApart(a, b)))
      );
    };
    return [axes === 1 ? plan.noOverlap(all.flat()) : plan.noOverlap2d(all), holds];
  };
  const loading = () => {
    const [spans, demands] = [
      times(3, span),
      times(3, () => pick([constant(0), constant(1), constant(2), variable(3, 2, 0)])),
    ];
    const [capacity, capacityAt] = pick([constant(0), constant(2), variable(3, 2, 1)]);
    const holds = (p) => {
      const placed = spans.map(([, at], k) => ({ ...at(p), load: demands[k][1](p) }));
      const loadAt = (t) =>
        placed.reduce(
          (all, { from, to, isPresent, load }) => all + (isPresent && from <= t && t < to ? load : 0),
          0,
        );
      return placed.every(isSound) && placed.every(({ from }) => loadAt(from) <= capacityAt(p));
    };
    return [
      plan.cumulative(
        spans.map(([one]) => one),
        demands.map(([one]) => one),
        capacity,
      ),
      holds,
    ];
  };
  const logical = [
    row,
    () => {
      const [relation, holds] = row();
      return [plan.when(x[3], relation), (p) => p[3] === 0 || holds(p)];
    },
    () => {
      const rows = times(2, row);
      return [plan.anyOf(rows.map(([one]) => one)), (p) => rows.some(([, holds]) => holds(p))];
    },
  ];
  const arranging = [
    () => packing(1),
    () => packing(2),
    () => packing(2),
    loading,
    () =>
      lifted(
        (...all) => plan.allDifferent(all),
        (...all) => new Set(all.map((one) => one + 0)).size === 3,
        variable(),
        argument(),
        argument(),
      ),
  ];
  for (const k of times(whole(1, 2))) {
    const [relation, holds] = pick(isDiscrete && k === 0 ? arranging : logical)();
    model.add(`c${k}`, relation);
    rules.push(holds);
  }
  const parts = [term(whole(0, 2)), ...times(4, (j) => variable(j, 1, 0))].map(([one, at]) => [
    one,
    at,
    whole(-3, 3),
  ]);
  model.minimize(sum(parts, ([one, , factor]) => one.times(factor)));
  const costAt = (p) => parts.reduce((total, [, at, factor]) => total + factor * at(p), 0);
  return { model, allowed: points.filter((p) => rules.every((holds) => holds(p))), costAt };
}

/**
 * Six things to buy, to cover two needs. A shortfall has a penalty, as a variable of its own or inside `max`. Prices and
 * penalties lie anywhere from 1e-6 to 1e12. `least` is the lowest cost among all 64 choices.
 */
export function wideCostModel(seed) {
  const random = seededRandom('wide costs', seed);
  const whole = (low, high) => wholeFrom(random, low, high);
  const model = new Model();
  const buy = model.variables('buy', [6], { type: 'binary' });
  const [usual, isMixed] = [10 ** whole(-6, 3), random() < 0.5];
  const prices = times(
    6,
    () => whole(1, 9) * (isMixed ? 10 ** whole(-6, 11) : usual) * (random() < 0.1 ? -1 : 1),
  );
  const needs = times(2, (k) => {
    const [weights, need, penalty] = [times(6, () => whole(0, 5)), whole(3, 14), 10 ** whole(6, 12)];
    const lack = sum(buy, (one, j) => one.times(-weights[j])).plus(need);
    const short = random() < 0.5 ? plan.max([lack, 0]) : model.variable(`short${k}`);
    model.add(`need${k}`, short.atLeast(lack));
    const at = (p) => penalty * Math.max(need - p.reduce((all, on, j) => all + on * weights[j], 0), 0);
    return { cost: short.times(penalty), at };
  });
  model.minimize(sum(buy, (one, j) => one.times(prices[j])).plus(sum(needs, ({ cost }) => cost)));
  const costs = times(64, (bits) => {
    const p = times(6, (j) => (bits >> j) & 1);
    return p.reduce((all, on, j) => all + on * prices[j], needs[0].at(p) + needs[1].at(p));
  });
  return { model, least: Math.min(...costs) };
}

export async function expectCornersRight(seeds, isDiscrete) {
  for (const seed of seeds) {
    const { model, allowed, costAt } = cornerModel(seed, isDiscrete);
    const { status, objective } = await plan.solve(model, { explain: false });
    const expected =
      allowed.length > 0
        ? ['optimal', expect.closeTo(Math.min(...allowed.map(costAt)), 5)]
        : ['infeasible', undefined];
    expect([status, objective], `seed ${seed}`).toEqual(expected);
  }
}

/** An optimum is right within the default gap. Few models may go unproved, and each of those says why. */
export async function expectWideCostsRight(seeds) {
  let unproved = 0;
  for (const seed of seeds) {
    const { model, least } = wideCostModel(seed);
    const { status, objective } = await plan.solve(model);
    if (status === 'optimal')
      expect(Math.abs(objective - least), `seed ${seed}`).toBeLessThanOrEqual(2e-6 * Math.abs(least) + 1e-9);
    else {
      unproved++;
      expect([status, ...takeWarnings()]).toEqual(['feasible', expect.stringMatching(/differ too much/)]);
    }
  }
  expect(unproved).toBeLessThanOrEqual(seeds.length / 100);
}
