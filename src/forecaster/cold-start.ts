// Series with no history. Each is forecast from that of the series it is like: named ones, or the nearest by static features.
import { LagcastError } from '../core/errors.js';
import { argMax, mean, observed, sum, variance } from '../core/numeric.js';
import { show, showList, suggest } from '../core/text.js';
import { warn } from '../core/warnings.js';
import { historyLength, type StaticValues, type Track } from '../evaluation/track.js';
import { Series } from '../series/series.js';
import { endedAmong } from './ended.js';

/** The ids of the series that a new one is like, or `staticFeatures` to find them by those. */
export type Likeness = string | readonly string[];

/** So many of the nearest series are taken, and any that are as near. Their level is the mean of so many values. */
const [NEAREST, RECENT] = [3, 56];
/** However alike they are, a new item's level is uncertain by this share. */
const LEAST_DOUBT = 0.3;

/** A history for a new series: that of the most typical of its likes, at their mean level. `doubt` is how far their levels differ, as a share. */
export function borrowedTrack(
  id: string,
  likeness: Likeness,
  statics: StaticValues | undefined,
  held: readonly Track[],
): { track: Track; doubt: number } {
  if (held.some((track) => track.id === id))
    throw new LagcastError(
      'INVALID_OPTION',
      `like names ${show(id)} as new, but it has a history. Leave it out, or give it another id.`,
    );
  const likes =
    likeness === 'staticFeatures'
      ? nearestTo(id, statics, held)
      : [likeness].flat().map((other) => named(other, held));
  const levels = likes.map(({ series }) => mean(observed(series.values).subarray(-RECENT)));
  const level = mean(levels);
  const typical = argMax(levels.map((own) => -Math.abs(own - level)));
  const { series, ...rest } = likes[typical];
  const factor = level / levels[typical];
  const values = series.values.map((value) =>
    factor > 0 && factor < Infinity ? value * factor : value + level - levels[typical],
  );
  warn(
    'WEAK_FORECAST',
    `Series ${show(id)} has no history, and is forecast as like ${showList(
      likes.map((track) => track.id),
      5,
    )}.`,
  );
  return {
    track: {
      ...rest,
      id,
      series: new Series(id, series.index, { values }),
      statics: statics ?? rest.statics,
    },
    doubt: Math.max(Math.sqrt(variance(levels)) / Math.abs(level) || 0, LEAST_DOUBT),
  };
}

function named(id: string, held: readonly Track[]): Track {
  const track = held.find((one) => one.id === id && historyLength(one) > 0);
  if (track) return track;
  throw new LagcastError(
    'UNKNOWN_SERIES',
    `like names ${show(id)}, which has no history. ${suggest(
      id,
      held.map((one) => one.id),
    )}`,
  );
}

/** By Gower's distance: text differs by 0 or 1, and a number by its share of the range. */
function nearestTo(id: string, statics: StaticValues | undefined, held: readonly Track[]): Track[] {
  const ended = new Set(endedAmong(held));
  const live = held.filter((track) => !ended.has(track) && historyLength(track) > 0);
  const shared = Object.entries(statics ?? {}).filter(([name]) =>
    live.some((track) => track.statics?.[name] !== undefined),
  );
  if (shared.length === 0)
    throw new LagcastError(
      'MISSING_EXOG',
      `Series ${show(id)} has no static feature that the others have. Give it some in staticFeatures, or name a series that it is like.`,
    );
  const parts = shared.map(([name, own]) => {
    const gaps = live.map(({ statics: other }) =>
      typeof own === 'number' ? Math.abs(Number(other?.[name]) - own) : Number(other?.[name] !== own),
    );
    const widest = observed(Float64Array.from(gaps)).reduce((a, b) => Math.max(a, b), 0) || 1;
    return gaps.map((gap) => (Number.isNaN(gap) ? 1 : gap / widest));
  });
  const distances = live.map((_, i) => sum(parts.map((gaps) => gaps[i])));
  const sorted = distances.toSorted((a, b) => a - b);
  // An exact match is not diluted by the next nearest.
  const reach = sorted[0] === 0 ? 0 : sorted[Math.min(NEAREST, live.length) - 1];
  return live.filter((_, i) => distances[i] <= reach);
}
