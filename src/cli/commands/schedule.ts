// `lagcast schedule`. The planning code is loaded only when the command runs.
import { basename } from 'node:path';
import { type Command, Option } from 'commander';
import { showNumber } from '../../core/text.js';
import { csvLines } from '../../io/files/write.js';
import type { ScheduleOptions, ScheduleResult } from '../../plan.js';
import type { ScheduleFormat } from '../../planning/scheduling/formats.js';
import { count, decimal } from '../flags/parsers.js';
import { note } from '../terminal/messages.js';
import { toJson } from '../terminal/output.js';
import { checkReport, reportOption, saveReport } from '../terminal/report.js';
import { interruptible } from '../terminal/running.js';

interface ScheduleFlags extends Pick<ScheduleOptions, 'maxSeconds' | 'maxWork' | 'gap' | 'seed' | 'workers'> {
  readonly format?: ScheduleFormat;
  readonly json?: boolean;
  readonly report?: string;
  readonly log?: boolean;
}

export function addScheduleCommand(program: Command): void {
  program
    .command('schedule')
    .description('find when to do each task, within the capacity of each resource')
    .argument(
      '<file>',
      'JSON, PSPLIB, or job-shop or flexible job-shop text, gzipped or not; - for standard input',
    )
    .addOption(
      new Option('--format <format>', 'default: told from the content').choices([
        'json',
        'psplib',
        'jobshop',
        'fjsp',
      ]),
    )
    .option('--json', 'print the whole result as JSON')
    .addOption(reportOption())
    .option('--max-seconds <seconds>', 'stop then with the best so far (default: 30)', decimal)
    .option(
      '--max-work <units>',
      'stop after so much deterministic time, with the same result on every run',
      decimal,
    )
    .option('--gap <share>', 'stop once nothing can be better by more than this (default: 0)', decimal)
    .option(
      '--workers <count>',
      'processes for the solver; 0 for a greedy schedule (default: every core, up to 8)',
      count(0, 64),
    )
    .option('--seed <number>', 'of the search (default: 0)', count(0))
    .option('--log', 'print each better schedule and bound to standard error')
    .action(run);
}

async function run(file: string, flags: ScheduleFlags): Promise<void> {
  const { format, json, report, log, ...options } = flags;
  await checkReport(flags, file);
  const { readSchedule, schedule } = await import('../../plan.js');
  const problem = await readSchedule(file === '-' ? process.stdin : file, { format });
  const listeners: ScheduleOptions = {
    onSolution: ({ objective, seconds }) => note(`${seconds.toFixed(2)} s: objective ${brief(objective)}`),
    onBound: ({ bound, seconds }) => note(`${seconds.toFixed(2)} s: bound ${brief(bound)}`),
  };
  await interruptible(async (signal) => {
    const result = await schedule(problem, { ...options, signal, ...(log && listeners) });
    if (json) process.stdout.write(toJson(result));
    else printPlainly(result);
    await saveReport(report, ({ schedulePage }) => ({
      ...schedulePage(result, problem),
      ...(file !== '-' && { title: basename(file) }),
    }));
  });
}

/** The verdict on standard error, and the tasks as CSV. */
function printPlainly({
  status,
  tasks,
  skipped = [],
  gap,
  conflict,
  overload,
  ...figures
}: ScheduleResult): void {
  const shown = (['makespan', 'lateness', 'cost'] as const).filter(
    (name) => figures[name] || (tasks && name === 'makespan'),
  );
  const parts = [
    ...shown.map((name) => `${name} ${brief(figures[name] as number)}`),
    ...(gap ? [`gap ${showNumber(100 * gap, 2)}%`] : []),
  ];
  note(parts.length > 0 ? `${status}: ${parts.join(', ')}` : status);
  if (conflict) note(['These cannot all hold:', ...conflict.map(({ text }) => text)].join('\n  '));
  if (overload) note(overload.text);
  if (skipped.length > 0) note(`left out: ${skipped.map((name) => JSON.stringify(name)).join(', ')}`);
  if (!tasks) return;
  const extras = (['mode', 'on', 'startTime', 'endTime'] as const).filter((key) =>
    tasks.some((task) => key in task),
  );
  const columns = ['name', 'start', 'end', ...extras] as const;
  process.stdout.write(
    csvLines([[...columns], ...tasks.map((task) => columns.map((key) => task[key] ?? null))]),
  );
}

function brief(value: number): string {
  return showNumber(value, 10);
}
