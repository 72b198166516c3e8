import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import {
  allDifferent,
  allowed,
  allSolutions,
  among,
  and,
  checkModel,
  circuit,
  count,
  cumulative,
  cvar,
  element,
  evaluate,
  forbidden,
  interval,
  Model,
  noOverlap,
  noOverlap2d,
  not,
  onlyIf,
  or,
  parseModel,
  printModel,
  product,
  quotient,
  remainder,
  solve,
  sum,
  xor,
} from '../../src/plan.js';
import { GRID, hardModel, randomModel, wholeFrom } from '../planning/random.js';
import { expectError, expectRejection, times } from '../support/helpers.js';

const NAMES = ['x[0]', 'x[1]', 'x[2]', 'b'];
const pointsOf = ({ solutions }) =>
  solutions.map((values) => NAMES.map((name) => values[name]).join()).sort();
const apart = (a, m, b, n) => a + m <= b || b + n <= a;

/** Each kind of constraint on the variables of GRID, and its meaning in plain JavaScript. */
const CASES = {
  among: ([x, y]) => [
    among(x.plus(y.times(0.5)), [-2, [-0.5, 0.7], 2.5]),
    ([x, y]) => [-2, -0.5, 0, 0.5, 2.5].includes(x + y / 2),
  ],
  allDifferent: ([x, y, z]) => [
    allDifferent([x, y.plus(z), z.times(0.5), 1]),
    ([x, y, z]) => new Set([x, y + z, z / 2, 1]).size === 4,
  ],
  allowed: ([x, y, z]) => [
    allowed(
      [x, y.minus(z)],
      [
        [1, 2],
        [-2, 0],
        [9, 9],
      ],
    ),
    ([x, y, z]) => ['1,2', '-2,0'].includes(`${x},${y - z}`),
  ],
  forbidden: ([x, y]) => [
    forbidden(
      [x, y],
      [
        [1, 2],
        [0, 0],
      ],
    ),
    ([x, y]) => !['1,2', '0,0'].includes(`${x},${y}`),
  ],
  count: ([x, y, z, b]) => [
    count([x.equals(1), y.equals(1), [z.atMost(0), x.atMost(y)], b]).equals(2),
    ([x, y, z, b]) => (x === 1) + (y === 1) + (z <= 0 && x <= y) + b === 2,
  ],
  logic: ([x, y, z, b]) => [
    xor([and([b, x.atLeast(0)]), or([not(b), y.equals(z)]), not(x.equals(y))]).equals(1),
    ([x, y, z, b]) => ((b && x >= 0) ^ (!b || y === z) ^ (x !== y)) === 1,
  ],
  element: ([x, y, z]) => [
    element([0.25, y, z.plus(y)], x.plus(1)).atLeast(0.2),
    ([x, y, z]) => [0.25, y, z + y][x + 1] >= 0.2,
  ],
  product: ([x, y, z]) => [
    product(x.times(0.5), y.plus(z)).atMost(-1),
    ([x, y, z]) => (x / 2) * (y + z) <= -1,
  ],
  quotient: ([x, y, z]) => [
    quotient(x.times(3).plus(1), y).equals(z),
    ([x, y, z]) => Math.trunc((3 * x + 1) / y) === z,
  ],
  remainder: ([x, y, z]) => [
    remainder(x.times(2.5), y).equals(z.times(0.5)),
    ([x, y, z]) => (2.5 * x) % y === z / 2,
  ],
  noOverlap: ([x, y, z, b]) => [
    noOverlap([interval(x, 1.5), interval(y, z, { present: b })]),
    ([x, y, z, b]) => !b || (z >= 0 && apart(x, 1.5, y, z)),
  ],
  noOverlap2d: ([x, y, z, b]) => [
    noOverlap2d([
      [interval(x, 2), interval(y, 1)],
      [interval(0, 1, { present: not(b) }), interval(-1, z.plus(2))],
    ]),
    ([x, y, z, b]) => b || apart(x, 2, 0, 1) || apart(y, 1, -1, z + 2),
  ],
  cumulative: ([x, y, z, b]) => [
    cumulative([interval(x, 2), interval(y, 2, { present: b }), interval(0, 1)], [1.5, z, 1], 2.6),
    ([x, y, z, b]) =>
      z >= 0 &&
      times(7, (t) => t - 2).every(
        (t) => 1.5 * (x <= t && t < x + 2) + z * b * (y <= t && t < y + 2) + (t === 0) <= 2.6,
      ),
  ],
};
const DEFINING = ['count', 'logic', 'element', 'product', 'quotient', 'remainder'];

