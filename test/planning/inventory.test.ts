import { describe, expect, test } from 'vitest';
import { ForecasterSeasonalNaive, Series } from '../../src/index.js';
import { backtestPlan, planInventory } from '../../src/plan.js';
import { average, expectClose, expectRejection, takeWarnings, times } from '../support/helpers.js';
import { exact, framed, listings, randomPaths, total, twice } from './paths.js';

const ordersOf = ({ orders }) => orders.ids.map((id) => orders.series(id).toArray());
const both = (a, b) =>
  new Map([
    ['a', a],
    ['b', b],
  ]);

describe('service', () => {
  const even = twice(times(1000, (p) => [1 + ((p * 617) % 1000)]));

  test.each([0.97, 0.99, 0.999])('whole lots do not cap a level of %d', async (serviceLevel) => {
    const { orders } = await planInventory({ demand: even, holdingCost: 1, serviceLevel, lotSize: 1 });
    // A new path lies below the k-th of n with the chance k / (n + 1). At 0.97, 500 of the paths are planned on.
    expectClose(orders.values, [1001 * serviceLevel], 1);
  });

  test('a level that the paths are too few to show gets a warning', async () => {
    await planInventory({ demand: framed(times(40, (p) => [p])), holdingCost: 1, serviceLevel: 0.999 });
    expect(takeWarnings()).toEqual([expect.stringMatching(/0.95 on new paths, and not 0.999/)]);
  });

  test.each(['period', 'horizon'])('each item has its own, by %s', async (serviceOver) => {
    const demand = twice(times(19, (p) => [p + 1]));
    const plan = await planInventory({
      demand: both(demand, demand),
      holdingCost: 1,
      serviceLevel: { a: 0.5, b: 0.9 },
      serviceOver,
    });
    expectClose(
      [...ordersOf(plan).flat(), plan.serviceLevels.a, plan.serviceLevels.b],
      [10, 18, 10 / 19, 18 / 19],
    );
  });
});

describe('a cost for each unit', () => {
  const base = {
    demand: twice([times(8, () => 100)]),
    stock: 100,
    leadTime: 1,
    holdingCost: 0.1,
    shortageCost: 2,
    unitCost: 20,
  };

  test('waiting customers must be bought for anyway', async () => {
    const plan = await planInventory(base);
    expect([plan.orders.toArray(), plan.expectedCost]).toEqual([[...times(7, () => 100), 0], 14_000]);
  });

  test('lost ones need not be, which gets a warning', async () => {
    expect(total((await planInventory({ ...base, lostSales: true })).orders.toArray())).toBe(0);
    expect(takeWarnings()).toEqual([expect.stringMatching(/whole price/)]);
  });

  test.each(['stock', 'leadTime', 'shortageCost', 'unitCost'])(
    'an item that is missing from %s is refused',
    (name) =>
      expectRejection(
        planInventory({ ...base, demand: both(base.demand, base.demand), [name]: { a: 1 } }),
        'INVALID_OPTION',
        new RegExp(`for "b", ${name} is missing`),
      ),
  );
});

test('orders go out on their weekdays, and service counts from the first that can arrive', async () => {
  // 1 January 2024 is a Monday.
  const plan = await planInventory({
    demand: twice([times(9, () => 5)]),
    stock: 5,
    leadTime: 1,
    holdingCost: 1,
    serviceLevel: 0.9,
    orderDays: ['Tuesday', 'FRI'],
  });
  expect([plan.orders.toArray(), plan.serviceLevel]).toEqual([[0, 20, 0, 0, 20, 0, 0, 0, 0], 1]);
});

test.each(times(4))("a supplier's minimum value agrees with enumeration (%d)", async (seed) => {
  const paths = [randomPaths(seed, 4, 2, 3), randomPaths(seed + 9, 4, 2, 2)];
  const [prices, least] = [[1, 2], 5 + seed];
  const costOf = (orders, i) =>
    average(
      paths[i].map(([first, second]) => {
        const stock = [orders[0] - first, orders[0] + orders[1] - first - second];
        return (
          prices[i] * (total(orders) + Math.max(-stock[1], 0)) +
          total(stock.map((one) => Math.max(one, -4 * one)))
        );
      }),
    );
  const costs = listings(9, 4)
    .filter((all) => [0, 1].every((t) => all[t] + 2 * all[t + 2] === 0 || all[t] + 2 * all[t + 2] >= least))
    .map((all) => costOf(all.slice(0, 2), 0) + costOf(all.slice(2), 1));
  const plan = await planInventory({
    ...{
      demand: both(...paths.map((own) => twice(own))),
      holdingCost: 1,
      shortageCost: 4,
      lotSize: 1,
      ...exact,
    },
    ...{ unitCost: { a: 1, b: 2 }, supplier: 'Acme', minOrderValue: { Acme: least } },
  });
  expect(plan.expectedCost).toBeCloseTo(Math.min(...costs), 6);
});

