import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { gather, tabulate } from '../core/numeric.js';
import { warn } from '../core/warnings.js';
import { DAY } from './civil.js';
import type { FillValue } from './fill.js';
import { Frequency, type FrequencyLike } from './frequency.js';
import { inferFrequency } from './infer-frequency.js';
import { formatInstant } from './time.js';
import { TimeIndex } from './time-index.js';
import { formatOffset, Zone } from './zone.js';

/** A column of times as they were written, in any order. */
export interface WrittenTimes {
  /** Wall times, or plain integers where `offsets` is undefined. */
  readonly walls: Float64Array;
  /** Each row's offset from UTC in milliseconds, NaN where none was written. */
  readonly offsets: Float64Array | undefined;
}

/** How times become an index. */
export interface GridOptions {
  /** Inferred from the times when not given. */
  readonly freq?: FrequencyLike;
  /** An IANA name or an offset. Default: the offset written with the latest time, or else UTC. */
  readonly timeZone?: string;
  /** Whether times that the grid has and the data lacks become rows of missing values. Default false: an error. */
  readonly fillGaps?: boolean;
  /** The value of times that have no row, such as 0 for days without a sale. It implies `fillGaps`. */
  readonly fillValue?: FillValue;
  /** Whether to just sort the rows, with repeats and gaps as they are, for `regularize` or `resample`. Default false. */
  readonly irregular?: boolean;
}

/** An index, and for each of its positions the input row that belongs there, or -1 in a gap. */
export interface Placement {
  readonly index: TimeIndex;
  readonly rows: Int32Array;
}

/** Sorts times onto a regular grid, or says which row does not fit. `where` names a row for those messages. */
export function placeOnGrid(
  written: WrittenTimes,
  options: GridOptions,
  where: (row: number) => string,
): Placement {
  const zone = written.offsets && Zone.of(options.timeZone ?? writtenZone(written.walls, written.offsets));
  const unsorted = zone ? toInstants(written, zone, options, where) : written.walls;
  const order = ascendingOrder(unsorted);
  const times = gather(unsorted, order);
  if (options.irregular) return { index: TimeIndex.list(times, zone), rows: order };
  const named = (i: number): string =>
    `${zone ? formatInstant(times[i], zone).replace('T00:00:00+00:00', '') : times[i]} (${where(order[i])})`;
  const zoneHint =
    zone && options.timeZone === undefined
      ? ' If these are local times with clock changes, set timeZone.'
      : '';

  const repeat = times.findIndex((time, i) => time === times[i - 1]);
  if (repeat >= 0) {
    throw new LagcastError(
      'DUPLICATE_TIME',
      `The time ${named(repeat)} repeats that of ${where(order[repeat - 1])}. ` +
        `Keep one row for each time, merge them with regularize(), or name each row's series with idColumn.${zoneHint}`,
    );
  }
  if (times.length < (options.freq === undefined ? 2 : 1)) {
    throw new LagcastError('TOO_SHORT', `${times.length} row(s) show no frequency. Add rows, or set freq.`);
  }

  const freq = options.freq === undefined ? inferFrequency(times, zone) : Frequency.from(options.freq);
  const grid = gridFrom(freq, times[0], 0, zone);
  const positions = times.map((time) => grid.floorPosition(time));
  const stray = times.findIndex((time, i) => grid.timeAt(positions[i]) !== time);
  const hint = freq.isCalendar && !written.offsets?.some(Number.isFinite) ? '' : zoneHint;
  if (stray >= 0) {
    throw new LagcastError(
      'IRREGULAR_TIME',
      `The time ${named(stray)} is off the grid of frequency ${freq} that starts at ${named(0)}. ` +
        (!freq.isCalendar && zone?.offsetAt(times[stray]) !== zone?.offsetAt(times[0])
          ? 'If the times follow the local clock across its change, leave timeZone out. '
          : '') +
        `Correct the time, set freq, or put the rows on a grid with resample().${hint}`,
    );
  }
  const length = positions[positions.length - 1] + 1;
  const fills = options.fillGaps ?? options.fillValue !== undefined;
  if (length > times.length && (!fills || length > Math.min(LIMITS.rows, 100 * times.length))) {
    const steps = tabulate(times.length, (i) => (i > 0 ? positions[i] - positions[i - 1] : 0));
    const longest = steps.reduce((a, b) => Math.max(a, b));
    const after = fills ? steps.indexOf(longest) : steps.findIndex((step) => step > 1);
    const gap =
      `${length - times.length} of the ${length} times at frequency ${freq} have no row: ` +
      `${named(after - 1)} is followed by ${named(after)}.`;
    throw fills
      ? new LagcastError(
          'TOO_LARGE',
          `${gap} That is too many to fill. Check those two times for a typing error.`,
        )
      : new LagcastError(
          'IRREGULAR_TIME',
          `${gap} Set fillGaps if their values are unknown, or fillValue to 0 if they are zeros.${hint}`,
        );
  }
  const rows = new Int32Array(length).fill(-1);
  for (let i = 0; i < order.length; i++) rows[positions[i]] = order[i];
  return { index: grid.span(0, length), rows };
}

