// A reorder policy for each item. Items do not affect each other, so this needs no solver.
import { setImmediate } from 'node:timers/promises';
import { LagcastError } from '../../core/errors.js';
import { sum } from '../../core/numeric.js';
import { boolean, checkOptions, integer, listOf, number, type Rules, required } from '../../core/options.js';
import { show } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { Frame } from '../../series/frame.js';
import { type RunOptions, runRules } from '../solve/session.js';
import { type ByItem, byId, each, type ItemFields, itemsOf } from './by-item.js';
import { type Demand, demandRule, pathsOn } from './demand.js';
import { amount, chanceRule } from './planner.js';
import { fillRateOf, levelsOf, orderFor, Totals } from './reorder-levels.js';

export interface ReorderItem {
  /** The periods between an order and the first period whose demand it can meet. */
  readonly leadTime: number;
  /** The periods from one chance to order to the next. Default 1. With 0 the stock is watched all the time. */
  readonly reviewPeriod: number;
  /** The chance of no shortage between one delivery and the next, such as 0.95. */
  readonly serviceLevel?: number;
  /** Or the share of the demand that is met from stock. */
  readonly fillRate?: number;
  /** On hand now, or if negative owed to customers. Default 0. */
  readonly stock?: number;
  /** What earlier orders will deliver: a total that comes at once, or a list for each period from the first. */
  readonly onOrder: number;
  readonly arriving: readonly number[];
  /** Orders are multiples of this case pack. Give 1 for whole units. */
  readonly lotSize: number;
  readonly minOrder: number;
  /** These price a backtest, as in `planInventory`, and change no level. */
  readonly holdingCost: number;
  readonly shortageCost: number;
  readonly orderCost: number;
}

/** With several items, each of an item's options is one value for all, or an object of values by id. */
export type ReorderOptions = ByItem<ReorderItem> &
  Pick<RunOptions, 'signal'> & {
    /** Whether demand that finds no stock is lost. By default it waits. */
    readonly lostSales?: boolean;
  };

export interface Policy<Value = number> {
  /** What to order today. */
  readonly order: Value;
  /** The position that covers the lead time. Below it, an order should not wait for the next review. */
  readonly reorderPoint: Value;
  /** The position to order up to at a review. It covers the lead time and the review period. */
  readonly orderUpTo: Value;
  /** `orderUpTo` less `expectedDemand`, which is the mean demand over those periods. */
  readonly safetyStock: Value;
  readonly expectedDemand: Value;
  /** What is on hand and on order, before today's order. */
  readonly position: Value;
  /** What the paths promise of `orderUpTo`. */
  readonly serviceLevel: Value;
  readonly fillRate: Value;
  /** The chance of running out before today's order can arrive. */
  readonly shortageRisk: Value;
}

/** Numbers for a Frame of paths, and objects by id for a Map of them. */
export type ReorderPlan<D extends Demand = Frame> = D extends Frame ? Policy : Policy<Record<string, number>>;

export const reorderRules: Rules<ReorderOptions> = {
  leadTime: required(each(integer(0))),
  reviewPeriod: each(integer(0)),
  serviceLevel: each(chanceRule),
  fillRate: each(chanceRule),
  stock: each(number()),
  onOrder: each(amount),
  arriving: each(listOf(amount)),
  lotSize: each(number({ above: 0 })),
  minOrder: each(amount),
  holdingCost: each(amount),
  shortageCost: each(amount),
  orderCost: each(amount),
  lostSales: boolean,
  signal: runRules.signal,
};

const DEFAULTS: ReorderItem = {
  ...{ leadTime: 0, reviewPeriod: 1, onOrder: 0, arriving: [], lotSize: 0, minOrder: 0 },
  ...{ holdingCost: 0, shortageCost: 0, orderCost: 0 },
};
const FIELDS: ItemFields<ReorderItem> = {
  complete: [
    'leadTime',
    'reviewPeriod',
    'serviceLevel',
    'fillRate',
    'stock',
    'holdingCost',
    'shortageCost',
    'orderCost',
  ],
  alternatives: ['serviceLevel', 'fillRate'],
  optional: ['onOrder', 'arriving', 'lotSize', 'minOrder'],
};
/** Items to do before other work gets a turn. */
const BATCH = 256;

