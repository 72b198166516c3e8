import { range } from '../../core/numeric.js';
import { SpaceConstraints } from '../../optimizer/constraints/space-constraints.js';
import { type Axis, type Space, toAxes, type Variable } from '../../optimizer/space.js';
import type { ProblemDefinition } from './problem.js';
import type { ProblemVariable } from './spec.js';

/** The decision variables as a space to search. A label is its position in the categories, as in a bound table. */
export interface SettingsSpace {
  readonly axes: readonly Axis[];
  readonly constraints: SpaceConstraints;
}

export function settingsSpace({ variables, linearConstraints }: ProblemDefinition): SettingsSpace {
  const decisions = variables.filter(({ role }) => role !== 'context');
  const space: Space = Object.fromEntries(decisions.map((variable) => [variable.name, toVariable(variable)]));
  const axes = toAxes(space);
  return { axes, constraints: new SpaceConstraints(space, axes, linearConstraints) };
}

function toVariable({ type, low, high, categories = [] }: ProblemVariable): Variable {
  if (type === 'categorical') return { type: 'choice', values: range(categories.length) };
  if (type === 'ordinal') return { type: 'int', low: 0, high: categories.length - 1 };
  return { type: type === 'integer' ? 'int' : 'float', low: low as number, high: high as number };
}
