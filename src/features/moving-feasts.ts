// Days that move from year to year, as counts of days since 1970.
import { RecentCache } from '../core/recent-cache.js';
import { DAY, wallTime, weekday } from '../series/civil.js';

const dayOf = (year: number, month: number, day: number): number => wallTime(year, month, day) / DAY;

/** By name, the days on which a feast falls in a year. */
export const MOVING_FEASTS: Readonly<Record<string, (year: number) => number[]>> = {
  Easter: (year) => [easter(year)],
  // The day after the fourth Thursday of November.
  'Black Friday': (year) => [dayOf(year, 11, 23) + ((11 - weekday(dayOf(year, 11, 23) * DAY)) % 7)],
  'Spring Festival': (year) => firstDays('chinese', 1, dayOf(year, 1, 21), 31),
  'Eid al-Fitr': (year) =>
    firstDays('islamic-umalqura', 10, dayOf(year, 1, 1), dayOf(year + 1, 1, 1) - dayOf(year, 1, 1)),
};

/** The Sunday after the paschal full moon, by the epact of the Gregorian calendar. */
function easter(year: number): number {
  const [golden, century] = [(year % 19) + 1, Math.floor(year / 100) + 1];
  const [solar, lunar] = [Math.floor((3 * century) / 4) - 12, Math.floor((8 * century + 5) / 25) - 5];
  const age = (((11 * golden + 20 + lunar - solar) % 30) + 30) % 30;
  const epact = age === 24 || (age === 25 && golden > 11) ? age + 1 : age;
  const fullMoon = dayOf(year, 3, epact > 23 ? 74 - epact : 44 - epact);
  return fullMoon + 7 - ((weekday(fullMoon * DAY) + 1) % 7);
}

const known = new RecentCache(1000);

/** The days among `count` from `from` on which a month of a lunar calendar starts. None where Intl lacks the calendar. */
function firstDays(calendar: string, month: number, from: number, count: number): number[] {
  return known.get(`${calendar} ${from}`, () => {
    const format = known.get(
      calendar,
      () => new Intl.DateTimeFormat('en', { calendar, month: 'numeric', day: 'numeric', timeZone: 'UTC' }),
    );
    if (format.resolvedOptions().calendar !== calendar) return [];
    const days = new Set<number>();
    // No month is shorter than 29 days, so these probes meet every one.
    for (let day = from; day < from + count + 28; day += 28) {
      const parts = Object.fromEntries(
        format.formatToParts(day * DAY).map(({ type, value }) => [type, value]),
      );
      const first = day - Number(parts.day) + 1;
      if (Number(parts.month) === month && first >= from && first < from + count) days.add(first);
    }
    return [...days];
  });
}
