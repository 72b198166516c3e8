import { LagcastError } from '../core/errors.js';
import { checkOptions } from '../core/options.js';
import { findName, show, showList } from '../core/text.js';
import { businessDays } from '../features/holidays.js';
import { Dataset, trimMissing } from '../io/dataset.js';
import { type ReadOptions, readRules } from '../io/options.js';
import { withTable } from '../io/read.js';
import { regularize } from '../preprocessing/cleaning/regularize.js';
import { resample } from '../preprocessing/cleaning/resample.js';
import { overlay } from '../series/align.js';
import type { Frame } from '../series/frame.js';
import { Series } from '../series/series.js';
import type { CommonFlags } from './flags.js';
import { note } from './messages.js';

/** One series to forecast. */
export interface Target {
  readonly series: Series;
  readonly exog: Frame | undefined;
  /** The value of each id column, by the column's name. */
  readonly groups?: Record<string, string>;
  /** What putting the file on a grid did. */
  readonly notes?: readonly string[];
}

/** Reads the targets that the flags ask for, or else the column `preferred`. Rows after a target's last value only supply covariates. */
export async function loadTargets(file: string, flags: CommonFlags, preferred?: string): Promise<Target[]> {
  const { exogFile, exog: exogNames = [] } = flags;
  if (exogFile !== undefined && exogNames.length === 0) {
    throw new LagcastError('INVALID_OPTION', '--exog-file needs --exog, to say which of its columns to use.');
  }
  if (flags.aggregate !== undefined && flags.resample === undefined) {
    throw new LagcastError('INVALID_OPTION', '--aggregate needs --resample, to say into which periods.');
  }
  const options = readOptionsOf(flags);
  const main = await withTable(file === '-' ? process.stdin : file, options, (table) => {
    const dataset = new Dataset(table, options, true);
    const present =
      exogFile === undefined ? exogNames : exogNames.filter((name) => findName(name, dataset.names));
    const exog = present.map((name) => dataset.resolve(name));
    const targets = [
      ...new Set(
        flags.target?.map((name) => dataset.resolve(name)) ?? defaultTargets(dataset, exog, preferred),
      ),
    ];
    const both = targets.find((name) => exog.includes(name));
    if (both)
      throw new LagcastError(
        'INVALID_OPTION',
        `${show(both)} is named by both --target and --exog. Choose one.`,
      );
    const frames = dataset.toFrames([...targets, ...exog], fillValueFor(targets, flags));
    const groups = new Map([...frames.keys()].map((id) => [id, dataset.keysOf(id)]));
    return { targets, exog, dateOrder: dataset.dateOrder, frames, groups };
  });
  const notes = flags.resample === undefined ? [] : [`The rows were resampled to ${flags.resample}.`];
  const frames = new Map(
    [...main.frames].map(([id, frame]) => [id, toGrid(frame, flags, main.targets, notes)]),
  );

  // A few future rows may not show a frequency, a zone or the order of day and month, so they take the main file's.
  const [{ index }] = frames.values();
  const timeZone = flags.timeZone ?? (index.timeZone === 'UTC' ? undefined : index.timeZone);
  const extraOptions = {
    ...options,
    timeZone,
    freq: options.freq ?? index.freq,
    format: undefined,
    sheet: undefined,
    timeFormat: flags.timeFormat ?? main.dateOrder,
    textColumns: flags.text?.filter((name) => findName(name, exogNames)),
  };
  const extra =
    exogFile === undefined
      ? undefined
      : await withTable(exogFile, extraOptions, (table) =>
          new Dataset(table, extraOptions, !frames.has('')).toFrames(exogNames),
        );

  return [...frames].flatMap(([id, frame]) => {
    const own = frame.select(main.exog);
    const more = extra?.get(id) ?? extra?.get('');
    const exog = exogNames.length === 0 ? undefined : more ? overlay(own, toGrid(more, flags, [])) : own;
    return main.targets.map((column) => {
      const name = id === '' ? column : main.targets.length > 1 ? `${id}/${column}` : id;
      const series = trimMissing(frame.series(column));
      return { series: new Series(name, series.index, series), exog, groups: main.groups.get(id), notes };
    });
  });
}

