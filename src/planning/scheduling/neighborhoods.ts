// Large-neighbourhood search frees some tasks of a schedule, and keeps the modes of the rest and their order.
import { groupBy, range } from '../../core/numeric.js';
import { type Random, shuffled } from '../../core/random.js';
import { type Assignment, endOf, type Instance, type Link, peakOf, SKIPPED, unitsOf } from './instance.js';
import type { Schedule } from './problem.js';

/** Names the tasks to free. `size` is how many would suit now: it grows while nothing better is found. */
export type Neighborhood = (schedule: Schedule, size: number, random: () => number) => readonly string[];

type Picker = (instance: Instance, assignment: Assignment, size: number, random: Random) => number[];

export const PICKERS = {
  random: ({ tasks }, _, size, random) => shuffled(range(tasks.length), random).slice(0, size),
  window: (instance, assignment, size, random) =>
    consecutive(range(instance.tasks.length), assignment, size, random),
  resource({ tasks, resources }, assignment, size, random) {
    const chosen = new Set<number>();
    for (const r of shuffled(range(resources.length), random)) {
      const users = range(tasks.length).filter((t) => {
        const mode = tasks[t].modes[assignment.modes[t]];
        return !chosen.has(t) && (mode ? [mode] : tasks[t].modes).some((one) => unitsOf(one, r) > 0);
      });
      for (const t of consecutive(users, assignment, size - chosen.size, random)) chosen.add(t);
    }
    return [...chosen];
  },
} satisfies Record<string, Picker>;

/** Some of a core, and then the tasks nearest to those in time, which hold the places that they could move to. */
export function aroundCore(
  core: readonly number[],
  ...[instance, assignment, size, random]: Parameters<Picker>
): number[] {
  const chosen = consecutive(core, assignment, Math.ceil(size * (0.2 + 0.5 * random())), random);
  const middle = (t: number): number => assignment.starts[t] + endOf(instance, assignment, t);
  const distances = instance.tasks.map(
    (_, t) =>
      random() * chosen.reduce((least, own) => Math.min(least, 1 + Math.abs(middle(t) - middle(own))), 1e15),
  );
  const nearest = range(distances.length).sort((a, b) => distances[a] - distances[b]);
  return [...new Set([...chosen, ...nearest])].slice(0, size);
}

/** So many of the tasks, which start one after another. Those that are left out fall anywhere. */
function consecutive(
  tasks: readonly number[],
  { starts, modes }: Assignment,
  size: number,
  random: Random,
): number[] {
  const last = starts.reduce((a, b) => Math.max(a, b), 0);
  const keyed = tasks.map((t) => [t, (modes[t] === SKIPPED ? last * random() : starts[t]) + random()]);
  // The window may hang over either end and is then pushed back, or the first and last tasks would seldom be in it.
  const room = Math.max(tasks.length - size, 0);
  const first = Math.min(Math.max(Math.floor(random() * (room + size / 2) - size / 4), 0), room);
  return keyed
    .sort((a, b) => a[1] - b[1])
    .slice(first, first + size)
    .map(([t]) => t);
}

/**
 * Precedences under which the tasks that are not free can move and overload nothing. Each unit of a resource is handed
 * from task to task in the order of the schedule (chaining: Policella, Cesta, Oddi and Smith, 2007).
 */
export function keptOrder(instance: Instance, assignment: Assignment, free: ReadonlySet<number>): Link[] {
  const { tasks, resources, links } = instance;
  const { starts, modes } = assignment;
  const known = tasks.map(() => new Set<number>());
  for (const { before, after, lag, fromEnd } of links) if (fromEnd && lag >= 0) known[after].add(before);
  const kept = range(tasks.length).filter((t) => !free.has(t) && tasks[t].modes[modes[t]]?.duration > 0);
  const uses = kept
    .sort((a, b) => starts[a] - starts[b])
    .flatMap((task) => tasks[task].modes[modes[task]].uses.map((use) => ({ task, ...use })));
  const order: Link[] = [];
  for (const [resource, users] of groupBy(uses, (use) => use.resource)) {
    let holders = [{ task: -1, end: 0, units: peakOf(resources[resource]) }];
    if (holders[0].units === Infinity) continue;
    for (const { task, units } of users) {
      // Units that come with no new precedence are taken first, and then those that have been free the longest.
      const rank = (holder: (typeof holders)[0]): number => (known[task].has(holder.task) ? -1 : holder.end);
      let wanted = units;
      for (const holder of holders
        .filter(({ end }) => end <= starts[task])
        .sort((a, b) => rank(a) - rank(b))) {
        if (wanted === 0) break;
        const taken = Math.min(wanted, holder.units);
        [wanted, holder.units] = [wanted - taken, holder.units - taken];
        if (holder.task < 0 || known[task].has(holder.task)) continue;
        known[task].add(holder.task);
        order.push({ before: holder.task, after: task, lag: 0, maxLag: Infinity, fromEnd: true });
      }
      holders = [
        ...holders.filter((holder) => holder.units > 0),
        { task, end: endOf(instance, assignment, task), units },
      ];
    }
  }
  return order;
}
