import { range } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { looksLikeNumber } from '../number-text.js';
import { type Cell, mostly, sampleOf, type Table } from '../table.js';
import { looksLikeDate, splitDate } from './date-text.js';
import { periodsOf } from './period-labels.js';
import { DAY_OF_YEAR_NAME, isCompactDate, QUARTER_NAME } from './time-parts.js';
import { WEEK_NAME } from './weeks.js';

const TIME_NAME =
  /^(?:ds|t|ts|dt|step|index|period|day|week|month|year|epoch|unix|fecha|datum|data|zeit|jahr)$|(?:^|[\s_.(-])(?:date|datum|time|datetime|timestamp|epoch)(?:$|[\s_.(-])|^unixtime|^time_?idx$|^nth (?:hour|day|week|month)$|^(?:iso|epi|mmwr|year|yr)[\s_-]*(?:week|wk|month)$|^y{4}(?:ww|mm|ddd)/i;
const CLOCK_NAME = /^(?:time|hour|hr|he|hour.?ending|clock|time.of.day|uhrzeit|zeit|stunde|hora|heure|ora)$/i;
const CLOCK_TEXT = /^\d\d?:\d\d/;
const PART_NAMES = [
  /^#?\s*(?:(?:iso|epi|mmwr)[\s_-]*)?(?:year|yr|yyyy|jahr)$/i,
  /^(?:month|mo|mon|mnth|monat)$/i,
  /^(?:day|dy|tag|date_of_month|day_of_month)$/i,
  /^(?:hour|hr)$/i,
  /^(?:minute|min)$/i,
];

interface Columns {
  readonly table: Table;
  readonly samples: readonly Cell[][];
  /** The first column with such a name, or -1. */
  named(pattern: RegExp): number;
}

/** Places where a table may keep its time, the surest first. */
const FINDERS: ((columns: Columns) => number[] | undefined)[] = [
  (columns) => dateAndClock(columns, looksLikeDate),
  yearAndPeriod,
  yearMonthDay,
  (columns) => {
    const found = dateAndClock(columns, isCompactDate);
    return found?.length === 2 ? found : undefined;
  },
  namedColumn,
  labelledPeriods,
  namelessParts,
];

/** The column or columns that hold the time, if any do. */
export function findTimeColumns(table: Table): number[] | undefined {
  return findStatedTime(table) ?? (table.names.length > 1 ? evenCount(table) : undefined);
}

/** `findTimeColumns` without the last resort, a first column that only counts. */
export function findStatedTime(table: Table): number[] | undefined {
  const columns: Columns = {
    table,
    samples: range(Math.min(table.names.length, 2000)).map((column) => sampleOf(table, column)),
    named: (pattern) => table.names.slice(0, 2000).findIndex((name) => pattern.test(name)),
  };
  // A lone column is the values, whatever it is called, unless it holds dates.
  const finders = table.names.length === 1 ? FINDERS.slice(0, 1) : FINDERS;
  return finders.reduce<number[] | undefined>((found, find) => found ?? find(columns), undefined);
}

export function isTimeName(name: string): boolean {
  return TIME_NAME.test(name.replace(/([a-z])([A-Z])/g, '$1 $2'));
}

function dateAndClock(columns: Columns, isDate: (cell: Cell) => boolean): number[] | undefined {
  const { table, samples } = columns;
  const all = range(samples.length);
  const date = finest(
    columns,
    all.filter((column) => mostly(samples[column], isDate)),
  );
  if (date === undefined) return undefined;
  if (samples[date].some((cell) => /[1-9]/.test(splitDate(String(cell))?.clock ?? ''))) return [date];
  const repeats = new Set(samples[date]).size < samples[date].length;
  const isNamed = (column: number): boolean => CLOCK_NAME.test(table.names[column]);
  const clocks = all.filter((column) => {
    if (mostly(samples[column], isClock)) return isNamed(column) || repeats;
    if (!isNamed(column) || !repeats || !samples[column].every(looksLikeNumber)) return false;
    // Hours, or clock times without a colon, such as 30, 100 and 130.
    const numbers = samples[column].map(Number);
    const isMilitary = numbers.some((number) => number >= 100);
    return numbers.every(
      (number) => number >= 0 && (isMilitary ? number <= 2400 && number % 100 < 60 : number <= 24),
    );
  });
  return [date, ...clocks.sort((a, b) => Number(isNamed(b)) - Number(isNamed(a))).slice(0, 1)];
}

/** A year with a day of the year, a week or a quarter, unless months or their days are the finer. */
function yearAndPeriod({ table, samples, named }: Columns): number[] | undefined {
  const [year, month, day, ...clock] = PART_NAMES.map(named);
  if (year < 0 || (month >= 0 && day >= 0)) return undefined;
  const most = (column: number): number =>
    Math.max(...samples[column].map((cell) => Number(String(cell).replace(/^\D+/, ''))));
  const dayOfYear = [named(DAY_OF_YEAR_NAME), day >= 0 && most(day) > 53 ? day : -1].find(
    (column) => column >= 0,
  );
  if (dayOfYear !== undefined && most(dayOfYear) <= 366) return [year, dayOfYear, ...leading(clock)];
  // Beside a month, a week may be that of the month, or the one in which the month starts.
  const pairs = (column: number): number =>
    new Set(
      range(Math.min(table.rowCount, 5000)).map(
        (row) => `${table.cell(row, year)} ${table.cell(row, column)}`,
      ),
    ).size;
  const week = range(samples.length).find(
    (column) =>
      column !== year &&
      WEEK_NAME.test(table.names[column]) &&
      !/day|of.?month/i.test(table.names[column]) &&
      most(column) <= 53,
  );
  if (week !== undefined && (month < 0 || (most(week) > 6 && pairs(week) > pairs(month))))
    return [year, week];
  const coded = samples.findIndex(
    (cells) => cells.length > 0 && cells.every((cell) => /^(?:M[01]\d|Q0?[1-4])$/.test(String(cell))),
  );
  const period = [named(QUARTER_NAME), coded].find((column) => column >= 0);
  return month < 0 && period !== undefined ? [year, period] : undefined;
}

function yearMonthDay({ named, samples }: Columns): number[] | undefined {
  const [year, ...rest] = PART_NAMES.map(named);
  // Anywhere but right after the year, mm is minutes or rainfall.
  const isShort =
    named(/^mm$/i) === year + 1 &&
    samples[year + 1].every((cell) => /^(?:0?[1-9]|1[0-2])$/.test(String(cell)));
  const parts = leading(
    rest[0] < 0 && isShort ? [year, year + 1, named(/^dd$/i), named(/^hh$/i)] : [year, ...rest],
  );
  return parts.length >= 2 ? parts : undefined;
}

/** "Engagement time" is named like a time too, so cells that can only be times come first, and fractions last. */
function namedColumn(columns: Columns): number[] | undefined {
  const { table, samples } = columns;
  const named = range(samples.length).filter((column) => isTimeName(table.names[column]));
  const all = (test: (cell: Cell) => boolean): number[] =>
    named.filter((column) => samples[column].every(test));
  const best = [
    all((cell) => /^(?:19|20)\d\d(?:\d\d){1,5}$|^1\d{9}(?:\d{3})*$/.test(String(cell))),
    all((cell) => Number.isInteger(Number(cell)) || Number(cell) > 10_000),
    named,
  ].find((found) => found.length > 0);
  const weeks = range(samples.length).filter(
    (column) =>
      WEEK_NAME.test(table.names[column]) &&
      samples[column].every((cell) => /^(?:19|20)\d\d\D?\d\d$/.test(String(cell))),
  );
  const column = finest(columns, [...(best ?? []), ...weeks]);
  return column === undefined ? undefined : [column];
}

function labelledPeriods(columns: Columns): number[] | undefined {
  const { table, samples } = columns;
  // The last column is the values, even if they are all like 2001.05. No value is written as 001.2024.
  const labelled = range(samples.length).filter(
    (column) =>
      periodsOf(samples[column].map(String), table.names[column]) &&
      (column < samples.length - 1 ||
        samples[column].some((cell) => !looksLikeNumber(cell) || /^0\d/.test(String(cell)))),
  );
  const column = finest(columns, labelled);
  return column === undefined ? undefined : [column];
}

/** With no header, a column of years and then one of months, and perhaps of days. */
function namelessParts({ table, samples }: Columns): number[] | undefined {
  const within = (column: number, low: number, high: number): boolean =>
    column < samples.length - 1 &&
    samples[column].every(
      (cell) => /^\d+$/.test(String(cell)) && Number(cell) >= low && Number(cell) <= high,
    );
  if (
    table.names[0] !== 'column1' ||
    !within(0, 1600, 2200) ||
    !within(1, 1, 12) ||
    new Set(samples[0]).size === samples[0].length
  )
    return undefined;
  const monthsRepeat = range(Math.min(table.rowCount - 1, 10)).some(
    (row) => table.cell(row, 1) === table.cell(row + 1, 1),
  );
  return monthsRepeat && within(2, 1, 31) ? [0, 1, 2] : [0, 1];
}

function evenCount(table: Table): number[] | undefined {
  if (!isEvenCount(table)) return undefined;
  if (table.names[0] !== 'column1') {
    warn(
      'INPUT_ADJUSTED',
      `No column holds dates, so ${show(table.names[0])}, which rises evenly, is taken as the time. If it is not, set timeColumn to null.`,
    );
  }
  return [0];
}

/** Of several, the finest is the time, and the others are its date or some event's. */
function finest({ table, samples }: Columns, candidates: number[]): number | undefined {
  const variety = (column: number): number => new Set(samples[column]).size;
  const isNamed = (column: number): number => Number(isTimeName(table.names[column]));
  return candidates.sort((a, b) => variety(b) - variety(a) || isNamed(b) - isNamed(a))[0];
}

/** The columns before the first that was not found. */
function leading(columns: readonly number[]): number[] {
  return columns.slice(0, [...columns, -1].indexOf(-1));
}

/** Whether the first column rises or falls in nearly equal steps, as only an index does. */
function isEvenCount(table: Table): boolean {
  const values = range(Math.min(table.rowCount, 200)).map((row) => Number(table.cell(row, 0) || NaN));
  const steps = values.slice(1).map((value, i) => value - values[i]);
  return (
    steps.length >= 3 &&
    steps[0] !== 0 &&
    mostly(steps, (step) => Math.abs(Number(step) / steps[0] - 1) < 0.12) &&
    steps.every((step) => step * steps[0] > 0)
  );
}

export function isClock(cell: Cell): boolean {
  return CLOCK_TEXT.test(String(cell));
}
