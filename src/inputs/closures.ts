// A closure is a time at which a series never has a value, such as a shop's Sundays. In training these are always missing
// lags, so the recursion must see them as missing too, and not as whatever it forecast for them.
import { modulo, range } from '../core/numeric.js';
import { firstKnown, lastKnown, type Track } from '../evaluation/track.js';
import { DAY, monthNumber } from '../series/civil.js';
import type { TimeIndex } from '../series/time-index.js';

/**
 * A difference that reaches into a closure is missing, so the time after it could never be learnt. A bridge gives each
 * closed time the value `period` steps before it, and differences are then taken from one open time to the next.
 */
export interface Bridge {
  readonly closures: readonly number[];
  /** On an integer index, the steps after which the closures repeat. */
  readonly cycle: number | undefined;
  readonly period: number;
}

const LONGEST_CYCLE = 168;

/** The points of the week, the months, or the points of `cycle` at which nine in ten values are missing. */
export function findClosures(values: Float64Array, index: TimeIndex, cycle?: number): number[] {
  if (!index.zone && !cycle) return [];
  const tallies = new Map<number, { all: number; missing: number }>();
  values.forEach((value, position) => {
    const key = pointOfCycle(index, position, cycle);
    const { all = 0, missing = 0 } = tallies.get(key) ?? {};
    tallies.set(key, { all: all + 1, missing: missing + Number(Number.isNaN(value)) });
  });
  return [...tallies].flatMap(([key, { all, missing }]) => (all >= 3 && missing >= 0.9 * all ? [key] : []));
}

/** Whether each position falls on one of the closures. */
export function closedAt(
  closures: readonly number[],
  index: TimeIndex,
  cycle?: number,
): (position: number) => boolean {
  const closed = new Set(closures);
  return (position) => closed.size > 0 && closed.has(pointOfCycle(index, position, cycle));
}

/** Undefined if no difference over `periods` reaches from an open time into a closure. */
export function findBridge(
  values: Float64Array,
  index: TimeIndex,
  periods: readonly number[],
): Bridge | undefined {
  if (periods.length === 0 || !values.includes(NaN)) return undefined;
  const cycle = index.zone ? undefined : cycleOfGaps(values);
  const closures = findClosures(values, index, cycle);
  const isClosed = closedAt(closures, index, cycle);
  const closed = range(values.length).filter(isClosed);
  const cycles = closed.length / closures.length;
  // A clock change makes a few differences miss, but a closure that they do not fit does so in every cycle.
  const misses = (period: number): boolean =>
    closed.filter((at) => !isClosed(at + period)).length > cycles / 2;
  return periods.some(misses) ? { closures, cycle, period: Math.min(...periods) } : undefined;
}

/** `values`, which lie on `index`, with each closed time filled in. */
export function bridged(values: Float64Array, index: TimeIndex, bridge: Bridge | undefined): Float64Array {
  if (!bridge) return values;
  const isClosed = closedAt(bridge.closures, index, bridge.cycle);
  const filled = values.slice();
  for (let i = 1; i < filled.length; i++)
    if (Number.isNaN(filled[i]) && isClosed(i)) filled[i] = bridgeValue(filled, i, bridge);
  return filled;
}

export function bridgeValue(values: Float64Array, position: number, { period }: Bridge): number {
  const earlier = values[position - period] ?? NaN;
  return Number.isNaN(earlier) ? values[position - 1] : earlier;
}

/** The shortest cycle in which the gaps recur. */
function cycleOfGaps(values: Float64Array): number | undefined {
  const gaps = range(values.length).filter((i) => Number.isNaN(values[i]));
  return range(Math.min(LONGEST_CYCLE, Math.floor(values.length / 3)) + 1).find((cycle) => {
    const lacks = (i: number): boolean => Number.isNaN(values[i] ?? NaN);
    const recurring = gaps.filter((i) => lacks(i + cycle) && lacks(i - cycle));
    return cycle > 1 && recurring.length >= 0.8 * gaps.length;
  });
}

function pointOfCycle(index: TimeIndex, position: number, cycle: number | undefined): number {
  const time = index.timeAt(position);
  if (cycle) return modulo(time, cycle * (index.freq?.count ?? 1));
  const wall = index.zone?.toWall(time) ?? 0;
  return index.freq?.unit.startsWith('month') ? modulo(monthNumber(wall), 12) : modulo(wall, 7 * DAY);
}

/** Whether each position of a track falls on a closure, as its values before `end` show them. */
export function closedBy(track: Track, end = track.series.length): (position: number) => boolean {
  const { values, index } = track.series.slice(firstKnown(track), lastKnown(track, end) + 1);
  return closedAt(values.includes(NaN) ? findClosures(values, index) : [], track.series.index);
}
