import { describe, expect, test } from 'vitest';
import { normalQuantile } from '../../src/core/normal.js';
import { ForecasterSeasonalNaive, Frame, Series } from '../../src/index.js';
import { backtestPlan, planDispatch, planInventory, planStaffing } from '../../src/plan.js';
import { average, expectClose, expectRejection, seasonal, takeWarnings, times } from '../support/helpers.js';
import { exact, framed, listings, randomPaths, total, twice } from './paths.js';

describe('planInventory', () => {
  const bell = twice(times(500, (p) => [100 + 20 * normalQuantile((p + 0.5) / 500)]));

  test('one period gives the newsvendor quantile, and its known cost', async () => {
    const plan = await planInventory({
      demand: bell,
      stock: 30,
      leadTime: 0,
      holdingCost: 1,
      shortageCost: 4,
    });
    // z = 0.8416 at 4 / 5, and the cost is (h + p) σ φ(z). At the mean it is (h + p) σ φ(0).
    expectClose(
      [plan.orders.values[0], plan.expectedCost, plan.pointPlan.expectedCost],
      [86.83, 28.0, 39.89],
      0.2,
    );
    expectClose([plan.serviceLevel, plan.pointPlan.serviceLevel], [0.8, 0.5], 0.005);
    expect(plan.orders.index.format(0)).toBe('2024-01-01');
    const served = await planInventory({ demand: bell, holdingCost: 1, serviceLevel: 0.95 });
    expectClose(served.orders.values, [132.9], 0.2);
  });

  test('is judged on paths that it did not see', async () => {
    const demand = framed(times(40, (p) => [p % 2 ? 10 + p : 10]));
    const plan = await planInventory({ demand, holdingCost: 1, shortageCost: 2, serviceLevel: 0.9 });
    expect(plan).toMatchObject({
      expectedCost: 40,
      worstTenthCost: 76,
      serviceLevel: 0,
      paths: { planned: 20, judged: 20 },
    });
    expect(takeWarnings()).toEqual([expect.stringMatching(/CONSTRAINT_UNMET.*service level of 0 /)]);
  });

  test.each(times(8))('agrees with enumeration (%d)', async (seed) => {
    const paths = randomPaths(seed, 10, 4, 3);
    const [lostSales, riskWeight] = [seed % 2 === 1, seed % 4 < 2 ? 0 : 0.5];
    const options = {
      stock: 1,
      arriving: [0, 0, 1],
      leadTime: 1,
      holdingCost: 1,
      shortageCost: 5,
      unitCost: 0.5,
      orderCost: 1 + seed,
    };
    const costOn = (orders, path) => {
      let [stock, cost] = [1, total(orders.map((size) => (size > 0 ? options.orderCost + size / 2 : 0)))];
      for (const [t, demand] of path.entries()) {
        stock += (orders[t - 1] ?? 0) + Number(t === 2) - demand;
        cost += Math.max(stock, -5 * stock);
        if (lostSales) stock = Math.max(stock, 0);
      }
      // What is still owed must be bought.
      return cost + Math.max(-stock, 0) / 2;
    };
    const blend = (mean, worst) => (1 - riskWeight) * mean + riskWeight * worst;
    const scores = listings(12, 3)
      .filter((orders) => !orders.includes(1))
      .map((orders) => paths.map((path) => costOn(orders, path)));
    const plan = await planInventory({
      demand: twice(paths),
      ...options,
      minOrder: 2,
      lotSize: 1,
      lostSales,
      riskWeight,
      ...exact,
    });
    expect(blend(plan.expectedCost, plan.worstTenthCost)).toBeCloseTo(
      Math.min(...scores.map((costs) => blend(average(costs), Math.max(...costs)))),
      5,
    );
  });

  test('items share a capacity, and the one that is cheap to hold is made early', async () => {
    const demand = new Map([
      ['a', twice([[0, 4]])],
      ['b', twice([[0, 6]])],
    ]);
    const options = { demand, holdingCost: { a: 1, b: 3 }, size: { a: 2 }, capacity: 10, serviceLevel: 0.9 };
    const { orders, expectedCost } = await planInventory(options);
    expect([orders.series('a').toArray(), orders.series('b').toArray(), expectedCost]).toEqual([
      [2, 2],
      [0, 6],
      2,
    ]);
    await expectRejection(
      planInventory({ ...options, capacity: 6 }),
      'INFEASIBLE',
      new RegExp(
        [
          '"a" needs new orders of 4 to have arrived by 2024-01-02, for a serviceLevel of 0.9',
          '"b" needs new orders of 6 to have arrived by 2024-01-02, for a serviceLevel of 0.9',
          'the orders at 2024-01-01 fit a capacity of 6',
          'the orders at 2024-01-02 fit a capacity of 6$',
        ].join('\n  '),
      ),
    );
  });
});

