// Where the rows of a dated series lie in the local calendar.
import { tabulate } from '../core/numeric.js';
import { RecentCache } from '../core/recent-cache.js';
import { meanStep } from '../series/align.js';
import { DAY, dayOfMonth, monthNumber, wallTime } from '../series/civil.js';
import type { TimeIndex } from '../series/time-index.js';

export const YEAR = 365.25 * DAY;

export interface Periods {
  /** The same for all series with these times. */
  readonly key: string;
  /** The mean time between rows. */
  readonly step: number;
  /** Whether a row stands for more than one day. */
  readonly spansDays: boolean;
  /** What the clock shows as each row's period starts, and as the one after the last does. */
  readonly walls: Float64Array;
  /** For each row, the share of the year that has passed, and the day of the month. */
  readonly yearShares: Float64Array;
  readonly monthDays: Float64Array;
}

// The series of a panel mostly share their times.
const recent = new RecentCache(16);

/** Undefined for an index without dates. */
export function periodsOf(index: TimeIndex): Periods | undefined {
  const { zone, length, freq } = index;
  if (!zone) return undefined;
  // Two calendars of closed days can have one name, and then differ in where they end.
  const key = [
    freq,
    zone.name,
    index.timeAt(0),
    index.timeAt(length >> 1),
    index.timeAt(length),
    length,
  ].join();
  return recent.get(key, () => {
    const walls = tabulate(length + 1, (i) => zone.toWall(index.periodStart(i)));
    const newYear = (wall: number): number => wallTime(Math.floor(monthNumber(wall) / 12), 1, 1);
    return {
      key,
      walls,
      step: meanStep(index),
      spansDays: freq?.spansDays === true,
      yearShares: tabulate(length, (i) => Math.min((walls[i] - newYear(walls[i])) / YEAR, 0.9999)),
      monthDays: tabulate(length, (i) => dayOfMonth(walls[i])),
    };
  });
}

/** The rows in 52 weeks, which brings back the weekday too. Undefined without dates, or if a row is half a month or more. */
export function rowsInYear(index: TimeIndex): number | undefined {
  return index.zone && meanStep(index) < 15 * DAY ? Math.round((364 * DAY) / meanStep(index)) : undefined;
}
