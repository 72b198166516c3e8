import { LagcastError, withContext } from '../../core/errors.js';
import { groupBy } from '../../core/numeric.js';
import { show, showNumber, suggest } from '../../core/text.js';
import { exactScale, floorOf } from '../cpsat/fractions.js';
import { Calendar } from './calendar.js';
import { withHours } from './hours.js';
import {
  type Instance,
  isUsable,
  type Job,
  type Link,
  peakOf,
  type Supply,
  topologicalOrder,
  type Use,
  type Way,
} from './instance.js';
import type { Mode, Objective, Precedence, ScheduleProblem, Task } from './problem.js';
import { toSetups } from './setups.js';
import { checkDistinct, checkProblem } from './validate.js';

type Finder = (name: string) => number;
type Demand = Omit<Use, 'units'>;
type Draft = Omit<Way, 'uses'> & { readonly uses: Demand[] };

/** Checks a problem, and puts it in the form that the search works on. A task may start as late as `until`. */
export function toInstance(problem: ScheduleProblem, until = 0): Instance {
  checkProblem(problem);
  const { resources: given = [], zones = [] } = problem;
  const calendar = new Calendar(problem);
  const [findTask, findResource] = [finder('task', problem.tasks), finder('resource', given)];
  const drafts = problem.tasks.map((task) =>
    withContext(`Task ${show(task.name)}`, () => modesOf(task, findResource)),
  );
  zones.forEach(({ name, tasks, blockedBy = [] }, z) => {
    withContext(`Zone ${show(name)}`, () => {
      checkDistinct('tasks that work in it or block it', [...tasks, ...blockedBy]);
      // A task in the zone takes all of it. Those that block it take a share each, and so fit beside each other.
      [...tasks, ...blockedBy].forEach((task, k) => {
        const amount = k < tasks.length ? 1 : 1 / blockedBy.length;
        for (const { uses } of drafts[findTask(task)]) uses.push({ resource: given.length + z, amount });
      });
    });
  });
  const demands = groupBy(
    drafts.flat().flatMap(({ uses }) => uses),
    ({ resource }) => resource,
  );
  const kinds = [...new Set(problem.tasks.flatMap(({ kind }) => kind ?? []))];
  const resources = [...given, ...zones.map(({ name }) => ({ name }) as (typeof given)[0])].map(
    (
      { name, total = Infinity, capacity: limit = total < Infinity ? Infinity : 1, price = 0, setup },
      r,
    ): Supply =>
      withContext(`Resource ${show(name)}`, () => {
        const scale = exactScale((demands.get(r) ?? []).map(({ amount }) => amount));
        const values = calendar.values(limit);
        // A low quantile of a forecast can fall below 0.
        const capacity = typeof values === 'number' ? values : values.map((value) => Math.max(value, 0));
        const levels = levelsOf([capacity].flat().map((value) => floorOf(value * scale)));
        return {
          name,
          isZone: r >= given.length,
          capacity,
          price: calendar.values(price),
          total,
          scale,
          levels,
          ...(setup !== undefined && { setup: toSetups(setup, kinds) }),
        };
      }),
  );
  const tasks = problem.tasks.map((task, t) =>
    withContext(`Task ${show(task.name)}`, () => toJob(task, drafts[t], resources, calendar, kinds)),
  );
  const links = [
    ...problem.tasks.flatMap(({ name, after = [] }) => after.map((before) => ({ before, after: name }))),
    ...(problem.precedences ?? []),
  ].map((one) =>
    withContext(`Precedence ${show(one.before)} -> ${show(one.after)}`, () => toLink(one, findTask)),
  );
  checkAcyclic(tasks, links);
  const { horizon, index } = calendar;
  return withHours(
    { tasks, links, resources, objectives: objectivesOf(problem), horizon, index },
    given,
    until,
  );
}

/** What gives the position of a name, or an error. */
export function finder(kind: string, items: readonly { name: string }[]): Finder {
  const positions = new Map(items.map(({ name }, position) => [name, position]));
  return (name) => {
    const position = positions.get(name);
    if (position !== undefined) return position;
    const remedy =
      items.length > 0 ? suggest(String(name), [...positions.keys()]) : `List it under ${kind}s.`;
    throw invalid(`There is no ${kind} ${show(name)}. ${remedy}`);
  };
}

function modesOf(task: Task, find: Finder): Draft[] {
  const labels = task.modes?.map(({ name }, m) => name ?? String(m + 1));
  checkDistinct('modes', labels ?? []);
  const entries = <T>(list: Mode['uses'], value: T): [string, number | T][] => {
    if (!Array.isArray(list)) return Object.entries(list ?? {});
    checkDistinct('resources that it lists', list);
    return list.map((name) => [name, value]);
  };
  return (task.modes ?? [{}]).flatMap((mode: Mode, m) => {
    const { duration: usual = task.duration, on = task.on, cost = task.cost ?? 0 } = mode;
    const alternatives: [string | undefined, number | undefined][] = on
      ? entries(on, usual)
      : [[undefined, usual]];
    if (alternatives.length === 0) throw invalid('Its `on` names no resource. Give one, or leave it out.');
    return alternatives.map(([place, duration]): Draft => {
      if (duration === undefined) throw invalid('It has no duration. Give one, to the task or to each mode.');
      const amounts = new Map([...entries(task.uses, 1), ...entries(mode.uses, 1)]);
      if (place !== undefined) amounts.set(place, (amounts.get(place) ?? 0) + 1);
      const uses = [...amounts].map(([name, amount]) => ({ resource: find(name), amount }));
      const label = { ...(labels && { mode: labels[m] }), ...(place !== undefined && { on: place }) };
      return { label, duration, work: duration, cost, uses: uses.filter(({ amount }) => amount > 0) };
    });
  });
}