describe('planStaffing', () => {
  const shifts = [{ name: 'pair', length: 2, cost: 17 }];

  test.each(times(4))('agrees with enumeration (%d)', async (seed) => {
    const paths = randomPaths(seed, 10, 3, 14);
    const riskWeight = seed % 2;
    const costOn = (starts, path) =>
      17 * total(starts) +
      total(
        path.map((demand, t) => {
          const staff = starts[t] + (starts[t - 1] ?? 1);
          const short = Math.max(demand / 3 - staff, 0);
          const overtime = Math.min(short, 0.2 * staff);
          const agency = Math.min(short - overtime, 1);
          return 14 * overtime + 25 * agency + 60 * (short - overtime - agency);
        }),
      );
    const scores = listings(6, 3).map((starts) => paths.map((path) => costOn(starts, path)));
    const plan = await planStaffing({
      ...{ demand: twice(paths), shifts, perPerson: 3, rostered: [1], riskWeight, ...exact },
      ...{ overtime: { cost: 14, share: 0.2 }, agency: { cost: 25, max: 1 }, shortageCost: 60 },
    });
    const best = Math.min(...scores.map((costs) => (riskWeight ? Math.max(...costs) : average(costs))));
    expect(riskWeight ? plan.worstTenthCost : plan.expectedCost).toBeCloseTo(best, 5);
  });

  test('a service level over the horizon agrees with enumeration', async () => {
    const paths = randomPaths(9, 9, 3, 5);
    const serves = (starts, path) => path.every((demand, t) => starts[t] + (starts[t - 1] ?? 0) >= demand);
    const enough = listings(6, 3).filter(
      (starts) => paths.filter((path) => serves(starts, path)).length >= 5,
    );
    const plan = await planStaffing({
      demand: twice(paths),
      shifts,
      serviceLevel: 0.5,
      serviceOver: 'horizon',
      ...exact,
    });
    expect(plan.expectedCost).toBe(17 * Math.min(...enough.map(total)));
    expect(plan.serviceLevel).toBeGreaterThanOrEqual(5 / 9);
  });

  test('shifts start at local times, across a change of the clocks', async () => {
    const demand = twice([times(12, () => 2)], {
      start: '2024-03-31T00:00',
      freq: 'h',
      timeZone: 'Europe/Berlin',
    });
    const maxStaff = Series.from(
      times(14, (t) => (t < 10 ? 9 : 1)),
      { start: '2024-03-30T23:00', freq: 'h', timeZone: 'Europe/Berlin' },
    );
    const early = { name: 'early', length: 4, cost: 1, starts: ['06:00', '10:00'] };
    const { starts } = await planStaffing({ demand, shifts: [early], agency: { cost: 9 }, maxStaff });
    expect(starts.toRecords().filter((row) => row.early > 0)).toEqual([
      { time: '2024-03-31T06:00:00+02:00', early: 2 },
      { time: '2024-03-31T10:00:00+02:00', early: 1 },
    ]);
  });
});

