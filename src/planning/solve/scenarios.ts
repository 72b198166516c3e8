import { inContext, LagcastError, withContext } from '../../core/errors.js';
import { callable, check, checkOptions, isRecord, record, recordOf } from '../../core/options.js';
import { show, suggest } from '../../core/text.js';
import type { ModelData } from '../model/data.js';
import { dataOf, type Model } from '../model/model.js';
import { type RunOptions, runRules } from './session.js';
import { type SolveResult, solve } from './solve.js';
import { toStages } from './stages.js';

/** Some of the fields of `T`. Plain objects are merged field by field, and anything else is replaced. */
export type Overrides<T> = T extends readonly unknown[]
  ? T
  : T extends object
    ? { readonly [K in keyof T]?: Overrides<T[K]> }
    : T;

export interface ScenarioRun extends SolveResult {
  readonly name: string;
  /** From 1 for the best objective. Absent without a solution. */
  readonly rank?: number;
}

/** The data of each scenario, by name. */
export function withScenarios<T extends object>(
  data: T,
  scenarios: Readonly<Record<string, NoInfer<Overrides<T>>>>,
): Map<string, T> {
  check('The data', data, record);
  check('The scenarios', scenarios, recordOf(record));
  return new Map(
    Object.entries(scenarios).map(([name, changes]) => [
      name,
      withContext(`Scenario ${show(name)}`, () => merged(data, changes, '') as T),
    ]),
  );
}

/** Builds and solves a model for each scenario, side by side, and lists them from the best. */
export async function solveScenarios<T extends object>(
  build: (data: T) => Model | ModelData,
  data: T,
  scenarios: Readonly<Record<string, NoInfer<Overrides<T>>>>,
  options: RunOptions = {},
): Promise<ScenarioRun[]> {
  check('The first argument of solveScenarios', build, callable);
  const settings = checkOptions('solveScenarios', options, runRules);
  const models = [...withScenarios(data, scenarios)].map(([name, own]) => ({
    name,
    model: withContext(`Scenario ${show(name)}`, () => dataOf(build(own))),
  }));
  const runs = await Promise.all(
    models.map(async ({ name, model }) => {
      const result = await solve(model, settings).catch((error) =>
        Promise.reject(inContext(`Scenario ${show(name)}`, error)),
      );
      const cost =
        result.objective === undefined ? Infinity : toStages(model).stages[0].sign * result.objective;
      return { name, result, cost };
    }),
  );
  return runs
    .sort((a, b) => Number(a.cost > b.cost) - Number(a.cost < b.cost))
    .map(({ name, result, cost }) => ({
      name,
      ...(cost < Infinity && { rank: 1 + runs.filter((other) => other.cost < cost).length }),
      ...result,
    }));
}

function merged(base: unknown, changes: unknown, path: string): unknown {
  if (!isRecord(base) || !isRecord(changes)) return changes === undefined ? base : changes;
  const stray = Object.keys(changes).find((key) => !Object.hasOwn(base, key));
  if (stray !== undefined)
    throw new LagcastError(
      'UNKNOWN_OPTION',
      `The data has no field ${show(path + stray)}. ${suggest(stray, Object.keys(base))}`,
    );
  return Object.fromEntries(
    Object.entries(base).map(([key, value]) => [
      key,
      Object.hasOwn(changes, key) ? merged(value, changes[key], `${path}${key}.`) : value,
    ]),
  );
}
