import type { Command } from 'commander';
import { LagcastError } from '../../core/errors.js';
import { observed } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import { DEFAULT_RATE } from '../../detection/anomalies.js';
import { examine, type Findings } from '../../detection/findings.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import type { Series } from '../../series/series.js';
import { loadModelTargets } from '../data/exclusions.js';
import type { Target } from '../data/input.js';
import { forEachTarget } from '../each-target.js';
import { addCommonFlags, type CommonFlags } from '../flags/common.js';
import { selectionOptions } from '../flags/model.js';
import { countOrDate, decimal } from '../flags/parsers.js';
import { chooseModel } from '../model.js';
import { note } from '../terminal/messages.js';
import { printRecords } from '../terminal/output.js';
import { checkReport, reportOption, saveReport } from '../terminal/report.js';
import { withProgress } from '../terminal/running.js';

interface AnomalyFlags extends CommonFlags {
  readonly falseAlarmRate: number;
  readonly initialTrainSize?: string | number;
  readonly penalty?: number;
}

const COLUMNS = ['series', 'time', 'kind', 'value', 'expected', 'score', 'slopeBefore', 'slopeAfter'];

export function addAnomaliesCommand(program: Command): void {
  addCommonFlags(
    program
      .command('anomalies')
      .description('find values far from their forecast, and shifts of level and trend'),
    ['horizon', 'level'],
  )
    .option(
      '--false-alarm-rate <share>',
      'the share of ordinary values that may be flagged',
      decimal,
      DEFAULT_RATE,
    )
    .option(
      '--initial-train-size <count or date>',
      'values that are only learnt from (default: a few seasons)',
      countOrDate,
    )
    .option('--penalty <number>', 'more finds fewer change points (default: 4)', decimal)
    .addOption(reportOption())
    .option('--json', 'print JSON, and not CSV')
    .action(async (file: string, flags: AnomalyFlags) => {
      await checkReport(flags, file);
      const targets = await loadModelTargets(file, flags);
      const all = [...(await forEachTarget(targets, (target) => search(target, flags))).values()];
      printRecords(all.flatMap(recordsOf), COLUMNS, flags);
      await saveReport(flags.report, ({ anomaliesPage }) =>
        anomaliesPage(all, flags.falseAlarmRate, targets[0].notes),
      );
    });
}

async function search({ series, exog, pastExog }: Target, flags: AnomalyFlags): Promise<Findings> {
  if (series.categories)
    throw new LagcastError(
      'INVALID_VALUE',
      `${show(series.name)} is text, which has no anomalies. Name another --target.`,
    );
  const { falseAlarmRate, initialTrainSize, penalty } = flags;
  // Trees take their lags from the length, and must have learnt them well before the series ends.
  const start = series.slice(0, Math.max(series.length >> 2, 12));
  const forecaster = chooseModel(start, { ...flags, horizon: 1 }).forecaster as Forecaster<Series>;
  const findings = await withProgress('judging', (advance) =>
    examine(
      series,
      {
        forecaster,
        exog,
        pastExog,
        falseAlarmRate,
        initialTrainSize,
        onProgress: ({ done, total }) => advance(done, total),
      },
      { penalty, seasons: selectionOptions(flags).seasons },
    ),
  );
  const { verdicts, anomalies, segmentation } = findings;
  const first = series.index.format(verdicts.expected.findIndex((value) => !Number.isNaN(value)));
  note(
    `${show(series.name)}: ${anomalies.length} of ${observed(verdicts.expected).length} values from ${first} on are anomalies; ` +
      (segmentation ? `${segmentation.changes.length} change point(s)` : 'too short for change points'),
  );
  return findings;
}

/** In order of time. For a change point, `value` is the new level and `expected` the old. */
function recordsOf({ verdicts, anomalies, segmentation }: Findings): Record<string, unknown>[] {
  const series = verdicts.track.series.name;
  const rows = [
    ...(segmentation?.changes ?? []).map(({ time, kind, levelBefore, levelAfter, ...slopes }, k) => ({
      at: segmentation?.positions[k] ?? 0,
      record: { series, time, kind, value: levelAfter, expected: levelBefore, ...slopes },
    })),
    ...anomalies.map(({ time, ...rest }, k) => ({
      at: verdicts.flagged[k],
      record: { series, time, kind: 'anomaly', ...rest },
    })),
  ];
  return rows.sort((a, b) => a.at - b.at).map(({ record }) => record);
}
