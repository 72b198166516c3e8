/**
 * Calendar arithmetic on wall times. A wall time is what a local clock shows, counted in milliseconds as if that
 * clock were in UTC, so nothing here knows of zones.
 */
import { modulo } from '../core/numeric.js';

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;

/** 29 December 1969, from which weeks are counted. */
export const FIRST_MONDAY = -3 * DAY;

/** The Gregorian calendar repeats after 400 years of this many days. */
const DAYS_IN_CYCLE = 146_097;

// One reused Date does the Gregorian arithmetic without an allocation for each row.
const scratch = new Date(0);

/** Midnight on a date. `month` is 1 to 12; a month or day out of range carries over. */
export function wallTime(year: number, month: number, day: number): number {
  // Date.UTC reads the years 0 to 99 as 1900 to 1999, so go one cycle later and come back.
  return Date.UTC(year + 400, month - 1, day) - DAYS_IN_CYCLE * DAY;
}

/** Months since January of the year 0. */
export function monthNumber(wall: number): number {
  scratch.setTime(wall);
  return scratch.getUTCFullYear() * 12 + scratch.getUTCMonth();
}

export function dayOfMonth(wall: number): number {
  scratch.setTime(wall);
  return scratch.getUTCDate();
}

export function isMonthEnd(wall: number): boolean {
  return dayOfMonth(wall + DAY) === 1;
}

/** 0 is Monday and 6 is Sunday. */
export function weekday(wall: number): number {
  return modulo(Math.floor(wall / DAY) + 3, 7);
}

export function timeOfDay(wall: number): number {
  return modulo(wall, DAY);
}

/** Weekdays since Monday 29 December 1969. A weekend day counts as the Friday before it. */
export function businessDayNumber(wall: number): number {
  return Math.floor((Math.floor(wall / DAY) + 3) / 7) * 5 + Math.min(weekday(wall), 4);
}

/** Midnight on the day that `businessDayNumber` gives this number. */
export function businessDayStart(number: number): number {
  return (Math.floor(number / 5) * 7 + modulo(number, 5) - 3) * DAY;
}
