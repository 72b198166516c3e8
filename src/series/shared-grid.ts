import { distinct, gather } from '../core/numeric.js';
import { DAY } from './civil.js';
import { fitOf } from './infer-calendar.js';
import { frequencyOf, type GridOptions, placeOnGrid, type WrittenTimes, writtenZone } from './place.js';

/** One zone and one frequency for all the series of a long table. `groups` holds the rows of each. */
export function sharedGrid(
  written: WrittenTimes,
  groups: readonly (readonly number[])[],
  options: GridOptions,
  where: (row: number) => string,
): GridOptions {
  const { walls, offsets } = written;
  const hasOffsets = offsets?.some((offset) => Math.abs(offset) > 0) && !offsets.includes(NaN);
  const timeZone =
    options.timeZone ??
    (offsets && hasOffsets && !walls.every((wall) => wall % DAY === 0)
      ? writtenZone(walls, offsets)
      : undefined);
  if (options.irregular || (options.freq !== undefined && !options.closedDays))
    return { ...options, timeZone };
  const indexOf = (rows: readonly number[]): ReturnType<typeof placeOnGrid>['index'] =>
    placeOnGrid(
      { walls: gather(walls, rows), offsets: offsets && gather(offsets, rows) },
      { timeZone, irregular: true },
      (row) => where(rows[row]),
    ).index;

  // The longest series sets the frequency, since a short one may not show it.
  const longest = indexOf(groups.reduce((a, b) => (b.length > a.length ? b : a)));
  const { zone } = longest;
  const times = Float64Array.from(distinct(longest.toArray()));
  const own = times.length > 1 ? frequencyOf(times, zone, { ...options, closedDays: undefined }) : undefined;
  // But a day is closed only if it is so for all, and one item's sales may be too few to show the step.
  const isSparse =
    options.fillValue !== undefined &&
    (!own ||
      fitOf(own, own.isLocal ? times.map((time) => zone?.toWall(time) ?? time) : times).gaps > 0 ||
      times.length < 10);
  if (!isSparse && !options.closedDays && own?.unit !== 'businessDay' && own?.unit !== 'clock')
    return { ...options, timeZone, freq: own };
  const seen = new Set<number>();
  const firsts = groups.flat().filter((row) => seen.size < seen.add(walls[row] - (offsets?.[row] || 0)).size);
  const all = indexOf(firsts).toArray();
  const freq = all.length > 1 || options.freq !== undefined ? frequencyOf(all, zone, options) : undefined;
  // Daily series that are stamped at different hours are not opening hours.
  return {
    ...options,
    timeZone,
    freq: own?.isCalendar && !freq?.isCalendar ? own : freq,
    closedDays: undefined,
  };
}
