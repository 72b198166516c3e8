// HiGHS takes a tiny entry for 0 and has absolute tolerances, so a program in awkward units is put in better ones.
import type { Program, Sparse } from './program.js';

/** Entries within this range are left alone. */
export const COMFORTABLE = { least: 1e-5, most: 1e7 } as const;
const PASSES = 4;

/** A scaled program. A value of the original is its own value times the column's factor. */
export interface Scaled {
  readonly program: Program;
  readonly columnFactors: Float64Array;
  readonly rowFactors: Float64Array;
  readonly costFactor: number;
}

/** Geometric scaling by powers of two, which rounds nothing. Columns of whole numbers, and the cost, keep their unit. */
export function scale(program: Program): Scaled {
  const { rows, hessian } = program;
  const columnFactors = new Float64Array(program.cost.length).fill(1);
  const rowFactors = new Float64Array(program.rowLower.length).fill(1);
  const [least, most] = extent(rows.values);
  const isAwkward = least < COMFORTABLE.least || most > COMFORTABLE.most;
  for (let pass = 0; isAwkward && pass < PASSES; pass++) {
    balance(rows, rowFactors, (i, j) => [i, columnFactors[j]]);
    balance(rows, columnFactors, (i, j) => [j, program.whole[j] ? 0 : rowFactors[i]]);
  }
  const cost = program.cost.map((value, j) => value * columnFactors[j]);
  const curvature = hessian && times(hessian, columnFactors, columnFactors);
  return {
    ...{ columnFactors, rowFactors, costFactor: 1 },
    program: {
      whole: program.whole,
      lower: program.lower.map((value, j) => value / columnFactors[j]),
      upper: program.upper.map((value, j) => value / columnFactors[j]),
      cost,
      offset: program.offset,
      rowLower: program.rowLower.map((value, i) => value * rowFactors[i]),
      rowUpper: program.rowUpper.map((value, i) => value * rowFactors[i]),
      rows: isAwkward ? times(rows, rowFactors, columnFactors) : rows,
      hessian: curvature,
    },
  };
}

/** The least and the greatest size among the values other than 0. */
export function extent(values: ArrayLike<number>): [least: number, most: number] {
  let [least, most] = [Infinity, 0];
  for (let k = 0; k < values.length; k++) {
    const size = Math.abs(values[k]);
    if (size > 0 && size < least) least = size;
    if (size > most) most = size;
  }
  return [least, most];
}

/** Centres the entries of each line on 1. `place` gives an entry's line, and its factor from the other direction. */
function balance(
  { starts, indices, values }: Sparse,
  factors: Float64Array,
  place: (row: number, column: number) => [line: number, other: number],
): void {
  const least = new Float64Array(factors.length).fill(Infinity);
  const most = new Float64Array(factors.length);
  for (let i = 0; i + 1 < starts.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const [line, other] = place(i, indices[k]);
      const size = Math.abs(values[k]) * other;
      if (size === 0) continue;
      least[line] = Math.min(least[line], size);
      most[line] = Math.max(most[line], size);
    }
  }
  most.forEach((size, line) => {
    if (size > 0) factors[line] = powerNear(1 / (Math.sqrt(size) * Math.sqrt(least[line])));
  });
}

function times(matrix: Sparse, lineFactors: Float64Array, indexFactors: Float64Array): Sparse {
  const { starts, indices } = matrix;
  const values = matrix.values.slice();
  for (let i = 0; i < lineFactors.length; i++)
    for (let k = starts[i]; k < starts[i + 1]; k++) values[k] *= lineFactors[i] * indexFactors[indices[k]];
  return { starts, indices, values };
}

export function powerNear(value: number): number {
  return 2 ** Math.round(Math.log2(value));
}
