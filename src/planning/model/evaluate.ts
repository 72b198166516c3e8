import { LagcastError } from '../../core/errors.js';
import { check, record } from '../../core/options.js';
import { show, showList, suggest } from '../../core/text.js';
import type { ModelData, Values, VariableData } from './data.js';
import { numberRule } from './expression.js';
import { define, kindOf, resultOf } from './kinds.js';
import { distance, slackAt, TOLERANCE, valueAt } from './linear.js';
import { dataOf, type Model } from './model.js';

export interface Violation {
  /** Of a constraint, or a bound in words, such as `x <= 5`. */
  readonly name: string;
  readonly amount: number;
}

export interface Evaluation {
  readonly feasible: boolean;
  readonly violations: Violation[];
  readonly objectives: Record<string, number>;
  /** `value` is that of a linear constraint's terms, and `slack` its distance from the nearer limit. */
  readonly constraints: Record<string, { holds: boolean; group?: string; value?: number; slack?: number }>;
}

/** How given values fare in a model, with no solver. The values of `abs`, `max` and the like are worked out. */
export function evaluate(model: Model | ModelData, given: Values): Evaluation {
  const data = dataOf(model);
  const values = positional(data, given, 'The values');
  const defined = new Set(data.constraints.map(resultOf));
  const missing = data.variables.filter((_, j) => Number.isNaN(values[j]) && !defined.has(j));
  if (missing.length > 0)
    throw new LagcastError('MISSING_VALUE', `Give a value for ${showList(missing.map(({ name }) => name))}.`);
  const violations = violationsOf(data, values);
  const broken = new Set(violations.map(({ name }) => name));
  const constraints = data.constraints.map((one) => [
    one.name,
    {
      holds: !broken.has(one.name),
      ...(one.group !== undefined && { group: one.group }),
      ...(one.kind === 'linear' && { value: valueAt(one, values), slack: slackAt(one, values) }),
    },
  ]);
  return {
    feasible: violations.length === 0,
    violations,
    objectives: objectivesAt(data, values),
    constraints: Object.fromEntries(constraints),
  };
}

/** The bounds and constraints that values break. */
export function violationsOf(
  { variables, constraints }: Omit<ModelData, 'objectives'>,
  values: ArrayLike<number>,
): Violation[] {
  const violations: Violation[] = [];
  variables.forEach((variable, j) => {
    const { name, type, min = -Infinity, max = Infinity } = variable;
    const value = values[j];
    const amount = distance(value, Math.min(Math.max(value, min), max));
    const fraction = type === 'continuous' ? 0 : Math.abs(value - Math.round(value));
    if (amount !== 0) violations.push({ name: boundName(variable, value < min ? 'min' : 'max'), amount });
    if (fraction > TOLERANCE) violations.push({ name: `${name} is whole`, amount: fraction });
  });
  for (const constraint of constraints) {
    const amount = kindOf(constraint).violation(constraint, values);
    if (amount !== 0) violations.push({ name: constraint.name, amount });
  }
  return violations;
}

export function boundName(variable: VariableData, side: 'min' | 'max'): string {
  return `${variable.name} ${side === 'min' ? '>=' : '<='} ${variable[side]}`;
}

export function objectivesAt({ objectives }: ModelData, values: ArrayLike<number>): Record<string, number> {
  return Object.fromEntries(objectives.map((objective) => [objective.name, valueAt(objective, values)]));
}

/** Values by position, with NaN for those that are neither given nor follow from the others. */
export function positional(
  { variables, constraints }: ModelData,
  given: Values,
  owner: string,
): Float64Array {
  check(owner, given, record);
  const positions = new Map(variables.map(({ name }, j) => [name, j]));
  const values = new Float64Array(variables.length).fill(NaN);
  for (const [name, value] of Object.entries(given)) {
    const j = positions.get(name);
    if (j === undefined)
      throw new LagcastError(
        'INVALID_OPTION',
        `${owner} name ${show(name)}, which is no variable. ${suggest(name, [...positions.keys()])}`,
      );
    check(`The value of ${show(name)}`, value, numberRule);
    values[j] = value;
  }
  return define(constraints, values);
}

/** The first values of a list, under the names of `items`. */
export function byName(
  items: readonly { name: string }[],
  values: ArrayLike<number>,
): Record<string, number> {
  // Filled without a prototype, which is quicker for many names, and lets one of them be __proto__.
  const named: Record<string, number> = Object.create(null);
  for (let j = 0; j < items.length; j++) named[items[j].name] = values[j];
  return Object.setPrototypeOf(named, Object.prototype);
}
