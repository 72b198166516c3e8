// One item of an inventory: its options, and its part of the model.
import { mean, sum as total } from '../../core/numeric.js';
import { type Expression, toExpression } from '../model/expression.js';

import { unless, when } from '../model/logic.js';
import type { Model } from '../model/model.js';
import { boundByCycles, MOST_PERIODS, type Period } from './cycles.js';
import type { Stakes } from './stakes.js';

export interface Item {
  /** On hand at the start, or if negative owed to customers. Default 0. */
  readonly stock: number;
  /** What earlier orders will deliver in each period, from the first. */
  readonly arriving: readonly number[];
  /** The periods between an order and the first period whose demand it can meet. Default 0. */
  readonly leadTime: number;
  /** For each unit on hand at the end of a period. */
  readonly holdingCost: number;
  /** For each unit owed at the end of a period, or with `lostSales` for each unit lost. */
  readonly shortageCost: number;
  /** For each unit ordered, and for each order. Default 0. */
  readonly unitCost: number;
  readonly orderCost: number;
  /** The least and the most in an order. */
  readonly minOrder: number;
  readonly maxOrder: number;
  /** Orders are multiples of this. Give 1 for whole units. */
  readonly lotSize: number;
  /** How much of `capacity` a unit takes. Default 1. */
  readonly size: number;
}

interface Outlook {
  readonly labels: readonly string[];
  /** For each path, the demand of each period. */
  readonly demands: readonly Float64Array[];
  readonly lostSales: boolean;
}

/** Adds an item's orders and what they lead to, and returns the order of each period. */
export function addItem(part: Model, stakes: Stakes, item: Item, outlook: Outlook): Expression[] {
  const { labels, demands, lostSales } = outlook;
  const { leadTime, holdingCost, shortageCost } = item;
  // No order need exceed all the demand of the heaviest path, and that bound keeps each big-M small.
  const useful = demands.reduce((most, path) => Math.max(most, total(path) - item.stock), item.minOrder);
  const orders = labels
    .slice(0, labels.length - leadTime)
    .map((label) => addOrder(part, stakes, item, label, useful));
  const periods: Period[] = [];
  // The stock on a path is the total ordered less its need, which is its demand so far less all other supply.
  let ordered = toExpression(0);
  let needs = demands.map(() => -item.stock);
  let onHand = demands.map(() => toExpression(item.stock));
  for (const [t, label] of labels.entries()) {
    const [order, arriving] = [orders[t - leadTime], item.arriving[t] ?? 0];
    needs = needs.map((need, p) => need + demands[p][t] - arriving);
    if (order) {
      const soFar = part.variable(`ordered[${label}]`);
      part.add(`ordered[${label}]`, soFar.equals(ordered.plus(order.size)));
      ordered = soFar;
    } else if (lostSales) needs = needs.map((need) => Math.min(need, 0));
    let cost: Expression;
    if (lostSales) {
      const balances = onHand.map((before, p) =>
        before.plus(order?.size ?? 0).plus(arriving - demands[p][t]),
      );
      onHand = stakes.positiveParts(part.qualify(`onHand[${label}]`), balances);
      cost = stakes.payOnPaths(
        onHand.map((left, p) => left.times(holdingCost).plus(left.minus(balances[p]).times(shortageCost))),
      );
    } else
      cost = stakes.payMismatch(part.qualify(`owed[${label}]`), ordered, needs, holdingCost, shortageCost);
    if (!order) continue;
    // Losses after the lead time are not counted in the need, so with lost sales this errs on the side of service.
    const floor = stakes.serve(part.qualify(label), ordered, needs);
    const meanDemand = mean(demands.map((path) => path[t]));
    periods.push({ needs, floor, meanDemand, hasDelivery: arriving > 0, isSupplied: order.isPlaced, cost });
  }
  if (item.orderCost > 0 && periods.length <= MOST_PERIODS)
    boundByCycles(part.part('cycles'), periods, item, lostSales);
  return labels.map((_, t) => orders[t]?.size ?? toExpression(0));
}

function addOrder(
  part: Model,
  stakes: Stakes,
  item: Item,
  label: string,
  useful: number,
): { size: Expression; isPlaced: Expression } {
  const { lotSize, minOrder, orderCost } = item;
  const most = Math.min(item.maxOrder, useful + lotSize);
  const size =
    lotSize > 0
      ? part
          .variable(`lots[${label}]`, { type: 'integer', max: Math.floor(most / lotSize + 1e-9) })
          .times(lotSize)
      : part.variable(`order[${label}]`, { max: most });
  stakes.pay(size.times(item.unitCost));
  if (minOrder === 0 && orderCost === 0) return { size, isPlaced: toExpression(1) };
  const isPlaced = part.variable(`placed[${label}]`, { type: 'binary' });
  part.add(`minOrder[${label}]`, when(isPlaced, size.atLeast(minOrder)));
  part.add(`placed[${label}]`, unless(isPlaced, size.atMost(0)));
  stakes.pay(isPlaced.times(orderCost));
  return { size, isPlaced };
}
