import { LagcastError } from '../../core/errors.js';
import { compress, type Sparse } from '../../optimizer/mip/program.js';
import type { Product } from '../model/data.js';

/** A symmetric matrix: under each column, its entries on and below the diagonal by row. */
type Triangle = Map<number, number>[];

/** The Q for which x'Qx / 2 is the sum of the products. HiGHS would take one that is not convex, and answer wrongly. */
export function hessianOf(products: readonly Product[], size: number): Sparse {
  const triangle = triangleOf(products, size);
  const hessian = compress(
    triangle.map((column) => {
      const variables = [...column.keys()].sort((a, b) => a - b);
      return { variables, coefficients: variables.map((row) => column.get(row) as number) };
    }),
  );
  if (isSemidefinite(triangle)) return hessian;
  throw new LagcastError(
    'UNSUPPORTED',
    'The quadratic objective is not convex. Minimize a sum of squares, or maximize its negative, or use piecewise.',
  );
}

export function triangleOf(products: readonly Product[], size: number): Triangle {
  const triangle: Triangle = Array.from({ length: size }, () => new Map());
  for (const [a, b, factor] of products) addTo(triangle, a, b, a === b ? 2 * factor : factor);
  return triangle;
}

function addTo(triangle: Triangle, a: number, b: number, value: number): void {
  const [column, row] = a < b ? [a, b] : [b, a];
  triangle[column].set(row, (triangle[column].get(row) ?? 0) + value);
}

/** Cholesky's elimination, which succeeds once the diagonal is raised by a rounding error. It uses up the matrix. */
function isSemidefinite(triangle: Triangle): boolean {
  for (const [j, column] of triangle.entries()) column.set(j, (column.get(j) ?? 0) * (1 + 1e-9));
  for (const [j, column] of triangle.entries()) {
    const pivot = column.get(j) as number;
    const below = [...column].filter(([row, value]) => row > j && value !== 0);
    if (pivot < 0 || (pivot === 0 && below.length > 0)) return false;
    for (const [a, first] of below)
      for (const [b, second] of below) if (a <= b) addTo(triangle, a, b, (-first * second) / pivot);
  }
  return true;
}
