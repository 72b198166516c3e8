// Buying and selling over a connection. Each path clears each period on its own, once its demand and prices are known.
import { sum as total } from '../../core/numeric.js';
import { checkOptions, either, instanceOf, oneOf, required } from '../../core/options.js';
import { Series } from '../../series/series.js';
import type { TimeIndex } from '../../series/time-index.js';
import { type Expression, sum } from '../model/expression.js';
import type { Model } from '../model/model.js';
import { type Path, valuesOn } from './demand.js';
import { amount, type Futures } from './planner.js';
import { type Price, priceRule } from './prices.js';
import { amountText, type Stakes } from './stakes.js';

export interface Grid {
  /** What a unit costs to buy. It may be negative. */
  readonly buy: Price;
  /** What a unit sells for. Without it, nothing is sold. */
  readonly sell?: Price;
  /** The most that can be bought, and sold, in a period. Default: no limit. */
  readonly maxImport?: number | Series;
  readonly maxExport?: number | Series;
}

/** What is the same on every path. */
export interface Market {
  readonly maxImport: Float64Array;
  readonly maxExport: Float64Array;
  /** Undefined where running short is no choice, and only happens beyond the connection's limit. */
  readonly shortageCost: number | undefined;
  readonly surplusCost: number;
  /** The cost of the dearest unit. */
  readonly dearest: number;
}

/** A way to balance a period. A source gives up to `most` at `price`, and a sink takes that much and pays `price`. */
export interface Offer {
  readonly part: 'bought' | 'sold' | 'shortage' | 'surplus' | 'output';
  readonly price: number;
  readonly most: number;
}

const limitRule = either(amount, oneOf(Infinity), instanceOf(Series));

export function checkGrid(grid: Grid): Grid {
  return checkOptions('planDispatch: grid', grid, {
    buy: required(priceRule),
    sell: priceRule,
    maxImport: limitRule,
    maxExport: limitRule,
  });
}

export function limitsOf(
  { sell, maxImport = Infinity, maxExport = sell === undefined ? 0 : Infinity }: Grid,
  index: TimeIndex,
): Pick<Market, 'maxImport' | 'maxExport'> {
  const read = (limit: number | Series, name: string): Float64Array =>
    valuesOn(index, limit, name).map((value) => Math.max(value, 0));
  return { maxImport: read(maxImport, 'grid.maxImport'), maxExport: read(maxExport, 'grid.maxExport') };
}

/**
 * Only demand can go unmet, and only the site's own output can be spilt, which is `own` beyond any negative demand. What is
 * left beyond a limit of the connection is never cheaper than within it, so that it is the last resort.
 */
export function offersAt(
  market: Market,
  [demand, buy, sell]: Path,
  t: number,
  own: number,
): { sources: Offer[]; sinks: Offer[] } {
  const { maxImport, maxExport, shortageCost, surplusCost, dearest } = market;
  const beyond = (limit: number): number => (limit < Infinity ? Infinity : 0);
  const sources: Offer[] = [
    { part: 'bought', price: buy[t], most: maxImport[t] },
    {
      part: 'shortage',
      price: shortageCost ?? 0,
      most: shortageCost === undefined ? 0 : Math.max(demand[t], 0),
    },
    { part: 'shortage', price: Math.max(shortageCost ?? dearest, buy[t]), most: beyond(maxImport[t]) },
  ];
  const sinks: Offer[] = [
    { part: 'sold', price: sell[t], most: maxExport[t] },
    { part: 'surplus', price: -surplusCost, most: Math.max(-demand[t], 0) + own },
    { part: 'surplus', price: Math.min(-surplusCost, sell[t]), most: beyond(maxExport[t]) },
  ];
  return { sources: sources.filter(({ most }) => most > 0), sinks: sinks.filter(({ most }) => most > 0) };
}

/**
 * The cheapest amount of each offer that meets a need, which is negative if there is too much. Power flows one way at a time,
 * so either the connection's sources are used or its sinks. The units can add output in both cases.
 */
export function clear(
  need: number,
  units: readonly Offer[],
  sources: readonly Offer[],
  sinks: readonly Offer[],
): Map<Offer, number> {
  const cheapestFirst = (offers: readonly Offer[]): Offer[] => offers.toSorted((a, b) => a.price - b.price);
  const attempt = (
    supplies: readonly Offer[],
    outlets: readonly Offer[],
  ): { amounts: Map<Offer, number>; cost: number } => {
    const amounts = new Map<Offer, number>();
    const room = (offer: Offer): number => offer.most - (amounts.get(offer) ?? 0);
    let [cost, left] = [0, need];
    const use = (offer: Offer, wanted: number, sign: 1 | -1): void => {
      const size = Math.min(Math.max(wanted, 0), room(offer));
      amounts.set(offer, (amounts.get(offer) ?? 0) + size);
      [cost, left] = [cost + sign * size * offer.price, left - sign * size];
    };
    for (const offer of supplies) use(offer, left, 1);
    for (const offer of outlets) use(offer, -left, -1);
    const isBalanced = Math.abs(left) <= 1e-9 * Math.max(1, Math.abs(need));
    for (const outlet of outlets)
      for (const supply of supplies.filter(({ price }) => price < outlet.price)) {
        const size = Math.min(room(supply), room(outlet));
        use(supply, size, 1);
        use(outlet, size, -1);
      }
    return { amounts, cost: isBalanced ? cost : Infinity };
  };
  const inward = attempt(cheapestFirst([...units, ...sources]), []);
  const outward = attempt(
    cheapestFirst(units),
    sinks.toSorted((a, b) => b.price - a.price),
  );
  return (outward.cost < inward.cost ? outward : inward).amounts;
}

