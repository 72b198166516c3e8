import type { Command } from 'commander';
import { LagcastError } from '../../core/errors.js';
import { hashOf } from '../../core/hash.js';
import { show, showList } from '../../core/text.js';
import type { Reconciliation } from '../../forecaster/hierarchy/hierarchy-model.js';
import { dataOptionsOf } from '../../forecaster/tracks.js';
import { type HandleOptions, handleTraining } from '../../tasks/retraining/handle-training.js';
import { windowOf } from '../../tasks/retraining/training-window.js';
import { withoutEnded } from '../data/ended.js';
import { loadModelTargets } from '../data/exclusions.js';
import type { Target } from '../data/input.js';
import { addCommonFlags, addPanelFlags, type CommonFlags, modelDirOption } from '../flags/common.js';
import { FIT_FLAGS, methodOf } from '../flags/model.js';
import { count, countOrDate, decimal, duration, durationOrCount } from '../flags/parsers.js';
import { hierarchyBatch, hierarchyOver, reconcileOption } from '../hierarchy.js';
import { type Batch, batchesOf, batchOf, chooseModel, needsCalibration } from '../model.js';
import { addRunFlags, type RunFlags, type Running, runBatches } from '../run-batches.js';
import { StoredModels } from '../stored-models.js';
import { note } from '../terminal/messages.js';
import { printRecords } from '../terminal/output.js';

interface TrainFlags
  extends CommonFlags,
    RunFlags,
    Pick<HandleOptions, 'modelDir' | 'maxAge' | 'force' | 'endDev' | 'trainSize' | 'keep'> {
  readonly model?: string;
  readonly reconcile?: Reconciliation;
  readonly log?: string;
  readonly promote?: boolean;
  readonly trials?: number;
  readonly errorRatio?: number;
  readonly outOfRange?: number;
  readonly json?: boolean;
}

export function addTrainCommand(program: Command): void {
  const command = program.command('train').description('train a new version of each model, if one is due');
  addRunFlags(addPanelFlags(addCommonFlags(command)))
    .option('--model <name>', "one model for all the series (default: panel, or each series' name)")
    .addOption(reconcileOption())
    .addOption(modelDirOption())
    .option('--max-age <duration>', 'train if the newest version is older (default: 7D)', duration)
    .option('--force', 'train whatever its age')
    .option('--error-ratio <ratio>', "also train if recent error is so many times the model's own", decimal)
    .option('--log <folder>', 'for --error-ratio, go by the forecasts that predict logged there')
    .option(
      '--out-of-range <share>',
      'or if this share of new values lie outside those it learnt from',
      decimal,
    )
    .option(
      '--end-dev <time>',
      'the last time to learn from (default: a day before the last record)',
      countOrDate,
    )
    .option(
      '--train-size <duration or rows>',
      'how much to learn from, back from there (default: all)',
      durationOrCount,
    )
    .option('--trials <count>', 'tune with so many trials first (default: no tuning)', count(1))
    .option('--promote', 'use the new version only if it beats the current one and the seasonal naive')
    .option('--keep <count>', 'delete all but so many versions (default: keep all)', count(1))
    .option('--json', 'print JSON, and not CSV')
    .action(async (file: string, given: TrainFlags) => {
      // The default model has no settings to tune.
      const flags: TrainFlags =
        given.trials === undefined ? given : { ...given, method: methodOf(given) ?? 'trees' };
      const all = await loadModelTargets(file, flags);
      const names = await (flags.reconcile
        ? namedHierarchy(all, flags)
        : namedBatches(withoutEnded(all, flags), flags));
      let done = 0;
      const trainBatch = async (
        batch: Batch,
        running: Running,
      ): Promise<[string, Record<string, unknown>][]> => {
        const [name, started] = [names.get(batch) as string, performance.now()];
        const record = await train(name, batch, flags, running);
        const seconds = ((performance.now() - started) / 1000).toFixed(1);
        done++;
        if (record.trained) note(`${done} of ${names.size}: trained ${show(name)} in ${seconds} s`);
        if (flags.model !== undefined || batch.targets.length === 1) return [[name, record]];
        return batch.targets.map(({ series }) => [
          series.name,
          { ...record, model: series.name, panel: name },
        ]);
      };
      const records = await runBatches('training', [...names.keys()], flags, trainBatch, {
        rounds: flags.trials,
      });
      printRecords([...records.values()], ['model', 'trained', 'reason', 'current', 'path'], flags);
    });
}

