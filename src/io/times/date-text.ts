import { DAY, wallTime } from '../../series/civil.js';
import { makeStamp, type Stamp } from '../../series/time.js';
import type { Cell } from '../table.js';
import { markedWeek, weekStart } from './weeks.js';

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
  /** The length of the period, where the text names a whole month or quarter. */
  readonly months?: number | undefined;
}

const CLOCK = '(?:(?:T|,?\\s+(?:at\\s+)?|_)(\\d.*))?';
const YEAR_FIRST = new RegExp(`^(\\d{4})([-/.])\\s?(\\d\\d?)\\2\\s?(\\d\\d?)\\.?${CLOCK}$`, 'i');
const OPEN = new RegExp(`^(\\d\\d?)([-/.])\\s?(\\d\\d?)\\2\\s?(\\d{4}|\\d\\d)${CLOCK}$`, 'i');
const COMPACT = /^(\d{4})(\d\d)(\d\d)[T\s](\d\d):?(\d\d):?(\d\d)?(Z|[+-][\d:]+)?$/;
const EAST_ASIAN = /^(\d{4})\s?[年년]\s?(\d\d?)\s?[月월](?:\s?(\d\d?)\s?[日일](?:\s*(\d.*))?)?$/;
const NAME = '(\\p{L}{3,10})\\.?';
const DAY_NUMBER = '(\\d\\d?)(?:st|nd|rd|th|er|\\.)?';
const GAP = '(?:\\s+de\\s+|,?\\s+|[-/,]?)';
const YEAR = "'?(\\d{4}|\\d\\d)";
const DAY_NAME_YEAR = new RegExp(`^${DAY_NUMBER}${GAP}${NAME}${GAP}${YEAR}${CLOCK}$`, 'iu');
const NAME_DAY_YEAR = new RegExp(`^${NAME}${GAP}${DAY_NUMBER}(?:,?\\s+|[-/,])${YEAR}${CLOCK}$`, 'iu');
const NAME_YEAR = new RegExp(`^${NAME}${GAP}${YEAR}$`, 'iu');
const YEAR_NAME_DAY = new RegExp(`^(\\d{4})${GAP}${NAME}(?:${GAP}(\\d\\d?)${CLOCK})?$`, 'iu');

const RANGE =
  /^(.{6,40}?)(?:\s+(?:[-–—]|to|bis)\s+|(?<=\d{4}-\d\d-\d\d.*)(?:\/|\.\.|--)|(?<=\d[./]\d{4})[-–](?=\d\d?[./]))(.{4,40})$/;

