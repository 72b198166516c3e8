import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { check, either, instanceOf, integer, listOf, type Rules, recordOf, text } from '../core/options.js';
import { show, sortNames, suggest } from '../core/text.js';
import { warn } from '../core/warnings.js';
import type { Forecast } from '../evaluation/model.js';
import { describeTrack, isPanel, type Origin, plural, type Track } from '../evaluation/track.js';
import { joinRows } from '../series/align.js';
import { type DanfoObject, danfoRule } from '../series/foreign.js';
import { Panel } from '../series/panel.js';
import { Series } from '../series/series.js';
import { dateRule } from '../series/time.js';
import type { TimeIndex } from '../series/time-index.js';
import { borrowedTrack, type Likeness } from './cold-start.js';
import { describeEnded, endedAmong, latestOf } from './ended.js';
import { checkExogRows, withNewer } from './held-tables.js';
import {
  conform,
  type DataOptions,
  dataRules,
  exogLookup,
  pastLookup,
  staticsOf,
  toData,
  toTracks,
} from './tracks.js';

/** A number of steps, or the date to forecast through. A date alone stands for that whole day. */
export type Horizon = number | string | Date;

export interface PredictOptions<Data = Series | Panel> extends DataOptions {
  /** Recent values to forecast from, in place of those the forecaster holds. A Panel may hold unseen series. */
  readonly lastWindow?: Data | DanfoObject;
  /** For a panel: the series to forecast. Default: all. */
  readonly ids?: readonly string[];
  /** For a panel: series with no history, by id. Each is like one or more others, or like the nearest by `'staticFeatures'`. */
  readonly like?: Readonly<Record<string, Likeness>>;
}

export const predictRules: Rules<PredictOptions> = {
  ...dataRules,
  lastWindow: either(instanceOf(Series), instanceOf(Panel), danfoRule),
  ids: listOf(text, 1),
  like: recordOf(either(text, listOf(text, 1))),
};

const horizonRule = either(integer(1, LIMITS.horizon), dateRule);

/** What a call to predict asks for, given the tracks that the forecaster holds. */
export function toOrigins(
  held: readonly Track[],
  horizon: Horizon,
  options: PredictOptions,
  complete = (tracks: Track[]): Track[] => tracks,
): Origin[] {
  check('steps', horizon, horizonRule);
  const { lastWindow, ids, like, exog, staticFeatures } = options;
  if (!isPanel(held) && (ids || like || staticFeatures)) {
    throw new LagcastError(
      'INVALID_OPTION',
      'ids, like and staticFeatures are for a forecaster fitted on a Panel.',
    );
  }
  const exogOf = exogLookup(exog);
  const known = new Map(held.map((track) => [track.id, track]));
  const given =
    lastWindow && complete(toTracks('lastWindow', lastWindow, isPanel(held) ? 'panel' : 'series'));
  const borrowed = new Map(
    Object.entries(like ?? {}).map(([id, likeness]) => [
      id,
      borrowedTrack(id, likeness, staticsOf(staticFeatures, id), held),
    ]),
  );
  const fresh = Array.from(borrowed.values(), ({ track }) => track);
  for (const track of fresh) known.set(track.id, track);
  const tracks = select([...(given ?? held), ...fresh], ids).map(({ id, series }) => ({
    id,
    series: given ? conform('lastWindow', series, (known.get(id) ?? held[0]).series) : series,
    exog: exogOf(id),
    trainingExog: known.get(id)?.exog,
    statics: staticsOf(staticFeatures, id) ?? known.get(id)?.statics,
  }));
  const origins = withNewer(
    'pastExog',
    tracks,
    [...held, ...fresh],
    pastLookup(options.pastExog, !isPanel(held)),
  ).map((track) => ({
    track,
    end: track.series.length,
    steps: stepsTo(horizon, track),
    ...(borrowed.has(track.id) && { levelDoubt: borrowed.get(track.id)?.doubt }),
  }));
  const values = origins.reduce((count, { steps }) => count + steps, 0);
  if (values <= LIMITS.rows) return origins;
  throw new LagcastError(
    'TOO_LARGE',
    `The ${origins.length} forecasts have ${values} values, past the limit of ${LIMITS.rows}. Forecast fewer steps or series at once.`,
  );
}

