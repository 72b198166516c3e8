import { readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { LagcastError } from '../core/errors.js';
import { check, checkOptions, integer, required, rule, text } from '../core/options.js';
import { show, showList } from '../core/text.js';
import { warn } from '../core/warnings.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { removeLeftovers, replaceFile } from '../io/files/replace-file.js';
import { HOUR } from '../series/civil.js';
import { makeFolder, modelFolder, unlessAbsent } from './folder.js';
import { withLock } from './lock.js';
import { isDamage, readStored, writeStored } from './model-file.js';

export interface VersionsOptions {
  readonly modelName: string;
  /** Default: `models` in `LAGCAST_CACHE` or the platform's cache folder. */
  readonly modelDir?: string;
}

export const versionsRules = {
  modelName: required(
    rule(
      'a name of 1 to 60 bytes',
      (name) => typeof name === 'string' && name !== '' && Buffer.byteLength(name) <= 60,
    ),
  ),
  modelDir: text,
};

/** What is stored with a version. */
export interface VersionNotes {
  /** Milliseconds since 1970, by the clock of the job. */
  readonly trainedAt: number;
  /** False if it lost the comparison, and is kept only for the record. */
  readonly promoted: boolean;
  readonly reason: string;
  /** The time of the last record that the job was given, which may be later than the last that it learnt from. */
  readonly dataEnd?: number | undefined;
  /** @internal What it was asked to be, as a kind of description and a hash. */
  readonly settings?: string | undefined;
  /** The settings that tuning chose. */
  readonly params?: Readonly<Record<string, unknown>> | undefined;
  /** The errors of the comparison. */
  readonly scores?: Readonly<Record<string, number>> | undefined;
}

export interface Version extends VersionNotes {
  readonly iteration: number;
  readonly path: string;
  readonly forecaster: Forecaster;
}

export interface DamagedVersion {
  readonly iteration: number;
  readonly path: string;
  readonly error: string;
}

/** How a log names a version. */
export function versionLabel(modelName: string, iteration: number): string {
  return `${modelName} version ${iteration}`;
}

const SUFFIX = /^(.*)_forecaster_(0|[1-9]\d*)\.lagcast$/;

/** The numbered versions of one model, in files called `<name>_forecaster_<n>.lagcast`. */
export class ModelVersions {
  readonly folder: string;
  readonly modelName: string;
  readonly #stem: string;

  constructor(options: VersionsOptions) {
    const { modelName, modelDir } = checkOptions('ModelVersions', options, versionsRules);
    this.folder = modelFolder(modelDir);
    this.modelName = modelName;
    this.#stem = modelName.replace(/^\.|[^\p{L}\p{N}_.-]/gu, (character) =>
      Array.from(
        Buffer.from(character),
        (byte) => `%${byte.toString(16).padStart(2, '0').toUpperCase()}`,
      ).join(''),
    );
  }

  /** The names of the models in a folder. */
  static async names(modelDir?: string): Promise<string[]> {
    const files = (await readdir(modelFolder(modelDir)).catch(unlessAbsent)) ?? [];
    const stems = new Set(files.flatMap((file) => SUFFIX.exec(file)?.[1] ?? []));
    return [...stems]
      .sort()
      .map((stem) =>
        stem.replace(/(?:%[0-9A-F]{2})+/g, (bytes) =>
          Buffer.from(bytes.replaceAll('%', ''), 'hex').toString(),
        ),
      );
  }

  pathOf(iteration: number): string {
    return join(this.folder, `${this.#stem}_forecaster_${iteration}.lagcast`);
  }

  /** Every version, oldest first. One that cannot be read has an `error` and no forecaster. */
  async list(): Promise<(Version | DamagedVersion)[]> {
    const versions: (Version | DamagedVersion)[] = [];
    for (const iteration of await this.iterations()) versions.push(await this.read(iteration));
    return versions;
  }

  /** The version to forecast with: the newest that is sound and was promoted, unless a rollback chose another. */
  async current(): Promise<Version | undefined> {
    const choice = await this.#readChoice();
    const iterations = await this.iterations();
    const candidates = iterations.filter(
      (iteration) => !choice || iteration <= choice.iteration || iteration > choice.newest,
    );
    for (const iteration of candidates.reverse()) {
      const version = await this.read(iteration);
      if ('error' in version)
        warn('DAMAGED_MODEL', `Version ${iteration} is damaged, and is left as it is. ${version.error}`);
      else if (version.promoted || iteration === choice?.iteration) return version;
    }
    return undefined;
  }

  /** Makes a version the current one, until a newer one is promoted. Nothing is deleted. */
  async rollBack(iteration: number): Promise<Version> {
    check('The version to roll back to', iteration, integer(0));
    return this.locked(HOUR, async () => {
      const iterations = await this.iterations();
      if (!iterations.includes(iteration)) {
        throw new LagcastError(
          'INVALID_OPTION',
          `${show(this.modelName)} has no version ${iteration}. Choose from ${showList(iterations) || 'none'}.`,
        );
      }
      const version = await this.read(iteration);
      if ('error' in version) throw new LagcastError('INVALID_MODEL', version.error);
      await replaceFile(
        this.#choicePath,
        JSON.stringify({ format: 1, iteration, newest: iterations.at(-1) }),
      );
      return version;
    });
  }

  /** @internal Ascending. */
  async iterations(): Promise<number[]> {
    const matches = ((await readdir(this.folder).catch(unlessAbsent)) ?? []).map(
      (file) => SUFFIX.exec(file) ?? [],
    );
    // On Windows and macOS these would be the same files, so they are refused everywhere.
    const twin = matches.find(
      ([, stem]) => stem !== this.#stem && stem?.toLowerCase() === this.#stem.toLowerCase(),
    );
    if (twin)
      throw new LagcastError(
        'INVALID_OPTION',
        `modelName ${show(this.modelName)} differs from ${show(twin[1])} only in case. Choose another.`,
      );
    return matches
      .flatMap(([, stem, number]) => (stem === this.#stem ? [Number(number)] : []))
      .sort((a, b) => a - b);
  }

  /** @internal */
  async read(iteration: number): Promise<Version | DamagedVersion> {
    const path = this.pathOf(iteration);
    try {
      const { forecaster, notes } = await readStored<VersionNotes | undefined>(path);
      // A file from saveModel has no notes. It counts as promoted, and as old.
      return { trainedAt: 0, promoted: true, reason: 'saved', ...notes, iteration, path, forecaster };
    } catch (error) {
      if (isDamage(error)) return { iteration, path, error: error.message };
      throw error;
    }
  }

  /** @internal Runs `action` under the model's lock, after clearing what a killed job left half written. */
  async locked<T>(waitMs: number, action: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    await makeFolder(this.folder);
    const run = async (): Promise<T> => {
      // Earlier releases named their temporary files with a number after the model's.
      const files = await readdir(this.folder);
      const leftovers = files.filter(
        (file) => /\.\d+$/.test(file) && SUFFIX.exec(file.replace(/\.\d+$/, ''))?.[1] === this.#stem,
      );
      await Promise.all(leftovers.map((file) => rm(join(this.folder, file), { force: true })));
      await removeLeftovers(this.folder);
      return action();
    };
    return withLock(this.folder, `${this.#stem}_forecaster`, waitMs, run, signal);
  }

  /** @internal The lowest number past every file's, damaged or not, and past all that a rollback set aside. */
  async nextIteration(): Promise<number> {
    const choice = await this.#readChoice();
    return Math.max((await this.iterations()).at(-1) ?? -1, choice?.newest ?? -1) + 1;
  }

  /** @internal Call it under the lock, with a number from `nextIteration` on. */
  async add(iteration: number, forecaster: Forecaster, notes: VersionNotes): Promise<Version> {
    const path = this.pathOf(iteration);
    await writeStored({ forecaster, notes }, path);
    return { ...notes, iteration, path, forecaster };
  }

  /** @internal Deletes all but the newest `keep` versions, the current one, and any that are damaged. */
  async prune(keep: number, current: number): Promise<void> {
    for (const iteration of (await this.iterations()).slice(0, -keep)) {
      if (iteration !== current && !('error' in (await this.read(iteration))))
        await rm(this.pathOf(iteration));
    }
  }

  get #choicePath(): string {
    return join(this.folder, `${this.#stem}_forecaster.json`);
  }

  async #readChoice(): Promise<{ iteration: number; newest: number } | undefined> {
    const content = await readFile(this.#choicePath, 'utf8').catch(unlessAbsent);
    const match = /"iteration":\s*(\d+),\s*"newest":\s*(\d+)/.exec(content ?? '');
    if (content !== undefined && !match)
      warn('DAMAGED_MODEL', `${this.#choicePath} is damaged, so its rollback is ignored. Roll back again.`);
    return match ? { iteration: Number(match[1]), newest: Number(match[2]) } : undefined;
  }
}
