import { LagcastError } from '../../core/errors.js';
import { boolean, checkOptions, integer, record } from '../../core/options.js';
import type { Track } from '../../evaluation/track.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import { ModelVersions, type Version } from '../../persistence/versions.js';
import { type Duration, durationRule, toMilliseconds } from '../../series/duration.js';
import type { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import { hasChanged } from './changes.js';
import { type DriftOptions, driftRules, findDrift } from './drift.js';
import { loggedError } from './logged-error.js';
import { fitWindow, type TrainOptions, tracksToTrain, trainRules, trainVersion } from './train-version.js';
import { windowOf } from './training-window.js';

export interface HandleOptions<Data extends Series | Panel = Series | Panel> extends TrainOptions<Data> {
  /** The age, by the time stored in it, past which the newest version is replaced: a duration or milliseconds. Default 7 days. */
  readonly maxAge?: Duration;
  readonly force?: boolean;
  /** Also retrain when the data has moved away from the model. */
  readonly drift?: DriftOptions;
}

/** Why a version was trained, or `fresh` if none was. */
export type TrainingReason =
  'fresh' | 'missing' | 'damaged' | 'forced' | 'changed' | 'stale' | 'errorDrift' | 'inputDrift';

export interface TrainingResult<Data extends Series | Panel = Series | Panel> {
  readonly trained: boolean;
  readonly reason: TrainingReason;
  /** These three are the current version: the one to forecast with. */
  readonly iteration: number;
  readonly path: string;
  readonly forecaster: Forecaster<Data>;
  /** The version that was trained now, which is not the current one if it was not promoted. */
  readonly candidate: Version | undefined;
}

export interface NewModelOptions<Data extends Series | Panel = Series | Panel> extends TrainOptions<Data> {
  /** The version's number, which must be past that of every stored version. Default: the next. */
  readonly iteration?: number;
}

/** A version that exists only in memory. */
export interface UnsavedResult<Data extends Series | Panel = Series | Panel>
  extends Omit<TrainingResult<Data>, 'path' | 'candidate'> {
  readonly path: undefined;
  /** The settings that tuning chose. */
  readonly params: Version['params'];
}

/** Trains the next numbered version of a model, whatever the state of the earlier ones. With `save: false`, it writes nothing. */
export function trainNewModel<Data extends Series | Panel>(
  options: NewModelOptions<Data> & { readonly save: false },
): Promise<UnsavedResult<Data>>;
export function trainNewModel<Data extends Series | Panel>(
  options: NewModelOptions<Data> & { readonly save?: true },
): Promise<TrainingResult<Data>>;
export async function trainNewModel(
  given: NewModelOptions & { readonly save?: boolean },
): Promise<TrainingResult | UnsavedResult> {
  const rules = { ...trainRules, iteration: integer(0, Number.MAX_SAFE_INTEGER), save: boolean };
  const { save = true, iteration, ...options } = checkOptions('trainNewModel', given, rules);
  if (save) return trainIfDue({ ...options, force: true }, iteration);
  const stray = (['promote', 'keep'] as const).find((name) => options[name]);
  if (stray)
    throw new LagcastError(
      'INVALID_OPTION',
      `${stray} acts on stored versions, but save is false. Leave one of them out.`,
    );
  const window = windowOf(await tracksToTrain(options), options);
  const versions = new ModelVersions({ modelName: options.modelName, modelDir: options.modelDir });
  const { forecaster, params } = await fitWindow(window, options, await versions.current());
  options.signal?.throwIfAborted();
  const number = iteration ?? (await versions.nextIteration());
  return { trained: true, reason: 'forced', iteration: number, path: undefined, forecaster, params };
}

/** Trains a new version if one is due, and returns the current one. Of jobs that start together, only one trains. */
export async function handleTraining<Data extends Series | Panel>(
  given: HandleOptions<Data>,
): Promise<TrainingResult<Data>> {
  const rules = { ...trainRules, maxAge: durationRule, force: boolean, drift: record };
  const options = checkOptions('handleTraining', given, rules) as unknown as HandleOptions;
  if (options.drift) checkOptions('drift', options.drift, driftRules);
  if (options.drift?.log !== undefined && options.drift.errorRatio === undefined)
    throw new LagcastError(
      'INVALID_OPTION',
      'drift.log needs drift.errorRatio, to say how much error is too much.',
    );
  return trainIfDue(options);
}

async function trainIfDue<Data extends Series | Panel>(
  options: HandleOptions,
  chosen?: number,
): Promise<TrainingResult<Data>> {
  const tracks = await tracksToTrain(options);
  const versions = new ModelVersions({ modelName: options.modelName, modelDir: options.modelDir });
  const act = async (): Promise<TrainingResult<Data>> => {
    const current = await versions.current();
    const reason = await reasonToTrain(versions, current, tracks, options);
    const candidate =
      reason === 'fresh'
        ? undefined
        : await trainVersion(versions, tracks, options, current, reason, await numberFor(versions, chosen));
    const { iteration, path, forecaster } = (candidate?.promoted ? candidate : current) as Version;
    return {
      trained: candidate !== undefined,
      reason,
      iteration,
      path,
      forecaster: forecaster as Forecaster<Data>,
      candidate,
    };
  };
  return versions.locked(toMilliseconds(options.lockTimeout ?? '6h'), act, options.signal);
}

async function numberFor(versions: ModelVersions, chosen: number | undefined): Promise<number> {
  const next = await versions.nextIteration();
  if ((chosen ?? next) >= next) return chosen ?? next;
  throw new LagcastError(
    'INVALID_OPTION',
    `iteration is ${chosen}, but the versions have reached ${next - 1}, and none is ever replaced. Choose ${next} or more.`,
  );
}

async function reasonToTrain(
  versions: ModelVersions,
  current: Version | undefined,
  tracks: readonly Track[],
  options: HandleOptions,
): Promise<TrainingReason> {
  const { force, drift, maxAge = '7D', now = Date.now } = options;
  const last = (await versions.iterations()).at(-1);
  if (force) return 'forced';
  if (last === undefined) return 'missing';
  // The newest and not the current version sets the pace, so that a rollback or a lost comparison is not undone at once.
  const newest = last === current?.iteration ? current : await versions.read(last);
  if ('error' in newest || !current) return 'damaged';
  if ([newest, current].every((version) => hasChanged(version, tracks, options))) return 'changed';
  if (Number(now()) - newest.trainedAt > toMilliseconds(maxAge)) return 'stale';
  const logged =
    drift?.log === undefined ? undefined : await loggedError(drift.log, options.modelName, newest, tracks);
  return (drift && findDrift(newest, tracks, drift, logged)) || 'fresh';
}
