import type { LeafBounds, Penalties } from './leaf-math.js';

/** The sums over the rows of a leaf. */
export interface LeafSums {
  readonly gradient: number;
  readonly hessian: number;
  readonly rowCount: number;
  /** Undefined without monotone constraints. */
  readonly limits: LeafBounds | undefined;
}

/** A way to divide a leaf. */
export interface LeafSplit {
  readonly feature: number;
  readonly gain: number;
  /** The last bin that goes left or, for a categorical feature, all the bins that do. */
  readonly left: number | readonly number[];
  readonly missingLeft: boolean;
  readonly leftGradient: number;
  /** Includes one EPSILON. */
  readonly leftHessian: number;
  /** Those under which the children's outputs are computed. */
  readonly penalties: Penalties;
}

/** Whether `a` is preferred to `b`: the larger gain, and in a tie the lower feature. */
export function beats(a: Pick<LeafSplit, 'gain' | 'feature'>, b: LeafSplit | undefined): boolean {
  return !b || a.gain > b.gain || (a.gain === b.gain && a.feature < b.feature);
}