describe('planDispatch', () => {
  test.each(times(4))('commitment agrees with enumeration (%d)', async (seed) => {
    const paths = randomPaths(seed, 4, 4, 12);
    const units = [
      { name: 'peak', min: 1, max: 6, cost: 9, startCost: 4, runningCost: 1, minDown: 2, output: 1 },
      { name: 'base', min: 3, max: 7, cost: 2, startCost: 15, minUp: 3 },
    ];
    const isAllowed = ([peak, base]) =>
      !/101/.test(`1${peak.join('')}`) && !/01{1,2}0/.test(`0${base.join('')}`);
    const costOn = ([peak, base], path) =>
      total(
        path.map((demand, t) => {
          const cheap = base[t] * Math.min(Math.max(demand - peak[t], 3), 7);
          const dear = peak[t] * Math.min(Math.max(demand - cheap, 1), 6);
          const starts =
            4 * Math.max(peak[t] - (peak[t - 1] ?? 1), 0) + 15 * Math.max(base[t] - (base[t - 1] ?? 0), 0);
          return (
            starts +
            peak[t] +
            2 * cheap +
            9 * dear +
            Math.max(14 * (demand - cheap - dear), 6 * (cheap + dear - demand))
          );
        }),
      );
    const choices = listings(2, 8)
      .map((bits) => [bits.slice(0, 4), bits.slice(4)])
      .filter(isAllowed);
    const plan = await planDispatch({
      demand: twice(paths),
      units,
      shortageCost: 14,
      surplusCost: 6,
      ...exact,
    });
    expect(plan.expectedCost).toBeCloseTo(
      Math.min(...choices.map((on) => average(paths.map((path) => costOn(on, path))))),
      5,
    );
  });

  test('a slow unit climbs ahead of a peak, and keeps to its ramp on a path that it never saw', async () => {
    const units = [{ name: 'slow', max: 20, cost: 1, ramp: 3, output: 2 }];
    const options = { units, shortageCost: 50, ...exact };
    const known = await planDispatch({ demand: twice([[2, 2, 10, 2]]), ...options });
    expectClose(known.output.series('slow').values, [4, 7, 10, 7], 1e-6);
    const { output } = await planDispatch({
      demand: framed([
        [2, 2, 10, 2],
        [20, 0, 20, 0],
      ]),
      ...options,
    });
    const values = [2, ...output.series('slow').values];
    expect(Math.max(...values.slice(1).map((value, t) => Math.abs(value - values[t])))).toBeLessThan(
      3 + 1e-6,
    );
  });

  test('storage moves cheap output to the peak, less its losses', async () => {
    const plan = await planDispatch({
      demand: twice([[0, 16]]),
      units: [
        { name: 'cheap', max: 10, cost: 1 },
        { name: 'dear', max: 10, cost: 10 },
      ],
      storage: [{ name: 'lake', capacity: 4, power: 9, efficiency: 0.8 }],
      shortageCost: 99,
    });
    expectClose(
      [...plan.output.series('lake').values, ...plan.levels.series('lake').values, plan.expectedCost],
      [-5, 4, 4, 0, 35],
      1e-6,
    );
  });
});

