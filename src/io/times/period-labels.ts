// Names of periods that are a number or a label anywhere else, such as 2024.03 and 2023-24. Only a whole column or
// header of them shows that they are times.

interface Spelling {
  readonly pattern: RegExp;
  /** The period as `date-text.ts` reads it. */
  write(parts: Partial<Record<string, string>>): string | undefined;
  /** A further test of all the different labels together. */
  accepts?(labels: readonly string[], name: string): boolean;
  /** Whether it is part of a year that may start in any month. */
  readonly isFinancial?: boolean;
}

const YEAR = '(?<year>(?:1[6-9]|2[01])\\d\\d)';
const ANY_YEAR = "'?(?<year>(?:19|20)?\\d\\d)";
const NEXT_YEAR = '\\s?[-–/]\\s?(?<next>(?:\\d\\d){1,2})';
const FINANCIAL_YEAR = `(?:FY\\s?|(?=\\d{4}\\s?[-–/]\\s?\\d\\d))${ANY_YEAR}(?:${NEXT_YEAR})?`;
const QUARTER = '(?:Q|T|K|Qtr\\.?|Quarter|Quartal|Trim(?:estre|\\.)?|Kw(?:artaal|\\.))';
const ORDINAL = '(?:st|nd|rd|th|er|e|[.º°])?';
const GAP = '[-/.,\\s]*';

const whole = (source: string): RegExp => new RegExp(`^(?:${source})$`, 'i');

const YEARS = whole(FINANCIAL_YEAR);

/** A year and a part of it, in either order. */
const eitherWay = (year: string, part: string, rest: Omit<Spelling, 'pattern'>): Spelling[] =>
  [year + GAP + part, part + GAP + year].map((source) => ({ ...rest, pattern: whole(source) }));

const month: Spelling['write'] = (parts) => inYear(parts, Number(parts.part));
const quarter: Spelling['write'] = (parts) => inYear(parts, 3 * Number(parts.part) - 2);
const first: Spelling['write'] = (parts) => inYear(parts, 1);

const SPELLINGS: Spelling[] = [
  { pattern: whole(`${YEAR}\\.(?<part>0[1-9]|1[0-2])`), write: month },
  { pattern: whole('(?<part>0[1-9]|1[0-2])\\.(?<year>\\d{4})'), write: month },
  // The same after a spreadsheet took them for numbers: October is 2024.1, and March 3.2024.
  {
    pattern: whole(`${YEAR}\\.(?<part>0[1-9]|1[12]?)`),
    write: (parts) => inYear(parts, Number(parts.part?.padEnd(2, '0'))),
    accepts: (labels) => labels.some((label) => label.includes('.0')),
  },
  {
    pattern: whole('(?<part>[1-9]|1[0-2])\\.(?<year>(?:19|20)\\d\\d)'),
    write: month,
    accepts: (labels) => new Set(labels.map((label) => label.split('.')[0])).size > 5,
  },
  // The posting periods of ledgers. Those from 13 on close the year, and are refused as no month.
  ...eitherWay(YEAR, '(?:P|Period\\s?)(?<part>\\d\\d?)', { write: month, isFinancial: true }),
  ...[`(?<part>0[01]\\d)[./]${YEAR}`, `${YEAR}[./](?<part>0[01]\\d)`].map((source) => ({
    pattern: whole(source),
    write: month,
    isFinancial: true,
  })),
  {
    pattern: whole(`${YEAR}(?<part>0[01]\\d)`),
    write: month,
    accepts: (labels, name) =>
      /fisc|posting|per/i.test(name) && new Set(labels.map((label) => label.slice(0, 4))).size > 1,
    isFinancial: true,
  },
  // 2011-12 alone is a month.
  { pattern: YEARS, write: first, accepts: (labels) => labels.length > 1 },
  { pattern: whole(`${YEAR}\\s?(?:年度?|년)`), write: first },
  ...eitherWay(FINANCIAL_YEAR, 'Q(?<part>[1-4])', { write: quarter, isFinancial: true }),
  ...eitherWay(FINANCIAL_YEAR, '(?:P|Period\\s?)(?<part>\\d\\d?)', { write: month, isFinancial: true }),
  ...eitherWay(YEAR, `${QUARTER}\\s?0?(?<part>[1-4])`, { write: quarter }),
  ...eitherWay(YEAR, `(?<part>[1-4])${ORDINAL}\\s?${QUARTER}`, { write: quarter }),
  { pattern: whole(`(?<part>[1-4])Q${GAP}${ANY_YEAR}`), write: quarter },
  { pattern: whole(`Q(?<part>[1-4])(?:[-/\\s]|(?='))${ANY_YEAR}`), write: quarter },
  { pattern: whole(`${YEAR}\\s?[年년]\\s?第?(?<part>[1-4])\\s?(?:季度?|四半期|분기)`), write: quarter },
  ...eitherWay(YEAR, '[HS](?<part>[12])', { write: (parts) => inYear(parts, 6 * Number(parts.part) - 5) }),
];

export interface Periods {
  /** The first month of a label's period, as `2024-03`. */
  monthOf(label: string): string | undefined;
  readonly isFinancial: boolean;
}

/** How to read labels that are all periods of one spelling. `name` is that of their column. */
export function periodsOf(labels: readonly string[], name = ''): Periods | undefined {
  if (labels.length === 0 || !mayBePeriod(labels[0])) return undefined;
  const different = [...new Set(labels)];
  const spelling = SPELLINGS.find(
    (one) => different.every((label) => read(one, label)) && (one.accepts?.(different, name) ?? true),
  );
  return (
    spelling && { monthOf: (label) => read(spelling, label), isFinancial: spelling.isFinancial === true }
  );
}

/** 2023 for a year that spans two, such as `2023-24` or `FY2023/2024`. */
export function firstOfTwoYears(label: string): number | undefined {
  const parts = YEARS.exec(label)?.groups;
  const month = parts?.next && inYear(parts, 1);
  return month ? Number(month.slice(0, 4)) : undefined;
}

/** Whether one label could be a period. */
export function mayBePeriod(label: string): boolean {
  // Most cells that are asked about are small numbers.
  return (
    !/^-?\d{0,4}$|^-?\d{0,3}\.\d{0,3}$/.test(label) && SPELLINGS.some((spelling) => read(spelling, label))
  );
}

function read({ pattern, write }: Spelling, label: string): string | undefined {
  const parts = label.length < 30 ? pattern.exec(label)?.groups : undefined;
  return parts && write(parts);
}

/** A year that spans two is labelled by the first. */
function inYear({ year = '', next }: Partial<Record<string, string>>, month: number): string | undefined {
  const full = Number(year) + (year.length > 2 ? 0 : Number(year) < 50 ? 2000 : 1900);
  if (next !== undefined && Number(next) !== (full + 1) % 10 ** next.length) return undefined;
  return `${full}-${String(month).padStart(2, '0')}`;
}
