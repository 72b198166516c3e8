import { type Command, Option } from 'commander';
import { LIMITS } from '../../core/limits.js';
import { showNumber } from '../../core/text.js';
import { GradientBoostingRegressor } from '../../estimators/boosting/regressor.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import { TOTAL } from '../../forecaster/hierarchy/structure.js';
import { toCsv, writeFrame } from '../../io/files/write.js';
import { formatNumber } from '../../report/charts/format.js';
import { timelineOf } from '../../series/align.js';
import { Frame } from '../../series/frame.js';
import type { Series } from '../../series/series.js';
import { type NToOneResult, nToOneWithCovariates } from '../../tasks/aggregation/n-to-one.js';
import { type NToOneOptions, USUAL_HORIZON } from '../../tasks/aggregation/pipeline-options.js';
import { weightedHistory } from '../../tasks/aggregation/sum-intervals.js';
import { loadModelTargets } from '../data/exclusions.js';
import type { Target } from '../data/input.js';
import { addCommonFlags, modelDirOption, outputOption } from '../flags/common.js';
import { limitsOf, methodOf } from '../flags/model.js';
import { count, decimal, duration, weightList } from '../flags/parsers.js';
import { asPanel } from '../frames.js';
import { chooseModel } from '../model.js';
import { addPublishFlags, keepInLog, type PublishFlags } from '../publish.js';
import { addRunFlags, type RunFlags, withExecutor } from '../run-batches.js';
import type { Background } from '../terminal/forecast.js';
import { note } from '../terminal/messages.js';
import { checkOutput, isForReading, printForecasts, toJson } from '../terminal/output.js';
import { checkReport, reportOption, saveReport } from '../terminal/report.js';
import { withProgress } from '../terminal/running.js';

/** Flags that are options of the task, by the same name. */
const PASSED = [
  'horizon',
  'gap',
  'localClock',
  'weights',
  'lags',
  'windowSize',
  'outliers',
  'contamination',
  'trainRatio',
  'country',
  'state',
  'latitude',
  'longitude',
  'modelDir',
  'maxAge',
  'includeWeatherWindows',
  'includePolyFeatures',
] as const;

interface AggregateFlags
  extends Omit<PublishFlags, 'horizon'>,
    RunFlags,
    Pick<NToOneOptions, Exclude<(typeof PASSED)[number], keyof PublishFlags> | 'horizon'> {
  readonly weather?: boolean;
  readonly force?: boolean;
  readonly trials?: number;
  readonly json?: boolean;
}

export function addAggregateCommand(program: Command): void {
  const command = program
    .command('aggregate')
    .description('forecast each series with a cached model, and add them up');
  addRunFlags(addPublishFlags(addCommonFlags(command, ['holidayDates']), ['adjust', 'totalBy']))
    .option('--weights <weights>', 'such as 1,1,-1 or north=1,south=-1 (default: all 1)', weightList)
    .option('--window-size <steps>', 'of the rolling mean (default: three seasons)', count(1, LIMITS.lag))
    .addOption(
      new Option('--outliers <method>', 'default: spikes').choices([
        'spikes',
        'isolationForest',
        'hampel',
        'none',
      ]),
    )
    .option('--contamination <share>', 'the share of values that may be outliers (default: 0.01)', decimal)
    .option('--train-ratio <share>', 'errors are measured on the rest of the data (default: 0.8)', decimal)
    .option('--weather', 'fetch weather from Open-Meteo for --latitude and --longitude')
    .option('--include-weather-windows', "add the weather's daily and weekly mean, minimum and maximum")
    .option('--include-poly-features', 'add products of pairs of covariates')
    .option('--trials <count>', 'tune each model with so many trials (default: no tuning)', count(1))
    .addOption(modelDirOption())
    .option('--max-age <duration>', "how far the data may run past a cached model's (default: 7D)", duration)
    .option('--force', 'train even if there are usable models')
    .addOption(outputOption())
    .addOption(reportOption())
    .option('--json', 'print the forecasts, errors and models as JSON')
    .action(run);
}

