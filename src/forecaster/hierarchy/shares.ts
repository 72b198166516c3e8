// How top-down shares a total out.
import { sum } from '../../core/numeric.js';
import type { Track } from '../../evaluation/track.js';
import { timelineOf } from '../../series/align.js';
import { hasEnded } from '../ended.js';
import type { Structure } from './structure.js';

/** The shares of the whole history are the steadiest, so a window must cut their error to this part of it. */
const CLEAR_GAIN = 0.8;
const SHORTEST_WINDOW = 3;

/**
 * Each bottom series' share of the total: over the whole history, or over the latest half, quarter and so on of it if
 * such a window has lately told the next shares better. A series that has ended gets none.
 */
export function sharesOf({ bottom }: Structure, tracks: readonly Track[]): Float64Array {
  const { index, offsets } = timelineOf(tracks.map(({ series }) => series));
  const { length } = index;
  const places = new Map(tracks.map(({ id }, i) => [id, i]));
  const running = bottom.map((id) => {
    const totals = new Float64Array(length + 1);
    const i = places.get(id);
    if (i === undefined || hasEnded(tracks[i], length - offsets[i])) return totals;
    for (let at = 0; at < length; at++)
      totals[at + 1] = totals[at] + (tracks[i].series.values[at - offsets[i]] || 0);
    return totals;
  });
  const sizesBefore = (end: number, window: number): Float64Array =>
    Float64Array.from(running, (totals) => totals[end] - totals[Math.max(0, end - window)]);
  const sharesBefore = (end: number, window: number): Float64Array => {
    const sizes = sizesBefore(end, window);
    const total = sum(sizes);
    return sizes.map((size) => (total === 0 ? 1 / bottom.length : size / total));
  };
  const errorOf = (window: number): number => {
    let error = 0;
    for (let at = Math.ceil(0.75 * length); at < length; at++) {
      const actual = sizesBefore(at + 1, 1);
      const total = sum(actual);
      error += sum(sharesBefore(at, window).map((share, i) => Math.abs(actual[i] - share * total)));
    }
    return error;
  };
  let [best, least] = [length, CLEAR_GAIN * errorOf(length)];
  for (let window = length >> 1; window >= SHORTEST_WINDOW; window >>= 1) {
    const error = errorOf(window);
    if (error < least) [best, least] = [window, error];
  }
  return sharesBefore(length, best);
}
