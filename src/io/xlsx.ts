import readWorkbook from 'read-excel-file/node';
import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { show, showList } from '../core/text.js';
import { DAY, SECOND, wallTime } from '../series/civil.js';
import type { Sheet } from './sheet.js';
import { type Cell, toCell, wallCell } from './table.js';

export async function parseWorkbook(bytes: Buffer, which: string | number | undefined): Promise<Sheet> {
  if (inflatedSize(bytes) > LIMITS.fileBytes) {
    throw new LagcastError(
      'TOO_LARGE',
      `The workbook unpacks to more than ${LIMITS.fileBytes / 1e6} MB. Save it as CSV or Parquet.`,
    );
  }
  const sheets = await readWorkbook(bytes).catch((cause) => {
    throw new LagcastError(
      'INVALID_FILE',
      `It is not a readable xlsx workbook (${cause.message}). Save it again.`,
      { cause },
    );
  });
  const chosen = sheets.find(({ sheet, data }, i) =>
    which === undefined ? data.length > 0 : which === sheet || which === i + 1,
  );
  if (!chosen && which !== undefined) {
    const names = showList(sheets.map(({ sheet }) => sheet));
    throw new LagcastError('INVALID_OPTION', `There is no sheet ${show(which)}. Choose from ${names}.`);
  }
  const rows = (chosen?.data ?? [])
    .map((values, i) => ({ number: i + 1, cells: values.map(toSheetCell) }))
    .filter(({ cells }, i) => cells.some((cell) => cell !== '') || (cells.length === 1 && i > 0));
  return {
    recordCount: rows.length,
    width: (record) => rows[record].cells.length,
    cell: (record, column) => rows[record].cells[column] ?? '',
    where: (record) => `row ${rows[record].number}`,
  };
}

/** The total that the zip's central directory declares for its files. */
function inflatedSize(bytes: Buffer): number {
  const end = bytes.lastIndexOf('PK\x05\x06', undefined, 'latin1');
  let total = 0;
  let entry = end >= 0 && end + 20 <= bytes.length ? bytes.readUInt32LE(end + 16) : Infinity;
  while (entry + 46 <= end) {
    total += bytes.readUInt32LE(entry + 24);
    entry +=
      46 + bytes.readUInt16LE(entry + 28) + bytes.readUInt16LE(entry + 30) + bytes.readUInt16LE(entry + 32);
  }
  return total;
}

/** A workbook's times have no zone, and are fractions of a day that miss the second by a little. */
function toSheetCell(value: unknown): Cell {
  if (!(value instanceof Date)) return toCell(value);
  const wall = Math.round(value.getTime() / SECOND) * SECOND;
  const isClockOnly = wall < wallTime(1899, 12, 31) + DAY;
  return isClockOnly ? String(wallCell(wall)).slice(11, 19) : wallCell(wall);
}
