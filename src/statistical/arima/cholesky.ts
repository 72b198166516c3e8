/**
 * Solves A x = b for a positive definite A, whose lower triangle `matrix` holds in rows of `size`. It allocates
 * nothing: the factor replaces A, and x replaces b. An unknown whose pivot vanishes is 0.
 */
export function solveInPlace(matrix: Float64Array, vector: Float64Array, size: number): void {
  for (let i = 0; i < size; i++) {
    const row = i * size;
    for (let j = 0; j <= i; j++) {
      let rest = matrix[row + j];
      for (let k = 0; k < j; k++) rest -= matrix[row + k] * matrix[j * size + k];
      if (j < i) matrix[row + j] = rest / matrix[j * size + j];
      else matrix[row + i] = rest > 1e-13 * matrix[row + i] ? Math.sqrt(rest) : Infinity;
    }
    for (let k = 0; k < i; k++) vector[i] -= matrix[row + k] * vector[k];
    vector[i] /= matrix[row + i];
  }
  for (let i = size - 1; i >= 0; i--) {
    for (let k = i + 1; k < size; k++) vector[i] -= matrix[k * size + i] * vector[k];
    vector[i] /= matrix[i * size + i];
  }
}
