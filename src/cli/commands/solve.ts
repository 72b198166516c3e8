// `lagcast solve`. The planning code is loaded only when the command runs.
import { type Command, Option } from 'commander';
import { showNumber } from '../../core/text.js';
import { csvLines } from '../../io/files/write.js';
import type { SolveResult } from '../../plan.js';
import { count, decimal } from '../flags/parsers.js';
import { note } from '../terminal/messages.js';
import { toJson } from '../terminal/output.js';
import { interruptible } from '../terminal/running.js';

interface SolveFlags {
  readonly json?: boolean;
  readonly maxSeconds?: number;
  readonly gap?: number;
  readonly solutions?: number;
  readonly seed?: number;
  readonly solver?: 'highs' | 'cpsat';
  readonly log?: boolean;
  readonly check?: boolean;
}

export function addSolveCommand(program: Command): void {
  program
    .command('solve')
    .description('solve a linear, mixed-integer, quadratic or discrete model')
    .argument('<file>', 'LP, MPS, JSON or text, gzipped or not; - for standard input')
    .option('--json', 'print the whole result as JSON')
    .option('--max-seconds <seconds>', 'stop then with the best so far (default: no limit)', decimal)
    .option('--gap <share>', 'stop once nothing can be better by more than this (default: 1e-6)', decimal)
    .option('--solutions <count>', 'find so many of the best solutions', count(1))
    .option('--seed <number>', 'of the search (default: 0)', count(0))
    .addOption(
      new Option('--solver <name>', 'default: highs, or cpsat for a discrete constraint').choices([
        'highs',
        'cpsat',
      ]),
    )
    .option('--log', "print the solver's log to standard error")
    .option('--check', 'only summarize the model, and list what looks wrong with it')
    .action(run);
}

async function run(file: string, { json, log, check, ...options }: SolveFlags): Promise<void> {
  const { checkModel, readModel, solve, summarizeModel } = await import('../../plan.js');
  const model = await readModel(file === '-' ? process.stdin : file);
  if (check) {
    const [summary, findings] = [summarizeModel(model), checkModel(model)];
    if (!json) for (const [name, value] of Object.entries(summary)) note(`${name}: ${JSON.stringify(value)}`);
    const rows = findings.map(({ code, name, message }) => [code, name, message]);
    process.stdout.write(
      json ? toJson({ summary, findings }) : csvLines([['code', 'name', 'message'], ...rows]),
    );
    return;
  }
  await interruptible(async (signal) => {
    const result = await solve(model, { ...options, signal, onLog: log ? note : undefined });
    if (json) process.stdout.write(toJson(result));
    else printPlainly(result);
  });
}

/** The verdict on standard error, and the values as CSV. */
function printPlainly({
  status,
  objective,
  gap,
  values,
  solutions,
  conflict,
  relaxation,
}: SolveResult): void {
  const brief = (value: number): string => showNumber(value, 10);
  note(
    `${status}${objective === undefined ? '' : `: objective ${brief(objective)}`}${gap ? `, gap ${showNumber(100 * gap, 2)}%` : ''}`,
  );
  if (conflict) note(['These cannot all hold:', ...conflict].join('\n  '));
  if (relaxation) {
    const changes = relaxation.changes.map(
      ({ name, from, to }) => `${name}: from ${brief(from)} to ${brief(to)}`,
    );
    note(['Moving these limits gives a solution:', ...changes].join('\n  '));
  }
  if (!values) return;
  const all = solutions?.map((one) => one.values) ?? [values];
  const header = ['variable', ...all.map((_, k) => (solutions ? `value${k + 1}` : 'value'))];
  process.stdout.write(
    csvLines([header, ...Object.keys(values).map((name) => [name, ...all.map((one) => one[name])])]),
  );
}