/**
 * The batches of `forecast`, each with the name of its model. Series are stored one by one where that is the same model,
 * and where they already are.
 */
async function namedBatches(targets: readonly Target[], flags: TrainFlags): Promise<Map<Batch, string>> {
  const batches = batchesOf(targets, flags);
  if (flags.model !== undefined) {
    if (batches.length === 1) return new Map([[batches[0], flags.model]]);
    const names = showList(targets.map(({ series }) => series.name));
    throw new LagcastError(
      'INVALID_OPTION',
      `--model names one model, but the series ${names} do not share one. Leave it out, or name one with --target.`,
    );
  }
  const stored = await StoredModels.open(flags.modelDir);
  const names = new Map<Batch, string>();
  for (const batch of batches) {
    const pools = batch.targets.length > 1 && !methodOf(flags);
    const panel = pools ? await stored.panelOf(batch.targets) : undefined;
    const isApart = !panel && batch.targets.some(({ series }) => stored.has(series.name));
    if (pools && !isApart) {
      names.set(batch, panel?.name ?? stored.newPanelName(targets));
      continue;
    }
    if (pools) {
      const name = stored.newPanelName(targets);
      note(
        `${batch.name} keep their own models. For the one model that forecast fits, train once with --model ${name}`,
      );
    }
    for (const target of batch.targets) names.set(batchOf([target]), target.series.name);
  }
  // A copy of the panel for each of many series would fill the disk.
  if (targets.length === 1) await stored.branch(targets[0].series.name);
  return names;
}

async function namedHierarchy(
  targets: readonly Target[],
  { model, modelDir }: TrainFlags,
): Promise<Map<Batch, string>> {
  const stored = await StoredModels.open(modelDir);
  return new Map([
    [hierarchyBatch(targets), model ?? (await stored.panelOf(targets))?.name ?? stored.newPanelName(targets)],
  ]);
}

/** The flags that make a model what it is. When one changes, a new version is due. */
const SETTINGS = [
  ...FIT_FLAGS,
  'horizon',
  'country',
  'state',
  'holidayDates',
  'exclude',
  'aggregate',
  'fillValue',
  'reconcile',
];

async function train(
  modelName: string,
  batch: Batch,
  flags: TrainFlags,
  running: Running,
): Promise<Record<string, unknown>> {
  const { modelDir, maxAge, force, endDev, trainSize, keep, trials, errorRatio, outOfRange } = flags;
  const tracks = batch.targets.map(({ series, exog }) => ({
    id: series.name,
    series,
    exog,
    statics: undefined,
  }));
  const [window] = windowOf(tracks, { endDev, trainSize });
  const steps = flags.horizon === undefined ? {} : { steps: flags.horizon };
  const { forecaster } = chooseModel(window.series, flags);
  const members = flags.reconcile && tracks.map(({ id }) => id);
  const log = errorRatio === undefined ? undefined : flags.log;
  const { trained, reason, iteration, path, candidate } = await handleTraining({
    ...{ modelName, modelDir, maxAge, force, endDev, trainSize, keep, ...dataOptionsOf(batch), ...running },
    data: batch.data,
    forecaster: flags.reconcile ? hierarchyOver(forecaster, batch.targets, flags.reconcile) : forecaster,
    flags: hashOf(
      JSON.stringify([Object.fromEntries(SETTINGS.map((name) => [name, Reflect.get(flags, name)])), members]),
    ),
    calibrate: needsCalibration(flags),
    tune: trials !== undefined && { ...steps, maxEvaluations: trials, batchSize: 4 },
    promote: flags.promote && steps,
    drift:
      errorRatio === undefined && outOfRange === undefined
        ? undefined
        : { ...steps, errorRatio, outOfRange, log },
  });
  const made = candidate && {
    iteration: candidate.iteration,
    promoted: candidate.promoted,
    scores: candidate.scores,
  };
  return { model: modelName, trained, reason, current: iteration, path, candidate: made };
}
