// Constraints and functions for whole numbers. A model with any of them goes to CP-SAT.
import { LagcastError } from '../../core/errors.js';
import { check, checkOptions, either, instanceOf, listOf, rule } from '../../core/options.js';
import { firstRepeat, show } from '../../core/text.js';
import type { Body, Linear, Row } from './data.js';
import type { ArithmeticBody, IntervalData, LogicBody, TableBody } from './discrete-data.js';
import { sharedDraft } from './draft.js';
import {
  Expression,
  iterableRule,
  numberRule,
  type Operand,
  Relation,
  sum,
  toExpression,
  type Variable,
} from './expression.js';
import { defined } from './functions.js';
import { isNumber } from './kind.js';
import { formOf, type Range } from './linear.js';
import { binaryRule, type Condition, over } from './logic.js';
import { relationRule } from './model.js';

/** A condition, or an expression that is true where it is at least 1, such as a binary. */
export type Truth = Condition | Expression;

const valuesRule = listOf(
  either(
    numberRule,
    rule(
      'a pair [min, max]',
      (one) =>
        listOf(numberRule).accepts(one) &&
        (one as Range).length === 2 &&
        (one as Range)[0] <= (one as Range)[1],
    ),
  ),
  1,
);

/** A domain with holes: the value is one of the numbers, or lies in one of the ranges. */
export function among(
  value: Operand,
  values: readonly (number | readonly [min: number, max: number])[],
): Relation {
  check('The values of among', values, valuesRule);
  const ranges = values.map((one): Range => (typeof one === 'number' ? [one, one] : [...one]));
  return relationOf('among', [value], ([of]) => ({ kind: 'domain', of, ranges }));
}

export function allDifferent(values: Iterable<Operand>): Relation {
  return relationOf('allDifferent', values, (of) => ({ kind: 'allDifferent', of }));
}

/** The values, in order, are one of the tuples. */
export function allowed(values: Iterable<Operand>, tuples: readonly (readonly number[])[]): Relation {
  return table('allowed', values, tuples);
}

/** The values, in order, are none of the tuples. */
export function forbidden(values: Iterable<Operand>, tuples: readonly (readonly number[])[]): Relation {
  return table('forbidden', values, tuples);
}

/** Any relation, which then binds only where the condition is true. */
export function onlyIf(condition: Truth, relation: Relation): Relation {
  check('The relation of onlyIf', relation, relationRule);
  const { body, draft } = relation;
  return over('onlyIf', [toCondition(condition)], ([rows]) => ({ kind: 'conditional', rows, body }), draft);
}

/** How many are true. */
export const count = (items: Iterable<Truth>, name?: string): Expression => logic('count', items, name);
/** 1 if all are true, and otherwise 0. */
export const and = (items: Iterable<Truth>, name?: string): Expression => logic('and', items, name);
/** 1 if any is true. */
export const or = (items: Iterable<Truth>, name?: string): Expression => logic('or', items, name);
/** 1 if an odd number are true. */
export const xor = (items: Iterable<Truth>, name?: string): Expression => logic('xor', items, name);

/** 1 if it is false. */
export function not(item: Truth): Expression {
  return (binaryRule.accepts(item) ? (item as Variable) : count([item])).times(-1).plus(1);
}

/** The item at a position from 0. It keeps the position inside the list. */
export function element(items: Iterable<Operand>, position: Operand, name?: string): Expression {
  check('The items of element', items, iterableRule);
  const list = [...items];
  if (list.length === 0) throw new LagcastError('INVALID_MODEL', 'element needs at least one item.');
  if (isNumber(position) && list[position as number] === undefined)
    throw new LagcastError('INVALID_MODEL', `element has no item at ${position}. Positions count from 0.`);
  return defined('element', [...list, withoutUnits(position)], name, (result, forms) => ({
    ...{ kind: 'element', result },
    ...{ index: forms[list.length], of: forms.slice(0, -1) },
  }));
}

export const product = (a: Operand, b: Operand, name?: string): Expression =>
  arithmetic('product', a, b, name);
/** Rounded toward 0. It keeps the divisor from being 0. */
export const quotient = (a: Operand, b: Operand, name?: string): Expression =>
  arithmetic('quotient', a, b, name);
/** With the sign of `a`, as for JavaScript's `%`. It keeps the divisor from being 0. */
export const remainder = (a: Operand, b: Operand, name?: string): Expression =>
  arithmetic('remainder', a, b, name);

/** A stretch of time or space, from `start` up to but not including `end`. */
export class Interval {
  readonly end: Expression;

  /** @internal */
  constructor(
    readonly start: Expression,
    readonly size: Expression,
    readonly present: Expression | undefined,
  ) {
    this.end = start.plus(size);
  }
}

/** With `present`, which is 0 or 1, the interval counts only where that is 1. */
export function interval(
  start: Operand,
  size: Operand,
  options: { readonly present?: Expression } = {},
): Interval {
  const { present } = checkOptions('interval', options, { present: instanceOf(Expression) });
  if (typeof size === 'number' && size < 0)
    throw new LagcastError('INVALID_MODEL', `An interval has the size ${size}. Give 0 or more.`);
  return new Interval(toExpression(start), toExpression(size), present);
}

const intervalRule = rule('a result of interval', (value) => value instanceof Interval);
const boxRule = rule(
  'a pair of intervals',
  (box) => listOf(intervalRule).accepts(box) && (box as Interval[]).length === 2,
);

