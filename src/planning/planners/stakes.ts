// What a planner's decisions cost on each path, and the service that they must give.
import { mean, range } from '../../core/numeric.js';
import { show, showNumber } from '../../core/text.js';
import { type Expression, type Operand, type Relation, sum, type Variable } from '../model/expression.js';
import type { Model } from '../model/model.js';
import { chance, cvar, expectedValue } from '../model/risk.js';

export const WORST_SHARE = 0.1;

export interface Attitude<Level = number> {
  /** The share of periods in which demand must be met in full, such as 0.95. */
  readonly serviceLevel?: Level;
  /** With `horizon`, the service level is the share of paths with no shortage at all. Default `period`. */
  readonly serviceOver?: 'period' | 'horizon';
  /** From 0, the default, which minimises the expected cost, to 1, which minimises the cost in the worst tenth. */
  readonly riskWeight?: number;
}

/** A supply that must meet a need, which differs from path to path. */
export interface Call {
  readonly supply: Expression;
  readonly needs: readonly number[];
  /** The user's words for needing so much. */
  words(amount: string): string;
}

/** An amount as a conflict shows it. */
export const amountText = (amount: number): string => showNumber(amount, 6);

/** How many of some paths must be served. A new path lies below the k-th of n with the probability k / (n + 1). */
export function rankOf(level: number, paths: number): number {
  return Math.max(Math.min(Math.ceil(level * (paths + 1) - 1e-9), paths), 1);
}

export class Stakes {
  /** The user's words for each constraint and bound that is one of their limits, by its name in a conflict. */
  readonly words = new Map<string, string>();
  readonly #model: Model;
  readonly #attitude: Attitude<unknown>;
  readonly #certain: Operand[] = [];
  readonly #onPath: Operand[][];
  /** For service over the horizon, by the item that it is of: what must hold for each path to have no shortage. */
  readonly #served = new Map<string | undefined, { level: number; conditions: Relation[][] }>();

  constructor(model: Model, paths: number, attitude: Attitude<unknown>) {
    this.#model = model;
    this.#attitude = attitude;
    this.#onPath = range(paths).map(() => []);
  }

  /** Adds a limit that the user set. `part` is the model or a part of it. */
  require(part: Model, name: string, relation: Relation, words: string): void {
    part.add(name, relation);
    this.words.set(part.qualify(name), words);
  }

  /** Adds a variable whose `max` the user set. */
  limited(part: Model, name: string, options: { max?: number; type?: 'integer' }, words: string): Variable {
    const variable = part.variable(name, options);
    this.words.set(`${variable.name} <= ${options.max}`, words);
    return variable;
  }

  /** A cost that is the same on every path. */
  pay(cost: Operand): void {
    this.#certain.push(cost);
  }

  /** A cost for each path. It returns their mean. */
  payOnPaths(costs: readonly Operand[]): Expression {
    for (const [p, cost] of costs.entries()) this.#onPath[p].push(cost);
    return expectedValue(costs);
  }

