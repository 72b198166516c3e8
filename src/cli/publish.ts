// What the commands do with forecasts once they are made: adjust them, log them, and add them up by period.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { LagcastError, withContext } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { clamp } from '../core/numeric.js';
import { show } from '../core/text.js';
import { type Groups, structures } from '../forecaster/hierarchy/structure.js';
import { ADJUSTMENT_KINDS, type Adjustment, adjust } from '../forecasts/adjust.js';
import { changesOfTable } from '../forecasts/changes.js';
import { isPath } from '../forecasts/columns.js';
import type { ForecastTableOptions } from '../forecasts/forecast-table.js';
import { type LogOptions, logForecasts } from '../forecasts/log.js';
import { totalBy } from '../forecasts/total-by.js';
import { withTable } from '../io/files/read.js';
import type { Frame } from '../series/frame.js';
import { stepsOnClock } from '../series/local-clock.js';
import { periodOf } from '../series/periods.js';
import type { Series } from '../series/series.js';
import type { Target } from './data/input.js';
import { type CommonFlags, horizonOf } from './flags/common.js';
import { count, decimal, repeated } from './flags/parsers.js';
import { levelsFor } from './frames.js';
import { note } from './terminal/messages.js';

export interface PublishFlags extends CommonFlags {
  readonly gap?: number;
  readonly localClock?: boolean;
  readonly quantile?: number[];
  readonly adjust?: string;
  readonly totalBy?: string;
  readonly log?: string;
}

/** The bounds of a total are steady to about 3% of its interval with the most, and the fewest keep a large panel in memory. */
const [FEWEST_PATHS, MOST_PATHS] = [100, 1000];
/** Over all series. Simulating and adjusting either many takes a few seconds. */
const [ALL_PATHS, ALL_VALUES] = [250_000, 10_000_000];

/** `without` names the flags that mean nothing to this command. */
export function addPublishFlags(command: Command, without: readonly string[] = []): Command {
  const options = [
    new Option('--gap <steps>', 'steps after the data to leave out, before the horizon').argParser(
      count(0, LIMITS.horizon),
    ),
    new Option(
      '--local-clock',
      'count --gap and --horizon on the local clock: 24 hours are then a day of 23 or 25 too',
    ),
    new Option('--quantile <share>', 'add a quantile, such as 0.9; repeat for more').argParser(
      repeated(share),
    ),
    new Option('--adjust <file>', 'a table of series, from, to, and factor, add, set or total'),
    new Option('--total-by <period>', 'add the forecasts up by D, W, M, Q or Y').argParser(period),
    new Option('--log <folder>', 'also keep the forecasts there, for lagcast score'),
  ];
  for (const option of options)
    if (!without.includes(option.attributeName())) command.addOption(option.helpGroup('Result:'));
  return command;
}

export function period(text: string): string {
  try {
    periodOf(text);
    return text;
  } catch {
    throw new InvalidArgumentError('Give a period such as D, W, M, Q or Y.');
  }
}

/** How far past the end of a series the forecast goes. */
export function reachOf({ index, length }: Series, flags: PublishFlags): number {
  const steps = horizonOf(flags) + (flags.gap ?? 0);
  return flags.localClock ? stepsOnClock(index, length, steps) : steps;
}

/** What to ask of the model of `series`, which is one of `count`. */
export function requestOf(
  series: Series,
  count: number,
  flags: PublishFlags,
  sumsUp = false,
): ForecastTableOptions {
  const { gap, localClock } = flags;
  const [levels, quantiles] = [levelsFor(series, flags), series.categories ? undefined : flags.quantile];
  const room = Math.min(ALL_VALUES / reachOf(series, flags), ALL_PATHS) / count;
  const needsPaths = (levels ?? quantiles) && (sumsUp || flags.totalBy !== undefined);
  return {
    gap,
    localClock,
    levels,
    quantiles,
    paths: needsPaths ? clamp(Math.floor(room), FEWEST_PATHS, MOST_PATHS) : undefined,
  };
}

export function readAdjustments(
  path: string | undefined,
  { timeFormat }: CommonFlags,
): Promise<Adjustment[]> | [] {
  if (path === undefined) return [];
  return withTable(path, {}, (table) =>
    changesOfTable(table, { timeFormat }, ADJUSTMENT_KINDS, ['series', 'reason']),
  ).catch((error) => {
    // Some weeks need no adjustment.
    if (error instanceof LagcastError && error.message.includes('a header but no rows')) return [];
    throw error;
  });
}

/** The groups of the id columns, where there are several. */
export function groupsOf(targets: readonly Target[]): Groups | undefined {
  const isGrouped = targets.every(({ groups = {} }) => Object.keys(groups).length > 1);
  return isGrouped
    ? Object.fromEntries(targets.map(({ series, groups = {} }) => [series.name, groups]))
    : undefined;
}

export interface Published {
  /** Step by step, and as they are to be printed. */
  readonly steps: Map<string, Frame>;
  readonly shown: Map<string, Frame>;
}

/** Adjusts forecasts and adds them up, as the flags ask. `targets` are their histories, if those are at hand. */
export function shaped(
  forecasts: Map<string, Frame>,
  targets: readonly Target[],
  adjustments: readonly Adjustment[],
  flags: PublishFlags,
): Published {
  const own = targets.filter(({ series }) => forecasts.has(series.name));
  const hasNegatives = own.some(({ series }) => series.values.some((value) => value < 0));
  const min =
    flags.min === 'none'
      ? -Infinity
      : (flags.min ?? (own.length === 0 ? undefined : hasNegatives ? -Infinity : 0));
  const groups = own.length > 0 && !structures.has(forecasts) ? groupsOf(own) : undefined;
  const steps =
    adjustments.length > 0
      ? withContext(flags.adjust ?? '', () => adjust(forecasts, adjustments, { groups, min }))
      : forecasts;
  const shown = flags.totalBy === undefined ? steps : totalBy(steps, flags.totalBy);
  return { steps: withoutPaths(steps), shown: withoutPaths(shown) };
}

/** The log holds each step, whatever is printed, so that it can be scored against the data as it is. */
export async function keepInLog(
  { steps }: Published,
  { log }: PublishFlags,
  options: LogOptions,
): Promise<void> {
  if (log === undefined) return;
  const { path, added } = await logForecasts(steps, log, options);
  note(
    added ? `logged the forecasts in ${show(path)}` : `the log has these forecasts already, in ${show(path)}`,
  );
}

export function withoutPaths(table: ReadonlyMap<string, Frame>): Map<string, Frame> {
  return new Map(
    Array.from(table, ([id, frame]) => [id, frame.select(frame.columns.filter((name) => !isPath(name)))]),
  );
}

function share(text: string): number {
  const value = decimal(text);
  if (value > 0 && value < 1) return value;
  throw new InvalidArgumentError('Give a number between 0 and 1, such as 0.9.');
}
