// Each kind of calendar numbers its points. A frequency then only adds and subtracts those numbers.
import { lowerBound, modulo, range, sum } from '../core/numeric.js';
import {
  businessDayNumber,
  businessDayStart,
  DAY,
  dayOfMonth,
  FIRST_MONDAY,
  monthNumber,
  timeOfDay,
  WEEK,
  wallTime,
  weekday,
} from './civil.js';

/** What a frequency counts. `millisecond` is elapsed time, and `clock` is milliseconds on the local clock. */
export type FrequencyUnit =
  | 'integer'
  | 'millisecond'
  | 'clock'
  | 'day'
  | 'businessDay'
  | 'halfMonth'
  | 'fiscalPeriod'
  | 'monthStart'
  | 'monthEnd'
  | 'monthBusinessStart'
  | 'monthBusinessEnd';

/** The shape of a calendar whose steps are uneven. */
export interface Pattern {
  /**
   * For `businessDay` and `clock`, the open points of the week, in milliseconds since Monday. For `halfMonth`, the two
   * days of the month, where 31 is the last. For `fiscalPeriod`, the weeks of each period in turn.
   */
  readonly points: readonly number[];
  /** For fiscal years of 52 weeks: a midnight at which the first of those periods starts. */
  readonly epoch?: number;
  /** For fiscal years of 52 or 53 weeks: each starts on the first such weekday from this day of the year on. */
  readonly yearStart?: { readonly month: number; readonly day: number; readonly weekday: number };
}

export interface Ruler {
  /** The number of the last point at or before `point`. A ruler of months may give that of its month. */
  ordinal(point: number): number;
  /** The point with a number. It takes from `like` what the calendar leaves open, such as the time of day. */
  pointAt(ordinal: number, like: number): number;
}

export const WORKING_WEEK: Pattern = { points: range(5).map((day) => day * DAY) };

const EVEN: Ruler = { ordinal: (point) => point, pointAt: (ordinal) => ordinal };

/** `closed` holds numbers that `weekRuler` gives, ascending. For business months they are those of the working week. */
export function rulerOf(unit: FrequencyUnit, closed: readonly number[], pattern = WORKING_WEEK): Ruler {
  return RULERS[unit](pattern, closed);
}

const RULERS: Record<FrequencyUnit, (pattern: Pattern, closed: readonly number[]) => Ruler> = {
  integer: () => EVEN,
  millisecond: () => EVEN,
  clock: (pattern, closed) => (pattern === WORKING_WEEK ? EVEN : skipping(weekRuler(pattern), closed)),
  day: () => ofDates({ ordinal: (point) => Math.floor(point / DAY), pointAt: (day) => day * DAY }),
  businessDay: (pattern, closed) => ofDates(skipping(weekRuler(pattern), closed)),
  halfMonth: ({ points }) => ofDates(halfMonths(points)),
  fiscalPeriod: ({ points, epoch = 0, yearStart }) =>
    ofDates(yearStart ? fiscalYears(points, yearStart) : cycle(startsOf(points), sum(points) * WEEK, epoch)),
  monthStart: () => months((month, like) => wallTime(0, month + 1, dayOfMonth(like))),
  monthEnd: () => months((month) => wallTime(0, month + 2, 0)),
  monthBusinessStart: (_, closed) =>
    months((month) => nearestOpen(businessDayNumber(wallTime(0, month + 1, 0)) + 1, 1, closed)),
  monthBusinessEnd: (_, closed) =>
    months((month) => nearestOpen(businessDayNumber(wallTime(0, month + 2, 0)), -1, closed)),
};

/** For the working week, its numbers are those of `businessDayNumber`. */
export function weekRuler({ points }: Pattern): Ruler {
  return cycle(points, WEEK, FIRST_MONDAY);
}

function cycle(points: readonly number[], length: number, epoch: number): Ruler {
  return {
    ordinal: (point) =>
      Math.floor((point - epoch) / length) * points.length +
      lowerBound(points, modulo(point - epoch, length) + 1) -
      1,
    pointAt: (ordinal) =>
      epoch + Math.floor(ordinal / points.length) * length + points[modulo(ordinal, points.length)],
  };
}

function skipping(ruler: Ruler, closed: readonly number[]): Ruler {
  if (closed.length === 0) return ruler;
  // The number that the open point after each closed one has, once the closed ones are gone.
  const reopenings = closed.map((ordinal, passed) => ordinal - passed);
  return {
    ordinal(point) {
      const ordinal = ruler.ordinal(point);
      return ordinal - lowerBound(closed, ordinal + 1);
    },
    pointAt: (ordinal, like) => ruler.pointAt(ordinal + lowerBound(reopenings, ordinal + 1), like),
  };
}

/** A ruler of midnights as one that keeps the time of day. */
function ofDates({ ordinal, pointAt }: Ruler): Ruler {
  return { ordinal, pointAt: (number, like) => pointAt(number, like) + timeOfDay(like) };
}

function months(pointAt: Ruler['pointAt']): Ruler {
  return ofDates({ ordinal: monthNumber, pointAt });
}

function nearestOpen(businessDay: number, direction: number, closed: readonly number[]): number {
  let day = businessDay;
  while (closed[lowerBound(closed, day)] === day) day += direction;
  return businessDayStart(day);
}

function halfMonths(days: readonly number[]): Ruler {
  const pointAt = (ordinal: number): number => {
    const month = Math.floor(ordinal / 2);
    return Math.min(wallTime(0, month + 1, days[modulo(ordinal, 2)]), wallTime(0, month + 2, 0));
  };
  return {
    pointAt,
    ordinal(point) {
      const first = 2 * monthNumber(point);
      return first + 1 - Number(point < pointAt(first + 1)) - Number(point < pointAt(first));
    },
  };
}

/** A 53rd week falls to the last period of its year. */
function fiscalYears(weeks: readonly number[], rule: NonNullable<Pattern['yearStart']>): Ruler {
  const starts = startsOf(range(52 / sum(weeks)).flatMap(() => weeks));
  const startOf = (year: number): number => {
    const earliest = wallTime(year, rule.month, rule.day);
    return earliest + modulo(rule.weekday - weekday(earliest), 7) * DAY;
  };
  return {
    ordinal(point) {
      let year = Math.floor(monthNumber(point) / 12) + 1;
      while (startOf(year) > point) year--;
      return year * starts.length + lowerBound(starts, point - startOf(year) + 1) - 1;
    },
    pointAt: (ordinal) =>
      startOf(Math.floor(ordinal / starts.length)) + starts[modulo(ordinal, starts.length)],
  };
}

function startsOf(weeks: readonly number[]): number[] {
  return weeks.map((_, period) => sum(weeks.slice(0, period)) * WEEK);
}
