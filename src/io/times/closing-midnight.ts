import { show } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { DAY } from '../../series/civil.js';
import type { WrittenTimes } from '../../series/place.js';
import type { TimeCells } from './date-column.js';

/** Meters and markets stamp an hour by its end, and some write the day's last as 00:00 of the same date. */
export function withClosingMidnights<Times extends WrittenTimes>(times: Times, cells: TimeCells): Times {
  const { walls, offsets } = times;
  const row = offsets && (firstClosing(walls, 0, 1) ?? firstClosing(walls, walls.length - 1, -1));
  if (row === undefined) return times;
  warn(
    'INPUT_ADJUSTED',
    `${show(cells.text(row))} on ${cells.where(row)} follows the evening of the same date, so each midnight was read as the end of its day.`,
  );
  return { ...times, walls: walls.map((wall) => (wall % DAY === 0 ? wall + DAY : wall)) };
}

/** The first midnight that is the next step of its own date's evening, if most are, and none starts its date. */
function firstClosing(walls: Float64Array, start: number, direction: number): number | undefined {
  let first: number | undefined;
  let balance = 0;
  // The two different times before this one. Several series may share each.
  let [earlier, last] = [NaN, NaN];
  for (let row = start; row >= 0 && row < walls.length; row += direction) {
    const wall = walls[row];
    if (wall === last) continue;
    if (
      last % DAY === 0 &&
      !isLaterThatDay(earlier, last) &&
      (isLaterThatDay(wall, last) || wall % DAY === 0)
    )
      return undefined;
    if (wall % DAY === 0) {
      const closes = isLaterThatDay(earlier, wall) && wall + DAY - last === last - earlier;
      if (closes) first ??= row;
      balance += closes ? 1 : -1;
      // No more is needed to see a file that runs the other way.
      if (balance < -10) return undefined;
    }
    earlier = last;
    last = wall;
  }
  return balance >= 0 ? first : undefined;
}

function isLaterThatDay(wall: number, midnight: number): boolean {
  return wall > midnight && wall < midnight + DAY;
}
