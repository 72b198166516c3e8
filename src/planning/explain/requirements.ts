// A model as a list of things that could each be given up.
import { LagcastError } from '../../core/errors.js';
import { show, suggest } from '../../core/text.js';
import type { ModelData, VariableData } from '../model/data.js';
import { boundName } from '../model/evaluate.js';
import { rangesOf } from '../model/kinds.js';

export interface Requirement {
  /** Of a constraint, or a bound in words, such as `x <= 5`. */
  readonly name: string;
  /** The other name that it answers to: a constraint's group, or a bound's variable. */
  readonly family?: string;
  /** Of the constraint, or of the variable. */
  readonly position: number;
  /** For a bound. */
  readonly side?: 'min' | 'max';
}

/** The constraints, and then the bounds. Being whole, and a binary's being 0 or 1, are never given up. */
export function requirementsOf({ variables, constraints }: ModelData): Requirement[] {
  const bounds = variables.flatMap((variable, position) =>
    (['min', 'max'] as const)
      .filter((side) => variable[side] !== loosened(variable)[side])
      .map((side) => ({ name: boundName(variable, side), family: variable.name, position, side })),
  );
  return [...constraints.map(({ name, group }, position) => ({ name, family: group, position })), ...bounds];
}

/** A variable without the bounds that could be given up. */
export function loosened({ name, type }: VariableData): VariableData {
  return type === 'binary' ? { name, type, min: 0, max: 1 } : { name, type };
}

/**
 * What stands in for a bound that was given up, where a big-M needs one. It is well beyond every bound and limit of the
 * model, and no further, since a large big-M defeats the solver's tolerances.
 */
export function farBoundOf(data: ModelData): number {
  const limits = data.constraints.flatMap((one) => {
    if (one.kind === 'linear') return [one];
    return one.kind === 'indicator' ? one.rows : one.kind === 'choice' ? one.options.flat() : [];
  });
  const sizes = [...rangesOf(data).flat(), ...limits.flatMap(({ min = 0, max = 0 }) => [min, max])];
  return 100 * sizes.filter(Number.isFinite).reduce((most, size) => Math.max(most, Math.abs(size)), 1);
}

/** Refuses a name that nothing answers to, since a slip of the pen would otherwise change the answer unseen. */
export function checkNames(
  option: string,
  names: readonly string[],
  known: readonly (string | undefined)[],
): void {
  const all = new Set(known.filter((name) => name !== undefined));
  const stray = names.find((name) => !all.has(name));
  if (stray === undefined) return;
  throw new LagcastError(
    'INVALID_OPTION',
    `${option} names ${show(stray)}, which is no constraint, group, bound or variable. ${suggest(stray, [...all])}`,
  );
}

/** The entry for something's own name, or else for that of its family. */
export function entryFor<T>(
  entries: ReadonlyMap<string, T>,
  { name, family }: Pick<Requirement, 'name' | 'family'>,
): T | undefined {
  return entries.get(name) ?? (family === undefined ? undefined : entries.get(family));
}
