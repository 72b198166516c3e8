// Bins numeric columns. One pass of a radix sort deals the values into buckets, which is all the order that most of them
// need. The buckets then serve again, to find each value's bin without a search.
import { findBounds } from './bounds';
import { Column, fromKey, toKey, ZERO } from './column';
import { data, job } from './layout';
import { keyAt, settle, UNSORTED } from './order';
import { Kind, runJob } from './threads';

const MISSING: i64 = i64.MAX_VALUE;

/** Bins `count` columns, whose records have their addresses listed at `columns`. */
export function binColumns(columns: usize, count: i32): void {
  job.items = columns;
  runJob(Kind.Binning, count);
}

/** One task of `binColumns`. */
export function binColumn(task: i32): void {
  const column = load<Column>(job.items + 4 * task);
  makeKeys(column);
  deal(column);
  const side = column.sideBuckets;
  const present = bucketEnd(column, 2 * side - 1);
  column.min = present > 0 ? fromKey(keyAt(column, settle(column, 0))) : 0;
  column.max = present > 0 ? fromKey(keyAt(column, settle(column, present - 1))) : 0;
  findBounds(column, bucketEnd(column, side - 1), bucketEnd(column, side), present, present < data.rowCount);
  indexBounds(column);
  if (column.maxBin > 256) assign<u16>(column);
  else assign<u8>(column);
}

/** Replaces the values by keys, and fits the buckets to their sizes. */
function makeKeys(column: Column): void {
  const end = column.values + 8 * <usize>data.rowCount;
  const zero = reinterpret<u64>(ZERO);
  const infinity = reinterpret<u64>(<f64>Infinity);
  let least = infinity;
  let most = zero;
  for (let at = column.values; at < end; at += 8) {
    const bits = load<i64>(at);
    const size = <u64>(bits & i64.MAX_VALUE);
    if (size - zero - 1 >= infinity - zero) {
      store<i64>(at, size > zero ? MISSING : 0);
      continue;
    }
    if (size < least) least = size;
    if (size > most) most = size;
    const sign = bits >> 63;
    store<i64>(at, (<i64>size ^ sign) - sign);
  }
  if (least > most) least = most;
  let shift: u64 = 0;
  while ((most - least) >> shift > <u64>(column.sideBuckets - 2)) shift++;
  column.shift = shift;
  column.least = least;
}

/** Never falls as the key rises. Zero has a bucket to itself, and so has NaN. */
function bucketOf(key: i64, least: i64, shift: i64, side: i64): usize {
  const sign = key >> 63;
  const above = (((key ^ sign) - sign - least) >> shift) + 1;
  const distance = above < 0 ? 0 : above > side ? side : above;
  return <usize>(side + (distance ^ sign) - sign);
}

/** Fills `ranked`, bucket by bucket, and leaves where each bucket ends in the table. */
function deal(column: Column): void {
  const rowCount = <usize>data.rowCount;
  const values = column.values;
  const buckets = column.buckets;
  const table = column.table;
  const marks = column.marks;
  const ranked = column.ranked;
  const least = column.least;
  const shift = column.shift;
  const side = column.sideBuckets;
  const tableEnd = table + 4 * <usize>(2 * side + 1);
  memory.fill(table, 0, tableEnd - table);
  for (let row: usize = 0; row < rowCount; row++) {
    const key = load<i64>(values + 8 * row);
    const bucket = key === MISSING ? <usize>(2 * side) : bucketOf(key, least, shift, side);
    store<u16>(buckets + 2 * row, bucket);
    store<i32>(table + 4 * bucket, load<i32>(table + 4 * bucket) + 1);
  }
  memory.fill(marks, 0, rowCount);
  for (let at = table, start: usize = 0; at < tableEnd; at += 4) {
    const size = load<usize>(at);
    store<usize>(at, start);
    store<u8>(marks + start, UNSORTED);
    start += size;
  }
  store<u8>(marks + rowCount, UNSORTED);
  for (let row: usize = 0; row < rowCount; row++) {
    const next = table + 4 * <usize>load<u16>(buckets + 2 * row);
    const rank = load<usize>(next);
    store<usize>(next, rank + 1);
    store<i64>(ranked + 8 * rank, load<i64>(values + 8 * row));
  }
}

function bucketEnd(column: Column, bucket: i32): i32 {
  return load<i32>(column.table + 4 * bucket);
}

/** Makes the table hold, for each bucket, the bounds in the buckets before it. */
function indexBounds(column: Column): void {
  const side = column.sideBuckets;
  let bucket: usize = 0;
  for (let bin = 0; bin < column.boundCount; bin++) {
    const last = bucketOf(toKey(load<f64>(column.bounds + 8 * bin)), column.least, column.shift, side);
    for (; bucket <= last; bucket++) store<i32>(column.table + 4 * bucket, bin);
  }
  for (; bucket <= <usize>(2 * side + 1); bucket++) store<i32>(column.table + 4 * bucket, column.boundCount);
}

/** Writes each row's bin, and counts the rows of each. */
function assign<Bin>(column: Column): void {
  const rowCount = <usize>data.rowCount;
  const cells = column.cells;
  const buckets = column.buckets;
  const table = column.table;
  const sizes = column.sizes;
  memory.fill(sizes, 0, 4 * (column.boundCount + 1));
  for (let row: usize = 0; row < rowCount; row++) {
    const entry = table + 4 * <usize>load<u16>(buckets + 2 * row);
    let bin = load<usize>(entry);
    for (let high = load<usize>(entry, 4); bin < high; ) {
      const middle = (bin + high) >> 1;
      if (load<i64>(column.values + 8 * row) > toKey(load<f64>(column.bounds + 8 * middle))) bin = middle + 1;
      else high = middle;
    }
    store<Bin>(cells + row * sizeof<Bin>(), bin);
    store<i32>(sizes + 4 * bin, load<i32>(sizes + 4 * bin) + 1);
  }
}
