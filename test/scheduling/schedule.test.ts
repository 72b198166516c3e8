import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { Series, toSvg } from '../../src/index.js';
import { anyOf, checkSchedule, onlyIf, readSchedule, schedule } from '../../src/plan.js';
import { Board } from '../../src/planning/scheduling/board.js';
import { toInstance } from '../../src/planning/scheduling/compile.js';
import { Limits } from '../../src/planning/scheduling/limits.js';
import { askAround, askForCore } from '../../src/planning/scheduling/questions.js';
import { wholeFrom } from '../planning/random.js';
import { expectRejection, takeWarnings, times } from '../support/helpers.js';
import { describeShared, sharedPath } from '../support/shared.js';
import { bestOf, HORIZON, jobShop, judge, placesOf, randomProblem } from './random.js';

const exactly = { maxWork: 5 };
const startsOf = ({ tasks }) => Object.fromEntries(tasks.map(({ name, start }) => [name, start]));
const namesOf = ({ conflict }) => conflict.map(({ kind, name }) => `${kind} ${name}`);
const onOne = (...durations) => ({
  resources: [{ name: 'oven' }],
  tasks: durations.map((duration, t) => ({ name: 'abcdef'[t], duration, uses: ['oven'] })),
});

describe('against enumeration', () => {
  test('the checker passes exactly the valid schedules', () => {
    const random = seededRandom('places');
    let valid = 0;
    for (let seed = 0; seed < 600; seed++) {
      const problem = randomProblem(seed);
      const places = placesOf(problem).map((all) => all[wholeFrom(random, 0, all.length - 1)]);
      const tasks = places.filter(Boolean).map(({ name, start, mode }) => ({ name, start, mode }));
      const isValid = judge(problem, places) !== undefined;
      expect(checkSchedule(problem, tasks).length === 0, `seed ${seed}`).toBe(isValid);
      valid += Number(isValid);
    }
    expect(valid).toBeGreaterThan(10);
  });

  test('a neighbourhood holds the schedule that it is made of, and only valid ones', async () => {
    for (let seed = 0; seed < 25; seed++) {
      const problem = randomProblem(seed);
      const { tasks } = await schedule(problem, { workers: 0, explain: false });
      if (!tasks) continue;
      const board = new Board(toInstance(problem), [], { onSchedule() {}, onBound() {} });
      board.offerByName(tasks);
      const asker = { board, stage: 0, limits: new Limits(Infinity, 5), seed };
      const { found } = await askAround(asker, board.current, new Set([seed % 4]));
      expect(board.offer(found), `seed ${seed}`).toEqual([]);
    }
  });
});

describe('forecasts as capacity and price', () => {
  const hourly = (values, start) => Series.from(values, { start, freq: 'h', timeZone: 'Europe/Berlin' });
  const problem = {
    resources: [
      // The price starts two hours before the capacity, which starts at 08:00.
      { name: 'solar', capacity: hourly([-0.2, 2.9999, 3.01, 3.2, 3.7, Math.PI], '2025-06-01T08:00') },
      { name: 'water', capacity: 9, price: hourly([0, 0, 9, 9, 5, Math.E, 1, 7, 0], '2025-06-01T06:00') },
    ],
    tasks: [{ name: 'wash', duration: 2, uses: { solar: 3, water: 2 } }],
  };

  test('they are joined on time, and the cost is that of the unrounded prices', async () => {
    expect(startsOf(await schedule(problem, exactly))).toEqual({ wash: 2 });
    const { status, cost, tasks } = await schedule({ ...problem, objective: 'cost' }, exactly);
    expect([status, cost]).toEqual(['optimal', 2 * (Math.E + 1)]);
    expect(tasks).toEqual([
      {
        name: 'wash',
        start: 3,
        end: 5,
        startTime: '2025-06-01T11:00:00+02:00',
        endTime: '2025-06-01T13:00:00+02:00',
      },
    ]);
  });

  test('a date between two steps is rounded to the safe side', async () => {
    const within = (release, deadline) =>
      schedule({ ...problem, tasks: [{ ...problem.tasks[0], release, deadline }] }, exactly);
    expect(startsOf(await within('2025-06-01T10:01', '2025-06-01T13:00'))).toEqual({ wash: 3 });
    expect((await within('2025-06-01T10:01', '2025-06-01T12:59')).status).toBe('infeasible');
  });

  test('records stand for a Series, and start moves step 0', async () => {
    const resources = problem.resources.map((one) => ({
      ...one,
      capacity: one.capacity.toRecords?.() ?? 9,
      price: undefined,
    }));
    const { tasks } = await schedule({ ...problem, resources, start: '2025-06-01T07:00Z' }, exactly);
    expect([tasks[0].start, Date.parse(tasks[0].startTime)]).toEqual([1, Date.parse('2025-06-01T08:00Z')]);
  });

  test('the chart has the load under the capacity, and names stay text', async () => {
    const named = { ...problem, tasks: [{ ...problem.tasks[0], name: '<b>&' }] };
    const svg = toSvg(await schedule(named, exactly), { problem: named });
    expect(svg).toContain('&#60;b&#62;&#38;: Sun 1 Jun 2025, 10:00 to Sun 1 Jun 2025, 12:00');
    expect(svg).not.toMatch(/<b>|NaN|undefined/);
    expect(svg.match(/fill-opacity="0.35"/g)).toHaveLength(2);
  });
});

