// Calendars whose steps are uneven. They are tried only where the commonest step does not explain the times.
import { distinct, modulo, range, sum } from '../core/numeric.js';
import {
  businessDayNumber,
  businessDayStart,
  DAY,
  dayOfMonth,
  FIRST_MONDAY,
  HOUR,
  isMonthEnd,
  MINUTE,
  monthNumber,
  timeOfDay,
  WEEK,
  weekday,
} from './civil.js';
import { Frequency } from './frequency.js';
import { commonestStep, inferFrequency } from './infer-frequency.js';
import type { Pattern } from './rulers.js';
import type { Zone } from './zone.js';

/** Proposes frequencies for ascending wall times, whose commonest step is `plain`. */
type Recogniser = (walls: Float64Array, plain: Frequency, zone: Zone) => Frequency[];

const UNEVEN_STEPS: Recogniser[] = [localSteps, businessMonths, halfMonths, fiscalPeriods];
const CLOSED_TIMES: Recogniser[] = [openWeekdays, openingHours];

/** The frequency of distinct, ascending times. With `skipClosed`, it leaves out points of the week that never have a row. */
export function inferCalendar(times: Float64Array, zone: Zone | undefined, skipClosed: boolean): Frequency {
  const plain = inferFrequency(times, zone);
  if (!zone || (!plain.isLocal && isEven(times, plain.count))) return plain;
  const toWalls = (): Float64Array => times.map((time) => zone.toWall(time));
  const base = fitOf(plain, plain.isLocal ? toWalls() : times);
  if (base.strays + base.gaps === 0) return plain;
  const walls = toWalls();
  const recognisers = [...(base.strays > 0 ? UNEVEN_STEPS : []), ...(skipClosed ? CLOSED_TIMES : [])];
  const [best] = recognisers
    .flatMap((recognise) => recognise(walls, plain, zone))
    .map((freq) => ({ freq, ...fitOf(freq, walls) }))
    .filter(
      ({ strays, gaps }) =>
        strays <= Math.min(base.strays, 0.05 * times.length) && gaps <= 0.25 * times.length,
    )
    // By chance, a few points of the week lack a row every time. Closed times account for most of the absent rows.
    .filter(({ strays, gaps }) => strays < base.strays || 2 * gaps <= base.gaps)
    .sort((a, b) => a.strays - b.strays || a.gaps - b.gaps);
  return best?.freq ?? sparseDays(walls, plain, base.strays) ?? plain;
}

/** How many of the points are off the grid that starts at the first, and how many points of that grid are absent. */
export function fitOf(freq: Frequency, points: Float64Array): { strays: number; gaps: number } {
  const [origin] = points;
  if (!freq.canStartAt(origin)) return { strays: points.length, gaps: 0 };
  let strays = 0;
  for (let i = 1; i < points.length; i++) {
    const point = points[i];
    if (point === points[i - 1] || freq.advance(origin, freq.stepsBetween(origin, point)) !== point) strays++;
  }
  return {
    strays,
    gaps: freq.stepsBetween(origin, points[points.length - 1]) + 1 - (points.length - strays),
  };
}

/** Rows at 00:00, 06:00 and so on, whatever the clocks did in between. */
function localSteps(_: Float64Array, { unit, count }: Frequency): Frequency[] {
  return unit === 'millisecond' && count > HOUR ? [new Frequency('clock', count)] : [];
}

/** The first or last weekday of a month. A few rows that are a day or two further in show holidays. */
function businessMonths(walls: Float64Array, plain: Frequency): Frequency[] {
  if (!plain.spansDays || walls.length < 3) return [];
  const months = commonestStep(walls.map(monthNumber));
  return (['monthBusinessEnd', 'monthBusinessStart'] as const).flatMap((unit) => {
    const freq = new Frequency(unit, months);
    const holidays = Array.from(walls).flatMap((wall) => {
      const [usual, found] = [freq.advance(wall, 0), wall].map(businessDayNumber);
      const between = Math.abs(usual - found) <= 3 ? range(Math.abs(usual - found)) : [];
      return between.map((k) => businessDayStart(usual + k * Math.sign(found - usual)) / DAY);
    });
    return holidays.length <= walls.length / 3 ? [freq.closedOn(holidays)] : [];
  });
}

function halfMonths(walls: Float64Array, plain: Frequency): Frequency[] {
  if (!plain.spansDays || walls.length < 4) return [];
  const days = Array.from(walls, (wall) => (isMonthEnd(wall) ? 31 : dayOfMonth(wall)));
  const countOf = (day: number): number => days.filter((own) => own === day).length;
  const [first, second] = [...new Set(days)].sort((a, b) => countOf(b) - countOf(a));
  const points = [first, second].sort((a, b) => a - b);
  return second !== undefined && points[0] < 28 ? [patterned('halfMonth', { points })] : [];
}

