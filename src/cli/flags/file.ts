// The flags that say how to read a data file and put it on a grid.
import { type Command, Option } from 'commander';
import { type ReadOptions, TIME_FORMATS } from '../../io/options.js';
import { AGGREGATE_NAMES, type Aggregate } from '../../preprocessing/cleaning/aggregate.js';
import { count, decimal, repeated } from './parsers.js';

export interface FileFlags
  extends Pick<ReadOptions, 'timeFormat' | 'timeZone' | 'decimal' | 'layout' | 'table'> {
  readonly idColumn?: string[];
  readonly timeColumn?: string[] | false;
  readonly freq?: string;
  readonly skipHolidays?: boolean;
  readonly closedDays?: string[];
  readonly fillGaps?: boolean;
  readonly fillValue?: number;
  readonly duplicates?: Aggregate;
  readonly resample?: string;
  readonly aggregate?: Aggregate;
  readonly format?: ReadOptions['format'];
  readonly delimiter?: string;
  readonly encoding?: string;
  readonly sheet?: string;
  readonly na?: string[];
  readonly text?: string[];
  readonly allSeries?: boolean;
}

export function addFileFlags(command: Command): Command {
  const choice = (flags: string, description: string, choices: readonly string[]): Option =>
    new Option(flags, description).choices(choices);
  return command
    .optionsGroup('Time:')
    .option('--time-column <column>', 'the time column; repeat to join a date and a time', repeated(String))
    .option('--no-time-column', 'take the rows in order')
    .addOption(
      choice('--time-format <format>', 'how to read dates that are ambiguous or are numbers', TIME_FORMATS),
    )
    .option('--time-zone <zone>', 'the zone of local times, such as Europe/Berlin')
    .option('--freq <frequency>', 'such as 15min, h, D, B, MON-SAT, W-THU, MS or BME (default: inferred)')
    .option('--skip-holidays', 'the rows are the business days of --country')
    .option(
      '--closed-days <dates>',
      'days to skip, past and future: dates with commas between, or a file of them',
      repeated(String),
    )
    .option('--fill-gaps', 'treat times that have no row as missing values')
    .option('--fill-value <number>', 'give times that have no row this value, such as 0 for sales', decimal)
    .addOption(choice('--duplicates <how>', 'merge rows that have the same time', AGGREGATE_NAMES))
    .option('--resample <frequency>', 'gather the rows into periods first')
    .addOption(
      choice('--aggregate <how>', 'how --resample gathers the targets (default: mean)', AGGREGATE_NAMES),
    )
    .optionsGroup('File:')
    .option(
      '--id-column <column>',
      "a column that names each row's series; repeat for more",
      repeated(String),
    )
    .addOption(
      choice('--format <format>', 'default: told from the content', ['csv', 'json', 'parquet', 'xlsx']),
    )
    .option('--delimiter <character>', 'default: detected')
    .addOption(choice('--decimal <mark>', 'default: detected', ['.', ',']))
    .option('--encoding <name>', 'such as windows-1250 (default: detected)')
    .option('--sheet <name>', "a worksheet's name or number, or a file in a zip")
    .option('--table <number>', 'one of several tables in a sheet, from 1', count(1))
    .addOption(
      choice('--layout <layout>', 'whether each series is in a column or on a row (default: detected)', [
        'columns',
        'rows',
      ]),
    )
    .option('--all-series', 'also take totals, codes and flags as series')
    .option('--na <text>', 'another spelling of a missing value; repeat for more', repeated(String))
    .option('--text <column>', 'read a column as labels even if it holds numbers', repeated(String));
}
