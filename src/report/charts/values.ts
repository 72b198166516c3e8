// From the library's arrays to those of a chart.
import type { TimeIndex } from '../../series/time-index.js';
import type { Axis, Values } from './blocks.js';

/** Rounded to what a chart can show, which is most of what keeps a page small. Whole numbers stay exact. */
export function toValues(values: ArrayLike<number>): Values {
  const all = Array.from(values);
  const known = all.filter(Number.isFinite);
  const [min, max] = [Math.min, Math.max].map((pick) => known.reduce((a, b) => pick(a, b), known[0]));
  // A series that varies little about a large level needs more digits.
  const extra = max > min ? Math.floor(Math.log10(Math.max(-min, max) / (max - min))) : 0;
  const digits = Math.min(5 + Math.max(extra, 0), 17);
  return all.map((value) =>
    Number.isInteger(value) ? value : Number.isFinite(value) ? Number(value.toPrecision(digits)) : null,
  );
}

/** The x of a plot over time: all the times of an index, or some of them. */
export function overTime(index: TimeIndex, x = [...index.toArray()]): { x: number[]; xAxis: Axis } {
  const { zone, freq } = index;
  if (!zone) return { x, xAxis: { unit: 'whole' } };
  const offsets: [number, number][] = [];
  for (const time of x) {
    const offset = zone.toWall(time) - time;
    if (offset !== offsets.at(-1)?.[1]) offsets.push([time, offset]);
  }
  return { x, xAxis: { clock: { offsets, dateOnly: freq?.isCalendar ?? false } } };
}
