import type { LinearConstraint } from '../../optimizer/constraints/linear.js';
import { checkProblem } from './check-problem.js';
import type {
  DataConstraint,
  MonotonicRelation,
  ProblemObjective,
  ProblemSpec,
  ProblemVariable,
  Scenario,
} from './spec.js';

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
