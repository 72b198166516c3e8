import { access } from 'node:fs/promises';
import { join } from 'node:path';
import { LagcastError } from '../core/errors.js';
import { hashOf } from '../core/hash.js';
import { boolean, check, checkOptions, instanceOf, isRecord, text } from '../core/options.js';
import { serialize } from '../core/serialize.js';
import { toState } from '../core/state.js';
import { warn } from '../core/warnings.js';
import type { Track } from '../evaluation/track.js';
import { Forecaster } from '../forecaster/forecaster.js';
import { type DataOptions, dataRules } from '../forecaster/tracks.js';
import { type Duration, durationRule, toMilliseconds } from '../series/duration.js';
import type { DanfoObject } from '../series/foreign.js';
import type { Series } from '../series/series.js';
import { makeFolder, modelFolder, unlessAbsent } from './folder.js';
import { isRevised, resumesAt } from './history.js';
import { isDamage, readStored, type Stored, writeStored } from './model-file.js';

/** Why a model was trained, or `cached` if it was not. */
export type CacheReason =
  'cached' | 'missing' | 'forced' | 'damaged' | 'settingsChanged' | 'historyRevised' | 'tooOld';

export interface ReuseOptions {
  /** How far the data may run past a cached model's: a duration, or a number of steps. Default 7 days, or 7 steps without dates. */
  readonly maxAge?: Duration;
  /** Train even if there is a usable model. */
  readonly forceTrain?: boolean;
}

export const reuseRules = { maxAge: durationRule, forceTrain: boolean };

interface Notes<Extra> {
  /** A hash of the settings. */
  readonly settings: string | undefined;
  readonly extra: Extra;
}

export type Lookup<Extra> =
  | { reason: 'cached'; forecaster: Forecaster<Series>; extra: Extra }
  | { reason: Exclude<CacheReason, 'cached'> };

/** A folder with one model for each target. It touches no file but those of the targets that it is asked about. */
export class ModelCache {
  readonly folder: string;

  /** Without `modelDir`, the folder is `models` in `LAGCAST_CACHE` or the platform's cache folder. */
  constructor(options: { readonly modelDir?: string } = {}) {
    this.folder = modelFolder(checkOptions('ModelCache', options, { modelDir: text }).modelDir);
  }

  /** The target's file. Its name is readable, and a hash keeps apart targets that differ only in case or symbols. */
  pathOf(target: string): string {
    check('The target', target, text);
    const readable = target.replace(/[^A-Za-z0-9]+/g, '-').slice(0, 40);
    return join(this.folder, `forecaster_${readable}_${hashOf(JSON.stringify(target)).slice(0, 16)}.lagcast`);
  }

  /** The targets that have no file. */
  async missing(targets: readonly string[]): Promise<string[]> {
    const found = await Promise.all(
      targets.map((target) => access(this.pathOf(target)).then(() => true, unlessAbsent)),
    );
    return targets.filter((_, i) => !found[i]);
  }

  /** The target's model as it was saved, or undefined if there is none. */
  async load(target: string): Promise<Forecaster<Series> | undefined> {
    return (await readStored(this.pathOf(target)).catch(unlessAbsent))?.forecaster as
      | Forecaster<Series>
      | undefined;
  }

  /** Saves a fitted model for a target, and returns its path. */
  async save(target: string, forecaster: Forecaster<Series>): Promise<string> {
    check('The model to save', forecaster, instanceOf(Forecaster));
    return this.store(
      target,
      forecaster,
      settingsOf(forecaster, ...columnsOf(forecaster.fitted.training[0])),
      undefined,
    );
  }

  /** The cached model for `y`, brought up to its newest values, or else a copy of `forecaster` that is fitted and saved now. */
  async loadOrTrain<F extends Forecaster<Series>>(
    target: string,
    forecaster: F,
    y: Series | DanfoObject,
    options: ReuseOptions & Pick<DataOptions, 'exog' | 'pastExog'> = {},
  ): Promise<{ forecaster: F; reason: CacheReason; path: string }> {
    check('The forecaster of loadOrTrain', forecaster, instanceOf(Forecaster));
    const { exog, pastExog, ...reuse } = checkOptions('loadOrTrain', options, {
      ...reuseRules,
      exog: dataRules.exog,
      pastExog: dataRules.pastExog,
    });
    const [track] = forecaster.tracksOf(y, { exog, pastExog });
    const found = await this.lookUp(target, settingsOf(forecaster, ...columnsOf(track)), track, reuse);
    if (found.reason === 'cached')
      return { forecaster: found.forecaster as F, reason: 'cached', path: this.pathOf(target) };
    const fitted = forecaster.clone().fit(y, { exog, pastExog });
    await this.save(target, fitted).catch(warnOfUnsaved);
    return { forecaster: fitted, reason: found.reason, path: this.pathOf(target) };
  }

