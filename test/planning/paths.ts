// Demand for the tests of planners.
import { seededRandom } from '../../src/core/random.js';
import { Frame } from '../../src/index.js';
import { times } from '../support/helpers.js';
import { wholeFrom } from './random.js';

export const framed = (paths, where = { start: '2024-01-01', freq: 'D' }) =>
  Frame.from(Object.fromEntries(paths.map((path, p) => [`path${p}`, path])), where);
/** Each path twice, so that the paths planned on and those judged on are the same. */
export const twice = (paths, where) =>
  framed(
    paths.flatMap((path) => [path, path]),
    where,
  );
export const randomPaths = (seed, count, periods, most) => {
  const random = seededRandom('paths', seed);
  return times(count, () => times(periods, () => wholeFrom(random, 0, most)));
};
/** Every list of `length` whole numbers below `base`. */
export const listings = (base, length) =>
  times(base ** length, (i) => times(length, (k) => Math.floor(i / base ** k) % base));
export const total = (values) => values.reduce((a, b) => a + b, 0);
export const exact = { gap: 0 };
