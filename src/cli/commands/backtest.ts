import type { Command } from 'commander';
import { gather, groupBy } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { frameOf } from '../../features/covariate.js';
import { backtest } from '../../forecaster/backtest.js';
import { ForecasterSeasonalNaive } from '../../forecaster/seasonal-naive.js';
import { dataOptionsOf } from '../../forecaster/tracks.js';
import { writeFrame } from '../../io/files/write.js';
import { joinRows, timelineOf } from '../../series/align.js';
import { takeRows } from '../../series/column.js';
import type { Frame } from '../../series/frame.js';
import type { Panel } from '../../series/panel.js';
import { Series } from '../../series/series.js';
import { TimeIndex } from '../../series/time-index.js';
import { endedOf } from '../data/ended.js';
import { loadModelTargets } from '../data/exclusions.js';
import { inOrderOf } from '../each-target.js';
import { addCommonFlags, addPanelFlags, type CommonFlags, horizonOf } from '../flags/common.js';
import { addFoldFlags, type FoldFlags, foldsOf } from '../flags/folds.js';
import { seasonsFor } from '../flags/model.js';
import { levelsFor } from '../frames.js';
import { type Batch, batchesOf, chooseModel, summaryOf } from '../model.js';
import { addRunFlags, type RunFlags, type Running, runBatches } from '../run-batches.js';
import { note } from '../terminal/messages.js';
import { checkOutput, printRecords } from '../terminal/output.js';
import { checkReport, reportOption, saveReport } from '../terminal/report.js';

type BacktestFlags = CommonFlags & FoldFlags & RunFlags;

export function addBacktestCommand(program: Command): void {
  const command = program
    .command('backtest')
    .description('score that forecast on the past, beside the seasonal naive');
  addRunFlags(addFoldFlags(addPanelFlags(addCommonFlags(command), ['keepEnded'])))
    .option('--output <file>', 'also write the predictions, as .csv, .json, .jsonl or .parquet')
    .addOption(reportOption())
    .option('--json', 'print JSON, and not CSV')
    .action(async (file: string, flags: BacktestFlags) => {
      horizonOf(flags);
      await checkOutput(file, flags);
      await checkReport(flags, file);
      const targets = await loadModelTargets(file, flags);
      // The panel is that which `forecast` fits. A series that has ended gets folds of its own.
      const apart = endedOf(targets, 'all');
      const batches = batchesOf(targets, flags, (target) =>
        apart.has(target) ? String(target.series.index) : '',
      );
      const rounds = flags.refit
        ? Math.max(2, targets[0].series.length / 5 / horizonOf(flags) / Number(flags.refit))
        : 1;
      const scoreBatch = (batch: Batch, running: Running): Promise<[string, Scores][]> =>
        score(batch, flags, running);
      const results = [
        ...inOrderOf(targets, await runBatches('backtest', batches, flags, scoreBatch, { rounds })),
      ];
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

interface Scores {
  readonly scores: Record<string, number>;
  readonly baseline: Record<string, number>;
  readonly table: Frame;
  readonly series: Series;
  readonly seasonLength: number;
}

async function score(batch: Batch, flags: BacktestFlags, running: Running): Promise<[string, Scores][]> {
  const { data, targets } = batch;
  const [{ series: first }] = targets;
  // The folds of a panel lie on the times that any of its series has.
  const { index } = timelineOf(targets.map(({ series }) => series));
  const whole = new Series(first.name, index, takeRows(first, joinRows(first.index, index)));
  const { folds, training } = foldsOf(whole, flags);
  const { forecaster, summary = flags.method ?? 'the default model, which chooses anew in each fit' } =
    chooseModel(training, flags);
  note(summaryOf(batch, summary, training));
  const [seasonLength = 1] = seasonsFor(training, flags);
  const metrics =
    flags.metric ??
    (first.categories ? ['accuracy', 'balancedAccuracy', 'f1'] : ['mae', 'rmse', 'smape', 'mase']);
  const options = { ...folds, metrics, seasonLength, levels: levelsFor(first, flags) };
  const { onProgress, ...how } = running;
  const onShare = (share: number): void => onProgress({ done: share, total: 1 });
  const result = await backtest(forecaster, data, { ...options, ...dataOptionsOf(batch), ...how, onShare });
  const { rows, missingActuals, zeroActuals } = result.counts;
  const zeros = metrics.includes('mape') && zeroActuals > 0 ? `; mape leaves out ${zeroActuals} zeros` : '';
  note(
    `${result.folds.length} fold(s), ${rows - missingActuals} values scored; the naive repeats the last ${seasonLength}${zeros}`,
  );
  const naive = new ForecasterSeasonalNaive<Series | Panel>({
    seasonLength,
    labels: first.categories !== undefined,
  });
  // A naive that is sure of every label has no log loss worth comparing with.
  const comparable = metrics.map((metric) => (metric === 'logLoss' ? 'accuracy' : metric));
  const baseline = await backtest(naive, data, { ...options, metrics: comparable, signal: how.signal });
  const tables = tablesById(result.predictions);
  return targets.flatMap(({ series }): [string, Scores][] => {
    const [scores, naiveScores] = [result, baseline].map(({ metrics, bySeries }) =>
      bySeries ? bySeries.get(series.name) : metrics,
    );
    const table = tables.get(series.name) ?? result.predictions;
    if (!scores)
      warn('SERIES_SKIPPED', `${show(series.name)} is left out. It has no values before the last fold.`);
    return scores
      ? [[series.name, { scores, baseline: naiveScores ?? {}, table, series, seasonLength }]]
      : [];
  });
}

/** A panel's predictions as a table for each series. Empty for a single series. */
function tablesById(predictions: Frame): Map<string, Frame> {
  if (!predictions.columns.includes('series')) return new Map();
  const { values, categories = [] } = predictions.series('series');
  const times = predictions.index.toArray();
  return new Map(
    Array.from(
      groupBy(values.keys(), (row) => categories[values[row]]),
      ([id, rows]) => [
        id,
        frameOf(
          TimeIndex.list(gather(times, rows), predictions.index.zone),
          predictions.columns.slice(1).map((name) => [name, gather(predictions.series(name).values, rows)]),
        ),
      ],
    ),
  );
}
