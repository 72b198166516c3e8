import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { sum, tabulate } from '../core/numeric.js';
import type { Column } from './column.js';
import { Frame } from './frame.js';

/**
 * The frames of a long table, each with its fill value up to the last time at which any of them has a value. An item
 * that was last sold a month ago has sold nothing since.
 */
export function fillToEnd(
  frames: ReadonlyMap<string, Frame>,
  fillOf: (name: string) => number | undefined,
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
  if (sum(lengths) > LIMITS.rows) {
    throw new LagcastError(
      'TOO_LARGE',
      `Filled, the series have ${sum(lengths)} rows, past the limit of ${LIMITS.rows}. Check the last time, or split the table.`,
    );
  }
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
