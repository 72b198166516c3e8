// Outcomes that differ by scenario, as one number or one constraint. The worst case is their `max`.
import { LagcastError } from '../../core/errors.js';
import { sum as total } from '../../core/numeric.js';
import { arrayLike, callable, check, checkOptions, listOf, number, required } from '../../core/options.js';
import { nameRule } from '../../optimizer/constraints/faults.js';
import { type Expression, type Operand, type Relation, sum, toExpression } from './expression.js';
import { defined } from './functions.js';
import { distance } from './linear.js';
import { type Condition, over } from './logic.js';
import type { Model } from './model.js';

export interface ScenarioWeights {
  /** One for each scenario, adding up to 1. Default: equal. */
  readonly probabilities?: readonly number[];
}

const weightRules = { probabilities: listOf(number({ min: 0, max: 1 }), 1) };
const shareRule = number({ above: 0, max: 1 });

export function expectedValue(outcomes: readonly Operand[], options: ScenarioWeights = {}): Expression {
  const weights = weightsOf('expectedValue', outcomes, checkOptions('expectedValue', options, weightRules));
  return sum(outcomes, (outcome, k) => toExpression(outcome).times(weights[k]));
}

/** Conditional value at risk: the mean of the highest costs, which together have the probability `tail` (default 0.1). */
export function cvar(
  costs: readonly Operand[],
  options: ScenarioWeights & { readonly tail?: number; readonly name?: string } = {},
): Expression {
  const { tail = 0.1, name } = checkOptions('cvar', options, {
    ...weightRules,
    tail: shareRule,
    name: nameRule,
  });
  const probabilities = weightsOf('cvar', costs, options);
  return defined('cvar', costs, name, (result, of) => ({ kind: 'cvar', result, of, probabilities, tail }));
}

/** A chance constraint: the scenarios whose condition holds have at least the probability `atLeast`. */
export function chance(
  conditions: readonly Condition[],
  options: ScenarioWeights & { readonly atLeast: number },
): Relation {
  const { atLeast } = checkOptions('chance', options, { ...weightRules, atLeast: required(shareRule) });
  const weights = weightsOf('chance', conditions, options);
  return over('chance', conditions, (rows) => ({ kind: 'choice', options: rows, weights, least: atLeast }));
}

/**
 * Makes a decision the same in all the scenarios that look alike when it is taken. `known` says what has been seen of a
 * scenario by then. By default nothing has, and all the decisions are equal.
 */
export function nonAnticipative(
  model: Model,
  name: string,
  decisions: readonly Expression[],
  known: (scenario: number) => unknown = () => null,
): void {
  check('The decisions of nonAnticipative', decisions, arrayLike);
  check('What is known in nonAnticipative', known, callable);
  const firstAlike = new Map<string, Expression>();
  model.addEach(name, [decisions.length], (scenario) => {
    const seen = JSON.stringify(known(scenario));
    const first = firstAlike.get(seen);
    if (!first) firstAlike.set(seen, decisions[scenario]);
    return first ? toExpression(decisions[scenario]).equals(first) : null;
  });
}

function weightsOf(
  owner: string,
  scenarios: readonly unknown[],
  { probabilities }: ScenarioWeights,
): number[] {
  check(`The scenarios of ${owner}`, scenarios, arrayLike);
  const weights = probabilities ?? Array.from(scenarios, () => 1 / scenarios.length);
  const whole = total(weights);
  if (weights.length === scenarios.length && distance(whole, 1) === 0)
    return weights.map((one) => one / whole);
  throw new LagcastError(
    'INVALID_OPTION',
    `${owner} has ${scenarios.length} scenario(s), and ${weights.length} probabilities that add up to ${whole}. Give one for each, adding up to 1.`,
  );
}
