import { extent } from '../../optimizer/mip/scaling.js';
import type { ModelData } from '../model/data.js';
import { dataOf, type Model } from '../model/model.js';

export interface ModelSummary {
  /** How many there are of each type, of each kind, and in each group. */
  readonly variables: Record<string, number>;
  readonly constraints: Record<string, number>;
  readonly groups: Record<string, number>;
  /** Such as `minimize cost`. */
  readonly objectives: string[];
  /** The terms of the linear constraints, and the least and greatest of their coefficients in size. */
  readonly nonzeros: number;
  readonly coefficients?: [least: number, most: number];
}

export function summarizeModel(model: Model | ModelData): ModelSummary {
  const { variables, constraints, objectives } = dataOf(model);
  const coefficients = constraints.flatMap((one) => (one.kind === 'linear' ? one.coefficients : []));
  return {
    variables: counts(variables.map(({ type }) => type)),
    constraints: counts(constraints.map(({ kind }) => kind)),
    groups: counts(constraints.flatMap(({ group }) => group ?? [])),
    objectives: objectives.map(({ sense, name }) => `${sense} ${name}`),
    nonzeros: coefficients.length,
    ...(coefficients.length > 0 && { coefficients: extent(coefficients) }),
  };
}

function counts(names: readonly string[]): Record<string, number> {
  const tally = new Map<string, number>();
  for (const name of names) tally.set(name, (tally.get(name) ?? 0) + 1);
  return Object.fromEntries(tally);
}
