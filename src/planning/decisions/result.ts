import type { HeldOutError } from './outcome-model.js';
import type { ProblemObjective, Scenario } from './spec.js';

/** A predicted value, and the interval in which one outcome is expected. */
export interface Prediction {
  readonly value: number;
  readonly low: number;
  readonly high: number;
  /** For an objective with a `referenceValue`: how much better the value is. Negative if it is worse. */
  readonly improvement?: number;
}

/** Settings, and what is expected of them. */
export interface Recommendation {
  readonly settings: Record<string, number | string>;
  /** By column. */
  readonly predictions: Record<string, Prediction>;
  /** The predicted value of each objective, by its name. */
  readonly objectives: Record<string, number>;
  /** By constraint: how far it is from being broken, in its own units and after any margin. Negative if it is broken. */
  readonly slack: Record<string, number>;
  /** False if a hard data constraint is broken: nothing met them all, and this came closest. */
  readonly feasible: boolean;
  /** The ways in which the point lies outside the data. Empty if it does not. */
  readonly extrapolation: string[];
}

export interface ScenarioResult extends Scenario {
  /** With several objectives, the suggested compromise. */
  readonly best: Recommendation;
  /** The Pareto front, from the best value of the first objective. With one objective it holds only `best`. */
  readonly front: Recommendation[];
}

/** Plain data, ready for JSON. */
export interface DecisionResult {
  readonly objectives: readonly ProblemObjective[];
  /** Rows learned from. */
  readonly rows: number;
  /** Of the intervals, in percent. */
  readonly level: number;
  readonly surrogates: HeldOutError[];
  readonly scenarios: ScenarioResult[];
}
