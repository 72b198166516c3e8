// Functions of expressions. Each adds a variable, and a constraint of the same name that defines it.
import { LagcastError } from '../../core/errors.js';
import { check, listOf, rule } from '../../core/options.js';
import { nameRule } from '../../optimizer/constraints/faults.js';
import type { Body, Linear } from './data.js';
import { type Expression, iterableRule, type Operand, sum, toExpression, Variable } from './expression.js';
import { isNumber } from './kind.js';
import { kindOf } from './kinds.js';

export function max(items: Iterable<Operand>, name?: string): Expression {
  return defined('max', items, name, (result, of) => ({ kind: 'extreme', which: 'max', result, of }));
}

export function min(items: Iterable<Operand>, name?: string): Expression {
  return defined('min', items, name, (result, of) => ({ kind: 'extreme', which: 'min', result, of }));
}

export function abs(value: Operand, name?: string): Expression {
  const items = [value, toExpression(value).times(-1)];
  return defined('abs', items, name, (result, of) => ({ kind: 'extreme', which: 'max', result, of }));
}

const pairsRule = listOf(
  rule('a pair', (point) => Array.isArray(point) && point.length === 2 && point.every(isNumber)),
);
const pointsRule = rule(
  'two or more pairs [x, y] of finite numbers, with x rising',
  (points) =>
    pairsRule.accepts(points) &&
    (points as number[][]).length >= 2 &&
    (points as number[][]).every(([x], k, all) => k === 0 || x > all[k - 1][0]),
);

/** The value at `x` of straight lines between points. It keeps `x` between the first point and the last. */
export function piecewise(
  x: Operand,
  points: readonly (readonly [x: number, y: number])[],
  name?: string,
): Expression {
  check('The points of piecewise', points, pointsRule);
  const copy = structuredClone(points);
  return defined('piecewise', [x], name, (result, [of]) => ({ kind: 'piecewise', result, of, points: copy }));
}

/** The variable that `bodyOf` defines from some operands, or a plain number if they hold no variable. */
export function defined(
  owner: string,
  items: Iterable<Operand>,
  given: string | undefined,
  bodyOf: (result: number, operands: Linear[]) => Body,
): Expression {
  check(`What ${owner} is taken of`, items, iterableRule);
  const operands = Array.from(items, toExpression);
  if (operands.length === 0)
    throw new LagcastError('INVALID_MODEL', `${owner} needs at least one expression.`);
  const forms = operands.map((operand) => operand.linear());
  const { draft, units } = sum(operands);
  if (!draft) {
    const body = bodyOf(0, forms);
    return toExpression(kindOf(body).define?.value(body, []) as number);
  }
  const name = given ?? draft.freshName(owner);
  check(`The name of ${owner}`, name, nameRule);
  // A piecewise function may lead from any unit to any other.
  const unit = owner === 'piecewise' ? undefined : units[0];
  const result = draft.addVariable({ name, type: 'continuous', ...(unit && { unit }) });
  draft.addConstraint({ name, ...bodyOf(result, forms), ...(units.length > 1 && { units }) });
  return new Variable(draft, result);
}
