import { type Command, InvalidArgumentError } from 'commander';
import { backtest } from '../evaluation/backtest.js';
import { type FoldOptions, planFolds } from '../evaluation/folds.js';
import { METRIC_NAMES, type MetricName, resolveMetrics } from '../evaluation/metrics.js';
import { ForecasterSeasonalNaive } from '../forecaster/seasonal-naive.js';
import type { OutputCell } from '../io/output.js';
import { csvLines, writeFrame } from '../io/write.js';
import type { Frame } from '../series/frame.js';
import { Series } from '../series/series.js';
import { addCommonFlags, type CommonFlags, count, repeated } from './flags.js';
import { loadTargets, type Target } from './input.js';
import { note } from './messages.js';
import { chooseModel } from './model.js';
import { checkOutput } from './output.js';

interface BacktestFlags extends CommonFlags, Pick<FoldOptions, 'stride' | 'gap' | 'refit'> {
  readonly initialTrainSize?: string;
  readonly fixedWindow?: boolean;
  readonly incompleteFold: boolean;
  readonly metric?: MetricName[];
}

export function addBacktestCommand(program: Command): void {
  addCommonFlags(
    program.command('backtest').description('score that forecast on the past, beside the seasonal naive'),
  )
    .option(
      '--initial-train-size <count or date>',
      'the first training set (default: all but the last fifth)',
    )
    .option('--stride <steps>', 'between origins (default: the horizon)', count(1))
    .option('--gap <steps>', 'forecast but not scored after each origin', count(0))
    .option('--refit <folds>', 'fit again every so many folds (default: never)', count(0))
    .option('--fixed-window', 'keep the training set at its first length')
    .option('--no-incomplete-fold', 'leave out a last fold that the data does not fill')
    .option('--metric <name>', `${METRIC_NAMES.join(', ')}; repeat for more`, repeated(metricName))
    .option('--output <file>', 'also write the predictions, as .csv, .json, .jsonl or .parquet')
    .action(async (file: string, flags: BacktestFlags) => {
      await checkOutput(file, flags);
      const rows: OutputCell[][] = [['series', 'metric', 'model', 'seasonal_naive']];
      const predictions = new Map<string, Frame>();
      for (const target of await loadTargets(file, flags)) {
        const { scores, baseline, table } = await score(target, flags);
        const known = (value: number | undefined): OutputCell =>
          value === undefined || Number.isNaN(value) ? null : value;
        for (const [name, value] of Object.entries(scores))
          rows.push([target.series.name, name, known(value), known(baseline[name])]);
        predictions.set(
          target.series.name,
          table.select(['forecast', ...table.columns.filter((name) => name !== 'forecast')]),
        );
      }
      if (flags.output !== undefined) await writeFrame(predictions, flags.output);
      process.stdout.write(csvLines(rows));
    });
}

async function score(
  { series, exog }: Target,
  flags: BacktestFlags,
): Promise<{ scores: Record<string, number>; baseline: Record<string, number>; table: Frame }> {
  const { horizon: steps, stride, gap = 0, refit, initialTrainSize: given } = flags;
  const held = Math.max(steps + gap, Math.floor(series.length / 5 / steps) * steps);
  const folds: FoldOptions = {
    ...{ steps, stride, gap, refit },
    initialTrainSize:
      given === undefined ? Math.max(1, series.length - held) : /^\d+$/.test(given) ? Number(given) : given,
    window: flags.fixedWindow ? 'fixed' : 'expanding',
    allowIncompleteFold: flags.incompleteFold,
  };
  // The model is chosen on the first training set alone.
  const [{ trainTo }] = planFolds(series.index, folds);
  const { forecaster, seasonLength, summary } = chooseModel(series.slice(0, trainTo), flags);
  note(summary);
  const naive = new ForecasterSeasonalNaive({ seasonLength });
  const isText = series.categories !== undefined;
  const metrics =
    flags.metric ?? (isText ? ['accuracy', 'balancedAccuracy', 'f1'] : ['mae', 'rmse', 'smape', 'mase']);
  const options = { ...folds, metrics, seasonLength, levels: isText ? undefined : flags.level };
  const result = await backtest(forecaster, series, { ...options, exog });
  const { rows, missingActuals, zeroActuals } = result.counts;
  const zeros = metrics.includes('mape') && zeroActuals > 0 ? `; mape leaves out ${zeroActuals} zeros` : '';
  note(
    `${result.folds.length} fold(s), ${rows - missingActuals} values scored; the naive repeats the last ${seasonLength}${zeros}`,
  );

  // The naive repeats label codes as numbers. It has no probabilities, and so no log loss.
  const labelMetrics = isText
    ? [
        ...resolveMetrics(
          metrics.filter((name) => name !== 'logLoss'),
          true,
        ),
      ]
    : [];
  const asFunctions = labelMetrics.map(([name, measure]) =>
    Object.defineProperty(
      (actual: Float64Array, forecast: Float64Array) =>
        measure((column) => (column === 'actual' ? actual : forecast)),
      'name',
      { value: name },
    ),
  );
  const codes = new Series(series.name, series.index, { values: series.values });
  const baseline = await backtest(
    naive,
    codes,
    isText ? { ...folds, metrics: ['mae', ...asFunctions] } : options,
  );
  return { scores: result.metrics, baseline: baseline.metrics, table: result.predictions };
}

function metricName(text: string): MetricName {
  const name = METRIC_NAMES.find((known) => known.toLowerCase() === text.toLowerCase());
  if (name) return name;
  throw new InvalidArgumentError(`Choose from ${METRIC_NAMES.join(', ')}.`);
}
