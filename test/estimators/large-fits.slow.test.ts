import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { goesLeft } from '../../src/estimators/boosting/tree.js';
import * as lagcast from '../../src/index.js';
import { fixture } from '../support/helpers.js';
import { LARGE_FITS, largeProblem } from './large-fits.js';

const { X, fit } = largeProblem(lagcast);
const released = fixture('trees-v1.json');

test('every leaf holds the rows that its splits send to it', () => {
  const [{ splits, leaves }] = fit({ objective: 'l1', nEstimators: 1, numLeaves: 300, threads: 2 }).model
    .trees;
  const counts = leaves.map(() => 0);
  for (let i = 0; i < X.rowCount; i++) {
    let node = 0;
    while (node >= 0) {
      const split = splits[node];
      node = goesLeft(split, X.sources[split.feature][i]) ? split.left : split.right;
    }
    counts[~node]++;
  }
  expect(counts).toHaveLength(300);
  expect(leaves.map(({ count }) => count)).toEqual(counts);
});

test.each(Object.keys(LARGE_FITS))(
  "%s: the trees are the release's, bit for bit, at any thread count",
  (name) => {
    for (const threads of [1, 3]) {
      const text = fit({ ...LARGE_FITS[name], threads }).toLightGbmText();
      expect(createHash('sha256').update(text).digest('hex')).toBe(released[name]);
    }
  },
);
