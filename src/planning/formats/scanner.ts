// The words of one line of a model's text, and the smallest things that are made of them.
import { LagcastError } from '../../core/errors.js';
import { show, suggest } from '../../core/text.js';
import type { Linear, Product, Row } from '../model/data.js';
import { combine, rowOf } from '../model/linear.js';

const NUMBER = /^[\d.]/;
const BARE = String.raw`[\p{L}_][\p{L}\p{N}_.#]*(?:\[[^\s[\]"]*\][\p{L}\p{N}_.#]*)*`;
const TOKEN = new RegExp(
  String.raw`"(?:[^"\\]|\\.)*"|(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?|${BARE}|<=|>=|\S`,
  'gu',
);
const IS_BARE = new RegExp(`^${BARE}$`, 'u');
const KEYWORDS = new Set(
  'binary integer continuous minimize maximize if then and for in to inf group unit units weight priority target tolerance'.split(
    ' ',
  ),
);

/** A name, in quotes if it would not read as one without. */
export function nameText(name: string): string {
  return IS_BARE.test(name) && !KEYWORDS.has(name) ? name : JSON.stringify(name);
}

export class Scanner {
  readonly #tokens: string[];
  readonly #positions: ReadonlyMap<string, number>;
  #at = 0;

  /** `positions` are those of the variables so far. */
  constructor(line: string, positions: ReadonlyMap<string, number>) {
    this.#tokens = line.match(TOKEN) ?? [];
    this.#positions = positions;
  }

  peek(ahead = 0): string {
    return this.#tokens[this.#at + ahead] ?? '';
  }

  /** Moves past the next word if it is this one. */
  skip(word: string): boolean {
    const found = this.peek() === word;
    if (found) this.#at++;
    return found;
  }

  expect<Word extends string>(...words: Word[]): Word {
    const found = words.find((word) => this.skip(word));
    if (found !== undefined) return found;
    throw this.fault(words.map((word) => (word ? show(word) : 'the end of the line')).join(' or '));
  }

  fault(expected: string): LagcastError {
    const found = this.peek() ? show(this.peek()) : 'the end of the line';
    return new LagcastError('INVALID_FILE', `Expected ${expected}, but found ${found}.`);
  }

  /** Items with commas between them, up to `close`. */
  list<T>(item: () => T, close: string): T[] {
    const items: T[] = [];
    if (this.skip(close)) return items;
    do items.push(item());
    while (this.expect(',', close) === ',');
    return items;
  }

  name(): string {
    if (!this.#isName()) throw this.fault('a name');
    const word = this.peek();
    try {
      const name = word.startsWith('"') ? JSON.parse(word) : word;
      this.#at++;
      return name;
    } catch {
      throw this.fault('a name with the escapes of JSON');
    }
  }

  variable(): number {
    const name = this.name();
    const position = this.#positions.get(name);
    if (position !== undefined) return position;
    const remedy = this.#positions.size > 0 ? ` ${suggest(name, [...this.#positions.keys()])}` : '';
    throw new LagcastError('INVALID_FILE', `No variable ${show(name)} is declared above.${remedy}`);
  }

  /** Such as `-2.5`, `1/3` or `inf`. */
  number(): number {
    const sign = this.skip('-') ? -1 : 1;
    if (this.skip('inf')) return sign * Infinity;
    const value = Number(NUMBER.test(this.peek()) ? this.peek() : NaN);
    if (Number.isNaN(value)) throw this.fault('a number');
    this.#at++;
    return (sign * value) / (this.skip('/') ? this.number() : 1) + 0;
  }

  /** Such as `2 x - y + 3`. With `products`, a term may be `2 x * y`, and goes there. */
  form(products?: Product[]): Linear {
    const form = { variables: [] as number[], coefficients: [] as number[], constant: 0 };
    for (
      let sign = this.skip('-') ? -1 : 1;
      sign !== 0;
      sign = this.skip('+') ? 1 : this.skip('-') ? -1 : 0
    ) {
      const hasNumber = NUMBER.test(this.peek()) || this.peek() === 'inf';
      const factor = sign * (hasNumber ? this.number() : 1);
      if (hasNumber && !this.skip('*') && !this.#isName()) form.constant += factor;
      else if (products && this.peek(1) === '*') products.push([this.variable(), this.#afterTimes(), factor]);
      else {
        form.variables.push(this.variable());
        form.coefficients.push(factor);
      }
    }
    return combine([form, 1]);
  }

  /** Such as `x <= y + 2` or `1 <= x <= 3`. */
  row(): Row {
    const left = this.form();
    const sense = this.expect('<=', '>=', '=');
    const right = this.form();
    if (sense === '<=' && left.variables.length === 0 && this.skip('<='))
      return rowOf(right, left.constant, this.number());
    const { constant, ...terms } = combine([left, 1], [right, -1]);
    return rowOf(
      { ...terms, constant: 0 },
      sense === '<=' ? -Infinity : -constant,
      sense === '>=' ? Infinity : -constant,
    );
  }

  #afterTimes(): number {
    this.expect('*');
    return this.variable();
  }

  #isName(): boolean {
    const word = this.peek();
    return (word.length > 1 && word.startsWith('"')) || (IS_BARE.test(word) && !KEYWORDS.has(word));
  }
}
