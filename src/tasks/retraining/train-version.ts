import { LagcastError } from '../../core/errors.js';
import {
  boolean,
  callable,
  check,
  checkOptions,
  either,
  instanceOf,
  integer,
  isRecord,
  oneOf,
  type Rules,
  record,
  required,
  rule,
  text,
} from '../../core/options.js';
import { trainedBaseline } from '../../evaluation/scoring.js';
import type { Track } from '../../evaluation/track.js';
import { endOf } from '../../evaluation/track.js';
import { type Executor, executorRule, inline, runOne } from '../../execution/executor.js';
import { defineJob } from '../../execution/job.js';
import { Forecaster } from '../../forecaster/forecaster.js';
import { type DataOptions, dataOptionsOf, dataRules, toData, toTracks } from '../../forecaster/tracks.js';
import type { PanelOptions } from '../../io/options.js';
import { toAxes } from '../../optimizer/space.js';
import {
  type ModelVersions,
  type Version,
  type VersionsOptions,
  versionsRules,
} from '../../persistence/versions.js';
import { type Duration, durationRule } from '../../series/duration.js';
import type { DanfoObject } from '../../series/foreign.js';
import type { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import { type TimeLike, timeRule } from '../../series/time.js';
import { defaultSpace } from '../../tuning/configure.js';
import { type TuneOptions, tune } from '../../tuning/tune.js';
import { settingsAskedFor } from './changes.js';
import { errorAfter, errorOrInfinity, usualSteps } from './later-error.js';
import { readData } from './read-data.js';
import { exogThrough, windowOf } from './training-window.js';

export interface TrainOptions<Data extends Series | Panel = Series | Panel>
  extends VersionsOptions,
    DataOptions {
  /** The series, or the path of a file that holds them. */
  readonly data: Data | DanfoObject | string;
  /** How to read that file: the options of `readPanel`. */
  readonly read?: PanelOptions;
  /** The settings to fit. It is not changed. */
  readonly forecaster?: Forecaster<Data>;
  /** In place of `forecaster`: your own training, which gets only the training window. */
  readonly train?: (
    data: Data,
    context: DataOptions & { readonly previous: Version | undefined },
  ) => Forecaster<Data> | Promise<Forecaster<Data>>;
  /** The last time to learn from. Default: a day before the last record, or on an integer index the last record. */
  readonly endDev?: TimeLike;
  /** How much to learn from, back from `endDev`: a duration or a number of rows. Default: all. */
  readonly trainSize?: Duration;
  /** Tune before fitting, starting from the previous version's best settings. `steps` defaults to one season. */
  readonly tune?: boolean | TuneOptions;
  /** Make the new version current only if, after `endDev`, it beats the current one and the seasonal naive. */
  readonly promote?: boolean | { readonly steps?: number };
  /** Whether to store the refits that intervals are measured on, as `fitAsync` does. Not with `tune`. Default false. */
  readonly calibrate?: boolean;
  /** Delete all but so many of the newest versions. The current one always stays. Default: keep all. */
  readonly keep?: number;
  /** The clock, in milliseconds since 1970. Default `Date.now`. */
  readonly now?: () => number | Date;
  /** How long to wait for another job on the same model: a duration or milliseconds. Default 6 hours. */
  readonly lockTimeout?: Duration;
  /** Keeps tuning, the fit and the comparison off this thread. */
  readonly executor?: Executor;
  /** Called as the fit advances, or with `tune` after each trial. */
  readonly onProgress?: (progress: { readonly done: number; readonly total: number }) => void;
  readonly signal?: AbortSignal;
  /** @internal A hash of the command's flags, which stands for the forecaster's settings. */
  readonly flags?: string;
}

const flagOrOptions = either(oneOf(true, false), record);

export const trainRules: Rules<TrainOptions> = {
  ...versionsRules,
  ...dataRules,
  data: required(
    rule('a Series or a Panel, or the path of a file', (value) =>
      ['object', 'string'].includes(typeof value),
    ),
  ),
  read: record,
  flags: text,
  forecaster: instanceOf(Forecaster),
  train: callable,
  endDev: timeRule,
  trainSize: durationRule,
  tune: flagOrOptions,
  promote: flagOrOptions,
  calibrate: boolean,
  keep: integer(1),
  now: callable,
  lockTimeout: durationRule,
  executor: executorRule,
  onProgress: callable,
  signal: instanceOf(AbortSignal),
};

export async function tracksToTrain(options: TrainOptions): Promise<Track[]> {
  if (!options.forecaster === !options.train) {
    throw new LagcastError(
      'INVALID_OPTION',
      'Training needs either a forecaster or a train function. Give exactly one.',
    );
  }
  if (options.train && options.tune)
    throw new LagcastError(
      'INVALID_OPTION',
      'tune needs a forecaster. With train, call tune() in your function.',
    );
  if (isRecord(options.promote)) checkOptions('promote', options.promote, { steps: integer(1) });
  const data = await readData(options);
  return options.forecaster?.tracksOf(data, options) ?? toTracks('data', data, 'either', options);
}

/** Trains and stores the next version. Call it under the lock. */
export async function trainVersion(
  versions: ModelVersions,
  tracks: readonly Track[],
  options: TrainOptions,
  current: Version | undefined,
  reason: string,
  iteration: number,
): Promise<Version> {
  const { now = Date.now, keep, promote, executor = inline, signal } = options;
  const { forecaster, params } = await fitWindow(windowOf(tracks, options), options, current);
  signal?.throwIfAborted();
  const scores = promote
    ? await runOne(
        executor,
        compareJob,
        [forecaster, current?.forecaster, tracks, promote === true ? {} : promote],
        { signal },
      )
    : undefined;
  // Even a poor model is better than none, or than one that can no longer forecast.
  const promoted =
    !scores ||
    !current ||
    scores.current === Infinity ||
    (scores.candidate < scores.current && scores.candidate < scores.naive);
  const version = await versions.add(iteration, forecaster, {
    trainedAt: Number(now()),
    promoted,
    reason,
    dataEnd: endOf(tracks),
    settings: settingsAskedFor(options),
    params,
    scores,
  });
  if (keep) await versions.prune(keep, (promoted ? version : (current ?? version)).iteration);
  return version;
}

export async function fitWindow(
  window: readonly Track[],
  options: TrainOptions,
  previous: Version | undefined,
): Promise<Pick<Version, 'forecaster' | 'params'>> {
  const { forecaster, staticFeatures, executor, signal } = options;
  // A hierarchy adds its sums again.
  const own = window.slice(forecaster?.setup.structure?.sums.length ?? 0);
  const data = toData(
    own,
    own.map(({ series }) => series),
  );
  if (!forecaster) {
    const trained = await options.train?.(data, {
      exog: exogThrough(window, 'exog'),
      ...(options.pastExog && { pastExog: exogThrough(window, 'pastExog') }),
      staticFeatures,
      previous,
    });
    check(
      'The result of train',
      trained,
      rule('a fitted forecaster', (value) => value instanceof Forecaster && value.isFitted),
    );
    return { forecaster: trained as Forecaster };
  }
  if (!options.tune) {
    const how = {
      executor: executor ?? inline,
      signal,
      onProgress: options.onProgress,
      calibrate: options.calibrate,
    };
    return { forecaster: await forecaster.clone().fitAsync(data, { ...dataOptionsOf(options), ...how }) };
  }
  const given = options.tune === true ? {} : options.tune;
  const { space = defaultSpace(forecaster), startPoints = [] } = given;
  const axes = toAxes(space);
  const earlier = Object.fromEntries(axes.map(({ name }) => [name, previous?.params?.[name]]));
  const warmStart = axes.every(({ name, encode }) => encode(earlier[name]) !== undefined) ? [earlier] : [];
  const steps = usualSteps(forecaster, window[0]);
  const tuned = await tune(forecaster, data, {
    ...(!given.oneStep && { steps }),
    executor,
    signal,
    onProgress: options.onProgress,
    ...given,
    ...dataOptionsOf(options),
    startPoints: [...warmStart, ...startPoints],
  });
  return { forecaster: tuned.forecaster, params: tuned.best.params };
}

const compareJob = defineJob('compareVersions', (_: undefined, rivals: Parameters<typeof compareVersions>) =>
  compareVersions(...rivals),
);

function compareVersions(
  candidate: Forecaster,
  current: Forecaster | undefined,
  tracks: readonly Track[],
  given: { steps?: number },
): Record<string, number> {
  const rivals = current ? [candidate, current] : [candidate];
  const { steps = Math.min(...rivals.map((rival) => usualSteps(rival, tracks[0]))) } = given;
  const after = endOf(rivals.flatMap(({ fitted }) => fitted.training));
  const scores = {
    candidate: errorAfter(candidate.trained, tracks, after, steps),
    naive: errorAfter(
      trainedBaseline(candidate.setup.model, candidate.fitted.training),
      tracks,
      after,
      steps,
    ),
  };
  if (Number.isNaN(scores.candidate)) {
    throw new LagcastError(
      'TOO_SHORT',
      'promote needs values that neither version has learnt from, but there are none. Set an earlier endDev.',
    );
  }
  return current ? { ...scores, current: errorOrInfinity(current.trained, tracks, after, steps) } : scores;
}
