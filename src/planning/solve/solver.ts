// What `solve` asks of a solver. Priorities, targets, several solutions, checks and explanations are not its concern.
import type { Status } from '../../optimizer/mip/highs.js';
import type { Linear, ModelData, Product } from '../model/data.js';

export type { Status };

/** A model with one cost, which is to be minimised. */
export interface Problem extends Omit<ModelData, 'objectives'> {
  readonly cost: Cost;
  /** What to take for a missing bound that the solver needs. Without it, such a problem is refused. */
  readonly farBound?: number;
}

export interface Cost extends Linear {
  readonly products?: readonly Product[];
}

export const NO_COST: Cost = { variables: [], coefficients: [], constant: 0 };

/** The longest delay that a timer takes, in milliseconds. */
export const MAX_DELAY = 2 ** 31 - 1;

export interface Run {
  readonly maxSeconds: number;
  readonly gap: number;
  readonly seed: number;
  /** By position. NaN where there is no suggestion. */
  readonly start?: Float64Array;
  /** Set on a second try, after a solution failed the check. */
  readonly strict?: boolean;
  /** Once it aborts, the solver returns soon. `unknown` is enough: the best reported solution is kept for it. */
  readonly signal?: AbortSignal;
  onSolution(values: Float64Array, bound: number): void;
  onBound?(bound: number): void;
  onLog?(line: string): void;
}

export interface Outcome {
  readonly status: Status;
  /** By position. A solver's own variables may follow those of the problem. */
  readonly values?: Float64Array;
  readonly bound?: number;
  /** Set if the search ended, but the model's numbers are beyond what the solver can prove. */
  readonly imprecise?: boolean;
  /** By position: of each linear constraint, and of each variable. */
  readonly duals?: { readonly constraints: Float64Array; readonly variables: Float64Array };
}

/** Throws a LagcastError for a problem that it cannot express. */
export type Solver = (problem: Problem, run: Run) => Promise<Outcome>;
