import fc from 'fast-check';
import { expect, test } from 'vitest';
import { resolveSettings } from '../../src/estimators/boosting/options.js';
import { prepareData } from '../../src/estimators/boosting/prepare.js';
import { FeatureMatrix } from '../../src/index.js';
import { normals, times } from '../support/helpers.js';

const ZERO = Math.fround(1e-35);

function nextUp(value) {
  const float = Float64Array.of(value);
  new BigInt64Array(float.buffer)[0] += value > 0 ? 1n : -1n;
  return float[0];
}

/** The rules of docs/boosting.md for the values of one sign, on a full sort and a value at a time. */
function sideBounds(values, maxBins, minRows) {
  const runs = [];
  for (const value of values.toSorted((a, b) => a - b)) {
    const last = runs.at(-1);
    if (last && value <= nextUp(last.value)) Object.assign(last, { value, rows: last.rows + 1 });
    else runs.push({ value, rows: 1 });
  }
  const bounds = [];
  const close = (i) => {
    const bound = nextUp((runs[i].value + runs[i + 1].value) / 2);
    return (bounds.length === 0 || bound > nextUp(bounds.at(-1))) && bounds.push(bound);
  };
  const bins = Math.max(1, Math.min(maxBins, Math.floor(values.length / minRows)));
  const isHeavy = ({ rows }) => rows >= values.length / bins;
  let lightRows = runs.reduce((total, run) => total + (isHeavy(run) ? 0 : run.rows), 0);
  let lightBins = bins - runs.filter(isHeavy).length;
  let [target, held, closed] = [lightRows / lightBins, 0, 0];
  for (const [i, run] of runs.slice(0, -1).entries()) {
    held += run.rows;
    if (runs.length <= maxBins) {
      if (held >= minRows && close(i)) held = 0;
      continue;
    }
    if (!isHeavy(run)) lightRows -= run.rows;
    const isFull =
      isHeavy(run) || held >= target || (isHeavy(runs[i + 1]) && held >= Math.max(1, target / 2));
    if (!isFull || ++closed >= bins) continue;
    close(i);
    held = 0;
    if (!isHeavy(run)) target = lightRows / --lightBins;
  }
  return bounds;
}

function plainBounds(values, { maxBin, minDataInBin }) {
  const budget = maxBin - Number(values.some(Number.isNaN));
  const [negative, positive] = [
    values.filter((value) => value < -ZERO),
    values.filter((value) => value > ZERO),
  ];
  const share = Math.floor((negative.length / (negative.length + positive.length)) * (budget - 1));
  const below =
    negative.length > 0 && budget > 1
      ? [...sideBounds(negative, Math.max(1, share), minDataInBin), -ZERO]
      : [];
  const left = budget - 1 - below.length;
  const above = positive.length > 0 && left > 0 ? [ZERO, ...sideBounds(positive, left, minDataInBin)] : [];
  return [...below, ...above, Infinity];
}

function binned(columns, options) {
  const set = { X: FeatureMatrix.fromColumns(columns), categorical: [] };
  const { workspace, data } = prepareData(set, resolveSettings('test', options), 1, true);
  const results = data.features.map((feature, j) => ({ ...feature, cells: [...data.columns[j]] }));
  workspace.close();
  return results;
}

/** Each turns two normal numbers into a value. */
const SHAPES = [
  (z) => z,
  (z) => 1000 + z,
  (z) => Math.round(3 * z),
  (z) => Math.round(200 * z),
  (z, other) => Math.sign(other) * Math.exp(40 * z),
  (z) => 1 + Math.round(300 * z) * 2 ** -52,
  (z) => -4 * (1 + Math.round(9 * z) * 2 ** -52),
  (z, other) => (other > 0 ? z : [1e-36, 2.5, -7, 0.3][Math.floor(-4 * other) % 4]),
  (z, other) => (other > 2 ? 1e300 * z : 1e-35 * (1 + z)),
  () => 3,
];

test('bins are those of a full sort, whatever the values are like', () => {
  const problem = fc.record({
    rows: fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 41, max: 3000 })),
    seed: fc.nat(1e6),
    missingAbove: fc.constantFrom(Infinity, 1.5, -1, -Infinity),
    maxBin: fc.constantFrom(2, 3, 4, 16, 255, 256, 257, 1000),
    minDataInBin: fc.constantFrom(1, 3, 50, 2 ** 40),
    threads: fc.constantFrom(1, 3),
  });
  fc.assert(
    fc.property(problem, ({ rows, seed, missingAbove, ...options }) => {
      const [z, other, gaps] = times(3, (k) => [...normals(rows, seed + k)]);
      const columns = SHAPES.map((shape) =>
        z.map((value, i) => (gaps[i] > missingAbove ? NaN : shape(value, other[i]))),
      );
      binned(columns, options).forEach(({ bounds, cells, sizes, min, max }, j) => {
        const values = columns[j].map((value) => (Math.abs(value) <= ZERO ? 0 : value));
        const known = values.filter((value) => !Number.isNaN(value));
        const expected = plainBounds(values, options);
        const bins = values.map((value) =>
          Number.isNaN(value) ? expected.length : expected.findIndex((bound) => value <= bound),
        );
        const counts = new Array(expected.length + Number(known.length < rows)).fill(0);
        for (const bin of bins) counts[bin]++;
        expect(bounds).toEqual(expected);
        expect(cells.join()).toBe(bins.join());
        expect([...sizes]).toEqual(counts);
        expect([min, max]).toEqual(known.length > 0 ? [Math.min(...known), Math.max(...known)] : [0, 0]);
      });
    }),
    { numRuns: 60 },
  );
});

test('values whose sum overflows still get a bound between them', () => {
  const [{ bounds, cells }] = binned([[2 ** 1023, 1.5 * 2 ** 1023]], { minDataInBin: 1 });
  expect(bounds).toEqual([ZERO, nextUp(1.25 * 2 ** 1023), Infinity]);
  expect(cells).toEqual([1, 2]);
});
