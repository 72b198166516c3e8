import { LagcastError, withContext } from '../../core/errors.js';
import { groupBy, range, sum as total } from '../../core/numeric.js';
import {
  boolean,
  either,
  instanceOf,
  integer,
  isRecord,
  listOf,
  number,
  type Rules,
  required,
  text,
} from '../../core/options.js';
import { show, suggest } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import type { Frame } from '../../series/frame.js';
import { Panel } from '../../series/panel.js';
import { Series } from '../../series/series.js';
import { sum } from '../model/expression.js';
import type { Model } from '../model/model.js';
import { type ByItem, byId, each, type ItemFields, itemsOf, type Refusal } from './by-item.js';
import { bandsOf, type Demand, type Layout, type Path, seriesOf, valuesOn } from './demand.js';
import { covers, ledger, type Played } from './figures.js';
import { addItem, type Item, type Order } from './item.js';
import {
  amount,
  chanceRule,
  makePlan,
  type Plan,
  type PlanInput,
  type Planner,
  type PlanSettings,
} from './planner.js';
import { Shelf } from './shelf.js';
import { amountText, type Stakes } from './stakes.js';
import { onWeekdays, weekdaysRule } from './weekdays.js';

/** With several items, each of an item's options is one value for all, or an object of values by id. */
export type InventoryOptions = ByItem<Item> & {
  /** The most that can be ordered in a period, of all items together. */
  readonly capacity?: number | Series;
  /** The least that an order from a supplier is worth, at `unitCost`: for every supplier, or by name. */
  readonly minOrderValue?: number | Readonly<Record<string, number>>;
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
  options: InventoryOptions & Omit<PlanSettings, 'serviceLevel'> & PlanInput<D>,
): Promise<InventoryPlan<D>> {
  return makePlan(inventory, options) as Promise<unknown> as Promise<InventoryPlan<D>>;
}

const DEFAULTS: Item = {
  ...{ stock: 0, arriving: [], leadTime: 0, holdingCost: 0, shortageCost: 0, unitCost: 0, orderCost: 0 },
  ...{ minOrder: 0, maxOrder: Infinity, lotSize: 0, size: 1 },
};
const FIELDS: ItemFields<Item> = {
  complete: [
    'stock',
    'leadTime',
    'holdingCost',
    'shortageCost',
    'serviceLevel',
    'unitCost',
    'orderCost',
    'supplier',
  ],
  alternatives: ['shortageCost', 'serviceLevel'],
  optional: [
    'arriving',
    'minOrder',
    'maxOrder',
    'lotSize',
    'size',
    'orderDays',
    'shelfLife',
    'expiring',
    'wasteCost',
  ],
};

const rules: Rules<InventoryOptions> = {
  stock: each(number()),
  arriving: each(listOf(amount)),
  leadTime: each(integer(0)),
  holdingCost: required(each(amount)),
  shortageCost: each(amount),
  serviceLevel: each(chanceRule),
  unitCost: each(amount),
  orderCost: each(amount),
  minOrder: each(amount),
  maxOrder: each(amount),
  lotSize: each(number({ above: 0 })),
  size: each(amount),
  orderDays: each(weekdaysRule),
  supplier: each(text),
  shelfLife: each(integer(1, 100_000)),
  expiring: each(listOf(amount)),
  wasteCost: each(amount),
  capacity: either(amount, instanceOf(Series)),
  minOrderValue: each(amount),
  lostSales: boolean,
};

/** An item with its options read. */
interface Stocked extends Item {
  readonly canOrder: readonly boolean[];
  /** That of its supplier. */
  readonly minOrderValue: number;
}

