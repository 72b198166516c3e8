import { CholeskyDecomposition, EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { range, sum } from '../../core/numeric.js';

/** Directions whose eigenvalue is this far below the largest are rounding noise. */
const RANK_TOLERANCE = 1e-13;

/**
 * Solves `A x = b` for a positive semi-definite A, of which it reads the lower triangle. Where A is singular it
 * gives the solution that is smallest once the columns are scaled alike, so collinear columns share their weight.
 */
export function solveSymmetric(A: readonly Float64Array[], b: Float64Array): Float64Array {
  const size = b.length;
  const scales = A.map((row, i) => (row[i] > 0 ? 1 / Math.sqrt(row[i]) : 0));
  // Mirrored from one triangle, because the Cholesky routine rejects the slightest asymmetry.
  const scaled = new Matrix(size, size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const value = i === j ? 1 : A[i][j] * scales[i] * scales[j];
      scaled.set(i, j, value).set(j, i, value);
    }
  }
  const right = Array.from(b, (value, i) => value * scales[i]);
  const cholesky = new CholeskyDecomposition(scaled);
  const wellPosed =
    cholesky.isPositiveDefinite() && cholesky.lowerTriangularMatrix.diag().every((d) => d > 1e-5);
  const solution = wellPosed
    ? cholesky.solve(Matrix.columnVector(right)).to1DArray()
    : pseudoSolve(scaled, right);
  return Float64Array.from(solution, (value, i) => value * scales[i]);
}

function pseudoSolve(A: Matrix, b: number[]): number[] {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(A, { assumeSymmetric: true });
  const cutoff = RANK_TOLERANCE * Math.max(...realEigenvalues);
  const loads = realEigenvalues.map((value, k) =>
    value > cutoff ? sum(b.map((entry, i) => entry * eigenvectorMatrix.get(i, k))) / value : 0,
  );
  return range(b.length).map((i) => sum(loads.map((load, k) => load * eigenvectorMatrix.get(i, k))));
}
