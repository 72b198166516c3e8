import { check, integer, number, oneOf, type Rule, record, required, rule } from '../../core/options.js';
import { firstRepeat, show, suggest } from '../../core/text.js';
import { type Entry, Faults, listRule, nameRule } from '../../optimizer/constraints/faults.js';
import {
  type Constraint,
  checkLinear,
  checkSeverity,
  constraintRules,
} from '../../optimizer/constraints/linear.js';
import type { DataConstraint, ProblemSpec, ProblemVariable } from './spec.js';

/** A variable as far as it was written correctly. */
type Declared = Partial<ProblemVariable>;

const name = required(nameRule);
const filledList = required(rule('a non-empty list', (value) => Array.isArray(value) && value.length > 0));
const categoriesRule = rule(
  'a list of two or more different strings',
  (value) =>
    Array.isArray(value) &&
    value.length > 1 &&
    value.every(nameRule.accepts) &&
    firstRepeat(value) === undefined,
);

/** Throws one error that lists every fault of a definition, each with its path. */
export function checkProblem(written: ProblemSpec): void {
  check('The problem', written, record);
  const faults = new Faults();
  const spec = faults.fields<ProblemSpec>(
    '',
    { ...written },
    {
      variables: filledList,
      objectives: filledList,
      linearConstraints: listRule,
      dataConstraints: listRule,
      monotonicRelations: listRule,
      scenarios: listRule,
    },
  );
  const variables = checkVariables(faults, spec);
  const objectives = faults.entries('objectives', spec.objectives, {
    name: nameRule,
    column: name,
    direction: required(oneOf('minimize', 'maximize')),
    referenceValue: number(),
  });
  faults.unique(objectives, 'column');
  faults.unique(objectives, 'name');
  for (const { path, valid } of objectives) {
    if (
      valid.name !== undefined &&
      objectives.some((other) => other.path !== path && other.valid.column === valid.name)
    )
      faults.add(`${path}.name`, 'is the column of another objective. Change it.');
  }
  const numeric = namesOf(variables.filter((one) => one.role !== 'context' && !hasLabels(one)));
  const linear = checkLinear(faults, spec.linearConstraints, numeric, 'a numeric decision variable');
  const limits = checkDataConstraints(faults, spec);
  faults.unique<Constraint>([...linear, ...limits], 'name');

  const predicted = new Set<string>();
  for (const { path, valid } of [...objectives, ...limits]) {
    if (valid.column === undefined || numeric.includes(valid.column)) continue;
    if (!namesOf(variables).includes(valid.column)) predicted.add(valid.column);
    else
      faults.add(
        `${path}.column`,
        `is the variable ${show(valid.column)}. Name an outcome, or a numeric decision variable.`,
      );
  }
  checkRelations(faults, spec, variables, [...predicted]);
  checkScenarios(faults, spec, variables);
  faults.throwIfAny('The problem');
}

function checkVariables(faults: Faults, { variables }: Partial<ProblemSpec>): Declared[] {
  const entries = faults.entries('variables', variables, {
    name,
    type: required(oneOf('continuous', 'integer', 'categorical', 'ordinal')),
    role: oneOf('decision', 'context'),
    low: number(),
    high: number(),
    categories: categoriesRule,
  });
  faults.unique(entries, 'name');
  for (const entry of entries) {
    const { path, valid } = entry;
    if (!valid.type) continue;
    faults.onlyFor(entry, 'categories', hasLabels(valid), 'a categorical or ordinal variable');
    for (const end of ['low', 'high'] as const) {
      if (hasLabels(valid)) faults.onlyFor(entry, end, false, 'a continuous or integer variable');
      else if (valid.role === 'decision' || !entry.has('role'))
        faults.onlyFor(entry, end, true, 'a numeric decision');
      if (valid.type === 'integer' && valid[end] !== undefined)
        faults.check(`${path}.${end}`, valid[end], integer());
    }
    if (valid.low !== undefined && valid.high !== undefined)
      faults.check(`${path}.high`, valid.high, number({ above: valid.low }));
  }
  if (entries.length > 0 && entries.every(({ valid }) => valid.role === 'context'))
    faults.add('variables', 'are all context. Make one a decision.');
  return entries.map(({ valid }) => valid);
}

function checkDataConstraints(faults: Faults, spec: Partial<ProblemSpec>): Entry<DataConstraint>[] {
  const entries = faults.entries('dataConstraints', spec.dataConstraints, {
    ...constraintRules,
    column: name,
    limit: required(number()),
    tolerance: number({ above: 0 }),
    margin: number({ min: 1, below: 100 }),
  });
  for (const entry of entries) {
    checkSeverity(faults, entry);
    if (entry.valid.severity === 'soft') faults.onlyFor(entry, 'margin', false, 'a hard constraint');
    const { operator } = entry.valid;
    if (operator) faults.onlyFor(entry, 'tolerance', operator === '==', 'the operator "=="');
  }
  return entries;
}

function checkRelations(
  faults: Faults,
  spec: Partial<ProblemSpec>,
  variables: readonly Declared[],
  predicted: readonly string[],
): void {
  const ordered = namesOf(variables.filter(({ type }) => type !== 'categorical'));
  const entries = faults.entries('monotonicRelations', spec.monotonicRelations, {
    variable: name,
    column: name,
    direction: required(oneOf('increasing', 'decreasing')),
  });
  for (const { path, valid } of entries) {
    const { variable, column } = valid;
    if (variable && !ordered.includes(variable))
      faults.add(
        `${path}.variable`,
        `is ${show(variable)}, not a variable with an order. ${suggest(variable, ordered)}`,
      );
    if (column && !predicted.includes(column))
      faults.add(
        `${path}.column`,
        `is ${show(column)}, not a predicted column. ${suggest(column, predicted)}`,
      );
    const first = entries.find((other) => other.valid.variable === variable && other.valid.column === column);
    if (variable && column && first?.path !== path)
      faults.add(path, `relates the same variable and column as ${first?.path}. Remove one.`);
  }
}

function checkScenarios(faults: Faults, spec: Partial<ProblemSpec>, variables: readonly Declared[]): void {
  const context = variables.filter(({ role }) => role === 'context');
  const known = namesOf(context);
  const entries = faults.entries('scenarios', spec.scenarios, { name, context: required(record) });
  faults.unique(entries, 'name');
  for (const { path, valid } of entries) {
    if (!valid.context) continue;
    for (const key of Object.keys(valid.context)) {
      if (!known.includes(key))
        faults.add(`${path}.context.${key}`, `is not a context variable. ${suggest(key, known)}`);
    }
    for (const variable of context) {
      if (variable.name && variable.type)
        faults.check(`${path}.context.${variable.name}`, valid.context[variable.name], contextRule(variable));
    }
  }
}

/** An integer may take a fraction here, because the forecast of a count is one. */
function contextRule(variable: Declared): Rule {
  const { categories, low, high } = variable;
  if (hasLabels(variable)) return categories ? oneOf(...categories) : nameRule;
  return number({ ...(low !== undefined && { min: low }), ...(high !== undefined && { max: high }) });
}

function hasLabels({ type }: Declared): boolean {
  return type === 'categorical' || type === 'ordinal';
}

function namesOf(variables: readonly Declared[]): string[] {
  return variables.flatMap((variable) => variable.name ?? []);
}
