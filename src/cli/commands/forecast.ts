import type { Command } from 'commander';
import { autoForecaster } from '../../auto/auto-forecaster.js';
import { LagcastError } from '../../core/errors.js';
import { showNumber } from '../../core/text.js';
import { forecastFrames } from '../../forecaster/forecast-job.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import type { Reconciliation } from '../../forecaster/hierarchy/hierarchy-model.js';
import { dataOptionsOf } from '../../forecaster/tracks.js';
import type { Section } from '../../report/pages/series.js';
import { fillClosedTimes } from '../data/closed-times.js';
import { checkFutures, withoutEnded } from '../data/ended.js';
import { loadModelTargets } from '../data/exclusions.js';
import { inOrderOf } from '../each-target.js';
import { addCommonFlags, addPanelFlags, type CommonFlags, horizonOf, outputOption } from '../flags/common.js';
import { selectionOptions } from '../flags/model.js';
import { count } from '../flags/parsers.js';
import { levelsFor } from '../frames.js';
import { hierarchyBatch, hierarchyOver, reconcileOption } from '../hierarchy.js';
import { type Batch, batchesOf, chooseModel, needsCalibration, summaryOf } from '../model.js';
import { addRunFlags, type RunFlags, type Running, runBatches } from '../run-batches.js';
import type { Background } from '../terminal/forecast.js';
import { note } from '../terminal/messages.js';
import { checkOutput, isForReading, printForecasts } from '../terminal/output.js';
import { checkReport, reportOption, saveReport } from '../terminal/report.js';
import { interruptible } from '../terminal/running.js';

interface ForecastFlags extends CommonFlags, RunFlags {
  readonly auto?: boolean;
  readonly maxSeconds?: number;
  readonly reconcile?: Reconciliation;
}

/** On a terminal, up to so many series are compared with the naive, which takes one more fit. */
const MOST_COMPARED = 50;

export function addForecastCommand(program: Command): void {
  const command = addCommonFlags(program.command('forecast').description('forecast the series of a file'));
  addRunFlags(addPanelFlags(command))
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
  const fixed = (['method', 'lags', 'differences', 'params', 'pastExogLags'] as const).find(
    (name) => flags[name] !== undefined,
  );
  if (flags.auto && fixed)
    throw new LagcastError(
      'INVALID_OPTION',
      `--auto chooses what --${fixed === 'pastExogLags' ? 'past-exog-lags' : fixed} would set. Leave one of them out.`,
    );
  await checkOutput(file, flags);
  await checkReport(flags, file);
  const all = await loadModelTargets(file, flags);
  const targets = flags.reconcile ? all : withoutEnded(all, flags);
  const batches = flags.reconcile ? [hierarchyBatch(targets)] : batchesOf(targets, flags);
  for (const batch of batches) checkFutures(batch.targets, horizon, flags);
  const fit = async (batch: Batch, running: Running): Promise<[string, Forecaster][]> => {
    const { forecaster, summary } = await fitBatch(batch, flags, running, signal);
    note(summary);
    return [[batch.targets[0].series.name, forecaster]];
  };
  const label = flags.auto ? 'choosing' : 'fitting';
  // A search sees to Ctrl-C itself, so that it can still give its best.
  const forecasters = await runBatches(label, batches, flags, fit, { finishesUp: flags.auto });
  const fitted = batches.flatMap((batch) => {
    const forecaster = forecasters.get(batch.targets[0].series.name);
    return forecaster ? [{ forecaster, batch }] : [];
  });
  const forecasts = inOrderOf(
    targets,
    fitted.flatMap(
      ({
        forecaster,
        batch: {
          exog,
          targets: [{ series }],
        },
      }) => [...forecastFrames(forecaster, horizon, levelsFor(series, flags), { exog })],
    ),
  );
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
  running: Running,
  signal: AbortSignal | undefined,
): Promise<{ forecaster: Forecaster; summary: string }> {
  const { data, targets } = batch;
  const inputs = dataOptionsOf(batch);
  const reconciled = (model: Forecaster): Forecaster =>
    flags.reconcile ? hierarchyOver(model, targets, flags.reconcile) : model;
  const { forecaster: chosen, summary } = chooseModel(targets[0].series, flags);
  // A hierarchy that is too large is refused here, before any search.
  const unfitted = reconciled(chosen);
  if (flags.auto && !targets[0].series.categories) {
    const forecaster = await autoForecaster(data, {
      ...selectionOptions(flags),
      ...{ ...inputs, ...running, horizon: horizonOf(flags), maxSeconds: flags.maxSeconds, signal },
    });
    return {
      forecaster: flags.reconcile
        ? await reconciled(forecaster).fitAsync(data, { ...inputs, ...running })
        : forecaster,
      summary: forecaster.notes.join('\n'),
    };
  }
  const forecaster = await unfitted.fitAsync(data, {
    ...inputs,
    ...running,
    calibrate: needsCalibration(flags),
  });
  const { relativeError = NaN } = forecaster as { relativeError?: number };
  const gain = Number.isFinite(relativeError)
    ? `; error on held-out values ${showNumber(relativeError, 2)} times the naive's`
    : '';
  return { forecaster, summary: summaryOf(batch, summary ?? `${forecaster.describe()}${gain}`) };
}