export const inventory: Planner<InventoryOptions, number[][], Orders<Demand>> = {
  name: 'planInventory',
  rules,
  takesItems: true,
  setUp(options, layout) {
    const { index, ids } = layout;
    const { capacity, lostSales = false } = options;
    const items = itemsOf('planInventory', options as ByItem<Item>, ids, FIELDS, (own, refuse) =>
      itemOf(own, refuse, options, layout),
    );
    checkSuppliers(options, items);
    warnIfIdle(items, layout, lostSales);
    const limits = capacity === undefined ? undefined : valuesOn(index, capacity, 'capacity');
    const labels = index.toStrings();
    const perishes = items.some(({ shelfLife }) => shelfLife !== undefined);
    const hasChoices = items.some(
      (item) => item.minOrder + item.orderCost + item.lotSize + item.minOrderValue > 0,
    );
    return {
      effort: () => ({ wantsFewPaths: lostSales || perishes || hasChoices, hasJointService: perishes }),
      isRelaxed: perishes,
      firstPeriods: items.map(({ leadTime, canOrder }) => canOrder.indexOf(true) + leadTime),
      build(model, stakes, futures) {
        const orders = items.map((item, i) =>
          addItem(ids ? model.part(ids[i]) : model, stakes, item, {
            ...{ id: ids?.[i], labels, lostSales, canOrder: item.canOrder },
            costed: futures.costed.map((path) => path[i]),
            served: futures.served.map((path) => path[i]),
            enough: item.minOrderValue / item.unitCost || 0,
            hasOwnLevel: isRecord(options.serviceLevel),
          }),
        );
        for (const [t, limit] of limits?.entries() ?? []) {
          const used = sum(items, ({ size }, i) => orders[i][t]?.size.times(size) ?? 0);
          const words = `the orders at ${labels[t]} fit a capacity of ${amountText(limit)}`;
          stakes.require(model, `capacity[${labels[t]}]`, used.atMost(limit), words);
        }
        addMinimumValues(model, stakes, items, orders, labels);
        // What is left of an order that was not placed is the solver's rounding.
        return (values) =>
          orders.map((own) =>
            own.map((order) => order?.size.valueIn(values) ?? 0).map((size) => (covers(0, size) ? 0 : size)),
          );
      },
      play: (orders, path) => play(items, orders, path, ids, lostSales),
      show(orders, traces) {
        const all = orders.map((values, i) => seriesOf(index, ids?.[i] ?? 'orders', values));
        return { orders: ids ? new Panel(all) : all[0], stock: bandsOf(layout, traces) };
      },
    };
  },
};

function play(
  items: readonly Item[],
  orders: readonly number[][],
  path: Path,
  ids: Layout['ids'],
  lostSales: boolean,
): Played<InventoryOptions> {
  const periods = path[0].length;
  const perishes = items.some(({ shelfLife }) => shelfLife !== undefined);
  const costs = ledger(periods, 'ordering', 'holding', 'shortage', ...(perishes ? ['waste'] : []));
  const met = items.map(() => new Uint8Array(periods));
  const due = (i: number, t: number): number => {
    const placed = t - items[i].leadTime;
    return (items[i].arriving[t] ?? 0) + (placed >= 0 && placed < periods ? orders[i][placed] : 0);
  };
  const shelves = items.map(
    ({ stock, shelfLife, expiring }) => new Shelf(stock, lostSales, shelfLife, expiring),
  );
  let [filled, held] = [0, 0];
  const trace = items.map((item, i) =>
    path[i].map((demand, t) => {
      const { sold, short, wasted } = shelves[i].pass(due(i, t), demand);
      const left = Math.max(shelves[i].stock, 0);
      met[i][t] = covers(demand - short, demand);
      costs.ordering[t] += orders[i][t] > 0 ? item.orderCost + item.unitCost * orders[i][t] : 0;
      costs.holding[t] += item.holdingCost * left;
      costs.shortage[t] += item.shortageCost * short;
      if (perishes) costs.waste[t] += (item.wasteCost ?? 0) * wasted;
      [filled, held] = [filled + sold, held + left];
      return shelves[i].stock;
    }),
  );
  const arriving = items.map((item, i) =>
    range(Math.max(item.leadTime, item.arriving.length)).map((t) => due(i, periods + t)),
  );
  const unbought = items.map(
    ({ unitCost }, i) => unitCost * Math.max(-shelves[i].stock - total(arriving[i]), 0),
  );
  return {
    ...{ costs, met, trace },
    debts: { ordering: total(unbought) },
    tallies: { fillRate: [filled, total(path.map(total))], meanStock: [held, periods] },
    next: {
      stock: byId(
        ids,
        shelves.map(({ stock }) => stock),
      ),
      arriving: byId(ids, arriving),
      ...(perishes && {
        expiring: byId(
          ids,
          shelves.map(({ expiring }) => expiring),
        ),
      }),
    },
  };
}

