import { LagcastError } from '../../core/errors.js';
import { check, type Rule, rule } from '../../core/options.js';
import { show } from '../../core/text.js';
import type { Body, Linear, Product, Values } from './data.js';
import { type Draft, sharedDraft } from './draft.js';
import { isNumber } from './kind.js';
import { combine, formText, gathered, rowOf } from './linear.js';
import { unitProduct, unitRule } from './units.js';

export type Operand = Expression | number;

const NONE: readonly never[] = [];
const ONE: readonly number[] = [1];

export const numberRule: Rule = rule('a finite number below 1e20 in size', isNumber);
const operandRule = rule(
  'an expression, or a finite number below 1e20 in size',
  (value) => value instanceof Expression || isNumber(value),
);

/** What is to hold, such as `x.atMost(3)`. It binds once it is added to a model. */
export class Relation {
  /** @internal */
  constructor(
    /** @internal */ readonly draft: Draft | undefined,
    /** @internal */ readonly body: Body,
    /** @internal */ readonly units: readonly string[] = NONE,
  ) {}
}

/** A sum of variables times numbers. It never changes: each method returns a new one. */
export class Expression {
  /** @internal Terms are gathered only when the expression is used, so `form` may name a variable twice. */
  constructor(
    /** @internal */ readonly draft: Draft | undefined,
    /** @internal */ readonly form: Linear,
    /** @internal */ readonly units: readonly string[] = NONE,
    /** @internal */ readonly products: readonly Product[] = NONE,
  ) {}

  /** Copies both sides, so add many terms with `sum`. */
  plus(other: Operand): Expression {
    return this.#joined(other, 1);
  }

  minus(other: Operand): Expression {
    return this.#joined(other, -1);
  }

  /** `unit` is that of a number, such as `EUR/kg`. A product of two expressions can only go in an objective. */
  times(factor: Operand, unit?: string): Expression {
    if (factor instanceof Expression) return this.#product(factor);
    check('A factor', factor, operandRule);
    if (unit === undefined) return this.#scaled(factor);
    check('The unit of a factor', unit, unitRule);
    return this.#scaled(
      factor,
      this.units.map((own) => unitProduct(own, unit)),
    );
  }

  atMost(limit: Operand): Relation {
    return this.minus(limit).#within(-Infinity, 0);
  }

  atLeast(limit: Operand): Relation {
    return this.minus(limit).#within(0, Infinity);
  }

  equals(value: Operand): Relation {
    return this.minus(value).#within(0, 0);
  }

  between(min: number, max: number): Relation {
    checkLimits('between', min, max);
    return this.#within(min, max);
  }

  /** Its value in a solution, or on any values by name. */
  valueIn(values: Values | undefined): number {
    if (typeof values !== 'object' || values === null)
      throw new LagcastError('MISSING_VALUE', 'There are no values. Check the status of the result first.');
    const read = (variable: number): number => {
      const name = this.#nameOf(variable);
      check(`The value of ${show(name)}`, Object.hasOwn(values, name) ? values[name] : undefined, numberRule);
      return values[name];
    };
    const { variables, coefficients, constant } = this.form;
    const linear = variables.reduce(
      (total, variable, k) => total + coefficients[k] * read(variable),
      constant,
    );
    return this.products.reduce((total, [a, b, factor]) => total + factor * read(a) * read(b), linear);
  }

  toString(): string {
    const nameOf = (variable: number): string => this.#nameOf(variable);
    const products = this.products.map(([a, b, factor]) => ` + ${factor} ${nameOf(a)} * ${nameOf(b)}`);
    return formText(combine([this.form, 1]), nameOf, 10) + products.join('');
  }

  /** Refuses `x + y` and `x <= 3`, which JavaScript would quietly turn into text or false. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === 'string') return this.toString();
    throw new LagcastError(
      'INVALID_MODEL',
      'Operators such as + and <= do not work on expressions. Use plus, minus, times, atMost, atLeast and equals.',
    );
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }

  /** @internal With like terms gathered, for a place that takes no products. */
  linear(): Linear {
    if (this.products.length === 0) return gathered(this.form);
    throw new LagcastError(
      'UNSUPPORTED',
      `${show(this.toString())} multiplies variables, which only an objective may do. Use piecewise, or when for a binary factor.`,
    );
  }

  #nameOf(variable: number): string {
    return (this.draft as Draft).variables[variable].name;
  }

  #within(min: number, max: number): Relation {
    return new Relation(
      this.draft,
      Object.assign({ kind: 'linear' as const }, rowOf(this.linear(), min, max)),
      this.units,
    );
  }

  /** As `sum` would give it, but quicker for the plain case that fills large models. */
  #joined(operand: Operand, sign: 1 | -1): Expression {
    const { variables, coefficients, constant } = this.form;
    if (typeof operand === 'number' && isNumber(operand))
      return new Expression(
        this.draft,
        { variables, coefficients, constant: constant + sign * operand },
        this.units,
        this.products,
      );
    const other = sign > 0 ? toExpression(operand) : toExpression(operand).#scaled(-1);
    if (other.units.length > 0 || other.products.length > 0) return sum([this, other]);
    const form = {
      variables: variables.concat(other.form.variables),
      coefficients: coefficients.concat(other.form.coefficients),
      constant: constant + other.form.constant,
    };
    return new Expression(sharedDraft(this.draft, other.draft), form, this.units, this.products);
  }

  #scaled(factor: number, units = this.units): Expression {
    const { variables, coefficients, constant } = this.form;
    const form = {
      variables,
      coefficients: coefficients.map((c) => c * factor),
      constant: constant * factor,
    };
    const products =
      this.products.length > 0 ? this.products.map(([a, b, c]): Product => [a, b, c * factor]) : NONE;
    return new Expression(this.draft, form, units, products);
  }

  #product(other: Expression): Expression {
    const [a, b] = [this.linear(), other.linear()];
    const form = { ...combine([a, b.constant], [b, a.constant]), constant: a.constant * b.constant };
    const products = a.variables.flatMap((first, i) =>
      b.variables.map((second, k): Product => [first, second, a.coefficients[i] * b.coefficients[k]]),
    );
    const units = this.units.flatMap((own) => other.units.map((unit) => unitProduct(own, unit)));
    return new Expression(sharedDraft(this.draft, other.draft), form, units, products);
  }
}

