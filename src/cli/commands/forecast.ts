import type { Command } from 'commander';
import { autoForecaster } from '../../auto/auto-forecaster.js';
import { LagcastError } from '../../core/errors.js';
import { showNumber } from '../../core/text.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import type { Reconciliation } from '../../forecaster/hierarchy/hierarchy-model.js';
import type { Section } from '../../report/pages/series.js';
import { fillClosedTimes } from '../data/closed-times.js';
import { loadModelTargets } from '../data/exclusions.js';
import { forEachBatch } from '../each-target.js';
import { addCommonFlags, type CommonFlags, horizonOf, outputOption } from '../flags/common.js';
import { selectionOptions } from '../flags/model.js';
import { count } from '../flags/parsers.js';
import { forecastFrames, levelsFor } from '../frames.js';
import { hierarchyBatch, hierarchyOver, reconcileOption } from '../hierarchy.js';
import { type Batch, batchesOf, chooseModel, summaryOf } from '../model.js';
import type { Background } from '../terminal/forecast.js';
import { note } from '../terminal/messages.js';
import { checkOutput, isForReading, printForecasts } from '../terminal/output.js';
import { checkReport, reportOption, saveReport } from '../terminal/report.js';
import { interruptible, withProgress } from '../terminal/running.js';

interface ForecastFlags extends CommonFlags {
  readonly auto?: boolean;
  readonly maxSeconds?: number;
  readonly reconcile?: Reconciliation;
}

/** On a terminal, up to so many series are compared with the naive, which takes one more fit. */
const MOST_COMPARED = 50;

export function addForecastCommand(program: Command): void {
  addCommonFlags(program.command('forecast').description('forecast the series of a file'))
    .option('--auto', 'try many models, and combine the best')
    .option('--max-seconds <seconds>', 'the time that --auto may take (default: 300)', count(1))
    .addOption(reconcileOption())
    .addOption(outputOption())
    .addOption(reportOption())
    .option('--json', 'print JSON, and not CSV')
    .action(run);
}

/** After Ctrl-C, --auto still prints the forecast of the best models so far. */
function run(file: string, flags: ForecastFlags): Promise<void> {
  return flags.auto
    ? interruptible((signal) => forecastFile(file, flags, signal))
    : forecastFile(file, flags);
}

async function forecastFile(file: string, flags: ForecastFlags, signal?: AbortSignal): Promise<void> {
  const horizon = horizonOf(flags);
  const fixed = (['method', 'lags', 'differences', 'params', 'pastExog'] as const).find(
    (name) => flags[name] !== undefined,
  );
  if (flags.auto && fixed)
    throw new LagcastError(
      'INVALID_OPTION',
      fixed === 'pastExog'
        ? '--auto cannot use --past-exog. Leave one of them out.'
        : `--auto chooses what --${fixed} would set. Leave one of them out.`,
    );
  await checkOutput(file, flags);
  await checkReport(flags, file);
  const targets = await loadModelTargets(file, flags);
  const fitted: { forecaster: Forecaster; batch: Batch }[] = [];
  const batches = flags.reconcile ? [hierarchyBatch(targets)] : batchesOf(targets, flags);
  const forecasts = await forEachBatch(targets, batches, async (batch) => {
    const { forecaster, summary } = await fitBatch(batch, flags, signal);
    note(summary);
    const frames = forecastFrames(forecaster, horizon, levelsFor(batch.targets[0].series, flags), {
      exog: batch.exog,
    });
    if (flags.report !== undefined || isForReading(flags)) fitted.push({ forecaster, batch });
    return frames;
  });
  const isCompared = flags.report !== undefined || (isForReading(flags) && forecasts.size <= MOST_COMPARED);
  const sections = isCompared ? await sectionsOf(fitted, forecasts.size, flags) : [];
  const backgrounds = new Map<string, Background>(
    targets.map(({ series }) => [series.name, { history: series }]),
  );
  for (const { name, lead, facts } of sections)
    backgrounds.set(name, { ...backgrounds.get(name), lead, facts: facts.slice(1) });
  await printForecasts(fillClosedTimes(forecasts, targets, flags.fillValue), flags, backgrounds);
  await saveReport(flags.report, ({ seriesPage }) => seriesPage('Forecast', sections, targets[0].notes));
}

/** What a report says of each series. Without --report, only the comparison with the naive is wanted. */
async function sectionsOf(
  fitted: readonly { forecaster: Forecaster; batch: Batch }[],
  seriesCount: number,
  flags: ForecastFlags,
): Promise<Section[]> {
  const { forecastSections, roomFor } = await import('../../report/pages.js');
  const isFull = flags.report !== undefined;
  const request = { steps: horizonOf(flags), levels: isFull ? flags.level : [], seasonLength: flags.season };
  return fitted.flatMap(({ forecaster, batch: { exog } }) =>
    forecastSections(forecaster, { ...request, exog }, roomFor(isFull ? seriesCount : Infinity)),
  );
}

async function fitBatch(
  batch: Batch,
  flags: ForecastFlags,
  signal: AbortSignal | undefined,
): Promise<{ forecaster: Forecaster; summary: string }> {
  const { data, exog, pastExog, targets } = batch;
  const reconciled = (model: Forecaster): Forecaster =>
    flags.reconcile ? hierarchyOver(model, targets, flags.reconcile) : model;
  if (flags.auto && !targets[0].series.categories) {
    const forecaster = await withProgress('choosing', (advance) =>
      autoForecaster(data, {
        ...selectionOptions(flags),
        ...{ horizon: horizonOf(flags), exog, maxSeconds: flags.maxSeconds, signal },
        onProgress: ({ done, total }) => advance(done, total),
      }),
    );
    return {
      forecaster: flags.reconcile ? reconciled(forecaster).fit(data, { exog }) : forecaster,
      summary: forecaster.notes.join('\n'),
    };
  }
  const { forecaster: chosen, summary } = chooseModel(targets[0].series, flags);
  const forecaster = reconciled(chosen).fit(data, { exog, pastExog });
  const { relativeError = NaN } = forecaster as { relativeError?: number };
  const gain = Number.isFinite(relativeError)
    ? `; error on held-out values ${showNumber(relativeError, 2)} times the naive's`
    : '';
  return { forecaster, summary: summaryOf(batch, summary ?? `${forecaster.describe()}${gain}`) };
}
