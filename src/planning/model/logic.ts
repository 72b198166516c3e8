// Relations that hold only sometimes.
import { LagcastError } from '../../core/errors.js';
import { check, instanceOf, listOf, oneOf, rule } from '../../core/options.js';
import type { Body, Row } from './data.js';
import { type Draft, sharedDraft } from './draft.js';
import { iterableRule, Relation, sum, Variable } from './expression.js';
import { relationRule } from './model.js';

/** One relation, or several that hold together. */
export type Condition = Relation | readonly Relation[];

export const binaryRule = rule(
  'a binary variable',
  (value) => value instanceof Variable && value.draft?.variables[value.position].type === 'binary',
);

/** `condition` holds if the binary is 1. */
export function when(binary: Variable, condition: Condition): Relation {
  return indicator('when', binary, 1, condition);
}

/** `condition` holds if the binary is 0. */
export function unless(binary: Variable, condition: Condition): Relation {
  return indicator('unless', binary, 0, condition);
}

/** At least one of the conditions holds. */
export function anyOf(conditions: readonly Condition[]): Relation {
  return over('anyOf', conditions, (options) => ({
    kind: 'choice',
    options,
    weights: options.map(() => 1),
    least: 1,
  }));
}

/** A special ordered set. Of order 1, at most one variable is other than 0; of order 2, at most two neighbours. */
export function sos(order: 1 | 2, members: Iterable<Variable>): Relation {
  check('The order of sos', order, oneOf(1, 2));
  check('The members of sos', members, iterableRule);
  const list = [...members];
  check('The members of sos', list, listOf(instanceOf(Variable), 1));
  return new Relation(sum(list).draft, {
    kind: 'sos',
    order,
    variables: list.map(({ position }) => position),
  });
}

function indicator(owner: string, binary: Variable, value: 0 | 1, condition: Condition): Relation {
  check(`The first argument of ${owner}`, binary, binaryRule);
  const variable = binary.position;
  return over(owner, [condition], ([rows]) => ({ kind: 'indicator', variable, value, rows }), binary.draft);
}

/** A relation that `bodyOf` makes from the rows of each condition. */
export function over(
  owner: string,
  conditions: readonly Condition[],
  bodyOf: (options: Row[][]) => Body,
  known?: Draft,
): Relation {
  check(
    `The conditions of ${owner}`,
    conditions,
    rule('a non-empty list', (list) => Array.isArray(list) && list.length > 0),
  );
  let draft = known;
  let mixed: readonly string[] = [];
  const options = conditions.map((condition) =>
    [condition].flat().map((relation): Row => {
      check(`A condition of ${owner}`, relation, relationRule);
      if (relation.body.kind !== 'linear')
        throw new LagcastError(
          'UNSUPPORTED',
          `${owner} takes only atMost, atLeast, equals and between. To nest conditions, tie each to a binary with when.`,
        );
      draft = sharedDraft(draft, relation.draft);
      if (relation.units.length > 1) mixed = relation.units;
      const { kind: _, ...row } = relation.body;
      return row;
    }),
  );
  return new Relation(draft, bodyOf(options), mixed);
}
