// On a calendar with closed times, the next period may start long after this one ends.
import { DAY } from '../series/civil.js';
import type { TimeIndex } from '../series/time-index.js';

/** Whether a calendar can have closed times at all. */
export function mayClose({ freq }: TimeIndex): boolean {
  return freq?.unit === 'clock' || freq?.unit === 'businessDay';
}

/** The time at which the period at a position ends. */
export function periodEnd(index: TimeIndex, position: number): number {
  const { freq, zone } = index;
  const next = index.timeAt(position + 1);
  const length =
    freq?.unit === 'clock' ? freq.count : freq?.unit === 'businessDay' && freq.count === 1 ? DAY : 0;
  if (!zone || length === 0) return next;
  const wall = zone.toWall(index.timeAt(position)) + length;
  return wall >= zone.toWall(next) ? next : zone.toInstant(wall);
}

/** Whether closed time lies between the period at a position and the next. */
export function closesAfter(index: TimeIndex, position: number): boolean {
  return mayClose(index) && periodEnd(index, position) < index.timeAt(position + 1);
}

/** The stretches of time that the periods from `from` up to `to` cover. */
export function openSpans(index: TimeIndex, from: number, to: number): [from: number, to: number][] {
  const spans: [number, number][] = [];
  let first = from;
  for (let position = mayClose(index) ? from : to - 1; position < to; position++) {
    if (position < to - 1 && !closesAfter(index, position)) continue;
    spans.push([index.timeAt(first), periodEnd(index, position)]);
    first = position + 1;
  }
  return spans;
}
