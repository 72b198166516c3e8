// One item of an inventory: its options, and its part of the model.
import { mean, sum as total } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import { type Expression, toExpression } from '../model/expression.js';
import { unless, when } from '../model/logic.js';
import type { Model } from '../model/model.js';
import { boundByCycles, MOST_PERIODS, type Period } from './cycles.js';
import { addPerishable } from './perishable.js';
import { amountText, type Call, type Stakes } from './stakes.js';
import type { Weekdays } from './weekdays.js';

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
  readonly serviceLevel?: number;
  /** The weekdays on which it can be ordered. Default: all. */
  readonly orderDays?: Weekdays;
  /** Whose `minOrderValue` its orders count toward. */
  readonly supplier?: string;
  /** The periods in which a unit can be sold, from the one in which it arrives. */
  readonly shelfLife?: number;
  /** How much of `stock` must be sold by the end of each period, from the first. The rest is fresh. */
  readonly expiring?: readonly number[];
  /** For each unit that is thrown away. Default 0. */
  readonly wasteCost?: number;
}

export interface Outlook {
  readonly id: string | undefined;
  readonly labels: readonly string[];
  /** For each path that sets the cost, and each that sets the service, the demand of each period. */
  readonly costed: readonly Float64Array[];
  readonly served: readonly Float64Array[];
  readonly lostSales: boolean;
  /** For each period, whether an order can be placed in it and arrives in time. */
  readonly canOrder: readonly boolean[];
  /** An order of this size meets its supplier's minimum by itself. */
  readonly enough: number;
  /** Whether its service level over the horizon is its own, and not that of all items together. */
  readonly hasOwnLevel: boolean;
}

export interface Order {
  readonly size: Expression;
  /** The largest that it can be. */
  readonly most: number;
}

/** Adds an item's orders and what they lead to, and returns the order of each period in which there can be one. */
export function addItem(part: Model, stakes: Stakes, item: Item, outlook: Outlook): (Order | undefined)[] {
  const { id, labels, costed, served, lostSales, canOrder } = outlook;
  const { leadTime, holdingCost, shortageCost, shelfLife } = item;
  // No order need exceed all the demand of the heaviest path, and that bound keeps each big-M small.
  const kept = shelfLife === undefined ? item.stock : Math.min(item.stock, 0);
  const useful = served.reduce(
    (most, path) => Math.max(most, total(path) - kept),
    Math.max(item.minOrder, outlook.enough),
  );
  const name = id === undefined ? 'the item' : show(id);
  const orders = labels.map((label, t) =>
    canOrder[t] ? addOrder(part, stakes, item, { name, label, useful }) : undefined,
  );
  const first = canOrder.indexOf(true) + leadTime;
  // The total of the new orders that have arrived by each period.
  const ordered: Expression[] = [];
  for (const [t, label] of labels.entries()) {
    const [order, before] = [orders[t - leadTime], ordered[t - 1] ?? toExpression(0)];
    ordered.push(order ? part.variable(`ordered[${label}]`) : before);
    if (order) part.add(`ordered[${label}]`, ordered[t].equals(before.plus(order.size)));
  }
  const serve = (t: number, calls: readonly Call[]): number =>
    stakes.serve(part.qualify(labels[t]), calls, item.serviceLevel, outlook.hasOwnLevel ? id : undefined);
  if (shelfLife !== undefined) {
    addPerishable(part, stakes, item, { ...outlook, name, first, ordered, serve });
    return orders;
  }
  const periods: Period[] = [];
  // The stock on a path is the total ordered less its need, which is its demand so far less all other supply.
  const needsOf = (paths: readonly Float64Array[]): Float64Array[] =>
    paths.map((path) => {
      let need = -item.stock;
      return path.map((demand, t) => {
        need += demand - (item.arriving[t] ?? 0);
        if (lostSales && t < first) need = Math.min(need, 0);
        return need;
      });
    });
  const [costedNeeds, servedNeeds] = [needsOf(costed), needsOf(served)];
  let onHand = costed.map(() => toExpression(item.stock));
  for (const [t, label] of labels.entries()) {
    const [order, arriving, needs] = [
      orders[t - leadTime],
      item.arriving[t] ?? 0,
      costedNeeds.map((path) => path[t]),
    ];
    let cost: Expression;
    if (lostSales) {
      const balances = onHand.map((before, p) => before.plus(order?.size ?? 0).plus(arriving - costed[p][t]));
      onHand = stakes.positiveParts(part.qualify(`onHand[${label}]`), balances);
      cost = stakes.payOnPaths(
        onHand.map((left, p) => left.times(holdingCost).plus(left.minus(balances[p]).times(shortageCost))),
      );
    } else
      cost = stakes.payMismatch(part.qualify(`owed[${label}]`), ordered[t], needs, holdingCost, shortageCost);
    if (t < first) continue;
    // Losses after the lead time are not counted in the need, so with lost sales this errs on the side of service.
    const words = (amount: string): string =>
      `${name} needs new orders of ${amount} to have arrived by ${label}`;
    const floor = serve(t, [{ supply: ordered[t], needs: servedNeeds.map((path) => path[t]), words }]);
    const meanDemand = mean(costed.map((path) => path[t]));
    periods.push({
      needs,
      floor,
      meanDemand,
      hasDelivery: arriving > 0,
      isSupplied: order?.isPlaced ?? toExpression(0),
      cost,
    });
  }
  // Customers who still wait at the end must be bought for too, or ordering nothing would look cheap.
  const [last, later] = [labels.length - 1, total(item.arriving.slice(labels.length))];
  if (!lostSales)
    stakes.payShortfall(
      part.qualify('unbought'),
      ordered[last],
      costedNeeds.map((path) => path[last] - later),
      item.unitCost,
    );
  if (item.orderCost > 0 && periods.length <= MOST_PERIODS)
    boundByCycles(part.part('cycles'), periods, item, lostSales);
  return orders;
}

function addOrder(
  part: Model,
  stakes: Stakes,
  item: Item,
  { name, label, useful }: { name: string; label: string; useful: number },
): Order & { isPlaced: Expression } {
  const { lotSize, minOrder, maxOrder, orderCost } = item;
  const most = Math.min(maxOrder, useful + lotSize);
  const limits = [
    ...(maxOrder < Infinity ? [`of at most ${amountText(maxOrder)}`] : []),
    ...(lotSize > 0 ? [`in lots of ${amountText(lotSize)}`] : []),
  ];
  const words = `the order of ${name} at ${label} is ${limits.join(', ') || 'of no more than is ever needed'}`;
  const size =
    lotSize > 0
      ? stakes
          .limited(part, `lots[${label}]`, { type: 'integer', max: Math.floor(most / lotSize + 1e-9) }, words)
          .times(lotSize)
      : stakes.limited(part, `order[${label}]`, { max: most }, words);
  stakes.pay(size.times(item.unitCost));
  if (minOrder === 0 && orderCost === 0) return { size, most, isPlaced: toExpression(1) };
  const isPlaced = part.variable(`placed[${label}]`, { type: 'binary' });
  const least = `an order of ${name} at ${label} is of at least ${amountText(minOrder)}`;
  stakes.require(part, `minOrder[${label}]`, when(isPlaced, size.atLeast(minOrder)), least);
  part.add(`placed[${label}]`, unless(isPlaced, size.atMost(0)));
  stakes.pay(isPlaced.times(orderCost));
  return { size, most, isPlaced };
}