async function run(file: string, flags: AggregateFlags): Promise<void> {
  await checkOutput(file, flags);
  await checkReport(flags, file);
  // The task fills gaps itself, and gives the rows around them no weight.
  const targets = await loadModelTargets(file, { ...flags, fillGaps: flags.fillGaps ?? true });
  const data = sideBySide(targets);
  const { exog, pastExog } = asPanel(targets);
  const options: NToOneOptions = {
    ...Object.fromEntries(PASSED.map((name) => [name, flags[name]])),
    ...limitsOf(flags),
    repair: flags.repair === false ? false : undefined,
    data,
    targets: data.columns,
    exog,
    pastExog,
    levels: flags.level,
    quantiles: flags.quantile,
    weather: flags.weather,
    forceTrain: flags.force,
    estimator: flags.params && new GradientBoostingRegressor(flags.params),
    tune: flags.trials === undefined ? undefined : { maxEvaluations: flags.trials },
    ...chosenByFlags(targets[0].series, flags),
  };
  const work = { jobs: targets.length, values: targets.length * data.length * (2 + (flags.trials ?? 0)) };
  const result = await withExecutor(flags, work, (executor, signal) =>
    withProgress('training', (advance) => {
      advance(0, targets.length);
      return nToOneWithCovariates({
        ...options,
        executor,
        signal,
        onProgress: ({ done, total }) => advance(done, total),
      });
    }),
  );
  summarise(result);
  if (flags.log !== undefined) await logResult(result, flags);
  if (flags.output !== undefined) await writeFrame(result.intervals, flags.output);
  if (flags.json) process.stdout.write(toJson(recordOf(result)));
  else if (isForReading(flags))
    await printForecasts(
      new Map([['combined', result.intervals]]),
      {},
      new Map([['combined', backgroundOf(result, data)]]),
    );
  else if (flags.output === undefined) process.stdout.write(toCsv(result.intervals));
  await saveReport(flags.report, ({ aggregatePage }) => aggregatePage(result, targets[0].notes));
}

/** Flags that the task has no option for give the model of `forecast`. The task adds the covariates of the place itself. */
function chosenByFlags(y: Series, flags: AggregateFlags): Partial<NToOneOptions> {
  const {
    method,
    season,
    point,
    differences,
    pastExog,
    pastExogLags,
    horizon = USUAL_HORIZON,
    trials,
  } = flags;
  if ([method, season, point, differences, pastExog, pastExogLags].every((flag) => flag === undefined))
    return {};
  const placeless = {
    ...flags,
    horizon: horizon + (flags.gap ?? 0),
    country: undefined,
    state: undefined,
    latitude: undefined,
    longitude: undefined,
  };
  // The default model has no settings to tune.
  const own = trials === undefined ? placeless : { ...placeless, method: methodOf(flags) ?? 'trees' };
  return {
    forecaster: chooseModel(y, own).forecaster as Forecaster<Series>,
    lags: undefined,
    estimator: undefined,
    repair: undefined,
  };
}

/** A plain sum is logged as `total`, which `score` knows how to add up the actuals for. */
async function logResult(
  { predictions, intervals, weights, models }: NToOneResult,
  flags: AggregateFlags,
): Promise<void> {
  const isPlain =
    Object.values(weights).every((weight) => weight === 1) && !predictions.columns.includes(TOTAL);
  const step = intervals.columns.includes('step') ? [['step', intervals.series('step')] as const] : [];
  const parts = predictions.columns.map(
    (name) =>
      [name, new Frame(predictions.index, [['forecast', predictions.series(name)], ...step])] as const,
  );
  const steps = new Map([[isPlain ? TOTAL : 'combined', intervals], ...parts]);
  const version = Object.fromEntries(
    Object.entries(models).map(([name, { forecaster }]) => [name, forecaster.describe()]),
  );
  await keepInLog({ steps, shown: steps }, flags, { model: 'aggregate', version });
}

/** The targets as columns on one grid. */
function sideBySide(targets: readonly Target[]): Frame {
  const { index, offsets } = timelineOf(targets.map(({ series }) => series));
  const columns = targets.map(({ series }, i) => {
    const values = new Float64Array(index.length).fill(NaN);
    values.set(series.values, offsets[i]);
    return [series.name, { values, categories: series.categories }] as const;
  });
  return new Frame(index, columns);
}

function summarise({ models, metrics }: NToOneResult): void {
  const errors = ({ mae, naive }: NToOneResult['metrics']['combined']): string =>
    Number.isNaN(mae)
      ? 'no recent values to test on'
      : `MAE ${showNumber(mae, 4)}, seasonal naive ${showNumber(naive.mae, 4)}`;
  for (const [name, { reason }] of Object.entries(models)) {
    note(
      `${JSON.stringify(name)}: ${reason === 'cached' ? reason : `trained (${reason})`}; ${errors(metrics.targets[name])}`,
    );
  }
  note(`combined: ${errors(metrics.combined)}`);
}

function backgroundOf({ weights, metrics }: NToOneResult, data: Frame): Background {
  const { mae, naive } = metrics.combined;
  const parts = Object.keys(weights).map((name) => data.series(name));
  return {
    history: weightedHistory(parts, Object.values(weights), data.index.span(data.length, 1)),
    facts: [
      ['Mean absolute error', formatNumber(mae)],
      ['Seasonal naive', formatNumber(naive.mae)],
    ],
  };
}

function recordOf({ intervals, predictions, weights, metrics, models, featureInfo }: NToOneResult): object {
  const files = Object.entries(models).map(([name, { reason, path }]) => [name, { reason, path }]);
  return {
    combined: intervals.toRecords(),
    predictions: predictions.toRecords(),
    weights,
    metrics,
    models: Object.fromEntries(files),
    featureInfo,
  };
}
