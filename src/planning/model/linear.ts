// Arithmetic on the linear forms and rows of a model's data.
import { showNumber } from '../../core/text.js';
import type { Linear, Product, Row } from './data.js';

export type Range = readonly [min: number, max: number];

/** A miss of this share of a row's largest term is the solver's tolerance, and no violation. */
export const TOLERANCE = 1e-6;

export function single(variable: number): Linear {
  return { variables: [variable], coefficients: [1], constant: 0 };
}

/** The sum of each form times its factor, with like terms gathered and zeros dropped. */
export function combine(...parts: (readonly [form: Linear, factor: number])[]): Linear {
  return combineAll(parts);
}

export function combineAll(parts: readonly (readonly [form: Linear, factor: number])[]): Linear {
  const terms = new Map<number, number>();
  let constant = 0;
  for (const [form, factor] of parts) {
    constant += factor * form.constant;
    form.variables.forEach((variable, k) => {
      terms.set(variable, (terms.get(variable) ?? 0) + factor * form.coefficients[k]);
    });
  }
  const [variables, coefficients]: number[][] = [[], []];
  for (const [variable, coefficient] of terms) {
    if (coefficient === 0) continue;
    variables.push(variable);
    coefficients.push(coefficient);
  }
  return { variables, coefficients, constant };
}

/** The same form with like terms gathered. Most have none, and come back as they are. */
export function gathered(form: Linear): Linear {
  return hasRepeat(form.variables) || form.coefficients.includes(0) ? combine([form, 1]) : form;
}

export function hasRepeat(variables: readonly number[]): boolean {
  if (variables.length > 16) return new Set(variables).size < variables.length;
  return variables.some((variable, k) => variables.indexOf(variable) < k);
}

/** `min <= form <= max`, with the constant moved to the limits. */
export function rowOf({ variables, coefficients, constant }: Linear, min: number, max: number): Row {
  const row: { -readonly [K in keyof Row]: Row[K] } = { variables, coefficients };
  if (min > -Infinity) row.min = min - constant + 0;
  if (max < Infinity) row.max = max - constant + 0;
  return row;
}

export function formOf({ variables, coefficients }: Row): Linear {
  return { variables, coefficients, constant: 0 };
}

export function valueAt(
  form: Row & { readonly constant?: number; readonly products?: readonly Product[] },
  values: ArrayLike<number>,
): number {
  const { variables, coefficients, products } = form;
  let total = form.constant ?? 0;
  for (let k = 0; k < variables.length; k++) total += coefficients[k] * values[variables[k]];
  if (products)
    for (const [first, second, coefficient] of products)
      total += coefficient * values[first] * values[second];
  return total;
}

/** How far a row is from being broken. Negative once it is. */
export function slackAt(row: Row, values: ArrayLike<number>): number {
  const value = valueAt(row, values);
  return Math.min(value - (row.min ?? -Infinity), (row.max ?? Infinity) - value);
}

/** By how much a row is broken, or 0 if it holds within the tolerance. */
export function violationAt(row: Row, values: ArrayLike<number>): number {
  const miss = -slackAt(row, values);
  if (miss <= 0) return 0;
  // A row of small coefficients is in large units, and is held to a tolerance that is as much smaller.
  let size = 0;
  row.variables.forEach((variable, k) => {
    const coefficient = Math.abs(row.coefficients[k]);
    size = Math.max(size, Math.min(coefficient, 1), coefficient * Math.abs(values[variable]));
  });
  return miss <= 2 * TOLERANCE * size ? 0 : miss;
}

/** The distance between two values, or 0 if it is within the tolerance. */
export function distance(a: number, b: number): number {
  return Math.abs(a - b) <= TOLERANCE * Math.max(1, Math.abs(b)) ? 0 : Math.abs(a - b);
}

/** The least and the most that a form can be, given the ranges of its variables. */
export function rangeOf(form: Row & { readonly constant?: number }, ranges: readonly Range[]): Range {
  let [min, max] = [form.constant ?? 0, form.constant ?? 0];
  form.variables.forEach((variable, k) => {
    const coefficient = form.coefficients[k];
    if (coefficient === 0) return;
    min += coefficient * ranges[variable][coefficient > 0 ? 0 : 1];
    max += coefficient * ranges[variable][coefficient > 0 ? 1 : 0];
  });
  return [min, max];
}

/** The least range that holds all of the values. */
export function hull(values: readonly number[]): Range {
  return [values.reduce((a, b) => Math.min(a, b)) + 0, values.reduce((a, b) => Math.max(a, b)) + 0];
}

/** The name of the variable at a position. */
export type Namer = (variable: number) => string;

/** Such as `2 x - y + 3`. Without `digits`, numbers are exact. */
export function formText(form: Row & { readonly constant?: number }, nameOf: Namer, digits?: number): string {
  const term = (value: number, name: string): string => {
    const size = digits ? showNumber(Math.abs(value), digits) : String(Math.abs(value));
    return `${value < 0 ? '-' : '+'} ${name === '' ? size : size === '1' ? name : `${size} ${name}`}`;
  };
  const terms = form.variables.map((variable, k) => term(form.coefficients[k], nameOf(variable)));
  if (form.constant || terms.length === 0) terms.push(term(form.constant ?? 0, ''));
  return terms.join(' ').replace(/^\+ /, '');
}

export function rowText(row: Row, nameOf: Namer): string {
  const [min, max] = [row.min, row.max].map((limit) => (limit === undefined ? '' : showNumber(limit, 10)));
  const left = formText(row, nameOf, 10);
  if (min === max) return min === '' ? `${left} is free` : `${left} = ${min}`;
  if (min === '') return `${left} <= ${max}`;
  return max === '' ? `${left} >= ${min}` : `${min} <= ${left} <= ${max}`;
}
