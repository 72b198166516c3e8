// The log of issued forecasts: a folder with one file for each issue, which is written once, whole, and never changed.
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { LagcastError } from '../core/errors.js';
import { hashOf } from '../core/hash.js';
import { boolean, check, checkOptions, either, listOf, record, recordOf, text } from '../core/options.js';
import { show } from '../core/text.js';
import { warn } from '../core/warnings.js';
import { replaceFile } from '../io/files/replace-file.js';
import { fileError } from '../io/files/source.js';
import { makeFolder } from '../persistence/folder.js';
import { dateRule, stampToInstant, toStamp } from '../series/time.js';
import { Zone } from '../series/zone.js';
import type { Adjustment } from './adjust.js';
import { isBound } from './columns.js';
import { type Forecasts, singleIssueOf, valuesOf } from './table.js';

export interface LogOptions {
  /** What made the forecasts. Of two issues by one model from one origin, the later is scored. Default `forecast`. */
  readonly model?: string;
  /** Which version of it: one, or one for each series. */
  readonly version?: string | Readonly<Record<string, string>>;
  /** Those that were applied, for the record. */
  readonly adjustments?: readonly Adjustment[];
  /** Default: now. */
  readonly issuedAt?: string | Date;
}

export interface ReadLogOptions {
  /** Whether a damaged file is left out with a warning. Default false: an error. */
  readonly skipDamaged?: boolean;
}

export interface LoggedSeries {
  readonly id: string;
  /** The last time that the forecast knew. Null if its times lay on no grid. */
  readonly origin: string | number | null;
  readonly version: string | null;
  readonly timeZone: string | null;
  readonly time: readonly (string | number)[];
  /** `step`, `forecast`, and any bounds and `unadjusted`. */
  readonly columns: Readonly<Record<string, readonly (number | null)[]>>;
}

/** One run's forecasts. */
export interface Issue {
  readonly path: string;
  /** In UTC, as ISO 8601. */
  readonly issuedAt: string;
  readonly model: string;
  readonly adjustments: readonly Adjustment[];
  readonly series: readonly LoggedSeries[];
}

const FORMAT = 1;
/** The first time forecast, a hash of the model and the origins, the revision of those, and a hash of the content. */
const NAME = /^([\w-]+_[0-9a-f]{8})_(\d+)_([0-9a-f]{16})\.json$/;

/**
 * Adds forecasts to the log in a folder, unless they are already its latest by that model from that origin. A file gets its
 * name only once it is whole, and the name follows from the content, so writers need no lock.
 */
export async function logForecasts(
  forecasts: Forecasts,
  folder: string,
  options: LogOptions = {},
): Promise<{ readonly path: string; readonly added: boolean }> {
  check('The folder of logForecasts', folder, text);
  const rules = {
    model: text,
    version: either(text, recordOf(text)),
    adjustments: listOf(record),
    issuedAt: dateRule,
  };
  const {
    model = 'forecast',
    version,
    adjustments = [],
    issuedAt = new Date(),
  } = checkOptions('logForecasts', options, rules);
  const series = Array.from(singleIssueOf('logForecasts', forecasts), ([id, frame]): LoggedSeries => {
    const { index } = frame;
    const step = Array.from(valuesOf(frame, 'step') ?? index.toArray().map((_, row) => row + 1));
    const kept = frame.columns.filter((name) => ['forecast', 'unadjusted'].includes(name) || isBound(name));
    return {
      id,
      origin: index.freq ? index.span(-step[0], 1).toJSON()[0] : null,
      version: (typeof version === 'object' ? Object.hasOwn(version, id) && version[id] : version) || null,
      timeZone: index.timeZone ?? null,
      time: index.toJSON(),
      columns: { step, ...Object.fromEntries(kept.map((name) => [name, frame.series(name).toArray()])) },
    };
  });
  const content = { model, adjustments, series };
  const hash = hashOf(JSON.stringify(content)).slice(0, 16);
  const origins = hashOf(
    JSON.stringify([model, series.map(({ id, origin, time }) => [id, origin ?? time[0]]).sort()]),
  );
  const stem = `${String(series[0].time[0])
    .slice(0, 16)
    .replace(/[^\w-]/g, '')}_${origins.slice(0, 8)}`;
  await makeFolder(folder);
  const earlier = (await filesOf(folder)).filter((file) => file.stem === stem);
  const revision = earlier.reduce((most, file) => Math.max(most, file.revision), 0);
  const same = earlier.find((file) => file.revision === revision && file.hash === hash);
  if (same && typeof (await readIssue(same.path)) !== 'string') return { path: same.path, added: false };
  const path = join(folder, `${stem}_${revision + 1}_${hash}.json`);
  const issued = new Date(stampToInstant(toStamp(issuedAt), Zone.of('UTC'))).toISOString();
  const head = {
    format: FORMAT,
    issuedAt: issued,
    checksum: checksumOf(issued, content),
    model,
    adjustments,
  };
  const lines = series.map((one) => JSON.stringify(one)).join(',\n');
  await replaceFile(path, `${JSON.stringify(head).slice(0, -1)},"series":[\n${lines}\n]}\n`);
  return { path, added: true };
}

