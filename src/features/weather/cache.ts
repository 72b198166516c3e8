import { mkdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { LagcastError } from '../../core/errors.js';
import { hashOf } from '../../core/hash.js';
import { warn } from '../../core/warnings.js';
import { replaceFile } from '../../io/files/replace-file.js';
import { type Hourly, isHourly, type RequestSettings, requestHourly } from './request.js';

export interface CacheSettings extends RequestSettings {
  readonly cacheDir: string;
  readonly offline: boolean;
  readonly maxAgeMs: number;
  readonly now: number;
}

/** One file in the cache. */
interface Entry {
  readonly format: 1;
  readonly fetchedAt: number;
  readonly hourly: Hourly;
}

/**
 * The reply to `url`, from the cache if that is young or `isFinal`, or else from the service. When the service cannot
 * be reached, an old reply is used, with a warning. `key` names the entry, and must not hold the API key.
 */
export async function cachedHourly(
  url: URL,
  key: string,
  settings: CacheSettings,
  isFinal: (hourly: Hourly, fetchedAt: number) => boolean,
): Promise<Hourly> {
  const { cacheDir, offline, maxAgeMs, now } = settings;
  const path = join(cacheDir, `${hashOf(key).slice(0, 32)}.json`);
  const entry = await readEntry(path, settings.variables);
  if (entry && (isFinal(entry.hourly, entry.fetchedAt) || Math.abs(now - entry.fetchedAt) < maxAgeMs))
    return entry.hourly;
  try {
    if (offline)
      throw new LagcastError(
        'NETWORK',
        'The cache does not hold this weather, and offline is set. Fetch it once online.',
      );
    const hourly = await requestHourly(url, settings);
    await writeEntry(path, cacheDir, { format: 1, fetchedAt: now, hourly });
    return hourly;
  } catch (error) {
    if (!entry || (error as LagcastError).code !== 'NETWORK') throw error;
    warn(
      'STALE_CACHE',
      `The weather could not be refreshed, so that of ${new Date(entry.fetchedAt).toISOString()} is used.`,
    );
    return entry.hourly;
  }
}

/** A missing, damaged or newer-format entry is no entry: it can be fetched again. */
async function readEntry(path: string, variables: readonly string[]): Promise<Entry | undefined> {
  try {
    const entry: Entry = JSON.parse(await readFile(path, 'utf8'));
    return entry.format === 1 && Number.isFinite(entry.fetchedAt) && isHourly(entry.hourly, variables)
      ? entry
      : undefined;
  } catch {
    return undefined;
  }
}

async function writeEntry(path: string, folder: string, entry: Entry): Promise<void> {
  try {
    await mkdir(folder, { recursive: true });
    await replaceFile(path, JSON.stringify(entry));
  } catch (error) {
    warn(
      'STALE_CACHE',
      `The weather was fetched but not cached (${(error as Error).message}). Set cacheDir to a writable folder.`,
    );
  }
}
