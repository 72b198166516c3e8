import type { Command } from 'commander';
import { LagcastError } from '../../core/errors.js';
import { show, showList } from '../../core/text.js';
import { isPanel } from '../../evaluation/track.js';
import { loadModules } from '../../execution/modules.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import { loadModel } from '../../persistence/model-file.js';
import { ModelVersions } from '../../persistence/versions.js';
import type { Frame } from '../../series/frame.js';
import { fillClosedTimes } from '../data/closed-times.js';
import { loadModelTargets } from '../data/exclusions.js';
import type { Target } from '../data/input.js';
import { forEachTarget } from '../each-target.js';
import {
  addCommonFlags,
  type CommonFlags,
  horizonOf,
  modelDirOption,
  moduleOption,
  outputOption,
} from '../flags/common.js';
import { FIT_FLAGS } from '../flags/model.js';
import { asPanel, forecastFrames, levelsFor } from '../frames.js';
import { checkOutput, printForecasts } from '../terminal/output.js';

interface PredictFlags extends CommonFlags {
  readonly model?: string;
  readonly modelDir?: string;
  readonly module?: string[];
  readonly json?: boolean;
}

export function addPredictCommand(program: Command): void {
  const command = program
    .command('predict')
    .description('forecast from the end of a file with a saved model');
  addCommonFlags(command, FIT_FLAGS)
    .option(
      '--model <name or file>',
      "a name that train used, or a .lagcast file (default: each series' name)",
    )
    .addOption(modelDirOption())
    .addOption(moduleOption())
    .addOption(outputOption())
    .option('--json', 'print JSON, and not CSV')
    .action(async (file: string, flags: PredictFlags) => {
      horizonOf(flags);
      await checkOutput(file, flags);
      await loadModules(flags.module ?? []);
      const saved = flags.model === undefined ? undefined : await modelOf(flags.model, flags);
      const targets = await (saved ? targetsOf(saved, file, flags) : loadModelTargets(file, flags));
      await printForecasts(
        await (saved ? byOneModel(saved, targets, flags) : byOwnModels(targets, flags)),
        flags,
        new Map(targets.map(({ series }) => [series.name, { history: series }])),
      );
    });
}

async function byOwnModels(targets: Target[], flags: PredictFlags): Promise<Map<string, Frame>> {
  const names = new Set(await ModelVersions.names(flags.modelDir));
  const anyHasModel = targets.some(({ series }) => names.has(series.name));
  return forEachTarget(targets, async (target) => {
    // As train left it out, so does this.
    if (anyHasModel && !names.has(target.series.name)) {
      throw new LagcastError('TOO_SHORT', 'It has no model. Run lagcast train once it has enough data.');
    }
    return predictOne(await currentOf(target.series.name, flags), target, flags);
  });
}

async function modelOf(model: string, flags: PredictFlags): Promise<Forecaster> {
  return model.endsWith('.lagcast') ? ((await loadModel(model)) as Forecaster) : currentOf(model, flags);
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
  if (isPanel(training)) {
    const { panel, ...tables } = asPanel(targets);
    const frames = forecastFrames(forecaster, horizonOf(flags), flags.level, {
      lastWindow: panel,
      ...tables,
    });
    return fillClosedTimes(frames, targets, flags.fillValue);
  }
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
  if (current) return current.forecaster;
  throw new LagcastError(
    'INVALID_OPTION',
    `There is no usable model ${show(modelName)} in ${versions.folder}. Run lagcast train, or check --model and --model-dir.`,
  );
}

function predictOne(forecaster: Forecaster, target: Target, flags: PredictFlags): Frame {
  const { series, exog, pastExog } = target;
  const frames = forecastFrames(forecaster, horizonOf(flags), levelsFor(series, flags), {
    lastWindow: series,
    exog,
    pastExog,
  });
  const [frame] = fillClosedTimes(frames, [target], flags.fillValue).values();
  return frame;
}
