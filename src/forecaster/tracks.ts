// Between the public types and the engine's tracks.

import { LagcastError } from '../core/errors.js';
import { jsonMap } from '../core/json-map.js';
import { concat } from '../core/numeric.js';
import { check, either, instanceOf, number, type Rule, recordOf, rule, text } from '../core/options.js';
import { show, sortNames, suggest } from '../core/text.js';
import { warn } from '../core/warnings.js';
import {
  describeTrack,
  describeTracks,
  historyLength,
  isPanel,
  plural,
  SINGLE,
  type StaticValues,
  type Track,
} from '../evaluation/track.js';
import { toPanel } from '../io/convert.js';
import { gridOffset, onCalendarOf } from '../series/align.js';
import { type DanfoObject, fromDanfo, isDanfo } from '../series/foreign.js';
import { Frame } from '../series/frame.js';
import { Panel } from '../series/panel.js';
import { Series } from '../series/series.js';
import type { TimeIndex } from '../series/time-index.js';
import { checkExogRows, sideBySide, withNewer } from './held-tables.js';

/** Covariates, joined to the target on time: one table for every series, or a table for each id. */
export type Exog = Table | Readonly<Record<string, Table>>;
type Table = Frame | Series | DanfoObject;

export interface DataOptions {
  readonly exog?: Exog;
  /** Covariates that are known only up to now, read through their lags and windows. A Panel gives a column for each series. */
  readonly pastExog?: Exog | Panel;
  /** For a panel: by id, values that never change along a series, such as a shop's size or region. */
  readonly staticFeatures?: Readonly<
    Record<string, Readonly<Record<string, number | string | null | undefined>>>
  >;
}

/** What a forecaster takes as its target. */
export type Accepts = 'series' | 'panel' | 'either';

const tableRule = rule('a Frame or a Series', isTable);

export const dataRules: Record<keyof DataOptions, Rule> = {
  exog: either(tableRule, recordOf(tableRule)),
  pastExog: either(tableRule, instanceOf(Panel), recordOf(tableRule)),
  staticFeatures: recordOf(recordOf(either(number(), text, rule('missing', isMissing)))),
};

const TARGET_RULES: Record<Accepts, Rule> = {
  series: rule(
    'a Series (see Series.from and frame.series; a Panel needs ForecasterRecursiveMultiSeries)',
    (value) => value instanceof Series,
  ),
  panel: rule('a Panel (see Panel.from)', (value) => value instanceof Panel),
  either: either(instanceOf(Series), instanceOf(Panel)),
};

/** The tracks of a target, sorted by id so that the order of the input changes nothing. */
export function toTracks(
  name: string,
  given: Series | Panel | DanfoObject,
  accepts: Accepts,
  options: DataOptions = {},
): Track[] {
  const data =
    isDanfo(given) && !given.$isSeries && accepts !== 'series'
      ? toPanel(given)
      : fromDanfo<Series | Panel>(given);
  const exogOf = exogLookup(options.exog);
  const pastOf = pastLookup(options.pastExog, data instanceof Series);
  check(name, data, TARGET_RULES[accepts]);
  if (data instanceof Series) refuseInputsById(options);
  const entries =
    data instanceof Series
      ? [[SINGLE, data] as const]
      : sortNames(data.ids).map((id) => [id, data.series(id)] as const);
  if (entries.length === 0)
    throw new LagcastError('TOO_SHORT', `${name} is a Panel with no series. Add one.`);
  return entries.map(([id, series]) => {
    if (data instanceof Panel && id === SINGLE) {
      throw new LagcastError('INVALID_VALUE', 'A series in the Panel has an empty id. Name it.');
    }
    const pastExog = pastOf(id);
    const track = {
      id,
      series,
      exog: exogOf(id),
      statics: staticsOf(options.staticFeatures, id),
      ...(pastExog && { pastExog }),
    };
    if (series.index.freq) return track;
    throw new LagcastError(
      'IRREGULAR_TIME',
      `${describeTrack(track)} has no regular frequency. Put it on a grid with regularize() or resample().`,
    );
  });
}

/** The table for each id. A shared one is converted once. */
export function exogLookup(exog: Exog | undefined, option = 'exog'): (id: string) => Frame | undefined {
  const toFrame = (given: Table | undefined): Frame | undefined => {
    const table = fromDanfo<Frame | Series | undefined>(given);
    if (table) refuseRepeatedTimes(table.index, option);
    return table instanceof Series ? new Frame(table.index, [[table.name, table]]) : table;
  };
  if (!isTable(exog)) return (id) => toFrame(own(exog, id));
  const shared = toFrame(exog);
  return () => shared;
}