function modelOf(name, isConditional) {
  const model = new Model();
  const x = [
    ...model.variables('x', [3], { type: 'integer', min: -2, max: 2 }),
    model.variable('b', { type: 'binary' }),
  ];
  const [relation, holds] = CASES[name](x);
  model.add(name, isConditional ? onlyIf(x[0].plus(x[2]).atLeast(0), relation) : relation);
  return {
    model,
    expected: GRID.filter((p) => (isConditional && p[0] + p[2] < 0) || holds(p))
      .map(String)
      .sort(),
  };
}

describe.each(Object.keys(CASES))('%s', (name) => {
  test.each(DEFINING.includes(name) ? [false] : [false, true])(
    'has the solutions of its meaning (conditional: %s)',
    async (isConditional) => {
      const { model, expected } = modelOf(name, isConditional);
      const found = await allSolutions(model);
      expect([pointsOf(found), found.complete]).toEqual([expected, true]);
      const data = model.toJSON();
      const passed = GRID.filter(
        (p) => evaluate(data, Object.fromEntries(NAMES.map((one, j) => [one, p[j]]))).feasible,
      );
      expect(passed.map(String).sort()).toEqual(expected);
      expect(parseModel(printModel(model))).toEqual(JSON.parse(JSON.stringify(data)));
    },
  );
});

test('random linear models have the optimum of enumeration on CP-SAT too, and parse back', async () => {
  for (let seed = 0; seed < 25; seed++) {
    const { model, term, allowed: points } = randomModel(seed);
    const [cost, costAt] = term(1);
    const { status, objective } = await solve(model.minimize(cost.times(0.1)), {
      solver: 'cpsat',
      explain: false,
    });
    expect(status, `seed ${seed}`).toBe(points.length > 0 ? 'optimal' : 'infeasible');
    if (points.length > 0)
      expect(objective, `seed ${seed}`).toBeCloseTo(0.1 * Math.min(...points.map(costAt)), 9);
    expect(parseModel(printModel(model))).toEqual(JSON.parse(JSON.stringify(model)));
  }
});

test('a circuit is one tour, which may pass by a node that has a loop', async () => {
  const random = seededRandom('tour');
  const model = new Model();
  const pairs = [...times(16, (k) => [k >> 2, k & 3]).filter(([a, b]) => a !== b), [3, 3]];
  const arcs = pairs.map(([a, b]) => [a, b, model.variable(`${a} to ${b}`, { type: 'binary' })]);
  model.add('tour', circuit(arcs));
  // 3! tours of four nodes, and 2! of three.
  expect((await allSolutions(model)).solutions).toHaveLength(8);
  expect(await allSolutions(model, { limit: 7 })).toMatchObject({
    complete: false,
    solutions: { length: 7 },
  });
  const lengths = times(4, () => times(4, () => wholeFrom(random, 1, 30)));
  const tours = ['123', '132', '213', '231', '312', '321', '12', '21'].map((path) =>
    [0, ...path].reduce(
      (total, a, k, all) => total + lengths[a][all[k + 1] ?? 0],
      path.length < 3 ? lengths[3][3] : 0,
    ),
  );
  const { solutions } = await solve(model.minimize(sum(arcs, ([a, b, on]) => on.times(lengths[a][b]))), {
    solutions: 3,
  });
  expect(solutions.map(({ objective }) => objective)).toEqual(tours.sort((a, b) => a - b).slice(0, 3));
  expect(parseModel(printModel(model))).toEqual(model.toJSON());
});

