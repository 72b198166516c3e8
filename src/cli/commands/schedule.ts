// `lagcast schedule`. The planning code is loaded only when the command runs.
import { basename } from 'node:path';
import { type Command, Option } from 'commander';
import { showNumber } from '../../core/text.js';
import type { ScheduleOptions, ScheduleResult } from '../../plan.js';
import type { ReadScheduleOptions } from '../../planning/scheduling/formats.js';
import { count, decimal, repeated } from '../flags/parsers.js';
import { note } from '../terminal/messages.js';
import { toJson } from '../terminal/output.js';
import { checkReport, reportOption, saveReport } from '../terminal/report.js';
import { interruptible } from '../terminal/running.js';
import { planOutputOption } from './plan.js';

interface ScheduleFlags
  extends Pick<ScheduleOptions, 'maxSeconds' | 'maxWork' | 'gap' | 'seed' | 'workers'>,
    Omit<ReadScheduleOptions, 'holidays' | 'horizon'> {
  readonly country?: string;
  readonly state?: string;
  readonly output?: string;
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
      'JSON, CSV, xlsx, PSPLIB, or job-shop or flexible job-shop text, gzipped or not; - for standard input',
    )
    .addOption(
      new Option('--format <format>', 'default: told from the content').choices([
        'json',
        'table',
        'psplib',
        'jobshop',
        'fjsp',
      ]),
    )
    .option('--start <date>', 'the date of step 0, in place of any in the file')
    .option('--freq <step>', 'the length of a step, such as 15min or "h MON-FRI 08:00-16:00"')
    .option('--time-zone <name>', 'of the dates and hours (default: UTC)')
    .option(
      '--closed-days <dates>',
      'days on which nothing works, with commas between them',
      (list: string, before: string[] = []) => [...before, ...list.split(',').map((date) => date.trim())],
    )
    .option('--country <code>', 'close on its public holidays')
    .option('--state <code>', 'and on those of this part of it')
    .option(
      '--objective <name>',
      'makespan, lateness, cost or skipped; repeat for more (default: makespan)',
      repeated(String),
    )
    .option('--json', 'print the whole result as JSON')
    .addOption(planOutputOption())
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
  const { json, report, output, log, country, state, maxSeconds, maxWork, gap, seed, workers, ...reading } =
    flags;
  const options = { maxSeconds, maxWork, gap, seed, workers };
  const [{ schedule, writePlan }, { readScheduleFiles }, { tableOf }, { checkPlanOutput, printOutput }] =
    await Promise.all([
      import('../../plan.js'),
      import('../../planning/scheduling/formats.js'),
      import('../../planning/sheets/write.js'),
      import('./plan-output.js'),
    ]);
  const holidays = (country ?? state) === undefined ? undefined : { country, state };
  const { problem, files } = await readScheduleFiles(file === '-' ? process.stdin : file, {
    ...reading,
    holidays,
  });
  await checkPlanOutput(output, [file, ...files]);
  await checkReport(flags, file, ...files);
  const listeners: ScheduleOptions = {
    onSolution: ({ objective, seconds }) => note(`${seconds.toFixed(2)} s: objective ${brief(objective)}`),
    onBound: ({ bound, seconds }) => note(`${seconds.toFixed(2)} s: bound ${brief(bound)}`),
  };
  await interruptible(async (signal) => {
    const result = await schedule(problem, { ...options, signal, ...(log && listeners) });
    if (json) process.stdout.write(toJson(result));
    else noteVerdict(result);
    if (result.tasks && output !== undefined) await writePlan(result, output);
    else if (result.tasks && !json) printOutput(tableOf(result));
    await saveReport(report, ({ schedulePage }) => ({
      ...schedulePage(result, problem),
      ...(file !== '-' && { title: basename(file) }),
    }));
  });
}

function noteVerdict({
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
}

function brief(value: number): string {
  return showNumber(value, 10);
}
