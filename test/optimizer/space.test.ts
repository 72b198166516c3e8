import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { ForecasterRecursive, SurrogateOptimizer, testFunctions } from '../../src/index.js';
import { toAxes } from '../../src/optimizer/space.js';
import { expectClose, expectError, times } from '../support/helpers.js';

const draw = (count, options) => {
  const optimizer = new SurrogateOptimizer({ maxEvaluations: count, ...options });
  return times(count, () => optimizer.ask()?.params).filter(Boolean);
};

test('the start has one point in each stratum of each variable', () => {
  const space = {
    a: { type: 'float', low: -3, high: 5 },
    b: { type: 'float', low: 1e-4, high: 1, log: true },
  };
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 1, max: 20 }), (seed, count) => {
      const points = draw(count, { space, seed, initialPoints: count });
      for (const share of [({ a }) => (a + 3) / 8, ({ b }) => 1 + Math.log10(b) / 4])
        expect(points.map((point) => Math.floor(share(point) * count)).sort((x, y) => x - y)).toEqual(
          times(count),
        );
    }),
  );
});

test('a finite space is visited once over, by every sampler', () => {
  const sampler = fc.constantFrom('surrogate', 'random', 'grid');
  fc.assert(
    fc.property(
      fc.nat(),
      fc.integer({ min: 1, max: 50 }),
      fc.nat(4),
      fc.boolean(),
      sampler,
      (seed, low, extra, log, sampler) => {
        const values = [null, { deep: [1] }];
        const space = { n: { type: 'int', low, high: low + extra, log }, c: { type: 'choice', values } };
        const expected = values.flatMap((c) => times(extra + 1, (i) => JSON.stringify({ n: low + i, c })));
        expect(
          draw(12, { space, seed, sampler })
            .map((params) => JSON.stringify(params))
            .sort(),
        ).toEqual(expected.sort());
      },
    ),
  );
});

test('a grid is even on each scale, and has both ends', () => {
  const values = (variable) =>
    draw(9, { space: { x: variable }, sampler: 'grid', gridPoints: 3 })
      .map(({ x }) => x)
      .sort((a, b) => a - b);
  expectClose(values({ type: 'float', low: 1, high: 100, log: true }), [1, 10, 100]);
  expect(values({ type: 'int', low: 0, high: 10 })).toEqual([0, 5, 10]);
});

test('equal choices count once, and those that differ only in private fields do not', () => {
  const size = (...values) => toAxes({ c: { type: 'choice', values } })[0].size;
  expect(size([1, 2], [1, 2], { a: 1, b: 2 }, { b: 2, a: 1 }, '1', 1, [], {})).toBe(6);
  expect(size(...[1, 2, 2].map((lags) => [new ForecasterRecursive({ lags })]))).toBe(2);
  class Opaque {}
  expect(size(new Opaque(), new Opaque())).toBe(2);
});

test.each([
  [{}, /at least one variable/],
  [{ x: [0, 1] }, /"x" must be a plain object/],
  [{ x: { type: 'real', low: 0, high: 1 } }, /type must be/],
  [{ x: { type: 'float', low: 1, high: 1 } }, /high must be .* above 1/],
  [{ x: { type: 'float', low: 0, high: 1, log: true } }, /log scale/],
  [{ x: { type: 'int', low: 0.5, high: 3 } }, /whole number/],
  [{ x: { type: 'choice', values: [] } }, /non-empty/],
])('the space %j is refused', (space, message) => {
  expectError(() => new SurrogateOptimizer({ space }), 'INVALID_OPTION', message);
});

const valueAt = ({ space, objective }, x) =>
  objective(Object.fromEntries(Object.keys(space).map((name, j) => [name, x[j]])));

test.each([
  ['sphere', [0, 0, 0], 0, 0],
  ['cubed', [-1, -1, -1], -3, 0],
  ['runge', [5, -5, 5], 1 / 76, 0],
  ['rosenbrock', [1, 1], 0, 0],
  ['branin', [-Math.PI, 12.275], 0.397887, 1e-6],
  ['branin', [Math.PI, 2.275], 0.397887, 1e-6],
  ['branin', [9.42478, 2.475], 0.397887, 1e-6],
  ['hartmann6', [0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.6573], -3.32237, 1e-5],
  ['wingWeight', [150, 220, 6, 0, 16, 0.5, 0.18, 2.5, 1700, 0.025], 123.25, 5e-3],
])('%s has its known minimum at %j, and nothing lower', (name, x, minimum, tolerance) => {
  const problem = testFunctions[name]();
  expectClose([valueAt(problem, x), problem.minimum], [minimum, minimum], tolerance);
  const random = seededRandom(name);
  const anywhere = () => Object.values(problem.space).map(({ low, high }) => low + random() * (high - low));
  expect(Math.min(...times(500, () => valueAt(problem, anywhere())))).toBeGreaterThan(problem.minimum);
});

test('Rosenbrock is 24.2 at its classic starting point', () => {
  expectClose([valueAt(testFunctions.rosenbrock(), [-1.2, 1])], [24.2]);
});
