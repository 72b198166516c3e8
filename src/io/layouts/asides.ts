// Rows that have no time because they are no data: totals and notes, above, below and inside a table.
import { groupBy, range } from '../../core/numeric.js';
import { findName, show } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { looksLikeAmount } from '../amount-text.js';
import { cellsOf, isValue, type Sheet } from '../formats/sheet.js';
import { parseNumber } from '../number-text.js';
import type { ReadOptions } from '../options.js';
import { type Cell, mostly, type Table } from '../table.js';
import { looksLikeDate, monthOf, splitDate } from '../times/date-text.js';
import { findStatedTime } from '../times/find-time.js';
import { mayBePeriod } from '../times/period-labels.js';
import { isSummaryLabel, isTotalLabel } from '../total-labels.js';

/** The rows at each end that are looked at: a year of days. A table that has no aside there is not searched further. */
const ENDS = 400;

/** The records of totals and notes, of which it warns. The data starts at the record `first`, under `names`. */
export function findAsides(
  sheet: Sheet,
  names: readonly string[],
  first: number,
  options: ReadOptions,
): number[] {
  if (names.length < 2 || sheet.recordCount - first < 3) return [];
  const time = timeColumnsOf(sheet, names, first, options);
  const asides = time.length === 0 ? loneTotal(sheet, first) : timelessAsides(sheet, first, time);
  if (asides.length > 0) warnOfAsides(asides.length, sheet.where(asides[0]), cellsOf(sheet, asides[0]));
  return asides;
}

function timelessAsides(sheet: Sheet, first: number, time: readonly number[]): number[] {
  const count = sheet.recordCount - first;
  const ends = range(Math.min(count, 2 * ENDS)).map(
    (i) => first + (i < ENDS ? i : Math.max(count - 2 * ENDS, 0) + i),
  );
  const isTimeless = (record: number): boolean =>
    time.some((column) => !mayBeTime(sheet.cell(record, column), time.length > 1));
  if (!ends.some(isTimeless)) return [];

  // Above its days, a pivot table names each year and month, and gives their sums.
  const hasDays =
    time.length === 1 &&
    mostly(
      ends.map((record) => sheet.cell(record, time[0])),
      isDay,
    );
  const isHeading = (record: number): boolean => hasDays && isPeriodName(String(sheet.cell(record, time[0])));
  const kinds = groupBy(
    range(sheet.recordCount).slice(first),
    (record) => isTimeless(record) || isHeading(record),
  );
  const [timeless = [], data = []] = [kinds.get(true), kinds.get(false)];
  if (data.length < 2) return [];
  return timeless.filter((record) => {
    const cells = cellsOf(sheet, record);
    const isBelow = record > data[data.length - 1];
    return (
      isHeading(record) ||
      isSummary(cells, time) ||
      isNote(cells, time, isBelow) ||
      ((isBelow || record < data[0]) && timeless.length < 20 && addsUp(sheet, record, data, time))
    );
  });
}

export function warnOfAsides(count: number, where: string, cells: readonly Cell[]): void {
  const text = show(cells.filter((cell) => cell !== '').join(' '));
  warn('INPUT_ADJUSTED', `${count} row(s) of totals or notes were skipped, the first on ${where}: ${text}.`);
}

function timeColumnsOf(
  sheet: Sheet,
  written: readonly string[],
  first: number,
  { timeColumn }: ReadOptions,
): number[] {
  const names = written.map((name, j) => name.trim() || `column${j + 1}`);
  if (timeColumn !== undefined) {
    const columns = [timeColumn ?? []].flat().map((name) => names.indexOf(findName(name, names) ?? ''));
    return columns.includes(-1) ? [] : columns;
  }
  // The time is among the first columns, and is found from rows that are surely data.
  const width = Math.min(names.length, 30);
  const records = range(Math.min(sheet.recordCount - first, 200)).map((row) =>
    cellsOf(sheet, first + row, width),
  );
  const full = records.filter((cells) => cells.filter((cell) => cell !== '').length > 1);
  const plain = full.filter((cells) => !cells.some(isSummaryLabel));
  const rows = plain.length > full.length / 3 ? plain : full;
  const table: Table = {
    names: names.slice(0, width),
    rowCount: rows.length,
    cell: (row, column) => rows[row][column] ?? '',
    where: String,
  };
  return rows.length < 2 ? [] : (findStatedTime(table) ?? []);
}

/** One part of a time may be a name, such as that of a month. */
function mayBeTime(cell: Cell, isPart: boolean): boolean {
  if (typeof cell !== 'string' || /^\d[\d\s:./T+-]*Z?$/.test(cell)) return true;
  if (cell === '' || isSummaryLabel(cell)) return false;
  return isValue(cell) || mayBePeriod(cell) || (isPart && /^[\p{L}\d:.]{1,10}$/u.test(cell));
}

function isDay(cell: Cell): boolean {
  const parts = splitDate(String(cell));
  return parts !== undefined && parts.months === undefined;
}

function isPeriodName(text: string): boolean {
  return /^(?:(?:19|20)\d\d|Q(?:tr)? ?[1-4])$/i.test(text) || monthOf(text) !== undefined;
}

/** It says so where its time should be, or has no time at all and says so elsewhere. */
function isSummary(cells: readonly Cell[], time: readonly number[]): boolean {
  const own = time.map((column) => cells[column] ?? '');
  const isLabelled =
    own.some(isSummaryLabel) || (own.every((cell) => cell === '') && cells.some(isSummaryLabel));
  return isLabelled && cells.some((cell) => cell !== '' && looksLikeAmount(cell));
}

/** Words alone. Among the data they are one cell, since several are the header of a second table. */
function isNote(cells: readonly Cell[], time: readonly number[], isBelow: boolean): boolean {
  const filled = cells.filter((cell) => cell !== '');
  const [text] = filled;
  if (typeof text !== 'string' || isValue(text) || !/\p{L}{2}|^[-=_*]{3}/u.test(text)) return false;
  if (!isBelow) return filled.length === 1 && cells[0] === text;
  if (time.some((column) => looksLikeDate(cells[column] ?? ''))) return false;
  const isSentence = /[:：]|^\D\S*(?:\s+\S+){2}/.test(text);
  return !filled.some(looksLikeAmount) || (isSentence && cells[0] === text);
}

/** Whether a record holds the sum of a column, whatever it is called. */
function addsUp(sheet: Sheet, record: number, data: readonly number[], time: readonly number[]): boolean {
  const sums = (column: number, mark: '.' | ','): boolean => {
    const numberAt = (own: number): number => {
      const cell = sheet.cell(own, column);
      return typeof cell === 'number' ? cell : parseNumber(String(cell), mark);
    };
    const total = numberAt(record);
    if (!total) return false;
    const parts = data.map(numberAt).filter(Boolean);
    return parts.length > 3 && Math.abs(parts.reduce((a, b) => a + b) / total - 1) < 1e-3;
  };
  return range(Math.min(sheet.width(record), 10)).some(
    (column) => !time.includes(column) && (sums(column, '.') || sums(column, ',')),
  );
}

/** Where the rows have no time, a first or last one whose first cell is the only one to say Total. */
function loneTotal(sheet: Sheet, first: number): number[] {
  const isTotal = (record: number): boolean => isTotalLabel(String(sheet.cell(record, 0)));
  const ends = [first, sheet.recordCount - 1].filter(isTotal);
  return ends.length === 1 && range(sheet.recordCount).slice(first).filter(isTotal).length === 1 ? ends : [];
}
