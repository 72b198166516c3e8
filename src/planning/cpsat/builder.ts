import { LagcastError } from '../../core/errors.js';
import type { Linear, Row } from '../model/data.js';
import { combine, formOf, type Range, rangeOf, single } from '../model/linear.js';
import { ceilingOf, exactScale, floorOf } from './fractions.js';
import type { Constraint, Expression } from './protocol.js';

/** CP-SAT 9.15 has been reported to give wrong optima once the coefficients of a sum add up to more than this. */
const MAX_COEFFICIENTS = 2 ** 31;
const MAX_VALUE = 2 ** 50;

/** A variable that is 0 or 1 by its position, or its opposite by `not` of that. */
export type Literal = number;

export const not = (literal: Literal): Literal => -literal - 1;

/** A literal as a form that is 1 where it is true. */
export const valueOfLiteral = (literal: Literal): Linear =>
  literal >= 0 ? single(literal) : { variables: [not(literal)], coefficients: [-1], constant: 1 };

/** The least number that makes all of the forms whole. */
export const scaleOf = (forms: readonly Linear[], more: readonly number[] = []): number =>
  exactScale([...forms.flatMap(({ coefficients, constant }) => [...coefficients, constant]), ...more]);

/** A form times a scale that makes it whole. */
export const scaled = ({ variables, coefficients, constant }: Linear, scale: number): Linear => ({
  variables,
  coefficients: coefficients.map((coefficient) => Math.round(coefficient * scale)),
  constant: Math.round(constant * scale),
});

/** A CP-SAT model as it grows. Forms are over its own variables, which are all whole. */
export class Builder {
  readonly variables: { domain: number[] }[] = [];
  readonly constraints: Constraint[] = [];
  /** What must all be true for the constraints that are required from now on to bind. */
  conditions: readonly Literal[] = [];
  readonly #ranges: Range[] = [];

  /** A range with nothing in it makes the model infeasible. */
  variable([min, max]: Range): Linear {
    if (min > max) this.define({ boolOr: { literals: [] } });
    const domain: [number, number] = [Math.min(min, max), max];
    checkSize(domain);
    this.#ranges.push(domain);
    return single(this.variables.push({ domain }) - 1);
  }

  boolean(): Literal {
    return this.variable([0, 1]).variables[0];
  }

  range(form: Linear): Range {
    return rangeOf(form, this.#ranges);
  }

  /** Adds a constraint that binds where the conditions and the literals are true. */
  require(constraint: Constraint, ...literals: Literal[]): void {
    this.define(constraint, ...this.conditions, ...literals);
  }

  /** Adds a constraint whatever the conditions are, as one that gives a helping variable its value. */
  define(constraint: Constraint, ...literals: Literal[]): number {
    return (
      this.constraints.push(literals.length ? { ...constraint, enforcementLiteral: literals } : constraint) -
      1
    );
  }

  /** That a form lies in one of some ranges. Its coefficients may be fractions, and the limits any number. */
  within(form: Linear, ...ranges: Range[]): Constraint {
    const scale = exactScale(form.coefficients);
    const terms = scaled({ ...form, constant: 0 }, scale);
    const [least, most] = this.range(terms);
    const domain: number[] = [];
    for (const [min, max] of ranges.toSorted((a, b) => a[0] - b[0])) {
      const from = Math.max(ceilingOf((min - form.constant) * scale), least);
      const to = Math.min(floorOf((max - form.constant) * scale), most);
      if (from > to) continue;
      const last = domain.length - 1;
      if (last > 0 && from <= domain[last] + 1) domain[last] = Math.max(domain[last], to);
      else domain.push(from, to);
    }
    if (domain.length === 0) return { boolOr: { literals: [] } };
    const { vars, coeffs } = this.expression(terms);
    return { linear: { vars, coeffs, domain } };
  }

  /** Of a whole form. */
  expression(form: Linear): Expression {
    const { variables, coefficients, constant } = form;
    checkSize(this.range(form));
    if (coefficients.reduce((total, one) => total + Math.abs(one), 0) > MAX_COEFFICIENTS)
      throw new LagcastError(
        'UNSUPPORTED',
        'As whole numbers its coefficients add up to more than 2^31, where CP-SAT is not reliable. Round them, or use larger units.',
      );
    return { vars: variables, coeffs: coefficients, offset: constant };
  }

  /** Of a whole form, with at most one variable in it. Many of CP-SAT's constraints take no more. */
  affine(form: Linear): Expression {
    return this.expression(form.variables.length <= 1 ? form : this.copy(form, this.range(form)));
  }

  /** A variable of this range that equals the form where the literals are true. */
  copy(form: Linear, range: Range, ...literals: Literal[]): Linear {
    const copy = this.variable(range);
    this.define(this.within(combine([form, 1], [copy, -1]), [0, 0]), ...literals);
    return copy;
  }

  /** Of a form that is required to be 0 or 1. */
  literal(form: Linear): Literal {
    const { variables, coefficients, constant } = form;
    const [min, max] = this.range(form);
    if (variables.length === 1 && min >= 0 && max <= 1) {
      if (coefficients[0] === 1 && constant === 0) return variables[0];
      if (coefficients[0] === -1 && constant === 1) return not(variables[0]);
    }
    this.require(this.within(form, [0, 0], [1, 1]));
    return this.truth([{ variables, coefficients, min: 1 - constant }]);
  }

  /** A literal that is true exactly where all of the rows hold. */
  truth(rows: readonly Row[]): Literal {
    const literal = this.boolean();
    if (rows.length !== 1) {
      const literals = rows.map((row) => this.truth([row]));
      this.define({ boolAnd: { literals } }, literal);
      this.define({ boolOr: { literals: literals.map(not) } }, not(literal));
      return literal;
    }
    const [{ min = -Infinity, max = Infinity, coefficients }] = rows;
    const scale = exactScale(coefficients);
    const form = scaled(formOf(rows[0]), scale);
    const [from, to] = [ceilingOf(min * scale), floorOf(max * scale)];
    this.define(this.within(form, [from, to]), literal);
    this.define(this.within(form, [-Infinity, from - 1], [to + 1, Infinity]), not(literal));
    return literal;
  }
}

function checkSize([min, max]: Range): void {
  if (Math.max(-min, max) <= MAX_VALUE) return;
  throw new LagcastError(
    'UNSUPPORTED',
    'As a whole number it can pass 1e15, which is too large for CP-SAT. Give the variables tighter bounds.',
  );
}
