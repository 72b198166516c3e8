// Bins need the order of the values only around their bounds, so a column is sorted only where it is looked at.
//
// `ranked` is cut into segments, each holding lower keys than the next. A mark says where a segment starts, and whether
// it is known to hold one key alone.
import { Column } from './column';

export const UNSORTED: u8 = 1;
const EQUAL: u8 = 2;

export function keyAt(column: Column, rank: i32): i64 {
  return load<i64>(column.ranked + 8 * <usize>rank);
}

/** A run is the rows of one value, with those that are one ulp from it, and so on. This is where that of `rank` ends. */
export function runEnd(column: Column, rank: i32, limit: i32): i32 {
  let end = segmentEnd(column, settle(column, rank));
  while (end < limit && keyAt(column, settle(column, end)) === keyAt(column, end - 1) + 1)
    end = segmentEnd(column, end);
  return end;
}

export function runStart(column: Column, rank: i32, limit: i32): i32 {
  let start = settle(column, rank);
  while (start > limit) {
    const before = settle(column, start - 1);
    if (keyAt(column, before) !== keyAt(column, start) - 1) break;
    start = before;
  }
  return start;
}

/** Puts the right key at `rank`, by quickselect within its segment, and returns the first rank of that key. */
export function settle(column: Column, rank: i32): i32 {
  const marks = column.marks;
  let from = rank;
  while (!load<u8>(marks + from)) from--;
  if (load<u8>(marks + from) === EQUAL) return from;
  let to = segmentEnd(column, rank);
  let draw = <u32>rank;
  while (true) {
    // A pivot at a fixed place could be in step with a season of the data.
    draw = draw * 1664525 + 1013904223;
    const pivot = keyAt(column, from + <i32>((<u64>draw * <u64>(to - from)) >> 32));
    const equalFrom = moveForward(column, from, to, pivot);
    store<u8>(marks + equalFrom, UNSORTED);
    if (rank < equalFrom) {
      to = equalFrom;
      continue;
    }
    from = moveForward(column, equalFrom, to, pivot + 1);
    store<u8>(marks + equalFrom, EQUAL);
    if (from < to) store<u8>(marks + from, UNSORTED);
    if (rank < from) return equalFrom;
  }
}

function segmentEnd(column: Column, rank: i32): i32 {
  const marks = column.marks;
  do rank++;
  while (!load<u8>(marks + rank));
  return rank;
}

/** Moves the keys below `limit` to the front of a range, without a branch, and returns where the others start. */
function moveForward(column: Column, from: i32, to: i32, limit: i64): i32 {
  const ranked = column.ranked;
  const end = ranked + 8 * <usize>to;
  let front = ranked + 8 * <usize>from;
  for (let at = front; at < end; at += 8) {
    const key = load<i64>(at);
    store<i64>(at, load<i64>(front));
    store<i64>(front, key);
    front += (<usize>(key < limit)) << 3;
  }
  return <i32>((front - ranked) >> 3);
}