test.each([
  ['cost', [{ modes: [{ cost: 5 }, { cost: 3 }] }, { optional: true, penalty: 1e12 }]],
  [
    'lateness',
    [
      { due: 0, weight: 2 },
      { due: 0, weight: 3 },
      { due: 9, weight: 1e12 },
    ],
  ],
])(
  'a %s whose small parts are rounded away beside a huge one is not called optimal',
  async (objective, own) => {
    const tasks = own.map((task, t) => ({ name: `t${t}`, duration: 1, uses: ['oven'], ...task }));
    const { status, bound } = await schedule({ resources: [{ name: 'oven' }], tasks, objective }, exactly);
    expect([status, ...takeWarnings()]).toEqual([
      'feasible',
      expect.stringMatching(/differ too much in size/),
    ]);
    expect(bound).toBeLessThanOrEqual(3);
  },
);

describe('the search', () => {
  const shop = jobShop(9);

  test('a neighbourhood of your own widens while it finds nothing', async () => {
    const [sizes, stopper] = [[], new AbortController()];
    const none = (_, size) => {
      if (sizes.push(size) === 4) stopper.abort();
      return [];
    };
    const { status } = await schedule(shop, { ...exactly, neighborhoods: [none], signal: stopper.signal });
    expect(status).toBe('feasible');
    expect(sizes[3]).toBeGreaterThan(sizes[0]);
  });

  test('the core holds the tasks that block a shorter schedule, and no bystander', async () => {
    const tasks = [
      ...onOne(2, 3, 4).tasks,
      { name: 'x', duration: 1, uses: ['sink'] },
      { name: 'y', duration: 1, uses: ['sink'] },
    ];
    const board = new Board(toInstance({ tasks, resources: [{ name: 'oven' }, { name: 'sink' }] }), [], {
      onSchedule() {},
    });
    board.offer({ starts: [0, 2, 5, 0, 1], modes: [0, 0, 0, 0, 0] });
    const { core } = await askForCore(
      { board, stage: 0, limits: new Limits(Infinity, 5), seed: 0 },
      board.current,
    );
    expect(core.toSorted()).toEqual([1, 2]);
  });

  test('a handler can stop it, offer a schedule, or end it with an error', async () => {
    const heard = [];
    const stopped = await schedule(shop, {
      onSolution: ({ makespan }, { stop }) => heard.push(makespan) && stop(),
    });
    expect([stopped.status, stopped.makespan]).toEqual(['feasible', heard.at(-1)]);

    const { tasks, makespan } = await schedule(shop, { workers: 0 });
    const replies = [];
    const offered = await schedule(shop, {
      onSolution(_, { offer, stop }) {
        if (replies.push('heard') > 1) return;
        replies.push(
          offer(tasks.slice(1)).map(({ kind }) => kind),
          offer(tasks),
        );
        stop();
      },
    });
    expect(replies).toEqual(['heard', 'heard', ['task'], []]);
    expect(offered.makespan).toBe(makespan);

    const onSolution = () => {
      throw new RangeError('mine');
    };
    await expect(schedule(shop, { onSolution })).rejects.toThrow('mine');
  });

  test('a start that breaks something is set aside with a warning', async () => {
    const start = [
      { name: 'a', start: 0 },
      { name: 'b', start: 1 },
    ];
    expect((await schedule(onOne(2, 2), { start })).makespan).toBe(4);
    expect(takeWarnings()).toEqual([
      expect.stringContaining('At step 1, "a", "b" need 2 of "oven", and it has 1.'),
    ]);
  });

  test('nothing to do is done at once', async () => {
    expect(await schedule({ tasks: [] })).toMatchObject({ status: 'optimal', makespan: 0, tasks: [] });
  });
});

