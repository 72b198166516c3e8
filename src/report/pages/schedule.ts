import { sum } from '../../core/numeric.js';
import { periodEnd } from '../../planning/open-time.js';
import { instanceFor, stretchesOf, toAssignment } from '../../planning/scheduling/check.js';
import type { Assignment, Instance } from '../../planning/scheduling/instance.js';
import type { ScheduledTask, ScheduleProblem } from '../../planning/scheduling/problem.js';
import type { ScheduleResult } from '../../planning/scheduling/schedule.js';
import type { Block, Page, Table } from '../charts/blocks.js';
import { counted, formatNumber, formatPercent, formatValue } from '../charts/format.js';
import { ganttOf } from './schedule-gantt.js';

export function schedulePage(result: ScheduleResult, problem: ScheduleProblem): Page {
  const instance = instanceFor(problem, result.tasks ?? []);
  const heading = { kind: 'Schedule', title: counted(instance.tasks.length, 'task') };
  const { status, tasks, skipped = [], gap = 0, makespan = 0 } = result;
  if (!tasks) return { ...heading, ...whyNone(result) };
  const assignment = toAssignment(instance, tasks);
  const gantt = ganttOf(instance, assignment, makespan);
  const last = instance.index?.zone
    ? formatValue(gantt.xAxis, periodEnd(instance.index, makespan - 1))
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

function resourceTable(instance: Instance, assignment: Assignment, makespan: number): Table[] {
  const rows = instance.resources.flatMap(({ name, capacity, total, isZone, open }, r) => {
    if (isZone) return [];
    const stretches = stretchesOf(instance, assignment, r);
    const offered = sum(
      (open?.within(0, makespan) ?? [[0, makespan]]).map(([from, to]) =>
        typeof capacity === 'number' ? capacity * (to - from) : sum(capacity.slice(from, to)),
      ),
    );
    const taken = instance.tasks.flatMap(({ modes }, t) => {
      const { uses = [], work = 0 } = modes[assignment.modes[t]] ?? {};
      return uses.filter(({ resource }) => resource === r).map(({ amount }) => ({ amount, work }));
    });
    const used = sum(taken.map(({ amount, work }) => amount * work));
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
  const rows = tasks.map(({ name, start, end, startTime, endTime, mode, on, setup }) => [
    name,
    startTime ?? start,
    endTime ?? end,
    mode ?? null,
    on ?? null,
    setup ?? null,
  ]);
  return table('Tasks', ['Task', 'Start', 'End', 'Mode', 'On', 'Setup steps'], rows);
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
