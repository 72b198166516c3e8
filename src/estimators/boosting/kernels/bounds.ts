// Where a numeric feature's bins end. docs/boosting.md gives the rules, which are LightGBM's.
import { Column, fromKey, toKey, ZERO } from './column';
import { keyAt, runEnd, runStart } from './order';

/**
 * Sets the inclusive upper bound of each bin. The last is Infinity, and NaN's bin, if any, comes after it. The negative
 * values have the ranks up to `negatives`, and the positive ones those from `positiveStart` to `positiveEnd`.
 */
export function findBounds(
  column: Column,
  negatives: i32,
  positiveStart: i32,
  positiveEnd: i32,
  hasMissing: bool,
): void {
  const budget = column.maxBin - <i32>hasMissing;
  const positives = positiveEnd - positiveStart;
  column.boundCount = 0;
  if (negatives > 0 && budget > 1) {
    const share = <f64>negatives / <f64>(negatives + positives);
    cutSide(column, 0, negatives, max(1, <i32>(share * <f64>(budget - 1))));
    push(column, -ZERO);
  }
  const remaining = budget - 1 - column.boundCount;
  if (positives > 0 && remaining > 0) {
    push(column, ZERO);
    cutSide(column, positiveStart, positiveEnd, remaining);
  }
  push(column, Infinity);
}

/** Appends the inner bounds of at most `maxBins` bins for the values of one sign. */
function cutSide(column: Column, from: i32, to: i32, maxBins: i32): void {
  let counted = from;
  for (let runs = 0; runs < maxBins && counted < to; runs++) counted = runEnd(column, counted, to);
  if (counted < to) {
    cutEvenly(column, from, to, max(1, min(maxBins, (to - from) / column.minRowsInBin)));
    return;
  }
  const firstBound = column.boundCount;
  for (let start = from, end = runEnd(column, from, to); end < to; end = runEnd(column, end, to))
    if (end - start >= column.minRowsInBin && closeAt(column, end, to, firstBound)) start = end;
}

/** Bins of about equal size, in which a heavy value, one with a bin's worth of rows, stands alone. */
function cutEvenly(column: Column, from: i32, to: i32, bins: i32): void {
  const firstBound = column.boundCount;
  const heavyRows = (to - from + bins - 1) / bins;
  let lightRows = to - from;
  let lightBins = bins;
  for (let start = nextHeavy(column, from, to, heavyRows); start < to; lightBins--) {
    const end = runEnd(column, start, to);
    lightRows -= end - start;
    start = nextHeavy(column, end, to, heavyRows);
  }

  let target = <f64>lightRows / <f64>lightBins;
  let heavy = lightBins < bins ? nextHeavy(column, from, to, heavyRows) : to;
  for (let start = from, closed = 0; closed < bins - 1; closed++) {
    // With no light bin left the target is infinite or NaN, and neither test holds.
    const reachesTarget = <f64>(heavy - start) >= max<f64>(1, target);
    const isLight = reachesTarget || <f64>(heavy - start) >= max<f64>(1, target / 2);
    let end = heavy;
    if (reachesTarget) end = runEnd(column, start + <i32>ceil(max<f64>(1, target)) - 1, to);
    else if (!isLight && heavy < to) end = runEnd(column, heavy, to);
    if (end === to) return;
    closeAt(column, end, to, firstBound);
    lightRows -= min(end, heavy) - start;
    if (isLight) target = <f64>lightRows / <f64>--lightBins;
    else heavy = nextHeavy(column, end, to, heavyRows);
    start = end;
  }
}

/** Where the first run of `rows` rows or more starts, or `to`. Such a run cannot hide between probes that far apart. */
function nextHeavy(column: Column, from: i32, to: i32, rows: i32): i32 {
  while (to - from >= rows) {
    const start = runStart(column, from + rows - 1, from);
    from = runEnd(column, from + rows - 1, to);
    if (from - start >= rows) return start;
  }
  return to;
}

/** Puts a bound between the runs that meet at `rank`, unless it would touch the one before. A run counts as its highest value. */
function closeAt(column: Column, rank: i32, to: i32, firstBound: i32): bool {
  const below = fromKey(keyAt(column, rank - 1));
  const above = fromKey(keyAt(column, runEnd(column, rank, to) - 1));
  const key = toKey(below / 2 + above / 2) + 1;
  const count = column.boundCount;
  if (count > firstBound && key <= toKey(load<f64>(column.bounds + 8 * (count - 1))) + 1) return false;
  push(column, fromKey(key));
  return true;
}

function push(column: Column, bound: f64): void {
  store<f64>(column.bounds + 8 * column.boundCount++, bound);
}
