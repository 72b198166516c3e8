// A pivot table names each year once, and lists its quarters, months or days below it or beside it.
import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import type { ReadOptions } from '../options.js';
import { type Cell, mostly, sampleOf, type Table } from '../table.js';
import { looksLikeDate, monthOf } from '../times/date-text.js';
import { isSummaryLabel } from '../total-labels.js';
import { warnOfAsides } from './asides.js';

/** As much of a date as a row's labels give. */
interface Label {
  year?: number;
  quarter?: number;
  month?: number;
  day?: number;
}

const LEVELS = ['day', 'month', 'quarter'] as const;

/** The rows of the finest level, each with the year above it. The others are subtotals. */
export function nestedPeriods(table: Table, { timeColumn }: ReadOptions): Table | undefined {
  if (timeColumn !== undefined || table.timeColumn !== undefined) return undefined;
  const columns = labelColumns(table);
  if (columns.length === 0 || columns.length === table.names.length) return undefined;
  const labelAt = (row: number): Label | undefined => {
    const cells = columns.map((column) => table.cell(row, column));
    if (cells.some(isSummaryLabel)) return {};
    const parts = cells.flatMap((cell, k) => (cell === '' ? [] : [labelOf(cell, table.names[columns[k]])]));
    return parts.length === 0 || parts.includes(undefined) ? undefined : Object.assign({}, ...parts);
  };
  const head = range(Math.min(table.rowCount, 400)).map(labelAt);
  const level = LEVELS.find((name) => head.some((label) => label?.[name]));
  // Where every row has its year, the usual search for the time reads it.
  if (!level || !head.some((label) => label?.year) || head.every((label) => !label?.[level] || label.year))
    return undefined;

  // Amounts may lie between 1600 and 2100 too, but do not keep their value for months.
  const years = new Set(head.map((label) => label?.year).filter(Boolean));
  if (years.size > 1 + head.filter((label) => label?.[level]).length / 2) return undefined;

  const others = range(table.names.length).filter((column) => !columns.includes(column));
  const hasValues = (row: number): boolean => others.some((column) => table.cell(row, column) !== '');
  const rows: number[] = [];
  const times: string[] = [];
  const skipped: number[] = [];
  let above: Label = {};
  for (let row = 0; row < table.rowCount; row++) {
    const label = labelAt(row);
    const year = label?.year ?? above.year;
    if (!label || (label[level] && year === undefined)) {
      const text = show(
        columns
          .map((column) => table.cell(row, column))
          .join(' ')
          .trim(),
      );
      throw new LagcastError(
        'INVALID_TIME',
        `${text} on ${table.where(row)} ${label ? 'has no year above it' : 'is no year, quarter, month or day, as the other labels are'}. Correct or remove the row.`,
      );
    }
    const own = label.year === undefined || label.year === above.year ? above : { year };
    if (label[level]) {
      checkTurn(table, row, own, label);
      const { quarter, month, day } = label;
      rows.push(row);
      times.push(level === 'quarter' ? `${year}-Q${quarter}` : [year, month, day].filter(Boolean).join('-'));
    } else skipped.push(row);
    above = { ...own, ...label };
  }
  const totals = skipped.filter(hasValues);
  if (totals.length > 0)
    warnOfAsides(
      totals.length,
      table.where(totals[0]),
      table.names.map((_, column) => table.cell(totals[0], column)),
    );
  return {
    names: [columns[0], ...others].map((column) => table.names[column]),
    rowCount: rows.length,
    cell: (row, column) => (column === 0 ? times[row] : table.cell(rows[row], others[column - 1])),
    where: (row) => table.where(rows[row]),
    delimiter: table.delimiter,
    timeColumn: table.names[columns[0]],
  };
}

/** Among the first columns, one that has years and those that have finer periods. Beside a column of dates, none. */
function labelColumns(table: Table): number[] {
  const samples = range(Math.min(table.names.length, 5)).map((column) => sampleOf(table, column));
  if (samples.some((cells) => mostly(cells, looksLikeDate))) return [];
  const labels = samples.map((cells, column) =>
    cells.filter((cell) => !isSummaryLabel(cell)).map((cell) => labelOf(cell, table.names[column])),
  );
  const found = range(samples.length).filter(
    (column) => labels[column].filter(Boolean).length > 0.8 * labels[column].length,
  );
  const dated = found.find((column) => labels[column].some((label) => label?.year));
  return found.filter((column) => column === dated || !labels[column].some((label) => label?.year));
}

function labelOf(cell: Cell, name: string): Label | undefined {
  const [, year, rest] = /^((?:1[6-9]|20)\d\d(?!\d))?(?:\.0$|年)?[\s:]*(.*)$/s.exec(String(cell)) as string[];
  const dated = year === undefined ? {} : { year: Number(year) };
  if (rest === '') return year === undefined ? undefined : dated;
  const quarter = /^(?:Q|Qtr|Qrtl|Quarter|Trim|T)\.?\s?([1-4])$/i.exec(rest)?.[1];
  if (quarter) return { ...dated, quarter: Number(quarter) };
  const number = /^(0?[1-9]|1[0-2])([月월]?)$/.exec(rest);
  if (number && (number[2] || /^(?:month|monat|mes|mois)/i.test(name)))
    return { ...dated, month: Number(number[1]) };
  if (number && /^(?:quart|qtr|trim)/i.test(name)) return { ...dated, quarter: Number(number[1]) };
  const [, day, word = ''] = /^(?:(\d\d?)[-. ]+)?(\p{L}{3,10})\.?$/u.exec(rest) ?? [];
  const month = monthOf(word);
  return month === undefined ? undefined : { ...dated, month, ...(day && { day: Number(day) }) };
}

/** Under a financial year, January follows December and lies in the next year, or December in the one before. */
function checkTurn(table: Table, row: number, above: Label, label: Label): void {
  const isTurn = Math.abs(Number(label.month) - Number(above.month)) === 11;
  if (!isTurn || label.year !== undefined) return;
  throw new LagcastError(
    'INVALID_TIME',
    `December and January meet under ${show(above.year)} on ${table.where(row)}, so that is no calendar year. Write its year beside each month.`,
  );
}
