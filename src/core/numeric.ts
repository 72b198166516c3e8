export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function mean(values: ArrayLike<number>, weights?: ArrayLike<number>): number {
  if (!weights) return sum(values) / values.length;
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i] * weights[i];
  return total / sum(weights);
}

/** The sum of squared deviations over `length - correction`. */
export function variance(values: ArrayLike<number>, correction = 0): number {
  const centre = mean(values);
  let total = 0;
  for (let i = 0; i < values.length; i++) total += (values[i] - centre) ** 2;
  return total / (values.length - correction);
}

/** The `p` quantile of ascending values, interpolated linearly (NumPy's default). */
export function quantileOfSorted(sorted: ArrayLike<number>, p: number): number {
  const position = p * (sorted.length - 1);
  const below = Math.floor(position);
  if (below === position) return sorted[below];
  return sorted[below] + (position - below) * (sorted[below + 1] - sorted[below]);
}

/** The first position in ascending values that is not below `value`. */
export function lowerBound(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The position of the first largest value. */
export function argMax(values: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
  return best;
}

/** A copy without the NaNs. */
export function observed(values: Float64Array): Float64Array {
  const kept = new Float64Array(values.length);
  let count = 0;
  for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) kept[count++] = values[i];
  return kept.subarray(0, count);
}

/** The distinct values other than NaN, ascending. */
export function distinct(values: Float64Array): number[] {
  return [...new Set(observed(values))].sort((a, b) => a - b);
}

export function concat(parts: readonly ArrayLike<number>[]): Float64Array {
  const joined = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

/** `values[positions[i]]` for each i. */
export function gather(values: ArrayLike<number>, positions: ArrayLike<number>): Float64Array {
  const picked = new Float64Array(positions.length);
  for (let i = 0; i < picked.length; i++) picked[i] = values[positions[i]];
  return picked;
}

/** `count` values made by `value`. `Float64Array.from` does the same, several times slower. */
export function tabulate(count: number, value: (i: number) => number): Float64Array {
  const values = new Float64Array(count);
  for (let i = 0; i < count; i++) values[i] = value(i);
  return values;
}

/** `0, 1, ..., count - 1`. */
export function range(count: number): number[] {
  const values: number[] = [];
  for (let i = 0; i + 1 <= count; i++) values.push(i);
  return values;
}

/** The remainder with the sign of the divisor. */
export function modulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

/** Turns raw scores into probabilities, in place. */
export function softmax(scores: Float64Array): Float64Array {
  const largest = scores[argMax(scores)];
  for (let k = 0; k < scores.length; k++) scores[k] = Math.exp(scores[k] - largest);
  const total = sum(scores);
  for (let k = 0; k < scores.length; k++) scores[k] /= total;
  return scores;
}

/** Views of the consecutive rows, each `width` long, of a row-major table. */
export function splitRows(table: Float64Array, width: number): Float64Array[] {
  return Array.from({ length: table.length / width }, (_, i) => table.subarray(i * width, (i + 1) * width));
}

export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The dot product of `count` values from a position in each. Four sums run side by side, so that none waits for the last addition. */
export function dotAt(a: Float64Array, i: number, b: Float64Array, j: number, count: number): number {
  let first = 0;
  let second = 0;
  let third = 0;
  let fourth = 0;
  let k = 0;
  for (; k + 3 < count; k += 4) {
    first += a[i + k] * b[j + k];
    second += a[i + k + 1] * b[j + k + 1];
    third += a[i + k + 2] * b[j + k + 2];
    fourth += a[i + k + 3] * b[j + k + 3];
  }
  for (; k < count; k++) first += a[i + k] * b[j + k];
  return first + second + third + fourth;
}

/** The median of the values other than NaN. NaN if there are none. */
export function median(values: Float64Array): number {
  return quantileOf(values, 0.5);
}

/** The `p` quantile of the values other than NaN. NaN if there are none. */
export function quantileOf(values: Float64Array, p: number): number {
  const known = observed(values);
  return known.length > 0 ? quantileOfSorted(known.sort(), p) : NaN;
}

export function clamp(value: number, min: number, max: number): number {
  return Math.min(Math.max(value, min), max);
}

/** The items of each key, in order of first appearance. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.get(key)?.push(item) === undefined) groups.set(key, [item]);
  }
  return groups;
}

/** The results of `action` for the items, taken `size` at a time. */
export function inBatches<Item, Result>(
  items: readonly Item[],
  size: number,
  action: (batch: Item[]) => Result[],
): Result[] {
  return range(Math.ceil(items.length / size)).flatMap((k) => action(items.slice(k * size, (k + 1) * size)));
}

/** At most `most` of the items, evenly spaced. */
export function spreadOver<Item>(items: readonly Item[], most: number): Item[] {
  const stride = Math.ceil(items.length / most);
  return items.filter((_, i) => i % stride === 0);
}

export function joinMaps<Key, Value>(maps: readonly ReadonlyMap<Key, Value>[]): Map<Key, Value> {
  return new Map(maps.flatMap((map) => [...map]));
}
