// Tiny random workshops with hours, closed days, pauses and setups, and their best schedule found by trying every start.
import { expect } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { checkSchedule, schedule } from '../../src/plan.js';
import { wholeFrom } from '../planning/random.js';
import { times } from '../support/helpers.js';

const HOUR = 3600_000;
const START = Date.parse('2025-03-27T00:00Z');
const STEPS = 14;
const KINDS = ['red', 'green', 'blue'];
const isWeekday = (time) => new Date(time).getUTCDay() % 6 > 0;
const hourOf = (time) => new Date(time).getUTCHours();
const dayOf = (time) => new Date(time).toISOString().slice(0, 10);

/** Steps are of six hours, from a Thursday. Each way to say when a thing is open comes with its meaning. */
const FREQS = [
  ['6h', () => true],
  ['6h MON-FRI 06:00-24:00', (time) => isWeekday(time) && hourOf(time) >= 6],
];
const HOURS = [
  [undefined, () => true],
  ['MON-FRI', isWeekday],
  ['06:00-19:00', (time) => hourOf(time) === 6 || hourOf(time) === 12],
  ['MON-SUN 12:00-06:00', (time) => hourOf(time) !== 6],
];

export function randomWorkshop(seed) {
  const random = seededRandom('workshop', seed);
  const whole = (low, high) => wholeFrom(random, low, high);
  const maybe = (chance, fields) => (random() < chance ? fields : {});
  const [freq, isStep] = FREQS[whole(0, 1)];
  const { closedDays = [] } = maybe(0.3, { closedDays: ['2025-03-28'] });
  const starts = times(99, (k) => START + 6 * HOUR * k).filter(
    (time) => isStep(time) && !closedDays.includes(dayOf(time)),
  );
  const machines = times(2, (r) => {
    const [hours, isOpen] = HOURS[whole(0, 3)];
    const setups = times(3, (a) => times(3, (b) => (a === b ? 0 : whole(0, 3))));
    const resource = {
      ...{ name: `m${r}`, hours, price: times(STEPS, () => whole(0, 4)) },
      ...maybe(0.2, { closedDays: ['2025-03-31'] }),
      ...maybe(0.6, {
        setup: setups.flatMap((row, a) =>
          row.map((duration, b) => ({ from: KINDS[a], to: KINDS[b], duration })),
        ),
      }),
    };
    const open = starts.map((time) => isOpen(time) && !resource.closedDays?.includes(dayOf(time)));
    return { resource, open, setups };
  });
  const tasks = times(3, (t) => {
    const pauses = random() < 0.7;
    return {
      ...{
        name: `t${t}`,
        kind: KINDS[whole(0, 2)],
        duration: whole(1, pauses ? 3 : 2),
        pauses,
        due: whole(1, 6),
      },
      on: [['m0'], ['m0'], ['m0', 'm1']][whole(0, 2)],
      ...maybe(0.2, { release: whole(1, 4) }),
      ...maybe(0.2, { deadline: whole(3, 9) }),
      ...maybe(t > 0 ? 0.3 : 0, { after: [`t${t - 1}`] }),
    };
  });
  const objective = ['makespan', 'lateness', 'cost'][seed % 3];
  const resources = machines.map(({ resource }) => resource);
  const problem = { start: dayOf(START), freq, closedDays, resources, tasks, objective };

  /** The steps in which a task works, or undefined if it cannot start there. */
  const placeOf = (task, on, start) => {
    const { open } = machines[on[1]];
    const steps = times(STEPS)
      .filter((step) => step >= start && open[step])
      .slice(0, task.duration);
    const end = steps.at(-1) + 1;
    const isBroken = starts[end - 1] - starts[start] > 6 * HOUR * (task.duration - 1);
    const fits = steps[0] === start && steps.length === task.duration && (task.pauses || !isBroken);
    return fits && start >= (task.release ?? 0) && end <= (task.deadline ?? STEPS)
      ? { task, on, start, end, steps }
      : undefined;
  };
  /** The objective, or Infinity. */
  const judge = (places) => {
    if (places.some((one, t) => !one || (one.task.after && one.start < places[t - 1]?.end))) return Infinity;
    for (const { resource, open, setups } of machines) {
      const own = places.filter(({ on }) => on === resource.name).sort((a, b) => a.start - b.start);
      for (const [k, next] of own.slice(1).entries()) {
        const needed = resource.setup
          ? setups[KINDS.indexOf(own[k].task.kind)][KINDS.indexOf(next.task.kind)]
          : 0;
        if (next.start < own[k].end || open.slice(own[k].end, next.start).filter(Boolean).length < needed)
          return Infinity;
      }
    }
    if (objective === 'makespan') return Math.max(...places.map(({ end }) => end));
    const parts = places.flatMap(({ task, on, end, steps }) =>
      objective === 'cost' ? steps.map((step) => resources[on[1]].price[step]) : Math.max(end - task.due, 0),
    );
    return parts.reduce((a, b) => a + b);
  };
  const [first, second, third] = tasks.map((task) =>
    task.on.flatMap((on) => times(STEPS, (start) => placeOf(task, on, start))).filter(Boolean),
  );
  const best = Math.min(
    ...first.map((a) => Math.min(...second.flatMap((b) => third.map((c) => judge([a, b, c]))))),
  );
  const judgeTasks = (placed) => judge(placed.map(({ on, start }, t) => placeOf(tasks[t], on, start)));
  return { problem, best, judgeTasks, random };
}

export async function expectWorkshopsRight(seeds) {
  for (const seed of seeds) {
    const { problem, best, judgeTasks, random } = randomWorkshop(seed);
    const { status, objective, tasks } = await schedule(problem, { maxWork: 5, explain: false });
    const expected = best < Infinity ? ['optimal', best, best] : ['infeasible', undefined, undefined];
    expect([status, objective, tasks && judgeTasks(tasks)], `seed ${seed}`).toEqual(expected);
    if (!tasks) continue;
    // The checker passes exactly the valid ones of its neighbours.
    const moved = tasks.map(({ name, on, start }) => ({
      name,
      on,
      start: Math.max(start + wholeFrom(random, -1, 1), 0),
    }));
    expect(checkSchedule(problem, moved).length === 0, `seed ${seed}`).toBe(judgeTasks(moved) < Infinity);
    if (problem.objective === 'cost') continue;
    // With no horizon, the hours must be laid out far enough to hold a best schedule.
    const resources = problem.resources.map(({ price: _, ...resource }) => resource);
    const endless = await schedule({ ...problem, resources }, { maxWork: 5 });
    expect(endless.status, `seed ${seed}`).toBe('optimal');
    if (endless.makespan <= STEPS) expect(endless.objective, `seed ${seed}`).toBe(best);
    else expect(endless.objective, `seed ${seed}`).toBeLessThanOrEqual(best);
  }
}
