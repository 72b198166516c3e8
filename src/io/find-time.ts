import { range } from '../core/numeric.js';
import { show } from '../core/text.js';
import { warn } from '../core/warnings.js';
import { looksLikeDate, splitDate } from './date-text.js';
import { looksLikeNumber } from './number-text.js';
import { type Cell, mostly, sampleOf, type Table } from './table.js';

const TIME_NAME =
  /^(?:ds|t|ts|dt|step|index|period|day|week|month|year|epoch|unix|fecha|datum|data|zeit|jahr)$|(?:^|[\s_.(-])(?:date|time|datetime|timestamp|epoch)(?:$|[\s_.(-])|^unixtime|^time_?idx$/i;
const CLOCK_NAME = /^(?:time|hour|hr|clock|time.of.day|uhrzeit|zeit|stunde|hora|heure|ora)$/i;
const CLOCK_TEXT = /^\d\d?:\d\d/;
const PART_NAMES = [
  /^(?:year|yr)$/i,
  /^(?:month|mo|mnth)$/i,
  /^(?:day|date_of_month|day_of_month)$/i,
  /^(?:hour|hr)$/i,
  /^(?:minute|min)$/i,
];

/** The column or columns that hold the time, if any do. */
export function findTimeColumns(table: Table): number[] | undefined {
  const samples = range(Math.min(table.names.length, 2000)).map((column) => sampleOf(table, column));
  const all = range(samples.length);
  const variety = (column: number): number => new Set(samples[column]).size;
  const isNamed = (column: number): boolean => isTimeName(table.names[column]);
  // Of several, the finest is the time, and the others are its date or some event's.
  const finest = (columns: number[]): number | undefined =>
    columns.sort((a, b) => variety(b) - variety(a) || Number(isNamed(b)) - Number(isNamed(a)))[0];

  const date = finest(all.filter((column) => mostly(samples[column], looksLikeDate)));
  if (date !== undefined) {
    if (samples[date].some((cell) => /[1-9]/.test(splitDate(String(cell))?.clock ?? ''))) return [date];
    const repeats = variety(date) < samples[date].length;
    const clocks = all.filter((column) => {
      const named = CLOCK_NAME.test(table.names[column]);
      if (mostly(samples[column], isClock)) return named || repeats;
      if (!named || !repeats || !samples[column].every(looksLikeNumber)) return false;
      // Hours, or clock times without a colon, such as 30, 100 and 130.
      const numbers = samples[column].map(Number);
      const isMilitary = numbers.some((number) => number >= 100);
      return numbers.every(
        (number) => number >= 0 && (isMilitary ? number <= 2400 && number % 100 < 60 : number <= 24),
      );
    });
    return [
      date,
      ...clocks
        .sort((a, b) => Number(CLOCK_NAME.test(table.names[b])) - Number(CLOCK_NAME.test(table.names[a])))
        .slice(0, 1),
    ];
  }

  const parts = PART_NAMES.map((pattern) => table.names.findIndex((name) => pattern.test(name)));
  const count = [...parts, -1].indexOf(-1);
  if (count >= 2) return parts.slice(0, count);
  const quarter = table.names.findIndex((name) => /^(?:quarter|qtr|week)$/i.test(name));
  if (count === 1 && quarter >= 0) return [parts[0], quarter];
  // A lone column is the values, whatever it is called.
  if (table.names.length === 1) return undefined;
  const named = finest(all.filter(isNamed));
  if (named !== undefined) return [named];
  if (!isEvenCount(table)) return undefined;
  if (table.names[0] !== 'column1') {
    warn(
      'INPUT_ADJUSTED',
      `No column holds dates, so ${show(table.names[0])}, which rises evenly, is taken as the time. If it is not, set timeColumn to null.`,
    );
  }
  return [0];
}

export function isTimeName(name: string): boolean {
  return TIME_NAME.test(name.replace(/([a-z])([A-Z])/g, '$1 $2'));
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

function isClock(cell: Cell): boolean {
  return CLOCK_TEXT.test(String(cell));
}