export function noOverlap(intervals: Iterable<Interval>): Relation {
  return boxesApart(listed('The intervals of noOverlap', intervals, intervalRule).map((one) => [one]));
}

/** Rectangles, each an interval along x and one along y. */
export function noOverlap2d(boxes: Iterable<readonly [x: Interval, y: Interval]>): Relation {
  return boxesApart(listed('The boxes of noOverlap2d', boxes, boxRule));
}

/** At no time do the demands of the intervals that cover it add up to more than the capacity. */
export function cumulative(
  intervals: Iterable<Interval>,
  demands: Iterable<Operand>,
  capacity: Operand,
): Relation {
  const list = listed('The intervals of cumulative', intervals, intervalRule);
  const amounts = [...listed('The demands of cumulative', demands), capacity];
  if (amounts.length !== list.length + 1 || amounts.some((one) => typeof one === 'number' && one < 0))
    throw new LagcastError(
      'INVALID_MODEL',
      `cumulative needs a demand for each of its ${list.length} interval(s), and no negative demand or capacity.`,
    );
  return relationOf('cumulative', [...amounts, ...list.flatMap(partsOf)], (forms) => ({
    ...{ kind: 'cumulative', intervals: list.map(dataOf) },
    ...{ demands: forms.slice(0, list.length), capacity: forms[list.length] },
  }));
}

const arcRule = rule(
  '[from, to, binary]',
  (arc) => Array.isArray(arc) && arc.length === 3 && binaryRule.accepts(arc[2]),
);

/** The arcs whose binary is 1 form one tour through every node. A node with an arc to itself may stay out of it. */
export function circuit<Node extends string | number>(
  arcs: Iterable<readonly [from: Node, to: Node, binary: Variable]>,
): Relation {
  const list = listed('The arcs of circuit', arcs, arcRule);
  const repeat = firstRepeat(list.map(([from, to]) => `${show(from)} to ${show(to)}`));
  if (repeat)
    throw new LagcastError('INVALID_MODEL', `circuit has the arc from ${repeat} twice. Remove one.`);
  const nodes = new Map([...new Set(list.flatMap((arc) => [arc[0], arc[1]]))].map((node, k) => [node, k]));
  return new Relation(sum(list, (arc) => arc[2]).draft, {
    kind: 'circuit',
    arcs: list.map(([from, to, { position }]) => [
      nodes.get(from) as number,
      nodes.get(to) as number,
      position,
    ]),
  });
}

function listed<T>(owner: string, items: Iterable<T>, each = rule('', () => true)): T[] {
  check(owner, items, iterableRule);
  const list = [...items];
  check(owner, list, listOf(each));
  return list;
}

function relationOf(owner: string, operands: Iterable<Operand>, bodyOf: (forms: Linear[]) => Body): Relation {
  const list = listed(`The values of ${owner}`, operands).map(toExpression);
  const draft = list.reduce<Expression['draft']>((shared, one) => sharedDraft(shared, one.draft), undefined);
  return new Relation(draft, bodyOf(list.map((one) => one.linear())));
}

function table(which: TableBody['which'], values: Iterable<Operand>, tuples: TableBody['tuples']): Relation {
  return relationOf(which, values, (of) => {
    const fits = (tuple: unknown): boolean =>
      listOf(numberRule).accepts(tuple) && (tuple as number[]).length === of.length;
    check(`The tuples of ${which}`, tuples, listOf(rule(`a list of ${of.length} number(s)`, fits)));
    return { kind: 'table', which, of, tuples: structuredClone(tuples) };
  });
}

function toCondition(item: Truth): Condition {
  return item instanceof Expression ? item.atLeast(1) : item;
}

function logic(which: LogicBody['which'], items: Iterable<Truth>, name: string | undefined): Expression {
  let options: Row[][] = [];
  const { draft } = over(which, listed(`The conditions of ${which}`, items).map(toCondition), (rows) => {
    options = rows;
    return { kind: 'choice', options, weights: [], least: 0 };
  });
  const operands = options.flat().map((row) => new Expression(draft, formOf(row)));
  return defined(which, operands, name, (result) => ({ kind: 'logic', result, which, options }));
}

function arithmetic(
  which: ArithmeticBody['which'],
  a: Operand,
  b: Operand,
  name: string | undefined,
): Expression {
  if (which !== 'product' && b === 0)
    throw new LagcastError('INVALID_MODEL', `The divisor of ${which} is 0.`);
  return defined(which, [a, b].map(withoutUnits), name, (result, of) => ({
    kind: 'arithmetic',
    result,
    which,
    of,
  }));
}

/** `defined` takes its operands to be of one unit, which is then that of the result. */
function withoutUnits(operand: Operand): Expression {
  const expression = toExpression(operand);
  return new Expression(expression.draft, expression.linear());
}

function partsOf({ start, size, present }: Interval): Expression[] {
  return [start, size, ...(present ? [present] : [])];
}

function dataOf({ start, size, present }: Interval): IntervalData {
  return { start: start.linear(), size: size.linear(), ...(present && { present: present.linear() }) };
}

function boxesApart(boxes: readonly (readonly Interval[])[]): Relation {
  return relationOf('noOverlap', boxes.flat().flatMap(partsOf), () => ({
    kind: 'noOverlap',
    boxes: boxes.map((box) => box.map(dataOf)),
  }));
}
