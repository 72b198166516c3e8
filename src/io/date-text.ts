import { DAY, wallTime, weekday } from '../series/civil.js';
import { makeStamp, type Stamp } from '../series/time.js';
import type { Cell } from './table.js';

/** The order of the three numbers in a date such as 01/02/03. */
export type DateOrder = 'dayFirst' | 'monthFirst' | 'yearFirst';

/** A date as far as its own text decides it. */
export interface DateParts {
  /** Year, month and day, or if `open`, three numbers whose order the column has to decide. */
  readonly numbers: readonly [number, number, number];
  readonly open: boolean;
  /** Whether no number has four digits. */
  readonly shortYear: boolean;
  readonly clock: string | undefined;
}

const CLOCK = '(?:(?:T|,?\\s+(?:at\\s+)?|_)(\\d.*))?';
const YEAR_FIRST = new RegExp(`^(\\d{4})([-/.])\\s?(\\d\\d?)\\2\\s?(\\d\\d?)\\.?${CLOCK}$`, 'i');
const OPEN = new RegExp(`^(\\d\\d?)([-/.])\\s?(\\d\\d?)\\2\\s?(\\d{4}|\\d\\d)${CLOCK}$`, 'i');
const COMPACT = /^(\d{4})(\d\d)(\d\d)[T\s](\d\d):?(\d\d):?(\d\d)?(Z|[+-][\d:]+)?$/;
const EAST_ASIAN = /^(\d{4})\s?[年년]\s?(\d\d?)\s?[月월](?:\s?(\d\d?)\s?[日일])?(?:\s*(\d.*))?$/;
const NAME = '(\\p{L}{3,10})\\.?';
const DAY_NUMBER = '(\\d\\d?)(?:st|nd|rd|th|er|\\.)?';
const GAP = '(?:\\s+de\\s+|,?\\s+|[-/,]?)';
const YEAR = "'?(\\d{4}|\\d\\d)";
const DAY_NAME_YEAR = new RegExp(`^${DAY_NUMBER}${GAP}${NAME}${GAP}${YEAR}${CLOCK}$`, 'iu');
const NAME_DAY_YEAR = new RegExp(`^${NAME}${GAP}${DAY_NUMBER}(?:,?\\s+|[-/,])${YEAR}${CLOCK}$`, 'iu');
const NAME_YEAR = new RegExp(`^${NAME}${GAP}${YEAR}$`, 'iu');
const YEAR_NAME_DAY = new RegExp(`^(\\d{4})${GAP}${NAME}(?:${GAP}(\\d\\d?)${CLOCK})?$`, 'iu');

/** Splits a date in any of the forms that docs/data.md lists, or returns undefined. */
export function splitDate(text: string): DateParts | undefined {
  let m = YEAR_FIRST.exec(text);
  if (m) return fixed(m[1], m[3], m[4], m[5]);
  if (text.length > 60) return undefined;
  m = OPEN.exec(text);
  if (m)
    return {
      numbers: [Number(m[1]), Number(m[3]), Number(m[4])],
      open: true,
      shortYear: m[4].length < 4,
      clock: m[5],
    };
  m = /^(\d{4})(?:[-/]|\s?M)(\d\d?)$/i.exec(text);
  if (m) return fixed(m[1], m[2]);
  m = /^(\d\d?)[-/](\d{4})$/.exec(text);
  if (m) return fixed(m[2], m[1]);
  m = /^(\d{4})[-/\s]?Q([1-4])$|^Q([1-4])[-/\s]?(\d{4})$/i.exec(text);
  if (m) return fixed(m[1] ?? m[4], 3 * Number(m[2] ?? m[3]) - 2);
  m = /^(\d{4})[-\s]?W(\d\d)$/i.exec(text);
  if (m) return isoWeek(Number(m[1]), Number(m[2]));
  m = COMPACT.exec(text);
  if (m) return fixed(m[1], m[2], m[3], `${m[4]}:${m[5]}:${m[6] ?? '00'}${m[7] ?? ''}`);
  m = EAST_ASIAN.exec(text);
  if (m) return fixed(m[1], m[2], m[3], m[4]);
  return /\d/.test(text) ? splitNamed(text) : undefined;
}

/** The stamp of a date, or undefined if there is no such day. `century` completes a two-digit year. */
export function stampOf(
  parts: DateParts,
  order: DateOrder,
  century: (year: number) => number,
): Stamp | undefined {
  const [year, month, day] = ordered(parts, order);
  return makeStamp(parts.shortYear ? century(year) : year, month, day, parts.clock);
}

/** Year, month and day. */
export function ordered({ numbers, open }: DateParts, order: DateOrder): readonly number[] {
  if (!open || order === 'yearFirst') return numbers;
  return order === 'dayFirst' ? [numbers[2], numbers[1], numbers[0]] : [numbers[2], numbers[0], numbers[1]];
}

export function looksLikeDate(cell: Cell): boolean {
  return typeof cell === 'string' && splitDate(cell) !== undefined;
}

function splitNamed(text: string): DateParts | undefined {
  let m = DAY_NAME_YEAR.exec(text);
  let parts = m && named(m[3], m[2], m[1], m[4]);
  m = NAME_DAY_YEAR.exec(text);
  parts ??= m && named(m[3], m[1], m[2], m[4]);
  m = NAME_YEAR.exec(text);
  parts ??= m && named(m[2], m[1]);
  m = YEAR_NAME_DAY.exec(text);
  parts ??= m && named(m[1], m[2], m[3], m[4]);
  if (parts) return parts;
  m = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+(.+)$|^\p{L}+\.?,\s+(.+)$/iu.exec(text);
  return m ? splitDate(m[1] ?? m[2]) : undefined;
}

function fixed(year: string, month: string | number, day = '1', clock?: string): DateParts {
  return {
    numbers: [Number(year), Number(month), Number(day)],
    open: false,
    shortYear: year.length < 4,
    clock,
  };
}

function named(year: string, name: string, day?: string, clock?: string): DateParts | undefined {
  const month = monthOf(name);
  return month === undefined ? undefined : fixed(year, month, day, clock);
}

function isoWeek(year: number, week: number): DateParts | undefined {
  // Week 1 holds 4 January, and a week belongs to the year of its Thursday.
  const monday = wallTime(year, 1, 4) + (7 * (week - 1) - weekday(wallTime(year, 1, 4))) * DAY;
  if (new Date(monday + 3 * DAY).getUTCFullYear() !== year) return undefined;
  return splitDate(new Date(monday).toISOString().slice(0, 10));
}

let months: Map<string, number> | undefined;

/** The month that a name or its short form stands for, in English and six other European languages. */
function monthOf(name: string): number | undefined {
  if (!months) {
    months = new Map([
      ['sept', 9],
      ['mrz', 3],
    ]);
    for (const locale of ['pt', 'nl', 'it', 'es', 'fr', 'de', 'en']) {
      for (const month of ['long', 'short'] as const) {
        const format = new Intl.DateTimeFormat(locale, { month, timeZone: 'UTC' });
        for (let m = 1; m <= 12; m++)
          months.set(
            format
              .format(wallTime(2000, m, 1))
              .toLowerCase()
              .replace('.', ''),
            m,
          );
      }
    }
  }
  return months.get(name.toLowerCase());
}
