import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { dot } from '../../core/numeric.js';
import type { Covariance } from './covariance.js';
import { type Structure, withSums } from './structure.js';

/** Least squares solves a dense system with a row for each sum. */
export const MOST_SUMS = 2000;

/**
 * Returns a function from forecasts of all the series to the bottom values of the nearest ones that add up, where near is
 * by the inverse of W. With C·y the gaps between the sums and their parts, that is y - W·Cᵀ·(C·W·Cᵀ)⁻¹·C·y.
 */
export function projection(
  structure: Structure,
  { diagonal, rows }: Covariance,
): (all: Float64Array) => Float64Array {
  const { sums, bottom } = structure;
  const count = sums.length;
  const gapsOf = (all: Float64Array): Float64Array =>
    withSums(structure, all.subarray(count))
      .subarray(0, count)
      .map((total, k) => all[k] - total);
  const sumsOf = bottom.map((): number[] => []);
  for (const [k, { parts }] of sums.entries()) for (const part of parts) sumsOf[part].push(k);
  const rowGaps = rows.map(gapsOf);
  const system = new Float64Array(count * count);
  for (let k = 0; k < count; k++) system[k * count + k] = diagonal[k];
  for (const [i, own] of sumsOf.entries())
    for (const a of own) for (const b of own) system[a * count + b] += diagonal[count + i];
  for (const gaps of rowGaps)
    for (let a = 0; a < count; a++)
      for (let b = 0; b < count; b++) system[a * count + b] += gaps[a] * gaps[b];
  const factor = new CholeskyDecomposition(Matrix.from1DArray(count, count, system));
  return (all) => {
    const multipliers = Float64Array.from(
      factor.solve(Matrix.columnVector(Array.from(gapsOf(all)))).to1DArray(),
    );
    const values = all.slice(count);
    for (const [i, own] of sumsOf.entries())
      for (const k of own) values[i] += diagonal[count + i] * multipliers[k];
    for (const [t, row] of rows.entries()) {
      const weight = dot(rowGaps[t], multipliers);
      for (let i = 0; i < values.length; i++) values[i] -= weight * row[count + i];
    }
    return values;
  };
}