describe('a rule of your own', () => {
  const cooling = (steps) =>
    function cooling({ tasks }, { start, end }) {
      const sorted = tasks.toSorted((a, b) => a.start - b.start);
      return sorted.slice(1).flatMap(({ name: b, start: at }, k) => {
        const a = sorted[k].name;
        const apart = [start(b).atLeast(end(a).plus(steps)), start(a).atLeast(end(b).plus(steps))];
        return at < sorted[k].end + steps ? anyOf(apart) : [];
      });
    };

  test('what it returns is added, even where that needs a longer horizon', async () => {
    const heard = [];
    const result = await schedule(onOne(1, 2, 3), {
      ...exactly,
      rules: [cooling(100)],
      onSolution: (one) => heard.push(one.makespan),
    });
    expect([result.status, result.makespan, Math.min(...heard)]).toEqual(['optimal', 206, 206]);
  });

  test('it can speak of alternatives and of optional tasks', async () => {
    const problem = {
      resources: [{ name: 'fast' }, { name: 'slow' }],
      tasks: [
        { name: 'a', on: { fast: 1, slow: 5 } },
        { name: 'b', duration: 1, optional: true },
      ],
    };
    const rule = ({ tasks }, { has, present }) =>
      tasks.length === 2 && tasks[0].on === 'fast'
        ? onlyIf(present('b'), has('a', 'fast').equals(0))
        : undefined;
    expect(await schedule(problem, { ...exactly, rules: [rule] })).toMatchObject({
      makespan: 5,
      skipped: [],
    });
  });

  test('it takes part in a conflict, and must return something that is broken', async () => {
    const result = await schedule({ ...onOne(1, 2), horizon: 5 }, { ...exactly, rules: [cooling(3)] });
    expect(namesOf(result)).toEqual(['horizon horizon', 'rule cooling#1']);
    const idle = (_, { start }) => start('a').atLeast(0);
    await expectRejection(
      schedule(onOne(1), { rules: [idle] }),
      'INVALID_MODEL',
      /start\("a"\) >= 0, which the candidate does not break/,
    );
  });
});

describe('why not', () => {
  test('a conflict of a random problem cannot hold, and has nothing to spare', async () => {
    let seen = 0;
    for (let seed = 0; seen < 6; seed++) {
      const problem = { ...randomProblem(seed), objective: ['cost'] };
      const links = problem.precedences.map(({ before, after }) => `${before} -> ${after}`);
      if (
        new Set(links).size < links.length ||
        (await schedule(problem, { workers: 0, explain: false })).tasks
      )
        continue;
      const { conflict } = await schedule(problem, exactly);
      // Enumeration needs the horizon, so without it among the members it could not tell what is to spare.
      if (!conflict?.some(({ kind }) => kind === 'horizon')) continue;
      seen++;
      const keeping = (members) => {
        const has = (kind, name) => members.some((one) => one.kind === kind && one.name === name);
        const [power, oven, fuel] = problem.resources;
        return {
          ...problem,
          tasks: problem.tasks.map((task) => ({
            ...task,
            modes: task.modes.map((mode) => ({
              ...mode,
              uses: { ...mode.uses, ...(!has('capacity', 'oven') && { oven: 0 }) },
            })),
            release: has('release', task.name) ? task.release : 0,
            deadline: has('deadline', task.name) ? task.deadline : HORIZON,
          })),
          resources: [
            has('capacity', 'power') ? power : { ...power, capacity: 99 },
            oven,
            has('total', 'fuel') ? fuel : { total: 99 },
          ],
          precedences: problem.precedences.filter((_, k) => has('precedence', links[k])),
          zones: has('zone', 'bay') ? problem.zones : [],
        };
      };
      expect(bestOf(keeping(conflict)), `seed ${seed}`).toBeUndefined();
      for (const member of conflict.filter(({ kind }) => kind !== 'horizon'))
        expect(bestOf(keeping(conflict.filter((one) => one !== member))), `seed ${seed}`).toBeDefined();
    }
  });

  test('an overload at one moment', async () => {
    const result = await schedule({
      resources: [{ name: 'crew', capacity: 3 }, { name: 'van' }],
      tasks: [
        { name: 'dig', duration: 2, uses: ['van'] },
        { name: 'pour', duration: 3, uses: { crew: 2 }, after: ['dig'], deadline: 5 },
        { name: 'lift', duration: 4, uses: { crew: 2 }, deadline: 5 },
        { name: 'tidy', duration: 1, uses: { crew: 1 }, deadline: 20 },
      ],
    });
    expect(namesOf(result)).toEqual(['deadline pour', 'deadline lift', 'capacity crew']);
    expect(result.overload).toMatchObject({
      resource: 'crew',
      tasks: ['pour', 'lift'],
      from: 2,
      to: 3,
      needed: 4,
      available: 3,
    });
  });

  test('an overload of a whole window, which needs no solver', async () => {
    const { overload } = await schedule({ ...onOne(2, 2, 2), horizon: 5 }, { workers: 0 });
    expect(overload.text).toBe(
      'From step 0 to step 5, "a", "b", "c" need 6 of "oven", summed over the steps, and it has 5.',
    );
  });

  test('the checker gives the whole stretch of an overload', () => {
    const starts = times(3, (t) => ({ name: 'abc'[t], start: 2 * t }));
    expect(checkSchedule(onOne(4, 4, 1), starts).map(({ overload }) => overload)).toMatchObject([
      { tasks: ['a', 'b', 'c'], from: 2, to: 5, needed: 6, available: 3 },
    ]);
  });
});

