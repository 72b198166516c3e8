import { groupBy, range, sum } from '../../core/numeric.js';
import { stretchesOf, toAssignment } from '../../planning/scheduling/check.js';
import { toInstance } from '../../planning/scheduling/compile.js';
import {
  type Assignment,
  atStep,
  type Instance,
  SKIPPED,
  topologicalOrder,
} from '../../planning/scheduling/instance.js';
import type { ScheduledTask, ScheduleProblem } from '../../planning/scheduling/problem.js';
import type { ScheduleResult } from '../../planning/scheduling/schedule.js';
import type { Block, Gantt, Page, Table } from '../charts/blocks.js';
import { counted, formatNumber, formatPercent, formatValue } from '../charts/format.js';
import { hue } from '../charts/palette.js';
import { overTime } from '../charts/values.js';

export function schedulePage(result: ScheduleResult, problem: ScheduleProblem): Page {
  const instance = toInstance(problem);
  const heading = { kind: 'Schedule', title: counted(instance.tasks.length, 'task') };
  const { status, tasks, skipped = [], gap = 0, makespan = 0 } = result;
  if (!tasks) return { ...heading, ...whyNone(result) };
  const assignment = toAssignment(instance, tasks);
  const gantt = ganttOf(instance, assignment, tasks, makespan);
  const last = instance.index?.zone
    ? formatValue(gantt.xAxis, instance.index.timeAt(makespan))
    : `step ${formatNumber(makespan)}`;
  const [first] = instance.objectives;
  const verdict =
    gap > 0
      ? `No schedule is better by more than ${formatPercent(gap)} in ${first === 'skipped' ? 'what it leaves out' : first}.`
      : status === 'optimal'
        ? 'No schedule is better.'
        : 'It is the best by the first objective, and the search ended before it had proved the others.';
  const leftOut: Block[] = skipped.length > 0 ? [{ kind: 'notes', title: 'Left out', items: skipped }] : [];
  return {
    ...heading,
    lead: `The work ends at ${last}. ${verdict}`,
    facts: [
      ['Status', status],
      ['Makespan', counted(makespan, 'step')],
      ...(instance.tasks.some(({ due }) => due < Infinity)
        ? [['Lateness', formatNumber(result.lateness)] as const]
        : []),
      ...(result.cost ? [['Cost', formatNumber(result.cost)] as const] : []),
      ...(skipped.length > 0 ? [['Left out', counted(skipped.length, 'task')] as const] : []),
    ],
    blocks: [gantt, ...leftOut, ...resourceTable(instance, assignment, makespan), taskTable(tasks)],
  };
}

function whyNone({
  status,
  conflict = [],
  overload,
}: ScheduleResult): Pick<Page, 'lead' | 'facts' | 'blocks'> {
  const items = conflict.map(({ text }) => text);
  return {
    lead:
      status === 'infeasible'
        ? `There is no schedule. ${overload?.text ?? ''}`.trim()
        : 'The search ended before it found a schedule.',
    facts: [['Status', status]],
    blocks: items.length > 0 ? [{ kind: 'notes', title: 'These cannot all hold', items }] : [],
  };
}