/** The site in one period, as the plan fixes it. */
export interface Site {
  /** What the stores give, and the most that this can be either way. */
  readonly flow: Expression;
  readonly power: number;
  /** The band of each unit's output, its cost and its largest output. */
  readonly units: readonly { low: Expression; high: Expression; cost: number; max: number }[];
}

/** Adds what each path buys and sells in a period, and the limits of the connection. */
export function addTrade(
  model: Model,
  stakes: Stakes,
  market: Market,
  { flow, power, units }: Site,
  { costed, served, t, label, mustServe }: Futures & { t: number; label: string; mustServe: boolean },
): void {
  const [maxImport, maxExport] = [market.maxImport[t], market.maxExport[t]];
  const [low, high] = [sum(units, (unit) => unit.low), sum(units, (unit) => unit.high)];
  const capacity = total(units.map(({ max }) => max));
  const demands = served.map(([demand]) => demand[t]);
  const [least, most] = [Math.min, Math.max].map((pick) => demands.reduce((a, b) => pick(a, b)));
  // The stores never plan on power that no path could give them, or take from them.
  if (maxImport < Infinity) {
    const need = mustServe ? most : Math.min(least, 0);
    const words = `at ${label}, at most ${amountText(maxImport)} can be bought${need > 0 ? `, and demand reaches ${amountText(need)}` : ''}`;
    stakes.require(model, `maxImport[${label}]`, flow.plus(high).atLeast(need - maxImport), words);
  }
  if (maxExport < Infinity && power > 0)
    stakes.require(
      model,
      `maxExport[${label}]`,
      flow.atMost(maxExport + Math.max(most, 0)),
      `at ${label}, at most ${amountText(maxExport)} can be sold`,
    );

  // Paths that would clear alike share their variables. Without units, that depends only on the order of the prices.
  const shared = new Map<string, Expression[]>();
  const costs = costed.map((path, p) => {
    const demand = path[0][t];
    const { sources, sinks } = offersAt(market, path, t, capacity);
    const prices = [...sources, ...sinks].map(({ price }) => price);
    const key = String([
      demand,
      ...(units.length > 0 ? prices : prices.flatMap((a) => prices.map((b) => Math.sign(a - b)))),
    ]);
    const addAmounts = (): Expression[] => {
      const name = `trade[${label},${p}]`;
      const [mostIn, mostOut] = [Math.max(demand + power, 0), Math.max(power + capacity - demand, 0)];
      const taken = sources.map((offer, k) =>
        model.variable(`${name}.in${k}`, { max: Math.min(offer.most, mostIn) }),
      );
      const given = sinks.map((offer, k) =>
        model.variable(`${name}.out${k}`, { max: Math.min(offer.most, mostOut) }),
      );
      const extra = units.map((_, u) => model.variable(`${name}.unit${u}`));
      for (const [u, unit] of units.entries())
        model.add(extra[u].name, extra[u].atMost(unit.high.minus(unit.low)));
      const spill = sinks.findIndex((offer) => offer.part === 'surplus' && offer.most < Infinity);
      if (spill >= 0 && units.length > 0)
        model.add(`${name}.spill`, given[spill].atMost(low.plus(Math.max(-demand, 0))));
      model.add(
        name,
        sum([flow, low, ...extra, ...taken])
          .minus(sum(given))
          .equals(demand),
      );
      // Where buying to sell or to spill would pay, a binary keeps the flow to one way.
      if (sources.some(({ price }) => sinks.some((sink) => sink.price > price))) {
        const isIn = model.variable(`${name}.isIn`, { type: 'binary' });
        model.add(`${name}.in`, sum(taken).atMost(isIn.times(mostIn)));
        model.add(`${name}.out`, sum(given).plus(isIn.times(mostOut)).atMost(mostOut));
      }
      return [...taken, ...given.map((one) => one.times(-1)), ...extra];
    };
    const amounts = shared.get(key) ?? addAmounts();
    shared.set(key, amounts);
    const rates = [...prices, ...units.map(({ cost }) => cost)];
    return sum(amounts, (one, k) => one.times(rates[k]));
  });
  stakes.payOnPaths(costs);
}