  /**
   * Pays `rate` for each unit by which `supply` falls short of a path's need, and returns the mean of that cost.
   * `isWhole` says that the supply is an integer.
   */
  payShortfall(
    name: string,
    supply: Expression,
    needs: readonly number[],
    rate: number,
    isWhole = false,
  ): Expression {
    if (rate === 0) return sum([]);
    if (this.#attitude.riskWeight)
      return this.payOnPaths(
        this.positiveParts(
          name,
          needs.map((need) => supply.times(-1).plus(need)),
        ).map((short) => short.times(rate)),
      );
    const cost = this.#meanShortfall(name, supply, needs, isWhole).times(rate);
    this.pay(cost);
    return cost;
  }

  /** Pays `over` for each unit above the need and `under` for each below. The surplus is supply - need + shortfall. */
  payMismatch(
    name: string,
    supply: Expression,
    needs: readonly number[],
    over: number,
    under: number,
  ): Expression {
    const typical = mean(needs);
    const excess = supply.minus(typical).times(over);
    this.pay(excess);
    this.payOnPaths(needs.map((need) => (typical - need) * over));
    return excess.plus(this.payShortfall(name, supply, needs, over + under));
  }

  /** For each path, a variable of at least its value and at least 0. Its cost keeps it from being more. */
  positiveParts(name: string, values: readonly Expression[]): Expression[] {
    const parts = [...this.#model.variables(name, [values.length])];
    this.#model.addEach(name, [values.length], (p) => parts[p].atLeast(values[p]));
    return parts;
  }

  /**
   * Requires that all of some calls are met with the chance `level`, and returns the least supply that this leaves the
   * first. Over the horizon, the calls with the same `item` count together.
   */
  serve(label: string, calls: readonly Call[], level: number | undefined, item?: string): number {
    if (level === undefined) return -Infinity;
    const isOverHorizon = this.#attitude.serviceOver === 'horizon';
    const paths = calls[0].needs.length;
    const joint = (isOverHorizon && this.#served.get(item)) || {
      level,
      conditions: range(paths).map((): Relation[] => []),
    };
    const floors = calls.map(({ supply, needs, words }, k) => {
      const least = Float64Array.from(needs).sort()[rankOf(level, paths) - 1];
      const text = `${words(amountText(least))}, for a serviceLevel of ${level}`;
      this.require(this.#model, `serviceLevel[${label},${k}]`, supply.atLeast(least), text);
      if (!isOverHorizon && calls.length === 1) return least;
      // No plan lies below that quantile, so as a bound it makes each big-M small, and spares most paths a row.
      const reach = this.#model.variable(`reach[${label},${k}]`, { min: least });
      this.#model.add(reach.name, reach.atMost(supply));
      this.words.set(`${reach.name} >= ${least}`, text);
      for (const [p, need] of needs.entries())
        if (need > least) joint.conditions[p].push(reach.atLeast(need));
      return least;
    });
    if (isOverHorizon) this.#served.set(item, joint);
    else if (calls.length > 1) this.#requireChance(label, joint, `at ${label}`);
    return floors[0];
  }

  /** Adds the objective, and the chance constraints if there are any. */
  finish(): void {
    const { riskWeight = 0 } = this.#attitude;
    for (const [item, joint] of this.#served)
      this.#requireChance(item ?? '', joint, `in any period${item === undefined ? '' : ` of ${show(item)}`}`);
    const costs = this.#onPath.map((terms) => sum(terms));
    const worst = riskWeight > 0 ? cvar(costs, { tail: WORST_SHARE }).times(riskWeight) : 0;
    this.#model.minimize(sum([...this.#certain, expectedValue(costs).times(1 - riskWeight), worst]));
  }

  #requireChance(
    name: string,
    { level, conditions }: { level: number; conditions: Relation[][] },
    when: string,
  ): void {
    const atLeast = rankOf(level, conditions.length) / conditions.length;
    const words = `there is no shortage ${when}, with a chance of ${level}`;
    this.require(this.#model, `serviceLevel[${name}]`, chance(conditions, { atLeast }), words);
  }

  /**
   * The mean shortfall is a convex curve with a bend at each need, so it takes one row however many paths there are: a
   * variable for each stretch between needs, which costs the share of paths above it.
   */
  #meanShortfall(name: string, supply: Expression, needs: readonly number[], isWhole: boolean): Expression {
    const shares = new Map<number, number>();
    const add = (need: number, share: number): unknown =>
      shares.set(need, (shares.get(need) ?? 0) + share / needs.length);
    for (const need of needs) {
      // At whole numbers, a need of 2.3 costs the same as 0.7 of a need of 2 and 0.3 of a need of 3.
      const fraction = isWhole ? need - Math.floor(need) : 0;
      add(need - fraction, 1 - fraction);
      if (fraction > 0) add(Math.ceil(need), fraction);
    }
    const bends = [...shares].sort(([a], [b]) => b - a);
    const stretches = this.#model.variables(name, [bends.length], {
      max: (k) => bends[k][0] - (bends[k + 1]?.[0] ?? -Infinity),
    });
    this.#model.add(name, supply.plus(sum(stretches)).atLeast(bends[0][0]));
    let above = 0;
    return sum(stretches, (stretch, k) => {
      above += bends[k][1];
      return stretch.times(above);
    });
  }
}
