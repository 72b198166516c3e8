import { LagcastError } from '../core/errors.js';
import { type Rule, rule } from '../core/options.js';
import { show } from '../core/text.js';
import { dayOfMonth, HOUR, MINUTE, SECOND, wallTime } from './civil.js';
import { formatOffset, parseOffset, type Zone } from './zone.js';

/**
 * A point in time: ISO 8601 text (local to the series unless it has an offset), a `Date`, or milliseconds since
 * 1970. On an integer index it is the integer.
 */
export type TimeLike = string | Date | number;

export const timeRule: Rule = rule(
  'an ISO 8601 date or time, a Date or a whole number',
  (value) => typeof value === 'string' || value instanceof Date || Number.isSafeInteger(value),
);

/** For options where a number means a count. */
export const dateRule: Rule = rule('a date', (value) => typeof value === 'string' || value instanceof Date);

/** A time as it was written: what the clock showed, and its offset from UTC if one was given. */
export interface Stamp {
  readonly wall: number;
  readonly offset: number | undefined;
}

const ISO_DATE = /^(\d{4})-(\d\d)(?:-(\d\d)(?:[Tt ](.+))?)?$/;
const CLOCK =
  /^(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?)?\s*(?:([ap])\.?m\.?)?\s*(utc|gmt)?(z|[+-][\d:]+)?$/i;

/** Reads a `TimeLike`. Unlike `Date.parse`, it refuses 30 February and never uses the process's zone. */
export function toStamp(time: TimeLike): Stamp {
  let stamp: Stamp | undefined;
  if (typeof time === 'string') {
    const [, year, month, day = '1', clock] = ISO_DATE.exec(time) ?? [];
    stamp = year === undefined ? undefined : makeStamp(Number(year), Number(month), Number(day), clock);
  } else if (timeRule.accepts(time) && !Number.isNaN(new Date(time).getTime())) {
    stamp = { wall: Number(time), offset: 0 };
  }
  if (stamp) return stamp;
  throw new LagcastError(
    'INVALID_TIME',
    `${show(time)} is not a time. Write it like "2024-03-31" or "2024-03-31T14:30:00+02:00", or pass a Date.`,
  );
}

/** The stamp of a date and a time of day such as `14:30:00+02:00` or `2:30 PM`, or undefined if there is none. */
export function makeStamp(year: number, month: number, day: number, clock?: string): Stamp | undefined {
  const midnight = wallTime(year, month, day);
  if (month < 1 || month > 12 || day < 1 || (day > 28 && dayOfMonth(midnight) !== day)) return undefined;
  if (!clock) return { wall: midnight, offset: undefined };
  const match = CLOCK.exec(clock);
  if (!match) return undefined;
  const [, hours, minutes = '0', seconds = '0', fraction = '0', half, utc, offsetText] = match;
  if (Number(minutes) > 59 || Number(seconds) > 59 || (half && Number(hours) > 12)) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  const elapsed =
    hour * HOUR +
    Number(minutes) * MINUTE +
    Number(seconds) * SECOND +
    Math.round(Number(`.${fraction}`) * SECOND);
  const offset = offsetText ? parseOffset(offsetText) : utc ? 0 : undefined;
  if (elapsed > 24 * HOUR || (offsetText && offset === undefined)) return undefined;
  return { wall: midnight + elapsed, offset };
}

export function stampToInstant({ wall, offset }: Stamp, zone: Zone): number {
  return offset === undefined ? zone.toInstant(wall) : wall - offset;
}

/** `2024-03-31` with `dateOnly`, or else ISO 8601 with the zone's offset. */
export function formatInstant(instant: number, zone: Zone, dateOnly = false): string {
  const offset = zone.offsetAt(instant);
  const iso = new Date(instant + offset).toISOString();
  return dateOnly ? iso.split('T')[0] : iso.replace(/(\.000)?Z$/, formatOffset(offset));
}
