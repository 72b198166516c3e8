import { dot } from '../../core/numeric.js';

/** The points x with normal · x <= offset. The normal has length 1. */
export interface HalfSpace {
  readonly normal: Float64Array;
  readonly offset: number;
}

/**
 * The point nearest to `start` that lies in every half-space, to within `tolerance`, or undefined if there is none.
 * This is the dual active-set method of Goldfarb and Idnani (1983) with an identity Hessian. Unlike alternating
 * projections it ends in a few steps, however narrow the region.
 */
export function project(
  start: Float64Array,
  spaces: readonly HalfSpace[],
  tolerance: number,
): Float64Array | undefined {
  const x = start.slice();
  const excess = ({ normal, offset }: HalfSpace): number => dot(normal, x) - offset;
  const active: { normal: Float64Array; multiplier: number }[] = [];
  for (let round = 0; round < 10 * spaces.length; round++) {
    const worst = spaces.reduce((a, b) => (excess(b) > excess(a) ? b : a));
    if (excess(worst) <= tolerance) return x;
    for (let multiplier = 0; ; ) {
      const { weights, rest } = decompose(
        worst.normal,
        active.map(({ normal }) => normal),
      );
      // Move along the active faces until the worst one is met, or until one of them no longer pushes back.
      const toMeet = dot(rest, rest) > 1e-26 ? excess(worst) / dot(rest, rest) : Infinity;
      const toRelease = active.map((face, k) =>
        weights[k] > 1e-12 ? face.multiplier / weights[k] : Infinity,
      );
      const step = Math.min(toMeet, ...toRelease);
      if (!Number.isFinite(step)) return undefined;
      for (let j = 0; j < x.length; j++) x[j] -= step * rest[j];
      for (const [k, face] of active.entries()) face.multiplier -= step * weights[k];
      multiplier += step;
      if (step === toMeet) {
        active.push({ normal: worst.normal, multiplier });
        break;
      }
      active.splice(toRelease.indexOf(step), 1);
    }
  }
  return undefined;
}

/** `vector` as a weighted sum of independent vectors and a rest at right angles to them (modified Gram-Schmidt). */
function decompose(
  vector: Float64Array,
  basis: readonly Float64Array[],
): { weights: number[]; rest: Float64Array } {
  const rests: Float64Array[] = [];
  const shares = [...basis, vector].map((original) => {
    const rest = original.slice();
    const along = rests.map(() => 0);
    // Twice, because one pass leaves a small rest far from square, and a long step along it would leave the faces.
    for (let pass = 0; pass < 2; pass++) {
      for (const [k, earlier] of rests.entries()) {
        const share = dot(rest, earlier) / dot(earlier, earlier);
        for (let j = 0; j < rest.length; j++) rest[j] -= share * earlier[j];
        along[k] += share;
      }
    }
    rests.push(rest);
    return along;
  });
  const weights = shares[basis.length];
  for (let k = basis.length - 1; k > 0; k--) {
    for (let i = 0; i < k; i++) weights[i] -= weights[k] * shares[k][i];
  }
  return { weights, rest: rests[basis.length] };
}
