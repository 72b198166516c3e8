// A schedule as a Gantt chart. Its axis is real time, so closed times are gaps in the bars and in the loads.
import { distinct, groupBy, lowerBound, range } from '../../core/numeric.js';
import { openSpans } from '../../planning/open-time.js';
import { changeoversOf } from '../../planning/scheduling/check.js';
import {
  type Assignment,
  atStep,
  type Instance,
  topologicalOrder,
  workOf,
} from '../../planning/scheduling/instance.js';
import type { Gantt } from '../charts/blocks.js';
import { formatValue } from '../charts/format.js';
import { hue } from '../charts/palette.js';
import { overTime } from '../charts/values.js';

type Span = readonly [from: number, to: number];
type Bar = Gantt['rows'][0]['bars'][0];

export function ganttOf(instance: Instance, assignment: Assignment, makespan: number): Gantt {
  const { index, horizon, resources, tasks } = instance;
  // A capacity that varies is shown to its end, since the steps that were passed over explain the schedule.
  const varies = resources.some(
    ({ capacity, price }) => typeof capacity !== 'number' || typeof price !== 'number',
  );
  const end = Math.max(varies ? Math.min(horizon, 2 * makespan) : makespan, 1);
  const timeOf = (step: number): number => (index?.zone ? index.timeAt(step) : step);
  const inTime = (steps: readonly Span[]): Span[] =>
    steps.flatMap(([from, to]): Span[] =>
      index?.zone && to > from ? openSpans(index, from, to) : [[timeOf(from), timeOf(to)]],
    );
  const extent: Gantt['extent'] = [timeOf(0), inTime([[end - 1, end]])[0][1]];
  const ways = tasks.map(({ modes }, t) => modes[assignment.modes[t]]);
  const spans = ways.map((way, t) => (way ? inTime(workOf(way, assignment.starts[t])) : []));
  const edges = distinct(Float64Array.from([extent, ...spans.flat()].flat()));
  const xAxis = index?.zone ? overTime(index, edges).xAxis : { unit: 'whole' as const };
  const barsOf = (own: readonly Span[], label: string, what: string, color: Bar['color']): Bar[] => {
    const [first, last] = [own[0][0], own[own.length - 1][1]].map((time) => formatValue(xAxis, time, 12));
    return own.map(([from, to]) => ({ from, to, label, color, tip: `${what}: ${first} to ${last}` }));
  };
  const jobs = jobsOf(instance);
  const done = range(tasks.length).filter((t) => ways[t]);
  const taskBars = (t: number): Bar[] => {
    const [{ name }, { mode }] = [tasks[t], ways[t].label];
    return barsOf(spans[t], name, `${name}${mode ? ` (${mode})` : ''}`, hue(jobs[t]));
  };
  const setupBars = (r: number): Bar[] =>
    changeoversOf(instance, assignment, r).flatMap(({ before, after, needed }) => {
      const [{ open }, from] = [resources[r], assignment.starts[before] + ways[before].duration];
      const steps = open?.within(from, open.after(from, needed)) ?? [[from, from + needed]];
      return needed > 0 ? barsOf(inTime(steps), '', `Setup for ${tasks[after].name}`, 'faint') : [];
    });

  // Tasks share the row of their machine, unless it can take several at once.
  const isMachine = resources.map(({ capacity }) => [capacity].flat().every((value) => value <= 1));
  const machineOf = (t: number): number | undefined =>
    ways[t].uses.find(
      ({ resource: r }) => resources[r].setup || (isMachine[r] && resources[r].name === ways[t].label.on),
    )?.resource;
  const onMachines = groupBy(
    done.toSorted((a, b) => assignment.starts[a] - assignment.starts[b]),
    machineOf,
  );
  const rows = [
    ...resources.flatMap(({ name }, r) =>
      onMachines.has(r)
        ? { name, bars: [...setupBars(r), ...(onMachines.get(r) ?? []).flatMap(taskBars)] }
        : [],
    ),
    ...(onMachines.get(undefined) ?? []).map((t) => ({ name: tasks[t].name, bars: taskBars(t) })),
  ];
  const loads = resources.flatMap(({ name, capacity, price, isZone, open }, r) => {
    const users = done.flatMap((t) => {
      const use = ways[t].uses.find(({ resource }) => resource === r);
      return use && ways[t].duration > 0 ? { t, amount: use.amount } : [];
    });
    if (isZone || users.every(({ t }) => machineOf(t) === r) || (capacity === Infinity && price === 0))
      return [];
    const hours = open?.within(0, end) ?? [[0, end]];
    const steps =
      typeof capacity === 'number'
        ? hours
        : hours.flatMap(([from, to]) => range(to - from).map((k): Span => [from + k, from + k + 1]));
    const offered = steps.map((span) => ({ spans: inTime([span]), amount: atStep(capacity, span[0]) ?? 0 }));
    const used = users.map(({ t, amount }) => ({ spans: spans[t], amount }));
    const x = distinct(
      Float64Array.from([extent, ...[...offered, ...used].flatMap((one) => one.spans)].flat()),
    );
    return {
      name,
      x,
      load: levelsAt(x, used),
      ...(capacity !== Infinity && { capacity: levelsAt(x, offered) }),
    };
  });
  const notes = [
    ...(rows.some(({ bars }) => bars.some(({ color }) => color === 'faint'))
      ? ['Grey bars are setups.']
      : []),
    ...(loads.length > 0
      ? ['Below the tasks, the load of each resource is shaded and its capacity is the line.']
      : []),
  ];
  return {
    kind: 'gantt',
    id: 'gantt',
    title: 'Gantt chart',
    note: notes.join(' ') || undefined,
    xAxis,
    extent,
    rows,
    loads,
  };
}

/** From each of some times to the next, the total of the amounts whose spans cover that. */
function levelsAt(
  x: readonly number[],
  parts: readonly { spans: readonly Span[]; amount: number }[],
): number[] {
  const levels = x.slice(1).map(() => 0);
  for (const { spans, amount } of parts)
    for (const [from, to] of spans) for (let k = lowerBound(x, from); x[k] < to; k++) levels[k] += amount;
  return levels;
}

/** A number for each task: that of its kind, or else one that it shares with its first predecessor, so a chain has one colour. */
function jobsOf({ tasks, links }: Instance): number[] {
  if (tasks.every(({ kind }) => kind >= 0)) return tasks.map(({ kind }) => kind);
  const previous = new Map(links.toReversed().map(({ before, after }) => [after, before]));
  const jobs: number[] = [];
  let count = 0;
  for (const t of topologicalOrder(tasks.length, links)) jobs[t] = jobs[previous.get(t) ?? t] ?? count++;
  return jobs;
}
