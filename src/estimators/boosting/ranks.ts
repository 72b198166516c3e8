import { ZERO } from './bins.js';

/** A column, or several overlapping ones, as ranks among the distinct values. */
export interface Ranking {
  /** Ascending, without NaN. */
  readonly distinct: Float64Array;
  /** For each value its position in `distinct`, or `distinct.length` for NaN. */
  readonly ranks: Int32Array;
}

const DIGIT_BITS = 11;
const DIGITS = 1 << DIGIT_BITS;
/** Below this length, a radix sort's tables cost more than sorting by insertion. */
const SHORT_RUN = 128;

/** Ranks values by a radix sort on their bits, which is several times faster than sorting and then searching. */
export function rankValues(values: Float64Array): Ranking {
  const clean = new Float64Array(values.length);
  // WebAssembly, and so every platform that can run the kernels, is little-endian.
  const words = new Int32Array(clean.buffer);
  const low = new Int32Array(values.length);
  const high = new Int32Array(values.length);
  let order: Int32Array = new Int32Array(values.length);
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (Number.isNaN(value)) continue;
    if (Math.abs(value) > ZERO) clean[i] = value;
    // Flipping the sign bit, and every bit of a negative number, makes the bits sort as the numbers do.
    const negative = words[2 * i + 1] >> 31;
    low[i] = words[2 * i] ^ negative;
    high[i] = words[2 * i + 1] ^ (negative | 0x80000000);
    order[count++] = i;
  }
  order = sortByWord(order.subarray(0, count), high);
  const distinct = new Float64Array(count);
  for (let k = 0; k < count; k++) distinct[k] = clean[order[k]];
  // The high word orders all but values within a millionth of each other, so the low one is needed only for those.
  for (let k = 1; k < count; k++) {
    if (distinct[k] >= distinct[k - 1]) continue;
    const word = high[order[k]];
    let from = k;
    while (from > 0 && high[order[from - 1]] === word) from--;
    while (k + 1 < count && high[order[k + 1]] === word) k++;
    if (k - from < SHORT_RUN) insertionSort(distinct, order, from, k + 1);
    else {
      order.set(sortByWord(order.slice(from, k + 1), low), from);
      for (let i = from; i <= k; i++) distinct[i] = clean[order[i]];
    }
  }

  const ranks = low;
  let last = -1;
  for (let k = 0; k < count; k++) {
    const value = distinct[k];
    if (last < 0 || value !== distinct[last]) distinct[++last] = value;
    ranks[order[k]] = last;
  }
  if (count < values.length)
    for (let i = 0; i < values.length; i++) if (Number.isNaN(values[i])) ranks[i] = last + 1;
  return { distinct: distinct.subarray(0, last + 1), ranks };
}

/** Sorts positions, stably, by the unsigned word that each points at. */
function sortByWord(positions: Int32Array, words: Int32Array): Int32Array {
  const count = positions.length;
  let order = positions;
  let keys = new Int32Array(count);
  let nextOrder: Int32Array = new Int32Array(count);
  let nextKeys = new Int32Array(count);
  const starts = new Int32Array(DIGITS);
  for (let k = 0; k < count; k++) keys[k] = words[order[k]];
  for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
    starts.fill(0);
    for (let k = 0; k < count; k++) starts[(keys[k] >>> shift) & (DIGITS - 1)]++;
    if (starts.includes(count)) continue;
    for (let digit = 0, total = 0; digit < DIGITS; digit++) {
      const size = starts[digit];
      starts[digit] = total;
      total += size;
    }
    for (let k = 0; k < count; k++) {
      const to = starts[(keys[k] >>> shift) & (DIGITS - 1)]++;
      nextOrder[to] = order[k];
      nextKeys[to] = keys[k];
    }
    [order, nextOrder, keys, nextKeys] = [nextOrder, order, nextKeys, keys];
  }
  return order;
}

/** Sorts a range of values, and their positions with them. */
function insertionSort(values: Float64Array, positions: Int32Array, from: number, to: number): void {
  for (let i = from + 1; i < to; i++) {
    const value = values[i];
    const position = positions[i];
    let at = i;
    for (; at > from && values[at - 1] > value; at--) {
      values[at] = values[at - 1];
      positions[at] = positions[at - 1];
    }
    values[at] = value;
    positions[at] = position;
  }
}
