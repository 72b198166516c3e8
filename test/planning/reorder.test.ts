import { describe, expect, test } from 'vitest';
import { normalCdf, normalDensity } from '../../src/core/normal.js';
import { seededRandom } from '../../src/core/random.js';
import { ForecasterSeasonalNaive, Panel, Series } from '../../src/index.js';
import { backtestPlan, planReorder } from '../../src/plan.js';
import { expectClose, expectRejection, normals, takeWarnings, times } from '../support/helpers.js';
import { framed, randomPaths } from './paths.js';
import { wholeFrom } from './random.js';

describe('on independent normal demand of 100 ± 20', () => {
  const noise = normals(100_000);
  const demand = framed(times(20_000, (p) => times(5, (t) => 100 + 20 * noise[5 * p + t])));
  /** The expected demand beyond a level, over so many periods. */
  const loss = (periods, level) => {
    const spread = 20 * Math.sqrt(periods);
    const z = (level - 100 * periods) / spread;
    return spread * (normalDensity(z) - z * (1 - normalCdf(z)));
  };
  // Three standard errors of a 95% quantile of 20,000 paths.
  const near = (value, expected) => expect(Math.abs(value - expected)).toBeLessThan(2);

  test('a service level gives the normal formula', async () => {
    const policy = await planReorder({
      demand,
      leadTime: 3,
      reviewPeriod: 2,
      serviceLevel: 0.95,
      stock: 250,
    });
    near(policy.reorderPoint, 300 + 1.645 * 20 * Math.sqrt(3));
    near(policy.orderUpTo, 500 + 1.645 * 20 * Math.sqrt(5));
    near(policy.safetyStock, 1.645 * 20 * Math.sqrt(5));
    expectClose([policy.order, policy.serviceLevel], [policy.orderUpTo - 250, 0.95], 1e-4);
    expectClose([policy.shortageRisk], [normalCdf(50 / (20 * Math.sqrt(3)))], 0.01);
  });

  test('a fill rate gives that of the normal loss function', async () => {
    const { orderUpTo } = await planReorder({ demand, leadTime: 3, reviewPeriod: 2, fillRate: 0.98 });
    expectClose([(loss(5, orderUpTo) - loss(3, orderUpTo)) / 200], [0.02], 0.001);
    const { reorderPoint } = await planReorder({
      demand,
      leadTime: 4,
      reviewPeriod: 0,
      fillRate: 0.99,
      lotSize: 300,
    });
    expectClose([loss(4, reorderPoint) / 300], [0.01], 0.001);
  });
});

test.each([1, 6, 24])('the fill rate with packs of %d is that of running the policy', async (lotSize) => {
  const demand = framed(randomPaths(1, 5000, 4, 8));
  const { orderUpTo, fillRate } = await planReorder({
    demand,
    leadTime: 2,
    reviewPeriod: 2,
    fillRate: 0.9,
    lotSize,
  });
  const run = (level) => {
    const random = seededRandom('long run');
    let [stock, position, sold, wanted] = [level, level, 0, 0];
    const due = [];
    for (let t = 0; t < 100_000; t++) {
      due[t + 2] = t % 2 === 0 && position < level ? lotSize * Math.ceil((level - position) / lotSize) : 0;
      const size = wholeFrom(random, 0, 8);
      stock += due[t] ?? 0;
      [sold, wanted] = [sold + Math.min(Math.max(stock, 0), size), wanted + size];
      [stock, position] = [stock - size, position + due[t + 2] - size];
    }
    return sold / wanted;
  };
  expectClose([run(orderUpTo)], [fillRate], 0.01);
  expect([fillRate >= 0.9, run(orderUpTo - 1) < 0.905]).toEqual([true, true]);
});

