import { LagcastError } from '../core/errors.js';
import { sum, tabulate } from '../core/numeric.js';
import type { Column } from './column.js';
import { Frame } from './frame.js';
import { mostPointsFor } from './place.js';

/**
 * The frames of a long table, each with its fill value up to the last time at which any of them has a value. An item
 * that was last sold a month ago has sold nothing since.
 */
export function fillToEnd(
  frames: ReadonlyMap<string, Frame>,
  fillOf: (name: string) => number | undefined,
  rowCount: number,
): Map<string, Frame> {
  const fillerOf = (frame: Frame, name: string): number | undefined =>
    frame.series(name).categories ? undefined : fillOf(name);
  let end = -Infinity;
  for (const frame of frames.values()) {
    for (const name of frame.columns.filter((column) => fillerOf(frame, column) !== undefined)) {
      const last = frame.series(name).values.findLastIndex((value) => !Number.isNaN(value));
      if (last >= 0) end = Math.max(end, frame.index.timeAt(last));
    }
  }
  if (end === -Infinity) return new Map(frames);
  const lengths = Array.from(frames.values(), ({ index }) =>
    Math.max(index.length, index.floorPosition(end) + 1),
  );
  checkPoints(sum(lengths), rowCount);
  return new Map(
    Array.from(frames, ([id, frame], i) => {
      if (lengths[i] === frame.length) return [id, frame];
      const columns = frame.columns.map((name): [string, Column] => {
        const { values, categories } = frame.series(name);
        const filler = fillerOf(frame, name) ?? NaN;
        return [name, { values: tabulate(lengths[i], (row) => values[row] ?? filler), categories }];
      });
      return [id, new Frame(frame.index.span(0, lengths[i]), columns)];
    }),
  );
}

/** Refuses series that together have too many points for the rows that they came from. */
export function checkPoints(points: number, rowCount: number): void {
  if (points <= mostPointsFor(rowCount)) return;
  throw new LagcastError(
    'TOO_LARGE',
    `Filled, the series pass the limit of ${mostPointsFor(rowCount)} points for ${rowCount} rows. ` +
      'Check the first and last time, or choose longer periods or fewer series.',
  );
}
