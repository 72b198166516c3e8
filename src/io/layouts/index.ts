// Layouts other than a header with a row for each time below it. Each is one recogniser in one of two lists.

import type { Sheet } from '../formats/sheet.js';
import type { ReadOptions } from '../options.js';
import type { Table } from '../table.js';
import { toTable } from '../to-table.js';
import { influx, statisticsOffice } from './exports.js';
import { oneFrequency } from './frequencies.js';
import { seriesOnRows } from './series-on-rows.js';
import { pickTable } from './several-tables.js';
import { yearByMonth } from './year-by-month.js';

/** These know where the header is. The first that knows the sheet makes the table. */
const OF_SHEETS: ((sheet: Sheet, options: ReadOptions) => Table | undefined)[] = [
  influx,
  statisticsOffice,
  seriesOnRows,
];

/** Each of these may reshape what the one before it left. */
const OF_TABLES: ((table: Table, options: ReadOptions) => Table | undefined)[] = [yearByMonth, oneFrequency];

export function tableOfSheet(whole: Sheet, options: ReadOptions): Table {
  const sheet = options.table === undefined ? whole : pickTable(whole, options.table);
  const table = OF_SHEETS.reduce<Table | undefined>(
    (found, read) => found ?? read(sheet, options),
    undefined,
  );
  return reshape(table ?? toTable(sheet), options);
}

/** For a format that names its columns itself. */
export function tableOfNamed(table: Table, options: ReadOptions): Table {
  const sheet: Sheet = {
    recordCount: table.rowCount + 1,
    width: () => table.names.length,
    cell: (record, column) => (record === 0 ? table.names[column] : table.cell(record - 1, column)),
    where: (record) => (record === 0 ? 'the header' : table.where(record - 1)),
  };
  return reshape(seriesOnRows(sheet, options) ?? table, options);
}

function reshape(table: Table, options: ReadOptions): Table {
  return OF_TABLES.reduce((current, read) => read(current, options) ?? current, table);
}
