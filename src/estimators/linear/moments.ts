import { range } from '../../core/numeric.js';
import type { FeatureMatrix } from '../feature-matrix.js';

/** Rows that are centred at a time, so that the block stays in the cache and no copy of X is needed. */
const BLOCK_ROWS = 256;

/** The weighted mean of each column. That of a constant column is exact, so centring leaves true zeros. */
export function columnMeans(X: FeatureMatrix, weights: Float64Array | undefined): Float64Array {
  const { rows } = X;
  const first = weights?.findIndex((weight) => weight > 0) ?? 0;
  return Float64Array.from(X.sources, (source) => {
    const pivot = source[rows[first]];
    let [total, mass] = [0, 0];
    for (let i = 0; i < rows.length; i++) {
      const weight = weights ? weights[i] : 1;
      total += weight * (source[rows[i]] - pivot);
      mass += weight;
    }
    return pivot + total / mass;
  });
}

/** The lower triangle of the weighted cross products of the centred columns of X, with `extra` as a last column. */
export function crossProducts(
  X: FeatureMatrix,
  means: Float64Array,
  extra: Float64Array,
  weights: Float64Array | undefined,
): Float64Array[] {
  const size = X.columnCount + 1;
  const products = range(size).map((i) => new Float64Array(i + 1));
  const block = range(size).map(() => new Float64Array(BLOCK_ROWS));
  const roots = new Float64Array(BLOCK_ROWS);
  for (let from = 0; from < X.rowCount; from += BLOCK_ROWS) {
    const rows = X.rows.subarray(from, from + BLOCK_ROWS);
    if (rows.length < BLOCK_ROWS) for (const column of block) column.fill(0);
    for (let r = 0; r < rows.length; r++) {
      roots[r] = weights ? Math.sqrt(weights[from + r]) : 1;
      block[size - 1][r] = roots[r] * extra[from + r];
    }
    X.sources.forEach((source, j) => {
      const column = block[j];
      for (let r = 0; r < rows.length; r++) column[r] = roots[r] * (source[rows[r]] - means[j]);
    });
    for (let i = 0; i < size; i++) for (let j = 0; j <= i; j++) products[i][j] += dot(block[i], block[j]);
  }
  return products;
}

/** Four running sums, so that each addition need not wait for the one before. */
function dot(a: Float64Array, b: Float64Array): number {
  let s0 = 0;
  let s1 = 0;
  let s2 = 0;
  let s3 = 0;
  for (let r = 0; r < BLOCK_ROWS; r += 4) {
    s0 += a[r] * b[r];
    s1 += a[r + 1] * b[r + 1];
    s2 += a[r + 2] * b[r + 2];
    s3 += a[r + 3] * b[r + 3];
  }
  return s0 + s1 + s2 + s3;
}

/** `intercept + X · coefficients`. */
export function linearScores(X: FeatureMatrix, coefficients: Float64Array, intercept: number): Float64Array {
  const { rows, sources } = X;
  const scores = new Float64Array(rows.length).fill(intercept);
  for (let j = 0; j < sources.length; j++) {
    const source = sources[j];
    const coefficient = coefficients[j];
    for (let i = 0; i < rows.length; i++) scores[i] += coefficient * source[rows[i]];
  }
  return scores;
}

/** The terms of one row's score, the intercept last. */
export function linearTerms(row: Float64Array, coefficients: Float64Array, intercept: number): Float64Array {
  return Float64Array.of(...coefficients.map((coefficient, j) => coefficient * row[j]), intercept);
}
