import { LagcastError } from '../core/errors.js';
import { tabulate } from '../core/numeric.js';
import { show, showList } from '../core/text.js';
import { DAY, SECOND } from '../series/civil.js';
import type { WrittenTimes } from '../series/place.js';
import type { ColumnReader } from './cell-types.js';
import { readDates, type TimeCells } from './date-column.js';
import { type DateOrder, looksLikeDate } from './date-text.js';
import { findTimeColumns } from './find-time.js';
import { looksLikeNumber } from './number-text.js';
import { readNumberTimes } from './number-times.js';
import type { TableOptions } from './options.js';
import { columnOf, mostly, sampleOf, type Table } from './table.js';

/** The times of a table, and the columns that they came from. */
export interface TimeColumn {
  readonly columns: readonly number[];
  /** With the order of day and month, if that had to be decided. */
  readonly times: WrittenTimes & { readonly order?: DateOrder | undefined };
}

export function readTimeColumn(table: Table, reader: ColumnReader, options: TableOptions): TimeColumn {
  const { timeColumn, timeFormat } = options;
  const columns =
    timeColumn === undefined
      ? findTimeColumns(table)
      : [timeColumn ?? []].flat().map((name) => columnOf(table, name));
  if (!columns && table.names.length > 1) {
    throw new LagcastError(
      'INVALID_TIME',
      `None of the columns ${showList(table.names)} holds dates. Name the one that does with timeColumn, or set ` +
        'timeColumn to null to take the rows in order.',
    );
  }
  if (!columns?.length)
    return { columns: [], times: { walls: tabulate(table.rowCount, (row) => row), offsets: undefined } };

  const cells: TimeCells = {
    name: columns.map((column) => table.names[column]).join(' + '),
    rowCount: table.rowCount,
    text: joiner(table, columns),
    where: table.where,
  };
  // 03.2024 and 2024.03 are numbers anywhere else.
  if (
    columns.length === 1 &&
    sampleOf(table, columns[0]).every((cell) =>
      /^(?:0\d|1[0-2])\.\d{4}$|^\d{4}\.(?:0\d|1[0-2])$/.test(String(cell)),
    )
  ) {
    return {
      columns,
      times: readDates({ ...cells, text: (row) => cells.text(row).replace('.', '-') }, undefined),
    };
  }
  if (columns.length === 1 && mostly(sampleOf(table, columns[0]), looksLikeNumber)) {
    return { columns, times: readNumberTimes(reader.numbers(columns[0]), cells, timeFormat) };
  }
  if (
    timeFormat === undefined ||
    timeFormat === 'dayFirst' ||
    timeFormat === 'monthFirst' ||
    timeFormat === 'yearFirst'
  ) {
    return { columns, times: readDates(cells, timeFormat) };
  }
  throw new LagcastError(
    'INVALID_OPTION',
    `timeFormat "${timeFormat}" is for numbers, but ${show(cells.name)} holds ${show(cells.text(0))}. Leave it out.`,
  );
}

/** Joins a row's cells into one time: a date and a time of day, or a year, a month and so on. */
function joiner(table: Table, columns: readonly number[]): (row: number) => string {
  if (columns.length === 1) return (row) => String(table.cell(row, columns[0]));
  if (mostly(sampleOf(table, columns[0]), looksLikeDate)) {
    // Spreadsheets keep a time of day as a fraction of a day.
    const inDays = sampleOf(table, columns[1]).every((cell) => Number(cell) < 1);
    const isMilitary = sampleOf(table, columns[1]).some((cell) => Number(cell) >= 100);
    return (row) => {
      const [date, ...clock] = columns.map((column) => String(table.cell(row, column)));
      if (isMilitary && clock[0] !== '') clock[0] = clock[0].padStart(4, '0').replace(/\d\d$/, ':$&');
      if (inDays && clock[0] !== '')
        clock[0] = new Date(Math.round((Number(clock[0]) * DAY) / SECOND) * SECOND || 0)
          .toISOString()
          .slice(11, 19);
      return `${date.replace(/[T ]00:00(:00(\.0+)?)?Z?$/, '')} ${clock.map(twoDigits).join(':')}`;
    };
  }
  const period = /^(?:quarter|qtr)$/i.test(table.names[columns[1]])
    ? 'Q'
    : /^week$/i.test(table.names[columns[1]])
      ? 'W'
      : '';
  if (period) {
    return (row) => {
      const [year, number] = columns.map((column) =>
        String(table.cell(row, column)).replace(/^[QW]|\.0+$/gi, ''),
      );
      return `${year}-${period}${period === 'W' ? twoDigits(number) : number}`;
    };
  }
  return (row) => {
    const [year, month, day = '1', ...clock] = columns.map((column) =>
      String(table.cell(row, column)).replace(/\.0+$/, ''),
    );
    return `${year}-${month}-${day} ${clock.map(twoDigits).join(':')}`.trim();
  };
}

function twoDigits(part: string): string {
  return part.replace(/\.0+$/, '').replace(/^\d$/, '0$&') || '?';
}
