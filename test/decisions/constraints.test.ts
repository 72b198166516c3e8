import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { decide, loadExperiment, SurrogateOptimizer, saveExperiment } from '../../src/index.js';
import { feasiblePoint } from '../../src/optimizer/constraints/feasibility.js';
import { Region } from '../../src/optimizer/constraints/region.js';
import { expectError, expectRejection, scratchDir, times } from '../support/helpers.js';
import { linear, minimize, unit } from './known.js';

const NAMES = ['x', 'y', 'z'];
const excessOf = ({ coefficients, operator, rhs }, point) => {
  const gap = Object.entries(coefficients).reduce((total, [name, a]) => total + a * point[name], 0) - rhs;
  return { '<=': gap, '>=': -gap, '==': Math.abs(gap) }[operator];
};
const wholeFrom = (random, low, high) => low + Math.floor(random() * (high - low + 1));

/** Fourier-Motzkin elimination, which is exact for small whole coefficients. */
function isSatisfiable(constraints) {
  let rows = constraints.flatMap(({ coefficients, operator, rhs }) =>
    ({ '<=': [1], '>=': [-1], '==': [1, -1] })[operator].map((sign) =>
      [...NAMES.map((name) => coefficients[name] ?? 0), rhs].map((a) => sign * a),
    ),
  );
  for (const j of NAMES.keys()) {
    const [up, down] = [rows.filter((row) => row[j] > 0), rows.filter((row) => row[j] < 0)];
    const joined = up.flatMap((a) => down.map((b) => a.map((value, k) => b[k] * a[j] - value * b[j])));
    rows = [...rows.filter((row) => row[j] === 0), ...joined];
  }
  return rows.every((row) => row[3] >= 0);
}

function randomConstraints(random, count) {
  return times(count, (i) =>
    linear(
      `c${i}`,
      Object.fromEntries(NAMES.map((name, j) => [name, wholeFrom(random, -3, 3) || Number(j === 0)])),
      ['<=', '>=', '<=', '>=', '=='][wholeFrom(random, 0, 4)],
      wholeFrom(random, -9, 9),
    ),
  );
}

describe('a region', () => {
  const box = (whole) => NAMES.map((name) => ({ name, low: 0, high: 5, whole }));
  const bounds = NAMES.flatMap((name) => [
    linear(`bound "${name}" >= 0`, { [name]: 1 }, '>=', 0),
    linear(`bound "${name}" <= 5`, { [name]: 1 }, '<=', 5),
  ]);

  test('a conflict is infeasible, and feasible without any one member', async () => {
    let conflicts = 0;
    for (const seed of times(15)) {
      const constraints = randomConstraints(seededRandom('conflict', seed), 4);
      const outcome = await feasiblePoint(new Region(box(false), constraints)).catch((error) => error);
      expect(outcome instanceof Error).toBe(!isSatisfiable([...constraints, ...bounds]));
      if (!(outcome instanceof Error)) continue;
      conflicts++;
      const labels = outcome.message.split('\n  ').slice(1);
      const members = [...constraints, ...bounds].filter(
        ({ name }) => labels.includes(name) || labels.includes(`constraint "${name}"`),
      );
      expect([members.length, isSatisfiable(members)]).toEqual([labels.length, false]);
      for (const member of members) expect(isSatisfiable(members.filter((one) => one !== member))).toBe(true);
    }
    expect(conflicts).toBeGreaterThan(5);
  });

  test('repair gives the nearest point whenever there is one', () => {
    for (const seed of times(100)) {
      const random = seededRandom('repair', seed);
      const constraints = randomConstraints(random, 3);
      const region = new Region(box(false), constraints);
      const starts = times(4, () => Object.fromEntries(NAMES.map((name) => [name, 5 * random()])));
      const points = starts.map((start) => region.repair(start));
      expect(points.every(Boolean), `seed ${seed}`).toBe(isSatisfiable([...constraints, ...bounds]));
      for (const point of points.filter(Boolean)) {
        expect(Math.max(...[...constraints, ...bounds].map((one) => excessOf(one, point)))).toBeLessThan(
          1e-9,
        );
        // Seen from the nearest point of a convex set, the start and any other member are at least 90° apart.
        const along = NAMES.map(
          (name) => (starts[0][name] - points[0][name]) * (point[name] - points[0][name]),
        );
        expect(along[0] + along[1] + along[2]).toBeLessThan(1e-7);
      }
    }
  });

  test('repair finds whole numbers whenever a listing does', () => {
    const grid = times(216, (i) => ({ x: i % 6, y: Math.floor(i / 6) % 6, z: Math.floor(i / 36) }));
    for (const seed of times(100)) {
      const constraints = randomConstraints(seededRandom('whole', seed), 2);
      const allowed = grid.filter((point) => constraints.every((one) => excessOf(one, point) <= 0));
      const point = new Region(box(true), constraints).repair(grid[seed % 216]);
      expect(allowed.length > 0 ? allowed : [undefined]).toContainEqual(point);
    }
  });

  test('repair copes with bounds of any size, and with an equality at 0', () => {
    for (const seed of times(100)) {
      const random = seededRandom('sizes', seed);
      const variables = NAMES.map((name) => {
        const size = 10 ** wholeFrom(random, -4, 6);
        return { name, low: -size * random(), high: size * random(), whole: false };
      });
      const constraints = [
        linear('off', { x: 0.3 }, '==', 0),
        linear('below', { x: 1, y: 0.7, z: -1.1 }, '<=', 0),
      ];
      const point = new Region(variables, constraints).repair(
        Object.fromEntries(variables.map(({ name, high }) => [name, high * random()])),
      );
      expect(Math.abs(point.x), `seed ${seed}`).toBeLessThan(1e-13 * (variables[0].high - variables[0].low));
      expect(excessOf(constraints[1], point)).toBeLessThanOrEqual(0);
    }
  });

  test('a conflict may rest on whole numbers, and is found before the table is read', () =>
    expectRejection(
      decide(
        {
          variables: [{ name: 'n', type: 'integer', low: 0, high: 9 }, unit('x')],
          objectives: [minimize('f')],
          linearConstraints: [linear('odd', { n: 2 }, '==', 5), linear('fine', { n: 1, x: 1 }, '<=', 8)],
        },
        'absent.csv',
      ),
      'INFEASIBLE',
      /:\n {2}"n" is a whole number\n {2}constraint "odd"$/,
    ));
});

