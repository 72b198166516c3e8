// A model file may name any of the library's classes, and importing them registers them.
import '../index.js';
import { Command, CommanderError } from 'commander';
import { LagcastError } from '../core/errors.js';
import { show } from '../core/text.js';
import { onWarning, warn } from '../core/warnings.js';
import { fileError } from '../io/files/source.js';
import { embedVersion } from '../package-files.js';
import { addAggregateCommand } from './commands/aggregate.js';
import { addAnomaliesCommand } from './commands/anomalies.js';
import { addBacktestCommand } from './commands/backtest.js';
import { addCompareCommand } from './commands/compare.js';
import { addDecideCommand } from './commands/decide.js';
import { addForecastCommand } from './commands/forecast.js';
import { addModelsCommand } from './commands/models.js';
import { addOptimizeCommand } from './commands/optimize.js';
import { addPlanCommand } from './commands/plan.js';
import { addPredictCommand } from './commands/predict.js';
import { addReviseCommands } from './commands/revise.js';
import { addScheduleCommand } from './commands/schedule.js';
import { addScoreCommand } from './commands/score.js';
import { addSolveCommand } from './commands/solve.js';
import { addTrainCommand } from './commands/train.js';
import { addTuneCommand } from './commands/tune.js';
import { addWhatIfCommand } from './commands/what-if.js';
import { addWorkerCommand } from './commands/worker.js';
import { applyConfig } from './flags/config.js';
import { addExamples } from './flags/examples.js';
import { completeModelFlags } from './flags/model.js';
import { isRepeated } from './flags/parsers.js';
import { inFlagTerms, note } from './terminal/messages.js';
import { Interrupted } from './terminal/running.js';

/** Runs the command line, and returns its exit code: 0, 2 for bad input, 128 and up after a signal, or 1 for anything else. */
export async function main(args: readonly string[]): Promise<number> {
  const program = new Command('lagcast')
    .description('Forecast time series with machine learning.')
    .version(embedVersion())
    .hook('preAction', applyConfig)
    .hook('preAction', completeModelFlags)
    .exitOverride();
  addForecastCommand(program);
  addBacktestCommand(program);
  addCompareCommand(program);
  addWhatIfCommand(program);
  addReviseCommands(program);
  addScoreCommand(program);
  addTuneCommand(program);
  addAnomaliesCommand(program);
  addAggregateCommand(program);
  addTrainCommand(program);
  addPredictCommand(program);
  addModelsCommand(program);
  addOptimizeCommand(program);
  addWorkerCommand(program);
  addDecideCommand(program);
  addPlanCommand(program);
  addSolveCommand(program);
  addScheduleCommand(program);

  addExamples(program);
  program.commands.forEach(warnOfRepeats);

  const seen = new Set<string>();
  const stopListening = onWarning(({ message }) => {
    if (!seen.has(message)) note(`warning: ${inFlagTerms(message)}`);
    seen.add(message);
  });
  try {
    await program.parseAsync(args, { from: 'user' });
    return 0;
  } catch (thrown) {
    // A fault of the disk is no bug, wherever it surfaces.
    const { path } = (thrown ?? {}) as NodeJS.ErrnoException;
    const error = path ? fileError(thrown, 'use', path) : thrown;
    if (error instanceof Interrupted) {
      note(error.message);
      return error.exitCode;
    }
    // Commander has printed its own message.
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    note(`error: ${error instanceof LagcastError ? inFlagTerms(error.message) : (error as Error).stack}`);
    return error instanceof LagcastError ? 2 : 1;
  } finally {
    stopListening();
  }
}

/** The last value of a flag wins, as is usual, but not in silence. */
function warnOfRepeats(command: Command): void {
  command.commands.forEach(warnOfRepeats);
  for (const option of command.options) {
    if (!option.required || (option.parseArg && isRepeated(option.parseArg))) continue;
    let earlier: string | undefined;
    command.on(`option:${option.name()}`, (value: string) => {
      if (earlier !== undefined && earlier !== value)
        warn(
          'INPUT_ADJUSTED',
          `${option.long} takes one value, so ${show(value)} replaces ${show(earlier)}.`,
        );
      earlier = value;
    });
  }
}