/** In each period a supplier gets no order, or one that is worth its minimum. */
function addMinimumValues(
  model: Model,
  stakes: Stakes,
  items: readonly Stocked[],
  orders: readonly (Order | undefined)[][],
  labels: readonly string[],
): void {
  for (const [supplier, own] of groupBy(items.keys(), (i) => items[i].supplier)) {
    const { minOrderValue } = items[own[0]];
    for (const [t, label] of minOrderValue > 0 ? labels.entries() : []) {
      const lines = own.flatMap((i) => (orders[i][t] ? { ...(orders[i][t] as Order), i } : []));
      if (lines.length === 0) continue;
      const name = `supplier[${own[0]},${label}]`;
      const isPlaced = model.variable(name, { type: 'binary' });
      for (const { size, most, i } of lines) model.add(`${name}.${i}`, size.atMost(isPlaced.times(most)));
      const value = sum(lines, ({ size, i }) => size.times(items[i].unitCost));
      const words = `an order ${supplier === undefined ? '' : `from ${show(supplier)} `}at ${label} is worth at least ${amountText(minOrderValue)}`;
      stakes.require(model, name, value.atLeast(isPlaced.times(minOrderValue)), words);
    }
  }
}

function itemOf(own: Partial<Item>, refuse: Refusal, options: InventoryOptions, { index }: Layout): Stocked {
  const item = { ...DEFAULTS, ...own };
  const { minOrderValue: values = 0, lostSales } = options;
  const { supplier = '', shelfLife, expiring = [], leadTime } = item;
  if (own.shortageCost === undefined && own.serviceLevel === undefined)
    refuse('nothing says what running out is worth. Give shortageCost or serviceLevel.');
  const canOrder = withContext('planInventory: orderDays', () => onWeekdays(index, item.orderDays)).map(
    (isOpen, t) => isOpen && t + leadTime < index.length,
  );
  if (!canOrder.includes(true))
    refuse(
      `with a leadTime of ${leadTime}${item.orderDays ? ' and its orderDays' : ''}, no order arrives within the ${index.length} period(s). Forecast further ahead.`,
    );
  if (item.minOrder > item.maxOrder) refuse('minOrder is above maxOrder. Change one.');
  if (item.stock < 0 && lostSales) refuse('stock is negative, but with lostSales nothing is owed. Give 0.');
  if (expiring.length > (shelfLife ?? 0) || !covers(Math.max(item.stock, 0), total(expiring)))
    refuse('expiring lists more periods than shelfLife, or more than is in stock. Change one.');
  const minOrderValue =
    typeof values === 'number' ? values : Object.hasOwn(values, supplier) ? values[supplier] : 0;
  if (minOrderValue > 0 && item.unitCost === 0)
    refuse('minOrderValue counts orders at their unitCost. Give that.');
  return { ...item, canOrder, minOrderValue };
}

function checkSuppliers({ minOrderValue }: InventoryOptions, items: readonly Item[]): void {
  const suppliers = [...new Set(items.flatMap(({ supplier }) => supplier ?? []))];
  const stray = isRecord(minOrderValue)
    ? Object.keys(minOrderValue).find((name) => !suppliers.includes(name))
    : undefined;
  if (stray === undefined) return;
  const remedy = suppliers.length > 0 ? suggest(stray, suppliers) : 'Give supplier, or one value.';
  throw new LagcastError(
    'INVALID_OPTION',
    `planInventory: minOrderValue names ${show(stray)}, which supplies no item. ${remedy}`,
  );
}

function warnIfIdle(items: readonly Item[], { ids }: Layout, lostSales: boolean): void {
  const i = items.findIndex(
    (item) => item.serviceLevel === undefined && item.unitCost > 0 && item.shortageCost <= item.unitCost,
  );
  if (!lostSales || i < 0) return;
  warn(
    'INPUT_IGNORED',
    `Losing a sale${ids ? ` of ${show(ids[i])}` : ''} costs no more than buying the unit, so none is ordered. With unitCost, shortageCost is the whole price that is lost, and not the margin.`,
  );
}
