import { describe, expect, test } from 'vitest';
import { businessDays, Series } from '../../src/index.js';
import { checkSchedule, schedule } from '../../src/plan.js';
import { schedulePage } from '../../src/report/pages/schedule.js';
import { expectRejection, times } from '../support/helpers.js';
import { expectWorkshopsRight } from './workshop.js';

const exactly = { maxWork: 5 };
const office = { start: '2025-03-28T08:00', freq: 'h MON-FRI 08:00-16:00' };
const timesOf = ({ tasks }) =>
  tasks.map(({ startTime, endTime }) => `${startTime.slice(5, 16)} ${endTime.slice(5, 16)}`);

test('random workshops get the best schedule of enumeration', () => expectWorkshopsRight(times(15)));

describe('closed times', () => {
  test.each(['2025-03-28T16:00', '2025-03-30'])(
    "a day's work meets a limit of %s, and ends at closing",
    async (limit) => {
      const tasks = [
        { name: 'work', duration: 8, deadline: limit, due: limit },
        { name: 'done', duration: 0, after: ['work'], deadline: limit },
      ];
      const result = await schedule({ ...office, objective: 'lateness', tasks }, exactly);
      expect([result.lateness, ...timesOf(result)]).toEqual([
        0,
        '03-28T08:00 03-28T16:00',
        '03-28T16:00 03-28T16:00',
      ]);
    },
  );

  test('a conflict names closing time', async () => {
    const { conflict } = await schedule(
      { ...office, tasks: [{ name: 'a', duration: 9, deadline: '2025-03-28T16:00' }] },
      exactly,
    );
    expect(conflict[0].text).toBe('"a" ends by 2025-03-28T16:00:00+00:00');
  });

  // Good Friday is 18 April 2025, and Easter Monday the 21st.
  test.each([
    { closedDays: ['2025-04-18', '2025-04-21'] },
    { holidays: { country: 'DE' } },
    { freq: businessDays({ country: 'DE', freq: office.freq }) },
  ])('holidays have no steps: %o', async (closed) => {
    const from = async (start) =>
      timesOf(await schedule({ ...office, start, ...closed, tasks: [{ name: 'a', duration: 10 }] }, exactly));
    expect(await from('2025-04-17')).toEqual(['04-17T08:00 04-22T10:00']);
    expect(await from('2025-04-18T09:00')).toEqual(['04-22T08:00 04-23T10:00']);
  });

  test('prices are joined on time across a closed day', async () => {
    const price = Series.from([5, 0, 7, 1, 9], { start: '2025-01-01', freq: 'D' });
    const problem = { closedDays: ['2025-01-02'], objective: 'cost', resources: [{ name: 'p', price }] };
    const { cost, tasks } = await schedule(
      { ...problem, tasks: [{ name: 'a', duration: 2, uses: ['p'] }] },
      exactly,
    );
    expect([cost, tasks[0].startTime, tasks[0].endTime]).toEqual([8, '2025-01-03', '2025-01-05']);
  });

  test('the chart leaves the weekend empty', async () => {
    const problem = {
      ...office,
      resources: [{ name: 'crew', capacity: 2 }],
      tasks: [{ name: 'a', duration: 10, uses: ['crew'] }],
    };
    const [{ rows, loads }] = schedulePage(await schedule(problem, exactly), problem).blocks;
    const x = ['03-28T08', '03-28T16', '03-31T08', '03-31T10'].map((time) => Date.parse(`2025-${time}:00Z`));
    expect(rows[0].bars.flatMap(({ from, to }) => [from, to])).toEqual(x);
    expect(loads).toEqual([{ name: 'crew', x, load: [1, 0, 1], capacity: [2, 0, 2] }]);
  });
});