/** The regular index that starts at the instant or integer `start`. */
export function gridFrom(freq: Frequency, start: number, length: number, zone: Zone | undefined): TimeIndex {
  if ((freq.unit === 'integer') !== !zone) {
    const remedy = zone ? 'Use one such as "h" or "D".' : 'Give dates as well, or use a whole number.';
    throw new LagcastError(
      'INVALID_OPTION',
      `freq ${freq} does not suit ${zone ? 'dates' : 'integers'}. ${remedy}`,
    );
  }
  if (!zone || !freq.isCalendar) return TimeIndex.grid(freq, start, length, zone);
  // Where clocks skip midnight, that day starts at 01:00, and the grid must still be one of midnights.
  const wall = zone.toWall(start);
  const midnight = Math.floor(wall / DAY) * DAY;
  const origin = zone.toInstant(midnight) === start ? midnight : wall;
  if (freq.canStartAt(origin)) return TimeIndex.grid(freq, origin, length, zone);
  throw new LagcastError(
    'IRREGULAR_TIME',
    `${formatInstant(start, zone, true)} is not a date of frequency ${freq}. Correct the first date, or set freq.`,
  );
}

/** The fixed zone for the offset written with the latest time. */
export function writtenZone(walls: ArrayLike<number>, offsets: ArrayLike<number>): string {
  let latest = 0;
  for (let i = 1; i < walls.length; i++) if (walls[i] >= walls[latest]) latest = i;
  return offsets[latest] ? formatOffset(offsets[latest]) : 'UTC';
}

function toInstants(
  { walls, offsets = new Float64Array() }: WrittenTimes,
  zone: Zone,
  options: GridOptions,
  where: (row: number) => string,
): Float64Array {
  // Local midnights are dates, whatever offset the season gives them.
  const dates = walls.every((wall) => wall % DAY === 0);
  if (dates && options.timeZone === undefined) return walls.map((wall) => zone.toInstant(wall));

  const bare = offsets.findIndex(Number.isNaN);
  if (bare >= 0 && options.timeZone === undefined && offsets.some((offset) => Math.abs(offset) > 0)) {
    throw new LagcastError(
      'INVALID_TIME',
      `The time at ${where(bare)} has no UTC offset, but others do. Add it, or set timeZone.`,
    );
  }
  if (options.timeZone === undefined && bare < 0 && offsets.some((offset) => offset !== offsets[0])) {
    warn(
      'INPUT_ADJUSTED',
      `The times have several UTC offsets, and all are shown at ${zone.name}. For the local clock all year, set timeZone.`,
    );
  }
  // Clocks show an autumn hour twice. The order of the rows tells which occurrence each one is.
  const newestFirst = walls[0] > walls[walls.length - 1];
  const seen = new Set<number>();
  const instants = new Float64Array(walls.length);
  for (let k = 0; k < walls.length; k++) {
    const row = newestFirst ? walls.length - 1 - k : k;
    const wall = walls[row];
    if (!Number.isNaN(offsets[row])) {
      instants[row] = wall - offsets[row];
      continue;
    }
    const [first, second] = [zone.toInstant(wall), zone.toInstant(wall, true)];
    instants[row] = seen.has(wall) ? second : first;
    if (first !== second) seen.add(wall);
    if (!dates && zone.toWall(first) !== wall) {
      throw new LagcastError(
        'INVALID_TIME',
        `The time ${new Date(wall).toISOString().slice(0, 16)} (${where(row)}) does not exist in ${zone.name}, ` +
          'where the clocks skip it. Remove the row, or leave timeZone out if the times ignore clock changes.',
      );
    }
  }
  return instants;
}

function ascendingOrder(times: Float64Array): Int32Array {
  const order = new Int32Array(times.length).map((_, i) => i);
  if (times.every((time, i) => i === 0 || time >= times[i - 1])) return order;
  return order.sort((a, b) => times[a] - times[b] || a - b);
}
