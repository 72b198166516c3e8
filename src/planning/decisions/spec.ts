// A decision problem as it is written down.
import type { Constraint, LinearConstraint } from '../../optimizer/constraints/linear.js';

/** A column that is set (a decision) or only met (context). */
export interface ProblemVariable {
  readonly name: string;
  readonly type: 'continuous' | 'integer' | 'categorical' | 'ordinal';
  /** Default `decision`. */
  readonly role?: 'decision' | 'context';
  /** Of a number, both included. Optional for context. */
  readonly low?: number;
  readonly high?: number;
  /** Of a categorical variable, or from least to most of an ordinal one. */
  readonly categories?: readonly string[];
}

export interface ProblemObjective {
  /** What results and reports call it. Default: its column. */
  readonly name?: string;
  readonly column: string;
  readonly direction: 'minimize' | 'maximize';
  /** A value to compare with, such as today's. It does not steer the search. */
  readonly referenceValue?: number;
}

/** A limit on the predicted value of a column. */
export interface DataConstraint extends Constraint {
  readonly column: string;
  readonly limit: number;
  /** For `==`: how far from the limit the prediction may lie. */
  readonly tolerance?: number;
  /** For a hard constraint: a level in percent, such as 90. The end of that interval must then keep to the limit. */
  readonly margin?: number;
}

/** With all else equal, `column` never falls (or never rises) as `variable` rises. */
export interface MonotonicRelation {
  readonly variable: string;
  readonly column: string;
  readonly direction: 'increasing' | 'decreasing';
}

/** A value for each context variable. */
export interface Scenario {
  readonly name: string;
  readonly context: Readonly<Record<string, number | string>>;
}

export interface ProblemSpec {
  readonly variables: readonly ProblemVariable[];
  readonly objectives: readonly ProblemObjective[];
  readonly linearConstraints?: readonly LinearConstraint[];
  readonly dataConstraints?: readonly DataConstraint[];
  readonly monotonicRelations?: readonly MonotonicRelation[];
  readonly scenarios?: readonly Scenario[];
}
