// A cost for each order makes a model that the solver can hardly bound, since a fraction of an order costs a fraction.
// But the deliveries cut the plan into cycles, and the least that each cycle can cost is easy to work out. Adding the
// cheapest chain of cycles as a lower limit (Wagner and Whitin's network, 1958) closes most of the gap.
import { range } from '../../core/numeric.js';
import { type Expression, sum } from '../model/expression.js';
import type { Model } from '../model/model.js';

/** The chain has a variable for each pair of periods, which past this many costs more than it saves. */
export const MOST_PERIODS = 200;

/** A period that an order can reach. */
export interface Period {
  /** On each path, the total that must have been ordered for there to be no shortage. */
  readonly needs: readonly number[];
  /** The total that the service level calls for. */
  readonly floor: number;
  readonly meanDemand: number;
  /** Whether an earlier order delivers in it. */
  readonly hasDelivery: boolean;
  /** 1 if a new order does. */
  readonly isSupplied: Expression;
  /** The expected cost of its stock and shortage. */
  readonly cost: Expression;
}

interface Prices {
  readonly holdingCost: number;
  readonly shortageCost: number;
  readonly lotSize: number;
}

export function boundByCycles(
  part: Model,
  periods: readonly Period[],
  prices: Prices,
  lostSales: boolean,
): void {
  const count = periods.length;
  const leastCosts = (from: number, isFirst = false): number[] =>
    lostSales
      ? withForesight(periods.slice(from), prices)
      : atBestTotal(periods.slice(from), prices, isFirst);
  const terms: Expression[] = [];
  // For each period, the cycles that end just before it.
  const ending = range(count + 1).map((): Expression[] => []);
  const addCycles = (name: string, from: number, costs: readonly number[]): Expression =>
    sum(
      part.variables(name, [costs.length], { max: (length) => (costs[length] < Infinity ? 1 : 0) }),
      (cycle, k) => {
        ending[from + k].push(cycle);
        if (costs[k] < Infinity) terms.push(cycle.times(costs[k]));
        return cycle;
      },
    );
  part.add('first', addCycles('first', 0, [0, ...leastCosts(0, true)]).equals(1));
  for (const [t, { isSupplied }] of periods.entries()) {
    part.add(`ends[${t}]`, sum(ending[t]).equals(isSupplied));
    part.add(`begins[${t}]`, addCycles(`from${t}`, t + 1, leastCosts(t)).equals(isSupplied));
  }
  part.add('cost', sum(periods, ({ cost }) => cost).atLeast(sum(terms).times(1 - 1e-6)));
}

/** The least cost of the first one, two and more periods with one total ordered: a newsvendor's, on their pooled needs. */
function atBestTotal(
  periods: readonly Period[],
  { holdingCost, shortageCost, lotSize }: Prices,
  isFirst: boolean,
): number[] {
  let pooled: number[] = [];
  let floor = 0;
  return periods.map(({ needs, floor: own }) => {
    pooled = pooled.concat(needs).sort((a, b) => a - b);
    floor = Math.max(floor, own);
    const costAt = (total: number): number =>
      pooled.reduce(
        (cost, need) => cost + Math.max(holdingCost * (total - need), shortageCost * (need - total)),
        0,
      ) / needs.length;
    if (isFirst) return floor > 1e-9 ? Infinity : costAt(0);
    const rank = Math.ceil((pooled.length * shortageCost) / (holdingCost + shortageCost || 1));
    const best = Math.max(pooled[Math.min(Math.max(rank, 1), pooled.length) - 1], floor);
    if (lotSize === 0) return costAt(best);
    const lots = [Math.floor(best / lotSize), Math.ceil(best / lotSize)].filter(
      (n) => n * lotSize >= floor - 1e-6 * lotSize,
    );
    return Math.min(...lots.map((n) => costAt(n * lotSize)));
  });
}

/** With lost sales the stock differs by path. Even with foresight, each unit is held since the last delivery, or lost. */
function withForesight(periods: readonly Period[], { holdingCost, shortageCost }: Prices): number[] {
  let [age, total] = [-1, 0];
  return periods.map(({ meanDemand, hasDelivery }) => {
    age = hasDelivery ? 0 : age + 1;
    total += meanDemand * Math.min(holdingCost * age, shortageCost);
    return total;
  });
}
