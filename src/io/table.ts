import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { range } from '../core/numeric.js';
import { findName, firstRepeat, show, suggest } from '../core/text.js';
import { decimalValue } from '../series/decimal.js';

/** A cell before its column has a type. Text is trimmed, and an empty cell is the empty string. */
export type Cell = string | number | boolean;

/** What every format is read into: named columns of untyped cells. */
export interface Table {
  readonly names: readonly string[];
  readonly rowCount: number;
  cell(row: number, column: number): Cell;
  /** How a message names a row, such as `line 12`. */
  where(row: number): string;
  /** That of delimited text, which hints at its decimal mark. */
  readonly delimiter?: string | undefined;
  /** The time column and the id columns, where the layout has settled them. */
  readonly timeColumn?: string | readonly string[] | undefined;
  readonly idColumns?: readonly string[] | undefined;
  /** The frequency, where the file states one that its times may not show. */
  readonly freq?: string | undefined;
  /** Columns that the file marks as labels of its rows, which are no series. */
  readonly indexColumns?: readonly string[];
  /** The zone that the file names for a column of instants. */
  readonly zones?: ReadonlyMap<string, string | undefined>;
  /** For a series that lay on a row: the value of each id column, by the series' name. */
  readonly groups?: ReadonlyMap<string, Readonly<Record<string, string>>>;
}

/** A table with a series in each column can have very many of them. */
const positions = new WeakMap<readonly string[], Map<string, number>>();

export function columnOf(table: Table, name: string): number {
  if (!positions.has(table.names)) positions.set(table.names, new Map(table.names.map((own, j) => [own, j])));
  const exact = positions.get(table.names)?.get(name);
  if (exact !== undefined) return exact;
  const found = findName(name, table.names);
  if (found !== undefined) return table.names.indexOf(found);
  throw new LagcastError('UNKNOWN_COLUMN', `There is no column ${show(name)}. ${suggest(name, table.names)}`);
}

export function selectRows(table: Table, rows: readonly number[]): Table {
  return {
    ...table,
    rowCount: rows.length,
    cell: (row, column) => table.cell(rows[row], column),
    where: (row) => table.where(rows[row]),
  };
}

export function selectColumns(table: Table, columns: readonly number[]): Table {
  return {
    ...table,
    names: columns.map((column) => table.names[column]),
    cell: (row, column) => table.cell(row, columns[column]),
  };
}

/** Up to 200 of a column's cells that are not empty: the first ones, and then some from all over. */
export function sampleOf(table: Table, column: number): Cell[] {
  const { rowCount } = table;
  const rows =
    rowCount <= 200
      ? range(rowCount)
      : range(200).map((i) => (i < 100 ? i : 100 + Math.floor(((i - 100) * (rowCount - 101)) / 99)));
  return rows.map((row) => table.cell(row, column)).filter((cell) => cell !== '');
}

/** A value from a typed source as a cell. A Date is an instant. */
export function toCell(value: unknown): Cell {
  if (typeof value === 'string') return value.trim();
  if (typeof value === 'number') return Number.isNaN(value) ? '' : value;
  if (typeof value === 'boolean') return value;
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'Invalid Date' : value.toISOString();
  return value === null || value === undefined ? '' : toCell(decimalValue(value) ?? show(value));
}

/** A time that has no zone, held as if it were in UTC, as a cell. */
export function wallCell(wall: number): Cell {
  return String(toCell(new Date(wall))).replace(/Z$/, '');
}

/** A table over arrays, one for each column. */
export function tableOfColumns(columns: readonly (readonly [string, ArrayLike<unknown>])[]): Table {
  const rowCount = columns[0]?.[1].length ?? 0;
  const odd = columns.find(([, values]) => values.length !== rowCount);
  if (odd) {
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `Column ${show(odd[0])} has ${odd[1].length} rows and ${show(columns[0][0])} has ${rowCount}. Make them equal.`,
    );
  }
  checkSize(rowCount, columns.length);
  return {
    names: checkNames(columns.map(([name]) => name)),
    rowCount,
    cell: (row, column) => toCell(columns[column][1][row]),
    where: (row) => `row ${row + 1}`,
  };
}

export function checkSize(rows: number, columns: number): void {
  if (rows <= LIMITS.rows && columns <= LIMITS.columns && rows * columns <= LIMITS.cells) return;
  throw new LagcastError(
    'TOO_LARGE',
    `The table has at least ${rows} rows and ${columns} columns. The limits are ${LIMITS.rows} rows, ` +
      `${LIMITS.columns} columns and ${LIMITS.cells} cells. Split it.`,
  );
}

/** Trims the names, makes one up for a column that has none, and refuses repeats. */
export function checkNames(written: readonly string[]): string[] {
  const names = written.map((name, j) => name.trim().normalize() || `column${j + 1}`);
  const repeated = firstRepeat(names);
  if (repeated === undefined) return names;
  throw new LagcastError('INVALID_FILE', `Two columns are called ${show(repeated)}. Rename one.`);
}

export function mostly(cells: readonly Cell[], test: (cell: Cell) => boolean): boolean {
  return 2 * cells.filter(test).length > cells.length;
}