  /** @internal */
  async store(target: string, forecaster: Forecaster, settings: string, extra: unknown): Promise<string> {
    await makeFolder(this.folder);
    await writeStored({ forecaster, notes: { settings, extra } }, this.pathOf(target));
    return this.pathOf(target);
  }

  /** @internal */
  async lookUp<Extra>(
    target: string,
    settings: string,
    track: Track,
    { maxAge, forceTrain }: ReuseOptions,
  ): Promise<Lookup<Extra>> {
    if (forceTrain) return { reason: 'forced' };
    let stored: Stored<Notes<Extra> | undefined> | undefined;
    try {
      stored = await readStored<Notes<Extra>>(this.pathOf(target)).catch(unlessAbsent);
    } catch (error) {
      // All that the present settings use is registered, or they would have no hash.
      if (error instanceof LagcastError && error.code === 'NOT_REGISTERED')
        return { reason: 'settingsChanged' };
      if (isFileFault(error)) return { reason: 'missing' };
      if (!isDamage(error)) throw error;
      warn('DAMAGED_MODEL', `A cached model is damaged, and is trained again. ${error.message}`);
      return { reason: 'damaged' };
    }
    if (!stored) return { reason: 'missing' };
    const { forecaster, notes } = stored;
    if (notes?.settings !== settings) return { reason: 'settingsChanged' };
    const [trained] = forecaster.fitted.training;
    const { series } = track;
    const end = resumesAt(trained.series, series);
    if (end === undefined || isRevised(trained, track)) return { reason: 'historyRevised' };
    const limit = maxAge ?? (series.index.zone ? '7D' : 7);
    const age =
      typeof limit === 'number' ? series.length - end : series.index.at(-1) - series.index.at(end - 1);
    if (age > toMilliseconds(limit)) return { reason: 'tooOld' };
    // Values that `update` added before the save may have been revised since, so those of `track` replace them.
    const { fit, calibrations, stamp } = forecaster.fitted;
    const rewound = (forecaster as Forecaster<Series>).withFit(
      fit,
      [trained],
      calibrations,
      [trained],
      stamp,
    );
    return {
      reason: 'cached',
      forecaster: rewound.update(series.slice(end), { exog: track.exog, pastExog: track.pastExog }),
      extra: notes.extra,
    };
  }
}

/** For `catch`: a cache only saves time, so one that cannot be written costs a warning and not the forecast. */
export function warnOfUnsaved(error: unknown): void {
  if (!isFileFault(error)) throw error;
  warn('STALE_CACHE', `The model was not cached, and will be trained again next time. ${error.message}`);
}

function isFileFault(error: unknown): error is LagcastError & { code: 'FILE_ACCESS' } {
  return error instanceof LagcastError && error.code === 'FILE_ACCESS';
}

/** A hash of all that decides what a fit learns, other than the data. */
export function settingsOf(forecaster: Forecaster, ...more: unknown[]): string {
  return hashOf(serialize(canonical(toState([forecaster.clone(), ...more]))));
}

/** Without `pastExog` there is no entry for it, so that the hash is that of models that were cached without one. */
function columnsOf({ exog, pastExog }: Track): unknown[] {
  return pastExog ? [exog?.columns, pastExog.columns] : [exog?.columns];
}

/** State with its keys sorted, since the order in which options were written means nothing. Nor does `threads`. */
function canonical(state: unknown): unknown {
  if (Array.isArray(state)) return state.map(canonical);
  if (!isRecord(state)) return state;
  const keys = Object.keys(state).filter((key) => key !== 'threads');
  return Object.fromEntries(keys.sort().map((key) => [key, canonical(state[key])]));
}
