// Series of a panel that have stopped while the others go on.
import { warn } from '../core/warnings.js';
import { seasonOf } from '../evaluation/seasons.js';
import { describeTracks, firstKnown, lastKnown, plural, type Track } from '../evaluation/track.js';
import { DAY } from '../series/civil.js';

/** A report may be late by a week or a day, or for slower data by this many steps. */
const LATE_STEPS = 3;

/** The latest time at which any of the tracks has a value. */
export function latestOf(tracks: readonly Track[]): number {
  return tracks.reduce(
    (most, track) => Math.max(most, track.series.index.timeAt(lastKnown(track))),
    -Infinity,
  );
}

/**
 * Whether a series has stopped, as seen from position `end`, which may lie past its values. It has if it has been silent
 * for longer than ever before and than a late report explains, or if the rows of its exog stop too.
 */
export function hasEnded(track: Track, end: number): boolean {
  const { index, values } = track.series;
  const last = lastKnown(track, end);
  const silence = end - 1 - last;
  if (last < 0 || silence <= 0) return false;
  const tables = [track.exog, track.trainingExog].flatMap((table) =>
    table?.length ? [table.index.at(-1)] : [],
  );
  if (tables.length > 0 && tables.every((time) => time < index.timeAt(last + 1))) return true;
  const isFast = index.zone !== undefined && index.timeAt(7) - index.timeAt(0) < 28 * DAY;
  if (silence <= Math.max(isFast ? seasonOf(index) : 0, LATE_STEPS)) return false;
  for (let at = firstKnown(track), gap = 0; at < last; at++) {
    gap = Number.isNaN(values[at]) ? gap + 1 : 0;
    if (gap >= silence) return false;
  }
  return true;
}

/** The tracks that have stopped by the time of the panel's latest value. */
export function endedAmong(tracks: readonly Track[]): Track[] {
  const latest = latestOf(tracks);
  return tracks.filter((track) => hasEnded(track, track.series.index.floorPosition(latest) + 1));
}

/** Warns of series whose last value is so far before the panel's that their whole forecast is in its past. */
export function warnOfEnded(tracks: readonly Track[], horizon: number): void {
  const latest = latestOf(tracks);
  const ended = tracks.filter(
    (track) => track.series.index.floorPosition(latest) - lastKnown(track) >= Math.max(horizon, 2),
  );
  if (ended.length === 0) return;
  const advice = plural(
    ended,
    'Its forecast goes on from its own values. If it has stopped, leave it out.',
    'Their forecasts go on from their own values. Leave out those that have stopped.',
  );
  warn('SERIES_ENDED', `${describeEnded(ended, latest)}. ${advice}`);
}

/** The start of a message about series that stop before the time `latest`. */
export function describeEnded(ended: readonly Track[], latest: number): string {
  const { index } = ended[0].series;
  const when = plural(ended, `, at ${index.label(lastKnown(ended[0]))}`, '');
  return `${describeTracks(ended)} ended early${when}, while others run to ${index.label(index.floorPosition(latest))}`;
}