describe('SurrogateOptimizer', () => {
  const space = {
    x: { type: 'float', low: 0.01, high: 1, log: true },
    y: { type: 'float', low: 0, high: 1 },
    n: { type: 'int', low: 0, high: 4 },
  };
  const linearConstraints = [
    linear('sum', { x: 1, y: 1 }, '<=', 0.8),
    linear('few', { n: 1, y: 1 }, '<=', 2.5),
  ];
  const objective = ({ x, y, n }) => (x - 0.7) ** 2 + (y - 0.7) ** 2 - n / 10;

  test.each(['surrogate', 'random', 'grid'])(
    'never tries a point that breaks a hard one: %s',
    async (sampler) => {
      const { trials, best } = await new SurrogateOptimizer({
        space,
        linearConstraints,
        objective,
        sampler,
        maxEvaluations: 20,
      }).optimize();
      expect(trials).toHaveLength(20);
      expect(trials.filter(({ params: { x, y, n } }) => x + y > 0.8 || n + y > 2.5)).toEqual([]);
      if (sampler === 'surrogate') expect(best.value).toBeCloseTo(0.18 - 0.2, 2);
    },
  );

  test('keeps an equality, through a saved experiment too', async () => {
    const options = {
      space,
      linearConstraints: [linear('all', { x: 1, y: 1, n: 0.25 }, '==', 1)],
      objective,
      initialPoints: 4,
    };
    const path = join(scratchDir(), 'experiment.json');
    const first = new SurrogateOptimizer({ ...options, maxEvaluations: 5 });
    await first.optimize();
    await saveExperiment(first, path);
    const { trials } = await (await loadExperiment(path, { objective, maxEvaluations: 8 })).optimize();
    expect(trials).toEqual(
      (await new SurrogateOptimizer({ ...options, maxEvaluations: 8 }).optimize()).trials,
    );
    for (const { params } of trials) expect(params.x + params.y + params.n / 4).toBeCloseTo(1, 9);
  });

  test('a waiting trial is refused if new constraints forbid it', async () => {
    const path = join(scratchDir(), 'experiment.json');
    const optimizer = new SurrogateOptimizer({ space, startPoints: [{ x: 1, y: 1, n: 0 }] });
    optimizer.ask();
    await saveExperiment(optimizer, path);
    await expectRejection(
      loadExperiment(path, { linearConstraints, startPoints: [] }),
      'INVALID_OPTION',
      /Trial 0.*"sum"/,
    );
  });

  test("adds a soft one's penalty to the value", () => {
    const optimizer = new SurrogateOptimizer({
      space,
      linearConstraints: [linear('few', { n: 1 }, '<=', 1, { severity: 'soft', penaltyWeight: 10 })],
      startPoints: [{ x: 1, y: 1, n: 3 }],
    });
    optimizer.tell(optimizer.ask(), 1);
    expect(optimizer.best.value).toBe(21);
  });

  test('refuses a forbidden start, an unknown variable and a conflict', async () => {
    const make = (more) => new SurrogateOptimizer({ space, objective, linearConstraints, ...more });
    expectError(
      () => make({ startPoints: [{ x: 1, y: 1, n: 0 }] }),
      'INVALID_OPTION',
      /breaks the hard constraint "sum"/,
    );
    expectError(
      () => make({ linearConstraints: [linear('c', { w: 1 }, '<=', 1)] }),
      'INVALID_OPTION',
      /coefficients\.w is not/,
    );
    const impossible = { linearConstraints: [linear('much', { y: 1 }, '>=', 2)] };
    await expectRejection(
      make(impossible).optimize(),
      'INFEASIBLE',
      /constraint "much"\n {2}bound "y" <= 1$/,
    );
    expectError(() => make(impossible).ask(), 'INFEASIBLE', /"much"/);
  });
});
