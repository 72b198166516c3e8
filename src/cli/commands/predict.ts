import type { Command } from 'commander';
import { LagcastError } from '../../core/errors.js';
import { range, sum } from '../../core/numeric.js';
import { show, showList } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { isPanel } from '../../evaluation/track.js';
import { runAll } from '../../execution/executor.js';
import { loadModules } from '../../execution/modules.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import type { Reconciliation } from '../../forecaster/hierarchy/hierarchy-model.js';
import { structures } from '../../forecaster/hierarchy/structure.js';
import { forecastJob } from '../../forecasts/forecast-job.js';
import { forecastTable } from '../../forecasts/forecast-table.js';
import { loadModel } from '../../persistence/model-file.js';
import { ModelVersions, versionLabel } from '../../persistence/versions.js';
import type { Frame } from '../../series/frame.js';
import { fillClosedTimes } from '../data/closed-times.js';
import { withoutEnded } from '../data/ended.js';
import { loadModelTargets } from '../data/exclusions.js';
import type { Target } from '../data/input.js';
import { forEachTarget, inOrderOf } from '../each-target.js';
import {
  addCommonFlags,
  addPanelFlags,
  horizonOf,
  modelDirOption,
  moduleOption,
  outputOption,
} from '../flags/common.js';
import { FIT_FLAGS } from '../flags/model.js';
import { asPanel } from '../frames.js';
import { addedUp, reconcileOption } from '../hierarchy.js';
import { batchesOf } from '../model.js';
import {
  addPublishFlags,
  keepInLog,
  type PublishFlags,
  readAdjustments,
  requestOf,
  shaped,
} from '../publish.js';
import { addRunFlags, type RunFlags, withExecutor } from '../run-batches.js';
import { StoredModels } from '../stored-models.js';
import { checkOutput, printForecasts } from '../terminal/output.js';
import { withProgress } from '../terminal/running.js';

interface PredictFlags extends PublishFlags, RunFlags {
  readonly reconcile?: Reconciliation;
  readonly model?: string;
  readonly modelDir?: string;
  readonly module?: string[];
  readonly json?: boolean;
}

/** The series in one job. It does not depend on the workers, so neither do the results. */
const CHUNK_SERIES = 500;

/** Series with their own models are forecast one by one, with as many paths as suit a panel of this size. */
const OWN_MODELS = 1000;

/** For the log: the model that made each forecast, and the version that each model is. */
const makers = new WeakMap<Frame, Forecaster>();
const labels = new WeakMap<Forecaster, string>();

export function addPredictCommand(program: Command): void {
  const command = program
    .command('predict')
    .description('forecast from the end of a file with a saved model');
  addRunFlags(addPublishFlags(addPanelFlags(addCommonFlags(command, FIT_FLAGS), ['perSeries'])))
    .option(
      '--model <name or file>',
      'a name that train used, or a .lagcast file (default: the latest of each series)',
    )
    .addOption(reconcileOption())
    .addOption(modelDirOption())
    .addOption(moduleOption())
    .addOption(outputOption())
    .option('--json', 'print JSON, and not CSV')
    .action(async (file: string, flags: PredictFlags) => {
      horizonOf(flags);
      await checkOutput(file, flags);
      const adjustments = await readAdjustments(flags.adjust, flags);
      await loadModules(flags.module ?? []);
      const saved = flags.model === undefined ? undefined : await modelOf(flags.model, flags);
      const read = await (saved ? targetsOf(saved, file, flags) : loadModelTargets(file, flags));
      // The name of a series of a panel asks for that series alone.
      const named = read.filter(({ series }) => series.name === flags.model);
      const all =
        named.length > 0 && saved && isPanel(saved.fitted.training) && !saved.setup.model.coherence
          ? named
          : read;
      const targets = saved?.setup.model.coherence || flags.reconcile ? all : withoutEnded(all, flags);
      const made = await (saved ? byOneModel(saved, targets, flags) : byOwnModels(targets, flags));
      const sources = Array.from(made, ([id, frame]) => [id, makers.get(frame) as Forecaster] as const);
      const { structure } = sources[0][1].setup;
      if (structure) structures.set(made, structure);
      const published = shaped(
        flags.reconcile && !structure ? addedUp(made, targets) : made,
        targets,
        adjustments,
        flags,
      );
      const version = Object.fromEntries(
        sources.map(([id, forecaster]) => [
          id,
          labels.get(forecaster) ?? `fitted at ${forecaster.fitInfo.fittedAt ?? 'an unknown time'}`,
        ]),
      );
      await keepInLog(published, flags, { model: flags.model ?? 'saved', version, adjustments });
      await printForecasts(
        published.shown,
        flags,
        new Map(targets.map(({ series }) => [series.name, { history: series }])),
      );
    });
}

