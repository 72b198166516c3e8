import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import { MISSING_NUMBER } from '../cell-types.js';
import { looksLikeNumber, parseNumber } from '../number-text.js';
import type { ReadOptions } from '../options.js';
import { type Cell, columnOf, mostly, sampleOf, type Table } from '../table.js';
import { monthOf } from '../times/date-text.js';
import { firstOfTwoYears } from '../times/period-labels.js';

/** A row for each year and a column for each month or quarter, as one series. Totals beside them are left out. */
export function yearByMonth(table: Table, options: ReadOptions): Table | undefined {
  if (options.layout === 'columns' || options.timeColumn !== undefined || table.names.length > 40)
    return undefined;
  const all = range(table.names.length);
  const year = all.find((column) =>
    sampleOf(table, column).every((cell) => /^(?:1[6-9]|20)\d\d$/.test(yearOf(cell))),
  );
  if (year === undefined || table.rowCount === 0) return undefined;
  const months = all.filter((column) => monthOf(table.names[column].replace(/\.$/, '')) !== undefined);
  const quarters = all.filter((column) => /^(?:Q|Qtr ?|Quarter )[1-4]$/i.test(table.names[column]));
  const isMonthly = months.length >= 10 && months.length <= 12;
  const periods = isMonthly ? months : quarters;
  // Beside a column of months or dates, Q1 to Q4 are more likely the answers to four questions.
  const years = sampleOf(table, year);
  const ids = options.idColumn
    ? [options.idColumn].flat().map((name) => columnOf(table, name))
    : all.filter(
        (column) =>
          column < periods[0] && column !== year && !mostly(sampleOf(table, column), looksLikeNumber),
      );
  if (
    periods.includes(year) ||
    (!isMonthly && (quarters.length !== 4 || (ids.length === 0 && new Set(years).size < years.length)))
  )
    return undefined;
  const labels = periods.map((column) =>
    isMonthly
      ? String(monthOf(table.names[column].replace(/\.$/, ''))).padStart(2, '0')
      : `Q${table.names[column].at(-1)}`,
  );
  const turns =
    labels.every((label, k) => Number(label) === ((Number(labels[0]) + k - 1) % 12) + 1) &&
    labels.includes('01') &&
    labels[0] !== '01';
  const spansTwo = years.length > 0 && years.every((cell) => firstOfTwoYears(String(cell)));
  if (spansTwo && isMonthly && !turns) return undefined;
  if (turns && !spansTwo) {
    throw new LagcastError(
      'INVALID_TIME',
      `Each row starts in ${show(table.names[periods[0]])}, so its months could be in its year and the next, or the one before. ` +
        'Give each row one calendar year, or name both, as in 2023-24.',
    );
  }
  const timeOf = (cell: Cell, label: string): string =>
    spansTwo && !isMonthly
      ? `${cell} ${label}`
      : `${Number(yearOf(cell)) + Number(turns && label < labels[0])}-${label}`;
  const source = (row: number): number => Math.floor(row / periods.length);
  const valueAt = (row: number): Cell => table.cell(source(row), periods[row % periods.length]);
  // The months of the last year that are still to come.
  let rowCount = table.rowCount * periods.length;
  while (rowCount > 1 && MISSING_NUMBER.test(String(valueAt(rowCount - 1)))) rowCount--;
  return {
    names: ['time', 'value', ...ids.map((column) => table.names[column])],
    rowCount,
    cell(row, column) {
      if (column === 0) return timeOf(table.cell(source(row), year), labels[row % periods.length]);
      return column === 1 ? valueAt(row) : table.cell(source(row), ids[column - 2]);
    },
    where: (row) => `${table.where(source(row))}, ${show(table.names[periods[row % periods.length]])}`,
    delimiter: table.delimiter,
    timeColumn: 'time',
  };
}

function yearOf(cell: Cell): string {
  return String(firstOfTwoYears(String(cell)) ?? parseNumber(String(cell), '.'));
}
