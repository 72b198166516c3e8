import type { Command } from 'commander';
import { LagcastError } from '../../core/errors.js';
import { distinct } from '../../core/numeric.js';
import { showList } from '../../core/text.js';
import { METRIC_NAMES, type MetricName } from '../../evaluation/metrics.js';
import { type Scored, scoredRows, scoreForecasts } from '../../forecasts/score.js';
import { withTable } from '../../io/files/read.js';
import { inferCalendar } from '../../series/infer-calendar.js';
import { Panel } from '../../series/panel.js';
import type { TimeIndex } from '../../series/time-index.js';
import { type ForecastsFlags, loadForecasts } from '../data/forecasts.js';
import { loadTargets, type Target } from '../data/input.js';
import { addCommonFlags, type CommonFlags } from '../flags/common.js';
import { metricIn } from '../flags/folds.js';
import { FIT_FLAGS } from '../flags/model.js';
import { repeated } from '../flags/parsers.js';
import { addSummaryFlags, type SummaryFlags, summaryOptionsOf, summaryRows } from '../flags/summaries.js';
import { groupsOf } from '../publish.js';
import { note } from '../terminal/messages.js';
import { checkOutput, publishRecords, toJson } from '../terminal/output.js';
import { checkReport, reportOption, saveReport } from '../terminal/report.js';

interface ScoreFlags extends CommonFlags, ForecastsFlags, SummaryFlags {
  readonly metric?: (MetricName | 'gain')[];
}

const METRICS = [...METRIC_NAMES.slice(0, METRIC_NAMES.indexOf('accuracy')), 'gain'];
const UNUSED = [...FIT_FLAGS.filter((name) => name !== 'season'), 'horizon', 'level', 'exogFile', 'exclude'];

export function addScoreCommand(program: Command): void {
  const command = program
    .command('score')
    .description('score forecasts that were issued, against a file of what happened')
    .argument('<forecasts>', "a file of forecasts, ours or another tool's, or the folder of a log");
  addSummaryFlags(addCommonFlags(command, UNUSED))
    .option('--metric <name>', `${METRICS.join(', ')}; repeat for more`, repeated(metricIn(METRICS)))
    .option(
      '--forecast-column <column>',
      'the column of forecasts (default: forecast, yhat, or the only one)',
    )
    .option('--skip-damaged', 'leave out the damaged files of a log')
    .option('--output <file>', 'write .csv, .xlsx, .json, .jsonl or .parquet, and not to standard output')
    .addOption(reportOption())
    .option('--json', 'print JSON, and not CSV')
    .action(run);
}

async function run(path: string, file: string, flags: ScoreFlags): Promise<void> {
  await checkOutput(file, flags, path);
  await checkReport(flags, file, path);
  const targets = await loadActuals(path, file, flags);
  // Times without an offset, as in a workbook, are on the clock of the actuals.
  const { timeZone = 'UTC' } = targets[0].series.index;
  const { forecasts, issues } = await loadForecasts(path, flags, {
    timeZone: timeZone === 'UTC' ? undefined : timeZone,
    timeColumn: flags.timeColumn || undefined,
    idColumn: flags.idColumn,
    timeFormat: /First$/.test(flags.timeFormat ?? '') ? flags.timeFormat : undefined,
  });
  const columns = targets.flatMap(({ series: { name } }) =>
    forecasts.has(name.replace(/\/[^/]*$/, '')) && !forecasts.has(name) ? name.replace(/.*\//, '') : [],
  );
  if (columns.length > 0 && !targets.some(({ series }) => forecasts.has(series.name)))
    throw new LagcastError(
      'UNKNOWN_COLUMN',
      `The actuals could be in any of ${showList([...new Set(columns)])}. Name one with --target.`,
    );
  const { by, period } = summaryOptionsOf(flags);
  const hasModels = new Set(issues.map(({ model }) => model)).size > 1;
  const usual = [
    ...(forecasts.size > 1 || flags.json ? ['series' as const] : []),
    ...(hasModels ? ['model' as const] : []),
    ...(flags.json ? ['step' as const] : []),
  ];
  const own = targets.filter(({ series }) => forecasts.has(series.name));
  const result = scoreForecasts(forecasts, new Panel(targets.map(({ series }) => series)), {
    metrics: flags.metric,
    seasonLength: flags.season,
    by: by.length > 0 ? by : usual,
    period,
    groups: own.length > 0 ? groupsOf(own) : undefined,
  });
  const { scored, missingActuals } = result.counts;
  note(`${scored} forecasts scored${missingActuals > 0 ? `; ${missingActuals} have no actual yet` : ''}`);
  const records = [['overall', '', result.overall] as const, ...summaryRows(result)].map(
    ([what, key, metrics]) => ({ by: what, key, ...metrics }),
  );
  if (flags.json) process.stdout.write(toJson(result));
  if (!flags.json || flags.output !== undefined)
    await publishRecords(records, { output: flags.output }, 'Scores');
  await saveReport(flags.report, ({ scoresPage }) => scoresPage(scoredRows.get(result) as Scored, issues));
}

/** A time without a row has no actual. The first few rows may show no frequency or id, and then take those of the forecasts. */
async function loadActuals(path: string, file: string, given: ScoreFlags): Promise<Target[]> {
  const flags = { ...given, fillGaps: given.fillGaps ?? (given.fillValue === undefined || undefined) };
  return loadTargets(file, flags).catch(async (error) => {
    if (!['TOO_SHORT', 'DUPLICATE_TIME', 'INVALID_VALUE'].includes(error.code) || [path, file].includes('-'))
      throw error;
    const { forecasts } = await loadForecasts(path, flags, {});
    const [{ index }] = forecasts.values();
    const id = await withTable(file, {}, ({ names, cell }) =>
      names.find((_, j) => forecasts.has(String(cell(0, j)))),
    );
    return loadTargets(file, {
      ...flags,
      idColumn: flags.idColumn ?? (id === undefined ? undefined : [id]),
      freq: flags.freq ?? index.freq?.toString() ?? frequencyOf(index),
    });
  });
}

/** Of times that repeat, as a log's do. A lone time is matched whatever the frequency. */
function frequencyOf(index: TimeIndex): string {
  const times = Float64Array.from(distinct(index.toArray()));
  return times.length > 1 ? String(inferCalendar(times, index.zone, false)) : index.zone ? 'D' : '1';
}
