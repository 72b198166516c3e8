// Setups as constraints. The tasks of a machine form one tour, in which each arc keeps a task's start from the end before it.
import type { Linear } from '../model/data.js';
import { combine, combineAll, rowOf, single } from '../model/linear.js';
import { NO_COST } from '../solve/solver.js';
import type { Encoding, Scope } from './encode.js';
import { type Assignment, type Instance, unitsOf } from './instance.js';
import { firstIn } from './open-steps.js';
import type { Windows } from './windows.js';

/** In a neighbourhood, a task may follow those that lie up to so many places from it on the machine. */
const MOST_PLACES = 10;

interface Terms {
  readonly instance: Instance;
  readonly scope: Scope;
  readonly windows: Windows;
  readonly ends: readonly Linear[];
}

/** Returns the steps that the resource spends on setups. */
export function addSetups(encoding: Encoding, terms: Terms, resource: number): Linear {
  const { instance, scope, windows, ends } = terms;
  const { tasks, resources } = instance;
  const { setup } = resources[resource];
  const { free, kept } = scope;
  // The search for a core keeps the order by assumptions, and only needs a hint of what is in the way.
  if (!setup?.longest || (free && !kept)) return NO_COST;
  const isOn = (t: number, m: number): boolean =>
    unitsOf(tasks[t].modes[m], resource) > 0 && tasks[t].modes[m].duration > 0;
  const users = [...tasks.keys()].filter((t) => scope.choices[t].some((m) => isOn(t, m)));
  if (users.length < 2) return NO_COST;
  const mayFollow = kept ? nearOrder(users, kept, (t) => isOn(t, kept.modes[t]), free) : () => true;
  const depot = users.length;
  const arcs: [number, number, number][] = [[depot, depot, encoding.assume([])]];
  const spent: [Linear, number][] = [];
  users.forEach((b, to) => {
    const present = encoding.byMode(b, (m) => Number(isOn(b, m)));
    if (present.variables.length > 0) {
      const absent = encoding.assume([]);
      encoding.add({ kind: 'linear', ...rowOf(combine([present, 1], [single(absent), 1]), 1, 1) });
      arcs.push([to, to, absent]);
    }
    arcs.push([depot, to, encoding.assume([])], [to, depot, encoding.assume([])]);
    const beginnings = new Map<number, Linear>();
    users.forEach((a, from) => {
      const steps = setup.steps[tasks[a].kind][tasks[b].kind];
      if (a === b || !mayFollow(a, b)) return;
      if (windows.earliestStart[a] + windows.shortest[a] + steps > windows.latestEnd[b] - windows.shortest[b])
        return;
      const beginning = beginnings.get(steps) ?? beginningOf(encoding, terms, resource, b, steps, present);
      beginnings.set(steps, beginning);
      const follows = encoding.assume([rowOf(combine([beginning, 1], [ends[a], -1]), 0, Infinity)]);
      arcs.push([from, to, follows]);
      spent.push([single(follows), steps]);
    });
  });
  encoding.add({ kind: 'circuit', arcs });
  return combineAll(spent);
}

/** Which task may come straight after which. Those that are not free keep their order, and the present order is always allowed. */
function nearOrder(
  users: readonly number[],
  { starts }: Assignment,
  isThere: (task: number) => boolean,
  free: ReadonlySet<number> | undefined,
): (first: number, second: number) => boolean {
  const placesOf = (tasks: readonly number[]): Map<number, number> =>
    new Map(tasks.toSorted((a, b) => starts[a] - starts[b]).map((t, place) => [t, place]));
  const [all, there, held] = [users, users.filter(isThere), users.filter((t) => !free?.has(t))].map(placesOf);
  return (first, second) => {
    const distance = (places: Map<number, number>): number =>
      (places.get(second) ?? NaN) - (places.get(first) ?? NaN);
    if (held.has(first) && held.has(second)) return distance(held) === 1;
    return distance(there) === 1 || Math.abs(distance(all)) <= MOST_PLACES;
  };
}

/** The last step at which a setup can begin and be done by the start of a task. It too pauses while the machine is closed. */
function beginningOf(
  encoding: Encoding,
  { instance, windows }: Terms,
  resource: number,
  task: number,
  steps: number,
  present: Linear,
): Linear {
  const { open } = instance.resources[resource];
  if (!open || steps === 0 || !instance.tasks[task].modes.some(({ starts }) => starts))
    return { ...single(task), constant: -steps };
  const cases = [...open.byDistance(-steps)]
    .filter(([, starts]) => firstIn(starts, windows.earliestStart[task]) < windows.latestEnd[task])
    .map(([distance, starts]): [Linear, number] => {
      const holds = single(encoding.assume([]));
      encoding.confine(task, starts, holds);
      return [holds, distance];
    });
  encoding.add({
    kind: 'linear',
    ...rowOf(combineAll([[present, -1], ...cases.map(([holds]) => [holds, 1] as const)]), 0, 0),
  });
  return combineAll([[single(task), 1], ...cases]);
}