function ganttOf(
  instance: Instance,
  assignment: Assignment,
  tasks: readonly ScheduledTask[],
  makespan: number,
): Gantt {
  const { index, horizon, resources } = instance;
  // A capacity that varies is shown to its end, since the steps that were passed over explain the schedule.
  const varies = resources.some(
    ({ capacity, price }) => typeof capacity !== 'number' || typeof price !== 'number',
  );
  const end = Math.max(varies ? Math.min(horizon, 2 * makespan) : makespan, 1);
  const timeOf = (step: number): number => (index?.zone ? index.timeAt(step) : step);
  const edges = [...new Set([0, end, ...tasks.flatMap((task) => [task.start, task.end])])].sort(
    (a, b) => a - b,
  );
  const xAxis = index?.zone ? overTime(index, edges.map(timeOf)).xAxis : { unit: 'whole' as const };
  const jobs = jobsOf(instance);
  const bars = tasks.map(({ name, start, end, mode, on }) => ({
    ...{ from: timeOf(start), to: timeOf(end), label: name, on, color: hue(jobs.get(name) ?? 0) },
    tip: `${name}${mode ? ` (${mode})` : ''}: ${formatValue(xAxis, timeOf(start), 12)} to ${formatValue(xAxis, timeOf(end), 12)}`,
  }));
  const sorted = bars.toSorted((a, b) => a.from - b.from);
  // Tasks share the row of their machine, unless it can take several at once.
  const machines = resources
    .filter(({ capacity }) => [capacity].flat().every((value) => value <= 1))
    .map(({ name }) => name);
  const onMachines = groupBy(sorted, ({ on }) => (machines.includes(on as string) ? on : undefined));
  const rows = [
    ...machines.flatMap((name) => (onMachines.has(name) ? { name, bars: onMachines.get(name) ?? [] } : [])),
    ...(onMachines.get(undefined) ?? []).map((bar) => ({ name: bar.label, bars: [bar] })),
  ];
  const loads = resources.flatMap(({ name, capacity, price, isZone }, r) => {
    const stretches = stretchesOf(instance, assignment, r);
    const isShown =
      onMachines.has(name) && sum(stretches.map((one) => one.tasks.length)) === onMachines.get(name)?.length;
    if (isZone || isShown || stretches.length === 0 || (capacity === Infinity && price === 0)) return [];
    const changes =
      typeof capacity === 'number' ? stretches.flatMap(({ from, to }) => [from, to]) : range(end);
    const steps = [...new Set([0, ...changes, end])].sort((a, b) => a - b);
    const starts = steps.slice(0, -1);
    return {
      ...{ name, x: steps.map(timeOf) },
      load: starts.map((step) => stretches.find(({ from, to }) => from <= step && step < to)?.load ?? 0),
      ...(capacity !== Infinity && { capacity: starts.map((step) => atStep(capacity, step) ?? 0) }),
    };
  });
  const note =
    loads.length > 0
      ? 'Below the tasks, the load of each resource is shaded and its capacity is the line.'
      : undefined;
  return {
    kind: 'gantt',
    id: 'gantt',
    title: 'Gantt chart',
    note,
    xAxis,
    extent: [timeOf(0), timeOf(end)],
    rows,
    loads,
  };
}

/** A number for each task, which it shares with its first predecessor, so that a chain of tasks has one colour. */
function jobsOf({ tasks, links }: Instance): Map<string, number> {
  const previous = new Map(links.toReversed().map(({ before, after }) => [after, tasks[before].name]));
  const jobs = new Map<string, number>();
  let count = 0;
  for (const t of topologicalOrder(tasks.length, links))
    jobs.set(tasks[t].name, jobs.get(previous.get(t) as string) ?? count++);
  return jobs;
}

function resourceTable(instance: Instance, assignment: Assignment, makespan: number): Table[] {
  const rows = instance.resources.flatMap(({ name, capacity, total, isZone }, r) => {
    if (isZone) return [];
    const stretches = stretchesOf(instance, assignment, r);
    const offered = typeof capacity === 'number' ? capacity * makespan : sum(capacity.slice(0, makespan));
    const used = sum(stretches.map(({ from, to, load }) => (to - from) * load));
    const taken = instance.tasks.flatMap(({ modes }, t) =>
      assignment.modes[t] === SKIPPED
        ? []
        : modes[assignment.modes[t]].uses.filter(({ resource }) => resource === r),
    );
    const share = offered > 0 && offered < Infinity ? formatPercent(used / offered) : null;
    const spent =
      total < Infinity
        ? `${formatNumber(sum(taken.map(({ amount }) => amount)))} of ${formatNumber(total)}`
        : null;
    return [
      [name, taken.length, stretches.reduce((most, { load }) => Math.max(most, load), 0), share, spent],
    ];
  });
  return rows.length > 0
    ? [table('Resources', ['Resource', 'Tasks', 'Peak load', 'Capacity used', 'Total used'], rows)]
    : [];
}

function taskTable(tasks: readonly ScheduledTask[]): Table {
  const rows = tasks.map(({ name, start, end, startTime, endTime, mode, on }) => [
    name,
    startTime ?? start,
    endTime ?? end,
    mode ?? null,
    on ?? null,
  ]);
  return table('Tasks', ['Task', 'Start', 'End', 'Mode', 'On'], rows);
}

/** Without the columns that are empty. */
function table(title: string, columns: string[], rows: Table['rows']): Table {
  const isFilled = (_: unknown, j: number): boolean => j === 0 || rows.some((row) => row[j] !== null);
  return {
    kind: 'table',
    title,
    columns: columns.filter(isFilled),
    rows: rows.map((row) => row.filter(isFilled)),
  };
}
