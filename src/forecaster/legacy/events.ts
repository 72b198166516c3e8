// Only here to open models that release 7572133 stored: the holidays and days of the month that its default found.
import { Configured } from '../../core/configured.js';
import { range } from '../../core/numeric.js';
import { register } from '../../core/state.js';
import { type Covariate, wallTimes } from '../../features/covariate.js';
import { HolidayCalendar, type HolidaySource } from '../../features/holiday-calendar.js';
import { DAY, dayOfMonth, monthNumber, weekday } from '../../series/civil.js';
import { type Column, toColumn } from '../../series/column.js';
import { Frame } from '../../series/frame.js';
import type { TimeIndex } from '../../series/time-index.js';

interface EventOptions {
  readonly holidays?: HolidaySource | undefined;
  /** Names from MONTH_DAYS. */
  readonly days: readonly string[];
}

const isWorkday = (wall: number): boolean => weekday(wall) < 5;
const sameMonth = (a: number, b: number): boolean => monthNumber(a) === monthNumber(b);
/** Whether no other weekday of the month lies on that side. */
const isOutermostWorkday = (wall: number, side: number): boolean =>
  isWorkday(wall) &&
  [1, 2, 3].every(
    (days) => !isWorkday(wall + side * days * DAY) || !sameMonth(wall, wall + side * days * DAY),
  );

const MONTH_DAYS: Readonly<Record<string, (wall: number) => boolean>> = {
  month_end: (wall) => !sameMonth(wall, wall + DAY),
  last_weekday_of_month: (wall) => isOutermostWorkday(wall, 1),
  first_weekday_of_month: (wall) => isOutermostWorkday(wall, -1),
  ...Object.fromEntries(
    range(30).map((k) => [`day_${k + 1}_of_month`, (wall: number) => dayOfMonth(wall) === k + 1]),
  ),
};

class Events extends Configured<EventOptions> implements Covariate {
  readonly #holidays = this.options.holidays && new HolidayCalendar(this.options.holidays);

  compute(index: TimeIndex): Frame {
    const walls = wallTimes('The default model', index.span(0, index.length + 1));
    const columns = this.options.days.map((name): [string, Column] => [
      name,
      { values: walls.subarray(0, -1).map((wall) => Number(MONTH_DAYS[name](wall))) },
    ]);
    const holidays = this.#holidays;
    if (!holidays) return new Frame(index, columns);
    const names = range(index.length).map((i) => {
      const [first, next] = [walls[i], walls[i + 1]].map((wall) => Math.floor(wall / DAY));
      const days = range(next - first >= 7 ? next - first : 1).map((k) => first + k);
      // A week is named by the holiday itself, which a day given in its place may precede.
      const named = days.filter((day) => days.length === 1 || !holidays.isSubstitute(day));
      return named.map((day) => holidays.nameOn(day)).find(Boolean) ?? 'none';
    });
    return new Frame(index, [...columns, ['holiday_name', toColumn('holiday_name', names)]]);
  }
}

register('Events', Events);
