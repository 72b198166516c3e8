import { expect } from 'vitest';
import { takeWarnings } from '../support/helpers.js';

export const DAILY = { start: '2021-01-04', freq: 'D' };
export const MONTHLY = { start: '2015-01-01', freq: 'MS' };

/** The date of a row of `DAILY`. */
export const dateOf = (i) => new Date(Date.UTC(2021, 0, 4 + i)).toISOString().slice(0, 10);

export const warned = (pattern) => expect(takeWarnings()).toContainEqual(expect.stringMatching(pattern));

/** The largest miss, as a share of the truth. */
export const worstShare = (values, truthAt) =>
  Math.max(...Array.from(values, (value, step) => Math.abs(value / truthAt(step) - 1)));

/** A Poisson count, by Knuth's product of uniform numbers. */
export function poisson(mean, random) {
  let count = 0;
  for (let product = random(); product > Math.exp(-mean); product *= random()) count++;
  return count;
}
