import { dot } from '../../core/numeric.js';
import { solveInPlace } from './cholesky.js';

export interface Objective {
  value(point: Float64Array): number;
  /** At the point last given to `value`. With `hessian`, it also writes a positive definite guess at that. */
  gradient(point: Float64Array, gradient: Float64Array, hessian?: Float64Array): void;
}

/** No coordinate gets nearer to ±1 than this. */
const LIMIT = 0.99999;
/** The share of the way to ±1 that one step may go. The likelihood is level at an MA unit root, which would trap it. */
const REACH = 0.8;
const MAX_ITERATIONS = 300;
const MAX_HALVINGS = 12;

/**
 * Finds a local minimum within (−1, 1) in every coordinate, by BFGS with bounds. Starting from the objective's own
 * guess at the Hessian, and taking no costly gradient at a step it rejects, halves the time of `minimiseWithin`. It stops once a step is
 * expected to gain less than `tolerance`.
 */
export function descend(
  objective: Objective,
  start: Float64Array,
  tolerance: number,
): { point: Float64Array; converged: boolean } {
  const size = start.length;
  const point = start.slice();
  if (size === 0) return { point, converged: true };
  const [trial, step, gradient, change, image] = [0, 0, 0, 0, 0].map(() => new Float64Array(size));
  const hessian = new Float64Array(size * size);
  const boundedStep = boundedStepper(size);
  let value = objective.value(point);
  if (!Number.isFinite(value)) return { point, converged: false };
  objective.gradient(point, gradient, hessian);
  for (let iteration = 0, isFresh = true; iteration < MAX_ITERATIONS; iteration++) {
    boundedStep(step, point, gradient, hessian);
    let slope = dot(step, gradient);
    if (!(slope < -tolerance)) return { point, converged: Number.isFinite(slope) };
    let next = Infinity;
    for (let tries = 0; tries < MAX_HALVINGS; tries++) {
      for (let i = 0; i < size; i++) trial[i] = point[i] + step[i];
      next = objective.value(trial);
      if (next < value + 1e-4 * slope) break;
      // The minimum of the parabola through what is known, kept to between a tenth and a half of the step.
      const share = Math.max(0.1, Math.min(0.5, slope / (2 * (slope + value - next)) || 0));
      for (let i = 0; i < size; i++) step[i] *= share;
      slope *= share;
    }
    if (!(next < value)) {
      // With a fresh Hessian too, this is the minimum to the precision of the gradient.
      if (isFresh) return { point, converged: true };
      objective.value(point);
      objective.gradient(point, gradient, hessian);
      isFresh = true;
      continue;
    }
    point.set(trial);
    value = next;
    change.set(gradient);
    objective.gradient(point, gradient);
    for (let i = 0; i < size; i++) change[i] = gradient[i] - change[i];
    updateHessian(hessian, step, change, image);
    isFresh = false;
  }
  return { point, converged: false };
}

/** The damped BFGS update, which stays positive definite (Nocedal and Wright, procedure 18.2). */
function updateHessian(
  hessian: Float64Array,
  step: Float64Array,
  change: Float64Array,
  image: Float64Array,
): void {
  const size = step.length;
  for (let i = 0; i < size; i++) {
    image[i] = 0;
    for (let j = 0; j < size; j++) image[i] += hessian[i * size + j] * step[j];
  }
  const expected = dot(step, image);
  const found = dot(step, change);
  const weight = found < 0.2 * expected ? (0.8 * expected) / (expected - found) : 1;
  for (let i = 0; i < size; i++) change[i] = weight * change[i] + (1 - weight) * image[i];
  const curvature = dot(step, change);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++)
      hessian[i * size + j] += (change[i] * change[j]) / curvature - (image[i] * image[j]) / expected;
  }
}

type Stepper = (
  step: Float64Array,
  point: Float64Array,
  gradient: Float64Array,
  hessian: Float64Array,
) => void;

/** Heads for the minimum of the quadratic model. A coordinate that meets its bound stays there while the rest go on. */
function boundedStepper(size: number): Stepper {
  const matrix = new Float64Array(size * size);
  const direction = new Float64Array(size);
  const isFree = new Uint8Array(size);
  return (step, point, gradient, hessian) => {
    step.fill(0);
    for (let i = 0; i < size; i++)
      isFree[i] = Number(Math.abs(point[i]) < LIMIT - 1e-12 || point[i] * gradient[i] > 0);
    for (let blocked = 0; blocked >= 0; ) {
      for (let i = 0; i < size; i++) {
        direction[i] = -gradient[i];
        for (let j = 0; j < size; j++) {
          direction[i] -= hessian[i * size + j] * step[j];
          matrix[i * size + j] = isFree[i] && isFree[j] ? hessian[i * size + j] : 0;
        }
      }
      solveInPlace(matrix, direction, size);
      let length = 1;
      blocked = -1;
      for (let i = 0; i < size; i++) {
        if (direction[i] === 0) continue;
        const sign = Math.sign(direction[i]);
        const along = sign * point[i];
        const room = (sign * Math.min(REACH * (1 - along), LIMIT - along) - step[i]) / direction[i];
        if (!(room < length)) continue;
        length = room;
        blocked = i;
      }
      for (let i = 0; i < size; i++) step[i] += length * direction[i];
      if (blocked >= 0) isFree[blocked] = 0;
    }
  };
}
