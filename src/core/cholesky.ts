// Small positive definite systems in flat arrays, for fits that solve thousands of them. ml-matrix allocates too much for that.
import { dotAt } from './numeric.js';

/** Turns the lower triangle of `matrix`, which has `size` rows, into its Cholesky factor. */
export function factorize(matrix: Float64Array, size: number): Float64Array {
  for (let i = 0; i < size; i++) {
    const row = i * size;
    for (let j = 0; j <= i; j++) {
      const other = j * size;
      const rest = matrix[row + j] - dotAt(matrix, row, matrix, other, j);
      // A direction that rounding has lost gets next to no weight.
      if (j === i) matrix[row + i] = Math.sqrt(Math.max(rest, 1e-13 * matrix[row + i], 1e-200));
      else matrix[row + j] = rest / matrix[other + j];
    }
  }
  return matrix;
}

/** Solves `A x = right`, given the factor of A. */
export function solveFactored(factor: Float64Array, right: Float64Array): Float64Array {
  const size = right.length;
  const x = right.slice();
  for (let i = 0; i < size; i++) {
    let rest = x[i];
    for (let k = 0; k < i; k++) rest -= factor[i * size + k] * x[k];
    x[i] = rest / factor[i * size + i];
  }
  for (let i = size - 1; i >= 0; i--) {
    x[i] /= factor[i * size + i];
    for (let k = 0; k < i; k++) x[k] -= factor[i * size + k] * x[i];
  }
  return x;
}

/** Returns the entries of the inverse of A, given its factor. Each costs one pass over a row. */
export function inverseEntries(factor: Float64Array, size: number): (i: number, j: number) => number {
  // Row j holds column j of the factor's inverse.
  const columns = new Float64Array(size * size);
  for (let j = 0; j < size; j++) {
    const column = j * size;
    for (let i = j; i < size; i++) {
      const rest = (i === j ? 1 : 0) - dotAt(factor, i * size + j, columns, column + j, i - j);
      columns[column + i] = rest / factor[i * size + i];
    }
  }
  return (i, j) => {
    const from = Math.max(i, j);
    return dotAt(columns, i * size + from, columns, j * size + from, size - from);
  };
}
