// The commands that take forecasts and give forecasts: adjust, reconcile and log.
import { type Command, Option } from 'commander';
import { structures } from '../../forecaster/hierarchy/structure.js';
import { UNNAMED } from '../../forecasts/columns.js';
import { levelsOf } from '../../forecasts/levels.js';
import { RECONCILE_METHODS, type ReconcileOptions, reconcile } from '../../forecasts/reconcile.js';
import { TIME_FORMATS } from '../../io/options.js';
import type { Frame } from '../../series/frame.js';
import { type ForecastsFlags, loadForecasts } from '../data/forecasts.js';
import { readGroups } from '../data/groups.js';
import { outputOption } from '../flags/common.js';
import { decimal, repeated } from '../flags/parsers.js';
import { addPublishFlags, keepInLog, type PublishFlags, readAdjustments, shaped } from '../publish.js';
import { checkOutput, printForecasts, printTable } from '../terminal/output.js';

interface ReviseFlags extends Omit<PublishFlags, 'method'>, ForecastsFlags {
  readonly groups?: string;
  readonly method?: ReconcileOptions['method'];
  readonly errors?: string;
  readonly model?: string;
}

export function addReviseCommands(program: Command): void {
  const adjusting = program
    .command('adjust')
    .description('change forecasts by a table of adjustments, so that they still add up');
  addFlags(adjusting, ['adjust'])
    .argument('<adjustments>', 'a table of series, from, to, and factor, add, set or total')
    .action((path: string, adjust: string, flags: ReviseFlags) => revise(path, { ...flags, adjust }, false));
  addFlags(program.command('reconcile').description('make forecasts from anywhere add up'), [])
    .addOption(
      new Option('--method <name>', 'default: wls, or mint with --errors').choices(RECONCILE_METHODS),
    )
    .option('--errors <file>', 'past errors of each series, laid out as the forecasts are')
    .action((path: string, flags: ReviseFlags) => revise(path, flags, true));
  program
    .command('log')
    .description('print the forecasts of a log as one table')
    .argument('<folder>', 'the folder that --log wrote to')
    .option('--skip-damaged', 'leave out its damaged files')
    .addOption(outputOption())
    .option('--json', 'print JSON, and not CSV')
    .action(async (folder: string, flags: ReviseFlags) => {
      await checkOutput(folder, { output: flags.output });
      const { forecasts } = await loadForecasts(folder, flags, {});
      if (flags.output !== undefined || flags.json) await printForecasts(forecasts, flags);
      else printTable(forecasts);
    });
}

function addFlags(command: Command, without: readonly string[]): Command {
  command
    .argument('<forecasts>', "a file of forecasts, ours or another tool's; - for standard input")
    .option('--groups <file>', 'a table of each bottom series and its groups (default: what the ids show)')
    .option(
      '--id-column <column>',
      "a column that names each row's series; repeat for more",
      repeated(String),
    )
    .option(
      '--forecast-column <column>',
      'the column of forecasts (default: forecast, yhat, or the only one)',
    )
    .option('--time-column <column>', 'the time column; repeat to join a date and a time', repeated(String))
    .addOption(
      new Option('--time-format <format>', 'how to read dates that are ambiguous or are numbers').choices(
        TIME_FORMATS,
      ),
    )
    .option('--time-zone <zone>', 'the zone of local times, such as Europe/Berlin')
    .option(
      '--min <value>',
      'the least that is possible, or none (default: 0 if no forecast is negative)',
      (text) => (text === 'none' ? text : decimal(text)),
    )
    .option('--model <name>', 'what --log calls the forecasts (default: forecast)')
    .addOption(outputOption())
    .option('--json', 'print JSON, and not CSV');
  return addPublishFlags(command, ['gap', 'localClock', 'quantile', ...without]);
}

async function revise(path: string, { method, ...flags }: ReviseFlags, reconciles: boolean): Promise<void> {
  await checkOutput(path, flags, flags.groups, flags.errors);
  const { idColumn, timeFormat, timeZone } = flags;
  const options = { idColumn, timeFormat, timeZone, timeColumn: flags.timeColumn || undefined };
  const adjustments = await readAdjustments(flags.adjust, flags);
  let { forecasts } = await loadForecasts(path, flags, options);
  const groups = flags.groups === undefined ? undefined : await readGroups(flags.groups);
  if (reconciles) {
    const errors =
      flags.errors === undefined ? undefined : (await loadForecasts(flags.errors, {}, options)).forecasts;
    forecasts = reconcile(forecasts, {
      groups,
      method,
      errors,
      min: flags.min === 'none' ? -Infinity : flags.min,
    });
  } else if (groups) {
    const named = adjustments.flatMap(({ series }) => series ?? []);
    structures.set(forecasts, levelsOf(forecasts, [...forecasts.keys()], { groups }, named));
  }
  const published = shaped(forecasts, [], adjustments, flags);
  await keepInLog(published, flags, { model: flags.model, adjustments });
  await printForecasts(
    new Map(
      Array.from(published.shown, ([id, frame]): [string, Frame] => [id === UNNAMED ? 'y' : id, frame]),
    ),
    flags,
  );
}
