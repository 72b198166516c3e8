// Occasions that a series may answer to: windows of days about a feast, a holiday, a date or a day of the month.
import { gather, groupBy, lowerBound, mean, range } from '../../core/numeric.js';
import { RecentCache } from '../../core/recent-cache.js';
import type { HolidayCalendar } from '../../features/holiday-calendar.js';
import { MOVING_FEASTS } from '../../features/moving-feasts.js';
import type { Periods } from '../../inputs/periods.js';
import { DAY, dayOfMonth, isMonthEnd, monthNumber, weekday } from '../../series/civil.js';

export interface Occasion {
  readonly kind: 'feast' | 'holiday' | 'date' | 'monthDay' | 'count';
  readonly anchor: string;
  /** Days after the anchor, both included. */
  readonly from: number;
  readonly to: number;
}

/** The rows that an occasion falls in, and how much of it each has. `visits` numbers its returns. */
export interface Placed {
  readonly occasion: Occasion;
  readonly rows: readonly number[];
  readonly values: readonly number[];
  readonly visits: readonly number[];
  /** For months and quarters: at every row, how much more of it there is than usually at that time of year. */
  readonly contrast?: Float64Array;
}

const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
/** A run-up or a week off is one window. Ramadan is the 30 days before Eid al-Fitr. */
const BLOCKS = [
  [-30, -1],
  [-14, -1],
  [-14, -8],
  [-7, -1],
  [-3, -1],
  [0, 3],
  [0, 6],
  [1, 7],
];
/** Anchors are listed so many days beyond the rows, as far as a window reaches. */
const MARGIN = 31;

const recent = new WeakMap<object, RecentCache>();

export function nameOf({ anchor, from, to }: Occasion): string {
  return from === 0 && to === 0 ? anchor : `${anchor} ${from}..${to}`;
}

/** What an explanation calls it. */
export function labelOf({ anchor, from, to }: Occasion): string {
  if (anchor === 'Eid al-Fitr' && from === -30) return 'Ramadan';
  return to < 0 ? `before ${anchor}` : from > 0 ? `after ${anchor}` : anchor;
}

/** Every occasion that rows of this length can show, by name. */
export function occasionsIn(
  periods: Periods,
  holidays: HolidayCalendar | undefined,
): ReadonlyMap<string, Placed> {
  const cache = recent.get(holidays ?? MONTHS) ?? new RecentCache(8);
  recent.set(holidays ?? MONTHS, cache);
  return cache.get(periods.key, () => {
    if (periods.step > 100 * DAY) return new Map();
    const all = Array.from(anchorsIn(periods, holidays)).flatMap(([kind, anchor, days]) =>
      windowsOf(kind, periods).map(([from, to]) => place({ kind, anchor, from, to }, days, periods)),
    );
    return new Map(all.filter(({ rows }) => rows.length > 0).map((one) => [nameOf(one.occasion), one]));
  });
}

function windowsOf(kind: Occasion['kind'], { spansDays }: Periods): number[][] {
  if (kind !== 'feast' && kind !== 'holiday') return [[0, 0]];
  return [...(spansDays ? [[0, 0]] : range(15).map((k) => [k - 7, k - 7])), ...BLOCKS];
}

function* anchorsIn(
  { walls, step }: Periods,
  holidays: HolidayCalendar | undefined,
): Generator<[Occasion['kind'], string, number[]]> {
  const [first, last] = [
    Math.floor(walls[0] / DAY) - MARGIN,
    Math.floor(walls[walls.length - 1] / DAY) + MARGIN,
  ];
  const days = range(last - first).map((k) => first + k);
  const yearOf = (day: number): number => Math.floor(monthNumber(day * DAY) / 12);
  const years = range(yearOf(last) - yearOf(first) + 1).map((k) => yearOf(first) + k);
  const dateOf = (day: number): string => `${dayOfMonth(day * DAY)} ${MONTHS[monthNumber(day * DAY) % 12]}`;
  const isWorking = (day: number): boolean => weekday(day * DAY) < 5;
  for (const [name, daysIn] of Object.entries(MOVING_FEASTS)) yield ['feast', name, years.flatMap(daysIn)];
  if (step > 15 * DAY) {
    yield ['count', 'working days', days.filter((day) => isWorking(day) && !holidays?.has(day))];
    yield ['count', 'Saturdays', days.filter((day) => weekday(day * DAY) === 5)];
    yield ['count', 'leap day', days.filter((day) => dateOf(day) === '29 February')];
    return;
  }
  // A holiday of several days is anchored at its first.
  const isFirst = (day: number): boolean =>
    holidays?.has(day) === true &&
    !holidays.isSubstitute(day) &&
    holidays.nameOn(day) !== holidays.nameOn(day - 1);
  for (const [name, own] of groupBy(days.filter(isFirst), (day) => holidays?.nameOn(day) as string))
    if (!Object.hasOwn(MOVING_FEASTS, name)) yield ['holiday', name, own];
  for (const [name, own] of groupBy(days, dateOf)) yield ['date', name, own];
  for (const [day, own] of groupBy(days, (day) => dayOfMonth(day * DAY)))
    if (day < 31) yield ['monthDay', `day_${day}_of_month`, own];
  const months = [...groupBy(days.filter(isWorking), (day) => monthNumber(day * DAY)).values()].slice(1, -1);
  yield ['monthDay', 'month_end', days.filter((day) => isMonthEnd(day * DAY))];
  yield ['monthDay', 'first_weekday_of_month', months.map(([day]) => day)];
  yield ['monthDay', 'last_weekday_of_month', months.map((own) => own[own.length - 1])];
}

function place(occasion: Occasion, anchors: readonly number[], { walls, spansDays, step }: Periods): Placed {
  const { from, to, kind } = occasion;
  const [rows, values, visits]: number[][] = [[], [], []];
  const count = walls.length - 1;
  // A window's days add up to 1 in long rows, and a counted day is about its share of a row.
  const value = !spansDays ? 1 : kind === 'count' ? DAY / step : 1 / Math.min(to - from + 1, step / DAY);
  for (const [visit, anchor] of anchors.entries()) {
    for (let day = anchor + from; day <= anchor + to; day++) {
      const next = lowerBound(walls, (day + 1) * DAY);
      for (
        let row = spansDays ? next - 1 : lowerBound(walls, day * DAY);
        row < Math.min(next, count);
        row++
      ) {
        if (row < 0) continue;
        if (row === rows[rows.length - 1]) values[values.length - 1] += spansDays ? value : 0;
        else if (!(row < rows[rows.length - 1])) {
          rows.push(row);
          values.push(value);
          visits.push(visit);
        }
      }
    }
  }
  if (step <= 15 * DAY) return { occasion, rows, values, visits };
  const contrast = new Float64Array(count);
  for (const [k, row] of rows.entries()) contrast[row] = values[k];
  for (const same of groupBy(range(count), (row) => monthNumber(walls[row]) % 12).values()) {
    const usual = mean(gather(contrast, same));
    for (const row of same) contrast[row] -= usual;
  }
  return { occasion, rows, values, visits, contrast };
}
