import type { Command } from 'commander';
import { LagcastError } from '../../core/errors.js';
import { show, showList, showNumber } from '../../core/text.js';
import { METRIC_NAMES, type MetricName } from '../../evaluation/metrics.js';
import { replaceFile } from '../../io/files/replace-file.js';
import { readJsonObject } from '../../io/formats/json-object.js';
import type { Space } from '../../optimizer/space.js';
import { Differences } from '../../preprocessing/differences.js';
import type { Series } from '../../series/series.js';
import { defaultSpace } from '../../tuning/configure.js';
import { type TuneResult, tune } from '../../tuning/tune.js';
import { loadModelTargets } from '../data/exclusions.js';
import { addCommonFlags, type CommonFlags, horizonOf } from '../flags/common.js';
import { addFoldFlags, type FoldFlags, foldsOf } from '../flags/folds.js';
import { seasonsFor } from '../flags/model.js';
import { count } from '../flags/parsers.js';
import { note } from '../terminal/messages.js';
import { checkOutput, toJson } from '../terminal/output.js';
import { checkReport, reportOption, saveReport } from '../terminal/report.js';
import {
  defaultWorkers,
  interruptible,
  withProgress,
  withWorkers,
  workersOption,
} from '../terminal/running.js';
import { type Trees, treesFor } from '../trees.js';

interface TuneFlags extends CommonFlags, FoldFlags {
  readonly metric?: MetricName[];
  readonly trials: number;
  readonly batchSize: number;
  readonly maxSeconds?: number;
  readonly seed?: number;
  readonly workers?: number;
}

type Choice = Trees & { readonly seasonLength: number };

/** Flags that are about this run, and not about the model or the file. */
const NOT_WRITTEN = ['config', 'output', 'report', 'workers', 'trials', 'batchSize', 'maxSeconds', 'seed'];

export function addTuneCommand(program: Command): void {
  addFoldFlags(
    addCommonFlags(
      program.command('tune').description('search for better settings, and write them for --config'),
      ['method', 'point', 'repair'],
    ),
    METRIC_NAMES,
  )
    .option('--trials <count>', 'settings to try', count(1), 30)
    .option(
      '--batch-size <count>',
      'trials in flight; the result depends on this, but not on --workers',
      count(1),
      4,
    )
    .option('--max-seconds <seconds>', 'start no trial after this long', count(1))
    .option('--seed <number>', 'default: 0', count(0))
    .addOption(workersOption())
    .option('--output <file>', 'write the configuration here, and not to standard output')
    .addOption(reportOption())
    .action((file: string, flags: TuneFlags, command: Command) => run(file, flags, command));
}

async function run(file: string, flags: TuneFlags, command: Command): Promise<void> {
  const { trials, batchSize, maxSeconds, seed } = flags;
  horizonOf(flags);
  await checkOutput(file, flags);
  await checkReport(flags, file);
  const targets = await loadModelTargets(file, flags);
  if (targets.length > 1) {
    const names = showList(targets.map(({ series }) => series.name));
    throw new LagcastError(
      'INVALID_OPTION',
      `tune takes one series, but there are ${names}. Name one column with --target, or give a file with one id.`,
    );
  }
  const [{ series, exog, pastExog }] = targets;
  const { folds, training } = foldsOf(series, flags);
  const choice = { ...treesFor(training, flags), seasonLength: seasonsFor(training, flags)[0] ?? 1 };
  note(`${show(series.name)}: ${training.length} values, ${training.index}; ${choice.summary}`);
  const [metric = series.categories ? 'accuracy' : 'mae'] = flags.metric ?? [];
  const search = {
    ...folds,
    exog,
    pastExog,
    metric,
    seasonLength: choice.seasonLength,
    space: spaceOf(choice, training, flags),
    maxEvaluations: trials,
    batchSize,
    maxSeconds,
    seed,
  };
  const typed = Object.entries(flags).filter(
    ([key]) => command.getOptionValueSource(key) === 'cli' && !NOT_WRITTEN.includes(key),
  );
  const given = {
    ...(flags.config !== undefined && (await readJsonObject(flags.config))),
    ...Object.fromEntries(typed),
  };

  await interruptible(async (signal) => {
    const result = await withWorkers(
      flags.workers ?? Math.min(defaultWorkers(trials, series.length), batchSize),
      (executor) =>
        withProgress('tuning', (advance) =>
          tune(choice.forecaster, series, {
            ...search,
            executor,
            signal,
            onProgress: ({ done, total, best }) =>
              advance(done, total, `best ${metric} ${rounded(best?.value)}`),
          }),
        ),
    );
    note(
      `${show(series.name)}: ${metric} went from ${rounded(result.trials[0].value)} to ${rounded(result.best.value)} in ${result.trials.length} trials`,
    );
    const config = toJson({ ...given, ...settingsOf(choice, result) });
    if (flags.output === undefined) process.stdout.write(config);
    else await replaceFile(flags.output, config);
    await saveReport(flags.report, ({ tuningPage }) => ({
      ...tuningPage(result, search.space, metric),
      title: series.name,
    }));
  });
}

/** The estimator's own space, the loss, differencing and fewer lags, less whatever a flag has fixed. */
function spaceOf({ forecaster, seasonLength, settings }: Choice, y: Series, flags: TuneFlags): Space {
  const space: Record<string, Space[string]> = { ...defaultSpace(forecaster) };
  const recent = settings.lags.filter((lag) => lag <= Math.max(seasonLength, 3));
  if (flags.lags === undefined && recent.length < settings.lags.length)
    space.lags = { type: 'choice', values: [settings.lags, recent] };
  if (y.categories) return space;
  if (flags.params?.objective === undefined) space.objective = { type: 'choice', values: ['l2', 'l1'] };
  if (flags.differences === undefined)
    space.targetTransforms = { type: 'choice', values: [[], [new Differences([seasonLength])]] };
  return space;
}

function settingsOf({ seasonLength, settings }: Choice, { best }: TuneResult<unknown>): Choice['settings'] {
  const {
    lags = settings.lags,
    targetTransforms,
    ...params
  } = best.params as { lags?: number[]; targetTransforms?: unknown[] };
  const isSearched = targetTransforms !== undefined;
  return {
    lags,
    differences: isSearched ? targetTransforms.length * seasonLength : settings.differences,
    params: { ...settings.params, ...params },
  };
}

function rounded(value: number | undefined): string {
  return value === undefined ? 'none' : showNumber(value, 5);
}