/** The same for `pastExog`. */
export function pastLookup(
  given: DataOptions['pastExog'],
  isSingle: boolean,
): (id: string) => Frame | undefined {
  const tables = given instanceof Panel ? sideBySide(given) : given;
  if (!isSingle || !tables || isTable(tables)) return exogLookup(tables, 'pastExog');
  throw new LagcastError('INVALID_OPTION', 'pastExog by id is for a Panel. Pass one Frame.');
}

/** Only the data among some options, to hand on to `fit`. */
export function dataOptionsOf({ exog, pastExog, staticFeatures }: DataOptions): DataOptions {
  return { exog, pastExog, staticFeatures };
}

/** One series for each track, as a Series or a Panel, whichever the tracks came from. */
export function toData(tracks: readonly Track[], series: readonly Series[]): Series | Panel {
  return isPanel(tracks) ? new Panel(series) : series[0];
}

/** One value for each track: alone for a Series, and by id for a Panel. */
export function toEach<T>(tracks: readonly Track[], values: readonly T[]): T | Map<string, T> {
  return isPanel(tracks) ? jsonMap(tracks.map(({ id }, i) => [id, values[i]])) : values[0];
}

/** `series` in the terms of one that was trained on: of the same frequency and zone, and with the same codes for labels. */
export function conform(name: string, series: Series, trained: Series): Series {
  const { freq } = trained.index;
  if (freq && !series.index.freq?.equals(freq)) {
    const placed = onCalendarOf(series, trained);
    if (placed) return conform(name, placed, trained);
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `${name} has frequency ${series.index.freq}, but the forecaster was fitted on ${freq}. Use the same.`,
    );
  }
  if (!series.categories !== !trained.categories && !series.values.every(Number.isNaN)) {
    const [found, wanted] = series.categories ? ['text', 'numbers'] : ['numbers', 'text'];
    throw new LagcastError(
      'INVALID_VALUE',
      `${name} holds ${found}, but the forecaster was fitted on ${wanted}.`,
    );
  }
  // Covariates follow the local clock, so it must be the clock of training.
  const index = series.index.inZone(trained.index.zone);
  if (!trained.categories) return new Series(series.name, index, series);
  const categories = [...new Set([...trained.categories, ...(series.categories ?? [])])];
  const codes = series.categories?.map((label) => categories.indexOf(label)) ?? [];
  return new Series(series.name, index, {
    values: series.values.map((code) => codes[code] ?? NaN),
    categories,
  });
}

/** The held tracks with the values of `more` after their own. An id that is new becomes a track. */
export function extend(held: readonly Track[], more: readonly Track[]): Track[] {
  const tracks = new Map(held.map((track) => [track.id, track]));
  for (const next of snapshot(more)) {
    const track = tracks.get(next.id);
    if (!track)
      tracks.set(next.id, { ...next, series: conform('The new values', next.series, held[0].series) });
    else if (next.series.length > 0)
      tracks.set(next.id, { ...track, series: append(track.series, next.series) });
  }
  return sortNames(tracks.keys()).map((id) => tracks.get(id) as Track);
}

export type UpdateOptions = DataOptions;

/** Tracks that `update` has extended from those `held`, with the covariates that it was given. */
export function withNewerRows(tracks: Track[], held: readonly Track[], options: UpdateOptions): Track[] {
  const { exog, pastExog, staticFeatures } = options;
  if (!isPanel(held)) refuseInputsById(options);
  const lengths = new Map(held.map(({ id, series }) => [id, series.length]));
  const withExog = withNewer('exog', tracks, held, exogLookup(exog));
  // Without exog, the rows may still come with the forecast.
  for (const track of exog ? withExog : [])
    if (track.exog || !lengths.has(track.id)) checkExogRows(track, lengths.get(track.id) ?? 0, [track.exog]);
  const current = withNewer('pastExog', withExog, held, pastLookup(pastExog, !isPanel(held))).map(
    (track) => ({
      ...track,
      statics: staticsOf(staticFeatures, track.id) ?? track.statics,
    }),
  );
  return exog || pastExog ? snapshot(current) : current;
}

