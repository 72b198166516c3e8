// Series of a panel that have stopped while the others go on.
import { warn } from '../core/warnings.js';
import { describeTracks, type Track } from '../evaluation/track.js';

/** Warns of series whose last value is so far before the panel's that their whole forecast is in its past. */
export function warnOfEnded(tracks: readonly Track[], horizon: number): void {
  const lastOf = ({ series }: Track): number =>
    series.index.timeAt(series.values.findLastIndex((value) => !Number.isNaN(value)));
  const latest = tracks.reduce((most, track) => Math.max(most, lastOf(track)), -Infinity);
  const ended = tracks.filter(
    (track) =>
      track.series.index.floorPosition(latest) - track.series.index.floorPosition(lastOf(track)) >=
      Math.max(horizon, 2),
  );
  if (ended.length === 0) return;
  const { index } = ended[0].series;
  warn(
    'SERIES_ENDED',
    `${describeTracks(ended)} ended early${ended.length === 1 ? `, at ${index.label(index.floorPosition(lastOf(ended[0])))}` : ''}, while others run to ` +
      `${index.label(index.floorPosition(latest))}. Its forecast goes on from its own values. If it has stopped, leave it out.`,
  );
}
