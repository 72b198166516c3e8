// The part of the data that a new version may learn from.
import { LagcastError } from '../../core/errors.js';
import { endOf, sliceTrack, type Track } from '../../evaluation/track.js';
import type { Exog } from '../../forecaster/tracks.js';
import { joinRows } from '../../series/align.js';
import { DAY } from '../../series/civil.js';
import { type Duration, toMilliseconds } from '../../series/duration.js';
import type { Frame } from '../../series/frame.js';
import type { TimeLike } from '../../series/time.js';

/** Each track through `endDev`, and from there `trainSize` back. One that has nothing in that span is left out. */
export function windowOf(
  tracks: readonly Track[],
  { endDev, trainSize }: { readonly endDev?: TimeLike; readonly trainSize?: Duration },
): Track[] {
  const last = endOf(tracks);
  const window = tracks.flatMap((track) => {
    const { index } = track.series;
    if (typeof trainSize === 'string' && !index.zone)
      throw new LagcastError(
        'INVALID_OPTION',
        'trainSize is a duration, but the data has no dates. Give a number of rows.',
      );
    // A day on the local clock, so that a clock change does not move the cut.
    const cut = endDev ?? (index.zone ? index.zone.toInstant(index.zone.toWall(last) - DAY) : last);
    const to = Math.min(index.positionThrough(cut) + 1, index.length);
    const from =
      typeof trainSize === 'string'
        ? index.floorPosition(index.timeAt(to - 1) - toMilliseconds(trainSize)) + 1
        : to - (trainSize ?? to);
    return Math.max(from, 0) < to ? [sliceTrack(track, from, to)] : [];
  });
  if (window.length > 0) return window;
  throw new LagcastError(
    'TOO_SHORT',
    'endDev and trainSize leave nothing to train on. Set a later endDev or a larger trainSize.',
  );
}

/** The exog or pastExog of a window without the rows after it: one table if the tracks share it, and else one for each id. */
export function exogThrough(window: readonly Track[], option: 'exog' | 'pastExog'): Exog | undefined {
  const end = endOf(window);
  const last = (window.find(({ series }) => series.index.at(-1) === end) as Track).series.index.slice(-1);
  const cut = (exog: Frame): Frame => {
    const [row] = joinRows(exog.index, last);
    return exog.slice(0, Math.max(0, (row >= 0 ? row : exog.index.floorPosition(end)) + 1));
  };
  const first = window[0][option];
  if (window.every((track) => track[option] === first)) return first && cut(first);
  return Object.fromEntries(window.flatMap(({ id, [option]: exog }) => (exog ? [[id, cut(exog)]] : [])));
}
