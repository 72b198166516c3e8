// The kinds of constraint that restrict variables.
import { sum } from '../../../core/numeric.js';
import type { ChoiceBody, IndicatorBody, LinearBody, Row, SosBody } from '../data.js';
import { BINARY, isListOf, isNumber, isRow, isVariable, type Kind } from '../kind.js';
import { combineAll, distance, formOf, type Namer, rowText, single, violationAt } from '../linear.js';

/** Probabilities that should add up to a level may fall short of it by rounding. */
const ROUNDING = 1e-9;

export const worstOf = (rows: readonly Row[], values: ArrayLike<number>): number =>
  rows.reduce((worst, row) => Math.max(worst, violationAt(row, values)), 0);
export const textOf = (rows: readonly Row[], nameOf: Namer): string =>
  rows.map((row) => rowText(row, nameOf)).join(' and ');

export const linearKind: Kind<LinearBody> = {
  isValid: isRow,
  variablesOf: ({ variables }) => variables,
  violation: violationAt,
  text: rowText,
  linearize: (row, target) => target.row(formOf(row), row.min ?? -Infinity, row.max ?? Infinity),
};

export const indicatorKind: Kind<IndicatorBody> = {
  isValid: ({ variable, value, rows }, variables) =>
    isVariable(variable, variables) &&
    variables[variable].type === 'binary' &&
    (value === 0 || value === 1) &&
    isListOf(rows, (row) => isRow(row, variables)),
  variablesOf: ({ variable, rows }) => [variable, ...rows.flatMap(({ variables }) => variables)],
  violation: ({ variable, value, rows }, values) =>
    Math.round(values[variable]) === value ? worstOf(rows, values) : 0,
  text: ({ variable, value, rows }, nameOf) =>
    `if ${nameOf(variable)} = ${value} then ${textOf(rows, nameOf)}`,
  linearize({ variable, value, rows }, target) {
    const on = value === 1 ? single(variable) : { variables: [variable], coefficients: [-1], constant: 1 };
    for (const row of rows) target.rowIf(on, row);
  },
};

export const choiceKind: Kind<ChoiceBody> = {
  isValid: ({ options, weights, least }, variables) =>
    isListOf(options, (rows) => isListOf(rows, (row) => isRow(row, variables))) &&
    isListOf(weights, (weight) => isNumber(weight) && weight >= 0) &&
    weights.length === options.length &&
    isNumber(least),
  variablesOf: ({ options }) => options.flat().flatMap(({ variables }) => variables),
  violation({ options, weights, least }, values) {
    const held = sum(options.map((rows, k) => (worstOf(rows, values) === 0 ? weights[k] : 0)));
    return held >= least - ROUNDING ? 0 : least - held;
  },
  text({ options, weights, least }, nameOf) {
    const texts = options.map((rows) => `(${textOf(rows, nameOf)})`);
    if (weights.every((weight) => weight === least)) return texts.join(' or ');
    return `a weight of at least ${least} among ${texts.map((text, k) => `${weights[k]} ${text}`).join(', ')}`;
  },
  linearize({ options, weights, least }, target) {
    const chosen = options.map(() => target.column(BINARY));
    options.forEach((rows, k) => {
      for (const row of rows) target.rowIf(chosen[k], row);
    });
    // Equal weights become a count, which the solver can round.
    const isCount = weights.every((weight) => weight > 0 && weight === weights[0]) && weights.length > 0;
    const total = combineAll(chosen.map((on, k) => [on, isCount ? 1 : weights[k]]));
    target.row(total, isCount ? Math.ceil((least - ROUNDING) / weights[0]) : least - ROUNDING, Infinity);
  },
};

export const sosKind: Kind<SosBody> = {
  isValid: (body, variables) =>
    (body.order === 1 || body.order === 2) &&
    isListOf(body.variables, (variable) => isVariable(variable, variables)) &&
    new Set(body.variables).size === body.variables.length,
  variablesOf: ({ variables }) => variables,
  violation({ order, variables }, values) {
    const sizes = variables.map((variable) => distance(values[variable], 0));
    const kept = sizes.reduce((most, _, k) => Math.max(most, sum(sizes.slice(k, k + order))), 0);
    return sum(sizes) - kept;
  },
  text: ({ order, variables }, nameOf) => `sos${order}(${variables.map(nameOf).join(', ')})`,
  linearize({ order, variables }, target) {
    if (variables.length <= order) return;
    // One binary for each run of `order` neighbours. A variable is 0 unless it lies in the chosen run.
    const runs = variables.slice(order - 1).map(() => target.column(BINARY));
    target.row(combineAll(runs.map((run) => [run, 1])), 1, 1);
    variables.forEach((variable, k) => {
      const own = runs.slice(Math.max(k - order + 1, 0), k + 1);
      const outside = { ...combineAll(own.map((run) => [run, -1])), constant: 1 };
      target.rowIf(outside, { variables: [variable], coefficients: [1], min: 0, max: 0 });
    });
  },
};
