// CP-SAT takes only whole numbers, so fractions are multiplied by their common denominator.
import { LagcastError } from '../../core/errors.js';

const MAX_DENOMINATOR = 1e6;
const MAX_SCALE = 1e9;
/** What a few operations in floating point can add to a fraction, as a share of it. */
const ROUNDING = 1e-14;

/** The least number that makes all of the values whole, if they are simple fractions such as 0.35 or 1/3. */
export function commonDenominator(values: Iterable<number>): number | undefined {
  let scale = 1;
  for (const value of values) {
    if (Number.isInteger(value)) continue;
    const denominator = denominatorOf(Math.abs(value));
    if (denominator === undefined) return undefined;
    scale *= denominator / greatestDivisor(scale, denominator);
    if (scale > MAX_SCALE) return undefined;
  }
  return scale;
}

/** The common denominator, or an error that names the value in the way. */
export function exactScale(values: readonly number[]): number {
  const scale = commonDenominator(values);
  if (scale !== undefined) return scale;
  const culprit = values.find((value) => commonDenominator([value]) === undefined);
  throw new LagcastError(
    'UNSUPPORTED',
    `${culprit === undefined ? 'Its fractions have no common denominator below 1e9' : `${Math.abs(culprit)} is no simple fraction`}, and CP-SAT needs exact whole numbers. Round to a few decimals.`,
  );
}

/** Rounds down, except for a value that only floating point keeps from being whole. */
export function floorOf(value: number): number {
  return Math.floor(value + Math.min(1e-12 * Math.max(1, Math.abs(value)), 1e-3));
}

export function ceilingOf(value: number): number {
  return 0 - floorOf(-value);
}

/** By continued fractions, whose convergents are the best approximations for their size. */
function denominatorOf(value: number): number | undefined {
  let [previous, current, rest] = [0, 1, value];
  while (current <= MAX_DENOMINATOR) {
    const scaled = value * current;
    if (Math.abs(scaled - Math.round(scaled)) <= ROUNDING * scaled) return current;
    rest = 1 / (rest - Math.floor(rest));
    [previous, current] = [current, Math.floor(rest) * current + previous];
  }
  return undefined;
}

function greatestDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestDivisor(b, a % b);
}
