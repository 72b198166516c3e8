import { LagcastError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { range } from '../../core/numeric.js';
import { firstRepeat, show, showList } from '../../core/text.js';
import { cellsOf, isValue, type Sheet } from '../formats/sheet.js';
import { keyOf } from '../ids.js';
import { looksLikeNumber } from '../number-text.js';
import type { ReadOptions } from '../options.js';
import { type Cell, checkNames, columnOf, mostly, sampleOf, type Table } from '../table.js';
import { looksLikeDate } from '../times/date-text.js';
import { isTimeName } from '../times/find-time.js';
import { findTimeHeader, type TimeHeader } from '../times/time-header.js';
import { tableBelow, toTable } from '../to-table.js';

/** A series on each row below a header of times, turned so that each has a column. The other columns describe it. */
export function seriesOnRows(sheet: Sheet, options: ReadOptions): Table | undefined {
  const { layout, timeColumn } = options;
  if (layout === 'columns' || (layout === undefined && timeColumn !== undefined)) return undefined;
  const header = findHeader(sheet);
  // With an id and then only values, `rows` means an integer index from 0, whatever the header says.
  const found =
    layout === 'rows' && header?.columns[0] === 1 && !String(sheet.cell(header.record, 0)).includes('\\')
      ? undefined
      : header;
  if (!found) {
    if (layout !== 'rows') return undefined;
    const table = header
      ? tableBelow(sheet, cellsOf(sheet, header.record).map(String), header.record + 1, true)
      : toTable(sheet, { ragged: true });
    return numbered(table, options);
  }
  const names = cellsOf(sheet, found.record).map(String);
  // A column of times settles it, and a hundred rows are enough to see one.
  const head = { ...sheet, recordCount: Math.min(sheet.recordCount, found.record + 101) };
  if (layout === undefined && hasTimeColumn(head, found)) return undefined;
  const table = tableBelow(sheet, names, found.record + 1, true);
  return turn(
    splitKeys(table),
    found.columns.map((column) => names[column].normalize()),
    found.times,
    options,
  );
}

/** The first record that is as full as those below it has to be the header of times. */
function findHeader(sheet: Sheet): (TimeHeader & { record: number }) | undefined {
  let fullest = 0;
  for (let record = 0; record < Math.min(sheet.recordCount - 1, 50); record++) {
    if (sheet.width(record) > LIMITS.columns) return undefined;
    const cells = cellsOf(sheet, record);
    const header = findTimeHeader(cells.map(String));
    const filled = cells.filter((cell) => cell !== '').length;
    if (header && filled > fullest && !cells.slice(0, header.columns[0]).some(isValue))
      return { ...header, record };
    fullest = Math.max(fullest, filled);
  }
  return undefined;
}

function hasTimeColumn(sheet: Sheet, { record, columns }: TimeHeader & { record: number }): boolean {
  return range(sheet.width(record)).some((column) => {
    if (column >= columns[0] && column <= columns[columns.length - 1]) return false;
    const cells = range(sheet.recordCount - record - 1).map((row) => sheet.cell(record + 1 + row, column));
    const isNamed = isTimeName(String(sheet.cell(record, column))) && mostly(cells, looksLikeNumber);
    // A date that several rows share, such as that of the last update, describes them.
    const variety = new Set(cells).size;
    return (
      (isNamed || mostly(cells, looksLikeDate)) && (column === 0 || (variety === cells.length && variety > 1))
    );
  });
}

/** With no times in the header, the steps are the columns after the last one of text. */
function numbered(table: Table, options: ReadOptions): Table {
  const isText = (column: number): boolean =>
    mostly(
      sampleOf(table, column),
      (cell) => !looksLikeNumber(cell) && !/^(?:na|nan|null)$/i.test(String(cell)),
    );
  const ids = [options.idColumn ?? []].flat().map((name) => columnOf(table, name));
  const first = 1 + Math.max(0, ...ids, range(table.names.length).findLastIndex(isText));
  const steps = table.names.slice(first);
  return turn(table, steps, range(steps.length), options);
}

/** Eurostat packs the describing columns into one, with a name such as `freq,unit,geo\TIME_PERIOD`. */
function splitKeys(table: Table): Table {
  const keys = /^(.+)\\time/i.exec(table.names[0])?.[1].split(',');
  if (!keys) return table;
  return {
    ...table,
    names: checkNames([...keys, ...table.names.slice(1)]),
    cell: (row, column) =>
      column < keys.length
        ? (String(table.cell(row, 0)).split(',')[column] ?? '')
        : table.cell(row, column - keys.length + 1),
  };
}

function turn(table: Table, steps: readonly string[], times: readonly Cell[], options: ReadOptions): Table {
  if (table.rowCount > LIMITS.series) {
    throw new LagcastError(
      'TOO_LARGE',
      `It has ${table.rowCount} series, past the limit of ${LIMITS.series}. Split it.`,
    );
  }
  const columns = steps.map((name) => columnOf(table, name));
  const isStep = new Set(columns);
  const describing = range(table.names.length).filter((column) => !isStep.has(column));
  const idColumns =
    options.idColumn === undefined
      ? fewestThatName(table, describing)
      : [options.idColumn].flat().map((name) => columnOf(table, name));
  const keys = range(table.rowCount).map((row) =>
    idColumns.map((column) => String(table.cell(row, column)).normalize()),
  );
  const ids = keys.map((parts, row) =>
    idColumns.length > 0 ? parts.filter(Boolean).join('/') : `row${row + 1}`,
  );
  const repeated = firstRepeat(['', ...ids]);
  if (repeated !== undefined) {
    const others = describing
      .filter((column) => !idColumns.includes(column))
      .map((column) => table.names[column]);
    throw new LagcastError(
      'INVALID_VALUE',
      `The id ${show(repeated)} on ${table.where(ids.lastIndexOf(repeated))} is empty or repeated. Give each row its own` +
        (others.length > 0 && options.idColumn ? `, or add one of ${showList(others)} to idColumn.` : '.'),
    );
  }
  const timeName = typeof times[0] === 'number' ? 'step' : 'time';
  const timeColumn = ids.includes(timeName) ? `(${timeName})` : timeName;
  return {
    names: [timeColumn, ...ids],
    rowCount: steps.length,
    cell: (row, column) => (column === 0 ? times[row] : withoutFlag(table.cell(column - 1, columns[row]))),
    where: (row) => `column ${show(steps[row])}`,
    delimiter: table.delimiter,
    timeColumn,
    groups: new Map(
      ids.map((id, row) => [
        id,
        Object.fromEntries(idColumns.map((column, j) => [table.names[column], keys[row][j]])),
      ]),
    ),
  };
}

/** The first column that names every row, or else as few as will do. Text comes before numbers. */
function fewestThatName(table: Table, describing: readonly number[]): number[] {
  const nameAll = (columns: readonly number[]): boolean =>
    columns.length > 0 &&
    firstRepeat(['', ...range(table.rowCount).map((row) => keyOf(table, columns, row))]) === undefined;
  const text = describing.filter((column) => !mostly(sampleOf(table, column), looksLikeNumber));
  const candidates = nameAll(text) ? text : describing;
  const single = candidates.find((column) => nameAll([column]));
  if (single !== undefined) return [single];
  return candidates.reduceRight<number[]>(
    (kept, column) => {
      const fewer = kept.filter((other) => other !== column);
      return nameAll(fewer) ? fewer : kept;
    },
    [...candidates],
  );
}

/** Statistical offices put letters after a value, as in `14.2 p` for provisional and `: c` for confidential. */
function withoutFlag(cell: Cell): Cell {
  return typeof cell === 'string' && cell.includes(' ')
    ? cell.replace(/^(-?[\d.,]+|:) +@?[b-fnprsuz]{1,4}$/i, '$1')
    : cell;
}
