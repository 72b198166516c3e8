import { checkOptions, recordOf, rule } from '../../core/options.js';
import type { ConstraintData, ModelData, Row, VariableData } from '../model/data.js';
import { byName } from '../model/evaluate.js';
import { slackAt, valueAt } from '../model/linear.js';
import { dataOf, type Model } from '../model/model.js';
import { type RunOptions, runRules, Session } from '../solve/session.js';
import { checkNames, entryFor, farBoundOf, loosened, requirementsOf } from './requirements.js';

export interface RelaxOptions extends RunOptions {
  /** What moving a limit by 1 counts for, by constraint, group, bound or variable. Infinity keeps it. Default 1. */
  readonly weights?: Readonly<Record<string, number>>;
}

export interface Relaxation {
  /** The limits to move. `name` is that of a constraint, or a bound in words. */
  readonly changes: { readonly name: string; readonly from: number; readonly to: number }[];
  /** The weighted sum of the moves. */
  readonly total: number;
  /** Whether it was proved that no smaller total would do. */
  readonly smallest: boolean;
  /** A solution of the model with those changes. */
  readonly values: Record<string, number>;
}

const weightRule = rule('a number above 0, or Infinity', (value) => typeof value === 'number' && value > 0);

/** The smallest change to the bounds and to the limits of linear constraints that gives a solution, if one was found. */
export async function relax(
  model: Model | ModelData,
  options: RelaxOptions = {},
): Promise<Relaxation | undefined> {
  const { weights, ...rest } = checkOptions('relax', options, { ...runRules, weights: recordOf(weightRule) });
  return relaxationOf(dataOf(model), new Session(rest), weights);
}

/** Elastic programming (Brown and Graves, 1975): each limit gets a variable by which it may be passed, at a cost. */
export async function relaxationOf(
  data: ModelData,
  session: Session,
  weights: Readonly<Record<string, number>> = {},
): Promise<Relaxation | undefined> {
  const requirements = requirementsOf(data);
  checkNames(
    'weights',
    Object.keys(weights),
    requirements.flatMap(({ name, family }) => [name, family]),
  );
  const entries = new Map(Object.entries(weights));
  const variables: VariableData[] = data.variables.map(loosened);
  const constraints: ConstraintData[] = [];
  const cost = { variables: [] as number[], coefficients: [] as number[], constant: 0 };
  const elastic: { name: string; row: Row; slacks: number[] }[] = [];
  for (const requirement of requirements) {
    const { name, position, side } = requirement;
    const weight = entryFor(entries, requirement) ?? 1;
    const limit = side && { [side]: data.variables[position][side] };
    const one: ConstraintData = limit
      ? { name, kind: 'linear', variables: [position], coefficients: [1], ...limit }
      : data.constraints[position];
    if (limit && weight === Infinity) variables[position] = { ...variables[position], ...limit };
    else if (one.kind !== 'linear' || weight === Infinity) constraints.push(one);
    else {
      const signs = [...(one.min === undefined ? [] : [1]), ...(one.max === undefined ? [] : [-1])];
      const slacks = signs.map(() => variables.push({ name, type: 'continuous', min: 0 }) - 1);
      constraints.push({
        ...one,
        variables: [...one.variables, ...slacks],
        coefficients: [...one.coefficients, ...signs],
      });
      cost.variables.push(...slacks);
      cost.coefficients.push(...slacks.map(() => weight));
      elastic.push({ name, row: one, slacks });
    }
  }
  const { status, values } = await session.run({ variables, constraints, cost, farBound: farBoundOf(data) });
  if (!values) return undefined;
  const changes = elastic
    .filter(({ row, slacks }) => slackAt(row, values) < 0 && slacks.some((j) => values[j] > 1e-12))
    .map(({ name, row }) => {
      const to = valueAt(row, values);
      return { name, from: (to < (row.min ?? -Infinity) ? row.min : row.max) as number, to };
    });
  return {
    changes,
    total: valueAt(cost, values),
    smallest: status === 'optimal',
    values: byName(data.variables, values),
  };
}
