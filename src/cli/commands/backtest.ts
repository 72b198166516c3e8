import type { Command } from 'commander';
import { gather, groupBy } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import { warn, warningLimit } from '../../core/warnings.js';
import { measured, type Scoring, summarise, withoutSums } from '../../evaluation/summaries.js';
import { frameOf } from '../../features/covariate.js';
import { runBacktest } from '../../forecaster/backtest.js';
import type { Reconciliation } from '../../forecaster/hierarchy/hierarchy-model.js';
import { ForecasterSeasonalNaive } from '../../forecaster/seasonal-naive.js';
import { dataOptionsOf } from '../../forecaster/tracks.js';
import { writeFrame } from '../../io/files/write.js';
import type { Frame } from '../../series/frame.js';
import type { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import { TimeIndex } from '../../series/time-index.js';
import { endedOf } from '../data/ended.js';
import { loadModelTargets } from '../data/exclusions.js';
import type { Target } from '../data/input.js';
import { inOrderOf } from '../each-target.js';
import { addCommonFlags, addPanelFlags, type CommonFlags, horizonOf } from '../flags/common.js';
import { addFoldFlags, type FoldFlags, foldsOf, wholeOf } from '../flags/folds.js';
import { seasonsFor } from '../flags/model.js';
import { addSummaryFlags, type SummaryFlags, summaryOptionsOf, summaryRows } from '../flags/summaries.js';
import { levelsFor } from '../frames.js';
import { hierarchyBatch, hierarchyOver, reconcileOption } from '../hierarchy.js';
import { type Batch, batchesOf, chooseModel, summaryOf } from '../model.js';
import { groupsOf } from '../publish.js';
import { addRunFlags, type RunFlags, type Running, runBatches } from '../run-batches.js';
import { note } from '../terminal/messages.js';
import { checkOutput, printRecords } from '../terminal/output.js';
import { checkReport, reportOption, saveReport } from '../terminal/report.js';

interface BacktestFlags extends CommonFlags, FoldFlags, RunFlags, SummaryFlags {
  readonly reconcile?: Reconciliation;
}

export function addBacktestCommand(program: Command): void {
  const command = program
    .command('backtest')
    .description('score that forecast on the past, beside the seasonal naive');
  addRunFlags(addSummaryFlags(addFoldFlags(addPanelFlags(addCommonFlags(command), ['keepEnded'])), ['model']))
    .addOption(reconcileOption())
    .option('--output <file>', 'also write the predictions, as .csv, .xlsx, .json, .jsonl or .parquet')
    .addOption(reportOption())
    .option('--json', 'print JSON, and not CSV')
    .action(async (file: string, flags: BacktestFlags) => {
      horizonOf(flags);
      await checkOutput(file, flags);
      await checkReport(flags, file);
      const targets = await loadModelTargets(file, flags);
      // The panel is that which `forecast` fits. A series that has ended gets folds of its own.
      const apart = endedOf(targets, 'all');
      const batches = flags.reconcile
        ? [hierarchyBatch(targets)]
        : batchesOf(targets, flags, (target) => (apart.has(target) ? String(target.series.index) : ''));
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
      const rows = [
        ...results,
        ...summariesOf(
          results.map(([, own]) => own),
          targets,
          flags,
        ),
      ];
      const records = rows.flatMap(([series, { scores, baseline }]) =>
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
        const sections = results.map(([, { series, table, seasonLength, scores, model }]) => ({
          ...pages.backtestSection(
            series,
            pages.score(series, table, seasonLength),
            pages.roomFor(results.length),
          ),
          ...{ metrics: scores, model },
        }));
        const others = rows.slice(results.length).map(([name, { scores }]) => [name, scores] as const);
        return pages.backtestPage(sections, others, targets[0].notes);
      });
    });
}

