// The checks of a model's data, which may come from a file or have been edited by hand.
import { LagcastError, withContext } from '../../core/errors.js';
import { check, isRecord, listOf, oneOf, record, rule, text } from '../../core/options.js';
import { firstRepeat, show } from '../../core/text.js';
import { nameRule } from '../../optimizer/constraints/faults.js';
import type { ConstraintData, ModelData, ObjectiveData, VariableData } from './data.js';
import { checkLimits } from './expression.js';
import { isLinear, isListOf, isNumber, isVariable } from './kind.js';
import { KINDS, kindOf, resultOf } from './kinds.js';

const SECTIONS = ['variables', 'constraints', 'objectives'] as const;
const dataRule = rule(
  'a Model, or an object with the lists variables, constraints and objectives',
  (value) => isRecord(value) && SECTIONS.every((section) => listOf(record).accepts(value[section])),
);
const typeRule = oneOf('continuous', 'integer', 'binary');
const kindRule = oneOf(...Object.keys(KINDS));
const unitsRule = listOf(text);

export function checkData(data: ModelData): ModelData {
  check('The model', data, dataRule);
  const { variables, constraints, objectives } = data;
  for (const section of SECTIONS) {
    const names = data[section].map(({ name }) => name);
    for (const name of names) check(`Each name among the ${section}`, name, nameRule);
    const repeat = firstRepeat(names);
    if (repeat !== undefined)
      throw invalid(`The name ${show(repeat)} is used twice among the ${section}. Change one.`);
  }
  variables.forEach(checkVariable);
  const used = new Uint8Array(variables.length);
  for (const constraint of constraints) {
    withContext(`Constraint ${show(constraint.name)}`, () => {
      checkConstraint(constraint, variables);
      for (const variable of kindOf(constraint).variablesOf(constraint)) used[variable] = 1;
      const result = resultOf(constraint);
      if (result === undefined) return;
      if (used[result])
        throw invalid('It defines a variable that is already in use. Move it ahead of every use.');
      used[result] = 1;
    });
  }
  for (const objective of objectives) checkObjective(objective, variables);
  return { variables, constraints, objectives };
}

export function checkVariable({ name, type, min = -Infinity, max = Infinity }: VariableData): void {
  // Most variables are sound, and should not pay for the wording of a message.
  if (!typeRule.accepts(type)) check(`The type of ${show(name)}`, type, typeRule);
  if (!areLimits(min, max)) checkLimits(`Variable ${show(name)}`, min, max);
  if (type === 'binary' && (min < 0 || max > 1))
    throw invalid(`The binary ${show(name)} needs bounds within 0 to 1. Change them, or make it an integer.`);
}

function areLimits(min: number, max: number): boolean {
  return (min === -Infinity || isNumber(min)) && (max === Infinity || isNumber(max)) && min <= max;
}

export function checkConstraint(constraint: ConstraintData, variables: readonly VariableData[]): void {
  check('kind', constraint.kind, kindRule);
  const kind = kindOf(constraint);
  const result = resultOf(constraint);
  const hasResult = kind.define ? isVariable(result, variables) : result === undefined;
  if (
    hasResult &&
    kind.isValid(constraint, variables) &&
    (!constraint.units || unitsRule.accepts(constraint.units))
  )
    return;
  throw invalid(
    `It is not a valid ${constraint.kind} constraint. Check for a missing field, crossed limits, an unknown or repeated variable, and a number that is NaN or 1e20 or more.`,
  );
}

export function checkObjective(objective: ObjectiveData, variables: readonly VariableData[]): void {
  const { name, sense, products = [], weight = 1, priority = 0, target = 0, tolerance = 0 } = objective;
  check(`The sense of ${show(name)}`, sense, oneOf('minimize', 'maximize'));
  const isValid =
    isLinear(objective, variables) &&
    isListOf(
      products,
      (one) =>
        Array.isArray(one) &&
        isVariable(one[0], variables) &&
        isVariable(one[1], variables) &&
        isNumber(one[2]),
    ) &&
    [weight, priority, target, tolerance].every(isNumber) &&
    weight >= 0 &&
    tolerance >= 0;
  if (isValid) return;
  throw invalid(
    `The objective ${show(name)} is not valid. Check for a missing field, an unknown or repeated variable, and a number that is NaN or 1e20 or more.`,
  );
}

function invalid(message: string): LagcastError {
  return new LagcastError('INVALID_MODEL', message);
}
