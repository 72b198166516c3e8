import type { Command } from 'commander';
import { resolveMetrics } from '../evaluation/metrics.js';
import { backtest } from '../forecaster/backtest.js';
import { ForecasterSeasonalNaive } from '../forecaster/seasonal-naive.js';
import { writeFrame } from '../io/write.js';
import type { Frame } from '../series/frame.js';
import { Series } from '../series/series.js';
import { forEachTarget } from './each-target.js';
import { addCommonFlags, type CommonFlags, horizonOf } from './flags.js';
import { addFoldFlags, type FoldFlags, foldsOf } from './folds.js';
import { levelsFor } from './frames.js';
import { loadTargets, type Target } from './input.js';
import { note } from './messages.js';
import { chooseModel } from './model.js';
import { checkOutput, printRecords } from './output.js';
import { checkReport, reportOption, saveReport } from './report.js';
import { defaultWorkers, withWorkers, workersOption } from './running.js';

interface BacktestFlags extends CommonFlags, FoldFlags {
  readonly workers?: number;
}

export function addBacktestCommand(program: Command): void {
  addFoldFlags(
    addCommonFlags(
      program.command('backtest').description('score that forecast on the past, beside the seasonal naive'),
    ),
  )
    .addOption(workersOption())
    .option('--output <file>', 'also write the predictions, as .csv, .json, .jsonl or .parquet')
    .addOption(reportOption())
    .option('--json', 'print JSON, and not CSV')
    .action(async (file: string, flags: BacktestFlags) => {
      horizonOf(flags);
      await checkOutput(file, flags);
      await checkReport(flags, file);
      const targets = await loadTargets(file, flags);
      const results = [...(await forEachTarget(targets, (target) => score(target, flags)))];
      const known = (value: number | undefined): number | null =>
        value === undefined || Number.isNaN(value) ? null : value;
      const records = results.flatMap(([series, { scores, baseline }]) =>
        Object.entries(scores).map(([metric, value]) => ({
          series,
          metric,
          model: known(value),
          seasonal_naive: known(baseline[metric]),
        })),
      );
      const forecastFirst = (table: Frame): Frame =>
        table.select(['forecast', ...table.columns.filter((name) => name !== 'forecast')]);
      if (flags.output !== undefined)
        await writeFrame(
          new Map(results.map(([name, { table }]) => [name, forecastFirst(table)])),
          flags.output,
        );
      printRecords(records, ['series', 'metric', 'model', 'seasonal_naive'], flags);
      await saveReport(flags.report, (pages) => {
        const sections = results.map(([, { series, table, seasonLength }]) =>
          pages.backtestSection(
            series,
            pages.score(series, table, seasonLength),
            pages.roomFor(results.length),
          ),
        );
        return pages.seriesPage('Backtest', sections, targets[0].notes);
      });
    });
}

async function score(
  { series, exog }: Target,
  flags: BacktestFlags,
): Promise<{
  scores: Record<string, number>;
  baseline: Record<string, number>;
  table: Frame;
  series: Series;
  seasonLength: number;
}> {
  const { folds, fits, training } = foldsOf(series, flags);
  const { forecaster, seasonLength, summary } = chooseModel(training, flags);
  note(summary);
  const naive = new ForecasterSeasonalNaive({ seasonLength });
  const isText = series.categories !== undefined;
  const metrics =
    flags.metric ?? (isText ? ['accuracy', 'balancedAccuracy', 'f1'] : ['mae', 'rmse', 'smape', 'mase']);
  const options = { ...folds, metrics, seasonLength, levels: levelsFor(series, flags) };
  const result = await withWorkers(flags.workers ?? defaultWorkers(fits, series.length), (executor) =>
    backtest(forecaster, series, { ...options, exog, executor }),
  );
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
  return {
    scores: result.metrics,
    baseline: baseline.metrics,
    table: result.predictions,
    series,
    seasonLength,
  };
}
