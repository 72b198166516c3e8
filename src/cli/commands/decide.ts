import { type Command, Option } from 'commander';
import { withContext } from '../../core/errors.js';
import { readJsonObject } from '../../io/formats/json-object.js';
import { type DecideOptions, decide } from '../../planning/decisions/decide.js';
import { ProblemDefinition } from '../../planning/decisions/problem.js';
import type { ProblemSpec } from '../../planning/decisions/spec.js';
import { errorTable, frontTable, scenarioTable, type TextTable } from '../../planning/decisions/tables.js';
import { count, decimal, repeated } from '../flags/parsers.js';
import { toJson } from '../terminal/output.js';
import { checkReport, reportOption, saveReport } from '../terminal/report.js';

interface DecideFlags extends Omit<DecideOptions, 'scenarios' | 'sheet' | 'naValues'> {
  readonly sheet?: string;
  readonly na?: string[];
  readonly report?: string;
  readonly json?: boolean;
}

export function addDecideCommand(program: Command): void {
  program
    .command('decide')
    .description('find the best settings for a problem from a table of past operation')
    .argument('<problem>', 'a JSON file of variables, objectives, constraints and scenarios')
    .argument('<data>', 'CSV, TSV, JSON, JSON Lines, Parquet or xlsx, gzipped or not; - for standard input')
    .option('--json', 'print the whole result as JSON')
    .addOption(reportOption())
    .option('--level <percent>', 'of the intervals (default: 90)', decimal)
    .option('--generations <count>', 'rounds of the search (default: 20, and 10 for each decision)', count(1))
    .option('--seed <number>', 'of the folds and the search (default: 0)', count(0))
    .option('--drop-missing', 'leave out rows that have a missing value')
    .optionsGroup('File:')
    .addOption(
      new Option('--format <format>', 'default: told from the content').choices([
        'csv',
        'json',
        'parquet',
        'xlsx',
      ]),
    )
    .option('--delimiter <character>', 'default: detected')
    .addOption(new Option('--decimal <mark>', 'default: detected').choices(['.', ',']))
    .option('--encoding <name>', 'such as windows-1250 (default: detected)')
    .option('--sheet <name>', "a worksheet's name or number")
    .option('--na <text>', 'another spelling of a missing value; repeat for more', repeated(String))
    .action(run);
}

async function run(path: string, file: string, flags: DecideFlags): Promise<void> {
  const { json, report, na, sheet, delimiter, ...options } = flags;
  await checkReport(flags, path, file);
  const spec: unknown = await readJsonObject(path);
  const problem = withContext(path, () => new ProblemDefinition(spec as ProblemSpec));
  const result = await decide(problem, file === '-' ? process.stdin : file, {
    ...options,
    naValues: na,
    delimiter: delimiter === '\\t' ? '\t' : delimiter,
    sheet: sheet !== undefined && /^\d\d?$/.test(sheet) ? Number(sheet) : sheet,
  });
  const fronts =
    problem.objectives.length > 1 ? result.scenarios.map((one) => frontTable(one, result.objectives)) : [];
  const tables = [scenarioTable(result), errorTable(result), ...fronts];
  process.stdout.write(json ? toJson(result) : tables.map(aligned).join('\n'));
  await saveReport(report, ({ decisionPage }) => decisionPage(result));
}

function aligned({ title, header, rows }: TextTable): string {
  const texts = [header, ...rows].map((cells) => cells.map((cell) => String(cell).normalize()));
  const widths = header.map((_, j) => texts.reduce((most, cells) => Math.max(most, cells[j].length), 0));
  const lines = texts.map((cells) =>
    cells
      .map((cell, j) => cell.padEnd(widths[j]))
      .join('  ')
      .trimEnd(),
  );
  return `${title}\n${lines.join('\n')}\n`;
}
