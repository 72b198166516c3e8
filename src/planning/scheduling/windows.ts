// What follows from the precedences and limits alone, with no search.
import { range, sum } from '../../core/numeric.js';
import {
  type Instance,
  isUsable,
  type Job,
  peakOf,
  SKIPPED,
  topologicalOrder,
  unitsOf,
  type Way,
} from './instance.js';
import { combined, type Scores } from './scores.js';

/** For each task that is done, the steps between which it must lie. */
export interface Windows {
  readonly earliestStart: number[];
  readonly latestEnd: number[];
  /** The duration of its shortest mode. */
  readonly shortest: number[];
}

/** For each task, the modes that are open to it, with `SKIPPED` among them if it may be left out. */
export type Choices = readonly (readonly number[])[];

export function choicesOf(instance: Instance): Choices {
  return instance.tasks.map(({ modes, optional }) => [
    ...range(modes.length).filter((m) => isUsable(instance, modes[m])),
    ...(optional ? [SKIPPED] : []),
  ]);
}

/** The horizon, or if there is none a step by which some best schedule has ended: that of one task after another. */
export function lastStepOf({ horizon, laidOut = Infinity, tasks, links, resources }: Instance): number {
  if (Math.min(horizon, laidOut) < Infinity) return Math.min(horizon, laidOut);
  const longest = ({ duration, uses }: Way): number =>
    duration +
    uses.reduce((most, { resource }) => Math.max(most, resources[resource].setup?.longest ?? 0), 0);
  const free = [
    ...tasks.map(({ release }) => release),
    ...resources.map(({ levels }) => levels[levels.length - 1][0]),
  ];
  return (
    free.reduce((a, b) => Math.max(a, b), 0) +
    sum(tasks.map(({ modes }) => Math.max(...modes.map(longest)))) +
    sum(links.map(({ lag, maxLag }) => Math.max(lag, -maxLag, 0)))
  );
}

/** The two passes of the critical path method. A task that may be left out holds no other back. */
export function windowsOf({ tasks, links }: Instance, choices: Choices, lastStep: number): Windows {
  const durations = tasks.map(({ modes }, t) => choices[t].flatMap((m) => modes[m]?.duration ?? []));
  const shortest = durations.map((list) => (list.length > 0 ? Math.min(...list) : 0));
  const rank = new Int32Array(tasks.length);
  for (const [position, task] of topologicalOrder(tasks.length, links).entries()) rank[task] = position;
  const ordered = links.toSorted((a, b) => rank[a.before] - rank[b.before]);
  const earliestStart = tasks.map(({ release }) => release);
  const latestEnd = tasks.map(({ deadline }) => Math.min(deadline, lastStep));
  for (const { before, after, lag, fromEnd } of ordered) {
    if (choices[before].includes(SKIPPED)) continue;
    const start = earliestStart[before] + (fromEnd ? shortest[before] : 0) + lag;
    earliestStart[after] = Math.max(earliestStart[after], start);
  }
  for (const { before, after, lag, fromEnd } of ordered.reverse()) {
    if (choices[after].includes(SKIPPED)) continue;
    const end = latestEnd[after] - shortest[after] - lag + (fromEnd ? 0 : Math.max(0, ...durations[before]));
    latestEnd[before] = Math.min(latestEnd[before], end);
  }
  return { earliestStart, latestEnd, shortest };
}

/** The least that a task needs of a resource in any of its open modes: in units, and in units times steps. */
export function leastUse(
  { modes }: Job,
  open: readonly number[],
  resource: number,
): { units: number; energy: number } {
  let [units, energy] = [Infinity, Infinity];
  for (const m of open) {
    const own = unitsOf(modes[m], resource);
    [units, energy] = [Math.min(units, own), Math.min(energy, own * (modes[m]?.duration ?? 0))];
  }
  return { units, energy };
}

/** A score that no schedule is below, for each objective: each task on its own, and the work on each resource. */
export function simpleBounds(instance: Instance, scores: Scores): number[] {
  const { tasks, resources, objectives } = instance;
  const choices = choicesOf(instance);
  const lastStep = lastStepOf(instance);
  const { earliestStart, latestEnd } = windowsOf(instance, choices, lastStep);
  const workloads = resources.map((supply, r) => {
    const energy = sum(tasks.map((task, t) => leastUse(task, choices[t], r).energy));
    return Math.ceil(energy / peakOf(supply)) || 0;
  });
  return objectives.map((objective) => {
    const parts = tasks.map(({ modes }, t) => {
      let least = Infinity;
      for (const m of choices[t]) {
        const varies = objective === 'cost' && m !== SKIPPED && scores.varies(t, m);
        const last = varies ? latestEnd[t] - modes[m].duration : earliestStart[t];
        for (let start = earliestStart[t]; start <= last; start++)
          least = Math.min(least, scores.part(objective, t, m, start));
      }
      return least;
    });
    return combined(objective, objective === 'makespan' ? [...parts, ...workloads] : parts);
  });
}
