import type { Command } from 'commander';
import { autoForecaster } from '../../auto/auto-forecaster.js';
import { LagcastError } from '../../core/errors.js';
import { showNumber } from '../../core/text.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import type { Reconciliation } from '../../forecaster/hierarchy/hierarchy-model.js';
import { structures } from '../../forecaster/hierarchy/structure.js';
import { describeSeries } from '../../forecaster/summary.js';
import { dataOptionsOf } from '../../forecaster/tracks.js';
import { forecastTable } from '../../forecasts/forecast-table.js';
import type { Section } from '../../report/pages/series.js';
import type { Frame } from '../../series/frame.js';
import { fillClosedTimes } from '../data/closed-times.js';
import { checkFutures, withoutEnded } from '../data/ended.js';
import { loadModelTargets } from '../data/exclusions.js';
import type { ModelTarget } from '../data/static-columns.js';
import { inOrderOf } from '../each-target.js';
import { addCommonFlags, addPanelFlags, horizonOf, outputOption } from '../flags/common.js';
import { methodOf, selectionOptions } from '../flags/model.js';
import { count } from '../flags/parsers.js';
import { hierarchyBatch, hierarchyOver, reconcileOption } from '../hierarchy.js';
import { type Batch, batchesOf, chooseModel, needsCalibration, summaryOf } from '../model.js';
import {
  addPublishFlags,
  keepInLog,
  type PublishFlags,
  reachOf,
  readAdjustments,
  requestOf,
  shaped,
} from '../publish.js';
import { addRunFlags, type RunFlags, type Running, runBatches } from '../run-batches.js';
import type { Background } from '../terminal/forecast.js';
import { note } from '../terminal/messages.js';
import { checkOutput, isForReading, printForecasts } from '../terminal/output.js';
import { checkReport, reportOption, saveReport } from '../terminal/report.js';
import { interruptible } from '../terminal/running.js';

export interface ForecastFlags extends PublishFlags, RunFlags {
  readonly auto?: boolean;
  readonly maxSeconds?: number;
  readonly reconcile?: Reconciliation;
}

/** On a terminal, up to so many series are compared with the naive, which takes one more fit. */
const MOST_COMPARED = 50;

export function addForecastCommand(program: Command): void {
  const command = addCommonFlags(program.command('forecast').description('forecast the series of a file'));
  addRunFlags(addPublishFlags(addPanelFlags(command)))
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
  const adjustments = await readAdjustments(flags.adjust, flags);
  const targets = await targetsToForecast(file, flags);
  const fitted = await fitTargets(targets, flags, signal);
  const tables = fitted.map(({ forecaster, batch }) =>
    forecastTable(forecaster, horizon, {
      ...requestOf(batch.targets[0].series, targets.length, flags),
      exog: batch.exog,
    }),
  );
  const forecasts = fillClosedTimes(
    inOrderOf(
      targets,
      tables.flatMap((table) => [...table]),
    ),
    targets,
    flags.fillValue,
  );
  const { structure } = fitted[0].forecaster.setup;
  if (structure) structures.set(forecasts, structure);
  const published = shaped(forecasts, targets, adjustments, flags);
  const isCompared = flags.report !== undefined || (isForReading(flags) && forecasts.size <= MOST_COMPARED);
  const sections = isCompared ? await sectionsOf(fitted, published.steps, flags) : [];
  const backgrounds = new Map<string, Background>(
    targets.map(({ series }) => [series.name, { history: series }]),
  );
  for (const { name, lead, facts } of sections)
    backgrounds.set(name, { ...backgrounds.get(name), lead, facts: facts.slice(1) });
  if (flags.log !== undefined) {
    const versions = fitted.flatMap(({ forecaster }, k) =>
      Array.from(tables[k].keys(), (id) => [
        id,
        `${describeSeries(forecaster, id)}, by lagcast ${forecaster.fitInfo.version}`,
      ]),
    );
    const model = flags.auto ? 'auto' : (methodOf(flags) ?? 'default');
    await keepInLog(published, flags, { model, version: Object.fromEntries(versions), adjustments });
  }
  await printForecasts(published.shown, flags, backgrounds);
  await saveReport(flags.report, ({ seriesPage, adjustmentsTable }) =>
    seriesPage('Forecast', sections, targets[0].notes, adjustmentsTable(adjustments)),
  );
}

export async function targetsToForecast(file: string, flags: ForecastFlags): Promise<ModelTarget[]> {
  const all = await loadModelTargets(file, flags);
  return flags.reconcile ? all : withoutEnded(all, flags);
}

interface Fitted {
  readonly forecaster: Forecaster;
  readonly batch: Batch;
}

export async function fitTargets(
  targets: readonly ModelTarget[],
  given: ForecastFlags,
  signal?: AbortSignal,
): Promise<Fitted[]> {
  // A model has to reach across the gap too.
  const flags = { ...given, horizon: reachOf(targets[0].series, given) };
  const batches = flags.reconcile ? [hierarchyBatch(targets)] : batchesOf(targets, flags);
  for (const batch of batches) checkFutures(batch.targets, flags.horizon, flags);
  const fit = async (batch: Batch, running: Running): Promise<[string, Forecaster][]> => {
    const { forecaster, summary } = await fitBatch(batch, flags, running, signal);
    note(summary);
    return [[batch.targets[0].series.name, forecaster]];
  };
  const label = flags.auto ? 'choosing' : 'fitting';
  // A search sees to Ctrl-C itself, so that it can still give its best.
  const forecasters = await runBatches(label, batches, flags, fit, { finishesUp: flags.auto });
  return batches.flatMap((batch) => {
    const forecaster = forecasters.get(batch.targets[0].series.name);
    return forecaster ? [{ forecaster, batch }] : [];
  });
}

/** What a report says of each series. Without --report, only the comparison with the naive is wanted. */
async function sectionsOf(
  fitted: readonly Fitted[],
  published: ReadonlyMap<string, Frame>,
  flags: ForecastFlags,
): Promise<Section[]> {
  const { forecastSections, roomFor } = await import('../../report/pages.js');
  const isFull = flags.report !== undefined;
  const request = { levels: isFull ? flags.level : [], seasonLength: flags.season, published };
  return fitted.flatMap(({ forecaster, batch: { exog, targets } }) =>
    forecastSections(
      forecaster,
      { ...request, steps: reachOf(targets[0].series, flags), exog },
      roomFor(isFull ? published.size : Infinity),
    ),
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
