import { sum } from '../../core/numeric.js';

/**
 * The `p` quantile of `values`, which it may reorder. Unweighted, it is interpolated linearly. Weighted, it is the
 * first value at which the cumulative weight passes `p`, which minimises the weighted pinball loss.
 */
export function quantileOf(values: Float64Array, weights: ArrayLike<number> | undefined, p: number): number {
  if (weights) return weightedSelect(values, new Float64Array(weights), p * sum(weights));
  const position = p * (values.length - 1);
  const below = Math.floor(position);
  const low = select(values, below);
  if (below === position) return low;
  let high = Infinity;
  for (let i = below + 1; i < values.length; i++) if (values[i] < high) high = values[i];
  return low + (position - below) * (high - low);
}

/** Quickselect. It leaves no smaller value after position `rank`. */
function select(values: Float64Array, rank: number): number {
  let [from, to] = [0, values.length];
  while (to - from > 1) {
    const pivot = pivotOf(values, from, to);
    const below = moveForward(values, from, to, pivot, false);
    if (rank < below) to = below;
    else if (below > from) from = below;
    else {
      // The pivot is the least, so those equal to it have to be set apart.
      from = moveForward(values, from, to, pivot, true);
      if (rank < from) break;
    }
  }
  return values[rank];
}

/** Moves the values below the pivot, or up to it, to the front of a range, with no branch to mispredict. */
function moveForward(
  values: Float64Array,
  from: number,
  to: number,
  pivot: number,
  inclusive: boolean,
): number {
  let front = from;
  for (let i = from; i < to; i++) {
    const value = values[i];
    values[i] = values[front];
    values[front] = value;
    front += inclusive ? +!(value > pivot) : +(value < pivot);
  }
  return front;
}

/** The golden section is out of step with any season in the data. */
function pivotOf(values: Float64Array, from: number, to: number): number {
  return values[from + Math.floor((to - from) * 0.618)];
}

function weightedSelect(values: Float64Array, weights: Float64Array, threshold: number): number {
  let [from, to, passed] = [0, values.length, 0];
  for (;;) {
    const [equalFrom, equalTo] = partition(values, weights, from, to);
    const below = passed + sum(weights.subarray(from, equalFrom));
    const through = below + sum(weights.subarray(equalFrom, equalTo));
    if (below > threshold) to = equalFrom;
    else if (through > threshold || equalTo === to) return values[equalFrom];
    else [from, passed] = [equalTo, through];
  }
}

/** Orders a range into values below, equal to and above a pivot, and returns where the equal ones lie. */
function partition(values: Float64Array, weights: Float64Array, from: number, to: number): number[] {
  const pivot = pivotOf(values, from, to);
  let [low, high] = [from, to];
  for (let i = from; i < high; ) {
    const value = values[i];
    if (value < pivot) swap(values, weights, i++, low++);
    else if (value > pivot) swap(values, weights, i, --high);
    else i++;
  }
  return [low, high];
}

function swap(values: Float64Array, weights: Float64Array, i: number, j: number): void {
  const value = values[i];
  values[i] = values[j];
  values[j] = value;
  const weight = weights[i];
  weights[i] = weights[j];
  weights[j] = weight;
}
