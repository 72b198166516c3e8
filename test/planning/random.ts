// Small random models over whole numbers, each with its meaning in plain JavaScript, so that listing gives the answer.
import { seededRandom } from '../../src/core/random.js';
import { abs, anyOf, chance, Model, max, min, piecewise, sos, sum, unless, when } from '../../src/plan.js';
import { times } from '../support/helpers.js';

export const wholeFrom = (random, low, high) => low + Math.floor(random() * (high - low + 1));

/** Every point of three integers from -2 to 2 and one binary. */
export const GRID = times(250, (i) => [
  (i % 5) - 2,
  (Math.floor(i / 5) % 5) - 2,
  (Math.floor(i / 25) % 5) - 2,
  Math.floor(i / 125),
]);

export function randomModel(seed) {
  const random = seededRandom('model', seed);
  const pick = (choices) => choices[wholeFrom(random, 0, choices.length - 1)]();
  const model = new Model();
  const x = [
    ...model.variables('x', [3], { type: 'integer', min: -2, max: 2 }),
    model.variable('b', { type: 'binary' }),
  ];
  const linear = () => {
    const factors = times(4, () => wholeFrom(random, -3, 3));
    return [
      sum(x, (one, j) => one.times(factors[j])),
      (p) => factors.reduce((total, c, j) => total + c * p[j], 0),
    ];
  };
  const term = (depth) => {
    if (depth === 0) return linear();
    const [[a, f], [b, g]] = [term(depth - 1), linear()];
    const heights = times(5, () => wholeFrom(random, -4, 4));
    return pick([
      () => [a.minus(b), (p) => f(p) - g(p)],
      () => [abs(a).times(-1), (p) => -Math.abs(f(p))],
      () => [abs(a), (p) => Math.abs(f(p))],
      () => [max([a, b, 1]), (p) => Math.max(f(p), g(p), 1)],
      () => [min([a, b]), (p) => Math.min(f(p), g(p))],
      () => [
        a.plus(
          piecewise(
            x[0],
            heights.map((y, k) => [k - 2, y]),
          ),
        ),
        (p) => f(p) + heights[p[0] + 2],
      ],
    ]);
  };
  const row = (depth) => {
    const [[a, f], limit] = [term(depth), wholeFrom(random, -3, 3)];
    return pick([
      () => [a.atMost(limit), (p) => f(p) <= limit],
      () => [a.atLeast(limit), (p) => f(p) >= limit],
      () => [a.between(limit, limit + 2), (p) => f(p) >= limit && f(p) <= limit + 2],
    ]);
  };
  const several = (make, count) => {
    const rows = times(3, () => row(0));
    return [make(rows.map(([one]) => one)), (p) => rows.filter(([, holds]) => holds(p)).length >= count];
  };
  const conditional = (make, value) => {
    const [relation, holds] = row(1);
    return [make(x[3], relation), (p) => p[3] !== value || holds(p)];
  };
  const rules = times(3, (i) => {
    const [relation, holds] = pick([
      () => row(0),
      () => row(2),
      () => conditional(when, 1),
      () => conditional(unless, 0),
      () => several(anyOf, 1),
      () => several((rows) => chance(rows, { atLeast: 0.6 }), 2),
      () => [sos(1, x.slice(0, 3)), (p) => p.slice(0, 3).filter(Boolean).length <= 1],
      () => [sos(2, x.slice(0, 3)), (p) => !(p[0] && p[2])],
    ]);
    model.add(`c${i}`, relation);
    return holds;
  });
  return { model, x, term, allowed: GRID.filter((point) => rules.every((holds) => holds(point))) };
}

/** A knapsack with several sides and hard sums, which no solver settles in seconds. */
export function hardModel() {
  const random = seededRandom('market split');
  const model = new Model();
  const x = model.variables('x', [50], { type: 'binary' });
  const misses = times(6, () => {
    const weights = times(50, () => wholeFrom(random, 0, 99));
    return abs(
      sum(x, (one, j) => one.times(weights[j])).minus(Math.floor(weights.reduce((a, b) => a + b) / 2)),
    );
  });
  return model.minimize(sum(misses));
}
