import { LagcastError } from '../../core/errors.js';
import { checkOptions, integer } from '../../core/options.js';
import type { ConstraintData, ModelData, ObjectiveData } from '../model/data.js';
import { byName, objectivesAt } from '../model/evaluate.js';
import { combine, distance, rowOf, valueAt } from '../model/linear.js';
import { dataOf, type Model } from '../model/model.js';
import { type RunOptions, runRules, Session } from './session.js';
import type { Solution } from './solve.js';
import type { Status } from './solver.js';
import { signOf, solveStages, toStages } from './stages.js';

export interface ParetoOptions extends RunOptions {
  /** The most points to give. Default 11. */
  readonly points?: number;
}

export interface ParetoFront {
  /** `optimal` if every point was proved. */
  readonly status: Status;
  /** From the best for the first objective to the best for the second. */
  readonly points: Omit<Solution, 'objective'>[];
}

/**
 * Solutions in which neither of a model's two objectives can improve without the other getting worse. The second is held
 * to evenly spaced limits (the epsilon-constraint method), which also finds the points that no weights would.
 */
export async function paretoFront(
  model: Model | ModelData,
  options: ParetoOptions = {},
): Promise<ParetoFront> {
  const { points: count = 11, ...rest } = checkOptions('paretoFront', options, {
    ...runRules,
    points: integer(2, 10_000),
  });
  const data = dataOf(model);
  if (data.objectives.length !== 2 || data.objectives.some(({ products }) => products))
    throw new LagcastError('INVALID_MODEL', 'paretoFront needs a model with exactly two linear objectives.');
  const session = new Session(rest);
  const [first, second] = data.objectives;
  const cost = combine([second, signOf(second)]);
  const statuses: Status[] = [];
  const best = async (
    order: readonly ObjectiveData[],
    limit = Infinity,
  ): Promise<Float64Array | undefined> => {
    const held: ConstraintData = { name: 'front', kind: 'linear', ...rowOf(cost, -Infinity, limit) };
    const objectives = order.map((one, k) => ({ ...one, priority: -k, weight: 1, tolerance: 0 }));
    const staged = toStages({ ...data, constraints: [...data.constraints, held], objectives });
    const { status, values } = await solveStages(staged, session);
    statuses.push(status);
    return values;
  };
  const start = await best([first, second]);
  const end = start && (await best([second, first]));
  if (!start || statuses.includes('unbounded')) return { status: statuses[statuses.length - 1], points: [] };
  const front = [start];
  const [from, to] = [valueAt(cost, start), valueAt(cost, end ?? start)];
  for (let k = 1; k < count && distance(valueAt(cost, front[front.length - 1]), to) > 0; k++) {
    const limit = from + ((to - from) * k) / (count - 1);
    if (valueAt(cost, front[front.length - 1]) <= limit) continue;
    const values = k === count - 1 ? end : await best([first, second], limit);
    if (values) front.push(values);
  }
  return {
    status: statuses.every((status) => status === 'optimal') ? 'optimal' : 'feasible',
    points: front.map((values) => ({
      objectives: objectivesAt(data, values),
      values: byName(data.variables, values),
    })),
  };
}
