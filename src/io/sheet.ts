import { LagcastError } from '../core/errors.js';
import { range, sum } from '../core/numeric.js';
import { show } from '../core/text.js';
import { warn } from '../core/warnings.js';
import { looksLikeDate } from './date-text.js';
import { isTimeName } from './find-time.js';
import { looksLikeNumber } from './number-text.js';
import { type Cell, checkNames, checkSize, type Table } from './table.js';

/** Records as a person laid them out, in delimited text or a worksheet. Empty records are already left out. */
export interface Sheet {
  readonly recordCount: number;
  width(record: number): number;
  /** The empty string past the end of the record. */
  cell(record: number, column: number): Cell;
  where(record: number): string;
  readonly delimiter?: string;
}

/** Records in which the header is looked for. */
const HEAD = 200;

/** Finds the header below any title, and checks that every row fits it. With `ragged`, rows may stop short. */
export function toTable(sheet: Sheet, ragged = false): Table {
  if (sheet.recordCount === 0)
    throw new LagcastError('INVALID_FILE', 'It is empty. Give a table with a header and rows.');
  const cellsOf = (record: number): Cell[] =>
    range(sheet.width(record)).map((column) => sheet.cell(record, column));
  checkSize(1, sheet.width(0));
  const head = range(Math.min(HEAD, sheet.recordCount)).map(cellsOf);
  const { header, first } = findHeader(head);
  const rowCount = sheet.recordCount - first;
  if (rowCount === 0)
    throw new LagcastError('INVALID_FILE', 'It has a header but no rows. Add the data below it.');
  for (let record = header + 1; record < first; record++) {
    warn(
      'INPUT_ADJUSTED',
      `${sheet.where(record)} lies between the header and the data, and was skipped: ${show(head[record].join(' '))}.`,
    );
  }

  const written = header < 0 ? head[first].map(() => '') : head[header].map(String);
  // R writes no header over its row names.
  if (
    header >= 0 &&
    !ragged &&
    head.slice(first).every((cells, i) => cells.length === written.length + 1 && cells[0] === String(i + 1))
  ) {
    written.unshift('');
  }
  const needed = header < 0 ? written.length : written.findLastIndex((name) => name !== '') + 1;
  let width = written.length;
  for (let record = first; record < sheet.recordCount; record++) {
    const found = sheet.width(record);
    if (found === written.length) continue;
    const spills =
      found > written.length &&
      cellsOf(record)
        .slice(written.length)
        .some((cell) => cell !== '');
    if (ragged) width = Math.max(width, found);
    else if (spills || found < needed) {
      throw new LagcastError(
        'INVALID_FILE',
        `${sheet.where(record)} has ${found} cell(s) and the header has ${written.length}: ${show(cellsOf(record).join(sheet.delimiter))}. ` +
          'Complete or remove the row, and quote any cell that holds the delimiter.',
      );
    }
  }
  checkSize(rowCount, width);
  const names = checkNames(range(width).map((column) => written[column] ?? ''));
  // Columns with no name and no content come from stray delimiters.
  const isUsed = (column: number): boolean => {
    for (let record = first; record < sheet.recordCount; record++)
      if (sheet.cell(record, column) !== '') return true;
    return false;
  };
  const columns = range(width).filter((column) => written[column] || ragged || isUsed(column));
  return {
    names: columns.map((column) => names[column]),
    rowCount,
    cell: (row, column) => sheet.cell(first + row, columns[column]),
    where: (row) => sheet.where(first + row),
    delimiter: sheet.delimiter,
  };
}

/** The header's record, or -1 if there is none, and the first record of data. */
function findHeader(head: readonly Cell[][]): { header: number; first: number } {
  const isValue = (cell: Cell | undefined): boolean =>
    cell !== undefined && (looksLikeNumber(cell) || looksLikeDate(cell));
  // The data starts where a column that is dates, or failing that numbers, further down starts to be so.
  const later = head.slice(head.length >> 1);
  const columnsOf = (test: (cell: Cell) => boolean): number[] =>
    range(later[0].length).filter(
      (j) => 2 * later.filter((cells) => test(cells[j] ?? '')).length >= later.length,
    );
  const [dated] = columnsOf(looksLikeDate);
  const key = dated ?? columnsOf(looksLikeNumber)[0];
  if (key === undefined) return { header: 0, first: 1 };
  const test = dated === undefined ? looksLikeNumber : looksLikeDate;
  const keyed = head.map((cells) => test(cells[key] ?? ''));
  const start = keyed.findIndex((is, i) => is && (keyed[i + 1] ?? true));
  const above = head.slice(0, start < 0 ? keyed.indexOf(true) : start);

  // The header is the record above with the most different names, where a number, a date or a unit in brackets counts
  // half, and a name for the time a little more. A later one wins a tie.
  const weight = (cell: Cell): number =>
    cell === '' ? 0 : isValue(cell) || /^[[(].*[\])]$/.test(String(cell)) ? 0.5 : 1;
  const scores = above.map((cells, i) => {
    const isComment = /^#/.test(String(cells[0])) && cells.length !== later[0].length;
    const names = [...new Set(cells.slice(0, later[0].length))];
    return keyed[i] || isComment
      ? -1
      : sum(names.map(weight)) + (isTimeName(String(cells[key] ?? '')) ? 0.25 : 0);
  });
  const best = Math.max(0, ...scores);
  const header = best > 0 ? scores.lastIndexOf(best) : -1;
  // Whatever holds a value below the header is data, however odd, so that it is refused and not dropped.
  const odd = above.findIndex((cells, i) => i > header && cells.some(isValue));
  return { header, first: odd < 0 ? above.length : odd };
}
