import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { ForecasterSeasonalNaive, Series } from '../../src/index.js';
import { backtestPlan, planDispatch } from '../../src/plan.js';
import { average, expectClose, expectRejection, times } from '../support/helpers.js';
import { exact, framed, listings, twice } from './paths.js';
import { wholeFrom } from './random.js';

const hourly = { start: '2025-06-01T00:00', freq: 'h' };
const series = (values) => Series.from(values, hourly);
const battery = { name: 'battery', capacity: 4, power: 2 };

/**
 * The least cost by dynamic programming over whole levels. Filling loses half or nothing, and every limit is even, so a best
 * plan has whole levels. `costAt` prices taking so much from the grid in a period.
 */
function byLevels({ capacity, power, efficiency, level, wearCost }, periods, costAt) {
  let values = times(capacity + 1, (end) => (end >= level ? 0 : Infinity));
  for (let t = periods - 1; t >= 0; t--)
    values = times(capacity + 1, (from) =>
      Math.min(
        ...values.map((later, to) => {
          const taken = to > from ? (to - from) / efficiency : to - from;
          return Math.abs(taken) > power
            ? Infinity
            : later + costAt(t, taken) + wearCost * Math.max(-taken, 0);
        }),
      ),
    );
  return values[level];
}

test.each(times(24))('a battery agrees with a dynamic programme (%d)', async (seed) => {
  const random = seededRandom('battery', seed);
  const whole = (low, high) => wholeFrom(random, low, high);
  const store = {
    name: 'b',
    capacity: whole(2, 9),
    power: 2 * whole(1, 3),
    efficiency: seed % 2 ? 0.5 : 1,
    level: whole(0, 2),
    wearCost: whole(0, 2),
  };
  const load = times(24, () => (seed % 3 ? 2 * whole(0, 2) : 0));
  const [maxImport, maxExport] = seed % 4 < 2 ? [2 * whole(2, 3), 2 * whole(0, 1)] : [Infinity, Infinity];
  // Some seeds have five paths of prices. Prices go negative, and selling can pay more than buying costs.
  const buy = times(seed % 5 === 0 ? 5 : 1, () => times(24, () => whole(-20, 60)));
  const sell = buy.map((path) => path.map((price) => price - whole(-4, 15)));
  const best = byLevels(store, 24, (t, taken) => {
    const net = load[t] + taken;
    return net > maxImport || -net > maxExport
      ? Infinity
      : net * average((net > 0 ? buy : sell).map((path) => path[t]));
  });
  const given = (paths) => (paths.length > 1 ? twice(paths, hourly) : series(paths[0]));
  const plan = await planDispatch({
    ...(seed % 3 > 0 && { demand: twice([load], hourly) }),
    ...{ storage: [store], grid: { buy: given(buy), sell: given(sell), maxImport, maxExport } },
  });
  expect([plan.status, plan.expectedCost, plan.serviceLevel]).toEqual([
    'optimal',
    expect.closeTo(best, 2),
    1,
  ]);
  expect(Math.max(...plan.grid.series('bought').values)).toBeLessThanOrEqual(maxImport + 1e-6);
  expect(Math.max(...plan.grid.series('sold').values)).toBeLessThanOrEqual(maxExport + 1e-6);
});

test.each(times(6))('a unit beside the grid agrees with enumeration (%d)', async (seed) => {
  const random = seededRandom('unit', seed);
  const [load, buy, sell] = [
    [-3, 8],
    [-5, 30],
    [-8, 20],
  ].map(([low, high]) => times(4, () => times(3, () => wholeFrom(random, low, high))));
  /** Over every output of the unit, and every split of what is then short or over. */
  const costAt = (on, p, t) =>
    Math.min(
      ...(on ? [2, 3, 4, 5] : [0]).flatMap((output) => {
        const net = load[p][t] - output;
        const traded = times(Math.min(Math.abs(net), net > 0 ? 4 : 3) + 1);
        if (net > 0) return traded.map((size) => 10 * output + size * buy[p][t] + 40 * (net - size));
        const own = Math.max(-load[p][t], 0) + 2 * on;
        const rest = (size) =>
          Math.min(-net - size, own) + Math.max(-net - size - own, 0) * Math.max(1, -sell[p][t]);
        return traded.map((size) => 10 * output - size * sell[p][t] + rest(size));
      }),
    );
  const costs = listings(2, 3).map((on) =>
    on.reduce(
      (all, isOn, t) => all + (isOn && !on[t - 1] ? 6 : 0) + average(times(4, (p) => costAt(isOn, p, t))),
      0,
    ),
  );
  const plan = await planDispatch({
    ...{ demand: twice(load, hourly), shortageCost: 40, surplusCost: 1, ...exact },
    units: [{ name: 'engine', min: 2, max: 5, cost: 10, startCost: 6 }],
    grid: { buy: twice(buy, hourly), sell: twice(sell, hourly), maxImport: 4, maxExport: 3 },
  });
  expect(plan.expectedCost).toBeCloseTo(Math.min(...costs), 5);
});

