// A reorder policy against what really happened. Its levels are set anew at each origin, and orders follow its reviews.
import { LagcastError } from '../../core/errors.js';
import { mean, observed, sum, variance } from '../../core/numeric.js';
import { DAY } from '../../series/civil.js';
import type { Path } from './demand.js';
import { covers, ledger, type Played } from './figures.js';
import {
  checkLength,
  type ReorderItem,
  type ReorderOptions,
  reorderItems,
  totalsOf,
  warnIfFewPaths,
} from './reorder.js';
import { levelsOf, orderFor, Totals } from './reorder-levels.js';
import type { Replay } from './replay.js';
import { Shelf } from './shelf.js';

/** The periods that a plan must cover, and those between the reviews of the item that has most. */
export function reorderPace(
  options: ReorderOptions,
  ids: readonly string[] | undefined,
): { steps: number; every: number } {
  const items = reorderItems(options, ids);
  return {
    steps: items.reduce((most, { leadTime, reviewPeriod }) => Math.max(most, leadTime + reviewPeriod), 1),
    every: items.reduce((least, { reviewPeriod }) => Math.min(least, reviewPeriod || 1), Infinity),
  };
}

/** Beside the three forecasts, `textbook` takes demand for normal, with the mean and spread of its last year. */
export function reorderReplay(options: ReorderOptions, ids: readonly string[] | undefined): Replay {
  const items = reorderItems(options, ids);
  if (items.some(({ reviewPeriod }) => reviewPeriod === 0))
    throw new LagcastError(
      'INVALID_OPTION',
      'A backtest sees the stock once a period. Give a reviewPeriod of 1 or more.',
    );
  const stores = new Map<string, Store[]>();
  return async ({ layout: { index }, paths, point, naive, past, happened }) => {
    for (const item of items) checkLength(item, index.length, 'Each plan');
    if (stores.size === 0) warnIfFewPaths(items, () => paths.length);
    const year = index.zone ? Math.max(-index.floorPosition(index.timeAt(0) - 365 * DAY), 2) : Infinity;
    const sampled = (all: readonly Path[]) => (i: number, periods: number) =>
      Totals.of(
        all.map((path) => path[i]),
        periods,
      );
    const textbook = (i: number, periods: number): Totals => {
      const values = observed(past[i].slice(-year)).map((value) => Math.max(value, 0));
      return Totals.normal(periods, mean(values), values.length > 1 ? Math.sqrt(variance(values, 1)) : 0);
    };
    const sources = { paths: sampled(paths), point: sampled([point]), naive: sampled([naive]), textbook };
    const entries = Object.entries(sources).map(([source, over]) => {
      const levels = items.map(
        (item, i) => levelsOf(...totalsOf(item, (periods) => over(i, periods)), item).orderUpTo,
      );
      const own =
        stores.get(source) ?? items.map((item, i) => new Store(item, levels[i], options.lostSales ?? false));
      stores.set(source, own);
      return [source, follow(own, levels, happened)];
    });
    return Object.fromEntries(entries);
  };
}

function follow(stores: readonly Store[], levels: readonly number[], happened: Path): Played {
  const periods = happened[0].length;
  const costs = ledger(periods, 'ordering', 'holding', 'shortage');
  const onHand = new Float64Array(periods);
  let [filled, wanted] = [0, 0];
  const met = stores.map((store, i) => {
    const { holdingCost, shortageCost, orderCost } = store.item;
    const cycles: number[] = [];
    happened[i].forEach((demand, t) => {
      const { order, sold, short, left, counts, wasServed } = store.pass(levels[i], demand);
      costs.ordering[t] += order > 0 ? orderCost : 0;
      costs.holding[t] += holdingCost * left;
      costs.shortage[t] += shortageCost * short;
      onHand[t] += left;
      if (counts) [filled, wanted] = [filled + sold, wanted + demand];
      if (wasServed !== undefined) cycles.push(Number(wasServed));
    });
    return Uint8Array.from(cycles);
  });
  return {
    costs,
    met,
    trace: [onHand],
    next: {},
    tallies: { fillRate: [filled, wanted], meanStock: [sum(onHand), periods] },
  };
}

/** One item's stock and open orders, from period to period. */
class Store {
  readonly item: ReorderItem;
  readonly #shelf: Shelf;
  /** What comes in this period, the next, and so on. */
  readonly #arriving: number[];
  #period = 0;
  #wasShort = false;

  /** With no stock given, it starts as a policy that has been running would be after a review. */
  constructor(item: ReorderItem, level: number, lostSales: boolean) {
    const { onOrder, arriving, lotSize } = item;
    const lacking = Math.max(level - onOrder - sum(arriving), 0);
    const { stock = orderFor(lacking, 0, { lotSize, minOrder: 0 }) } = item;
    this.item = item;
    this.#shelf = new Shelf(stock + onOrder, lostSales);
    this.#arriving = [...arriving];
  }

  /** Service `counts` from the first period that an order can reach. `wasServed` is set at the end of each cycle. */
  pass(
    level: number,
    demand: number,
  ): { order: number; sold: number; short: number; left: number; counts: boolean; wasServed?: boolean } {
    const { leadTime, reviewPeriod } = this.item;
    const [arriving, period] = [this.#arriving, this.#period++];
    const position = this.#shelf.stock + sum(arriving.slice(0, leadTime + reviewPeriod));
    const order = period % reviewPeriod === 0 ? orderFor(level, position, this.item) : 0;
    while (arriving.length <= leadTime) arriving.push(0);
    arriving[leadTime] += order;
    const { sold, short } = this.#shelf.pass(arriving.shift() as number, demand);
    const counts = period >= leadTime;
    this.#wasShort ||= counts && !covers(demand - short, demand);
    const outcome = { order, sold, short, left: Math.max(this.#shelf.stock, 0), counts };
    if (!counts || (period - leadTime + 1) % reviewPeriod !== 0) return outcome;
    const wasServed = !this.#wasShort;
    this.#wasShort = false;
    return { ...outcome, wasServed };
  }
}
