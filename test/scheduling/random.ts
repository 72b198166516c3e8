// Tiny random problems, and their best schedule found by trying every start and mode.
import { seededRandom } from '../../src/core/random.js';
import { wholeFrom } from '../planning/random.js';
import { times } from '../support/helpers.js';

export const HORIZON = 6;

export function randomProblem(seed) {
  const random = seededRandom('schedule', seed);
  const whole = (low, high) => wholeFrom(random, low, high);
  const maybe = (chance, fields) => (random() < chance ? fields : {});
  const objective = [
    ['makespan'],
    ['lateness', 'makespan'],
    ['cost'],
    ['makespan', 'cost'],
    ['cost', 'lateness'],
  ][seed % 5];
  const mode = () => ({
    duration: whole(0, 3),
    uses: { power: whole(0, 4) / 2, ...maybe(0.5, { oven: 1 }), ...maybe(0.4, { fuel: whole(1, 2) }) },
    cost: whole(0, 3),
  });
  const tasks = times(4, (t) => ({
    name: `t${t}`,
    modes: times(whole(1, 2), mode),
    weight: whole(1, 4) / 2,
    ...maybe(0.2, { release: whole(1, 2) }),
    ...maybe(0.25, { deadline: whole(2, 5) }),
    ...maybe(0.7, { due: whole(0, 3) }),
    ...maybe(0.25, {
      optional: true,
      ...(objective.includes('cost') && maybe(0.5, { penalty: whole(0, 6) })),
    }),
  }));
  const precedences = times(whole(0, 3), () => {
    const [before, lag] = [whole(0, 2), whole(-1, 1)];
    const link = { before: `t${before}`, after: `t${whole(before + 1, 3)}`, lag };
    return { ...link, ...maybe(0.3, { maxLag: lag + whole(0, 1) }), ...maybe(0.3, { from: 'start' }) };
  });
  const capacity = random() < 0.5 ? 2.5 : [...times(HORIZON - 1, () => whole(1, 7) / 2 + 0.2), 2];
  const resources = [
    { name: 'power', capacity, price: times(HORIZON, () => whole(-1, 8) / 4) },
    { name: 'oven' },
    { name: 'fuel', total: whole(2, 4) },
  ];
  const zones = random() < 0.4 ? [{ name: 'bay', tasks: ['t0', 't1'], blockedBy: ['t2', 't3'] }] : [];
  return { tasks, resources, precedences, zones, objective };
}

/** The figures of a schedule in the order of the objectives, or undefined if it breaks anything. */
export function judge({ tasks, resources: [power, , fuel], precedences, zones, objective }, places) {
  const figures = { makespan: 0, lateness: 0, cost: 0, skipped: 0 };
  let burnt = 0;
  for (const [t, task] of tasks.entries()) {
    const place = places[t];
    if (!place && !task.optional) return undefined;
    if (!place) {
      if (task.penalty === undefined) figures.skipped += task.weight;
      else figures.cost += task.penalty;
      continue;
    }
    if (place.start < (task.release ?? 0) || place.end > (task.deadline ?? HORIZON)) return undefined;
    burnt += place.uses.fuel ?? 0;
    figures.makespan = Math.max(figures.makespan, place.end);
    figures.lateness += task.weight * Math.max(0, place.end - (task.due ?? HORIZON));
    figures.cost += place.cost;
  }
  if (burnt > fuel.total) return undefined;
  for (const { before, after, lag, maxLag = Infinity, from = 'end' } of precedences) {
    const [a, b] = [places[before[1]], places[after[1]]];
    if (a && b && (b.start - a[from] < lag || b.start - a[from] > maxLag)) return undefined;
  }
  for (let step = 0; step < HORIZON; step++) {
    const runs = places.map((place) => place && place.start <= step && step < place.end);
    const load = (name) =>
      places.reduce((total, place, t) => total + (runs[t] ? (place.uses[name] ?? 0) : 0), 0);
    if (load('power') > (power.capacity[step] ?? power.capacity) || load('oven') > 1) return undefined;
    if (zones.length > 0 && (runs[0] || runs[1]) && runs.filter(Boolean).length > 1) return undefined;
    figures.cost += load('power') * power.price[step];
  }
  const isSkippable = tasks.some(({ optional, penalty }) => optional && penalty === undefined);
  return [...(isSkippable ? ['skipped'] : []), ...objective].map((name) => figures[name]);
}

/** Every place of each task that ends within the horizon, with `undefined` for leaving it out. */
export function placesOf({ tasks }) {
  return tasks.map(({ name, modes, optional }) => [
    ...modes.flatMap((mode, m) =>
      times(HORIZON - mode.duration + 1, (start) => ({
        ...mode,
        name,
        mode: String(m + 1),
        start,
        end: start + mode.duration,
      })),
    ),
    ...(optional ? [undefined] : []),
  ]);
}

export function bestOf(problem) {
  const [first, second, third, fourth] = placesOf(problem);
  let best: number[] | undefined;
  for (const a of first)
    for (const b of second)
      for (const c of third)
        for (const d of fourth) {
          const figures = judge(problem, [a, b, c, d]);
          const k = figures && best ? figures.findIndex((value, i) => value !== best[i]) : -1;
          if (figures && (!best || figures[k] < best[k])) best = figures;
        }
  return best;
}

/** A square job shop. From 8 by 8 on, the first slice of the solver does not settle it. */
export function jobShop(size, seed = 1) {
  const random = seededRandom('shop', seed);
  const tasks = times(size, (j) =>
    times(size, (m) => [m, random() + (2 * m) / size])
      .sort((a, b) => a[1] - b[1])
      .map(([m], k) => ({
        ...{ name: `j${j}.${k}`, duration: wholeFrom(random, 1, 99), on: [`m${m}`] },
        after: k > 0 ? [`j${j}.${k - 1}`] : [],
      })),
  );
  return { tasks: tasks.flat(), resources: times(size, (m) => ({ name: `m${m}` })) };
}
