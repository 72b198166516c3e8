// Work with the rows of a Cholesky factor L. Most of a proposal is spent here, so each pass serves four vectors.
import { dot, range } from '../core/numeric.js';

export const BLOCK = 4;

/** Replaces each of four vectors, which are 0 before `from`, with L⁻¹ times it. */
export function solveBlock(
  factor: readonly Float64Array[],
  [a, b, c, d]: readonly Float64Array[],
  from = 0,
): void {
  for (let i = from; i < factor.length; i++) {
    const row = factor[i];
    let p = a[i];
    let q = b[i];
    let r = c[i];
    let s = d[i];
    for (let k = from; k < i; k++) {
      const entry = row[k];
      p -= entry * a[k];
      q -= entry * b[k];
      r -= entry * c[k];
      s -= entry * d[k];
    }
    a[i] = p / row[i];
    b[i] = q / row[i];
    c[i] = r / row[i];
    d[i] = s / row[i];
  }
}

/** The lower triangle of (L·Lᵀ)⁻¹, in a square laid out row by row, and the product of L⁻ᵀ and `vector`. */
export function invert(
  factor: readonly Float64Array[],
  vector: Float64Array,
): { inverse: Float64Array; product: number[] } {
  const n = factor.length;
  // The columns of L⁻¹, padded to whole blocks. Two of them multiply to an entry of the inverse.
  const storage = new Float64Array(n * (n + BLOCK));
  const columns = range(n + BLOCK).map((i) => storage.subarray(i * n, (i + 1) * n));
  for (let i = 0; i < n; i++) columns[i][i] = 1;
  const inverse = new Float64Array(n * n + BLOCK);
  for (let first = 0; first < n; first += BLOCK)
    solveBlock(factor, columns.slice(first, first + BLOCK), first);
  for (let i = 0; i < n; i++) {
    const own = columns[i];
    for (let k = 0; k <= i; k += BLOCK) {
      const a = columns[k];
      const b = columns[k + 1];
      const c = columns[k + 2];
      const d = columns[k + 3];
      let p = 0;
      let q = 0;
      let r = 0;
      let s = 0;
      for (let m = i; m < n; m++) {
        const entry = own[m];
        p += entry * a[m];
        q += entry * b[m];
        r += entry * c[m];
        s += entry * d[m];
      }
      // What spills past the end of a row is overwritten by the next.
      inverse[i * n + k] = p;
      inverse[i * n + k + 1] = q;
      inverse[i * n + k + 2] = r;
      inverse[i * n + k + 3] = s;
    }
  }
  return { inverse, product: range(n).map((i) => dot(columns[i], vector)) };
}
