// A time that is spread over several columns, as one text.
import { DAY, HOUR, SECOND } from '../../series/civil.js';
import { type Cell, mostly, sampleOf, type Table } from '../table.js';
import { looksLikeDate } from './date-text.js';
import { WEEK_NAME } from './weeks.js';

export const QUARTER_NAME = /^(?:quarter|qtr)$/i;
export const DAY_OF_YEAR_NAME = /^(?:doy|yday|jday|day.?of.?(?:the.?)?year|julian.?(?:day|date)?)$/i;

type Join = (parts: string[]) => string;

/** Each knows one way to split a time, from the second column's name and a sample of each column. */
const JOINERS: ((name: string, samples: Cell[][]) => Join | undefined)[] = [
  dateAndClock,
  (name, [, second]) =>
    QUARTER_NAME.test(name) || second.every((cell) => /^Q0?[1-4]$/i.test(String(cell)))
      ? ([year, quarter]) => `${whole(year)}-Q${whole(quarter).replace(/^Q0?/i, '')}`
      : undefined,
  (name) =>
    WEEK_NAME.test(name)
      ? ([year, week]) => `${whole(year)}-W${twoDigits(week.replace(/^\D+/, ''))}`
      : undefined,
  (name, [, second]) =>
    DAY_OF_YEAR_NAME.test(name) || second.some((cell) => Number(cell) > 53) ? yearAndDay : undefined,
];

export function joinTimeParts(table: Table, columns: readonly number[]): (row: number) => string {
  if (columns.length === 1) return (row) => String(table.cell(row, columns[0]));
  const samples = columns.map((column) => sampleOf(table, column));
  const join =
    JOINERS.reduce<Join | undefined>(
      (found, find) => found ?? find(table.names[columns[1]], samples),
      undefined,
    ) ?? yearMonthDay;
  return (row) => join(columns.map((column) => String(table.cell(row, column))));
}

export function isCompactDate(cell: Cell): boolean {
  return /^(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d$/.test(String(cell));
}

function dateAndClock(_: string, [dates, clocks]: Cell[][]): Join | undefined {
  if (!mostly(dates, looksLikeDate) && !mostly(dates, isCompactDate)) return undefined;
  const numbers = clocks.map(Number);
  // Spreadsheets keep a time of day as a fraction of a day.
  const inDays =
    numbers.every((number) => number < 1) ||
    (numbers.every((number) => number <= 1) && !numbers.every(Number.isInteger));
  const isMilitary = numbers.some((number) => number >= 100);
  // 09:00-10:00 would be a time with an offset, but for its ever changing end.
  const areRanges =
    new Set(clocks.map((cell) => /^\d\d?:\d\d\s*[-–]\s*(\d\d?:\d\d)$/.exec(String(cell))?.[1])).size > 2;
  return ([date, ...clock]) => {
    if (areRanges) clock[0] = clock[0].replace(/\s*[-–].*/, '');
    if (isMilitary && clock[0] !== '') clock[0] = clock[0].padStart(4, '0').replace(/\d\d$/, ':$&');
    if (inDays && clock[0] !== '')
      clock[0] = clockText(Math.round((Number(clock[0]) * DAY) / SECOND) * SECOND || 0);
    const day = date.replace(/[T ]00:00(:00(\.0+)?)?Z?$/, '').replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
    return `${day} ${clock.map(twoDigits).join(':')}`;
  };
}

/** Milliseconds since midnight as `09:30:00`. The end of the day is `24:00:00`. */
export function clockText(time: number): string {
  const rest = new Date(time).toISOString().slice(13, time % SECOND === 0 ? 19 : 23);
  return String(Math.floor(time / HOUR)).padStart(2, '0') + rest;
}

function yearAndDay([year, day, ...clock]: string[]): string {
  return `${whole(year)}-${whole(day).padStart(3, '0')}${clock.length > 0 ? 'T' : ''}${clock.map(twoDigits).join(':')}`;
}

function yearMonthDay(parts: string[]): string {
  const [year, month, day = '1', ...clock] = parts.map(whole);
  return `${year}-${month.replace(/^M(?=\d)/, '')}-${day} ${clock.map(twoDigits).join(':')}`.trim();
}

function whole(part: string): string {
  return part.replace(/\.0+$/, '');
}

function twoDigits(part: string): string {
  return whole(part).replace(/^\d$/, '0$&') || '?';
}
