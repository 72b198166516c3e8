// The check of a schedule. It works on the amounts as they were given, and shares no arithmetic with the search.
import { LagcastError, withContext } from '../../core/errors.js';
import { groupBy, sum } from '../../core/numeric.js';
import { check, checkOptions, integer, listOf, record, required, text } from '../../core/options.js';
import { show, showList } from '../../core/text.js';
import { endText } from './calendar.js';
import { finder, toInstance } from './compile.js';
import {
  type Assignment,
  atStep,
  endOf,
  type Instance,
  type Job,
  SKIPPED,
  type Way,
  workOf,
} from './instance.js';
import { firstIn } from './open-steps.js';
import type {
  Overload,
  Placement,
  Requirement,
  Schedule,
  ScheduledTask,
  ScheduleProblem,
} from './problem.js';
import { checkDistinct } from './validate.js';
import {
  capacityOf,
  horizonOf,
  hoursOf,
  limitOf,
  overloadOf,
  precedenceOf,
  setupOf,
  totalOf,
} from './wording.js';

export interface Violation extends Requirement {
  /** For a capacity or a zone: one whole stretch in which it is exceeded. */
  readonly overload?: Overload;
}

/** The tasks that run from one step until the next at which that changes. */
export interface Stretch {
  readonly from: number;
  readonly to: number;
  readonly load: number;
  readonly tasks: readonly number[];
}

const placementRules = {
  name: required(text),
  start: required(integer()),
  end: integer(),
  mode: text,
  on: text,
  setup: integer(0),
  startTime: text,
  endTime: text,
};

const exceeds = (load: number, limit: number): boolean => load > limit + 1e-11 * Math.max(1, limit);

/** What a schedule breaks, with no solver. The list is empty if it is valid. */
export function checkSchedule(problem: ScheduleProblem, tasks: readonly Placement[]): Violation[] {
  const instance = instanceFor(problem, tasks);
  return violationsOf(instance, toAssignment(instance, tasks));
}

/** A problem whose hours are known wherever a schedule puts its tasks. */
export function instanceFor(problem: ScheduleProblem, tasks: readonly Placement[]): Instance {
  check('A schedule', tasks, listOf(record));
  return toInstance(
    problem,
    tasks.reduce((last, { start }) => (start > last ? Number(start) : last), 0),
  );
}

export function violationsOf(instance: Instance, assignment: Assignment): Violation[] {
  const { tasks, links, resources, horizon } = instance;
  const { starts, modes } = assignment;
  const ends = tasks.map((_, t) => endOf(instance, assignment, t));
  const found: Violation[] = [];
  const totals = resources.map(() => 0);
  tasks.forEach(({ name, optional, release, deadline, modes: ways }, t) => {
    if (modes[t] === SKIPPED) {
      if (!optional) found.push({ kind: 'task', name, text: `${show(name)} is done` });
      return;
    }
    if (!(starts[t] >= release)) found.push(limitOf(instance, 'release', t));
    if (ends[t] > deadline) found.push(limitOf(instance, 'deadline', t));
    if (!keepsHours(tasks[t], ways[modes[t]], starts[t])) found.push(hoursOf(instance, t));
    for (const { resource, amount } of ways[modes[t]].uses) totals[resource] += amount;
  });
  if (ends.some((end, t) => modes[t] !== SKIPPED && end > horizon)) found.push(horizonOf(instance));
  for (const link of links) {
    if (modes[link.before] === SKIPPED || modes[link.after] === SKIPPED) continue;
    const gap = starts[link.after] - (link.fromEnd ? ends : starts)[link.before];
    if (gap < link.lag || gap > link.maxLag) found.push(precedenceOf(instance, link));
  }
  resources.forEach(({ total }, r) => {
    if (exceeds(totals[r], total)) found.push(totalOf(instance, r));
    for (const overload of overloadsOf(instance, assignment, r))
      found.push({ ...capacityOf(instance, r), overload });
    for (const { before, after, needed, available } of changeoversOf(instance, assignment, r)) {
      if (available >= needed) continue;
      const [machine, first, second] = [resources[r], tasks[before], tasks[after]].map(({ name }) =>
        show(name),
      );
      const text = `${machine} gets ${needed} step(s) of setup between ${first} and ${second}`;
      found.push({ ...setupOf(instance, r), text });
    }
  });
  return found;
}

function keepsHours({ pauses }: Job, way: Way, start: number): boolean {
  if (!way.open) return true;
  const parts = workOf(way, start);
  return (
    stepsIn(parts) === way.work &&
    parts[0][0] === start &&
    parts[parts.length - 1][1] === start + way.duration &&
    (pauses || parts.length === 1)
  );
}

function stepsIn(parts: readonly (readonly [number, number])[]): number {
  return sum(parts.map(([from, to]) => to - from));
}

/** Each task on a machine with setups and the one after it, with the steps of setup and the open steps between them. */
export function changeoversOf(
  instance: Instance,
  assignment: Assignment,
  resource: number,
): { before: number; after: number; needed: number; available: number }[] {
  const { tasks, resources } = instance;
  const { setup, open } = resources[resource];
  if (!setup) return [];
  const order = [...new Set(stretchesOf(instance, assignment, resource).flatMap((stretch) => stretch.tasks))];
  return order.slice(1).map((after, k) => {
    const before = order[k];
    const [from, to] = [endOf(instance, assignment, before), assignment.starts[after]];
    const available = open ? stepsIn(open.within(from, to)) : Math.max(to - from, 0);
    return { before, after, needed: setup.steps[tasks[before].kind][tasks[after].kind], available };
  });
}

