import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import {
  boolean,
  either,
  instanceOf,
  integer,
  isRecord,
  listOf,
  number,
  type Rule,
  type Rules,
  recordOf,
  required,
} from '../../core/options.js';
import { show, suggest } from '../../core/text.js';
import type { Frame } from '../../series/frame.js';
import { Panel } from '../../series/panel.js';
import { Series } from '../../series/series.js';
import { sum } from '../model/expression.js';
import { bandsOf, type Demand, type Layout, seriesOf, valuesOn } from './demand.js';
import { addItem, type Item } from './item.js';
import {
  amount,
  covers,
  ledger,
  makePlan,
  type Plan,
  type PlanInput,
  type Planner,
  type PlanSettings,
} from './planner.js';
import type { Attitude } from './stakes.js';

/** With several items, each of an item's options is one value for all, or an object of values by id. */
export type InventoryOptions = {
  readonly [K in keyof Item]?: Item[K] | Readonly<Record<string, Item[K]>>;
} & {
  /** The most that can be ordered in a period, of all items together. */
  readonly capacity?: number | Series;
  /** Whether demand that finds no stock is lost. By default it waits. */
  readonly lostSales?: boolean;
};

interface Orders<D extends Demand> {
  /** What to order in each period. */
  readonly orders: D extends Frame ? Series : Panel;
  /** The stock at the end of each period, with the columns of `demand`. Negative while customers wait. */
  readonly stock: Bands<D>;
}

type Bands<D extends Demand> = D extends Frame ? Frame : Map<string, Frame>;

export type InventoryPlan<D extends Demand = Frame> = Plan<Orders<D>, Bands<D>>;

/** When and how much to order. All the orders are fixed now, so act on the first, and plan again as demand comes in. */
export function planInventory<D extends Demand = Frame>(
  options: InventoryOptions & PlanSettings & PlanInput<D>,
): Promise<InventoryPlan<D>> {
  return makePlan(inventory, options) as Promise<unknown> as Promise<InventoryPlan<D>>;
}

const DEFAULTS: Item = {
  ...{ stock: 0, arriving: [], leadTime: 0, holdingCost: 0, shortageCost: 0, unitCost: 0, orderCost: 0 },
  ...{ minOrder: 0, maxOrder: Infinity, lotSize: 0, size: 1 },
};

const each = (one: Rule): Rule => either(one, recordOf(one));
const rules: Rules<InventoryOptions> = {
  stock: each(number()),
  arriving: each(listOf(amount)),
  leadTime: each(integer(0)),
  holdingCost: required(each(amount)),
  shortageCost: each(amount),
  unitCost: each(amount),
  orderCost: each(amount),
  minOrder: each(amount),
  maxOrder: each(amount),
  lotSize: each(number({ above: 0 })),
  size: each(amount),
  capacity: either(amount, instanceOf(Series)),
  lostSales: boolean,
};

export const inventory: Planner<InventoryOptions, number[][], Orders<Demand>> = {
  name: 'planInventory',
  rules,
  takesItems: true,
  setUp(options, layout) {
    const { index, ids } = layout;
    const { capacity, lostSales = false } = options;
    const items = (ids ?? [undefined]).map((id) => itemOf(options, id, layout));
    const limits = capacity === undefined ? undefined : valuesOn(index, capacity, 'capacity');
    const labels = index.toStrings();
    const byItem = <T>(values: readonly T[]): T | Record<string, T> =>
      ids ? Object.fromEntries(ids.map((id, i) => [id, values[i]])) : values[0];
    return {
      wantsFewPaths:
        lostSales || items.some(({ minOrder, orderCost, lotSize }) => minOrder + orderCost + lotSize > 0),
      firstPeriods: items.map(({ leadTime }) => leadTime),
      build(model, stakes, paths) {
        const orders = items.map((item, i) => {
          const demands = paths.map((path) => path[i]);
          return addItem(ids ? model.part(ids[i]) : model, stakes, item, { labels, demands, lostSales });
        });
        for (const [t, limit] of limits?.entries() ?? [])
          model.add(
            `capacity[${labels[t]}]`,
            sum(items, ({ size }, i) => orders[i][t].times(size)).atMost(limit),
          );
        // What is left of an order that was not placed is the solver's rounding.
        return (values) =>
          orders.map((own) =>
            own.map((order) => order.valueIn(values)).map((size) => (covers(0, size) ? 0 : size)),
          );
      },
      play(orders, path) {
        const periods = path[0].length;
        const costs = ledger(periods, 'ordering', 'holding', 'shortage');
        const met = items.map(() => new Uint8Array(periods));
        const due = (i: number, t: number): number => {
          const placed = t - items[i].leadTime;
          return (items[i].arriving[t] ?? 0) + (placed >= 0 && placed < periods ? orders[i][placed] : 0);
        };
        const trace = items.map((item, i) => {
          let { stock } = item;
          return path[i].map((demand, t) => {
            met[i][t] = covers(stock + due(i, t), demand);
            stock += due(i, t) - demand;
            costs.ordering[t] += orders[i][t] > 0 ? item.orderCost + item.unitCost * orders[i][t] : 0;
            costs.holding[t] += item.holdingCost * Math.max(stock, 0);
            costs.shortage[t] += item.shortageCost * Math.max(-stock, 0);
            if (lostSales) stock = Math.max(stock, 0);
            return stock;
          });
        });
        const arriving = items.map((item, i) =>
          range(Math.max(item.leadTime, item.arriving.length)).map((t) => due(i, periods + t)),
        );
        return {
          costs,
          met,
          trace,
          next: { stock: byItem(trace.map((stock) => stock[periods - 1])), arriving: byItem(arriving) },
        };
      },
      show(orders, traces) {
        const all = orders.map((values, i) => seriesOf(index, ids?.[i] ?? 'orders', values));
        return { orders: ids ? new Panel(all) : all[0], stock: bandsOf(layout, traces) };
      },
    };
  },
};

function itemOf(
  options: InventoryOptions & Attitude,
  id: string | undefined,
  { index, ids = [] }: Layout,
): Item {
  const refuse = (message: string): never => {
    throw new LagcastError(
      'INVALID_OPTION',
      `planInventory: ${id === undefined ? '' : `for ${show(id)}, `}${message}`,
    );
  };
  const given = (Object.keys(DEFAULTS) as (keyof Item)[]).flatMap((name) => {
    const value = options[name];
    if (!isRecord(value)) return value === undefined ? [] : [[name, value]];
    if (id === undefined)
      return refuse(`${name} has values by id, but demand is of one item. Give one value.`);
    const stray = Object.keys(value).find((key) => !ids.includes(key));
    if (stray !== undefined) refuse(`${name} names ${show(stray)}, which is no item. ${suggest(stray, ids)}`);
    return Object.hasOwn(value, id) ? [[name, value[id]]] : [];
  });
  const own: Partial<Item> = Object.fromEntries(given);
  const item = { ...DEFAULTS, ...own };
  if (own.holdingCost === undefined) refuse('holdingCost is missing. Give it.');
  if (own.shortageCost === undefined && options.serviceLevel === undefined)
    refuse('nothing says what running out is worth. Give shortageCost or serviceLevel.');
  if (item.leadTime >= index.length)
    refuse(
      `with a leadTime of ${item.leadTime}, no order arrives within the ${index.length} period(s). Forecast further ahead.`,
    );
  if (item.minOrder > item.maxOrder) refuse('minOrder is above maxOrder. Change one.');
  if (item.stock < 0 && options.lostSales)
    refuse('stock is negative, but with lostSales nothing is owed. Give 0.');
  return item;
}