/** The year before the first of each era of Japan since 1926, and of Taiwan's calendar. */
const ERAS: Record<string, number> = {
  R: 2018,
  令和: 2018,
  H: 1988,
  平成: 1988,
  S: 1925,
  昭和: 1925,
  民國: 1911,
  民国: 1911,
};
const IN_ERA = new RegExp(
  `^(${Object.keys(ERAS).join('|')})\\s?(\\d{1,3}|元)(\\s?年.+|([-/.])\\d\\d?\\4\\d.*)$`,
);
/** A weekday after the date, in brackets or not. */
const WEEKDAY_AFTER =
  /^(.*\d[日일.]?)\s*(?:\([\p{L}・.]{1,10}\)|(?:星期|[周週])[一二三四五六日天]|[月火水木金土日]曜日?|[월화수목금토일]요일|,?\s(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?)(?:\s*(\d\d?:.*))?$/iu;

/** Each spelling is a pattern, and what its groups mean. The first that gives a date counts. */
const SPELLINGS: [RegExp, (m: RegExpExecArray) => DateParts | undefined][] = [
  [YEAR_FIRST, (m) => fixed(m[1], m[3], m[4], m[5])],
  [
    OPEN,
    (m) => ({
      numbers: [Number(m[1]), Number(m[3]), Number(m[4])],
      open: true,
      shortYear: m[4].length < 4,
      clock: m[5],
    }),
  ],
  [/^(\d{4})(?:[-/]|[-\s]?M)(\d\d?)$/i, (m) => fixed(m[1], m[2])],
  [/^(\d\d?)[-/](\d{4})$/, (m) => fixed(m[2], m[1])],
  [
    /^(\d{4})[-/\s]?Q([1-4])$|^Q([1-4])[-/\s]?(\d{4})$/i,
    (m) => ({ ...fixed(m[1] ?? m[4], 3 * Number(m[2] ?? m[3]) - 2), months: 3 }),
  ],
  [/^(\d{4})-?W(\d\d)-?([1-7])$/i, (m) => inWeek([Number(m[1]), Number(m[2])], Number(m[3]))],
  [/^(?=.*\d{4}).*(?:w|se)/i, (m) => inWeek(markedWeek(m.input), 1)],
  [/^((?:19|20)\d\d)-([0-3]\d\d)(?:T(\d.*))?$/, (m) => inYear(Number(m[1]), Number(m[2]), m[3])],
  [COMPACT, (m) => fixed(m[1], m[2], m[3], `${m[4]}:${m[5]}:${m[6] ?? '00'}${m[7] ?? ''}`)],
  [EAST_ASIAN, (m) => fixed(m[1], m[2], m[3], m[4])],
  // JavaScript adds the name of the zone.
  [/^(.+ GMT[+-]\d{4}) \(.+\)$/, (m) => splitDate(m[1])],
  [DAY_NAME_YEAR, (m) => named(m[3], m[2], m[1], m[4])],
  [NAME_DAY_YEAR, (m) => named(m[3], m[1], m[2], m[4])],
  [NAME_YEAR, (m) => named(m[2], m[1])],
  [YEAR_NAME_DAY, (m) => named(m[1], m[2], m[3], m[4])],
  [
    /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+(.+)$|^\p{L}+\.?,\s+(.+)$/iu,
    (m) => splitDate(m[1] ?? m[2]),
  ],
  [IN_ERA, (m) => splitDate(ERAS[m[1]] + (m[2] === '元' ? 1 : Number(m[2])) + m[3])],
  [/^(1[0-4]\d)(\/\d\d\/\d\d|年.+)$/, (m) => splitDate(ERAS.民國 + Number(m[1]) + m[2])],
  // As the Unix `date` prints it.
  [
    /^(\p{L}{3}) +(\d\d?) (\d\d:\d\d:\d\d(?: UTC| GMT| [+-]\d{4})?) (\d{4})$/u,
    (m) => named(m[4], m[1], m[2], m[3]),
  ],
  // After a time of day, brackets hold a zone, which must not be dropped.
  [WEEKDAY_AFTER, (m) => (m[1].includes(':') ? undefined : splitDate(m[2] ? `${m[1]} ${m[2]}` : m[1]))],
  [/[\uFF01-\uFF5E\u3000]/, (m) => splitDate(m.input.normalize('NFKC'))],
];

/** Splits a date in any of the forms that docs/files.md lists, or returns undefined. */
export function splitDate(text: string): DateParts | undefined {
  // Most cells that are asked about are plain numbers, which no spelling takes.
  if (text.length > 90 || /^-?\d*\.?\d*$/.test(text) || !/[\d０-９]/.test(text)) return undefined;
  for (const [pattern, read] of SPELLINGS) {
    const match = pattern.exec(text);
    const parts = match && read(match);
    if (parts) return parts;
  }
  return undefined;
}

/** The first time of a range such as `01.01.2024 00:00 - 01.01.2024 01:00` or `2024-01-01/2024-01-07`. */
export function startOfRange(text: string): string | undefined {
  const [, start, end] = RANGE.exec(text.replace(/ \([A-Z]{3,4}\)/g, '')) ?? [];
  return start && splitDate(start) && (splitDate(end) || /^\d\d?:\d\d/.test(end)) ? start : undefined;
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
  return typeof cell === 'string' && (splitDate(cell) ?? startOfRange(cell)) !== undefined;
}

function fixed(year: string, month: string | number, day?: string, clock?: string): DateParts {
  return {
    numbers: [Number(year), Number(month), Number(day ?? 1)],
    months: day === undefined ? 1 : undefined,
    open: false,
    shortYear: year.length < 4,
    clock,
  };
}

function named(year: string, name: string, day?: string, clock?: string): DateParts | undefined {
  const month = monthOf(name);
  return month === undefined ? undefined : fixed(year, month, day, clock);
}

function inWeek(week: readonly [number, number] | undefined, day: number): DateParts | undefined {
  // A week that only the other numbering has still looks like a date. Its column then decides.
  const start = week && (weekStart(week, 'isoWeek') ?? weekStart(week, 'epiWeek'));
  return start === undefined ? undefined : partsOf(start + (day - 1) * DAY);
}

function inYear(year: number, day: number, clock?: string): DateParts | undefined {
  const wall = wallTime(year, 1, day);
  return day >= 1 && wall < wallTime(year + 1, 1, 1) ? partsOf(wall, clock) : undefined;
}

function partsOf(wall: number, clock?: string): DateParts {
  const [year, month, day] = new Date(wall).toISOString().slice(0, 10).split('-');
  return fixed(year, month, day, clock);
}

let months: Map<string, number> | undefined;

/** The month that a name or its short form stands for, in English and six other European languages. */
export function monthOf(name: string): number | undefined {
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