describe('backtestPlan', () => {
  const week = [3, 5, 2, 6, 4, 1, 7];
  const steady = Series.from(
    times(70, (t) => week[t % 7]),
    { start: '2024-01-01', freq: 'D' },
  );
  const forecaster = new ForecasterSeasonalNaive({ seasonLength: 7 });
  const replay = (y, problem, more) =>
    backtestPlan(forecaster, y, {
      problem: { ...problem, ...exact },
      steps: 4,
      every: 1,
      initialTrainSize: 60,
      simulation: { paths: 20 },
      ...more,
    });

  test('carries orders that are on their way', async () => {
    const result = await replay(steady, {
      planner: 'inventory',
      stock: 5,
      leadTime: 2,
      holdingCost: 1,
      shortageCost: 9,
      unitCost: 1,
    });
    // The stock meets the first two days with 1 held overnight, and each of seven days orders one day's demand.
    for (const source of ['paths', 'point', 'naive'])
      expect(result[source]).toEqual({
        cost: 29,
        costs: { ordering: 28, holding: 1, shortage: 0 },
        serviceLevel: 1,
        fillRate: 1,
        meanStock: 1 / 7,
      });
    expect([result.plans, result.byPeriod.index.format(0), forecaster.isFitted]).toEqual([
      7,
      '2024-03-01',
      false,
    ]);
  });

  test('carries running shifts and units', async () => {
    const flat = Series.from(times(70, () => 2));
    const staffing = await replay(flat, {
      planner: 'staffing',
      shifts: [{ name: 's', length: 2, cost: 5 }],
      agency: { cost: 9 },
    });
    expect(staffing.byPeriod.series('paths').toArray()).toEqual([10, 0, 10, 0, 10, 0, 10]);
    const dispatch = await replay(flat, {
      planner: 'dispatch',
      units: [{ name: 'u', min: 1, max: 5, cost: 1, startCost: 7 }],
      shortageCost: 9,
    });
    expect(dispatch.paths.costs).toMatchObject({ starts: 7, output: 14, shortage: 0 });
  });

  test('a later value changes no earlier cost', async () => {
    const y = seasonal(70);
    const changed = Series.from(
      y.values.map((value, t) => (t >= 64 ? 3 * value : value)),
      { index: y.index },
    );
    const problem = { planner: 'inventory', holdingCost: 1, shortageCost: 9 };
    const [a, b] = (await Promise.all([replay(y, problem), replay(changed, problem)])).map(({ byPeriod }) =>
      byPeriod.toRecords(),
    );
    expect(b.slice(0, 4)).toEqual(a.slice(0, 4));
    expect(b[4].paths).toBeGreaterThan(a[4].paths);
  });
});

test.each([
  [planInventory, { demand: framed([[1]]) }, 'TOO_SHORT', /two paths/],
  [planInventory, { demand: framed([[1], [NaN]]) }, 'MISSING_VALUE', /"path1" at 2024-01-01/],
  [planInventory, { demand: Frame.from({ forecast: [1], lo80: [0] }) }, 'INVALID_OPTION', /not paths/],
  [planInventory, { leadTime: 2 }, 'INVALID_OPTION', /Forecast further/],
  [planInventory, { shortageCost: undefined }, 'INVALID_OPTION', /shortageCost or serviceLevel/],
  [planInventory, { serviceLevel: 95 }, 'INVALID_OPTION', /below 1/],
  [planInventory, { paths: 2 }, 'INVALID_OPTION', /leaves none/],
  [planInventory, { stock: { a: 1 } }, 'INVALID_OPTION', /one item/],
  [
    planInventory,
    { capacity: Series.from([1], { start: '2024-01-01', freq: 'D' }) },
    'MISSING_VALUE',
    /capacity .* 2024-01-02/,
  ],
  [
    planStaffing,
    { shifts: [{ name: 's', length: 1, cost: 1, starts: ['06:00'] }] },
    'INVALID_OPTION',
    /no period does/,
  ],
  [planStaffing, { agency: { cost: 9 } }, 'INVALID_OPTION', /never be used/],
  [planStaffing, { minStaff: 3, maxStaff: 2 }, 'INFEASIBLE', /minStaff.*\n.*maxStaff/],
  [
    planDispatch,
    { units: [{ name: 'u', min: 3, max: 2, cost: 1 }] },
    'INVALID_OPTION',
    /"u", min is above max/,
  ],
  [planDispatch, { storage: [{ name: 'u', capacity: 1 }] }, 'INVALID_OPTION', /used twice/],
])('bad input is refused (%#)', (plan, changes, code, message) => {
  const own = {
    planInventory: { holdingCost: 1 },
    planStaffing: { shifts: [{ name: 's', length: 1, cost: 1 }] },
    planDispatch: { units: [{ name: 'u', max: 2, cost: 1 }] },
  }[plan.name];
  return expectRejection(
    plan({ demand: twice([[1, 2]]), shortageCost: 5, ...own, ...changes }),
    code,
    message,
  );
});
