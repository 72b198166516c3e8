// The flags that say which model to use, and what they mean in the library's terms.

import { type Command, Option } from 'commander';
import type { SelectionOptions } from '../../auto/default-forecaster.js';
import { LagcastError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import type { BoostingOptions } from '../../estimators/boosting/options.js';
import { calendarSeasons } from '../../evaluation/seasons.js';
import type { Covariate } from '../../features/covariate.js';
import { type CalendarEvent, events } from '../../features/events.js';
import { holidays } from '../../features/holidays.js';
import type { Lags } from '../../features/lags.js';
import { type Location, solar } from '../../features/solar.js';
import type { Limits } from '../../forecaster/wrappers/limits.js';
import type { Series } from '../../series/series.js';
import { readEvents } from '../data/event-table.js';
import { count, decimal, jsonObject, lagList, repeated, splitDates } from './parsers.js';

export const METHODS = ['ets', 'arima', 'theta', 'mstl', 'intermittent', 'pooled', 'trees', 'naive'] as const;

export interface ModelFlags extends Partial<Location> {
  readonly method?: (typeof METHODS)[number];
  readonly lags?: Lags;
  readonly pastExog?: readonly string[];
  readonly pastExogLags?: Lags;
  readonly differences?: number;
  readonly params?: BoostingOptions;
  readonly horizon?: number;
  readonly season?: number;
  readonly min?: number | 'none';
  readonly max?: number;
  readonly point?: 'mean' | 'median';
  readonly repair?: boolean;
  readonly perSeries?: boolean;
  readonly keepEnded?: boolean;
  readonly exclude?: readonly string[];
  readonly country?: string;
  readonly state?: string;
  readonly holidayDates?: readonly string[];
  /** The rows of the file that --events names. */
  readonly eventRows?: readonly CalendarEvent[];
  readonly stockOut?: string;
}

/** Those that `predict` has no use for, because the saved model holds them. */
export const FIT_FLAGS = [
  'method',
  'lags',
  'pastExogLags',
  'season',
  'differences',
  'params',
  'min',
  'max',
  'point',
  'repair',
  'events',
  'stockOut',
  'latitude',
  'longitude',
];

export function addModelFlags(command: Command): Command {
  return command
    .addOption(
      new Option('--method <name>', 'one kind of model (default: a combination that suits the data)').choices(
        METHODS,
      ),
    )
    .option('--season <steps>', 'steps in a season (default: by frequency and data)', count(1, LIMITS.season))
    .option(
      '--min <value>',
      'the least that is possible, or none (default: 0 if no value is negative)',
      (text) => (text === 'none' ? text : decimal(text)),
    )
    .option('--max <value>', 'the most that is possible', decimal)
    .option(
      '--exclude <from..to>',
      'a period not to learn from, such as 2020-03..2020-06; repeat for more',
      repeated(String),
    )
    .option('--no-repair', 'learn from one-off spikes, slumps and shifts of level too')
    .addOption(
      new Option('--point <aim>', 'what the forecast aims at (default: mean)').choices(['mean', 'median']),
    )
    .option('--country <code>', 'add the holidays of a country, such as US')
    .option('--state <code>', 'and of one of its states')
    .option(
      '--holiday-dates <dates>',
      'more holidays, past and coming, with commas between',
      repeated(String),
    )
    .option(
      '--events <file>',
      'your own events, past and coming: a table of name, date, and perhaps to, before and after',
    )
    .option('--stock-out <column>', 'a column that is not 0 while there was no stock')
    .option('--latitude <degrees>', 'with --longitude, add sunrise, sunset and elevation', decimal)
    .option('--longitude <degrees>', 'east is positive', decimal)
    .option('--lags <lags>', 'use trees over these lags: a count, or a list such as 1,2,24', lagList)
    .option('--past-exog-lags <lags>', 'use trees over these lags of the --past-exog columns', lagList)
    .option(
      '--differences <steps>',
      'use trees on the change over so many steps, or 0 for none',
      count(0, LIMITS.lag),
    )
    .option('--params <json>', 'use trees with these options, such as {"learningRate":0.05}', jsonObject);
}

/** Reads the file of --events before a command runs, and adds the column of --stock-out to those of --exog. */
export async function completeModelFlags(_: Command, command: Command): Promise<void> {
  const {
    events: path,
    stockOut,
    exog = [],
  } = command.opts<{ events?: string; stockOut?: string; exog?: string[] }>();
  if (path !== undefined) command.setOptionValue('eventRows', await readEvents(path));
  if (stockOut !== undefined && !exog.includes(stockOut)) command.setOptionValue('exog', [...exog, stockOut]);
}

/** The method that the flags name or imply. Undefined for the default model. */
export function methodOf(flags: ModelFlags): ModelFlags['method'] {
  if (flags.pastExogLags !== undefined && !flags.pastExog)
    throw new LagcastError('INVALID_OPTION', '--past-exog-lags needs --past-exog, to say of which columns.');
  const forTrees = (['lags', 'differences', 'params', 'pastExogLags'] as const).find(
    (name) => flags[name] !== undefined,
  );
  const method = flags.method ?? (forTrees && 'trees');
  if (flags.pastExog && method && method !== 'trees' && method !== 'pooled')
    throw new LagcastError(
      'INVALID_OPTION',
      `--past-exog is for trees, the pooled and the default model, but --method is ${method}. Leave one of them out.`,
    );
  if (forTrees && method !== 'trees')
    throw new LagcastError(
      'INVALID_OPTION',
      `--${forTrees === 'pastExogLags' ? 'past-exog-lags' : forTrees} is for trees, but --method is ${method}. Leave one of them out.`,
    );
  if (method && (flags.point ?? flags.stockOut))
    throw new LagcastError(
      'INVALID_OPTION',
      `--${flags.point ? 'point' : 'stock-out'} is for the default model, but the flags choose ${method}. Leave it out.`,
    );
  return method;
}

/** Nothing at all if there are none, so that the options of a model, and so its place in a cache, stay as they were. */
export function limitsOf({ min, max }: ModelFlags): { limits?: Limits } {
  if (min === undefined && max === undefined) return {};
  if (typeof min === 'number' && min > (max ?? Infinity))
    throw new LagcastError('INVALID_OPTION', `--min ${min} is above --max ${max}. Swap them.`);
  return {
    limits: {
      ...(min !== undefined && { min: min === 'none' ? -Infinity : min }),
      ...(max !== undefined && { max }),
    },
  };
}

/** The seasons of the trees and of the naive that they are compared with. */
export function seasonsFor({ index, length }: Series, { season }: ModelFlags): number[] {
  return season ? [season] : calendarSeasons(index, length - 2);
}

export function placeCovariates({
  country,
  state,
  holidayDates,
  eventRows,
  latitude,
  longitude,
}: ModelFlags): Covariate[] {
  const covariates: Covariate[] = [];
  const dates = splitDates(holidayDates);
  if ((country ?? state ?? dates) !== undefined)
    covariates.push(holidays({ country, state, ...(dates && { dates }) }));
  if (eventRows) covariates.push(events(eventRows));
  if (latitude !== undefined || longitude !== undefined)
    covariates.push(solar({ latitude, longitude } as Location));
  return covariates;
}

/** The options of the default model and of autoForecaster. */
export function selectionOptions(flags: ModelFlags): SelectionOptions {
  const { horizon, season, point, repair, stockOut } = flags;
  const seasons = season === undefined ? undefined : [season].filter((length) => length > 1);
  return {
    horizon,
    seasons,
    point,
    repair,
    ...(stockOut !== undefined && { stockOut }),
    covariates: placeCovariates(flags),
    ...limitsOf(flags),
  };
}