/** Quarters of 13 weeks. Only a 53rd week in the data shows where the year ends, and so when the next one is due. */
function fiscalPeriods(walls: Float64Array, plain: Frequency): Frequency[] {
  if (plain.unit !== 'day' || (plain.count !== 28 && plain.count !== 35) || walls.length < 5) return [];
  const quarters = [
    [4, 4, 5],
    [4, 5, 4],
    [5, 4, 4],
  ];
  // The same cycle has three names. The one that starts at the first row comes first.
  const even = quarters.map((points) => patterned('fiscalPeriod', { points }).anchoredAt(walls[0]));
  const leaping = [...quarters, [4]].flatMap((points) => {
    const periods = (52 / sum(points)) * points.length;
    const longLast = ((points.at(-1) as number) + 1) * WEEK;
    const starts = Array.from(walls).filter(
      (wall, i) =>
        wall - walls[i - 1] === longLast && (i < periods || wall - walls[i - periods] === 53 * WEEK),
    );
    return starts.slice(0, 8).flatMap((start) =>
      // A year that follows a long one starts on the last or the last but one of its seven possible days.
      [6, 5].map((back) => {
        const earliest = start - back * DAY;
        const yearStart = {
          month: (monthNumber(earliest) % 12) + 1,
          day: dayOfMonth(earliest),
          weekday: weekday(start),
        };
        return patterned('fiscalPeriod', { points, yearStart });
      }),
    );
  });
  return [...even, ...leaping];
}

function openWeekdays(walls: Float64Array, plain: Frequency): Frequency[] {
  const points = distinct(walls.map((wall) => weekday(wall) * DAY));
  const repeats = walls[walls.length - 1] - walls[0] >= 2 * WEEK;
  return plain.isCalendar && repeats && points.length > 1 && points.length < 7
    ? [patterned('businessDay', { points })]
    : [];
}

/** The same hours on every open day, or else each weekday's own. Each open time has to be seen about twice. */
function openingHours(all: Float64Array, plain: Frequency, zone: Zone): Frequency[] {
  if (plain.unit !== 'millisecond' || all.some((wall) => wall % MINUTE !== 0)) return [];
  const tally = new Map<number, number>();
  for (const wall of all) tally.set(timeOfDay(wall), (tally.get(timeOfDay(wall)) ?? 0) + 1);
  // An odd time of day that occurs once is a stray, and must not become part of the hours.
  const walls = all.filter((wall) => tally.get(timeOfDay(wall)) !== 1 || (wall - all[0]) % plain.count === 0);
  const count = walls.reduce((least, wall, i) => Math.min(least, wall - walls[i - 1] || least), plain.count);
  const [first, last] = [walls[0], walls[walls.length - 1]];
  const clocks = distinct(walls.map(timeOfDay));
  const own = distinct(walls.map((wall) => modulo(wall - FIRST_MONDAY, WEEK)));
  const seen = new Set(own.map((point) => Math.floor(point / DAY)));
  // A weekday that the data has not come to yet is taken to be open.
  const days = range(7).filter(
    (day) => seen.has(day) || modulo(day - weekday(first), 7) * DAY > last - first,
  );
  const shared = days.flatMap((day) => clocks.map((clock) => day * DAY + clock));
  const hasEvidence =
    clocks.length < DAY / count ? walls.length >= 3 * clocks.length : walls.length >= 2 * shared.length;
  return [...(hasEvidence ? [shared] : []), ...(walls.length >= 2 * own.length ? [own] : [])]
    .map((points) => new Frequency('clock', count, undefined, [], { points }))
    .filter((freq) => count > HOUR || !meetsClockChange(freq, last, zone));
}

/** Whether, within a year, a point falls in the hour that the clocks skip. It would then be one time with the next. */
function meetsClockChange(freq: Frequency, from: number, zone: Zone): boolean {
  return range(366).some((days) => {
    const day = from + days * DAY;
    if (zone.offsetAt(day - DAY) >= zone.offsetAt(day + DAY)) return false;
    const walls = range(freq.stepsBetween(day, day + DAY) + 1).map((step) => freq.advance(day, step));
    return walls.some((wall) => zone.toWall(zone.toInstant(wall)) !== wall);
  });
}

/** Rows only on days with a sale, whose commonest step is chance. The step that divides all the others is the true one. */
function sparseDays(walls: Float64Array, plain: Frequency, strays: number): Frequency | undefined {
  const isSparse =
    strays > 0.2 * walls.length && walls.every((wall) => timeOfDay(wall) === timeOfDay(walls[0]));
  if (!plain.isCalendar || !isSparse) return undefined;
  const usual = commonestStep(walls);
  const odd = walls.filter((wall, i) => i > 0 && (wall - walls[i - 1]) % usual !== 0).length;
  // One shift, as from Mondays to Tuesdays, also leaves many strays, but nearly all steps alike.
  if (plain.unit === 'day' && odd <= Math.max(2, 0.2 * walls.length)) return undefined;
  // Steps that are all of about one length, such as a reading each month or so, are not days with gaps.
  const isDaily =
    plain.unit === 'day' && walls.some((wall, i) => wall - walls[i - 1] <= Math.max(2 * DAY, usual / 3));
  const spellings = walls.every(isMonthEnd) ? ['ME'] : ['MS', 'W', ...(isDaily ? ['D'] : [])];
  return spellings.map(Frequency.from).find((freq) => fitOf(freq, walls).strays === 0);
}

function isEven(times: Float64Array, step: number): boolean {
  for (let i = 1; i < times.length; i++) if (times[i] - times[i - 1] !== step) return false;
  return true;
}

function patterned(unit: Frequency['unit'], pattern: Pattern): Frequency {
  return new Frequency(unit, 1, undefined, [], pattern);
}
