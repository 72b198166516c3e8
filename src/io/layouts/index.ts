// Layouts other than a header with a row for each time below it. Each is one recogniser in one of two lists.

import { range } from '../../core/numeric.js';
import { type Sheet, selectRecords } from '../formats/sheet.js';
import type { ReadOptions } from '../options.js';
import { selectRows, type Table } from '../table.js';
import { toTable } from '../to-table.js';
import { findAsides } from './asides.js';
import { dayOnEachRow } from './day-on-each-row.js';
import { influx, statisticsOffice } from './exports.js';
import { partsOfFinancialYears } from './financial-years.js';
import { oneFrequency } from './frequencies.js';
import { nestedPeriods } from './nested-periods.js';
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
const OF_TABLES: ((table: Table, options: ReadOptions) => Table | undefined)[] = [
  nestedPeriods,
  partsOfFinancialYears,
  yearByMonth,
  dayOnEachRow,
  oneFrequency,
];

export function tableOfSheet(whole: Sheet, options: ReadOptions): Table {
  const sheet = options.table === undefined ? whole : pickTable(whole, options.table);
  const table = OF_SHEETS.reduce<Table | undefined>(
    (found, read) => found ?? read(sheet, options),
    undefined,
  );
  const sift = (own: Sheet, names: readonly string[], first: number): Sheet => {
    const asides = new Set(findAsides(own, names, first, options));
    return asides.size === 0
      ? own
      : selectRecords(
          own,
          range(own.recordCount).filter((record) => !asides.has(record)),
        );
  };
  return reshape(table ?? toTable(sheet, { sift }), options);
}

/** For a format that names its columns itself. */
export function tableOfNamed(table: Table, options: ReadOptions): Table {
  const sheet: Sheet = {
    recordCount: table.rowCount + 1,
    width: () => table.names.length,
    cell: (record, column) => (record === 0 ? table.names[column] : table.cell(record - 1, column)),
    where: (record) => (record === 0 ? 'the header' : table.where(record - 1)),
  };
  const turned = seriesOnRows(sheet, options);
  if (turned) return reshape(turned, options);
  const asides = new Set(findAsides(sheet, table.names, 1, options));
  return reshape(
    asides.size === 0
      ? table
      : selectRows(
          table,
          range(table.rowCount).filter((row) => !asides.has(row + 1)),
        ),
    options,
  );
}

function reshape(table: Table, options: ReadOptions): Table {
  return OF_TABLES.reduce((current, read) => read(current, options) ?? current, table);
}