describe('hours and setups', () => {
  // The clocks go forward on Sunday 30 March.
  const shop = (tasks, lathe = {}) => ({
    ...{ start: '2025-03-28', freq: 'h', timeZone: 'Europe/Berlin', tasks },
    resources: [
      { name: 'lathe', hours: 'MON-FRI 06:00-14:00', ...lathe },
      { name: 'night', hours: 'mon – fri 22:00 – 6:00' },
    ],
  });
  const onLathe = (name, duration, more) => ({ name, duration, uses: ['lathe'], ...more });

  test('work and setups pause over the weekend, on the local clock', async () => {
    const tasks = [
      onLathe('a', 7, { kind: 'steel' }),
      onLathe('b', 9, { kind: 'brass', after: ['a'] }),
      { name: 'c', duration: 9, uses: ['night'], release: 12 },
    ];
    const result = await schedule(shop(tasks, { setup: 3 }), exactly);
    expect(timesOf(result)).toEqual([
      '03-28T06:00 03-28T13:00',
      '03-31T08:00 04-01T09:00',
      '03-28T22:00 03-31T23:00',
    ]);
    expect(result.tasks.map(({ setup }) => setup)).toEqual([undefined, 3, undefined]);
    expect(checkSchedule(shop(tasks, { setup: 3 }), result.tasks)).toEqual([]);
    expect(checkSchedule(shop(tasks, { setup: 4 }), result.tasks)).toMatchObject([
      { text: '"lathe" gets 4 step(s) of setup between "a" and "b"' },
    ]);
  });

  test('a task that may not pause waits for a whole day', async () => {
    const tasks = [onLathe('a', 2), onLathe('b', 7, { pauses: false, after: ['a'] })];
    expect(timesOf(await schedule(shop(tasks), exactly))[1]).toBe('03-31T06:00 03-31T13:00');
  });

  test('a schedule is checked however late it lies', () => {
    const at = (start) => checkSchedule(shop([onLathe('a', 2)]), [{ name: 'a', start: 52 * 168 + start }]);
    expect([at(6), at(5).map(({ kind }) => kind)]).toEqual([[], ['hours']]);
  });

  test('a conflict names hours and setups', async () => {
    const deadline = '2025-03-29';
    const { conflict } = await schedule(shop([onLathe('a', 9, { deadline })]), exactly);
    expect(conflict.map(({ text }) => text)).toEqual([
      '"a" ends by 2025-03-29T00:00:00+01:00',
      '"a" keeps to the hours of "lathe"',
    ]);
    const tasks = ['x', 'y'].map((kind) => onLathe(kind, 2, { kind }));
    const tight = await schedule({ horizon: 5, resources: [{ name: 'lathe', setup: 2 }], tasks }, exactly);
    expect(tight.conflict.map(({ kind }) => kind)).toEqual(['horizon', 'capacity', 'setup']);
  });

  test('tasks of a kind are run together', async () => {
    const tasks = times(24, (t) => onLathe(`t${t}`, 1 + (t % 5), { kind: `k${t % 4}` }));
    const { makespan } = await schedule({ resources: [{ name: 'lathe', setup: 6 }], tasks }, { workers: 0 });
    expect(makespan).toBe(70 + 3 * 6);
  });

  test.each([
    [shop([onLathe('a', 9, { pauses: false })]), /"a" may not pause, and the hours of "lathe" never have 9/],
    [shop([{ name: 'a', duration: 1, uses: ['lathe', 'night'] }]), /can never be worked on/],
    [shop([onLathe('a', 1)], { setup: 1 }), /"a": It has no kind/],
    [shop([onLathe('a', 1, { kind: 'x' })], { setup: 1, capacity: 2 }), /one task at a time/],
    [shop([onLathe('a', 1, { kind: 'red' })], { setup: [{ to: 'Red', duration: 1 }] }), /Did you mean "red"/],
    [{ tasks: [], resources: [{ name: 'lathe', hours: 'MON' }] }, /start and a freq/],
  ])('refuses what cannot be meant (%#)', (problem, message) =>
    expectRejection(schedule(problem), 'INVALID_MODEL', message),
  );

  test.each(['', 'weekdays', 'MON 8-16', 'MON 08:00'])('refuses the hours %j', (hours) =>
    expectRejection(schedule(shop([], { hours })), 'INVALID_OPTION', /names no days or hours/),
  );
});

test("a handler's rejection is that of the call", () =>
  expect(
    schedule(
      { tasks: [{ name: 'a', duration: 1 }] },
      { onSolution: () => Promise.reject(new Error('db down')) },
    ),
  ).rejects.toThrow('db down'));

test('a signal is heard during the greedy pass, which then ends in a rush with a valid schedule', async () => {
  const problem = {
    resources: [{ name: 'r', capacity: 3 }],
    tasks: times(3000, (i) => ({ name: `t${i}`, duration: 1 + (i % 7), uses: { r: 1 + (i % 3) } })),
  };
  const stopper = new AbortController();
  setImmediate(() => stopper.abort());
  const rushed = await schedule(problem, { workers: 0, signal: stopper.signal });
  expect(checkSchedule(problem, rushed.tasks)).toEqual([]);
  // A rush leaves gaps that one whole pass, which is all that a handler's stop allows, would have filled.
  const whole = await schedule(problem, { workers: 0, onSolution: (_, { stop }) => stop() });
  expect(rushed.makespan).toBeGreaterThan(whole.makespan);
});
