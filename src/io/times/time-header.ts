// Times that stand in a header or name a period, such as 2019, 2019 Q1 and d_17.
import { range } from '../../core/numeric.js';
import type { Cell } from '../table.js';
import { isSummaryLabel } from '../total-labels.js';
import { looksLikeDate, splitDate } from './date-text.js';
import { mayBePeriod, periodsOf } from './period-labels.js';

/** The columns whose names are times, and those times as a time column would hold them. */
export interface TimeHeader {
  readonly columns: readonly number[];
  readonly times: readonly Cell[];
}

/** `2019`, and as the World Bank, R and the IMF write it: `2019 [YR2019]`, `X2019` and `F2019`. */
const YEAR = /^(?:[XYF]|YR|FY)?((?:1[6-9]|2[01])\d\d)(?:\.0| \[YR\d{4}\])?$/;
const COMPACT = /^(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:[0-3]\d)?$/;
const STEP = /^(?:d|day|w|wk|week|month|t|period|step)[ _-]?(\d{1,6})$/i;

/** Each gives the time that a name stands for, if any, and says whether a list of them is believable. */
const KINDS: { read(name: string): Cell | undefined; accepts(times: Cell[]): boolean }[] = [
  {
    read: (name) => YEAR.exec(name)?.[1] ?? (looksLikeDate(name) ? name : undefined),
    accepts: (times) => times.some(looksLikeDate) || isRun(times, 10),
  },
  { read: (name) => (COMPACT.test(name) ? name : undefined), accepts: (times) => isRun(times, 7) },
  {
    read: (name) => (mayBePeriod(name) ? name : undefined),
    accepts: (times) => periodsOf(times.map(String)) !== undefined,
  },
  {
    read: (name) => (STEP.test(name) ? Number(STEP.exec(name)?.[1]) : undefined),
    accepts: (times) => times.length > 7 && isRun(times, 1),
  },
];

/** Three or more names side by side that are all times of one kind. Subtotals may stand between them. */
export function findTimeHeader(names: readonly string[]): TimeHeader | undefined {
  for (const { read, accepts } of KINDS) {
    const all = names.map(read);
    const first = all.findIndex((time) => time !== undefined);
    if (first < 0) continue;
    const columns = range(all.findLastIndex((time) => time !== undefined) + 1)
      .slice(first)
      .filter((column) => all[column] !== undefined || !isSummaryLabel(names[column]));
    const times = columns.map((column) => all[column]).filter((time) => time !== undefined);
    if (columns.length >= 3 && new Set(times).size === columns.length && accepts(times))
      return { columns, times };
  }
  return undefined;
}

export function isTimeText(text: string): boolean {
  return YEAR.test(text) || looksLikeDate(text);
}

/** The frequency of which a text names a whole period, if it does. */
export function periodKindOf(text: string): 'YS' | 'QS' | 'MS' | undefined {
  if (YEAR.test(text)) return 'YS';
  const months = splitDate(text)?.months;
  return months === undefined ? undefined : months === 3 ? 'QS' : 'MS';
}

/** Whether numbers go one way, most of them by one step of at most `longest`. */
function isRun(times: readonly Cell[], longest: number): boolean {
  const steps = times.slice(1).map((time, i) => Number(time) - Number(times[i]));
  const usual = steps.toSorted((a, b) => a - b)[steps.length >> 1];
  return (
    Math.abs(usual) <= longest &&
    steps.every((step) => step * usual > 0) &&
    2 * steps.filter((step) => step === usual).length > steps.length
  );
}