/** Each item's reorder point, order-up-to level and safety stock, and what to order today. */
export async function planReorder<D extends Demand = Frame>(
  options: ReorderOptions & { readonly demand: D },
): Promise<ReorderPlan<D>> {
  const { demand, ...rest } = checkOptions('planReorder', options, {
    ...reorderRules,
    demand: required(demandRule),
  });
  const [ids, frames] =
    demand instanceof Frame ? [undefined, [demand as Frame]] : [[...demand.keys()], [...demand.values()]];
  const items = reorderItems(rest, ids);
  const policies: Policy[] = [];
  for (const [i, frame] of frames.entries()) {
    if (i % BATCH === 0) await setImmediate();
    rest.signal?.throwIfAborted();
    const owner = ids ? `The demand of ${show(ids[i])}` : 'demand';
    checkLength(items[i], frame.length, owner);
    policies.push(policyOf(items[i], pathsOn(frame.index, frame, owner)));
  }
  warnIfFewPaths(items, (i) => frames[i].columns.length);
  const names = Object.keys(policies[0]) as (keyof Policy)[];
  return Object.fromEntries(
    names.map((name) => [
      name,
      byId(
        ids,
        policies.map((policy) => policy[name]),
      ),
    ]),
  ) as unknown as ReorderPlan<D>;
}

export function reorderItems(options: ReorderOptions, ids: readonly string[] | undefined): ReorderItem[] {
  return itemsOf('planReorder', options as ByItem<ReorderItem>, ids, FIELDS, (own, refuse) => {
    const item = { ...DEFAULTS, ...own };
    if ((item.serviceLevel === undefined) === (item.fillRate === undefined))
      refuse('give either serviceLevel or fillRate.');
    if (item.fillRate !== undefined && item.reviewPeriod + item.lotSize + item.minOrder === 0)
      refuse(
        'with a reviewPeriod of 0, the fill rate depends on the size of an order. Give lotSize or minOrder.',
      );
    if ((item.stock ?? 0) < 0 && options.lostSales)
      refuse('stock is negative, but with lostSales nothing is owed. Give 0.');
    return item;
  });
}

export function checkLength({ leadTime, reviewPeriod }: ReorderItem, length: number, owner: string): void {
  if (length >= leadTime + reviewPeriod) return;
  throw new LagcastError(
    'TOO_SHORT',
    `${owner} has ${length} period(s), and an order must cover ${leadTime + reviewPeriod}: its leadTime and reviewPeriod. Forecast that far.`,
  );
}

/** The demand until an order arrives, and until the next one does. */
export function totalsOf(
  { leadTime, reviewPeriod }: ReorderItem,
  over: (periods: number) => Totals,
): [Totals, Totals] {
  const lead = over(leadTime);
  return [lead, reviewPeriod > 0 ? over(leadTime + reviewPeriod) : lead];
}

function policyOf(item: ReorderItem, paths: readonly Float64Array[]): Policy {
  const { leadTime, reviewPeriod, stock = 0, onOrder, arriving } = item;
  const [lead, covered] = totalsOf(item, (periods) => Totals.of(paths, periods));
  const { reorderPoint, orderUpTo } = levelsOf(lead, covered, item);
  // What comes after the periods that today's order is for does not help them.
  const position = stock + onOrder + sum(arriving.slice(0, leadTime + Math.max(reviewPeriod, 1)));
  const runsOut = (path: Float64Array): boolean => {
    let left = stock + onOrder;
    for (let t = 0; t < leadTime; t++) {
      left += (arriving[t] ?? 0) - Math.max(path[t], 0);
      if (left < -1e-9) return true;
    }
    return false;
  };
  return {
    order: orderFor(orderUpTo, position, item),
    ...{
      reorderPoint,
      orderUpTo,
      safetyStock: orderUpTo - covered.mean,
      expectedDemand: covered.mean,
      position,
    },
    serviceLevel: covered.chanceOf(orderUpTo),
    fillRate: fillRateOf(lead, covered, orderUpTo, item),
    shortageRisk: paths.filter(runsOut).length / paths.length,
  };
}

/** The highest of n paths is exceeded once in n + 1 times, so they can show no level above that. */
export function warnIfFewPaths(items: readonly ReorderItem[], countOf: (item: number) => number): void {
  const i = items.findIndex(
    ({ serviceLevel = 0 }, k) => serviceLevel > countOf(k) / (countOf(k) + 1) + 1e-12,
  );
  if (i < 0) return;
  const { serviceLevel = 0 } = items[i];
  warn(
    'CONSTRAINT_UNMET',
    `${countOf(i)} paths are too few to show a serviceLevel of ${serviceLevel}, so the highest was taken. Simulate ${Math.round(10 / (1 - serviceLevel))} or more.`,
  );
}
