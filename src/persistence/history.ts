// Comparing the data that a model learnt from with the data as it is now.
import type { Track } from '../evaluation/track.js';
import { firstKnown } from '../evaluation/track.js';
import { gridOffset, joinRows } from '../series/align.js';
import { cellOf } from '../series/column.js';
import type { Series } from '../series/series.js';

/** The position in `now` just after the end of `trained`, or undefined if `now` is on another grid or does not span that end. */
export function resumesAt(trained: Series, now: Series): number | undefined {
  const offset =
    trained.index.timeZone === now.index.timeZone ? gridOffset(now.index, trained.index) : undefined;
  const end = (offset ?? NaN) + trained.length;
  return end > 0 && end <= now.length ? end : undefined;
}

/** Whether a value of the target or of a covariate has changed, or earlier ones have been added. The data may have lost its oldest rows. */
export function isRevised(trained: Track, now: Track): boolean {
  const differs = (before: Series, after: Series): boolean => {
    const [was, is] = [before, after].map(({ index }) => joinRows(index, trained.series.index));
    return was.some((row, i) => row >= 0 && is[i] >= 0 && cellOf(before, row) !== cellOf(after, is[i]));
  };
  const startOf = (track: Track): number => track.series.index.timeAt(firstKnown(track));
  return (
    startOf(now) < startOf(trained) ||
    differs(trained.series, now.series) ||
    (['exog', 'pastExog'] as const).some((option) => {
      const [before, after] = [trained[option], now[option]];
      return before?.columns.some(
        (name) => !after?.columns.includes(name) || differs(before.series(name), after.series(name)),
      );
    })
  );
}
