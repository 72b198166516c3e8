import { argMax, range, sum } from '../../core/numeric.js';
import type { Random } from '../../core/random.js';
import { type Assignment, endOf, type Instance, modesLike, peakOf, SKIPPED } from './instance.js';
import { type Paced, Placer, type Worth } from './placer.js';
import type { Scores } from './scores.js';
import { type Choices, choicesOf, lastStepOf, type Windows, windowsOf } from './windows.js';

const WINDOWS_TRIED = 6;

/** Schedules without a solver: it chooses the order in which tasks are placed. */
export class Greedy {
  readonly #instance: Instance;
  readonly #scores: Scores;
  readonly #choices: Choices;
  readonly #windows: Windows;
  /** The latest start that keeps each task and those after it on time. */
  readonly #urgency: number[];
  /** For each task, the choice of just one mode, by that mode plus 1. Its pauses stay open. */
  readonly #only: Choices[];
  readonly #forward: Placer;
  readonly #backward: Placer;

  constructor(instance: Instance, scores: Scores) {
    const { tasks, links, resources, objectives } = instance;
    this.#instance = instance;
    this.#scores = scores;
    this.#choices = choicesOf(instance);
    this.#only = tasks.map((task) => range(task.modes.length + 1).map((m) => modesLike(task, m - 1)));
    const lastStep = lastStepOf(instance);
    this.#windows = windowsOf(instance, this.#choices, lastStep);
    const timely = tasks.map((task) => ({ ...task, deadline: Math.min(task.deadline, task.due) }));
    const { latestEnd, shortest } = objectives.includes('lateness')
      ? windowsOf({ ...instance, tasks: timely }, this.#choices, lastStep)
      : this.#windows;
    this.#urgency = latestEnd.map((end, t) => end - shortest[t]);
    this.#forward = new Placer(instance, this.#windows.latestEnd);
    // Time run backwards. It only suggests an order, so it can do without limits, hours, setups and changes of capacity.
    const mirror = {
      ...instance,
      tasks: tasks.map((task) => ({
        ...task,
        release: 0,
        modes: task.modes.map((way) => (way.starts ? { ...way, starts: undefined } : way)),
      })),
      links: links.map((link) => ({ ...link, before: link.after, after: link.before, maxLag: Infinity })),
      resources: resources.map((supply) => ({
        ...supply,
        setup: undefined,
        levels: [[0, peakOf(supply)] as const],
      })),
    };
    this.#backward = new Placer(
      mirror,
      tasks.map(() => Infinity),
    );
  }

  /** One schedule, or none if a task found no place. With `random`, the order and the modes are disturbed. */
  build(random?: Random): Paced<Assignment | undefined> {
    const { tasks, resources, objectives } = this.#instance;
    const { earliestStart, shortest } = this.#windows;
    const typical = sum(shortest) / tasks.length || 1;
    const [noise, eagerness] = random ? [4 * typical * random(), random()] : [0, 0];
    const jitter = (): number => (random ? noise * random() : 0);
    // Optional tasks go last, the heaviest first, so that they take no place that another needs.
    const span = lastStepOf(this.#instance);
    const heaviest = tasks.reduce((most, { weight, penalty = weight }) => Math.max(most, penalty), 1e-9);
    // Where a change of kind takes a setup, the tasks of a kind are drawn together, by more or by less.
    const kinds = resources.find(({ setup }) => setup)?.setup?.steps ?? [];
    const pull = random && kinds.length > 0 ? 4 * sum(shortest) * random() ** 3 : 0;
    const turns = kinds.map(() => pull * (random?.() ?? 0));
    const priority = tasks.map(
      ({ optional, kind, weight, penalty = weight }, t) =>
        this.#urgency[t] +
        (turns[kind] ?? 0) +
        eagerness * earliestStart[t] +
        jitter() +
        (optional ? span * (3 - penalty / heaviest) : 0),
    );
    // Cheap places can leave later tasks none, so some tries go for the earliest.
    const isFrugal = objectives.find((one) => one !== 'skipped') === 'cost' && (!random || random() < 0.7);
    const worth: Worth = (t, m, start) => {
      if (!isFrugal) return start + tasks[t].modes[m].duration * (1 + eagerness) + jitter() / 4;
      const cost = this.#scores.cost(t, m, start);
      return tasks[t].penalty !== undefined && cost > this.#scores.cost(t, SKIPPED, 0) ? Infinity : cost;
    };
    const waits = (t: number, m: number): boolean => isFrugal && this.#scores.varies(t, m);
    return this.#forward.place(priority, this.#choices, worth, waits);
  }

  /** A schedule built again in its own order, but in that of `other` for a window of time. Half the time a task is moved too. */
  blend(base: Assignment, other: Assignment, random: Random): Paced<Assignment | undefined> {
    const span = base.starts.reduce((a, b) => Math.max(a, b), 1);
    const length = span * (0.25 + 0.5 * random());
    // Of a few windows, the one in which the resources are least busy has most to gain (Debels and Vanhoucke, 2007).
    const windows = range(WINDOWS_TRIED).map(() => (span - length) * random());
    const from = windows[argMax(windows.map((at) => -this.#loadOf(base, at, at + length)))];
    const sides = base.starts.map((start) => (start < from ? -1 : start >= from + length ? 1 : 0));
    const priority = sides.map((side, t) => (side ? base : other).starts[t] + 4 * span * side + random());
    const choices = sides.map((side, t) => this.#only[t][(side ? base : other).modes[t] + 1]);
    if (random() < 0.5) {
      const t = Math.floor(random() * sides.length);
      priority[t] += ((random() - 0.5) * span) / 2;
      choices[t] = this.#only[t][this.#choices[t][Math.floor(random() * this.#choices[t].length)] + 1];
    }
    return this.#forward.place(priority, choices);
  }

  /** Every task as late as it can go and then as early, which closes gaps (Valls, Ballestín and Quintanilla, 2005). */
  *justify(assignment: Assignment): Paced<Assignment | undefined> {
    const choices = assignment.modes.map((mode, t) => this.#only[t][mode + 1]);
    const byEnd = (one: Assignment): number[] => one.starts.map((_, t) => -endOf(this.#instance, one, t));
    const mirrored = yield* this.#backward.place(byEnd(assignment), choices);
    return mirrored && (yield* this.#forward.place(byEnd(mirrored), choices));
  }

  #loadOf({ starts, modes }: Assignment, from: number, to: number): number {
    const { tasks, resources } = this.#instance;
    let load = 0;
    for (let t = 0; t < tasks.length; t++) {
      if (modes[t] === SKIPPED) continue;
      const { duration, uses } = tasks[t].modes[modes[t]];
      const inside = Math.min(starts[t] + duration, to) - Math.max(starts[t], from);
      if (inside > 0)
        for (const { resource, units } of uses) load += (inside * units) / peakOf(resources[resource]);
    }
    return load;
  }
}
