// Times at which a series never has a value, such as a shop's Sundays. In training they are always missing lags, so the
// recursion must see them as missing too, and not as whatever it forecast for them.
import { modulo } from '../../core/numeric.js';
import { DAY, monthNumber } from '../../series/civil.js';
import type { TimeIndex } from '../../series/time-index.js';

/** The points of the week, or the months, at which nine in ten values are missing. */
export function findClosures(values: Float64Array, index: TimeIndex): number[] {
  if (!index.zone) return [];
  const tallies = new Map<number, { all: number; missing: number }>();
  values.forEach((value, position) => {
    const key = pointOfCycle(index, position);
    const { all = 0, missing = 0 } = tallies.get(key) ?? {};
    tallies.set(key, { all: all + 1, missing: missing + Number(Number.isNaN(value)) });
  });
  return [...tallies].flatMap(([key, { all, missing }]) => (all >= 3 && missing >= 0.9 * all ? [key] : []));
}

/** The steps from `end` on that fall on a closure. */
export function closedSteps(
  closures: readonly number[],
  index: TimeIndex,
  end: number,
  steps: number,
): number[] {
  const closed = new Set(closures);
  const found: number[] = [];
  for (let step = 0; step < steps && closed.size > 0; step++)
    if (closed.has(pointOfCycle(index, end + step))) found.push(step);
  return found;
}

function pointOfCycle(index: TimeIndex, position: number): number {
  const wall = index.zone?.toWall(index.timeAt(position)) ?? 0;
  return index.freq?.unit.startsWith('month') ? modulo(monthNumber(wall), 12) : modulo(wall, 7 * DAY);
}
