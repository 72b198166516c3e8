import type { Differentiable } from '../core/lbfgs.js';
import { dot } from '../core/numeric.js';

export interface BoundedSearch {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** A first guess at each coordinate's standard error, one over the root of the curvature. 0 holds it fixed. */
  readonly scales: Float64Array;
  /** The search ends when it expects to gain less than this. */
  readonly tolerance: number;
  readonly maxIterations: number;
}

/**
 * Finds a local minimum within bounds, by BFGS on the coordinates that are not held at one (Nocedal and Wright, 6.1 and
 * 16.5). It suits a few dozen coordinates and a function so cheap that the bookkeeping of `minimise` would outweigh it.
 * The function may return Infinity where it is undefined.
 */
export function minimiseWithin(
  evaluate: Differentiable,
  start: Float64Array,
  { lower, upper, scales, tolerance, maxIterations }: BoundedSearch,
): { point: Float64Array; value: number; converged: boolean } {
  const size = start.length;
  const storage = new Float64Array(size * (size + 6));
  const vector = (k: number): Float64Array => storage.subarray(k * size, (k + 1) * size);
  let [point, next, gradient, nextGradient] = [vector(0), vector(1), vector(2), vector(3)];
  const [direction, product] = [vector(4), vector(5)];
  // The inverse Hessian. A held coordinate has zeros in its row and column.
  const inverse = storage.subarray(6 * size);
  point.set(start);
  let value = evaluate(point, gradient);
  if (!Number.isFinite(value)) return { point, value: Infinity, converged: false };

  let expected = 0;
  let gained = Infinity;
  for (let iteration = 0; iteration < maxIterations; iteration++) {
    // Releasing a coordinate only for a gain comparable to that of the last step keeps the search from zigzagging.
    for (let i = 0; i < size; i++) {
      if (inverse[i * size + i] > 0) continue;
      const inward = gradient[i] < 0 ? point[i] < upper[i] : point[i] > lower[i];
      if (inward && (gradient[i] * scales[i]) ** 2 >= 0.1 * expected) inverse[i * size + i] = scales[i] ** 2;
    }
    let reach = 0;
    while (reach === 0) {
      multiply(inverse, gradient, direction);
      reach = Infinity;
      for (let i = 0; i < size && reach > 0; i++) {
        if (direction[i] === 0) continue;
        const room = (point[i] - (direction[i] > 0 ? lower[i] : upper[i])) / direction[i];
        if (room < reach) reach = room > 1e-12 ? room : 0;
        if (reach > 0) continue;
        point[i] = direction[i] > 0 ? lower[i] : upper[i];
        hold(inverse, i, product);
      }
    }
    const settled = expected < tolerance && gained < tolerance;
    expected = dot(direction, gradient);
    if (!(expected > 0) || (settled && expected < tolerance)) return { point, value, converged: true };

    let length = Math.min(1, reach);
    let nextValue = value;
    for (let trial = 0; ; trial++) {
      // No step lowers the value any more: this is the minimum, to the precision of the arithmetic.
      if (trial === 30) return { point, value, converged: true };
      for (let i = 0; i < size; i++)
        next[i] = Math.min(upper[i], Math.max(lower[i], point[i] - length * direction[i]));
      nextValue = evaluate(next, nextGradient);
      if (nextValue <= value - 1e-4 * length * expected) break;
      // The minimum of the parabola through what is known, but no less than a tenth of the step.
      const share = (0.5 * length * expected) / (nextValue - value + length * expected);
      length *= Math.max(0.1, share || 0);
    }
    for (let i = 0; i < size; i++) {
      direction[i] = next[i] - point[i];
      gradient[i] = nextGradient[i] - gradient[i];
    }
    update(inverse, direction, gradient, product);
    gained = value - nextValue;
    value = nextValue;
    const spare = point;
    point = next;
    next = spare;
    const spareGradient = gradient;
    gradient = nextGradient;
    nextGradient = spareGradient;
  }
  return { point, value, converged: false };
}

function multiply(matrix: Float64Array, vector: Float64Array, out: Float64Array): void {
  const size = vector.length;
  for (let i = 0, at = 0; i < size; i++) {
    let total = 0;
    for (let k = 0; k < size; k++) total += matrix[at++] * vector[k];
    out[i] = total;
  }
}

/** Fixing a coordinate leaves the Schur complement as the inverse Hessian of the others. */
function hold(inverse: Float64Array, held: number, column: Float64Array): void {
  const size = column.length;
  for (let i = 0; i < size; i++) column[i] = inverse[held * size + i];
  for (let i = 0; i < size; i++) {
    const factor = column[held] > 0 ? column[i] / column[held] : 0;
    for (let k = 0; k < size; k++)
      inverse[i * size + k] = i === held || k === held ? 0 : inverse[i * size + k] - factor * column[k];
  }
}

/** The BFGS update for a `step` that brought a `change` of gradient. */
function update(
  inverse: Float64Array,
  step: Float64Array,
  change: Float64Array,
  product: Float64Array,
): void {
  const size = step.length;
  const curvature = dot(step, change);
  if (!(curvature > 0)) {
    // The function curves down along the step, so the next may be longer.
    for (let at = 0; at < inverse.length; at++) inverse[at] *= 2;
    return;
  }
  multiply(inverse, change, product);
  const half = 0.5 * (1 + dot(change, product) / curvature);
  for (let i = 0; i < size; i++) product[i] = (half * step[i] - product[i]) / curvature;
  for (let i = 0, at = 0; i < size; i++) {
    const a = step[i];
    const b = product[i];
    for (let k = 0; k < size; k++) inverse[at++] += a * product[k] + b * step[k];
  }
}
