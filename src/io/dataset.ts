import { LagcastError, withContext } from '../core/errors.js';
import { gather } from '../core/numeric.js';
import { findName, show, showList } from '../core/text.js';
import { warn, warningLimit } from '../core/warnings.js';
import { joinRows, timelineOf } from '../series/align.js';
import { DAY } from '../series/civil.js';
import { type Column, takeRows } from '../series/column.js';
import { fillValuesOf, takeFilled } from '../series/fill.js';
import { checkPoints, fillToEnd } from '../series/fill-to-end.js';
import { Frame } from '../series/frame.js';
import { Panel } from '../series/panel.js';
import { type GridOptions, type Placement, placeOnGrid } from '../series/place.js';
import { Series } from '../series/series.js';
import { sharedGrid } from '../series/shared-grid.js';
import { ColumnReader, FOR_NUMBERS } from './cell-types.js';
import { adviseOnRepeats, findIdColumns, type Group, groupRows } from './ids.js';
import type { TableOptions, TimeFormat } from './options.js';
import { checkSize, columnOf, sampleOf, type Table } from './table.js';
import { readTimeColumn, type TimeColumn } from './times/time-column.js';

/** A table whose times are known, in wide form (a column for each series) or long (a row for each series and time). */
export class Dataset {
  /** In long form, the columns that name each row's series. */
  readonly idColumns: readonly string[];
  /** The columns that hold neither the time nor the id. */
  readonly names: readonly string[];
  readonly #table: Table;
  readonly #options: TableOptions;
  readonly #reader: ColumnReader;
  readonly #time: TimeColumn;
  #groups: Map<string, Group> | undefined;

