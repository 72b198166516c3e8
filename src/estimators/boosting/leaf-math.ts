// ./kernels/gain.ts has the same formulas for WebAssembly.
import type { BoostingSettings } from './options.js';

/** Added to sums of hessians so that nothing divides by zero. Its exact value decides ties as in LightGBM. */
export const EPSILON = Math.fround(1e-15);

export type Penalties = Pick<BoostingSettings, 'regAlpha' | 'regLambda' | 'maxDeltaStep'>;

/** The range that monotone constraints leave for a leaf's value. */
export interface LeafBounds {
  lower: number;
  upper: number;
}

/** The best value for a leaf with these sums, before the learning rate. */
export function leafOutput(
  gradient: number,
  hessian: number,
  penalties: Penalties,
  limits?: LeafBounds,
): number {
  const step = penalties.maxDeltaStep > 0 ? penalties.maxDeltaStep : Infinity;
  const value = clamp(-shrink(gradient, penalties) / (hessian + penalties.regLambda), -step, step);
  return limits ? clamp(value, limits.lower, limits.upper) : value;
}

/** Twice the loss that a leaf with these sums removes. */
export function leafScore(
  gradient: number,
  hessian: number,
  penalties: Penalties,
  limits?: LeafBounds,
): number {
  const shrunk = shrink(gradient, penalties);
  const curvature = hessian + penalties.regLambda;
  if (!limits && penalties.maxDeltaStep <= 0) return (shrunk * shrunk) / curvature;
  const value = leafOutput(gradient, hessian, penalties, limits);
  return -(2 * shrunk * value + curvature * value * value);
}

function shrink(gradient: number, { regAlpha }: Penalties): number {
  return Math.sign(gradient) * Math.max(Math.abs(gradient) - regAlpha, 0);
}

function clamp(value: number, lower: number, upper: number): number {
  return Math.min(Math.max(value, lower), upper);
}
