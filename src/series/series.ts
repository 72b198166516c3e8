import { checkOptions, text } from '../core/options.js';
import { register } from '../core/state.js';
import { type Column, type ColumnInput, cellOf, toColumn } from './column.js';
import { fillValuesOf, takeFilled } from './fill.js';
import { type IndexOptions, indexRules, makeIndex } from './make-index.js';
import { summarize } from './summary.js';
import type { TimeLike } from './time.js';
import type { TimeIndex } from './time-index.js';

export interface SeriesOptions extends IndexOptions {
  /** Default `y`. */
  readonly name?: string;
}

/** One column of numbers or text over time. */
export class Series {
  readonly name: string;
  readonly index: TimeIndex;
  /** NaN is missing. In a text series each value is a position in `categories`. Slices share this memory. */
  readonly values: Float64Array;
  /** The distinct labels of a text series, sorted. Undefined for numbers. */
  readonly categories: readonly string[] | undefined;

  /** @internal */
  constructor(name: string, index: TimeIndex, column: Column) {
    this.name = name;
    this.index = index;
    this.values = column.values;
    this.categories = column.categories;
  }

  /** Copies `values` into a series. Without `start`, `times` or `index`, the rows are numbered from 0. */
  static from(values: ColumnInput, options: SeriesOptions = {}): Series {
    const { name = 'y', ...where } = checkOptions('Series.from', options, { ...indexRules, name: text });
    const column = toColumn(name, values);
    const { index, rows } = makeIndex(values.length, where);
    return new Series(name, index, takeFilled(column, rows, fillValuesOf(where.fillValue, [name])(name)));
  }

  get length(): number {
    return this.values.length;
  }

  /** Rows from `start` up to but not including `end`. Each is a position, as for arrays, or a date. */
  slice(start?: TimeLike, end?: TimeLike): Series {
    const [from, to] = this.index.bounds(start, end);
    const column = { values: this.values.subarray(from, to), categories: this.categories };
    return new Series(this.name, this.index.span(from, to - from), column);
  }

  /** The numbers or labels, with null for a missing one. */
  toArray(): (number | string | null)[] {
    return Array.from(this.values, (_, row) => cellOf(this, row));
  }

  /** One `{ time, value }` a row. `time` is text for dates and a number for an integer index. */
  toRecords(): { time: string | number; value: number | string | null }[] {
    const times = this.index.zone ? this.index.toStrings() : this.index.toArray();
    return this.toArray().map((value, row) => ({ time: times[row], value }));
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    const missing = this.values.filter(Number.isNaN).length;
    const heading = `Series of ${this.length} value(s)${missing > 0 ? `, ${missing} missing` : ''}`;
    return summarize(heading, this.index, [[this.name, this]]);
  }

  /** @internal */
  toState(): Pick<Series, 'name' | 'index' | 'values' | 'categories'> {
    return { ...this };
  }

  /** @internal */
  static fromState(state: ReturnType<Series['toState']>): Series {
    return new Series(state.name, state.index, state);
  }
}

register('Series', Series);
