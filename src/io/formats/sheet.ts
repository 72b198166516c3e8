import { range } from '../../core/numeric.js';
import { looksLikeNumber } from '../number-text.js';
import type { Cell } from '../table.js';
import { looksLikeDate } from '../times/date-text.js';

/** Records as a person laid them out, in delimited text or a worksheet. Empty records are already left out. */
export interface Sheet {
  readonly recordCount: number;
  width(record: number): number;
  /** The empty string past the end of the record. */
  cell(record: number, column: number): Cell;
  where(record: number): string;
  readonly delimiter?: string | undefined;
  /** False if no record starts with `#`, which saves looking at each. */
  readonly hasComments?: boolean;
}

export function cellsOf(sheet: Sheet, record: number, most = Infinity): Cell[] {
  return range(Math.min(sheet.width(record), most)).map((column) => sheet.cell(record, column));
}

export function selectRecords(sheet: Sheet, records: readonly number[]): Sheet {
  return {
    ...sheet,
    recordCount: records.length,
    width: (record) => sheet.width(records[record]),
    cell: (record, column) => sheet.cell(records[record], column),
    where: (record) => sheet.where(records[record]),
  };
}

export function isValue(cell: Cell): boolean {
  return looksLikeNumber(cell) || looksLikeDate(cell);
}

/** A record that starts with `#`, unless that is part of a value, as in `#N/A`, or of an id beside values, as in `#12`. */
export function isComment(sheet: Sheet, record: number): boolean {
  const first = String(sheet.cell(record, 0));
  if (!first.startsWith('#') || /^#(?:N\/?A|NV|[A-Z/0]+[!?])$/i.test(first)) return false;
  return /^#+\s/.test(first)
    ? !cellsOf(sheet, record).some(looksLikeDate) || sheet.width(record) < 3
    : !cellsOf(sheet, record).some(isValue);
}
