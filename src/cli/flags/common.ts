import { Command, Option } from 'commander';
import { LagcastError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { addFileFlags, type FileFlags } from './file.js';
import { addModelFlags, type ModelFlags } from './model.js';
import { count, decimal, repeated } from './parsers.js';

/** What the commands that read a data file have in common. */
export interface CommonFlags extends ModelFlags, FileFlags {
  readonly config?: string;
  readonly level?: number[];
  readonly json?: boolean;
  readonly target?: string[];
  readonly exog?: readonly string[];
  readonly exogFile?: string;
  readonly static?: readonly string[];
  readonly output?: string;
  readonly report?: string;
}

/** `without` names the flags that mean nothing to this command. */
export function addCommonFlags(command: Command, without: readonly string[] = []): Command {
  const all = new Command()
    .addOption(configOption())
    .option('--horizon <steps>', 'steps to forecast', count(1, LIMITS.horizon))
    .option(
      '--target <column>',
      'a column to forecast; repeat for more (default: the numeric ones, but no codes or totals)',
      repeated(String),
    )
    .option('--level <percent>', 'add a prediction interval, such as 80; repeat for more', repeated(decimal))
    .optionsGroup('Model:')
    .option('--exog <column>', 'a column to use as a covariate; repeat for more', repeated(String))
    .option('--exog-file <file>', 'a second file with values of the --exog columns')
    .option(
      '--past-exog <column>',
      'a covariate that is known only up to now, such as a leading indicator; repeat for more',
      repeated(String),
    );
  addModelFlags(all);
  addFileFlags(all);
  for (const option of all.options) if (!without.includes(option.attributeName())) command.addOption(option);
  return command.argument(
    '<file>',
    'CSV, TSV, JSON, JSON Lines, Parquet, xlsx or .tsf, compressed or not; - for standard input',
  );
}

/** The flags of the commands that can give several series one model. */
export function addPanelFlags(command: Command, without: readonly string[] = []): Command {
  const options = [
    new Option(
      '--static <column>',
      'a column that describes a series, such as its region; repeat for more',
    ).argParser(repeated(String)),
    new Option('--per-series', 'give each series a model of its own, which learns nothing from the others'),
    new Option('--keep-ended', 'also forecast series that stopped before the others, each from its own end'),
  ];
  for (const option of options)
    if (!without.includes(option.attributeName())) command.addOption(option.helpGroup('Model:'));
  return command;
}

/** A flag or the configuration may give it, so Commander cannot require it. */
export function horizonOf({ horizon }: CommonFlags): number {
  if (horizon !== undefined) return horizon;
  throw new LagcastError(
    'INVALID_OPTION',
    'The horizon is missing. Give --horizon, the number of steps to forecast.',
  );
}

export const configOption = (): Option =>
  new Option('--config <file>', 'a JSON file of these options, in camel case; a flag wins over it');

export const outputOption = (): Option =>
  new Option('--output <file>', 'write .csv, .xlsx, .json, .jsonl or .parquet, and not to standard output');

export const modelDirOption = (): Option =>
  new Option('--model-dir <folder>', "default: models in LAGCAST_CACHE or the platform's cache folder");

export const moduleOption = (): Option =>
  new Option('--module <file>', 'JavaScript that registers your own code; repeat for more').argParser(
    repeated(String),
  );
