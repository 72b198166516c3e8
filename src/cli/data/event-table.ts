// A table of events: a row for each occurrence, with its name, its date and perhaps its last day and windows.
import { LagcastError } from '../../core/errors.js';
import { groupBy, range } from '../../core/numeric.js';
import { findName, show, showList } from '../../core/text.js';
import type { CalendarEvent } from '../../features/events.js';
import { ColumnReader } from '../../io/cell-types.js';
import { withTable } from '../../io/files/read.js';
import type { Source } from '../../io/files/source.js';
import { selectRows, type Table, wallCell } from '../../io/table.js';
import { readTimeColumn } from '../../io/times/time-column.js';

/** What each column may be called. The last names are Prophet's, whose lower window is negative. */
const COLUMNS = {
  name: ['name', 'event', 'holiday'],
  date: ['date', 'from', 'start', 'ds'],
  to: ['to', 'end', 'until'],
  before: ['before', 'days_before', 'lower_window'],
  after: ['after', 'days_after', 'upper_window'],
};

export function readEvents(source: Source): Promise<CalendarEvent[]> {
  return withTable(source, {}, (table) => {
    const [name, date, to, before, after] = Object.values(COLUMNS).map((spellings) =>
      table.names.findIndex((own) => findName(own, spellings) !== undefined),
    );
    if (name < 0 || date < 0 || table.rowCount === 0)
      throw new LagcastError(
        'UNKNOWN_COLUMN',
        `It has the columns ${showList(table.names)} and ${table.rowCount} rows. Give a row for each event, with name and date, and if you like to, before and after.`,
      );
    const isGiven = (row: number, column: number): boolean => column >= 0 && table.cell(row, column) !== '';
    const rows = range(table.rowCount);
    const lacking = rows.find((row) => !isGiven(row, name) || !isGiven(row, date));
    if (lacking !== undefined)
      throw new LagcastError(
        'MISSING_VALUE',
        `The event on ${table.where(lacking)} lacks its name or its date. Fill it in.`,
      );
    // First and last days are read as one column, so that a date such as 03/04 means the same in both.
    const ended = rows.filter((row) => isGiven(row, to));
    const days = daysOf(table, [...rows.map((row) => [row, date]), ...ended.map((row) => [row, to])]);
    const windowOf = (row: number, column: number): number => {
      const days = isGiven(row, column) ? Number(String(table.cell(row, column)).normalize('NFKC')) : 0;
      if (Number.isInteger(days) && (days >= 0 || column === before)) return Math.abs(days);
      throw new LagcastError(
        'INVALID_VALUE',
        `On ${table.where(row)}, ${show(table.cell(row, column))} is no number of days. Give a whole one, such as 3.`,
      );
    };
    // A name typed in another case, or with a full stop, is the same event. Its first spelling stands.
    const keyOf = (row: number): string =>
      String(table.cell(row, name)).normalize('NFKC').toLowerCase().replace(/\.$/, '');
    const same = groupBy(rows, keyOf);
    return rows.map((row) => ({
      name: String(table.cell(same.get(keyOf(row))?.[0] ?? row, name)),
      date: days[row],
      to: days[isGiven(row, to) ? rows.length + ended.indexOf(row) : row],
      before: windowOf(row, before),
      after: windowOf(row, after),
    }));
  });
}

function daysOf(table: Table, cells: readonly (readonly number[])[]): string[] {
  const own = selectRows(
    table,
    cells.map(([row]) => row),
  );
  const column: Table = {
    names: ['date'],
    rowCount: cells.length,
    where: own.where,
    cell: (k) => table.cell(cells[k][0], cells[k][1]),
  };
  const { walls, offsets } = readTimeColumn(column, new ColumnReader(column, {}), {
    timeColumn: 'date',
  }).times;
  if (offsets) return Array.from(walls, (wall) => String(wallCell(wall)).slice(0, 10));
  throw new LagcastError('INVALID_TIME', 'Its dates are plain numbers. Write them like 2025-11-28.');
}