/** Each series by its own model or by that of its panel, whichever was trained later. */
async function byOwnModels(targets: Target[], flags: PredictFlags): Promise<Map<string, Frame>> {
  const stored = await StoredModels.open(flags.modelDir);
  const frames: [string, Frame][] = [];
  const alone: Target[] = [];
  for (const batch of batchesOf(targets, {})) {
    const found = batch.targets[0].series.categories ? undefined : await stored.panelOf(batch.targets);
    const panel = found?.version;
    if (found) labels.set(found.version.forecaster, versionLabel(found.name, found.version.iteration));
    const shared: Target[] = [];
    for (const target of batch.targets) {
      const { name } = target.series;
      const own = panel && stored.has(name) ? await stored.current(name) : undefined;
      const isOwnLater =
        own && !isPanel(own.forecaster.fitted.training) && own.trainedAt > (panel?.trainedAt ?? 0);
      (panel && !isOwnLater ? shared : alone).push(target);
    }
    if (panel && shared.length > 0)
      for (const entry of await byPanelModel(panel.forecaster, shared, flags)) frames.push(entry);
  }
  const anyHasModel = frames.length > 0 || alone.some(({ series }) => stored.has(series.name));
  // As train left it out, so does this.
  const hasModel = ({ series }: Target): boolean => !anyHasModel || stored.has(series.name);
  for (const { series } of alone.filter((target) => !hasModel(target)))
    warn(
      'SERIES_SKIPPED',
      `${show(series.name)} is left out. It has no model. Run lagcast train once it has enough data.`,
    );
  const rest = alone.filter(hasModel);
  const predictOwn = async (target: Target): Promise<Frame> => {
    const [frame] = (await byOneModel(await currentOf(target.series.name, flags), [target], flags)).values();
    return frame;
  };
  return inOrderOf(targets, [...frames, ...(rest.length > 0 ? await forEachTarget(rest, predictOwn) : [])]);
}

/** Nothing is learnt again, except of a series that is new to a model of each series alone. */
async function byPanelModel(
  forecaster: Forecaster,
  targets: readonly Target[],
  flags: PredictFlags,
): Promise<Map<string, Frame>> {
  const size = forecaster.setup.model.coherence ? targets.length : CHUNK_SERIES;
  const chunks = range(Math.ceil(targets.length / size)).map((k) => {
    const { panel, ...tables } = asPanel(targets.slice(k * size, (k + 1) * size));
    return { series: panel.ids.map((id) => panel.series(id)), ...tables };
  });
  const request = {
    forecaster,
    horizon: horizonOf(flags),
    ...requestOf(targets[0].series, targets.length, flags, addsUp(forecaster, flags)),
  };
  const work = { jobs: chunks.length, values: sum(targets.map(({ series }) => series.length)) };
  let done = 0;
  const results = await withExecutor(flags, work, (executor, signal) =>
    withProgress('forecasting', (advance) =>
      runAll(executor, forecastJob, request, chunks, {
        signal,
        onResult: () => advance(++done, chunks.length),
      }),
    ),
  );
  const frames = fillClosedTimes(new Map(results.flat()), targets, flags.fillValue);
  for (const frame of frames.values()) makers.set(frame, forecaster);
  return frames;
}

/** Whether the sums are made here, from the paths of their parts. */
function addsUp({ setup }: Forecaster, { reconcile }: PredictFlags): boolean {
  return reconcile !== undefined && !setup.structure;
}

async function modelOf(model: string, flags: PredictFlags): Promise<Forecaster> {
  if (model.endsWith('.lagcast')) return (await loadModel(model)) as Forecaster;
  return currentOf(await (await StoredModels.open(flags.modelDir)).resolve(model), flags);
}

/** The model says which columns it needs, unless a flag does. */
function targetsOf(forecaster: Forecaster, file: string, flags: PredictFlags): Promise<Target[]> {
  const { training } = forecaster.fitted;
  return loadModelTargets(
    file,
    {
      ...flags,
      exog: flags.exog ?? training[0].exog?.columns,
      pastExog: flags.pastExog ?? training[0].pastExog?.columns,
    },
    isPanel(training) ? undefined : training[0].series.name,
  );
}

async function byOneModel(
  forecaster: Forecaster,
  targets: Target[],
  flags: PredictFlags,
): Promise<Map<string, Frame>> {
  const { training } = forecaster.fitted;
  if (isPanel(training)) return byPanelModel(forecaster, targets, flags);
  const own =
    targets.length === 1 ? targets : targets.filter(({ series }) => series.name === training[0].series.name);
  if (own.length === 1) return forEachTarget(own, (target) => predictOne(forecaster, target, flags));
  const names = showList(targets.map(({ series }) => series.name));
  throw new LagcastError(
    'UNKNOWN_COLUMN',
    `The model is of ${show(training[0].series.name)}, but the file has ${names}. Name one with --target.`,
  );
}

async function currentOf(modelName: string, { modelDir }: PredictFlags): Promise<Forecaster> {
  const versions = new ModelVersions({ modelName, modelDir });
  const current = await versions.current();
  if (current) labels.set(current.forecaster, versionLabel(modelName, current.iteration));
  if (current) return current.forecaster;
  throw new LagcastError(
    'INVALID_OPTION',
    `There is no usable model ${show(modelName)} in ${versions.folder}. Run lagcast train, or check --model and --model-dir.`,
  );
}

function predictOne(forecaster: Forecaster, target: Target, flags: PredictFlags): Frame {
  const { series, exog, pastExog } = target;
  const frames = forecastTable(forecaster, horizonOf(flags), {
    ...requestOf(series, OWN_MODELS, flags, addsUp(forecaster, flags)),
    lastWindow: series,
    exog,
    pastExog,
  });
  const [frame] = fillClosedTimes(frames, [target], flags.fillValue).values();
  makers.set(frame, forecaster);
  return frame;
}
