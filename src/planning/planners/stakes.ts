// What a planner's decisions cost on each path, and the service that they must give.
import { mean, range } from '../../core/numeric.js';
import { type Expression, type Operand, type Relation, sum } from '../model/expression.js';

import type { Model } from '../model/model.js';
import { chance, cvar, expectedValue } from '../model/risk.js';

export const WORST_SHARE = 0.1;

export interface Attitude {
  /** The share of periods in which demand must be met in full, such as 0.95. */
  readonly serviceLevel?: number;
  /** With `horizon`, the service level is the share of paths with no shortage at all. Default `period`. */
  readonly serviceOver?: 'period' | 'horizon';
  /** From 0, the default, which minimises the expected cost, to 1, which minimises the cost in the worst tenth. */
  readonly riskWeight?: number;
}

export class Stakes {
  readonly #model: Model;
  readonly #attitude: Attitude;
  readonly #certain: Operand[] = [];
  readonly #onPath: Operand[][];
  /** For service over the horizon: what must hold for each path to have no shortage. */
  readonly #served: Relation[][];

  constructor(model: Model, paths: number, attitude: Attitude) {
    this.#model = model;
    this.#attitude = attitude;
    this.#onPath = range(paths).map(() => []);
    this.#served = range(paths).map(() => []);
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

  /** Holds `supply` to the service level, if there is one, and returns the least that this allows. */
  serve(label: string, supply: Expression, needs: readonly number[]): number {
    const { serviceLevel, serviceOver } = this.#attitude;
    if (serviceLevel === undefined) return -Infinity;
    const least = needs.toSorted((a, b) => a - b)[this.#rank(serviceLevel) - 1];
    const name = `serviceLevel[${label}]`;
    this.#model.add(name, supply.atLeast(least));
    if (serviceOver !== 'horizon') return least;
    // No plan lies below that quantile, so as a bound it makes each big-M small, and spares most paths a row.
    const reach = this.#model.variable(`reach[${label}]`, { min: least });
    this.#model.add(reach.name, reach.atMost(supply));
    for (const [p, need] of needs.entries()) if (need > least) this.#served[p].push(reach.atLeast(need));
    return least;
  }

  /** Adds the objective, and the chance constraint if there is one. */
  finish(): void {
    const { riskWeight = 0, serviceLevel, serviceOver } = this.#attitude;
    if (serviceLevel !== undefined && serviceOver === 'horizon') {
      const atLeast = this.#rank(serviceLevel) / this.#served.length;
      this.#model.add('serviceLevel', chance(this.#served, { atLeast }));
    }
    const costs = this.#onPath.map((terms) => sum(terms));
    const worst = riskWeight > 0 ? cvar(costs, { tail: WORST_SHARE }).times(riskWeight) : 0;
    this.#model.minimize(sum([...this.#certain, expectedValue(costs).times(1 - riskWeight), worst]));
  }

  /** How many paths must be served. A new path lies below the k-th of n with the probability k / (n + 1). */
  #rank(level: number): number {
    const paths = this.#onPath.length;
    return Math.max(Math.min(Math.ceil(level * (paths + 1) - 1e-9), paths), 1);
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
