import { dot } from './numeric.js';

/** Returns the value at `point`, and writes the gradient there to `gradient`. */
export type Differentiable = (point: Float64Array, gradient: Float64Array) => number;

interface MinimiseOptions {
  readonly tolerance: number;
  readonly maxEvaluations: number;
  /** The multiple of the quasi-Newton step that each line search tries first. Default 1. */
  readonly firstLength?: number;
  /** Called after each step. False ends the search. */
  readonly goesOn?: (point: Float64Array, value: number) => boolean;
}

const MEMORY = 20;

/** Finds a local minimum of a smooth function by limited-memory BFGS (Nocedal and Wright, algorithm 7.5). */
export function minimise(
  evaluate: Differentiable,
  start: Float64Array,
  { tolerance, maxEvaluations, firstLength = 1, goesOn }: MinimiseOptions,
): { point: Float64Array; value: number; converged: boolean } {
  const size = start.length;
  let point = start;
  let gradient = new Float64Array(size);
  let value = evaluate(point, gradient);
  const history: Update[] = [];
  for (let evaluations = 1; evaluations < maxEvaluations; ) {
    if (gradient.every((slope) => Math.abs(slope) <= tolerance)) return { point, value, converged: true };
    const direction = descent(gradient, history);
    const slope = dot(direction, gradient);
    const nextGradient = new Float64Array(size);
    for (let length = firstLength; evaluations++ < maxEvaluations; length /= 3) {
      // No step lowers the value any more: this is the minimum, to the precision of the arithmetic.
      if (length < 1e-12) return { point, value, converged: true };
      const next = point.map((coordinate, i) => coordinate + length * direction[i]);
      const nextValue = evaluate(next, nextGradient);
      if (!(nextValue < value + 1e-4 * length * slope)) continue;
      const step = direction.map((entry) => entry * length);
      const change = nextGradient.map((entry, i) => entry - gradient[i]);
      const curvature = dot(step, change);
      if (curvature > 0 && history.push({ step, change, curvature }) > MEMORY) history.shift();
      [point, gradient, value] = [next, nextGradient, nextValue];
      if (goesOn?.(point, value) === false) return { point, value, converged: false };
      break;
    }
  }
  return { point, value, converged: false };
}

interface Update {
  readonly step: Float64Array;
  readonly change: Float64Array;
  readonly curvature: number;
}

/** The two-loop recursion: minus the gradient, times the inverse Hessian that the history implies. */
function descent(gradient: Float64Array, history: readonly Update[]): Float64Array {
  const direction = gradient.map((slope) => -slope);
  const add = (vector: Float64Array, factor: number): void => {
    for (let i = 0; i < direction.length; i++) direction[i] += factor * vector[i];
  };
  const loads = new Float64Array(history.length);
  for (let k = history.length - 1; k >= 0; k--) {
    loads[k] = dot(history[k].step, direction) / history[k].curvature;
    add(history[k].change, -loads[k]);
  }
  const latest = history.at(-1);
  const scale = latest
    ? latest.curvature / dot(latest.change, latest.change)
    : 1 / Math.max(1, Math.sqrt(dot(gradient, gradient)));
  for (let i = 0; i < direction.length; i++) direction[i] *= scale;
  for (const [k, { step, change, curvature }] of history.entries())
    add(step, loads[k] - dot(change, direction) / curvature);
  return direction;
}
