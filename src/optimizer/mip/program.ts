/** A linear, mixed-integer or convex quadratic program in arrays, always to be minimised. */
export interface Program {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** 1 for a column of whole numbers, and 0 otherwise. */
  readonly whole: Int32Array;
  readonly cost: Float64Array;
  readonly offset: number;
  readonly rowLower: Float64Array;
  readonly rowUpper: Float64Array;
  readonly rows: Sparse;
  /** The lower triangle of Q in the cost x'Qx / 2, by column. */
  readonly hessian?: Sparse;
}

/** Compressed rows or columns: the entries of line i lie from `starts[i]` up to `starts[i + 1]`. */
export interface Sparse {
  readonly starts: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

export interface Column {
  readonly min?: number;
  readonly max?: number;
  readonly whole?: boolean;
}

/** `min <= the sum of each coefficient times its variable <= max`. No variable is named twice. */
export interface Row {
  readonly variables: readonly number[];
  readonly coefficients: readonly number[];
  readonly min?: number;
  readonly max?: number;
}

/** A program that costs nothing yet. */
export function programOf(columns: readonly Column[], rows: readonly Row[]): Program {
  const ends = (items: readonly Column[], end: 'min' | 'max'): Float64Array => {
    const values = new Float64Array(items.length).fill(end === 'min' ? -Infinity : Infinity);
    for (let i = 0; i < items.length; i++) values[i] = items[i][end] ?? values[i];
    return values;
  };
  return {
    lower: ends(columns, 'min'),
    upper: ends(columns, 'max'),
    whole: new Int32Array(columns.map(({ whole }) => (whole ? 1 : 0))),
    cost: new Float64Array(columns.length),
    offset: 0,
    rowLower: ends(rows, 'min'),
    rowUpper: ends(rows, 'max'),
    rows: compress(rows),
  };
}

export function compress(lines: readonly Row[]): Sparse {
  const starts = new Int32Array(lines.length + 1);
  for (let i = 0; i < lines.length; i++) starts[i + 1] = starts[i] + lines[i].variables.length;
  const indices = new Int32Array(starts[lines.length]);
  const values = new Float64Array(indices.length);
  for (let i = 0, at = 0; i < lines.length; i++) {
    const { variables, coefficients } = lines[i];
    for (let k = 0; k < variables.length; k++, at++) {
      indices[at] = variables[k];
      values[at] = coefficients[k];
    }
  }
  return { starts, indices, values };
}
