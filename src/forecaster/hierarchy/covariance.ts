// The covariance of the one-step errors of a hierarchy's series, as a diagonal and a matrix of low rank. A full matrix
// would not fit in memory for many series.
import { clamp, dot, mean, median, observed, range, sum, tabulate } from '../../core/numeric.js';

/** W = diag(`diagonal`) + Σ r·rᵀ over `rows`. */
export interface Covariance {
  readonly diagonal: Float64Array;
  readonly rows: readonly Float64Array[];
}

/** Each series' mean squared error, and no correlation. `errors` has a row for each time, with NaN where there is none. */
export function diagonalCovariance(errors: readonly Float64Array[], size: number): Covariance {
  const squares = tabulate(size, (j) => mean(observed(tabulate(errors.length, (t) => errors[t][j] ** 2))));
  const largest = observed(squares).reduce((a, b) => Math.max(a, b), 0) || 1;
  // A series with no errors to go by is taken to be like the typical one, and a perfect one to be nearly so.
  const typical = median(squares) || largest;
  return {
    diagonal: squares.map((square) => (Number.isNaN(square) ? typical : Math.max(square, 1e-14 * largest))),
    rows: [],
  };
}

/**
 * The sample covariance, shrunk toward its diagonal by the intensity of Schäfer and Strimmer (2005), as in MinT
 * (Wickramasuriya, Athanasopoulos and Hyndman 2019).
 */
export function shrunkCovariance(all: readonly Float64Array[], size: number): Covariance {
  const complete = all.filter((row) => !row.includes(NaN));
  const partial = all.filter((row) => !row.every(Number.isNaN));
  // Where series start or stop at different times, complete rows are few. A missing error then counts as 0.
  const errors = (2 * complete.length >= partial.length ? complete : partial).slice(-mostRows(size));
  const { diagonal } = diagonalCovariance(errors, size);
  const count = errors.length;
  if (count < 3) return { diagonal, rows: [] };
  const scores = errors.map((row) => row.map((error, j) => error / Math.sqrt(diagonal[j]) || 0));
  const columns = range(size).map((j) => tabulate(count, (t) => scores[t][j]));
  // Sums over all pairs of series, less the terms of each series with itself. XᵀX and XXᵀ have the same sum of squares.
  const products =
    sumOfSquaredProducts(count < size ? scores : columns) -
    sum(columns.map((column) => dot(column, column) ** 2));
  const fourth = sum(scores.map((row) => dot(row, row) ** 2 - sum(row.map((score) => score ** 4))));
  const intensity = clamp(
    (fourth - products / count) / (count * (count - 1)) / (products / count ** 2) || 1,
    1e-6,
    1,
  );
  const factor = Math.sqrt((1 - intensity) / count);
  return {
    diagonal: diagonal.map((variance) => intensity * variance),
    rows: errors.map((row) => row.map((error) => factor * error || 0)),
  };
}

/** The latest times that are used: as many as keep the work to a few seconds. */
function mostRows(size: number): number {
  return Math.floor(Math.min(1e7 / size, Math.max(1e9 / size ** 2, Math.sqrt(1e9 / size))));
}

function sumOfSquaredProducts(vectors: readonly Float64Array[]): number {
  return sum(
    vectors.map((a, i) => sum(vectors.slice(0, i + 1).map((b, k) => (k < i ? 2 : 1) * dot(a, b) ** 2))),
  );
}