describe('shelf life', () => {
  /** Unit by unit: each is the last period in which it can be sold. */
  function follow(orders, path, lostSales) {
    let [units, owed, cost] = [[0, 1], 0, 0];
    const met = path.map((demand, t) => {
      units.push(...times(orders[t], () => t + 1));
      const short = Math.max(owed + demand - units.length, 0);
      const left = units.slice(owed + demand);
      units = left.filter((last) => last > t);
      owed = lostSales ? 0 : short;
      cost +=
        orders[t] +
        (orders[t] > 0 ? 2 : 0) +
        0.2 * units.length +
        6 * short +
        0.5 * (left.length - units.length);
      return short === 0;
    });
    return { cost: cost + owed, met };
  }
  const item = {
    stock: 2,
    expiring: [1],
    shelfLife: 2,
    holdingCost: 0.2,
    shortageCost: 6,
    wasteCost: 0.5,
    unitCost: 1,
    orderCost: 2,
    lotSize: 1,
  };

  test.each(times(8))('the cost is real, and the gap holds the best of enumeration (%d)', async (seed) => {
    const [paths, lostSales, serviceLevel] = [
      randomPaths(seed, 9, 4, 3),
      seed % 2 === 1,
      seed % 4 === 2 ? 0.8 : undefined,
    ];
    const outcomesOf = (orders) => paths.map((path) => follow(orders, path, lostSales));
    const serves = (outcomes) =>
      times(4).every((t) => !serviceLevel || outcomes.filter(({ met }) => met[t]).length >= 8);
    const costOf = (outcomes) => average(outcomes.map(({ cost }) => cost));
    const best = Math.min(...listings(7, 4).map(outcomesOf).filter(serves).map(costOf));
    const plan = await planInventory({ demand: twice(paths), ...item, lostSales, serviceLevel });
    const own = outcomesOf(plan.orders.toArray());
    expect([plan.expectedCost, serves(own)]).toEqual([expect.closeTo(costOf(own), 6), true]);
    expect(plan.expectedCost * (1 - plan.gap)).toBeLessThanOrEqual(best + 1e-6);
    expect(plan.expectedCost).toBeLessThanOrEqual(1.01 * best);
    expect(plan.status).toBe(plan.gap <= 0.01 ? 'optimal' : 'feasible');
  });

  test('too long between order days is a conflict in amounts', () =>
    expectRejection(
      planInventory({
        demand: twice([[4, 4, 4]]),
        holdingCost: 1,
        serviceLevel: 0.9,
        shelfLife: 2,
        orderDays: 'MON',
      }),
      'INFEASIBLE',
      /the item needs 4 that has not expired, from 2024-01-03 to 2024-01-03/,
    ));

  test('a backtest carries the age of the stock', async () => {
    const problem = {
      planner: 'inventory',
      stock: 9,
      shelfLife: 3,
      holdingCost: 0,
      wasteCost: 1,
      unitCost: 1,
      shortageCost: 9,
    };
    const { paths } = await backtestPlan(
      new ForecasterSeasonalNaive({ seasonLength: 1 }),
      Series.from(times(25, () => 2)),
      {
        ...{ problem, steps: 2, every: 1, initialTrainSize: 20, simulation: { paths: 4 } },
      },
    );
    expect(paths).toMatchObject({ costs: { waste: 3, shortage: 0 }, serviceLevel: 1 });
  });
});

test.each([
  [{ minOrderValue: 5 }, /unitCost/],
  [{ minOrderValue: { Acne: 5 }, supplier: 'Acme' }, /Did you mean "Acme"/],
  [{ orderDays: 'SUN' }, /and its orderDays, no order arrives/],
  [{ orderDays: 'Mondays and such' }, /orderDays: .* names no days/],
  [{ shelfLife: 2, expiring: [1] }, /more than is in stock/],
])('refuses %j', (changes, message) =>
  expectRejection(
    planInventory({ demand: twice([[1, 2]]), holdingCost: 1, shortageCost: 2, ...changes }),
    'INVALID_OPTION',
    message,
  ),
);
