// `lagcast plan`. The planning code is loaded only when the command runs.
import { type Command, Option } from 'commander';
import { LIMITS } from '../../core/limits.js';
import { addCommonFlags } from '../flags/common.js';
import { count } from '../flags/parsers.js';
import { reportOption } from '../terminal/report.js';
import type { PlanFlags } from './plan-run.js';

export const planOutputOption = (): Option =>
  new Option('--output <file>', 'write .xlsx, .csv, .json or .jsonl, and not to standard output');

export function addPlanCommand(program: Command): void {
  const command = program
    .command('plan')
    .description('plan reorders, stock, staff or dispatch from a forecast of the demand in a file')
    .argument('<problem>', 'a JSON file that names the planner and gives its options')
    .option(
      '--paths <count>',
      'futures to simulate, of which half judge the plan (default: 400; to reorder, up to 1000)',
      count(2, 100_000),
    )
    .option('--seed <number>', 'of the simulation (default: 0)', count(0))
    .option(
      '--backtest <plans>',
      'replay so many plans on the end of the data, and give their real cost',
      count(1),
    )
    .option(
      '--every <steps>',
      'with --backtest, the steps between plans (default: the horizon, or a review period)',
      count(1, LIMITS.horizon),
    )
    .addOption(planOutputOption())
    .addOption(reportOption())
    .option('--json', 'print the whole result as JSON');
  // Storage against known prices has nothing to forecast.
  addCommonFlags(command, ['level']).registeredArguments[1].argOptional();
  command.action(async (problem: string, file: string | undefined, flags: PlanFlags) => {
    const { runPlan } = await import('./plan-run.js');
    await runPlan(problem, file, flags);
  });
}
