// Which series of a hierarchy are sums of which.
import { LagcastError } from '../../core/errors.js';
import { groupBy } from '../../core/numeric.js';
import { firstRepeat, show, sortNames, suggest } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import {
  describeTrack,
  describeTracks,
  lastKnown,
  plural,
  type Track,
  withValues,
} from '../../evaluation/track.js';
import { closedBy } from '../../inputs/closures.js';
import { timelineOf } from '../../series/align.js';
import { Series } from '../../series/series.js';
import { describeEnded, endedAmong } from '../ended.js';

/** By the id of each bottom series, the groups that it is in, such as `{ region: 'north', product: 'tea' }`. */
export type Groups = Readonly<Record<string, Readonly<Record<string, string | number>>>>;

export interface Structure {
  readonly bottom: readonly string[];
  /** The total first, each with the positions in `bottom` of its parts. */
  readonly sums: readonly { readonly id: string; readonly parts: readonly number[] }[];
  /** The ids of the sums, and then of the bottom series. A vector over the hierarchy is in this order. */
  readonly ids: readonly string[];
}

export const TOTAL = 'total';

/** The structure behind each result that is known to add up, so that adjusting it needs no groups. */
export const structures: WeakMap<object, Structure> = new WeakMap();

/** A sum for each value of each grouping, and for each combination of those in one of `crossings`. */
export function structureOf(groups: Groups, crossings: readonly (readonly string[])[] = []): Structure {
  const bottom = sortNames(Object.keys(groups));
  if (bottom.length === 0)
    throw new LagcastError(
      'INVALID_OPTION',
      "groups is empty. Give each series its groups, as in { a: { region: 'north' } }.",
    );
  const keys = [...new Set(bottom.flatMap((id) => Object.keys(groups[id])))];
  for (const key of keys) {
    const lacking = bottom.find((id) => !Object.hasOwn(groups[id], key));
    if (lacking !== undefined)
      throw new LagcastError(
        'INVALID_OPTION',
        `groups gives ${show(lacking)} no ${show(key)}, which other series have. Add it.`,
      );
  }
  const stray = crossings.flat().find((key) => !keys.includes(key));
  if (stray !== undefined)
    throw new LagcastError(
      'INVALID_OPTION',
      `crossings names ${show(stray)}, which is not in groups. ${suggest(stray, keys)}`,
    );
  const sums = [[], ...keys.map((key) => [key]), ...crossings].flatMap((level) =>
    Array.from(
      groupBy(
        bottom.keys(),
        (i) => level.map((key) => `${key}=${groups[bottom[i]][key]}`).join(', ') || TOTAL,
      ),
      ([id, parts]) => ({ id, parts }),
    ),
  );
  const ids = [...sums.map(({ id }) => id), ...bottom];
  const repeated = firstRepeat(ids);
  if (repeated === undefined) return { bottom, sums, ids };
  throw new LagcastError(
    'INVALID_OPTION',
    `The hierarchy would have two series called ${show(repeated)}. Give only the bottom series, and rename any of that name.`,
  );
}

/** The whole vector, given the values of the bottom series. */
export function withSums({ sums }: Structure, bottom: Float64Array): Float64Array {
  const all = new Float64Array(sums.length + bottom.length);
  for (const [k, { parts }] of sums.entries()) for (const part of parts) all[k] += bottom[part];
  all.set(bottom, sums.length);
  return all;
}

/**
 * The bottom tracks, all run on to the same end, and a track for each sum. In a sum a series counts as 0 before it starts,
 * after it has ended and while it is closed, and at its last known value where it is otherwise missing.
 */
export function withSumTracks({ bottom, sums }: Structure, tracks: readonly Track[]): Track[] {
  const byId = new Map(tracks.map((track) => [track.id, track]));
  const known = new Set(bottom);
  const stray = tracks.find(({ id }) => !known.has(id));
  if (stray)
    throw new LagcastError(
      'UNKNOWN_SERIES',
      `${describeTrack(stray)} is not in groups. Add it there, or leave it out.`,
    );
  const absent = bottom.find((id) => !byId.has(id));
  if (absent !== undefined)
    throw new LagcastError(
      'UNKNOWN_SERIES',
      `groups names ${show(absent)}, which the data lacks. A hierarchy needs all its bottom series.`,
    );
  const parts = bottom.map((id) => byId.get(id) as Track);
  const { index, offsets } = timelineOf(parts.map(({ series }) => series));
  const padded = parts.map((track, i) => {
    const values = new Float64Array(index.length - offsets[i]).fill(NaN);
    values.set(track.series.values);
    return withValues(track, values);
  });
  const ended = endedAmong(padded);
  const stopped = new Set(ended);
  const closed = padded.map((track) => closedBy(track));
  const late = padded.filter(
    (track, i) =>
      !stopped.has(track) && Number.isNaN(track.series.values.at(-1)) && !closed[i](track.series.length - 1),
  );
  if (ended.length > 0)
    warn(
      'SERIES_ENDED',
      `${describeEnded(ended, index.at(-1))}. From then on ${plural(ended, 'it counts', 'they count')} as 0.`,
    );
  if (late.length > 0 && late.length < padded.length)
    warn(
      'SERIES_ENDED',
      `${describeTracks(late)} ${plural(late, 'has', 'have')} no value at ${index.label(index.length - 1)}, so the last ` +
        'known one counts in the sums. Fill a series that has stopped with 0.',
    );
  const totals = sums.map(({ id, parts: own }): Track => {
    const [values, seen] = [new Float64Array(index.length), new Uint8Array(index.length)];
    for (const i of own) {
      const { series } = padded[i];
      const end = stopped.has(padded[i]) ? lastKnown(padded[i]) + 1 : series.length;
      for (let at = 0, last = 0; at < end; at++) {
        if (!Number.isNaN(series.values[at])) [last, seen[offsets[i] + at]] = [series.values[at], 1];
        else if (closed[i](at)) continue;
        values[offsets[i] + at] += last;
      }
    }
    return {
      id,
      series: new Series(id, index, { values: values.map((value, at) => (seen[at] ? value : NaN)) }),
      exog: undefined,
      statics: undefined,
    };
  });
  return [...totals, ...padded];
}
