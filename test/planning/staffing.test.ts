import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { ForecasterSeasonalNaive, Series } from '../../src/index.js';
import { backtestPlan, planStaffing } from '../../src/plan.js';
import { expectClose, expectRejection, times } from '../support/helpers.js';
import { exact, listings, randomPaths, total, twice } from './paths.js';

describe('a queue', () => {
  const halfHours = { start: '2025-01-06T09:00', freq: '30min' };
  const shifts = [{ name: 'half hour', length: 1, cost: 1 }];
  const queue = { handleSeconds: 180, answerWithinSeconds: 20, share: 0.8 };
  const plan = (paths, changes, more) =>
    planStaffing({ demand: twice(paths, halfHours), shifts, queue: { ...queue, ...changes }, ...more });

  /** Erlang C from its definition: the terms a^k / k!, as logarithms. */
  function inTime(contacts, agents) {
    const load = contacts / 10;
    if (agents <= load) return 0;
    const logs = [0];
    for (let k = 1; k <= agents; k++) logs.push(logs[k - 1] + Math.log(load / k));
    const waiting = agents / (agents - load);
    const waits = waiting / (waiting + total(logs.slice(0, -1).map((log) => Math.exp(log - logs[agents]))));
    return 1 - waits * Math.exp((-(agents - load) * 20) / 180);
  }
  const least = (isEnough) => times(3000).find(isEnough);

  test('each period gets the agents of Erlang C', async () => {
    const contacts = [0, 0.5, 7, 100, 333, 4000, 20_000];
    const { onDuty, capacity, queue: periods, answered } = await plan([contacts]);
    const agents = contacts.map((count) => (count ? least((n) => inTime(count, n) >= 0.8) : 0));
    expect([agents[3], onDuty.toArray(), periods.series('required').toArray()]).toEqual([14, agents, agents]);
    const shares = contacts.map((count, t) => inTime(count, agents[t]));
    expectClose(periods.series('answered').values.slice(1), shares.slice(1), 1e-9);
    expectClose(
      [answered, inTime(capacity.values[3], 14)],
      [total(shares.map((share, t) => share * contacts[t])) / total(contacts), 0.8],
      1e-6,
    );
  });

  test('calls that are simulated one by one wait as long as promised', async () => {
    const { onDuty, answered, occupancy } = await plan([[100]]);
    const random = seededRandom('calls');
    const freeAt = times(onDuty.values[0], () => 0);
    let [now, quick] = [0, 0];
    for (let call = 0; call < 300_000; call++) {
      now -= 18 * Math.log(1 - random());
      const agent = freeAt.indexOf(Math.min(...freeAt));
      quick += Number(freeAt[agent] - now <= 20);
      freeAt[agent] = Math.max(now, freeAt[agent]) - 180 * Math.log(1 - random());
    }
    expectClose([answered, occupancy], [quick / 300_000, 10 / 14], 0.01);
  });

  test('shrinkage and a cap on occupancy add people', async () => {
    expect((await plan([[100]], { shrinkage: 0.3 })).onDuty.toArray()).toEqual([20]);
    expect((await plan([[100, 4000]], { maxOccupancy: 0.85, shrinkage: 0.25 })).onDuty.toArray()).toEqual([
      19, 628,
    ]);
  });

  test('over uncertain demand, the share is of all contacts, and a service level is of periods', async () => {
    const counts = [60, 70, 80, 90, 100, 110, 120, 130, 190];
    const paths = counts.map((count) => [count]);
    const agents = least(
      (n) => total(counts.map((count) => count * inTime(count, n))) >= 0.8 * total(counts),
    );
    expect((await plan(paths)).onDuty.toArray()).toEqual([agents]);
    expect((await plan(paths, {}, { serviceLevel: 0.9 })).onDuty.toArray()).toEqual([
      least((n) => inTime(190, n) >= 0.8),
    ]);
  });

  test('a backtest gives the share that was really answered', async () => {
    const y = Series.from([...times(20, () => 100), 100, 130], halfHours);
    const { paths } = await backtestPlan(new ForecasterSeasonalNaive({ seasonLength: 1 }), y, {
      ...{
        problem: { planner: 'staffing', shifts, queue },
        steps: 2,
        initialTrainSize: 20,
        simulation: { paths: 4 },
      },
    });
    expectClose(
      [paths.answered, paths.serviceLevel],
      [(100 * inTime(100, 14) + 130 * inTime(130, 14)) / 230, 0.5],
    );
  });

  test.each([
    [
      { maxStaff: 12 },
      'INFEASIBLE',
      /maxStaff is 12 at .*\n.*14 must be on duty at .*, to answer 0.8 of the contacts within 20 s/,
    ],
    [{ shifts: [{ ...shifts[0], days: 'SUN' }] }, 'INFEASIBLE', /no shift works at 2025-01-06T09:00/],
    [{ perPerson: 9 }, 'INVALID_OPTION', /Leave perPerson out/],
    [{ demand: twice([[1]]) }, 'INVALID_OPTION', /periodSeconds/],
    [{ queue: { ...queue, share: 80 } }, 'INVALID_OPTION', /share must be .* below 1/],
  ])('says what is in the way (%#)', (more, code, message) =>
    expectRejection(plan([[100]], {}, more), code, message),
  );
});

describe('opening hours', () => {
  const shop = { start: '2025-01-06T09:00', freq: 'h MON-SAT 09:00-17:00' };

  test('no shift runs across the night, and periods with no demand do not count as served', async () => {
    const demand = twice([times(16, (t) => (t >= 6 && t < 10 ? 3 : 0))], shop);
    const options = { demand, shifts: [{ name: 'half', length: 4, cost: 60 }], shortageCost: 100 };
    const { starts, expectedCost } = await planStaffing(options);
    expect([expectedCost, starts.series('half').toArray()]).toEqual([
      360,
      times(16, (t) => (t === 4 || t === 8 ? 3 : 0)),
    ]);
    expect((await planStaffing({ ...options, shortageCost: 1 })).serviceLevel).toBe(0);
  });

  test.each(times(4))('shifts with breaks and weekdays agree with enumeration (%d)', async (seed) => {
    // Friday and Saturday at 09:00, 10:00 and 12:00, with lunch between.
    const paths = randomPaths(seed, 5, 6, 2);
    const shifts = [
      { name: 'long', length: 4, cost: 7, starts: ['09:00'], breaks: [{ after: 1.5, length: 0.5 }] },
      { name: 'short', length: 2, cost: 3, days: 'SAT', starts: ['09:00', '10:00'] },
    ];
    const costs = listings(5, 4).map(([friday, saturday, nine, ten]) => {
      const staff = [friday, friday / 2, friday, saturday + nine, saturday / 2 + nine + ten, saturday];
      const short = total(paths.flatMap((path) => path.map((demand, t) => Math.max(demand - staff[t], 0))));
      return 7 * (friday + saturday) + 3 * (nine + ten) + (9 * short) / 5;
    });
    const demand = twice(paths, { start: '2025-01-10T09:00', freq: 'h MON-SAT 09:00-11:00,12:00-13:00' });
    expect((await planStaffing({ demand, shifts, shortageCost: 9, ...exact })).expectedCost).toBeCloseTo(
      Math.min(...costs),
      6,
    );
  });

  test('a break must lie within its shift', () =>
    expectRejection(
      planStaffing({
        demand: twice([[1]], shop),
        shortageCost: 1,
        shifts: [{ name: 's', length: 8, cost: 1, breaks: [{ after: 4, length: 30 }] }],
      }),
      'INVALID_OPTION',
      /the shift "s": A break .* in periods/,
    ));
});