function levelsOf(units: readonly number[]): Supply['levels'] {
  return [...units, units.reduce((a, b) => Math.max(a, b))].flatMap((level, step, all) =>
    level === all[step - 1] ? [] : [[step, level] as const],
  );
}

function toJob(
  task: Task,
  drafts: readonly Draft[],
  resources: readonly Supply[],
  calendar: Calendar,
  kinds: readonly string[],
): Job {
  const {
    name,
    release = 0,
    deadline = Infinity,
    due = Infinity,
    weight = 1,
    optional = false,
    penalty,
    pauses = true,
  } = task;
  if (penalty !== undefined && !optional)
    throw invalid('It has a penalty for being left out. Make it optional too.');
  const modes = drafts.map((mode) => ({
    ...mode,
    uses: mode.uses.map((use) => ({ ...use, units: Math.round(use.amount * resources[use.resource].scale) })),
  }));
  if (!optional && !modes.some((mode) => isUsable({ resources }, mode))) throw tooMuch(modes, resources);
  const kind = kinds.indexOf(task.kind as string);
  for (const { uses, duration } of modes)
    for (const use of duration > 0 ? uses : []) checkSetUp(kind, use, resources[use.resource]);
  return {
    ...{ name, modes, weight, optional, penalty, pauses, kind },
    release: Math.max(calendar.step(release, 'up'), 0),
    deadline: calendar.step(deadline, 'down'),
    due: calendar.step(due, 'down'),
  };
}

function checkSetUp(kind: number, { units }: Use, supply: Supply): void {
  if (!supply.setup) return;
  if (kind < 0)
    throw invalid(`It has no kind, and ${show(supply.name)} has setups between kinds. Give it one.`);
  if (2 * units <= peakOf(supply))
    throw invalid(
      `It can share ${show(supply.name)}, and setups are for a machine that takes one task at a time. List each machine as a resource, and name them under on.`,
    );
}

function tooMuch([mode, ...others]: readonly Way[], resources: readonly Supply[]): LagcastError {
  const { resource, amount } = mode.uses.find(
    (use) => !isUsable({ resources }, { ...mode, uses: [use] }),
  ) as Use;
  const { name, capacity, total } = resources[resource];
  const peak = showNumber(
    [capacity].flat().reduce((a, b) => Math.max(a, b)),
    6,
  );
  const limit =
    amount > total
      ? `total is ${total}`
      : `capacity is ${typeof capacity === 'number' ? '' : 'at most '}${peak}`;
  const rest = others.length > 0 ? ', and no other mode fits either' : '';
  return invalid(
    `It needs ${amount} of ${show(name)}, whose ${limit}${rest}. Raise that, lower the demand, or make the task optional.`,
  );
}

function toLink({ before, after, lag = 0, maxLag = Infinity, from = 'end' }: Precedence, find: Finder): Link {
  if (maxLag < lag) throw invalid(`Its maxLag ${maxLag} is below its lag ${lag}. Change one.`);
  return { before: find(before), after: find(after), lag, maxLag, fromEnd: from === 'end' };
}

function checkAcyclic(tasks: readonly Job[], links: readonly Link[]): void {
  const ordered = new Set(topologicalOrder(tasks.length, links));
  // Each task that is left over has a predecessor that is too, so walking back must come round.
  const back = new Map(
    links.filter(({ before }) => !ordered.has(before)).map(({ before, after }) => [after, before]),
  );
  let [task] = back.keys();
  if (task === undefined) return;
  const path = new Set<number>();
  for (; !path.has(task); task = back.get(task) as number) path.add(task);
  const cycle = [...[...path].slice([...path].indexOf(task)), task].reverse();
  throw invalid(
    `The precedences form a cycle: ${cycle.map((t) => show(tasks[t].name)).join(' -> ')}. Remove one. To keep two tasks close together, use maxLag.`,
  );
}

function objectivesOf({ objective = 'makespan', tasks }: ScheduleProblem): Objective[] {
  const list = [objective].flat();
  checkDistinct('objectives', list);
  if (!list.includes('cost') && tasks.some(({ penalty }) => penalty !== undefined))
    throw invalid(
      'A penalty counts toward the cost, which is no objective here. Add "cost" to objective, or use weight.',
    );
  // Any other objective is best served by doing nothing.
  const isSkippable = tasks.some(({ optional, penalty }) => optional && penalty === undefined);
  return isSkippable && !list.includes('skipped') ? ['skipped', ...list] : list;
}

function invalid(message: string): LagcastError {
  return new LagcastError('INVALID_MODEL', message);
}