/** The use of a resource, from the first start to the last end of its tasks. */
export function stretchesOf(instance: Instance, assignment: Assignment, resource: number): Stretch[] {
  const events: [step: number, task: number, amount: number][] = [];
  instance.tasks.forEach(({ modes }, t) => {
    const mode = modes[assignment.modes[t]];
    const use = mode?.duration ? mode.uses.find((one) => one.resource === resource) : undefined;
    if (use) events.push([assignment.starts[t], t, use.amount], [endOf(instance, assignment, t), t, 0]);
  });
  events.sort((a, b) => a[0] - b[0]);
  const running = new Map<number, number>();
  return events.flatMap(([from, task, amount], k) => {
    if (amount > 0) running.set(task, amount);
    else running.delete(task);
    const to = events[k + 1]?.[0] ?? from;
    if (to === from) return [];
    return { from, to, load: [...running.values()].reduce((a, b) => a + b, 0), tasks: [...running.keys()] };
  });
}

function overloadsOf(instance: Instance, assignment: Assignment, resource: number): Overload[] {
  const { capacity } = instance.resources[resource];
  if (capacity === Infinity) return [];
  const runs: { from: number; to: number; needed: number; available: number; tasks: Set<number> }[] = [];
  for (const { from, to, load, tasks } of stretchesOf(instance, assignment, resource)) {
    const [length, end] = typeof capacity === 'number' ? [to - from, to] : [1, Math.min(to, capacity.length)];
    for (let step = from; step < end; step += length) {
      const limit = atStep(capacity, step);
      if (!exceeds(load, limit)) continue;
      if (runs.at(-1)?.to !== step)
        runs.push({ from: step, to: step, needed: 0, available: 0, tasks: new Set() });
      const run = runs[runs.length - 1];
      run.to += length;
      run.needed += load * length;
      run.available += limit * length;
      for (const task of tasks) run.tasks.add(task);
    }
  }
  return runs.map(({ tasks, ...figures }) =>
    overloadOf(
      instance,
      resource,
      [...tasks].sort((a, b) => a - b),
      figures,
    ),
  );
}

/** A schedule by name, with its figures. */
export function toSchedule(instance: Instance, assignment: Assignment): Schedule {
  const { resources, index, objectives } = instance;
  const figures = { makespan: 0, lateness: 0, cost: 0, skipped: 0 };
  const [tasks, skipped]: [ScheduledTask[], string[]] = [[], []];
  const setups = new Map<number, number>();
  for (const { after, needed } of resources.flatMap((_, r) => changeoversOf(instance, assignment, r)))
    if (needed > (setups.get(after) ?? 0)) setups.set(after, needed);
  instance.tasks.forEach(({ name, modes, release, due, weight, penalty }, t) => {
    const mode = modes[assignment.modes[t]];
    if (!mode) {
      skipped.push(name);
      figures[penalty === undefined ? 'skipped' : 'cost'] += penalty ?? weight;
      return;
    }
    const [start, end] = [assignment.starts[t], endOf(instance, assignment, t)];
    // A milestone lies at the end of what it follows, unless it waits for its release.
    const endTime = index?.zone && (end > release ? endText(index, end) : index.label(end));
    const times = endTime && { startTime: end > start ? index.label(start) : endTime, endTime };
    tasks.push({ name, start, end, ...mode.label, ...(setups.has(t) && { setup: setups.get(t) }), ...times });
    figures.makespan = Math.max(figures.makespan, end);
    figures.lateness += weight * Math.max(end - due, 0);
    figures.cost += mode.cost;
    for (const { resource, amount } of mode.uses) {
      const { price } = resources[resource];
      const paid =
        typeof price === 'number'
          ? price * mode.work
          : sum(workOf(mode, start).flatMap(([from, to]) => price.slice(from, to)));
      figures.cost += amount * paid;
    }
  });
  return { objective: figures[objectives[0]], ...figures, tasks, skipped };
}

/** Reads a user's schedule. The mode of a task may be left out where only one fits. */
export function toAssignment({ tasks }: Instance, placements: readonly Placement[]): Assignment {
  check('A schedule', placements, listOf(record));
  const find = finder('task', tasks);
  const [starts, modes] = [tasks.map(() => 0), tasks.map(() => SKIPPED)];
  for (const placement of placements) {
    const { name, start, end, mode, on } = checkOptions(
      'A task of a schedule',
      placement as ScheduledTask,
      placementRules,
    );
    const t = withContext('The schedule', () => find(name));
    // Of the modes that differ only in their pauses, the start tells which it is. If none has it, the check will say so.
    const ways = [...groupBy(tasks[t].modes, ({ label }) => label).values()].map(
      (alike) =>
        alike.find(({ starts: open }) => !open || firstIn(open, start) === start) ?? {
          ...alike[0],
          isClosed: true,
        },
    );
    const fitting = ways.filter(
      (way) =>
        (mode ?? way.label.mode) === way.label.mode &&
        (on ?? way.label.on) === way.label.on &&
        ('isClosed' in way || (end ?? start + way.duration) === start + way.duration),
    );
    if (fitting.length !== 1) {
      const shown = ways.map(({ label, duration }) => ({ ...label, duration }));
      throw new LagcastError(
        'INVALID_OPTION',
        `${fitting.length === 0 ? 'No' : 'More than one'} way to do ${show(name)} fits ${show(placement)}. It has ${showList(shown)}.`,
      );
    }
    const [{ label, duration }] = fitting;
    [starts[t], modes[t]] = [
      start,
      tasks[t].modes.findIndex((way) => way.label === label && way.duration === duration),
    ];
  }
  checkDistinct(
    'tasks of the schedule',
    placements.map(({ name }) => name),
  );
  return { starts, modes };
}
