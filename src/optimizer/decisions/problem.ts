import type { Constraint, LinearConstraint } from '../constraints/linear.js';
import { checkProblem } from './check-problem.js';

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

/** What may be set, what is wanted and what must hold. It is checked whole, cannot change, and is its own JSON. */
export class ProblemDefinition implements ProblemSpec {
  readonly variables: readonly ProblemVariable[];
  readonly objectives: readonly ProblemObjective[];
  readonly linearConstraints: readonly LinearConstraint[];
  readonly dataConstraints: readonly DataConstraint[];
  readonly monotonicRelations: readonly MonotonicRelation[];
  readonly scenarios: readonly Scenario[];

  constructor(spec: ProblemSpec) {
    checkProblem(spec instanceof ProblemDefinition ? { ...spec } : spec);
    const copy = structuredClone(spec);
    this.variables = copy.variables;
    this.objectives = copy.objectives;
    this.linearConstraints = copy.linearConstraints ?? [];
    this.dataConstraints = copy.dataConstraints ?? [];
    this.monotonicRelations = copy.monotonicRelations ?? [];
    this.scenarios = copy.scenarios ?? [];
    freeze(this);
  }
}

/** The columns that objectives and data constraints name, less those that are variables and so are known exactly. */
export function predictedColumns({ variables, objectives, dataConstraints }: ProblemDefinition): string[] {
  const columns = new Set([...objectives, ...dataConstraints].map(({ column }) => column));
  return [...columns].filter((column) => !variables.some(({ name }) => name === column));
}

function freeze(value: unknown): void {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(freeze);
}
