// The stock of an item with a shelf life. Selling the oldest first is no linear rule, so the model lets each path throw away
// any part of a lot when it expires. That can save a little holding cost that real stock pays, and so gives a bound.
import { range, sum } from '../../core/numeric.js';
import { type Expression, toExpression } from '../model/expression.js';
import type { Model } from '../model/model.js';
import type { Item, Outlook } from './item.js';
import type { Call, Stakes } from './stakes.js';

interface Supply extends Outlook {
  readonly name: string;
  /** The first period that an order can reach. */
  readonly first: number;
  /** The total of the new orders that have arrived by each period. */
  readonly ordered: readonly Expression[];
  serve(t: number, calls: readonly Call[]): unknown;
}

export function addPerishable(part: Model, stakes: Stakes, item: Item, supply: Supply): void {
  const { labels, costed, lostSales, ordered } = supply;
  const {
    stock,
    arriving,
    expiring = [],
    shelfLife = Infinity,
    wasteCost = 0,
    holdingCost,
    shortageCost,
    unitCost,
  } = item;
  // All that has come by the end of a period, and all that has expired by then, sold or not.
  const came = (t: number): Expression =>
    (ordered[t] ?? toExpression(0)).plus(Math.max(stock, 0) + sum(arriving.slice(0, t + 1)));
  const expired = (t: number): Expression =>
    t >= shelfLife - 1 ? came(t - shelfLife + 1) : toExpression(sum(expiring.slice(0, Math.max(t + 1, 0))));
  let held = costed.map(() => toExpression(stock));
  for (const [t, label] of labels.entries()) {
    const [delivered, fresh, due] = [
      came(t).minus(came(t - 1)),
      came(t).minus(expired(t)),
      expired(t).minus(expired(t - 1)),
    ];
    const [left, short, wasted] = ['left', 'short', 'wasted'].map((name) => [
      ...part.variables(`${name}[${label}]`, [costed.length]),
    ]);
    costed.forEach((path, p) => {
      const gone = wasted[p].plus(path[t]).minus(short[p]);
      part.add(`stock[${label},${p}]`, left[p].equals(held[p].plus(delivered).minus(gone)));
      part
        .add(`fresh[${label},${p}]`, left[p].atMost(fresh))
        .add(`due[${label},${p}]`, wasted[p].atMost(due));
    });
    stakes.payOnPaths(
      left.map((one, p) =>
        one.times(holdingCost).plus(short[p].times(shortageCost)).plus(wasted[p].times(wasteCost)),
      ),
    );
    held = left.map((one, p) => (lostSales ? one : one.minus(short[p])));
    if (t < labels.length - 1 || lostSales || unitCost === 0) continue;
    const later = sum(arriving.slice(labels.length));
    const unbought = stakes.positiveParts(
      part.qualify('unbought'),
      short.map((one) => one.minus(later)),
    );
    stakes.payOnPaths(unbought.map((one) => one.times(unitCost)));
  }
  if (item.serviceLevel !== undefined) addService(item, supply, came, expired);
}

/** Period t has no shortage if, for each earlier one, the demand since then is no more than what had not expired by then. */
function addService(
  { stock }: Item,
  { name, labels, served, lostSales, first, serve }: Supply,
  came: (t: number) => Expression,
  expired: (t: number) => Expression,
): void {
  // For each path, the demand before each period. What is lost before any order can arrive is left out.
  const before = served.map((path) => {
    const totals = [0];
    let gone = 0;
    path.forEach((demand, t) => {
      const wanted = demand + (t === 0 ? Math.max(-stock, 0) : 0);
      const sold = lostSales && t < first ? Math.min(wanted, came(t).linear().constant - gone) : wanted;
      gone = Math.max(gone + sold, t < first ? expired(t).linear().constant : 0);
      totals.push(totals[t] + sold);
    });
    return totals;
  });
  for (let t = first; t < labels.length; t++) {
    // Where nothing expired in the period before, an earlier start asks more of the same supply.
    const starts = range(t + 1).filter((from) => {
      const { variables, constant } = expired(from - 1)
        .minus(expired(from - 2))
        .linear();
      return from === 0 || variables.length > 0 || constant > 0;
    });
    serve(
      t,
      starts.map((from) => ({
        supply: came(t).minus(expired(from - 1)),
        needs: before.map((totals) => totals[t + 1] - totals[from]),
        words: (amount) =>
          `${name} needs ${amount} that has not expired, from ${labels[from]} to ${labels[t]}`,
      })),
    );
  }
}
