import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { check, integer, listOf, rule } from '../../core/options.js';
import { firstRepeat, show } from '../../core/text.js';
import type { Values } from './data.js';
import type { Draft } from './draft.js';
import { iterableRule, Variable } from './expression.js';

export type Key = string | number;

/** For each place of a key, its values. A count n stands for 0 to n - 1. */
export type Axes = readonly (Iterable<Key> | number)[];

export type KeyOf<A extends Axes> = { -readonly [I in keyof A]: A[I] extends Iterable<infer K> ? K : number };

/** Keys in an order. */
export interface KeyList<K> {
  readonly length: number;
  keyAt(position: number): K;
  /** Undefined for a key that is not among them. */
  positionOf(key: K): number | undefined;
}

/** Variables by key. It iterates over them, so `sum(family)` is their total. */
export class Family<K extends readonly unknown[]> implements Iterable<Variable> {
  readonly name: string;
  readonly #draft: Draft;
  readonly #first: number;
  readonly #keys: KeyList<K>;

  /** @internal Its variables are the last that the draft was given. */
  constructor(name: string, draft: Draft, keys: KeyList<K>) {
    this.name = name;
    this.#draft = draft;
    this.#first = draft.variables.length - keys.length;
    this.#keys = keys;
  }

  /** A new list of every key. */
  get keys(): K[] {
    return range(this.#keys.length).map((position) => this.#keys.keyAt(position));
  }

  at(...key: K): Variable {
    const position = this.#keys.positionOf(key);
    if (position !== undefined) return new Variable(this.#draft, this.#first + position);
    const { keys } = this;
    const known =
      keys.length > 0 ? `Its keys run from ${show(keys[0])} to ${show(keys.at(-1))}.` : 'It is empty.';
    throw new LagcastError('INVALID_MODEL', `${show(this.name)} has no key ${show(key)}. ${known}`);
  }

  /** The values in a solution, in the order of `keys`. */
  valuesIn(values: Values | undefined): number[] {
    return Array.from(this, (variable) => variable.valueIn(values));
  }

  *[Symbol.iterator](): Iterator<Variable> {
    for (let k = 0; k < this.#keys.length; k++) yield new Variable(this.#draft, this.#first + k);
  }
}

const MOST_KEYS = 10_000_000;
const axesRule = listOf(
  rule(
    'a list of keys or a count',
    (axis) => iterableRule.accepts(axis) || integer(0, MOST_KEYS).accepts(axis),
  ),
  1,
);
const keysRule = listOf(
  rule('a string or a finite number', (key) => typeof key === 'string' || Number.isFinite(key)),
);

/** Every combination of some axes, with the last place changing fastest. Positions are arithmetic, so no key is stored. */
export class Grid<A extends Axes> implements KeyList<KeyOf<A>> {
  readonly length: number;
  readonly #axes: readonly (readonly Key[])[];
  readonly #places: readonly ReadonlyMap<unknown, number>[];

  constructor(name: string, axes: A) {
    check(`The axes of ${show(name)}, such as [products, weeks],`, axes, axesRule);
    this.#axes = axes.map((axis) => (typeof axis === 'number' ? range(axis) : [...axis]));
    for (const axis of this.#axes) {
      check(`An axis of ${show(name)}`, axis, keysRule);
      const repeat = firstRepeat(axis.map(String));
      if (repeat !== undefined)
        throw new LagcastError(
          'INVALID_MODEL',
          `An axis of ${show(name)} has the key ${show(repeat)} twice. Remove one.`,
        );
    }
    this.length = this.#axes.reduce((count, axis) => count * axis.length, 1);
    if (this.length > MOST_KEYS)
      throw new LagcastError(
        'TOO_LARGE',
        `${show(name)} has ${this.length} keys, and the limit is ${MOST_KEYS}. Use fewer.`,
      );
    this.#places = this.#axes.map((axis) => new Map(axis.map((key, place) => [key, place])));
  }

  keyAt(position: number): KeyOf<A> {
    const key = new Array<Key>(this.#axes.length);
    for (let i = key.length - 1, rest = position; i >= 0; i--) {
      const axis = this.#axes[i];
      key[i] = axis[rest % axis.length];
      rest = Math.floor(rest / axis.length);
    }
    return key as KeyOf<A>;
  }

  positionOf(key: KeyOf<A>): number | undefined {
    if (key.length !== this.#axes.length) return undefined;
    let position = 0;
    for (let i = 0; i < key.length; i++)
      position = position * this.#axes[i].length + (this.#places[i].get(key[i]) ?? NaN);
    return Number.isNaN(position) ? undefined : position;
  }

  /** The name of each member, as `stem + keyText(key)`. Neighbours share their beginning, which saves memory. */
  names(stem: string): string[] {
    return this.#axes.reduce<string[]>(
      (beginnings, axis, i) => {
        const endings = axis.map((part) => partText(part) + (i === this.#axes.length - 1 ? ']' : ','));
        const names: string[] = [];
        for (const beginning of beginnings) for (const ending of endings) names.push(beginning + ending);
        return names;
      },
      [`${stem}[`],
    );
  }
}

/** Such as `[bolts,3]`. */
export function keyText(key: readonly Key[]): string {
  return `[${key.map(partText).join(',')}]`;
}

/** Text that could be taken for two places is quoted. */
function partText(part: Key): string {
  return typeof part === 'string' && /[,"]/.test(part) ? JSON.stringify(part) : String(part);
}