/** Every issue of a log, the earliest first. */
export async function readLog(folder: string, options: ReadLogOptions = {}): Promise<Issue[]> {
  check('The folder of readLog', folder, text);
  const { skipDamaged } = checkOptions('readLog', options, { skipDamaged: boolean });
  const issues: Issue[] = [];
  const faults: string[] = [];
  for (const { path } of await filesOf(folder)) {
    const issue = await readIssue(path);
    if (typeof issue === 'string') faults.push(`${JSON.stringify(path)} ${issue}`);
    else issues.push(issue);
  }
  const damage = `The log is damaged: ${faults[0]}${faults.length > 1 ? `, and ${faults.length - 1} more file(s) cannot be read` : ''}.`;
  if (faults.length > 0 && !skipDamaged)
    throw new LagcastError(
      'INVALID_FILE',
      `${damage} Restore it or move it away, or set skipDamaged to use the other ${issues.length}.`,
    );
  if (faults.length > 0) warn('ROWS_DROPPED', `${damage} The other ${issues.length} are used.`);
  return issues.sort((a, b) => Date.parse(a.issuedAt) - Date.parse(b.issuedAt));
}

async function filesOf(
  folder: string,
): Promise<{ path: string; stem: string; revision: number; hash: string }[]> {
  const names = await readdir(folder).catch((error) => {
    throw fileError(error, 'read', folder);
  });
  return names
    .sort()
    .flatMap((name) => {
      const [, stem, revision, hash] = NAME.exec(name) ?? [];
      return stem ? [{ path: join(folder, name), stem, revision: Number(revision), hash }] : [];
    })
    .sort((a, b) => a.revision - b.revision);
}

/** The issue in a file, or what is wrong with it. */
async function readIssue(path: string): Promise<Issue | string> {
  const content = await readFile(path, 'utf8').catch((error) => {
    throw fileError(error, 'read', path);
  });
  let stored: Issue & { format: number; checksum: string };
  try {
    stored = { ...JSON.parse(content.trim()) };
  } catch {
    return 'is cut short, or is not JSON';
  }
  const { format, issuedAt, checksum, model, adjustments, series } = stored;
  if (format > FORMAT)
    throw new LagcastError(
      'NEWER_FORMAT',
      `${show(path)} was written by a newer lagcast. Upgrade to read it.`,
    );
  if (checksum !== checksumOf(issuedAt, { model, adjustments, series }))
    return 'has changed since it was written';
  return { path, issuedAt, model, adjustments, series };
}

/** Of the values and not the bytes, so that other line ends or spacing do no harm. */
function checksumOf(issuedAt: string, content: object): string {
  return hashOf(JSON.stringify([issuedAt, content])).slice(0, 16);
}