test('items have their own terms, and orders count what is coming', async () => {
  const steady = framed(times(20, () => [10, 10, 10, 10]));
  const policy = await planReorder({
    demand: new Map([
      ['a', steady],
      ['b', steady],
      ['__proto__', steady],
      ['none', framed(times(20, () => [0, 0]))],
    ]),
    ...{
      leadTime: { a: 2, b: 3, ['__proto__']: 1, none: 1 },
      stock: 5,
      lotSize: { a: 12 },
      minOrder: { b: 30 },
    },
    ...{ serviceLevel: { a: 0.9, b: 0.9, ['__proto__']: 0.9 }, fillRate: { none: 0.9 } },
    ...{ arriving: { a: [0, 8, 0, 99] }, onOrder: { b: 25, ['__proto__']: 15 } },
  });
  const columns = ['orderUpTo', 'position', 'order', 'shortageRisk'].map((name) =>
    Object.values(policy[name]),
  );
  expect(columns).toEqual([
    [30, 40, 20, 0],
    [13, 30, 20, 5],
    [24, 30, 0, 0],
    [1, 0, 0, 0],
  ]);
});

test('too few paths for a level get a warning', async () => {
  const { orderUpTo } = await planReorder({
    demand: framed(times(50, (p) => [p])),
    leadTime: 0,
    serviceLevel: 0.99,
  });
  expect([orderUpTo, ...takeWarnings()]).toEqual([
    49,
    expect.stringMatching(/50 paths are too few.*1000 or more/),
  ]);
});

test.each([
  [{ leadTime: 2 }, 'TOO_SHORT', /has 2 period\(s\), and an order must cover 3/],
  [{ leadTime: undefined }, 'INVALID_OPTION', /leadTime/],
  [{ fillRate: 0.9 }, 'INVALID_OPTION', /either serviceLevel or fillRate/],
  [{ serviceLevel: undefined, fillRate: 0.9, reviewPeriod: 0 }, 'INVALID_OPTION', /lotSize or minOrder/],
  [{ demand: framed([[1, NaN]]) }, 'MISSING_VALUE', /2024-01-02/],
  [{ signal: AbortSignal.abort(Object.assign(new Error('enough'), { code: 'STOP' })) }, 'STOP', /enough/],
])('refuses bad input (%#)', (changes, code, message) =>
  expect(
    planReorder({ demand: framed([[1, 2]]), leadTime: 1, serviceLevel: 0.5, ...changes }),
  ).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  }),
);

describe('a backtest', () => {
  const forecaster = new ForecasterSeasonalNaive({ seasonLength: 1 });
  const problem = {
    planner: 'reorder',
    leadTime: 1,
    reviewPeriod: 2,
    serviceLevel: 0.9,
    holdingCost: 1,
    shortageCost: 5,
  };
  const replay = (data, changes, more) =>
    backtestPlan(forecaster, data, {
      problem: { ...problem, ...changes },
      initialTrainSize: 20,
      simulation: { paths: 20 },
      ...more,
    });
  const spiked = Series.from([...times(20, () => 4), 4, 4, 11, 4, 4, 4, 4]);

  test('agrees with the ledger worked out by hand', async () => {
    // The level is 12. Orders of 0, 8 and 15 go out in periods 0, 2 and 4, and come a period later.
    const result = await replay(spiked, { orderCost: 10 });
    expect(result.stock.series('point').toArray()).toEqual([8, 4, 0, 0, 0, 4]);
    expect(result.point).toEqual({
      ...{ cost: 121, costs: { ordering: 20, holding: 16, shortage: 5 * (7 + 3 + 7) } },
      ...{ serviceLevel: 0, fillRate: (4 + 4 + 1 + 0 + 4) / 27, meanStock: 16 / 6 },
    });
    expect((await replay(spiked, { lostSales: true })).point).toMatchObject({
      costs: { shortage: 35 },
      serviceLevel: 0.5,
    });
  });

  test('the textbook policy gets its service on normal demand, and reviews keep their pace across plans', async () => {
    const panel = Panel.from(
      Object.fromEntries(
        times(30, (k) => [`i${k}`, Series.from(normals(303, k + 1).map((z) => 50 + 5 * z))]),
      ),
    );
    const { textbook } = await replay(panel, {}, { initialTrainSize: 150, every: 25 });
    expectClose([textbook.serviceLevel], [0.9], 0.025);
    // The safety stock, and half a period's demand for the review period of two.
    expectClose([textbook.meanStock / 30 / (1.28 * 5 * Math.sqrt(3) + 25)], [1], 0.05);
    expect(Object.keys(textbook.serviceLevels)).toHaveLength(30);
  });

  test('needs a review period', () =>
    expectRejection(replay(spiked, { reviewPeriod: 0 }), 'INVALID_OPTION', /1 or more/));
});
