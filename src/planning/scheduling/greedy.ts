// Schedules without a solver: the serial generation scheme (Kolisch, 1996), which places one task after another.
import { groupBy, range, sum } from '../../core/numeric.js';
import type { Random } from '../../core/random.js';
import { floorOf } from '../cpsat/fractions.js';
import { type Assignment, endOf, type Instance, type Link, peakOf, SKIPPED, unitsOf, type Way } from './instance.js';
import { Profile } from './profile.js';
import type { Scores } from './scores.js';
import { type Choices, choicesOf, lastStepOf, leastUse, type Windows, windowsOf } from './windows.js';

/** What placing a task is worth, where lower is better. */
type Worth = (task: number, mode: number, start: number) => number;

export class Greedy {
  readonly #instance: Instance;
  readonly #scores: Scores;
  readonly #choices: Choices;
  readonly #windows: Windows;
  /** The latest start that keeps each task and those after it on time. */
  readonly #urgency: number[];
  readonly #forward: Placer;
  readonly #backward: Placer;

  constructor(instance: Instance, scores: Scores) {
    const { tasks, links, resources, objectives } = instance;
    this.#instance = instance;
    this.#scores = scores;
    this.#choices = choicesOf(instance);
    const lastStep = lastStepOf(instance);
    this.#windows = windowsOf(instance, this.#choices, lastStep);
    const timely = tasks.map((task) => ({ ...task, deadline: Math.min(task.deadline, task.due) }));
    const { latestEnd, shortest } = objectives.includes('lateness')
      ? windowsOf({ ...instance, tasks: timely }, this.#choices, lastStep)
      : this.#windows;
    this.#urgency = latestEnd.map((end, t) => end - shortest[t]);
    this.#forward = new Placer(instance, this.#windows.latestEnd);
    // Time run backwards. It only suggests an order, so it can do without limits and changes of capacity.
    const mirror = {
      ...instance,
      tasks: tasks.map((task) => ({ ...task, release: 0 })),
      links: links.map((link) => ({ ...link, before: link.after, after: link.before, maxLag: Infinity })),
      resources: resources.map((supply) => ({ ...supply, levels: [[0, peakOf(supply)] as const] })),
    };
    this.#backward = new Placer(mirror, tasks.map(() => Infinity));
  }

  /** One schedule, or none if a task found no place. With `random`, the order and the modes are disturbed. */
  build(random?: Random): Assignment | undefined {
    const { tasks, objectives } = this.#instance;
    const { earliestStart, shortest } = this.#windows;
    const typical = sum(shortest) / tasks.length || 1;
    const [noise, eagerness] = random ? [4 * typical * random(), random()] : [0, 0];
    const jitter = (): number => (random ? noise * random() : 0);
    // Optional tasks go last, the heaviest first, so that they take no place that another needs.
    const span = lastStepOf(this.#instance);
    const heaviest = tasks.reduce((most, { weight, penalty = weight }) => Math.max(most, penalty), 1e-9);
    const priority = tasks.map(
      ({ optional, weight, penalty = weight }, t) =>
        this.#urgency[t] + eagerness * earliestStart[t] + jitter() + (optional ? span * (3 - penalty / heaviest) : 0),
    );
    // Cheap places can leave later tasks none, so some tries go for the earliest.
    const isFrugal = objectives.find((one) => one !== 'skipped') === 'cost' && (!random || random() < 0.7);
    const worth: Worth = (t, m, start) => {
      if (isFrugal) return this.#scores.cost(t, m, start);
      const { duration } = tasks[t].modes[m];
      return start + duration * (1 + eagerness) + jitter() / 4;
    };
    const isWorthIt = (t: number, m: number, start: number): boolean =>
      !isFrugal || tasks[t].penalty === undefined || this.#scores.cost(t, m, start) <= this.#scores.cost(t, SKIPPED, 0);
    return this.#forward.place(priority, this.#choices, worth, isFrugal ? this.#scores : undefined, isWorthIt);
  }

  /** Every task as late as it can go and then as early, which closes gaps (Valls, Ballestín and Quintanilla, 2005). */
  justify(assignment: Assignment): Assignment | undefined {
    const choices = assignment.modes.map((mode) => [mode]);
    const byEnd = (one: Assignment): number[] => one.starts.map((_, t) => -endOf(this.#instance, one, t));
    const mirrored = this.#backward.place(byEnd(assignment), choices);
    return mirrored && this.#forward.place(byEnd(mirrored), choices);
  }
}

class Placer {
  readonly #instance: Instance;
  readonly #latestEnd: readonly number[];
  readonly #incoming: Map<number, Link[]>;
  readonly #outgoing: Map<number, Link[]>;

  constructor(instance: Instance, latestEnd: readonly number[]) {
    this.#instance = instance;
    this.#latestEnd = latestEnd;
    this.#incoming = groupBy(instance.links, ({ after }) => after);
    this.#outgoing = groupBy(instance.links, ({ before }) => before);
  }

  /** Takes the ready task of lowest `priority` next. With `scores`, later starts are tried where they cost less. */
  place(
    priority: readonly number[],
    choices: Choices,
    worth: Worth = () => 0,
    scores?: Scores,
    isWorthIt: (...placement: Parameters<Worth>) => boolean = () => true,
  ): Assignment | undefined {
    const { tasks, resources } = this.#instance;
    const profiles = resources.map(({ levels }) => new Profile(levels));
    const assignment = { starts: tasks.map(() => 0), modes: tasks.map(() => SKIPPED) };
    const budget = new Budget(this.#instance, choices);
    const waiting = tasks.map((_, t) => this.#incoming.get(t)?.length ?? 0);
    const ready = range(tasks.length).filter((t) => waiting[t] === 0);
    while (ready.length > 0) {
      let next = 0;
      for (let k = 1; k < ready.length; k++) if (priority[ready[k]] < priority[ready[next]]) next = k;
      const [t] = ready.splice(next, 1);
      const [first, last] = this.#startsOf(t, assignment);
      let [least, mode, start] = [Infinity, SKIPPED, 0];
      for (const m of choices[t]) {
        const way = tasks[t].modes[m];
        if (!way || !budget.allows(t, way)) continue;
        const latest = Math.min(last, this.#latestEnd[t] - way.duration);
        for (let at = earliest(profiles, way, first); at <= latest; at = earliest(profiles, way, at + 1)) {
          const value = worth(t, m, at);
          if (value < least && isWorthIt(t, m, at)) [least, mode, start] = [value, m, at];
          if (!scores?.varies(t, m)) break;
        }
      }
      if (mode === SKIPPED && !tasks[t].optional) return undefined;
      if (mode !== SKIPPED) {
        const way = tasks[t].modes[mode];
        [assignment.starts[t], assignment.modes[t]] = [start, mode];
        for (const { resource, units } of way.uses) profiles[resource].take(start, way.duration, units);
        budget.spend(t, way);
      }
      for (const { after } of this.#outgoing.get(t) ?? []) if (--waiting[after] === 0) ready.push(after);
    }
    return assignment;
  }

  /** The first and the last start that the tasks before it allow. */
  #startsOf(task: number, assignment: Assignment): [number, number] {
    let [first, last] = [this.#instance.tasks[task].release, Infinity];
    for (const { before, lag, maxLag, fromEnd } of this.#incoming.get(task) ?? []) {
      if (assignment.modes[before] === SKIPPED) continue;
      const from = fromEnd ? endOf(this.#instance, assignment, before) : assignment.starts[before];
      first = Math.max(first, from + lag);
      last = Math.min(last, from + maxLag);
    }
    return [first, last];
  }
}

function earliest(profiles: readonly Profile[], { uses, duration }: Way, from: number): number {
  let start = from;
  for (let k = 0, agreed = 0; duration > 0 && agreed < uses.length; k = (k + 1) % uses.length) {
    const found = profiles[uses[k].resource].earliest(start, duration, uses[k].units);
    agreed = found === start ? agreed + 1 : 1;
    start = found;
  }
  return start;
}

/** What is left of each total, once the least that every task still to come needs is set aside. */
class Budget {
  readonly #accounts: { resource: number; least: number[]; spare: number }[];

  constructor({ tasks, resources }: Instance, choices: Choices) {
    this.#accounts = resources.flatMap(({ total, scale }, resource) => {
      if (total === Infinity) return [];
      const least = tasks.map((task, t) => leastUse(task, choices[t], resource).units);
      return { resource, least, spare: floorOf(total * scale) - sum(least) };
    });
  }

  allows(task: number, way: Way): boolean {
    return this.#accounts.every(({ resource, least, spare }) => unitsOf(way, resource) - least[task] <= spare);
  }

  spend(task: number, way: Way): void {
    for (const account of this.#accounts) account.spare -= unitsOf(way, account.resource) - account.least[task];
  }
}
