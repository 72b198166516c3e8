// Several objectives as a sequence of problems with one cost each.
import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import type { ConstraintData, Linear, ModelData, ObjectiveData, Product } from '../model/data.js';
import { combine, combineAll, rowOf, single, valueAt } from '../model/linear.js';
import type { Session, Watcher } from './session.js';
import { type Cost, NO_COST, type Outcome, type Problem } from './solver.js';

/** The objectives of one priority, added up. */
export interface Stage {
  readonly cost: Cost;
  /** What turns the cost into the figure that is reported: -1 if the first objective is maximised. */
  readonly sign: 1 | -1;
  readonly tolerance: number;
}

/** A model with its objectives in order of priority. A target adds a variable after the model's own. */
export interface Staged extends Omit<ModelData, 'objectives'> {
  readonly stages: readonly Stage[];
}

export const signOf = ({ sense }: ObjectiveData): 1 | -1 => (sense === 'minimize' ? 1 : -1);

export function toStages(data: ModelData): Staged {
  const [variables, constraints] = [[...data.variables], [...data.constraints]];
  const termOf = (objective: ObjectiveData): Linear => {
    const { target, sense, products } = objective;
    if (target === undefined) return objective;
    if (products) throw notLinear(`${show(objective.name)} has a target`);
    const name = `${objective.name}#target`;
    const result = variables.push({ name, type: 'continuous' }) - 1;
    const of = [combine([objective, 1]), { ...NO_COST, constant: target }];
    constraints.push({ name, kind: 'extreme', which: sense === 'minimize' ? 'max' : 'min', result, of });
    return single(result);
  };
  const priorities = [...new Set(data.objectives.map(({ priority = 0 }) => priority))].sort((a, b) => b - a);
  const stages = priorities.map((level, k): Stage => {
    const members = data.objectives.filter(({ priority = 0 }) => priority === level);
    const factorOf = (one: ObjectiveData): number => signOf(one) * (one.weight ?? 1);
    const products = members.flatMap((one) =>
      (one.products ?? []).map(([a, b, c]): Product => [a, b, c * factorOf(one)]),
    );
    if (products.length > 0 && k < priorities.length - 1) throw notLinear('another has a lower priority');
    return {
      cost: { ...combineAll(members.map((one) => [termOf(one), factorOf(one)])), products },
      sign: signOf(members[0]),
      tolerance: members.reduce((most, { tolerance = 0 }) => Math.max(most, tolerance), 0),
    };
  });
  return {
    variables,
    constraints,
    stages: stages.length > 0 ? stages : [{ cost: NO_COST, sign: 1, tolerance: 0 }],
  };
}

/** Solves each stage while holding those before it. The bound is that of the first, and duals need there to be one. */
export async function solveStages(
  { variables, constraints, stages }: Staged,
  session: Session,
  start?: Float64Array,
  watcher: Watcher = {},
): Promise<Outcome> {
  let problem: Problem = { variables, constraints, cost: stages[0].cost };
  const first = await session.run(problem, start, watcher);
  let { status, values, imprecise } = first;
  if (!values || stages.length === 1) return first;
  const bound = first.bound ?? -Infinity;
  for (let k = 1; k < stages.length; k++) {
    const held: ConstraintData = heldAt(stages[k - 1], values, `priority#${k}`);
    problem = { variables, constraints: [...problem.constraints, held], cost: stages[k].cost };
    const before: Float64Array = values;
    const outcome = await session.run(problem, before, {
      onSolution: (found) =>
        found.some((value, j) => value !== before[j]) && watcher.onSolution?.(found, bound),
    });
    if (outcome.status === 'unbounded') return outcome;
    if (outcome.status !== 'optimal') status = 'feasible';
    imprecise ||= outcome.imprecise;
    values = outcome.values ?? before;
  }
  return { status, values, bound, imprecise };
}

function heldAt({ cost, tolerance }: Stage, values: Float64Array, name: string): ConstraintData {
  const best = valueAt(cost, values);
  return {
    name,
    kind: 'linear',
    ...rowOf(cost, -Infinity, best + Math.max(tolerance, 1e-12) * Math.abs(best)),
  };
}

function notLinear(reason: string): LagcastError {
  return new LagcastError(
    'UNSUPPORTED',
    `A quadratic objective cannot be held to a limit, and ${reason}. Use weights, or piecewise for the curve.`,
  );
}
