import { LagcastError } from '../../core/errors.js';
import { findName, show } from '../../core/text.js';
import { Dataset, trimMissing } from '../../io/dataset.js';
import { withTimeTable } from '../../io/files/read.js';
import type { LayoutOptions } from '../../io/options.js';
import { overlay } from '../../series/align.js';
import type { Frame } from '../../series/frame.js';
import { Series } from '../../series/series.js';
import type { CommonFlags } from '../flags/common.js';
import { readOptionsOf } from '../flags/read-options.js';
import { defaultTargets, refuseUnread, warnOfCodes } from './default-targets.js';
import { atOpenTimes, fillValueFor, toGrid } from './to-grid.js';
import { withoutTotals } from './totals.js';

/** One series to forecast. */
export interface Target {
  readonly series: Series;
  readonly exog: Frame | undefined;
  readonly pastExog?: Frame | undefined;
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
  const options = await readOptionsOf(flags);
  // Weights are matched to the series by position.
  const takesAll = flags.allSeries === true || Reflect.get(flags, 'weights') !== undefined;
  // A layout does not take a column that a flag names for part of the time.
  const layout: LayoutOptions = {
    ...options,
    columns: [
      ...(flags.target ?? []),
      ...exogNames,
      ...(flags.pastExog ?? []),
      ...(preferred ? [preferred] : []),
    ],
    mergesRepeats: flags.duplicates !== undefined && flags.resample === undefined,
  };
  const main = await withTimeTable(file === '-' ? process.stdin : file, layout, (table) => {
    const dataset = new Dataset(table, layout, true);
    const present =
      exogFile === undefined ? exogNames : exogNames.filter((name) => findName(name, dataset.names));
    const exog = present.map((name) => dataset.resolve(name));
    const past = [...new Set(flags.pastExog?.map((name) => dataset.resolve(name)))];
    const { names: targets, codes = [] } = flags.target
      ? { names: [...new Set(flags.target.map((name) => dataset.resolve(name)))] }
      : defaultTargets(dataset, [...exog, ...past], preferred, takesAll);
    refuseUnread(dataset, targets);
    const both = targets.find((name) => exog.includes(name));
    if (both)
      throw new LagcastError(
        'INVALID_OPTION',
        `${show(both)} is named by both --target and --exog. Choose one.`,
      );
    const frames = dataset.toFrames(
      [...new Set([...targets, ...exog, ...past])],
      fillValueFor(targets, flags.fillValue),
    );
    warnOfCodes(codes);
    const groups = new Map(
      (dataset.isLong ? [...frames.keys()] : targets).map((id) => [id, dataset.keysOf(id)]),
    );
    return { targets, exog, past, dateOrder: dataset.dateOrder, frames, groups };
  });
  const { frames, notes } = toGrid(main.frames, flags, options, main.targets);

  // A few future rows may not show a frequency, a zone or the order of day and month, so they take the main file's.
  const [{ index }] = frames.values();
  const timeZone = flags.timeZone ?? (index.timeZone === 'UTC' ? undefined : index.timeZone);
  const extraOptions = {
    ...options,
    timeZone,
    freq: options.freq ?? index.freq,
    format: undefined,
    sheet: undefined,
    table: undefined,
    layout: undefined,
    closedDays: undefined,
    timeFormat: flags.timeFormat ?? main.dateOrder,
    textColumns: flags.text?.filter((name) => findName(name, exogNames)),
  };
  const extra =
    exogFile === undefined
      ? undefined
      : await withTimeTable(exogFile, extraOptions, (table) => {
          // Covariates that all the series share need no id.
          const idColumn = flags.idColumn?.some((name) => findName(name, table.names))
            ? flags.idColumn
            : undefined;
          const skips = !options.irregular && /business|clock/i.test(index.freq?.unit ?? '');
          const read = new Dataset(
            table,
            { ...extraOptions, idColumn, irregular: options.irregular || skips },
            !frames.has(''),
          ).toFrames(exogNames);
          // A table of the weather has rows for the closed times too.
          if (skips) return new Map(Array.from(read, ([id, frame]) => [id, atOpenTimes(frame, index)]));
          return toGrid(read, flags, { ...extraOptions, freq: options.freq }, []).frames;
        });

  const all = [...frames].flatMap(([id, frame]) => {
    const own = frame.select(main.exog);
    const more = extra?.get(id) ?? extra?.get('');
    const exog = exogNames.length === 0 ? undefined : more ? overlay(own, more) : own;
    const pastExog = main.past.length > 0 ? frame.select(main.past) : undefined;
    return main.targets.map((column) => {
      const name = id === '' ? column : main.targets.length > 1 ? `${id}/${column}` : id;
      const series = trimMissing(frame.series(column));
      return {
        series: new Series(name, series.index, series),
        exog,
        pastExog,
        groups: main.groups.get(id || column),
        notes,
      };
    });
  });
  const isAsked =
    frames.has('') && (flags.target !== undefined || all.some(({ series }) => series.name === preferred));
  return takesAll || isAsked ? all : withoutTotals(all, Boolean(Reflect.get(flags, 'reconcile')));
}
