import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { check, integer, listOf, rule } from '../../core/options.js';
import { show } from '../../core/text.js';
import type { Values } from './data.js';
import { iterableRule, type Variable } from './expression.js';

export type Key = string | number;

/** For each place of a key, its values. A count n stands for 0 to n - 1. */
export type Axes = readonly (Iterable<Key> | number)[];

export type KeyOf<A extends Axes> = { -readonly [I in keyof A]: A[I] extends Iterable<infer K> ? K : number };

/** Variables by key. It iterates over them, so `sum(family)` is their total. */
export class Family<K extends readonly unknown[]> implements Iterable<Variable> {
  readonly name: string;
  readonly keys: readonly K[];
  readonly #members: ReadonlyMap<string, Variable>;

  /** @internal */
  constructor(name: string, keys: readonly K[], variables: readonly Variable[]) {
    this.name = name;
    this.keys = keys;
    this.#members = new Map(keys.map((key, i) => [keyText(key), variables[i]]));
  }

  at(...key: K): Variable {
    const variable = this.#members.get(keyText(key));
    if (variable) return variable;
    throw new LagcastError(
      'INVALID_MODEL',
      `${show(this.name)} has no key ${show(key)}. ${this.keys.length > 0 ? `Its keys run from ${show(this.keys[0])} to ${show(this.keys.at(-1))}.` : 'It is empty.'}`,
    );
  }

  /** The values in a solution, in the order of `keys`. */
  valuesIn(values: Values | undefined): number[] {
    return Array.from(this, (variable) => variable.valueIn(values));
  }

  [Symbol.iterator](): Iterator<Variable> {
    return this.#members.values();
  }
}

const axesRule = listOf(
  rule(
    'a list of keys or a count',
    (axis) => iterableRule.accepts(axis) || integer(0, 10_000_000).accepts(axis),
  ),
  1,
);
const keysRule = listOf(
  rule('a string or a finite number', (key) => typeof key === 'string' || Number.isFinite(key)),
);

/** Every combination, with the last place changing fastest. */
export function keysOf<A extends Axes>(name: string, axes: A): KeyOf<A>[] {
  check(`The axes of ${show(name)}, such as [products, weeks],`, axes, axesRule);
  let keys: Key[][] = [[]];
  for (const axis of axes) {
    const values = typeof axis === 'number' ? range(axis) : [...axis];
    check(`An axis of ${show(name)}`, values, keysRule);
    keys = keys.flatMap((key) => values.map((value) => [...key, value]));
  }
  return keys as KeyOf<A>[];
}

/** Such as `[bolts,3]`. Text that could be taken for two places is quoted. */
export function keyText(key: readonly unknown[]): string {
  return `[${key.map((part) => (typeof part === 'string' && /[,"]/.test(part) ? JSON.stringify(part) : part)).join(',')}]`;
}