function readOptionsOf(flags: CommonFlags): ReadOptions {
  const {
    timeColumn,
    timeFormat,
    timeZone,
    idColumn,
    decimal,
    format,
    encoding,
    fillGaps,
    country,
    state,
    sheet,
  } = flags;
  return checkOptions<ReadOptions>(
    'lagcast',
    {
      ...{ timeFormat, timeZone, idColumn, decimal, format, encoding, fillGaps },
      timeColumn: Array.isArray(timeColumn) ? timeColumn : timeColumn === false ? null : undefined,
      freq: flags.skipHolidays ? businessDays({ country, state }) : flags.freq,
      irregular: flags.duplicates !== undefined || flags.resample !== undefined,
      delimiter: flags.delimiter === '\\t' ? '\t' : flags.delimiter,
      sheet: sheet !== undefined && /^\d\d?$/.test(sheet) ? Number(sheet) : sheet,
      naValues: flags.na,
      textColumns: flags.text,
    },
    readRules,
  );
}

function defaultTargets(dataset: Dataset, exog: readonly string[], preferred: string | undefined): string[] {
  const y =
    (preferred && findName(preferred, dataset.names)) || (dataset.isLong && findName('y', dataset.names));
  const candidates = dataset.names.filter((name) => !exog.includes(name));
  const targets = y
    ? [y]
    : candidates.length === 1
      ? candidates
      : dataset.numericNames.filter((name) => candidates.includes(name));
  if (targets.length > 0) return targets;
  const remedy = candidates.length > 0 ? `Name one of ${showList(candidates)} with --target.` : 'Add one.';
  throw new LagcastError('UNKNOWN_COLUMN', `There is no numeric column to forecast. ${remedy}`);
}

/** A day without a sale had no price of 0, so covariates are not filled. */
function fillValueFor(
  targets: readonly string[],
  { fillValue }: CommonFlags,
): Record<string, number> | undefined {
  return fillValue === undefined ? undefined : Object.fromEntries(targets.map((name) => [name, fillValue]));
}

/** Applies `--duplicates` and `--resample`, and says what they did. */
function toGrid(frame: Frame, flags: CommonFlags, targets: readonly string[], notes: string[] = []): Frame {
  const fillValue = fillValueFor(targets, flags);
  const { duplicates, fillGaps = fillValue !== undefined } = flags;
  const report = (times: readonly string[], what: string): void => {
    if (times.length === 0) return;
    const message = `${times.length} ${what}: ${showList(times, 3)}`;
    note(message);
    notes.push(message);
  };
  if (flags.resample === undefined) {
    if (duplicates === undefined) return frame;
    const { data, merged } = regularize(frame, {
      freq: readOptionsOf(flags).freq,
      duplicates,
      fillGaps,
      fillValue,
    });
    report(merged, 'time(s) had several rows, now merged');
    return data;
  }
  const aggregate =
    flags.aggregate && Object.fromEntries(targets.map((name) => [name, flags.aggregate ?? 'mean']));
  const { data, empty, dropped } = resample(onGridIfPossible(frame, flags), {
    freq: flags.resample,
    aggregate,
    fillValue,
  });
  report(empty, 'period(s) had no row');
  report(dropped, 'partial period(s) left out');
  return data;
}

/** Only for rows on a grid can `resample` tell that the last period is partial. */
function onGridIfPossible(frame: Frame, { duplicates, freq }: CommonFlags): Frame {
  try {
    return regularize(frame, { freq, duplicates }).data;
  } catch (error) {
    if (error instanceof LagcastError && duplicates === undefined) return frame;
    throw error;
  }
}