test('with no price to sell at, a battery serves only the house', async () => {
  const plan = await planDispatch({
    demand: twice([[1, 1, 1]], hourly),
    storage: [battery],
    grid: { buy: series([-5, 9, 7]) },
  });
  expectClose(
    [...plan.grid.series('bought').values, plan.expectedCost, plan.costs.surplus],
    [3, 0, 0, -15, 0],
    1e-6,
  );
  expect(plan.grid.columns).toEqual(['bought', 'sold', 'buy']);
});

test('weighing the worst tenth gives up a trade that can go wrong', async () => {
  const price = twice(
    times(10, (p) => [10, p === 0 ? 0 : 20]),
    hourly,
  );
  const gainAt = async (riskWeight) =>
    -(await planDispatch({ storage: [battery], grid: { buy: price, sell: price }, riskWeight })).expectedCost;
  expectClose([await gainAt(0), await gainAt(1)], [16, 0], 1e-6);
});

describe('a backtest', () => {
  const prices = Series.from(
    times(24, (t) => (t % 2 ? 9 : 2) + (t === 23 ? 5 : 0)),
    { ...hourly, name: 'price' },
  );
  const replay = (data, price) =>
    backtestPlan(new ForecasterSeasonalNaive({ seasonLength: 2 }), data, {
      problem: { planner: 'dispatch', storage: [battery], grid: { buy: price, sell: price } },
      ...{ steps: 2, initialTrainSize: 20, simulation: { paths: 4 }, seasonLength: 2 },
    });

  test('pays the real prices, whether they were forecast or known', async () => {
    expect((await replay(prices, 'price')).paths.cost).toBeCloseTo(-2 * (7 + 12), 6);
    expect((await replay(series(times(24, () => 1)), prices)).paths.cost).toBeCloseTo(27 - 2 * (7 + 12), 6);
  });

  test('refuses paths and unknown names', async () => {
    await expectRejection(replay(prices, twice([[1]], hourly)), 'INVALID_OPTION', /cannot be paths/);
    await expectRejection(replay(prices, 'prise'), 'UNKNOWN_COLUMN', /Did you mean "price"/);
  });
});

test.each([
  [{ grid: { buy: 1, maxImport: 2 } }, 'INFEASIBLE', /at most 2 can be bought, and demand reaches 5/],
  [
    { storage: [{ ...battery, finalLevel: 4, power: 1 }] },
    'INFEASIBLE',
    /ends with at least 4[\s\S]*takes at most 1 in a period/,
  ],
  [{ grid: { buy: series([1]) } }, 'MISSING_VALUE', /grid.buy has no number .* 2025-06-01T01:00/],
  [
    {
      grid: {
        buy: framed(
          [
            [1, 2],
            [2, 3],
            [3, 4],
          ],
          hourly,
        ),
      },
    },
    'SHAPE_MISMATCH',
    /4 and 3/,
  ],
  [{ demand: undefined }, 'INVALID_OPTION', /demand is missing/],
  [{ grid: undefined }, 'INVALID_OPTION', /Give units or a grid/],
  [{ grid: { buy: 1, maxExport: 2 } }, 'INVALID_OPTION', /Give grid.sell/],
])('says what is in the way (%#)', (changes, code, message) =>
  expectRejection(
    planDispatch({
      demand: twice(
        [
          [1, 5],
          [1, 4],
        ],
        hourly,
      ),
      grid: { buy: 1 },
      ...changes,
    }),
    code,
    message,
  ),
);