/** Leaves out, with a warning, series that have ended and have no exog to be forecast with. */
export function withoutStranded(origins: Origin[]): Origin[] {
  const lacksExog = ({ track: { exog, trainingExog, series }, end, steps }: Origin): boolean =>
    trainingExog !== undefined && (!exog || joinRows(exog.index, series.index.span(end, steps)).includes(-1));
  const lacking = new Set(origins.filter(lacksExog).map(({ track }) => track));
  if (lacking.size === 0 || lacking.size === origins.length) return origins;
  const tracks = origins.map(({ track }) => track);
  const stranded = endedAmong(tracks).filter((track) => lacking.has(track));
  if (stranded.length === 0) return origins;
  warn(
    'SERIES_ENDED',
    `${describeEnded(stranded, latestOf(tracks))}. With no exog for what follows, ${plural(stranded, 'it is', 'they are')} left out.`,
  );
  const gone = new Set(stranded);
  return origins.filter(({ track }) => !gone.has(track));
}

/** Refuses values that came after training, by `update` or `lastWindow`, without their rows of exog. */
export function checkExogHistory(training: readonly Track[], origins: readonly Origin[]): void {
  const trained = new Map(training.map((track) => [track.id, track]));
  for (const { track } of origins) {
    const before = trained.get(track.id);
    if (!before?.exog || !track.exog || before.series.length === 0) continue;
    const from = track.series.index.floorPosition(before.series.index.at(-1)) + 1;
    checkExogRows(track, from, [track.exog, track.trainingExog]);
  }
}

/** The times that an origin's forecast is for. */
export function futureOf({ track, end, steps }: Origin): TimeIndex {
  return track.series.index.span(end, steps);
}

/** Forecasts as a Series or a Panel, whichever the origins came from. */
export function toForecastData(origins: readonly Origin[], forecasts: readonly Forecast[]): Series | Panel {
  const series = origins.map((origin, i) => {
    const { name, categories } = origin.track.series;
    return new Series(name, futureOf(origin), { values: forecasts[i].values, categories });
  });
  return toData(
    origins.map(({ track }) => track),
    series,
  );
}

/** The tracks with these ids, or all. */
export function select(tracks: readonly Track[], ids: readonly string[] | undefined): readonly Track[] {
  if (!ids) return tracks;
  const byId = new Map(tracks.map((track) => [track.id, track]));
  return sortNames(new Set(ids)).map((id) => {
    const track = byId.get(id);
    if (track) return track;
    throw new LagcastError(
      'UNKNOWN_SERIES',
      `There is no series ${show(id)}. ${suggest(id, [...byId.keys()])} For a new series, pass its values as lastWindow.`,
    );
  });
}

function stepsTo(horizon: Horizon, track: Track): number {
  const { index, length } = track.series;
  if (typeof horizon === 'number') {
    if (!index.zone || length + horizon - 1 <= index.positionThrough('9999-12-31')) return horizon;
    throw new LagcastError(
      'TOO_LARGE',
      `${horizon} steps after ${index.label(length - 1)} is past the year 9999. Forecast fewer.`,
    );
  }
  const steps = index.positionThrough(horizon) - length + 1;
  if (steps >= 1 && steps <= LIMITS.horizon) return steps;
  throw new LagcastError(
    steps < 1 ? 'INVALID_OPTION' : 'TOO_LARGE',
    `${describeTrack(track)} ends at ${index.label(length - 1)}, so ${show(horizon)} is ${steps} steps ahead. ` +
      `Choose a date from 1 to ${LIMITS.horizon} steps ahead.`,
  );
}
