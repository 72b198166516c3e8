import { businessDayNumber, DAY, dayOfMonth, isMonthEnd, monthNumber, timeOfDay, weekday } from './civil.js';
import { Frequency } from './frequency.js';
import type { Zone } from './zone.js';

/**
 * The frequency that explains most steps between two or more ascending times. It tolerates gaps and strays, so
 * that the caller can point at them.
 */
export function inferFrequency(times: Float64Array, zone: Zone | undefined): Frequency {
  const elapsed = commonestStep(times);
  if (!zone) return new Frequency('integer', elapsed);
  // A calendar day can be 23 hours long.
  if (elapsed < 0.9 * DAY) return new Frequency('millisecond', elapsed);

  const walls = times.map((time) => zone.toWall(time));
  const mostly = (test: (wall: number, i: number) => boolean): boolean =>
    walls.filter(test).length > 0.75 * walls.length;
  const previous = (i: number): number => walls[Math.max(i - 1, 0)];
  if (!mostly((wall, i) => timeOfDay(wall) === timeOfDay(previous(i))))
    return new Frequency('millisecond', elapsed);

  const days = commonestStep(walls.map((wall) => Math.floor(wall / DAY)));
  const months = days >= 28 ? commonestStep(walls.map(monthNumber)) : 0;
  // Every 13 months is what fiscal years such as 2002/03 look like when read as months.
  if (months > 0 && (months < 12 || months % 12 === 0)) {
    if (mostly(isMonthEnd)) return new Frequency('monthEnd', months);
    if (mostly((wall, i) => dayOfMonth(wall) <= 28 && dayOfMonth(wall) === dayOfMonth(previous(i)))) {
      return new Frequency('monthStart', months);
    }
  }
  const skipsWeekends =
    walls.every((wall) => weekday(wall) < 5) && walls.some((wall, i) => weekday(wall) < weekday(previous(i)));
  if (skipsWeekends && commonestStep(walls.map(businessDayNumber)) === 1)
    return new Frequency('businessDay', 1);
  return new Frequency('day', days);
}

/** The most frequent difference between neighbours, and of equally frequent ones the smallest. */
export function commonestStep(values: Float64Array): number {
  const counts = new Map<number, number>();
  // Equal steps come in long runs, and each run is counted at once.
  for (let from = 1, to = 1; from < values.length; from = to) {
    const step = values[from] - values[from - 1];
    do to++;
    while (to < values.length && values[to] - values[to - 1] === step);
    if (step > 0) counts.set(step, (counts.get(step) ?? 0) + to - from);
  }
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0])[0]?.[0] ?? 1;
}
