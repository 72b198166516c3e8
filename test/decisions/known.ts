// Problems whose answers are known, and tables sampled from them with noise.
import { normal, seededRandom } from '../../src/core/random.js';
import { times } from '../support/helpers.js';

export const unit = (name, more) => ({ name, type: 'continuous', low: 0, high: 1, ...more });
export const linear = (name, coefficients, operator, rhs, more) => ({
  name,
  coefficients,
  operator,
  rhs,
  ...more,
});
export const minimize = (column) => ({ column, direction: 'minimize' });

/** Rows of uniform variables, and each outcome with normal noise of standard deviation `noise`. */
export function sample(variables, outcomes, { rows = 600, noise = 0.03, seed = 0 } = {}) {
  const random = seededRandom('table', seed);
  const draw = ({ type, low, high, categories }) => {
    if (categories) return categories[Math.floor(random() * categories.length)];
    return type === 'integer' ? low + Math.floor(random() * (high - low + 1)) : low + random() * (high - low);
  };
  return times(rows, () => {
    const row = Object.fromEntries(variables.map((variable) => [variable.name, draw(variable)]));
    for (const [name, f] of Object.entries(outcomes)) row[name] = f(row) + noise * normal(random);
    return row;
  });
}

/** Each has its constrained optimum and the range of its objective over the bounds, worked out by hand. */
export const KNOWN = {
  'a bowl cut by a line': {
    variables: [unit('x'), unit('y')],
    linearConstraints: [linear('budget', { x: 1, y: 1 }, '<=', 0.8)],
    outcomes: { f: ({ x, y }) => (x - 0.7) ** 2 + (y - 0.7) ** 2 },
    holds: ({ x, y }) => x + y <= 0.8,
    optimum: 0.18,
    range: 0.98,
  },
  'a blend that sums to 1': {
    variables: [unit('x'), unit('y'), unit('z')],
    linearConstraints: [linear('whole', { x: 1, y: 1, z: 1 }, '==', 1)],
    outcomes: { f: ({ x, y, z }) => x * x + 2 * y * y + 2 * z * z },
    holds: ({ x, y, z }) => Math.abs(x + y + z - 1) < 1e-10,
    optimum: 0.5,
    range: 5,
  },
  'a limit on a predicted column': {
    variables: [unit('x'), unit('y')],
    dataConstraints: [{ name: 'output', column: 'g', operator: '>=', limit: 0.25 }],
    outcomes: { f: ({ x, y }) => x + y, g: ({ x, y }) => x * y },
    holds: ({ x, y }) => x * y > 0.2,
    optimum: 1,
    range: 2,
  },
  'every type of variable': {
    variables: [
      unit('x'),
      { name: 'n', type: 'integer', low: 0, high: 10 },
      { name: 'mode', type: 'categorical', categories: ['a', 'b', 'c'] },
      { name: 'grade', type: 'ordinal', categories: ['low', 'mid', 'high'] },
    ],
    linearConstraints: [linear('room', { x: 4, n: 1 }, '<=', 8)],
    outcomes: {
      f: ({ x, n, mode, grade }) =>
        (x - 0.5) ** 2 - n / 20 + { a: 0.3, b: 0, c: 0.2 }[mode] + { low: 0.2, mid: 0, high: 0.1 }[grade],
    },
    holds: ({ x, n }) => 4 * x + n <= 8 && Number.isInteger(n),
    optimum: -0.3,
    range: 1.25,
  },
  'two valleys': {
    variables: [unit('x'), unit('y')],
    outcomes: {
      f: ({ x, y }) => Math.min(0.3 + (x - 0.2) ** 2 + (y - 0.2) ** 2, 8 * ((x - 0.8) ** 2 + (y - 0.8) ** 2)),
    },
    holds: () => true,
    optimum: 0,
    range: 0.98,
  },
};

/** Zitzler, Deb and Thiele's first problem in two variables. Its front is g = 1 - sqrt(f). */
export const TRADE_OFF = {
  variables: [unit('x'), unit('y')],
  outcomes: { f: ({ x }) => x, g: ({ x, y }) => (1 + y) * (1 - Math.sqrt(x / (1 + y))) },
  /** Up to the reference point (1, 1). */
  hypervolume: 2 / 3,
};

export function hypervolume(points) {
  let [area, ceiling] = [0, 1];
  for (const [f, g] of points.toSorted((a, b) => a[0] - b[0])) {
    if (g >= ceiling) continue;
    area += (1 - f) * (ceiling - g);
    ceiling = g;
  }
  return area;
}