test('bounds follow from the rows, and a product may be in the objective', async () => {
  const model = new Model();
  const [x, y] = model.variables('x', [2], { type: 'integer' });
  model
    .add(
      'room',
      x
        .times(1 / 3)
        .plus(y.times(0.1 + 0.2))
        .atMost(3),
    )
    .maximize(x.times(y));
  const best = Math.max(...times(10, (a) => a * Math.floor((90 - 10 * a) / 9)));
  expect((await solve(model, { solver: 'cpsat' })).objective).toBe(best);
});

test('an infeasible discrete model gets a conflict and a relaxation', async () => {
  const { conflict, relaxation } = await solve(
    parseModel(
      'integer a, b, c in 0 to 9\napart: allDifferent([a, b, c])\nsmall: a + b + c <= 2\nidle: a <= 7',
    ),
  );
  expect(conflict).toEqual(['apart', 'small', 'a >= 0', 'b >= 0', 'c >= 0']);
  expect(relaxation.total).toBe(1);
});

test('solutions arrive while it runs, and aborting keeps the best', async () => {
  const [stopper, heard] = [new AbortController(), []];
  const onSolution = ({ objective }) => heard.push(objective) && setTimeout(() => stopper.abort(), 50);
  const result = await solve(hardModel(), { solver: 'cpsat', signal: stopper.signal, onSolution });
  expect([result.status, result.objective]).toEqual(['feasible', heard.at(-1)]);
});

test.each([
  ['continuous x in 0 to 1\namong(x, [1])', /"x": It is continuous/],
  ['integer x\nallDifferent([x, 1])', /none follows for "x"/],
  ['integer x in 0 to 9\nc: among(3.141592653589793 x, [0])', /"c": 3.141592653589793 is no simple fraction/],
  ['integer x, y in 0 to 9\nc: among(3e9 x + y, [0])', /more than 2\^31/],
])('what CP-SAT cannot take exactly is refused: %s', (text, message) =>
  expectRejection(solve(parseModel(text)), 'UNSUPPORTED', message),
);

test('checkModel reports only what CP-SAT refuses', () => {
  expect(checkModel(modelOf('count').model)).toEqual([]);
  expect(checkModel(parseModel('integer x\nallDifferent([x, 1])'))).toMatchObject([{ code: 'UNSUPPORTED' }]);
});

test('HiGHS refuses a discrete constraint by name', () =>
  expectRejection(
    solve(modelOf('among').model, { solver: 'highs' }),
    'UNSUPPORTED',
    /"among".*no linear form/,
  ));

describe('text', () => {
  test('any name, unit, group and setting comes back', () => {
    const model = new Model();
    const x = ['and', 'a b', '"', 'e1', '1', 'größe[a,1].b', 'x\ny', 'max'].map((name) =>
      model.variable(name, { min: -Infinity, max: 1e-7, unit: name === '1' ? 'kg' : 'm' }),
    );
    model.add('if', sum(x).between(-1, 1 / 3), { group: 'a group' }).add('none', sum([]).atMost(1));
    model.minimize(
      x[0]
        .times(x[1])
        .times(-2)
        .plus(cvar([x[2], x[3]], { tail: 0.5 })),
      { name: 'weight', weight: 2, priority: -1 },
    );
    model.maximize(x[7].minus(3), { target: 4, tolerance: 0.1 });
    expect(parseModel(printModel(model))).toEqual(JSON.parse(JSON.stringify(model)));
  });

  test.each([
    ['integer x\nx + y <= 1', /Line 2: No variable "y"/],
    ['integer x\n\nallDiferent([x])', /Line 3: .*Did you mean "allDifferent"/],
    ['integer x\nx < 1', /Line 2: Expected "<=" or ">=" or "=", but found "<"/],
    ['integer x\nx <= 1 2', /Line 2: Expected the end of the line/],
    ['integer x\nallDifferent([x,', /Line 2: Expected a name, but found the end of the line/],
  ])('a fault is named by line: %s', (text, message) =>
    expectError(() => parseModel(text), 'INVALID_FILE', message),
  );
});
