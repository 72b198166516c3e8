import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { either, listOf, type Rule, text } from '../../core/options.js';
import { DAY } from '../../series/civil.js';
import type { TimeIndex } from '../../series/time-index.js';
import { WeekHours } from '../week-hours.js';

/** Such as `MON-FRI`, `SAT,SUN` or `['MON', 'THU']`. */
export type Weekdays = string | readonly string[];

export const weekdaysRule: Rule = {
  ...either(text, listOf(text, 1)),
  expected: 'weekdays such as "MON-FRI" or "MON,THU"',
};

/** For each period, whether it starts on one of the weekdays, by the local clock. Without any, all do. */
export function onWeekdays(index: TimeIndex, days: Weekdays | undefined): boolean[] {
  if (days === undefined) return range(index.length).map(() => true);
  const { zone } = index;
  if (!zone || index.freq?.spansDays)
    throw new LagcastError(
      'INVALID_OPTION',
      'Weekdays need demand with dates, in periods of a day or less. Leave them out.',
    );
  const week = new WeekHours(String(days));
  return range(index.length).map((t) => {
    const midnight = Math.floor(zone.toWall(index.timeAt(t)) / DAY) * DAY;
    return week.covers(midnight, midnight + DAY);
  });
}
