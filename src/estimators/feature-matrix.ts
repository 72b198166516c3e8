import { LagcastError } from '../core/errors.js';
import { range } from '../core/numeric.js';
import { arrayLike, check, checkOptions, listOf, text } from '../core/options.js';
import { show, suggest } from '../core/text.js';

export interface FeatureMatrixOptions {
  /** One for each column. Default `x0`, `x1`, ... */
  readonly names?: readonly string[];
}

/** The inputs of an estimator, column by column. NaN is missing. */
export class FeatureMatrix {
  readonly names: readonly string[];
  readonly rowCount: number;
  /**
   * @internal Cell (i, j) is `sources[j][rows[i]]`. Lag columns are overlapping views of one series, and `rows` steps
   * over the joins between series, so a matrix of any number of lags takes almost no memory.
   */
  readonly sources: readonly Float64Array[];
  /** @internal */
  readonly rows: Int32Array;

  /** @internal */
  constructor(names: readonly string[], sources: readonly Float64Array[], rows: Int32Array) {
    this.names = names;
    this.sources = sources;
    this.rows = rows;
    this.rowCount = rows.length;
  }

  /** A matrix of columns of equal length. A `Float64Array` is used as it is, without a copy. */
  static fromColumns(
    columns: readonly ArrayLike<number | null>[],
    options: FeatureMatrixOptions = {},
  ): FeatureMatrix {
    checkLengths('column', columns);
    const { names = columns.map((_, j) => `x${j}`) } = checkOptions('FeatureMatrix', options, {
      names: listOf(text),
    });
    if (names.length !== columns.length) {
      throw new LagcastError(
        'SHAPE_MISMATCH',
        `There are ${columns.length} columns and ${names.length} names. Give one name for each column.`,
      );
    }
    const sources = columns.map((column, j) => toNumbers(column, names[j]));
    return new FeatureMatrix(
      names,
      sources,
      new Int32Array(columns[0].length).map((_, i) => i),
    );
  }

  /** A matrix of rows of equal length. */
  static fromRows(
    rows: readonly ArrayLike<number | null>[],
    options: FeatureMatrixOptions = {},
  ): FeatureMatrix {
    checkLengths('row', rows);
    return FeatureMatrix.fromColumns(
      range(rows[0].length).map((j) => rows.map((row) => row[j])),
      options,
    );
  }

  get columnCount(): number {
    return this.sources.length;
  }

  /** A copy of one column, by position or name. */
  column(which: number | string): Float64Array {
    const source = this.sources[this.positionOf(which)];
    const values = new Float64Array(this.rowCount);
    for (let i = 0; i < values.length; i++) values[i] = source[this.rows[i]];
    return values;
  }

  /** A copy of one row, written to `out` if given. */
  row(position: number, out: Float64Array = new Float64Array(this.columnCount)): Float64Array {
    const { sources } = this;
    const row = this.rows[position];
    if (row === undefined) {
      throw new LagcastError('INVALID_OPTION', `There is no row ${position}. Use 0 to ${this.rowCount - 1}.`);
    }
    for (let j = 0; j < sources.length; j++) out[j] = sources[j][row];
    return out;
  }

  toRows(): number[][] {
    return range(this.rowCount).map((i) => Array.from(this.row(i)));
  }

  /** The rows from `start` up to but not including `end`, sharing memory with this matrix. */
  slice(start?: number, end?: number): FeatureMatrix {
    return new FeatureMatrix(this.names, this.sources, this.rows.subarray(start, end));
  }

  /** @internal Some of the rows, sharing memory with this matrix. */
  take(positions: readonly number[]): FeatureMatrix {
    return new FeatureMatrix(
      this.names,
      this.sources,
      Int32Array.from(positions, (i) => this.rows[i]),
    );
  }

  /** @internal */
  positionOf(which: number | string): number {
    const position = typeof which === 'string' ? this.names.indexOf(which) : which;
    if (this.sources[position]) return position;
    const remedy =
      typeof which === 'string' ? suggest(which, this.names) : `Use 0 to ${this.columnCount - 1}.`;
    throw new LagcastError('UNKNOWN_COLUMN', `There is no feature ${show(which)}. ${remedy}`);
  }

  /** @internal The first cell that is NaN, searching column by column. */
  findMissing(): { row: number; column: number } | undefined {
    const { rows, sources } = this;
    for (let column = 0; column < sources.length; column++) {
      const source = sources[column];
      for (let row = 0; row < rows.length; row++) if (Number.isNaN(source[rows[row]])) return { row, column };
    }
    return undefined;
  }
}

function checkLengths(kind: 'row' | 'column', lines: readonly ArrayLike<unknown>[]): void {
  check(`The ${kind}s of a FeatureMatrix`, lines, listOf(arrayLike, 1));
  const odd = lines.findIndex((line) => line.length !== lines[0].length);
  if (odd < 0) return;
  throw new LagcastError(
    'SHAPE_MISMATCH',
    `The ${kind} at ${odd} has ${lines[odd].length} values and the first has ${lines[0].length}. Make them equal.`,
  );
}

function toNumbers(column: ArrayLike<number | null>, name: string): Float64Array {
  for (let i = 0; i < column.length; i++) {
    const value = column[i] ?? NaN;
    if (typeof value === 'number' && Math.abs(value) !== Infinity) continue;
    throw new LagcastError(
      'INVALID_VALUE',
      `Feature ${show(name)} holds ${show(value)} in row ${i}. Use a finite number, or NaN for a missing value.`,
    );
  }
  return column instanceof Float64Array ? column : Float64Array.from(column, (value) => value ?? NaN);
}