/** One decision. */
export class Variable extends Expression {
  readonly name: string;
  /** @internal */
  readonly position: number;

  /** @internal */
  constructor(draft: Draft, position: number) {
    const { name, unit } = draft.variables[position];
    super(
      draft,
      { variables: [position], coefficients: ONE, constant: 0 },
      unit ? [unitProduct(unit)] : NONE,
    );
    this.name = name;
    this.position = position;
  }
}

/** The sum of expressions and numbers, or of what `term` makes of each item. */
export function sum(items: Iterable<Operand>): Expression;
export function sum<T>(items: Iterable<T>, term: (item: T, position: number) => Operand): Expression;
export function sum<T>(items: Iterable<T>, term?: (item: T, position: number) => Operand): Expression {
  check('What sum adds up', items, iterableRule);
  const form = { variables: [] as number[], coefficients: [] as number[], constant: 0 };
  const [units, products]: [string[], Product[]] = [[], []];
  let draft: Draft | undefined;
  let position = 0;
  for (const item of items) {
    const one = toExpression(term ? term(item, position++) : (item as Operand));
    draft = sharedDraft(draft, one.draft);
    form.constant += one.form.constant;
    for (const variable of one.form.variables) form.variables.push(variable);
    for (const coefficient of one.form.coefficients) form.coefficients.push(coefficient);
    for (const product of one.products) products.push(product);
    for (const unit of one.units) if (!units.includes(unit)) units.push(unit);
  }
  return new Expression(draft, form, units, products);
}

export const iterableRule: Rule = rule(
  'a list or another iterable',
  (value) => typeof value === 'object' && value !== null && Symbol.iterator in value,
);

export function toExpression(operand: Operand): Expression {
  if (operand instanceof Expression) return operand;
  check('A term', operand, operandRule);
  return new Expression(undefined, { variables: NONE, coefficients: NONE, constant: operand });
}

export function checkLimits(owner: string, min: number, max: number): void {
  if (min !== -Infinity) check(`${owner}: min`, min, numberRule);
  if (max !== Infinity) check(`${owner}: max`, max, numberRule);
  if (min > max)
    throw new LagcastError('INVALID_MODEL', `${owner}: min ${min} is above max ${max}. Change one.`);
}
