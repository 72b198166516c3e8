// ../leaf-math.ts has the same formulas for TypeScript.
import { Node, rules } from './layout';

/** Added to sums of hessians so that nothing divides by zero. Its exact value decides ties as in LightGBM. */
export const EPSILON: f64 = <f64>(<f32>1e-15);

function shrink(gradient: f64): f64 {
  return copysign(max(abs(gradient) - rules.l1, 0), gradient);
}

function output(gradient: f64, hessian: f64): f64 {
  const value = -shrink(gradient) / (hessian + rules.l2);
  return rules.maxStep > 0 && abs(value) > rules.maxStep ? copysign(rules.maxStep, value) : value;
}

function scoreAt(gradient: f64, hessian: f64, value: f64): f64 {
  return -(2 * shrink(gradient) * value + (hessian + rules.l2) * value * value);
}

/** Twice the loss that a leaf with these sums removes. */
export function score(gradient: f64, hessian: f64): f64 {
  if (rules.maxStep > 0) return scoreAt(gradient, hessian, output(gradient, hessian));
  const shrunk = rules.l1 > 0 ? shrink(gradient) : gradient;
  return (shrunk * shrunk) / (hessian + rules.l2);
}

/** The summed scores of two children, or 0 if their outputs go against `monotone`. */
export function splitScore(node: Node, monotone: i32, leftG: f64, leftH: f64, rightG: f64, rightH: f64): f64 {
  if (!rules.clamped) return score(leftG, leftH) + score(rightG, rightH);
  const left = min(max(output(leftG, leftH), node.lower), node.upper);
  const right = min(max(output(rightG, rightH), node.lower), node.upper);
  if ((right - left) * <f64>monotone < 0) return 0;
  return scoreAt(leftG, leftH, left) + scoreAt(rightG, rightH, right);
}
