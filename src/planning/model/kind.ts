import { isRecord } from '../../core/options.js';
import type { Column } from '../../optimizer/mip/program.js';
import type { Linear, Row, VariableData } from './data.js';
import { hasRepeat, type Namer, type Range } from './linear.js';

/** All that the rest of the code knows about one kind of constraint. */
export interface Kind<B> {
  /** Whether data from outside has this kind's fields, with finite numbers and variables that exist. */
  isValid(body: B, variables: readonly VariableData[]): boolean;
  /** Every variable that it names, other than the one that it defines. */
  variablesOf(body: B): readonly number[];
  /** By how much values break it, or 0. This is what every solution is checked with, and it asks no solver. */
  violation(body: B, values: ArrayLike<number>): number;
  text(body: B, nameOf: Namer): string;
  /** For a definition: the value of its `result`, and the range that this lies in. */
  readonly define?: {
    value(body: B, values: ArrayLike<number>): number;
    range(body: B, ranges: readonly Range[]): Range;
  };
  /** Writes it as linear rows. A kind without this cannot go to HiGHS or into a file. */
  linearize?(body: B, target: Target): void;
}

/** What a constraint is written into. */
export interface Target {
  /** Adds a helping variable. */
  column(column: Column): Linear;
  row(form: Linear, min: number, max: number): void;
  /** Adds a row that binds only where `on`, a form that is 0 or 1, is 1. Its big-M comes from the bounds. */
  rowIf(on: Linear, row: Row): void;
  /** Whether the objective or another constraint could gain from a higher (1) or a lower (-1) value of a variable. */
  gainsFrom(variable: number, direction: 1 | -1): boolean;
}

export const BINARY: Column = { min: 0, max: 1, whole: true };

export function isVariable(value: unknown, variables: readonly unknown[]): boolean {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) < variables.length;
}

export function isListOf<T>(list: readonly T[], accepts: (item: T) => boolean): boolean {
  return Array.isArray(list) && list.findIndex((item) => !accepts(item)) < 0;
}

/** HiGHS takes anything larger for infinite. */
export const LARGEST = 1e20;

export function isNumber(value: unknown): boolean {
  return typeof value === 'number' && Math.abs(value) < LARGEST;
}

export function isRow(row: Row, variables: readonly unknown[]): boolean {
  return (
    isRecord(row) &&
    isListOf(row.variables, (variable) => isVariable(variable, variables)) &&
    isListOf(row.coefficients, isNumber) &&
    row.variables.length === row.coefficients.length &&
    !hasRepeat(row.variables) &&
    isNumber(row.min === undefined ? 0 : row.min) &&
    isNumber(row.max === undefined ? 0 : row.max) &&
    (row.min ?? -Infinity) <= (row.max ?? Infinity)
  );
}

export function isLinear(form: Linear, variables: readonly unknown[]): boolean {
  return isRow(form, variables) && isNumber(form.constant);
}