  /** With `findIds`, a text column that tells rows of the same time apart is taken as the id. */
  constructor(table: Table, options: TableOptions, findIds: boolean) {
    if (table.rowCount === 0) throw new LagcastError('TOO_SHORT', 'The table has no rows. Add some.');
    this.#table = table;
    this.#reader = new ColumnReader(table, options);
    this.#time = readTimeColumn(table, this.#reader, options);
    const zone = table.zones?.get(table.names[this.#time.columns[0]]);
    this.#options = {
      ...options,
      freq: options.freq ?? table.freq,
      timeZone: options.timeZone ?? (zone === 'UTC' ? undefined : zone),
    };
    const others = table.names.filter((_, column) => !this.#time.columns.includes(column));
    // Where each series lay on a row, its id is already the name of a column.
    const given = table.groups
      ? []
      : (options.idColumn ??
        table.idColumns ??
        findName('unique_id', others) ??
        (findIds ? this.#findIds(others) : []));
    this.idColumns = [...new Set([given].flat().map((name) => table.names[columnOf(table, name)]))];
    this.names = others.filter((name) => !this.idColumns.includes(name));
  }

  get isLong(): boolean {
    return this.idColumns.length > 0;
  }

  /** The value of each id column for a series. */
  keysOf(id: string): Group['keys'] | undefined {
    return this.#groups?.get(id)?.keys ?? this.#table.groups?.get(id);
  }

  /** The columns of `names` that hold numbers. An empty one, or one that only numbers or dates the rows, is not among them. */
  get numericNames(): string[] {
    return this.names.filter(
      (name) => !this.#reader.isText(columnOf(this.#table, name)) && !this.#isFiller(name),
    );
  }

  /** If a column is text only because its quantities are in a form that is not read, the words that say so. */
  unreadQuantities(name: string): string | undefined {
    return this.#reader.unreadQuantities(columnOf(this.#table, name));
  }

  /** Warns of such columns among `names`, where only the numeric ones are read. */
  warnOfUnread(names: readonly string[] = this.names): void {
    const faults = names.flatMap((name) => this.unreadQuantities(name) ?? []);
    const more = faults.length > 1 ? `, as were ${faults.length - 1} more` : '';
    if (faults.length > 0) warn('INPUT_ADJUSTED', `${faults[0]}, and was left out${more}. ${FOR_NUMBERS}`);
  }

  /** A numeric column in the order of the table's rows, without the warnings of reading it. */
  peek(name: string): Float64Array {
    return warningLimit(0)(() => this.#reader.numbers(columnOf(this.#table, name)));
  }

  /** The order of day and month, if the dates left that open. */
  get dateOrder(): TimeFormat | undefined {
    return this.#time.times.order;
  }

  /** The table's own spelling of a column that is neither the time nor the id. */
  resolve(name: string): string {
    const column = columnOf(this.#table, name);
    const found = this.#table.names[column];
    if (!this.#time.columns.includes(column) && !this.idColumns.includes(found)) return found;
    throw new LagcastError(
      'UNKNOWN_COLUMN',
      `${show(found)} is the time or the id. Choose from ${showList(this.names)}.`,
    );
  }

  /** Wide form as it is. Long form with a column for each id. */
  toFrame(): Frame {
    if (!this.isLong)
      return this.#frame(this.#read(this.#options.columns ?? this.names), undefined, this.#options);
    const panel = this.toPanel();
    const series = panel.ids.map((id) => panel.series(id));
    const { index } = timelineOf(series);
    checkSize(index.length, series.length);
    return new Frame(
      index,
      series.map((one) => [one.name, takeRows(one, joinRows(one.index, index))]),
    );
  }

  /** Long form by id, or the numeric columns of wide form, each without the missing values at its ends. */
  toPanel(): Panel {
    if (this.isLong) {
      const name = this.valueColumn();
      return new Panel(
        [...this.toFrames([name])].map(([id, frame]) => new Series(id, frame.index, frame.series(name))),
      );
    }
    if (!this.#options.columns) this.warnOfUnread();
    const frame = this.#frame(
      this.#read(this.#options.columns ?? this.numericNames),
      undefined,
      this.#options,
    );
    return new Panel(frame.columns.map((name) => trimMissing(frame.series(name))));
  }

  /** In long form, the named columns of each id. In wide form there is one entry, whose id is the empty string. */
  toFrames(
    names: readonly string[] = this.#options.columns ?? this.names,
    fillValue = this.#options.fillValue,
  ): Map<string, Frame> {
    if (!this.isLong)
      return new Map([['', this.#frame(this.#read(names), undefined, { ...this.#options, fillValue })]]);
    const groups = groupRows(
      this.#table,
      this.idColumns.map((name) => columnOf(this.#table, name)),
    );
    this.#groups = new Map(groups.map((group) => [group.id, group]));
    const columns = this.#read(names);
    const rows = groups.map((group) => group.rows);
    const grid = sharedGrid(this.#time.times, rows, { ...this.#options, fillValue }, this.#table.where);
    let points = 0;
    const frames = new Map(
      groups.map(({ id, rows: own }) => {
        const frame = withContext(`Series ${show(id)}`, () => this.#frame(columns, own, grid));
        points += frame.length;
        checkPoints(points, this.#table.rowCount);
        return [id, frame];
      }),
    );
    return grid.irregular || fillValue === undefined
      ? frames
      : fillToEnd(frames, fillValuesOf(fillValue, this.names), this.#table.rowCount);
  }

  /** In long form, the column of values. */
  valueColumn(): string {
    const given = this.#options.valueColumn ?? findName('y', this.names);
    if (given !== undefined) return this.resolve(given);
    const candidates = this.names.length === 1 ? this.names : this.numericNames;
    if (candidates.length === 1 && this.names.length > 1) this.warnOfUnread();
    if (candidates.length === 1) return candidates[0];
    const plain = candidates.filter((name) => !this.#reader.hasLetters(columnOf(this.#table, name)));
    if (plain.length === 1) {
      const others = showList(candidates.filter((name) => name !== plain[0]));
      warn(
        'INPUT_ADJUSTED',
        `The values were taken from ${show(plain[0])}, and not from ${others}. For another, set valueColumn.`,
      );
      return plain[0];
    }
    throw new LagcastError(
      'UNKNOWN_COLUMN',
      `The values could be in any of ${showList(this.names)}. Name one with valueColumn.`,
    );
  }

  #read(names: readonly string[]): [string, Column][] {
    return names.map((given) => {
      const name = this.resolve(given);
      return [name, this.#reader.read(columnOf(this.#table, name))];
    });
  }

  #place(rows: readonly number[] | undefined, grid: GridOptions): Placement {
    const table = this.#table;
    const { times, columns } = this.#time;
    const columnsOf = (names: readonly string[]): number[] => names.map((name) => columnOf(table, name));
    const context = {
      rowCount: table.rowCount,
      canNumberRows: !this.isLong && columns.length > 0 && table.timeColumn === undefined,
      repeats: () =>
        adviseOnRepeats(table, times, columnsOf(this.names.slice(0, 50)), columnsOf(this.idColumns)),
    };
    if (!rows) return placeOnGrid(times, grid, table.where, context);
    const own = { walls: gather(times.walls, rows), offsets: times.offsets && gather(times.offsets, rows) };
    const placed = placeOnGrid(own, grid, (row) => table.where(rows[row]), context);
    return { index: placed.index, rows: placed.rows.map((row) => (row < 0 ? row : rows[row])) };
  }

  #frame(columns: [string, Column][], rows: readonly number[] | undefined, grid: GridOptions): Frame {
    const placed = this.#place(rows, grid);
    const fillOf = fillValuesOf(grid.fillValue, this.names);
    if (!rows && isInOrder(placed.rows)) return new Frame(placed.index, columns);
    return new Frame(
      placed.index,
      columns.map(([name, column]) => [name, takeFilled(column, placed.rows, fillOf(name))]),
    );
  }

  #findIds(names: readonly string[]): string[] {
    const table = this.#table;
    const candidates = names
      .filter(
        (name) =>
          /(?:^|[\s_])id$|^series$/i.test(name) ||
          table.indexColumns?.includes(name) ||
          this.#reader.isText(columnOf(table, name)) ||
          (names.length > 1 && this.#mayBeTerms(columnOf(table, name))),
      )
      .map((name) => columnOf(table, name));
    const found = candidates.length > 0 ? (findIdColumns(table, this.#time.times, candidates) ?? []) : [];
    // Rows that are to be merged or resampled are split by no more than one column, unless the user names them.
    return found.length > 1 && this.#options.irregular ? [] : found.map((column) => table.names[column]);
  }

  /** Whether amounts are as few as the terms 0.5M, 1M and 3M, which name series. */
  #mayBeTerms(column: number): boolean {
    const cells = sampleOf(this.#table, column);
    return this.#reader.hasLetters(column) && new Set(cells).size <= cells.length / 2;
  }

  #isFiller(name: string): boolean {
    const column = columnOf(this.#table, name);
    let row = 0;
    while (row < this.#table.rowCount && this.#table.cell(row, column) === '') row++;
    if (row === this.#table.rowCount) return true;
    if (this.names.length > 1 && (this.#table.indexColumns?.includes(name) || this.#isDecimalYear(column)))
      return true;
    if (name !== 'column1' && name !== 'Unnamed: 0' && name !== '__index_level_0__') return false;
    const values = this.#reader.numbers(column);
    return this.names.length > 1 && values.every((value, row) => value === values[0] + row);
  }

  /** Whether a column says the time once more, as 2020.0417 does for January 2020. */
  #isDecimalYear(column: number): boolean {
    const { walls, offsets } = this.#time.times;
    const isNear = (wall: number, row: number): boolean =>
      Math.abs(Number(this.#table.cell(row, column)) - 1970 - wall / (365.2425 * DAY)) < 0.1;
    return offsets !== undefined && walls.length > 2 && walls.every(isNear);
  }
}

function isInOrder(rows: Int32Array): boolean {
  for (let i = 0; i < rows.length; i++) if (rows[i] !== i) return false;
  return true;
}

/** A series without the missing values at its ends. */
export function trimMissing(series: Series): Series {
  const isKnown = (value: number): boolean => !Number.isNaN(value);
  return series.slice(
    Math.max(0, series.values.findIndex(isKnown)),
    series.values.findLastIndex(isKnown) + 1,
  );
}
