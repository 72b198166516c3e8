import { LagcastError } from '../../core/errors.js';
import { boolean, callable, checkOptions, integer, type Rules, record } from '../../core/options.js';
import { warn } from '../../core/warnings.js';
import { conflictOf } from '../explain/conflict.js';
import { type Relaxation, relaxationOf } from '../explain/relax.js';
import type { ConstraintData, ModelData, Row, Values } from '../model/data.js';
import { byName, objectivesAt, positional } from '../model/evaluate.js';
import { define } from '../model/kinds.js';
import { valueAt } from '../model/linear.js';
import { dataOf, type Model } from '../model/model.js';
import { type RunOptions, runRules, Session } from './session.js';
import type { Outcome, Status } from './solver.js';
import { type Staged, solveStages, toStages } from './stages.js';

/** The time that an explanation may take, in a call that has no limit of its own. */
const EXPLAIN_SECONDS = 30;

export interface Solution {
  /** The weighted sum of the objectives of the highest priority, in the sense of the first. 0 without any. */
  readonly objective: number;
  /** Each objective's own value, by name. */
  readonly objectives: Record<string, number>;
  readonly values: Record<string, number>;
}

export interface Progress {
  /** No solution has a better `objective`. */
  readonly bound?: number;
  readonly seconds: number;
}

export interface SolveOptions extends RunOptions {
  /** Values to start from, for some or all of the variables. */
  readonly start?: Values;
  /** How many of the best solutions to find. They differ in a whole-number variable. */
  readonly solutions?: number;
  /** Whether an infeasible model gets a conflict and a relaxation. Default true. */
  readonly explain?: boolean;
  /** Hears of each better solution, once it has been checked. */
  readonly onSolution?: (event: Solution & Progress) => void;
  readonly onBound?: (event: Required<Progress>) => void;
}

/** Plain data. It has numbers only if the status is `optimal` or `feasible`. */
export interface SolveResult extends Partial<Solution>, Progress {
  readonly status: Status;
  /** The distance from `objective` to `bound`, as a share of the larger. */
  readonly gap?: number;
  /** If several were asked for, from the best. */
  readonly solutions?: Solution[];
  /** For a model without whole numbers: the change in `objective` for each unit added to a linear constraint's limit. */
  readonly duals?: Record<string, number>;
  /** The same for the bound at which a variable lies. */
  readonly reducedCosts?: Record<string, number>;
  /** For an infeasible model: constraints and bounds that cannot all hold, with none to spare. */
  readonly conflict?: string[];
  readonly relaxation?: Relaxation;
}

export const solveRules: Rules<SolveOptions> = {
  ...runRules,
  start: record,
  solutions: integer(1, 10_000),
  explain: boolean,
  onSolution: callable,
  onBound: callable,
};

/** Solves a model on another thread. Every solution is checked against the model before it is returned. */
export async function solve(model: Model | ModelData, options: SolveOptions = {}): Promise<SolveResult> {
  const {
    start,
    solutions,
    explain = true,
    onSolution,
    onBound,
    ...rest
  } = checkOptions('solve', options, solveRules);
  const session = new Session(rest);
  const data = dataOf(model);
  const staged = toStages(data);
  const { sign } = staged.stages[0];
  if ((solutions ?? 1) > 1 && data.variables.every(({ type }) => type === 'continuous'))
    throw new LagcastError(
      'UNSUPPORTED',
      'Several solutions differ in their whole numbers, and this model has none. Leave solutions out.',
    );
  const progress = (bound = -Infinity): Progress => ({
    ...(Number.isFinite(bound) && { bound: sign * bound + 0 }),
    seconds: session.seconds,
  });
  const outcome = await solveStages(staged, session, start && startOf(data, staged, start), {
    onSolution:
      onSolution &&
      ((values, bound) => onSolution({ ...solutionOf(data, staged, values), ...progress(bound) })),
    onBound: onBound && ((bound) => onBound({ bound: sign * bound + 0, seconds: session.seconds })),
  });
  const { status, values } = outcome;
  if (!values) {
    const why = status === 'infeasible' && explain ? await whyNot(data, session.aside(EXPLAIN_SECONDS)) : {};
    return { status, ...why, seconds: session.seconds };
  }
  if (outcome.imprecise)
    warn(
      'NOT_CONVERGED',
      "The model's numbers differ too much in size for the solver to prove this solution best. Lower the largest costs or bounds, or make a huge penalty a constraint or a priority.",
    );
  const best = solutionOf(data, staged, values);
  const all = solutions && (await alternatives(staged, session, values, solutions));
  const { bound, seconds } = progress(outcome.bound);
  return {
    ...{ status, ...best },
    ...(bound !== undefined && { bound, gap: gapOf(best.objective, bound) }),
    ...(all && { solutions: all.map((one) => solutionOf(data, staged, one)) }),
    ...dualsOf(data, outcome, sign),
    seconds,
  };
}

