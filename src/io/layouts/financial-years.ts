// A column of years such as 2023-24, beside one of their months or quarters.
import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import type { ReadOptions } from '../options.js';
import { type Cell, mostly, sampleOf, selectColumns, type Table } from '../table.js';
import { looksLikeDate, monthOf } from '../times/date-text.js';
import { firstOfTwoYears } from '../times/period-labels.js';
import { QUARTER_NAME } from '../times/time-parts.js';

/** The table with the two columns as one time. */
export function partsOfFinancialYears(
  table: Table,
  { timeColumn, idColumn }: ReadOptions,
): Table | undefined {
  if (timeColumn !== undefined || table.timeColumn !== undefined || table.names.length < 3) return undefined;
  const samples = range(Math.min(table.names.length, 10)).map((column) => sampleOf(table, column));
  const all = (test: (cell: Cell, name: string) => unknown): number =>
    samples.findIndex(
      (cells, column) =>
        ![idColumn].flat().includes(table.names[column]) &&
        cells.every((cell) => test(cell, table.names[column])) &&
        new Set(cells).size > 1,
    );
  const year = all((cell) => firstOfTwoYears(String(cell)));
  if (year < 0 || samples.some((cells, column) => column !== year && mostly(cells, looksLikeDate)))
    return undefined;
  const month = all((cell) => monthOf(String(cell)));
  const quarter = all(
    (cell, name) =>
      /^Q[1-4]$/i.test(String(cell)) || (QUARTER_NAME.test(name) && /^[1-4]$/.test(String(cell))),
  );
  if (month < 0 && quarter < 0) return undefined;
  const timeAt =
    month < 0
      ? (row: number): string => `${table.cell(row, year)} Q${String(table.cell(row, quarter)).at(-1)}`
      : calendarMonths(table, year, month);
  const kept = selectColumns(table, [
    year,
    ...range(table.names.length).filter((column) => ![year, month, quarter].includes(column)),
  ]);
  return {
    ...kept,
    cell: (row, column) => (column === 0 ? timeAt(row) : kept.cell(row, column)),
    timeColumn: kept.names[0],
  };
}

/** The year starts in the month at which the rows pass from one year to the next. */
function calendarMonths(table: Table, yearColumn: number, monthColumn: number): (row: number) => string {
  const yearAt = (row: number): number => Number(firstOfTwoYears(String(table.cell(row, yearColumn))));
  const monthAt = (row: number): number => Number(monthOf(String(table.cell(row, monthColumn))));
  const starts = new Set<number>();
  for (let row = 1; row < table.rowCount; row++) {
    const [earlier, later] = yearAt(row) > yearAt(row - 1) ? [row - 1, row] : [row, row - 1];
    if (yearAt(later) === yearAt(earlier) + 1 && monthAt(later) === (monthAt(earlier) % 12) + 1)
      starts.add(monthAt(later));
  }
  const [start] = starts;
  // Months that a program has sorted from January do not show it.
  if (starts.size !== 1 || start === 1) {
    throw new LagcastError(
      'INVALID_TIME',
      `The rows do not show in which month a year of ${show(table.names[yearColumn])} starts. Sort them by time, or give each month its calendar year.`,
    );
  }
  return (row) => `${yearAt(row) + Number(monthAt(row) < start)}-${monthAt(row)}`;
}