interface Scores {
  readonly scores: Record<string, number>;
  readonly baseline: Record<string, number>;
  readonly table: Frame;
  readonly series: Series;
  readonly seasonLength: number;
  readonly model: string;
  /** Those of its whole batch: the model's, and the naive's. */
  readonly scorings: readonly [Scoring, Scoring];
}

/** The rows of `overall`, where there are several numeric series, and those that --by asks for. */
function summariesOf(
  results: readonly Scores[],
  targets: readonly Target[],
  flags: BacktestFlags,
): [string, Pick<Scores, 'scores' | 'baseline'>][] {
  const own = results.length > 1 ? results.filter(({ series }) => !series.categories) : results;
  if (own.length === 0) return [];
  const batches = [...new Set(own.map(({ scorings }) => scorings))];
  const { by, period } = summaryOptionsOf(flags);
  const options = { by: by.filter((key) => key !== 'series'), period, groups: groupsOf(targets) };
  const [model, naive] = [0, 1].map((side) => {
    // The rows of a single series have no id.
    const rows =
      own.length === batches.length
        ? own.flatMap(({ scorings, series }) =>
            scorings[side].rows.map((one) => ({ ...one, id: series.name })),
          )
        : batches.flatMap((pair) => pair[side].rows);
    const scoring = { ...batches[0][side], rows };
    return new Map([
      ...(own.length > 1 ? [['overall', measured(withoutSums(scoring), scoring.measures)] as const] : []),
      ...summaryRows(summarise(scoring, options)).map(
        ([what, key, metrics]) => [`${what}:${key}`, metrics] as const,
      ),
    ]);
  });
  return Array.from(model, ([name, scores]) => [name, { scores, baseline: naive.get(name) ?? {} }]);
}

async function score(batch: Batch, flags: BacktestFlags, running: Running): Promise<[string, Scores][]> {
  const { data, targets } = batch;
  const [{ series: first }] = targets;
  const { folds, training } = foldsOf(wholeOf(targets), flags);
  const {
    forecaster: chosen,
    summary = flags.method ?? 'the default model, which chooses anew in each fit',
  } = chooseModel(training, flags);
  const forecaster = flags.reconcile ? hierarchyOver(chosen, targets, flags.reconcile) : chosen;
  note(summaryOf(batch, summary, training));
  const [seasonLength = 1] = seasonsFor(training, flags);
  const metrics =
    flags.metric ??
    (first.categories ? ['accuracy', 'balancedAccuracy', 'f1'] : ['mae', 'rmse', 'smape', 'mase']);
  const options = { ...folds, metrics, seasonLength, levels: levelsFor(first, flags) };
  const { onProgress, ...how } = running;
  const onShare = (share: number): void => onProgress({ done: share, total: 1 });
  const { result, scoring } = await runBacktest(forecaster, data, {
    ...options,
    ...dataOptionsOf(batch),
    ...how,
    onShare,
  });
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
  const { result: baseline, scoring: naiveScoring } = await runBacktest(
    flags.reconcile ? hierarchyOver(naive, targets, 'bottomUp') : naive,
    data,
    { ...options, metrics: comparable, signal: how.signal },
  );
  const tables = tablesById(result.predictions);
  const scorings = [scoring, naiveScoring] as const;
  const all = flags.reconcile ? warningLimit(0)(() => forecaster.tracksOf(data, {})) : targets;
  return all.flatMap(({ series }): [string, Scores][] => {
    const [scores, naiveScores] = [result, baseline].map(({ metrics, bySeries }) =>
      bySeries ? bySeries.get(series.name) : metrics,
    );
    const table = tables.get(series.name) ?? result.predictions;
    if (!scores)
      warn('SERIES_SKIPPED', `${show(series.name)} is left out. It has no values before the last fold.`);
    return scores
      ? [
          [
            series.name,
            {
              scores,
              baseline: naiveScores ?? {},
              table,
              series,
              seasonLength,
              scorings,
              model: result.model,
            },
          ],
        ]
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
