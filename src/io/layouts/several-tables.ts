import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import { cellsOf, isComment, isValue, type Sheet, selectRecords } from '../formats/sheet.js';

/** The records of one of the tables that lie one below another, counted from 1. */
export function pickTable(sheet: Sheet, number: number): Sheet {
  const tables = findTables(sheet);
  if (number <= tables.length) return selectRecords(sheet, tables[number - 1]);
  if (number === 1) return sheet;
  throw new LagcastError(
    'INVALID_OPTION',
    `There is no table ${number}: it holds ${Math.max(tables.length, 1)}.`,
  );
}

/** A second header always makes the reading of a sheet fail, so it is looked for only then. */
export function severalTablesError(sheet: Sheet): LagcastError | undefined {
  const tables = findTables(sheet);
  if (tables.length < 2) return undefined;
  const listed = tables
    .slice(0, 12)
    .map(
      ([header], i) =>
        `${i + 1} on ${sheet.where(header)}, ${show(cellsOf(sheet, header).filter(Boolean).join(', '))}`,
    );
  return new LagcastError(
    'INVALID_FILE',
    `It holds several tables: ${listed.join('; ')}${tables.length > 12 ? '; and more' : ''}. To pick one, set table to its number.`,
  );
}

/** A table is a record of two or more names, and the records of values below it. */
function findTables(sheet: Sheet): number[][] {
  const tables: number[][] = [];
  let header: number | undefined;
  for (const record of range(sheet.recordCount)) {
    if (isComment(sheet, record)) continue;
    const cells = cellsOf(sheet, record).filter((cell) => cell !== '');
    if (cells.some(isValue)) {
      if (header !== undefined) tables.push([header]);
      header = undefined;
      tables.at(-1)?.push(record);
    } else if (cells.length > 1) header = record;
  }
  // A line of metadata above the real header is no table.
  return tables.filter(
    ([header, ...rows]) => rows.length > 1 && sheet.width(rows[1]) <= sheet.width(header) + 1,
  );
}
