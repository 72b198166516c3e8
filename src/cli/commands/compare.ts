import { type Command, InvalidArgumentError } from 'commander';
import { LagcastError } from '../../core/errors.js';
import { firstRepeat } from '../../core/text.js';
import type { Scoring } from '../../evaluation/summaries.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import { ForecasterPerSeries } from '../../forecaster/per-series.js';
import { dataOptionsOf } from '../../forecaster/tracks.js';
import { compare, comparedRows } from '../../forecasts/compare.js';
import type { Series } from '../../series/series.js';
import { loadModelTargets } from '../data/exclusions.js';
import { addCommonFlags, addPanelFlags, type CommonFlags, horizonOf } from '../flags/common.js';
import { addFoldFlags, type FoldFlags, foldsOf, wholeOf } from '../flags/folds.js';
import { METHODS, seasonsFor } from '../flags/model.js';
import { levelsFor } from '../frames.js';
import { batchOf, chooseModel } from '../model.js';
import { addRunFlags, type RunFlags, runBatches } from '../run-batches.js';
import { note } from '../terminal/messages.js';
import { checkOutput, publishRecords } from '../terminal/output.js';
import { checkReport, reportOption, saveReport } from '../terminal/report.js';

type Method = 'default' | (typeof METHODS)[number];

interface CompareFlags extends CommonFlags, FoldFlags, RunFlags {
  readonly methods?: Method[];
}

const USUAL_METHODS: Method[] = ['default', 'ets', 'theta', 'naive'];

export function addCompareCommand(program: Command): void {
  const command = program
    .command('compare')
    .description('backtest several models on the same folds, and rank them');
  addRunFlags(addFoldFlags(addPanelFlags(addCommonFlags(command, ['method']), ['keepEnded'])))
    .option(
      '--methods <names>',
      `some of default, ${METHODS.join(', ')}, with commas between (default: ${USUAL_METHODS})`,
      methodList,
    )
    .option('--output <file>', 'write .csv, .xlsx, .json, .jsonl or .parquet, and not to standard output')
    .addOption(reportOption())
    .option('--json', 'print JSON, and not CSV')
    .action(run);
}

async function run(file: string, flags: CompareFlags): Promise<void> {
  horizonOf(flags);
  await checkOutput(file, flags);
  await checkReport(flags, file);
  const { methods = USUAL_METHODS } = flags;
  const forTrees = (['lags', 'differences', 'params'] as const).find((name) => flags[name] !== undefined);
  if (forTrees && !methods.includes('trees'))
    throw new LagcastError(
      'INVALID_OPTION',
      `--${forTrees} is for trees. Add them to --methods, or leave it out.`,
    );
  const targets = await loadModelTargets(file, flags);
  const batch = batchOf(targets);
  const { folds, training } = foldsOf(wholeOf(targets), flags);
  const forecasters = Object.fromEntries(
    methods.map((method) => [method, modelOf(method, training, targets.length > 1, flags)]),
  );
  const results = await runBatches(
    'comparing',
    [batch],
    flags,
    async (_, running) => {
      const options = {
        ...folds,
        ...dataOptionsOf(batch),
        ...running,
        metrics: flags.metric,
        levels: levelsFor(training, flags),
      };
      return [
        [
          '',
          await compare(forecasters, batch.data, {
            ...options,
            seasonLength: seasonsFor(training, flags)[0] ?? 1,
          }),
        ],
      ];
    },
    { rounds: methods.length },
  );
  const [comparison] = results.values();
  const { comparisonLead } = await import('../../report/pages/comparison.js');
  const [{ folds: made, counts }] = comparison.backtests.values();
  note(
    `${made.length} fold(s), ${counts.rows - counts.missingActuals} values scored. ${comparisonLead(comparison)}`,
  );
  const records = comparison.ranking.map(({ model, rank, metrics, seconds, pValue, verdict }) => ({
    ...{ model, rank, ...metrics },
    ...{ seconds: Number(seconds.toFixed(3)), p_value: pValue, verdict },
  }));
  await publishRecords(records, flags, 'Comparison');
  await saveReport(flags.report, ({ comparisonPage }) =>
    comparisonPage(comparison, comparedRows.get(comparison) as Map<string, Scoring>),
  );
}

/** Each model gets the flags that are for it. */
function modelOf(method: Method, y: Series, isPanel: boolean, flags: CompareFlags): Forecaster {
  const { forecaster } = chooseModel(y, {
    ...flags,
    horizon: horizonOf(flags) + (flags.gap ?? 0),
    method: method === 'default' ? undefined : method,
    ...(method !== 'default' && { point: undefined }),
    ...(method !== 'trees' && {
      lags: undefined,
      differences: undefined,
      params: undefined,
      pastExogLags: undefined,
    }),
  });
  const isAlone = isPanel && (flags.perSeries || forecaster.setup.accepts === 'series');
  return isAlone
    ? (new ForecasterPerSeries({ forecaster: forecaster as Forecaster<Series> }) as Forecaster)
    : forecaster;
}

function methodList(text: string): Method[] {
  const names = text.split(/[\s,"[\]]+/).filter(Boolean);
  const known: readonly string[] = ['default', ...METHODS];
  if (names.length > 0 && names.every((name) => known.includes(name)) && firstRepeat(names) === undefined)
    return names as Method[];
  throw new InvalidArgumentError(`Choose from ${known.join(', ')}, each once.`);
}