describe('bad problems', () => {
  const task = (name, more) => ({ name, duration: 1, ...more });
  const crew = [{ name: 'crew', capacity: 2 }];
  const daily = (values) => Series.from(values, { start: '2025-01-01', freq: 'D' });
  test.each([
    [
      {
        tasks: [
          task('z', { after: ['a'] }),
          task('a', { after: ['c'] }),
          task('b', { after: ['a'] }),
          task('c', { after: ['b'] }),
        ],
      },
      /cycle: "a" -> "b" -> "c" -> "a"/,
    ],
    [{ tasks: [task('a', { after: ['a'] })] }, /cycle: "a" -> "a"/],
    [{ tasks: [task('pour'), task('b', { after: ['poor'] })] }, /no task "poor". Did you mean "pour"/],
    [
      { tasks: [task('a', { uses: ['crow'] })], resources: crew },
      /Task "a": There is no resource "crow". Did you mean "crew"/,
    ],
    [
      { tasks: [task('a', { uses: { crew: 3 } })], resources: crew },
      /needs 3 of "crew", whose capacity is 2/,
    ],
    [{ tasks: [task('a', { duration: -1 })] }, /Task "a": duration must be a whole number of steps/],
    [{ tasks: [task('a', { duration: 1.5 })] }, /use a shorter step/],
    [{ tasks: [{ name: 'a' }] }, /no duration/],
    [{ tasks: [task('a', { dealine: 3 })] }, /Did you mean "deadline"/],
    [{ tasks: [task('a'), task('a')] }, /"a" is used twice/],
    [{ tasks: [task('a', { deadline: '2025-01-01' })] }, /has no dates/],
    [{ tasks: [task('a', { optional: true, penalty: 1 })] }, /Add "cost"/],
    [
      { tasks: [], resources: [{ name: 'sun', capacity: daily([1, NaN]) }] },
      /"sun": It has no value at 2025-01-02/,
    ],
    [{ tasks: [], resources: [{ name: 'sun', capacity: daily([1, 2]) }], horizon: 3 }, /only 2 step/],
    [{ tasks: [], resources: [{ name: 'sun', capacity: daily([1, 2]) }], freq: 'h' }, /frequency D/],
  ])('%# gets a clear error', async (problem, message) => {
    await expect(schedule(problem)).rejects.toMatchObject({
      name: 'LagcastError',
      message: expect.stringMatching(message),
    });
  });
});

describeShared('published optima', () => {
  test.each([
    ['jobshop/ft06.txt', 55],
    ['fjsp/kacem1.txt', 11],
    ['j30/j301_1.sm', 43],
    ['mm/j102_2.mm', 20],
  ])('%s', async (file, makespan) => {
    const problem = await readSchedule(sharedPath(`data/planning/${file}`));
    expect(await schedule(problem, exactly)).toMatchObject({ status: 'optimal', makespan });
  });
});
