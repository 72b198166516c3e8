// What the LP and MPS readers have in common: a model as a file lists it, with names that come before their details.
import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import type {
  Body,
  ConstraintData,
  Linear,
  ModelData,
  ObjectiveData,
  Product,
  Row,
  VariableData,
} from '../model/data.js';
import { LARGEST } from '../model/kind.js';
import { combine, rowOf, single } from '../model/linear.js';
import { checkData } from '../model/validate.js';

export interface ListedColumn {
  readonly name: string;
  min: number;
  max: number;
  whole?: boolean;
  /** It may also be 0, outside its bounds. */
  semi?: boolean;
}

export interface Terms extends Linear {
  variables: number[];
  coefficients: number[];
  constant: number;
}

export const noTerms = (): Terms => ({ variables: [], coefficients: [], constant: 0 });

export class Listing {
  readonly columns: ListedColumn[] = [];
  readonly objective = { name: 'objective', sense: 'minimize' as ObjectiveData['sense'], terms: noTerms() };
  readonly products: Product[] = [];
  readonly #constraints: (Body & { name: string | undefined })[] = [];
  readonly #positions = new Map<string, number>();

  find(name: string): number | undefined {
    return this.#positions.get(name);
  }

  /** The position of a column, which is added on its first mention. */
  column(name: string): number {
    if (!this.#positions.has(name))
      this.#positions.set(name, this.columns.push({ name, min: 0, max: Infinity }) - 1);
    return this.#positions.get(name) as number;
  }

  add(name: string | undefined, body: Body): void {
    this.#constraints.push({ name, ...body });
  }

  toData(): ModelData {
    const taken = new Set(this.#constraints.map(({ name }) => name));
    const unused = (name: string): string => (taken.has(name) ? unused(`${name}_`) : name);
    const constraints: ConstraintData[] = this.#constraints.map((one, i) => ({
      ...one,
      name: one.name ?? unused(`c${i + 1}`),
    }));
    const variables = this.columns.map(({ name, min, max, whole, semi }, j): VariableData => {
      if (semi && (min > 0 || max < 0)) {
        const options = [[rowOf(single(j), 0, 0)], [rowOf(single(j), min, max)]];
        constraints.push({
          name: unused(`${name}.semi`),
          kind: 'choice',
          options,
          weights: [1, 1],
          least: 1,
        });
      }
      const [low, high] = semi && min <= max ? [Math.min(min, 0), Math.max(max, 0)] : [min, max];
      const type = !whole ? 'continuous' : low >= 0 && high <= 1 ? 'binary' : 'integer';
      return { name, type, ...(low > -Infinity && { min: low }), ...(high < Infinity && { max: high }) };
    });
    const { name, sense, terms } = this.objective;
    const products = this.products.length > 0 && { products: this.products };
    return checkData({
      variables,
      constraints,
      objectives: [{ name, sense, ...combine([terms, 1]), ...products }],
    });
  }
}

export function listedRow(terms: Linear, min: number, max: number): Row {
  return rowOf(combine([terms, 1]), min, max);
}

/** A number as both formats write it, or NaN. From 1e20 on it is infinite, by custom. */
export function numberIn(text: string | undefined = ''): number {
  if (/^[+-]?inf(inity)?$/i.test(text)) return text[0] === '-' ? -Infinity : Infinity;
  if (!/^[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?$/i.test(text)) return NaN;
  const value = Number(text.replace(/d/i, 'e'));
  return Math.abs(value) >= LARGEST ? value * Infinity : value;
}

export function unexpected(line: number, expected: string, found: string | undefined): LagcastError {
  const what = found === undefined ? 'nothing more' : show(found);
  return new LagcastError(
    'INVALID_FILE',
    `Line ${line} should have ${expected}, but has ${what}. Correct it.`,
  );
}
