// A plan as a table that people act on, and in a workbook its figures as a second sheet.
import { extname } from 'node:path';
import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { check, isRecord, rule, text } from '../../core/options.js';
import { show } from '../../core/text.js';
import { type Output, type OutputCell, toOutput } from '../../io/files/output.js';
import { replaceFile } from '../../io/files/replace-file.js';
import { csvLines, formatOf, writeFrame } from '../../io/files/write.js';
import { Frame } from '../../series/frame.js';
import { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import type { PlanBacktest } from '../planners/backtest.js';
import {
  type AnyPlan,
  type AnyPolicy,
  isPlanned,
  type Planned,
  policyRows,
  sourcesOf,
} from '../planners/results.js';
import type { ScheduleResult } from '../scheduling/schedule.js';

const subjectRule = rule(
  'the result of a planner, of backtestPlan or of schedule',
  (value) =>
    isPlanned(value) || (isRecord(value) && 'status' in value && 'seconds' in value && !('values' in value)),
);

/** Writes a plan as xlsx, CSV, JSON or JSON Lines, by the path's extension. A plan by period can also be Parquet. */
export async function writePlan(subject: Planned | ScheduleResult, path: string): Promise<void> {
  check('The subject of writePlan', subject, subjectRule);
  check('The path of writePlan', path, text);
  if ('seconds' in subject && !subject.tasks)
    throw new LagcastError(
      'INFEASIBLE',
      `There is no schedule to write to ${show(path)}. Its status is ${subject.status}.`,
    );
  const format = planFormatOf(path);
  const table = tableOf(subject);
  if (format === 'xlsx') {
    const { toWorkbook } = await import('../../io/formats/xlsx-write.js');
    const summary = summaryOf(subject);
    await replaceFile(
      path,
      await toWorkbook([{ name: 'Plan', ...table }, ...(summary ? [{ name: 'Figures', ...summary }] : [])]),
    );
  } else if (!('seconds' in subject || 'orderUpTo' in subject)) await writeFrame(periodsOf(subject), path);
  else if (format === 'parquet')
    throw new LagcastError(
      'UNSUPPORTED',
      `${show(path)} cannot be written. Use .xlsx, .csv, .json or .jsonl.`,
    );
  else {
    const [header, ...rows] = linesOf(table);
    const records = rows.map((cells) =>
      JSON.stringify(Object.fromEntries(cells.map((cell, j) => [header[j], cell]))),
    );
    const json = format === 'json' ? `[\n${records.join(',\n')}\n]\n` : `${records.join('\n')}\n`;
    await replaceFile(path, format === 'csv' ? csvLines([header, ...rows]) : json);
  }
}

export function planFormatOf(path: string): ReturnType<typeof formatOf> | 'xlsx' {
  return extname(path).toLowerCase() === '.xlsx' ? 'xlsx' : formatOf(path);
}

/** The header, and then each row. */
export function linesOf({ columns }: Output): OutputCell[][] {
  return [
    columns.map(({ name }) => name),
    ...range(columns[0].cells.length).map((row) => columns.map(({ cells }) => cells[row])),
  ];
}

/** With a row for each task, each item of a policy, or else each period. */
export function tableOf(subject: Planned | ScheduleResult): Output {
  if ('orderUpTo' in subject) return ofRecords(policyRows(subject as AnyPolicy));
  if (!('seconds' in subject)) return toOutput(periodsOf(subject));
  const { tasks = [] } = subject;
  const extras = (['mode', 'on', 'startTime', 'endTime', 'setup'] as const).filter((key) =>
    tasks.some((task) => key in task),
  );
  return ofRecords(tasks, ['name', 'start', 'end', ...extras]);
}

/** A row for each way of planning. Costs never stand without their service levels. */
export function summaryOf(subject: Planned | ScheduleResult): Output | undefined {
  if ('orderUpTo' in subject) return undefined;
  if ('seconds' in subject) {
    const { status, makespan, lateness, cost, gap, skipped = [] } = subject;
    return ofRecords([{ status, makespan, lateness, cost, gap, skipped: skipped.join(', ') }]);
  }
  const rows = sourcesOf(subject).map(([from, figures]) => ({ from, ...figures, ...figures.costs }));
  const measures = ['fillRate', 'meanStock', 'answered', 'occupancy'].filter((name) => name in rows[0]);
  const costs = 'byPeriod' in subject ? ['cost'] : ['expectedCost', 'worstTenthCost'];
  return ofRecords(rows, ['from', ...costs, 'serviceLevel', ...Object.keys(rows[0].costs), ...measures]);
}

function ofRecords(records: readonly object[], names = Object.keys(records[0])): Output {
  return {
    columns: names.map((name) => ({
      name,
      cells: records.map((record) => Reflect.get(record, name) ?? null),
      isTime: name === 'startTime' || name === 'endTime',
    })),
  };
}

function periodsOf(plan: AnyPlan | PlanBacktest): Frame | Map<string, Frame> {
  if ('byPeriod' in plan) return plan.byPeriod;
  if ('orders' in plan) {
    const frameOf = (orders: Series): Frame => new Frame(orders.index, [['orders', orders]]);
    const { orders } = plan;
    return orders instanceof Panel
      ? new Map(orders.ids.map((id) => [id, frameOf(orders.series(id))]))
      : frameOf(orders);
  }
  const columnsOf = (frame: Frame | undefined, prefix = ''): [string, Series][] =>
    frame?.columns.map((name) => [prefix + name, frame.series(name)]) ?? [];
  return new Frame(
    plan.demand.index,
    'starts' in plan
      ? [...columnsOf(plan.starts, 'start '), ['on duty', plan.onDuty], ...columnsOf(plan.queue)]
      : [
          ...columnsOf(plan.on, 'on '),
          ...columnsOf(plan.output, 'output '),
          ...columnsOf(plan.levels, 'level '),
          ...columnsOf(plan.grid),
        ],
  );
}
