import { LagcastError } from '../core/errors.js';
import { range } from '../core/numeric.js';
import { show } from '../core/text.js';
import { warn } from '../core/warnings.js';
import { cellsOf, isComment, isValue, type Sheet, selectRecords } from './formats/sheet.js';
import { findHeader } from './header.js';
import { checkNames, checkSize, type Table } from './table.js';

/** Records in which the header is looked for. */
const HEAD = 200;

interface Settings {
  /** Whether rows may stop short. */
  readonly ragged?: boolean;
  /** Takes out the records from `first` on that are no data. */
  sift?(sheet: Sheet, names: readonly string[], first: number): Sheet;
}

/** Finds the header below any title, and checks that every row fits it. */
export function toTable(whole: Sheet, { ragged = false, sift }: Settings = {}): Table {
  const sheet = withoutComments(whole);
  if (sheet.recordCount === 0)
    throw new LagcastError('INVALID_FILE', 'It is empty. Give a table with a header and rows.');
  checkSize(1, sheet.width(0));
  const head = range(Math.min(HEAD, sheet.recordCount)).map((record) => cellsOf(sheet, record));
  const { names, skipped, first } = findHeader(head);
  if (first === sheet.recordCount)
    throw new LagcastError('INVALID_FILE', 'It has a header but no rows. Add the data below it.');
  for (const record of skipped) {
    warn(
      'INPUT_ADJUSTED',
      `${sheet.where(record)} lies between the header and the data, and was skipped: ${show(head[record].join(' '))}.`,
    );
  }
  // R writes no header over its row names.
  const hasRowNames =
    !ragged &&
    names &&
    head.slice(first).every((cells, i) => cells.length === names.length + 1 && cells[0] === String(i + 1));
  const written = hasRowNames ? ['', ...names] : (names ?? head[first].map(() => ''));
  return tableBelow(sift?.(sheet, written, first) ?? sheet, written, first, ragged);
}

/** The records from `first` on, under the names `written`. */
export function tableBelow(sheet: Sheet, written: readonly string[], first: number, ragged = false): Table {
  const end = endOfData(sheet, first, written.length);
  const width = checkWidths({ ...sheet, recordCount: end }, written, first, ragged);
  checkSize(end - first, width);
  const names = checkNames(range(width).map((column) => written[column] ?? ''));
  // Columns with no name and no content come from stray delimiters.
  const isUsed = (column: number): boolean => {
    for (let record = first; record < end; record++) if (sheet.cell(record, column) !== '') return true;
    return false;
  };
  const lastUsed = ragged ? range(width).findLastIndex(isUsed) : -1;
  const columns = range(width).filter((column) => written[column] || column <= lastUsed || isUsed(column));
  return {
    names: columns.map((column) => names[column]),
    rowCount: end - first,
    cell: (row, column) => sheet.cell(first + row, columns[column]),
    where: (row) => sheet.where(first + row),
    delimiter: sheet.delimiter,
  };
}

/** Of the comments, one that could be the header stays: the last before the data, if it is as wide. */
function withoutComments(sheet: Sheet): Sheet {
  if (sheet.hasComments === false) return sheet;
  const kept = range(sheet.recordCount).filter((record) => !isComment(sheet, record));
  const [first = 0] = kept;
  const isLabels =
    kept.every((record) => sheet.width(record) === 1) &&
    !kept.slice(1, 9).some((record) => isValue(sheet.cell(record, 0)));
  if (kept.length === sheet.recordCount || isLabels) return sheet;
  const isHeader =
    first > 0 && sheet.width(first - 1) === sheet.width(first) && cellsOf(sheet, first).some(isValue);
  return selectRecords(sheet, isHeader ? [first - 1, ...kept] : kept);
}

/** Leaves off the notes below a table: lines of one cell that is a few words. */
function endOfData(sheet: Sheet, first: number, width: number): number {
  const isNote = (record: number): boolean => {
    const [text, ...rest] = cellsOf(sheet, record);
    return (
      !isValue(text) &&
      /^\D.*[\s:：。]|^\(?\d+\)? \p{L}{4}/su.test(String(text)) &&
      rest.every((cell) => cell === '')
    );
  };
  let end = sheet.recordCount;
  while (width > 1 && end > first + 1 && isNote(end - 1)) end--;
  if (end < sheet.recordCount) {
    warn(
      'INPUT_ADJUSTED',
      `The notes from ${sheet.where(end)} on lie below the data, and were skipped: ${show(sheet.cell(end, 0))}.`,
    );
  }
  return end;
}

/** The width of the table, which every record has to fit. */
function checkWidths(sheet: Sheet, written: readonly string[], first: number, ragged: boolean): number {
  const needed = written.findLastIndex((name) => name !== '') + 1 || written.length;
  let [least, most] = [Infinity, 0];
  for (let record = first; record < sheet.recordCount; record++) {
    least = Math.min(least, sheet.width(record));
    most = Math.max(most, sheet.width(record));
  }
  if (ragged) return Math.max(most, written.length);
  if (least === most && most > 1 && most < needed && sheet.recordCount - first > 2) {
    warn('INPUT_ADJUSTED', `Every row ends before the column ${show(written[most])}, which was left out.`);
    return most;
  }
  for (
    let record = first;
    record < sheet.recordCount && (least < needed || most > written.length);
    record++
  ) {
    const found = sheet.width(record);
    const spills =
      found > written.length &&
      cellsOf(sheet, record)
        .slice(written.length)
        .some((cell) => cell !== '');
    if (!spills && found >= needed) continue;
    throw new LagcastError(
      'INVALID_FILE',
      `${sheet.where(record)} has ${found} cell(s) and the header has ${written.length}: ${show(cellsOf(sheet, record).join(sheet.delimiter))}. ` +
        'Complete or remove the row, and quote any cell that holds the delimiter.',
    );
  }
  return written.length;
}
