import { LagcastError } from '../core/errors.js';
import { check, checkOptions, listOf, record, text } from '../core/options.js';
import { register } from '../core/state.js';
import { findName, show, suggest } from '../core/text.js';
import { type Column, type ColumnInput, cellOf, toColumn } from './column.js';
import { fillValuesOf, takeFilled } from './fill.js';
import { type IndexOptions, indexRules, makeIndex } from './make-index.js';
import { Series } from './series.js';
import { summarize } from './summary.js';
import type { TimeLike } from './time.js';
import type { TimeIndex } from './time-index.js';

/** Named columns of numbers or text on one time index. */
export class Frame {
  readonly index: TimeIndex;
  readonly #columns: ReadonlyMap<string, Column>;

  /** @internal */
  constructor(index: TimeIndex, columns: Iterable<readonly [string, Column]>) {
    this.index = index;
    this.#columns = new Map(columns);
  }

  /** Copies columns of equal length into a frame. The options are those of `Series.from`, less `name`. */
  static from(columns: Readonly<Record<string, ColumnInput>>, options: IndexOptions = {}): Frame {
    check('The columns of Frame.from', columns, record);
    const where = checkOptions('Frame.from', options, indexRules);
    const entries = Object.entries(columns).map(([name, input]) => [name, toColumn(name, input)] as const);
    const length = entries[0]?.[1].values.length ?? (where.times ?? where.index)?.length ?? 0;
    for (const [name, { values }] of entries) {
      if (values.length === length) continue;
      throw new LagcastError(
        'SHAPE_MISMATCH',
        `Column ${show(name)} has ${values.length} rows and ${show(entries[0][0])} has ${length}. Make them equal.`,
      );
    }
    const { index, rows } = makeIndex(length, where);
    const fillOf = fillValuesOf(where.fillValue, Object.keys(columns));
    return new Frame(
      index,
      entries.map(([name, column]) => [name, takeFilled(column, rows, fillOf(name))]),
    );
  }

  /** The names of the columns, in order. */
  get columns(): string[] {
    return [...this.#columns.keys()];
  }

  get length(): number {
    return this.index.length;
  }

  /** One column, sharing its memory with the frame. Letter case matters only between columns that differ in it. */
  series(name: string): Series {
    const found = this.#columns.has(name) ? name : (findName(name, this.columns) ?? name);
    const column = this.#columns.get(found);
    if (column) return new Series(found, this.index, column);
    throw new LagcastError(
      'UNKNOWN_COLUMN',
      `There is no column ${show(name)}. ${suggest(`${name}`, this.columns)}`,
    );
  }

  /** The named columns, in the order given. */
  select(names: readonly string[]): Frame {
    check('The names given to select', names, listOf(text));
    return new Frame(
      this.index,
      names.map((name) => [name, this.series(name)]),
    );
  }

  /** Rows from `start` up to but not including `end`. Each is a position, as for arrays, or a date. */
  slice(start?: TimeLike, end?: TimeLike): Frame {
    return new Frame(
      this.index.slice(start, end),
      this.columns.map((name) => [name, this.series(name).slice(start, end)]),
    );
  }

  /** One object a row, with null for a missing value. The time is under `time`, or `_time` if a column has that name. */
  toRecords(): Record<string, number | string | null>[] {
    let timeKey = 'time';
    while (this.#columns.has(timeKey)) timeKey = `_${timeKey}`;
    const times: ArrayLike<string | number> = this.index.zone ? this.index.toStrings() : this.index.toArray();
    const columns = [...this.#columns];
    return Array.from(times, (time, row) =>
      Object.fromEntries([[timeKey, time], ...columns.map(([name, column]) => [name, cellOf(column, row)])]),
    );
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return summarize(`Frame of ${this.length} row(s) and ${this.#columns.size} column(s)`, this.index, [
      ...this.#columns,
    ]);
  }

  /** @internal */
  toState(): { index: TimeIndex; columns: [string, Column][] } {
    const columns = [...this.#columns];
    return {
      index: this.index,
      columns: columns.map(([name, { values, categories }]) => [name, { values, categories }]),
    };
  }

  /** @internal */
  static fromState({ index, columns }: ReturnType<Frame['toState']>): Frame {
    return new Frame(index, columns);
  }
}

register('Frame', Frame);
