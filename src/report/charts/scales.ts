// The extent of an axis, and where its ticks fall.
import type { Axis, Clock, Plot } from './blocks.js';
import { formatValue, offsetAt, partsOf, shorten } from './format.js';

export type Extent = [min: number, max: number];
export type Tick = readonly [value: number, label: string];

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const MONTH = 30.44 * DAY;
const TIME_STEPS = [
  ...[1, 10, 100, 1000, 5000, 15_000],
  ...[1, 5, 15, 30].map((n) => n * MINUTE),
  ...[1, 3, 6, 12].map((n) => n * HOUR),
  ...[1, 2, 7, 14].map((n) => n * DAY),
];
/** 1970 began on a Thursday. */
const FIRST_MONDAY = 4 * DAY;

/** From `min` to `max`, with a margin, except at a value that the axis is anchored to. */
export function padded({ includes, names, unit }: Axis, min: number, max: number): Extent {
  if (names) return [-0.5, names.length - 0.5];
  if (!(min <= max)) return [0, 1];
  const [low, high] = [Math.min(min, includes ?? min), Math.max(max, includes ?? max)];
  const margin = 0.06 * (high - low || Math.abs(high) || 1);
  return [low === includes ? low : low - margin, unit === 'percent' && high === 1 ? 1 : high + margin];
}

/** All of a plot's x, with room for the marks that have a width. */
export function xExtent({ x, marks, tags }: Plot): Extent {
  const [first, last] = [x[0], x[x.length - 1]];
  if (first === last) return [first - 1, last + 1];
  const isWide = marks.some(({ type }) => type === 'columns');
  const margin = (last - first) * (isWide ? 0.6 / (x.length - 1) : tags ? 0.03 : 0);
  return [first - margin, last + margin];
}

/** At most about `count` round values. */
export function ticksOf(axis: Axis, [min, max]: Extent, count: number): Tick[] {
  if (axis.names) return axis.names.map((name, i) => [i, shorten(name, 14)]);
  const least = (max - min) / Math.max(count, 2);
  if (axis.clock) return timeTicks(axis.clock, [min, max], least);
  const step = roundUp(axis.unit === 'whole' ? Math.max(least, 1) : least);
  return multiples(step, min, max).map((value) => [value, formatValue(axis, value, 12)]);
}

export function logTicks(axis: Axis, [min, max]: Extent, count: number): Tick[] {
  const decades = Math.log10(max / min);
  if (decades < 1) return ticksOf(axis, [min, max], count);
  return multiples(Math.ceil(decades / count), Math.log10(min) - 1, Math.log10(max))
    .flatMap((power) => (3 * decades <= count ? [1, 2, 5] : [1]).map((factor) => factor * 10 ** power))
    .filter((value) => value >= min && value <= max)
    .map((value) => [value, formatValue(axis, value)]);
}

function timeTicks(clock: Clock, extent: Extent, least: number): Tick[] {
  const [from, to] = extent.map((instant) => instant + offsetAt(clock, instant));
  const step = TIME_STEPS.find((size) => size >= least && (size >= DAY || !clock.dateOnly));
  const months =
    [1, 2, 3, 6].find((n) => n * MONTH >= least) ?? 12 * roundUp(Math.max(least / MONTH / 12, 1));
  const walls = step
    ? multiples(step, from - FIRST_MONDAY, to - FIRST_MONDAY).map((wall) => wall + FIRST_MONDAY)
    : multiples(months, from / MONTH + 1970 * 12 - 12, to / MONTH + 1970 * 12 + 12)
        .map((month) => new Date(0).setUTCFullYear(0, month))
        .filter((wall) => wall >= from && wall <= to);
  return walls.map((wall, i) => {
    const { year, month, day, time } = partsOf(wall);
    const newYear = i === 0 || partsOf(walls[i - 1]).year !== year ? ` ${year}` : '';
    const date = step ? `${day} ${month}${step >= DAY ? newYear : ''}` : `${month}${newYear}`;
    const label = wall % DAY !== 0 ? time : !step && months >= 12 ? year : date;
    return [wall - offsetAt(clock, wall - offsetAt(clock, wall)), label];
  });
}

/** To 1, 2 or 5 times a power of ten. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((factor) => factor * power >= value) ?? 10);
}

function multiples(step: number, min: number, max: number): number[] {
  const first = Math.ceil(min / step);
  return Array.from({ length: Math.floor(max / step) - first + 1 }, (_, i) => (first + i) * step);
}
