// Steps counted as a clock on the wall counts them, where a day has 24 hours whatever the clocks do.
import type { TimeIndex } from './time-index.js';

/** The length of a step, if steps are elapsed time in a zone, and so can slip against its clock. */
export function elapsedStep({ freq, zone }: TimeIndex): number | undefined {
  return zone && freq?.unit === 'millisecond' ? freq.count : undefined;
}

/** The steps from a position until the local clock has moved on by `steps` of them. */
export function stepsOnClock(index: TimeIndex, position: number, steps: number): number {
  const { zone } = index;
  const step = elapsedStep(index);
  if (!zone || !step || steps === 0) return steps;
  return index.floorPosition(zone.toInstant(zone.toWall(index.timeAt(position)) + steps * step)) - position;
}

/** By how many steps the local clock moves on in `steps` from a position. */
export function clockSteps(index: TimeIndex, position: number, steps: number): number {
  const { zone } = index;
  const step = elapsedStep(index);
  if (!zone || !step) return steps;
  return (zone.toWall(index.timeAt(position + steps)) - zone.toWall(index.timeAt(position))) / step;
}
