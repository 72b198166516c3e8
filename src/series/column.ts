import { LagcastError } from '../core/errors.js';
import { arrayLike, check } from '../core/options.js';
import { show, sortNames } from '../core/text.js';
import { warn } from '../core/warnings.js';
import { type DecimalLike, decimalValue, isNumberText } from './decimal.js';

/** Numbers or text. `null`, `undefined` and NaN are missing; `true` and `false` are 1 and 0. */
export type ColumnInput = ArrayLike<number | bigint | boolean | string | DecimalLike | null | undefined>;

/** What a row of a column holds: a number, a label, or null where it is missing. */
export type CellValue = number | string | null;

/** Numbers, or with `categories`, each row's position in them. NaN is missing. */
export interface Column {
  readonly values: Float64Array;
  readonly categories?: readonly string[] | undefined;
}

/** Copies a user's values into a column. */
export function toColumn(name: string, given: ColumnInput): Column {
  check(`The values of ${show(name)}`, given, arrayLike);
  const input = Array.isArray(given) ? withDecimals(name, given) : given;
  const values = new Float64Array(input.length);
  const isText = Array.isArray(input) && input.some((value) => typeof value === 'string');
  const categories = isText
    ? sortNames(new Set(input.filter((value) => typeof value === 'string')))
    : undefined;
  const codes = new Map<unknown, number>(categories?.map((category, code) => [category, code]));
  for (let i = 0; i < values.length; i++) {
    const value = input[i] ?? NaN;
    const isNumber = ['number', 'boolean', 'bigint'].includes(typeof value);
    values[i] = codes.get(value) ?? (isNumber && !isText ? Number(value) : NaN);
    if (Number.isFinite(values[i]) || Number.isNaN(value)) continue;
    const other = isText ? ` and text such as ${show(categories?.[0])}` : '';
    throw new LagcastError(
      'INVALID_VALUE',
      `${show(name)} holds ${show(value)} at position ${i}${other}. ` +
        'Use only finite numbers or only strings, with NaN or null for a missing value.',
    );
  }
  return { values, categories };
}

/** SQL drivers give NUMERIC and BIGINT as text or as objects. Whole numbers in text may be codes, so they stay labels. */
function withDecimals(name: string, input: readonly unknown[]): readonly unknown[] {
  if (input.every((value) => typeof value === 'number')) return input;
  const values = input.map((value) => decimalValue(value) ?? value);
  const texts = values.filter((value) => typeof value === 'string');
  if (texts.length === 0 || values.some(Number.isFinite) || !texts.every(isNumberText)) return values;
  if (texts.some((text) => text.includes('.')))
    return values.map((value) => (typeof value === 'string' ? Number(value) : value));
  warn(
    'INPUT_ADJUSTED',
    `${show(name)} holds whole numbers as text, such as ${show(texts[0])}, and they were taken as labels. ` +
      'For numbers, convert them with Number, or read the rows with toFrame.',
  );
  return values;
}

/** The given rows of a column, in that order. Row -1 is missing. */
export function takeRows({ values, categories }: Column, rows: Int32Array | undefined): Column {
  if (!rows) return { values, categories };
  const taken = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) taken[i] = rows[i] < 0 ? NaN : values[rows[i]];
  return { values: taken, categories };
}

/** A row's number or text, and null where it is missing. */
export function cellOf({ values, categories }: Column, row: number): CellValue {
  if (Number.isNaN(values[row])) return null;
  return categories ? categories[values[row]] : values[row];
}

/** Copies values that must be numbers. */
export function toNumbers(name: string, input: ColumnInput): Float64Array {
  const { values, categories } = toColumn(name, input);
  if (!categories) return values;
  throw new LagcastError(
    'INVALID_VALUE',
    `${name} needs numbers, but got text such as ${show(categories[0])}.`,
  );
}
