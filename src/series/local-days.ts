// pg and mysql2 return a SQL DATE as a Date at midnight on the clock of the process, and so does `new Date(2024, 0, 5)`.
// Read as an instant, that is the day before anywhere east of Greenwich. Only this file looks at the process's zone.
import { HOUR, MINUTE, SECOND, wallTime } from './civil.js';
import { Frequency } from './frequency.js';
import type { GridOptions } from './place.js';

/** The day, as `2024-01-05`, if `value` is a Date at the start of a local day. */
export function localDay(value: unknown): string | undefined {
  if (!isDate(value)) return undefined;
  // Not a test of the hour: where clocks skip midnight, the day starts at 01:00.
  if (new Date(value).setHours(0, 0, 0, 0) !== value.getTime()) return undefined;
  const day = new Date(0);
  day.setUTCFullYear(value.getFullYear(), value.getMonth(), value.getDate());
  return day.toISOString().split('T')[0];
}

/** What the clock of the process shows at a Date, as a time without a zone. */
export function localClock(date: Date): number {
  return (
    wallTime(date.getFullYear(), date.getMonth() + 1, date.getDate()) +
    date.getHours() * HOUR +
    date.getMinutes() * MINUTE +
    date.getSeconds() * SECOND +
    date.getMilliseconds()
  );
}

/** `times` with its Dates as days, if every one of them starts a local day. Otherwise they are instants, and stay. */
export function withLocalDays<Time>(times: readonly Time[]): readonly (Time | string)[] {
  if (!times.some(isDate) || times.some((time) => isDate(time) && !localDay(time))) return times;
  return times.map((time) => localDay(time) ?? time);
}

/** With a `timeZone`, or a `freq` of hours or less, a Date is an instant whatever its time. */
export function takesLocalDays({ timeZone, freq }: GridOptions): boolean {
  return timeZone === undefined && (freq === undefined || Frequency.from(freq).isCalendar);
}

function isDate(value: unknown): value is Date {
  return value instanceof Date;
}
