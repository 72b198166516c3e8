// How features and targets become the network's numbers.
import { LagcastError } from '../../core/errors.js';
import { distinct, lowerBound } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import type { FeatureMatrix } from '../feature-matrix.js';
import { padded, type Workspace } from './workspace.js';

export interface Scale {
  readonly centre: number;
  /** 0 for a constant. */
  readonly spread: number;
}

/** How some columns of a matrix enter a perceptron. */
export interface Encoding {
  /** Standardised, with NaN as the mean. A column that had NaN in training gets a second input that marks it. */
  readonly numbers: readonly (Scale & { readonly column: number; readonly marksMissing: boolean })[];
  /** Each has a row of weights for each of its `levels`, and one more for any other code. NaN is level -1. */
  readonly categories: readonly { readonly column: number; readonly levels: Float64Array }[];
}

/** Encoded rows in a workspace. */
export interface Table {
  readonly values: number;
  /** The values in a row, with padding. */
  readonly width: number;
  readonly codes: number;
  readonly codeCount: number;
}

/** Learns from the `columns` of `X`, of which those in `categorical` hold codes. */
export function fitEncoding(
  X: readonly FeatureMatrix[],
  columns: readonly number[],
  categorical: readonly number[],
): Encoding {
  const numbers = columns
    .filter((column) => !categorical.includes(column))
    .map((column) => {
      const { missing, ...scale } = scaleOf(X.length, (step) => X[step].column(column));
      return { column, ...scale, marksMissing: missing };
    });
  const categories = columns
    .filter((column) => categorical.includes(column))
    .map((column) => {
      const codes = X.flatMap((one) =>
        distinct(one.column(column).map((code) => levelOf(code, one, column))),
      );
      return { column, levels: Float64Array.from(distinct(Float64Array.from(codes))) };
    });
  return { numbers, categories };
}

export function inputCount({ numbers }: Encoding): number {
  return numbers.length + numbers.filter(({ marksMissing }) => marksMissing).length;
}

export function levelCount({ categories }: Encoding): number {
  return categories.reduce((count, { levels }) => count + levels.length + 1, 0);
}

export function allocateTable(space: Workspace, encoding: Encoding, rows: number): Table {
  const width = padded(inputCount(encoding), 4);
  const codeCount = encoding.categories.length;
  return { values: space.allocate(rows * width), width, codes: space.allocate(rows * codeCount), codeCount };
}

/** Writes row i of `X[step]` to row `i * X.length + step` of the table. */
export function fillTable(
  space: Workspace,
  table: Table,
  encoding: Encoding,
  X: readonly FeatureMatrix[],
): void {
  const { width, codeCount } = table;
  const steps = X.length;
  const values = space.floats(table.values, steps * X[0].rowCount * width);
  const codes = space.integers(table.codes, steps * X[0].rowCount * codeCount);
  for (const [step, matrix] of X.entries()) {
    const { rows, sources } = matrix;
    for (let i = 0; i < rows.length; i++) {
      const row = i * steps + step;
      let at = row * width;
      for (const { column, centre, spread, marksMissing } of encoding.numbers) {
        const value = sources[column][rows[i]];
        const isMissing = Number.isNaN(value);
        values[at++] = isMissing || spread === 0 ? 0 : (value - centre) / spread;
        if (marksMissing) values[at++] = Number(isMissing);
      }
      let first = 0;
      at = row * codeCount;
      for (const { column, levels } of encoding.categories) {
        const level = levelOf(sources[column][rows[i]], matrix, column);
        const position = lowerBound(levels, level);
        codes[at++] = first + (levels[position] === level ? position : levels.length);
        first += levels.length + 1;
      }
    }
  }
}

/** Sets the weights for codes that training never saw to the mean of those of the column's levels. */
export function averageUnseenLevels({ categories }: Encoding, weights: Float32Array, units: number): void {
  let first = 0;
  for (const { levels } of categories) {
    const unseen = first + levels.length;
    for (let unit = 0; unit < units; unit++) {
      let total = 0;
      for (let level = first; level < unseen; level++) total += weights[level * units + unit];
      weights[unseen * units + unit] = total / levels.length;
    }
    first = unseen + 1;
  }
}

/** The mean and standard deviation of the values other than NaN in `count` parts, and whether there was a NaN. */
export function scaleOf(count: number, part: (k: number) => Float64Array): Scale & { missing: boolean } {
  // Sums are of the distance from the first value, in units of the largest so far, so none cancels or overflows.
  let [origin, unit, total, squares, known, missing] = [NaN, 0, 0, 0, 0, false];
  for (let k = 0; k < count; k++) {
    const values = part(k);
    for (let i = 0; i < values.length; i++) {
      if (Number.isNaN(values[i])) {
        missing = true;
        continue;
      }
      if (known++ === 0) origin = values[i];
      const distance = values[i] - origin;
      if (distance === 0) continue;
      if (Math.abs(distance) > unit) {
        const shrink = unit / Math.abs(distance);
        total *= shrink;
        squares *= shrink * shrink;
        unit = Math.abs(distance);
      }
      total += distance / unit;
      squares += (distance / unit) ** 2;
    }
  }
  if (known === 0) return { centre: 0, spread: 0, missing };
  const centre = origin + (total / known) * unit;
  const spread = Math.sqrt(squares / known - (total / known) ** 2) * unit;
  // A column that varies only by rounding is a constant.
  return { centre, spread: spread > 1e-14 * Math.abs(centre) ? spread : 0, missing };
}

function levelOf(code: number, X: FeatureMatrix, column: number): number {
  if (Number.isNaN(code)) return -1;
  if (Number.isInteger(code) && code >= 0) return code;
  throw new LagcastError(
    'INVALID_VALUE',
    `The categorical feature ${show(X.names[column])} holds ${code}. Use whole numbers from 0, or NaN.`,
  );
}
