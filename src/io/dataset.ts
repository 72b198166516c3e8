import { LagcastError, withContext } from '../core/errors.js';
import { gather, range } from '../core/numeric.js';
import { findName, show, showList } from '../core/text.js';
import { joinRows, timelineOf } from '../series/align.js';
import { DAY } from '../series/civil.js';
import { type Column, takeRows } from '../series/column.js';
import { Frame } from '../series/frame.js';
import { inferFrequency } from '../series/infer-frequency.js';
import { Panel } from '../series/panel.js';
import { type GridOptions, placeOnGrid, writtenZone } from '../series/place.js';
import { Series } from '../series/series.js';
import { ColumnReader } from './cell-types.js';
import type { TableOptions, TimeFormat } from './options.js';
import { columnOf, type Table } from './table.js';
import { readTimeColumn, type TimeColumn } from './time-column.js';

/** A table whose times are known, in wide form (a column for each series) or long (a row for each series and time). */
export class Dataset {
  /** In long form, the column that names each row's series. */
  readonly idColumn: string | undefined;
  /** The columns that hold neither the time nor the id. */
  readonly names: readonly string[];
  readonly #table: Table;
  readonly #options: TableOptions;
  readonly #reader: ColumnReader;
  readonly #time: TimeColumn;

  /** With `findIds`, a text column that tells rows of the same time apart is taken as the id. */
  constructor(table: Table, options: TableOptions, findIds: boolean) {
    if (table.rowCount === 0) throw new LagcastError('TOO_SHORT', 'The table has no rows. Add some.');
    this.#table = table;
    this.#options = options;
    this.#reader = new ColumnReader(table, options);
    this.#time = readTimeColumn(table, this.#reader, options);
    const others = table.names.filter((_, column) => !this.#time.columns.includes(column));
    this.idColumn =
      options.idColumn === undefined
        ? (findName('unique_id', others) ?? (findIds ? this.#findIds(others) : undefined))
        : table.names[columnOf(table, options.idColumn)];
    this.names = others.filter((name) => name !== this.idColumn);
  }

  /** The columns of `names` that hold numbers. An empty one, or a nameless one that numbers the rows, is not among them. */
  get numericNames(): string[] {
    return this.names.filter(
      (name) => !this.#reader.isText(columnOf(this.#table, name)) && !this.#isFiller(name),
    );
  }

  /** The order of day and month, if the dates left that open. */
  get dateOrder(): TimeFormat | undefined {
    return this.#time.times.order;
  }

  /** The table's own spelling of a column that is neither the time nor the id. */
  resolve(name: string): string {
    const found = this.#table.names[columnOf(this.#table, name)];
    if (this.names.includes(found)) return found;
    throw new LagcastError(
      'UNKNOWN_COLUMN',
      `${show(found)} is the time or the id. Choose from ${showList(this.names)}.`,
    );
  }

  /** Wide form as it is. Long form with a column for each id. */
  toFrame(): Frame {
    if (this.idColumn === undefined)
      return this.#frame(this.#read(this.#options.columns ?? this.names), undefined, this.#options);
    const panel = this.toPanel();
    const series = panel.ids.map((id) => panel.series(id));
    const { index } = timelineOf(series);
    return new Frame(
      index,
      series.map((one) => [one.name, takeRows(one, joinRows(one.index, index))]),
    );
  }

  /** Long form by id, or the numeric columns of wide form, each without the missing values at its ends. */
  toPanel(): Panel {
    if (this.idColumn !== undefined) {
      const name = this.valueColumn();
      return new Panel(
        [...this.toFrames([name])].map(([id, frame]) => new Series(id, frame.index, frame.series(name))),
      );
    }
    const frame = this.#frame(
      this.#read(this.#options.columns ?? this.numericNames),
      undefined,
      this.#options,
    );
    return new Panel(frame.columns.map((name) => trimMissing(frame.series(name))));
  }

  /** In long form, the named columns of each id. In wide form there is one entry, whose id is the empty string. */
  toFrames(names: readonly string[] = this.#options.columns ?? this.names): Map<string, Frame> {
    const columns = this.#read(names);
    if (this.idColumn === undefined) return new Map([['', this.#frame(columns, undefined, this.#options)]]);
    const { values, categories = [] } = this.#reader.labels(columnOf(this.#table, this.idColumn), false);
    const blank = values.findIndex(Number.isNaN);
    if (blank >= 0) {
      throw new LagcastError(
        'INVALID_VALUE',
        `Column ${show(this.idColumn)} is empty on ${this.#table.where(blank)}. Fill in the id.`,
      );
    }
    const groups = categories.map((): number[] => []);
    for (const [row, code] of values.entries()) groups[code].push(row);
    const grid = this.#sharedGrid(groups.reduce((a, b) => (b.length > a.length ? b : a)));
    return new Map(
      categories.map((id, code) => [
        id,
        withContext(`Series ${show(id)}`, () => this.#frame(columns, groups[code], grid)),
      ]),
    );
  }

  /** In long form, the column of values. */
  valueColumn(): string {
    const given = this.#options.valueColumn ?? findName('y', this.names);
    if (given !== undefined) return this.resolve(given);
    const candidates = this.names.length === 1 ? this.names : this.numericNames;
    if (candidates.length === 1) return candidates[0];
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

  #place(rows: readonly number[] | undefined, grid: GridOptions): ReturnType<typeof placeOnGrid> {
    const { walls, offsets } = this.#time.times;
    if (!rows) return placeOnGrid({ walls, offsets }, grid, this.#table.where);
    const own = { walls: gather(walls, rows), offsets: offsets && gather(offsets, rows) };
    const placed = placeOnGrid(own, grid, (row) => this.#table.where(rows[row]));
    return { index: placed.index, rows: placed.rows.map((row) => (row < 0 ? row : rows[row])) };
  }

  #frame(columns: [string, Column][], rows: readonly number[] | undefined, grid: GridOptions): Frame {
    const placed = this.#place(rows, grid);
    return new Frame(
      placed.index,
      columns.map(([name, column]) => [name, takeRows(column, placed.rows)]),
    );
  }

  /** The longest series sets the frequency for all, since a short one may not show it. */
  #sharedGrid(longest: readonly number[]): GridOptions {
    const { walls, offsets } = this.#time.times;
    const hasOffsets = offsets?.some((offset) => Math.abs(offset) > 0) && !offsets.includes(NaN);
    const timeZone =
      this.#options.timeZone ??
      (offsets && hasOffsets && !walls.every((wall) => wall % DAY === 0)
        ? writtenZone(walls, offsets)
        : undefined);
    const { index } = this.#place(longest, { timeZone, irregular: true });
    const freq =
      this.#options.freq ?? (index.length > 1 ? inferFrequency(index.toArray(), index.zone) : undefined);
    return { ...this.#options, timeZone, freq };
  }

  #findIds(names: readonly string[]): string | undefined {
    const { walls, offsets } = this.#time.times;
    const times = walls.map((wall, row) => wall - (offsets?.[row] || 0));
    // A clock change repeats a few times. A second series repeats most.
    if (
      times
        .slice()
        .sort()
        .filter((time, i, sorted) => time === sorted[i - 1]).length <
      0.1 * times.length
    )
      return undefined;
    return names.find((name) => {
      const column = columnOf(this.#table, name);
      if (!this.#reader.isText(column) && !/(?:^|[\s_])id$|^series$/i.test(name)) return false;
      const { values, categories = [] } = this.#reader.labels(column, false);
      const seen = categories.map(() => new Set<number>());
      const repeats = range(times.length).filter(
        (row) => !seen[values[row]] || seen[values[row]].size === seen[values[row]].add(times[row]).size,
      );
      return repeats.length < 0.01 * times.length && categories.length < times.length / 2;
    });
  }

  #isFiller(name: string): boolean {
    const column = columnOf(this.#table, name);
    let row = 0;
    while (row < this.#table.rowCount && this.#table.cell(row, column) === '') row++;
    if (row === this.#table.rowCount) return true;
    if (name !== 'column1' && name !== 'Unnamed: 0' && name !== '__index_level_0__') return false;
    const values = this.#reader.numbers(column);
    return this.names.length > 1 && values.every((value, row) => value === values[0] + row);
  }
}

/** A series without the missing values at its ends. */
export function trimMissing(series: Series): Series {
  const isKnown = (value: number): boolean => !Number.isNaN(value);
  return series.slice(
    Math.max(0, series.values.findIndex(isKnown)),
    series.values.findLastIndex(isKnown) + 1,
  );
}
