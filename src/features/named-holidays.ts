// Holidays as the default model reads them: the usual columns, and each holiday by its name.
import { range } from '../core/numeric.js';
import { RecentCache } from '../core/recent-cache.js';
import { meanStep } from '../series/align.js';
import { DAY } from '../series/civil.js';
import { toColumn } from '../series/column.js';
import { Frame } from '../series/frame.js';
import type { TimeIndex } from '../series/time-index.js';
import { type Covariate, zoneOf } from './covariate.js';
import { HolidayCalendar } from './holiday-calendar.js';
import { HolidayCovariate } from './holidays.js';

/** `covariates`, of which the first that is `holidays()` also gives the column `holiday_name`. */
export function withHolidayNames(covariates: readonly Covariate[]): Covariate[] {
  const first = covariates.find((covariate) => covariate instanceof HolidayCovariate);
  if (!first) return [...covariates];
  const { features: _, ...source } = first.options;
  const calendar = new HolidayCalendar(source);
  // The series of a panel mostly share their times.
  const recent = new RecentCache(8);
  const compute = (index: TimeIndex): Frame =>
    recent.get(`${index} ${index.timeZone} ${index.timeAt(index.length >> 1)}`, () => {
      const usual = first.compute(index);
      if (meanStep(index) > 15 * DAY) return usual;
      const columns = usual.columns.map((name) => [name, usual.series(name)] as const);
      return new Frame(index, [
        ...columns,
        ['holiday_name', toColumn('holiday_name', namesOf(index, calendar))],
      ]);
    });
  return covariates.map((covariate) => (covariate === first ? { compute } : covariate));
}

function namesOf(index: TimeIndex, calendar: HolidayCalendar): string[] {
  const zone = zoneOf('holidays()', index);
  const firstDay = (row: number): number => Math.floor(zone.toWall(index.periodStart(row)) / DAY);
  return range(index.length).map((row) => {
    const first = firstDay(row);
    const days = range(index.freq?.spansDays ? firstDay(row + 1) - first : 1).map((k) => first + k);
    // A week is named by the holiday itself, which a day given in its place may precede.
    const named = days.filter((day) => days.length === 1 || !calendar.isSubstitute(day));
    return named.map((day) => calendar.nameOn(day)).find(Boolean) ?? 'none';
  });
}