export function solutionOf(data: ModelData, { stages: [first] }: Staged, values: Float64Array): Solution {
  return {
    objective: first.sign * valueAt(first.cost, values) + 0,
    objectives: objectivesAt(data, values),
    values: byName(data.variables, values),
  };
}

function startOf(data: ModelData, { variables, constraints }: Staged, start: Values): Float64Array {
  const values = new Float64Array(variables.length);
  values.set(positional(data, start, 'The values of start'));
  return define(constraints, values);
}

export function gapOf(objective: number, bound: number): number {
  const [distance, size] = [Math.abs(objective - bound), Math.max(Math.abs(objective), Math.abs(bound))];
  return distance <= 1e-9 * Math.max(1, size) ? 0 : distance / size;
}

function dualsOf(data: ModelData, { duals }: Outcome, sign: number): Partial<SolveResult> {
  if (!duals) return {};
  const signed = (values: Float64Array): Float64Array => values.map((value) => sign * value + 0);
  const isLinear = (_: unknown, i: number): boolean => data.constraints[i]?.kind === 'linear';
  return {
    duals: byName(data.constraints.filter(isLinear), signed(duals.constraints.filter(isLinear))),
    reducedCosts: byName(data.variables, signed(duals.variables)),
  };
}

/** The best solution and the next best, each found by ruling out the whole numbers of those before it. */
async function alternatives(
  staged: Staged,
  session: Session,
  best: Float64Array,
  count: number,
): Promise<Float64Array[]> {
  const found = [best];
  const constraints = [...staged.constraints];
  while (found.length < count) {
    constraints.push(differentFrom(staged, found[found.length - 1]));
    const { status, values } = await solveStages({ ...staged, constraints }, session);
    if (values) found.push(values);
    if (status !== 'optimal') break;
  }
  return found;
}

function differentFrom({ variables }: Staged, values: Float64Array): ConstraintData {
  // Variables at a bound can move only one way, so they share one row: their distances from there add up to 1 or more.
  const atBounds = { variables: [] as number[], coefficients: [] as number[], min: 1 };
  const options: Row[][] = [[atBounds]];
  variables.forEach(({ type, min, max }, j) => {
    if (type === 'continuous') return;
    const direction = values[j] === min ? 1 : values[j] === max ? -1 : 0;
    const alone = { variables: [j], coefficients: [1] };
    if (direction === 0) options.push([{ ...alone, max: values[j] - 1 }], [{ ...alone, min: values[j] + 1 }]);
    else {
      atBounds.variables.push(j);
      atBounds.coefficients.push(direction);
      atBounds.min += direction * values[j];
    }
  });
  const name = 'another solution';
  if (options.length === 1) return { name, kind: 'linear', ...atBounds };
  return { name, kind: 'choice', options, weights: options.map(() => 1), least: 1 };
}

async function whyNot(data: ModelData, session: Session): Promise<Partial<SolveResult>> {
  const { members, minimal } = await conflictOf(data, session);
  if (!minimal)
    warn(
      'NOT_CONVERGED',
      'The conflict could not be narrowed down in the time, so it may have members to spare.',
    );
  const relaxation = await relaxationOf(data, session);
  return { conflict: members.map(({ name }) => name), ...(relaxation && { relaxation }) };
}
