import type { Command } from 'commander';
import { LagcastError } from '../../core/errors.js';
import { show, suggest } from '../../core/text.js';
import { loadModules } from '../../execution/modules.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import { loadModel } from '../../persistence/model-file.js';
import { type DamagedVersion, ModelVersions, type Version } from '../../persistence/versions.js';
import { configOption, modelDirOption, moduleOption } from '../flags/common.js';
import { count } from '../flags/parsers.js';
import { StoredModels } from '../stored-models.js';
import { note } from '../terminal/messages.js';
import { printRecords, toJson } from '../terminal/output.js';

interface ModelsFlags {
  readonly modelDir?: string;
  readonly module?: string[];
  readonly json?: boolean;
}

export function addModelsCommand(program: Command): void {
  const models = program
    .command('models')
    .description('list, inspect and roll back the versions that train made');
  const add = (usage: string, description: string): Command =>
    models
      .command(usage, { isDefault: usage.startsWith('list') })
      .description(description)
      .addOption(modelDirOption())
      .addOption(moduleOption())
      .addOption(configOption())
      .option('--json', 'print JSON, and not CSV')
      .hook('preAction', async (command) => void (await loadModules(command.opts().module ?? [])));

  add('list [name]', 'every version of a model, or of all models').action(
    async (name: string | undefined, flags: ModelsFlags) => {
      await list(name === undefined ? await ModelVersions.names(flags.modelDir) : [name], flags);
    },
  );
  add('inspect <name>', 'what the current version, another one or a .lagcast file holds, as JSON')
    .argument('[version]', 'default: the current one', count(0))
    .action(async (name: string, iteration: number | undefined, flags: ModelsFlags) => {
      process.stdout.write(
        toJson(
          name.endsWith('.lagcast')
            ? contentOf((await loadModel(name)) as Forecaster)
            : await inspect(name, iteration, flags),
        ),
      );
    });
  add('rollback <name>', 'make a version the current one, until a newer one is promoted')
    .argument('<version>', 'its number', count(0))
    .action(async (name: string, iteration: number, flags: ModelsFlags) => {
      const versions = await versionsOf(name, flags);
      await versions.rollBack(iteration);
      const others =
        versions.modelName === name ? '' : `, as do all the series of ${show(versions.modelName)}`;
      note(`${show(name)} now uses version ${iteration}${others}`);
      await list([name], flags);
    });
}

async function versionsOf(name: string, { modelDir }: ModelsFlags): Promise<ModelVersions> {
  const modelName = await (await StoredModels.open(modelDir)).resolve(name);
  const versions = new ModelVersions({ modelName, modelDir });
  const names = await ModelVersions.names(modelDir);
  if (names.includes(modelName)) return versions;
  const remedy = names.length > 0 ? suggest(modelName, names) : 'Check --model-dir.';
  throw new LagcastError(
    'INVALID_OPTION',
    `There is no model ${show(modelName)} in ${versions.folder}. ${remedy}`,
  );
}

async function list(names: readonly string[], flags: ModelsFlags): Promise<void> {
  const records: Record<string, unknown>[] = [];
  for (const name of names) {
    const versions = await versionsOf(name, flags);
    const current = await versions.current();
    for (const version of await versions.list()) records.push(recordOf(name, version, current));
  }
  printRecords(records, ['model', 'version', 'status', 'trainedAt', 'reason', 'path'], flags);
}

async function inspect(name: string, iteration: number | undefined, flags: ModelsFlags): Promise<object> {
  const versions = await versionsOf(name, flags);
  const current = await versions.current();
  const version =
    iteration === undefined ? current : (await versions.list()).find((one) => one.iteration === iteration);
  if (!version)
    throw new LagcastError('INVALID_OPTION', `${show(name)} has no such version. See lagcast models list.`);
  return {
    ...recordOf(name, version, current),
    ...('forecaster' in version && contentOf(version.forecaster)),
  };
}

function recordOf(
  model: string,
  version: Version | DamagedVersion,
  current: Version | undefined,
): Record<string, unknown> {
  const { iteration, path } = version;
  if ('error' in version) return { model, version: iteration, status: 'damaged', path, error: version.error };
  const { trainedAt, promoted, reason, params, scores } = version;
  const status = iteration === current?.iteration ? 'current' : promoted ? 'kept' : 'not promoted';
  return {
    model,
    version: iteration,
    status,
    trainedAt: new Date(trainedAt).toISOString(),
    reason,
    path,
    params,
    scores,
  };
}

function contentOf(forecaster: Forecaster): object {
  const training = forecaster.isFitted ? forecaster.fitted.training : [];
  return {
    forecaster: forecaster.constructor.name,
    series: training.map(({ series }) => ({
      name: series.name,
      values: series.length,
      span: String(series.index),
    })),
    exog: training[0]?.exog?.columns,
    features: forecaster.isFitted ? forecaster.featureNames : undefined,
    chosen: forecaster.isFitted ? forecaster.describe() : undefined,
  };
}