/** A copy of the static features of a series, without those that are missing. */
export function staticsOf(all: DataOptions['staticFeatures'], id: string): StaticValues | undefined {
  const given = own(all, id);
  return (
    given &&
    (Object.fromEntries(Object.entries(given).filter(([, value]) => !isMissing(value))) as StaticValues)
  );
}

function isMissing(value: unknown): boolean {
  return value === null || value === undefined || Number.isNaN(value);
}

function refuseInputsById({ exog, staticFeatures }: DataOptions): void {
  if (!staticFeatures && (!exog || isTable(exog))) return;
  throw new LagcastError(
    'INVALID_OPTION',
    'staticFeatures and exog by id are for a Panel. Pass one Frame as exog.',
  );
}

/** Tracks with their own copies of all that they hold, so that a later change to the caller's data changes no forecast. */
export function snapshot(tracks: readonly Track[]): Track[] {
  const copy = ({ name, index, values, categories }: Series): Series =>
    new Series(name, index, { values: values.slice(), categories });
  const tables = new Map(
    Array.from(new Set(tracks.flatMap(({ exog, pastExog }) => [exog, pastExog])), (exog) => [
      exog,
      exog &&
        new Frame(
          exog.index,
          exog.columns.map((name) => [name, copy(exog.series(name))]),
        ),
    ]),
  );
  return tracks.map(({ id, series, exog, pastExog, statics }) => ({
    id,
    series: copy(series),
    exog: tables.get(exog),
    ...(pastExog && { pastExog: tables.get(pastExog) }),
    statics: statics && { ...statics },
  }));
}

/** The tracks that have a value, with a warning of the others. If none has, they all stay, for the model to refuse. */
export function withoutEmpty(tracks: Track[]): Track[] {
  const empty = tracks.filter((track) => historyLength(track) === 0);
  if (empty.length === 0 || empty.length === tracks.length) return tracks;
  warn(
    'SERIES_SKIPPED',
    `${describeTracks(empty)} ${plural(empty, 'has no values, and is', 'have no values, and are')} left out.`,
  );
  return tracks.filter((track) => historyLength(track) > 0);
}

export function refuseText(tracks: readonly Track[]): void {
  const text = tracks.find(({ series }) => series.categories);
  if (!text) return;
  throw new LagcastError(
    'INVALID_VALUE',
    `${describeTrack(text)} holds text such as ${show(text.series.categories?.[0])}. ` +
      'Use ForecasterRecursiveClassifier for labels, or ForecasterSeasonalNaive with labels: true.',
  );
}

/** Refuses weights for a series that the data does not have. Those that autoForecaster chose may outlive their series. */
export function checkSeriesWeights(
  options: { seriesWeights?: object; notes?: unknown },
  tracks: readonly Track[],
): void {
  const ids = new Set(tracks.map(({ id }) => id));
  const stray = Object.keys(options.seriesWeights ?? {}).find((id) => !ids.has(id));
  if (stray === undefined || options.notes) return;
  throw new LagcastError('UNKNOWN_SERIES', `seriesWeights names ${show(stray)}. ${suggest(stray, [...ids])}`);
}

function refuseRepeatedTimes(index: TimeIndex, option: string): void {
  if (index.freq) return;
  const times = index.toArray();
  const repeated = times.findIndex((time, row) => time === times[row - 1]);
  if (repeated < 0) return;
  throw new LagcastError(
    'DUPLICATE_TIME',
    `${option} has several rows at ${index.label(repeated)}. Merge them with regularize().`,
  );
}

/** `series` followed by `more`, which must start right after it. */
function append(series: Series, more: Series): Series {
  const next = conform('The new values', more, series);
  if (gridOffset(series.index, next.index) !== series.length) {
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `The new values of ${show(series.name)} start at ${next.index.label(0)}, but the next time is ` +
        `${series.index.label(series.length)}. Start there, with NaN for any value that is missing.`,
    );
  }
  const column = { values: concat([series.values, next.values]), categories: next.categories };
  return new Series(series.name, series.index.span(0, column.values.length), column);
}

function isTable(value: unknown): value is Table {
  return value instanceof Frame || value instanceof Series || isDanfo(value);
}

export function own<T>(table: Readonly<Record<string, T>> | undefined, id: string): T | undefined {
  return table && Object.hasOwn(table, id) ? table[id] : undefined;
}
