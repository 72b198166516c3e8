// Common pieces of a model, written with its public methods.
import { LagcastError } from '../../core/errors.js';
import {
  check,
  checkOptions,
  integer,
  listOf,
  number,
  type Rules,
  record,
  recordOf,
  required,
} from '../../core/options.js';
import { show, suggest } from '../../core/text.js';
import { nameRule } from '../../optimizer/constraints/faults.js';
import { type Expression, numberRule, type Operand, sum, toExpression, type Variable } from './expression.js';
import { Family, keyText } from './family.js';
import { max } from './functions.js';
import type { Model } from './model.js';

export interface GoalOptions {
  readonly target: number;
  /** What each unit above the target costs. Default 1. */
  readonly over?: number;
  /** What each unit below it costs. Default 1. */
  readonly under?: number;
  /** As of an objective. */
  readonly priority?: number;
}

/** Adds the objective of staying near a target, and returns the deviations from it. */
export function goal(
  model: Model,
  name: string,
  value: Operand,
  options: GoalOptions,
): { over: Expression; under: Expression } {
  const cost = number({ min: 0 });
  const rules = { target: required(numberRule), over: cost, under: cost, priority: number() };
  const { target, over: above = 1, under: below = 1, priority } = checkOptions('goal', options, rules);
  const miss = toExpression(value).minus(target);
  const over = max([miss, 0], model.qualify(`${name}.over`));
  const under = max([miss.times(-1), 0], model.qualify(`${name}.under`));
  model.minimize(over.times(above).plus(under.times(below)), { name, priority });
  return { over, under };
}

export interface Arc {
  readonly from: string;
  readonly to: string;
  /** Of each unit that flows. Default 0. */
  readonly cost?: number;
  readonly min?: number;
  readonly max?: number;
}

export interface FlowOptions {
  readonly arcs: readonly Arc[];
  /** What enters the graph at each node, or if negative leaves it. Default 0. */
  readonly supply?: Readonly<Record<string, Operand>>;
  /** Whole units only. */
  readonly type?: 'continuous' | 'integer';
}

const arcRules: Rules<Arc> = {
  from: required(nameRule),
  to: required(nameRule),
  cost: numberRule,
  min: numberRule,
  max: numberRule,
};

/** Adds a variable for each arc of a graph, and a balance for each node. The cost is for the caller to use. */
export function flow(
  model: Model,
  name: string,
  options: FlowOptions,
): { flows: Family<[from: string, to: string]>; cost: Expression } {
  const rules = { arcs: required(listOf(record, 1)), supply: record, type: nameRule };
  const { arcs, supply = {}, type } = checkOptions('flow', options, rules);
  const outflows = new Map<string, Expression[]>();
  const variables = arcs.map((arc, i): Variable => {
    const { from, to, min, max } = checkOptions(`flow: arcs[${i}]`, arc, arcRules);
    const variable = model.variable(name + keyText([from, to]), { type, min, max });
    for (const [node, sign] of [
      [from, 1],
      [to, -1],
    ] as const) {
      if (!outflows.has(node)) outflows.set(node, []);
      outflows.get(node)?.push(variable.times(sign));
    }
    return variable;
  });
  const stray = Object.keys(supply).find((node) => !outflows.has(node));
  if (stray !== undefined)
    throw new LagcastError(
      'INVALID_OPTION',
      `flow: no arc touches the node ${show(stray)}. ${suggest(stray, [...outflows.keys()])}`,
    );
  model.addEach(`${name}.balance`, [outflows.keys()], (node) =>
    sum(outflows.get(node) ?? []).equals(Object.hasOwn(supply, node) ? supply[node] : 0),
  );
  const keys = arcs.map(({ from, to }): [string, string] => [from, to]);
  const positions = new Map(keys.map((key, position) => [keyText(key), position]));
  return {
    flows: new Family(model.qualify(name), model.draft, {
      length: keys.length,
      keyAt: (position) => keys[position],
      positionOf: (key) => positions.get(keyText(key)),
    }),
    cost: sum(variables, (variable, i) => variable.times(arcs[i].cost ?? 0)),
  };
}

export interface ChoiceOptions<Item extends string> {
  /** Each item's figures, such as `{ cost: 40, value: 90 }`. */
  readonly items: Readonly<Record<Item, Readonly<Record<string, number>>>>;
  /** The most that the chosen items may add up to, by figure. */
  readonly budget?: Readonly<Record<string, number>>;
  /** How many may be chosen. */
  readonly atLeast?: number;
  readonly atMost?: number;
}

/** Adds a binary for each item, and keeps those that are chosen within a budget. */
export function choose<Item extends string>(
  model: Model,
  name: string,
  options: ChoiceOptions<Item>,
): { chosen: Family<[Item]>; total(figure: string): Expression } {
  const figures = recordOf(numberRule);
  const rules = {
    items: required(recordOf(figures)),
    budget: figures,
    atLeast: integer(0),
    atMost: integer(0),
  };
  const { items, budget = {}, atLeast = 0, atMost = Infinity } = checkOptions('choose', options, rules);
  const names = Object.keys(items) as Item[];
  const chosen = model.variables(name, [names], { type: 'binary' });
  const total = (figure: string): Expression =>
    sum(names, (item) => {
      check(`choose: ${show(figure)} of the item ${show(item)}`, items[item][figure], numberRule);
      return chosen.at(item).times(items[item][figure]);
    });
  model.addEach(`${name}.budget`, [Object.keys(budget)], (figure) => total(figure).atMost(budget[figure]));
  if (atLeast > 0 || atMost < Infinity) model.add(`${name}.count`, sum(chosen).between(atLeast, atMost));
  return { chosen, total };
}
