import { groupBy } from '../core/numeric.js';

/** Fewer rows than this show no pattern. */
const LEAST_ROWS = 12;

/**
 * Whether ascending times are those of events, such as orders, and not of readings. Readings come at nearly equal steps,
 * with as many rows at each. Among random arrivals, fewer than a fifth of the waits are within a quarter of the median.
 */
export function looksLikeEvents(times: Float64Array): boolean {
  const head = times.subarray(0, 20_000);
  if (head.length < LEAST_ROWS) return false;
  const runs = [...groupBy(head, (time) => time)];
  const waits = runs.slice(1).map(([time], i) => time - runs[i][0]);
  const counts = runs.map(([, rows]) => rows.length);
  // Where only the date is kept, it is the number of rows of a day that varies.
  const repeatShare = counts.filter((count) => count > 1).length / counts.length;
  return (
    shareNearMedian(waits, 0.25) < 0.5 ||
    (repeatShare > 0.1 && shareNearMedian(counts, 0) < 0.8 && Math.max(...counts) > 2)
  );
}

function shareNearMedian(values: readonly number[], tolerance: number): number {
  const median = values.toSorted((a, b) => a - b)[values.length >> 1];
  return values.filter((value) => Math.abs(value - median) <= tolerance * median).length / values.length;
}
