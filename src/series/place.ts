import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { gather } from '../core/numeric.js';
import { showList } from '../core/text.js';
import { warn } from '../core/warnings.js';
import { DAY, HOUR } from './civil.js';
import type { FillValue } from './fill.js';
import { Frequency, type FrequencyLike } from './frequency.js';
import { type Advice, gapError, repeatError, type Subject, strayError } from './grid-faults.js';
import { inferCalendar } from './infer-calendar.js';
import { commonestStep } from './infer-frequency.js';
import { formatInstant, toStamp } from './time.js';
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
  /** Whether points of the week that never have a row, such as Sundays, are left off the grid. Default: unless gaps are filled. */
  readonly skipClosed?: boolean;
  /** Days to leave off the grid, past and future, as `2024-12-25`. Unless gaps are filled, so is any day without a row. */
  readonly closedDays?: readonly string[];
  /** Whether to just sort the rows, with repeats and gaps as they are, for `regularize` or `resample`. Default false. */
  readonly irregular?: boolean;
}

/** An index, and for each of its positions the input row that belongs there, or -1 in a gap. */
export interface Placement {
  readonly index: TimeIndex;
  readonly rows: Int32Array;
}

/** What the caller knows of the table that the times come from. */
export interface PlacementContext extends Advice {
  /** The rows by which the limit on grid points is reckoned, where a series is one of many. */
  readonly rowCount?: number;
}

/** Sorts times onto a regular grid, or says which row does not fit. `where` names a row for those messages. */
export function placeOnGrid(
  written: WrittenTimes,
  options: GridOptions,
  where: (row: number) => string,
  context: PlacementContext = {},
): Placement {
  const zone = written.offsets && Zone.of(options.timeZone ?? writtenZone(written.walls, written.offsets));
  const unsorted = zone ? toInstants(written, zone, options, where) : written.walls;
  const order = new Int32Array(unsorted.length);
  for (let i = 0; i < order.length; i++) order[i] = i;
  const isSorted = isAscending(unsorted);
  if (!isSorted) order.sort((a, b) => unsorted[a] - unsorted[b] || a - b);
  const times = isSorted ? unsorted : gather(unsorted, order);
  if (options.irregular) return { index: TimeIndex.list(times.slice(), zone), rows: order };
  const subject: Subject = {
    ...context,
    canNumberRows: context.canNumberRows && isSorted,
    times,
    zone,
    lacksZone: zone !== undefined && options.timeZone === undefined,
    hasFreq: options.freq !== undefined,
    mostPoints: mostPointsFor(Math.max(times.length, context.rowCount ?? 0)),
    where: (i) => where(order[i]),
    named: (i) =>
      `${zone ? formatInstant(times[i], zone).replace('T00:00:00+00:00', '') : times[i]} (${where(order[i])})`,
  };
  for (let i = 1; i < times.length; i++) if (times[i] === times[i - 1]) throw repeatError(subject, i);
  if (times.length < (options.freq === undefined ? 2 : 1)) {
    throw new LagcastError('TOO_SHORT', `${times.length} row(s) show no frequency. Add rows, or set freq.`);
  }

  const freq = frequencyOf(times, zone, options);
  const grid = gridFrom(freq, times[0], 0, zone);
  let inPlace = 0;
  while (inPlace < times.length && grid.timeAt(inPlace) === times[inPlace]) inPlace++;
  if (inPlace === times.length) return { index: grid.span(0, inPlace), rows: order };

  const positions = times.map((time) => grid.floorPosition(time));
  const stray = times.findIndex((time, i) => grid.timeAt(positions[i]) !== time);
  if (stray >= 0) throw strayError(subject, stray, freq);
  const length = positions[positions.length - 1] + 1;
  if (length > times.length && (!fillsGaps(options) || length > subject.mostPoints))
    throw gapError(subject, grid, positions, fillsGaps(options));
  const rows = new Int32Array(length).fill(-1);
  for (let i = 0; i < order.length; i++) rows[positions[i]] = order[i];
  return { index: grid.span(0, length), rows };
}

/** The frequency that the options give, or else that of the distinct, ascending times, less any closed days. */
export function frequencyOf(times: Float64Array, zone: Zone | undefined, options: GridOptions): Frequency {
  const { skipClosed = !fillsGaps(options) } = options;
  const freq =
    options.freq === undefined ? inferCalendar(times, zone, skipClosed) : Frequency.from(options.freq);
  if (!options.closedDays) return freq;
  const walls = times.map((time) => zone?.toWall(time) ?? time);
  const listed = freq.closedOn(closedDaysOf(options), walls[0]);
  const open = new Set(walls.map((wall) => Math.floor(wall / DAY)));
  const clash = closedDaysOf(options).findIndex((day) => open.has(day));
  if (clash >= 0) {
    throw new LagcastError(
      'IRREGULAR_TIME',
      `${options.closedDays[clash]} is in closedDays, but has a row. Remove it from one or the other.`,
    );
  }
  const length = listed.stepsBetween(walls[0], walls[walls.length - 1]) + 1;
  if (fillsGaps(options) || listed.spansDays || length > 2 * times.length) return listed;
  const absent = new Set<number>();
  for (let step = 0; step < length; step++) {
    const day = Math.floor(listed.advance(walls[0], step) / DAY);
    if (!open.has(day)) absent.add(day);
  }
  if (absent.size === 0) return listed;
  const dates = [...absent].map((day) => formatInstant(day * DAY, Zone.of('UTC'), true));
  warn(
    'INPUT_ADJUSTED',
    `${absent.size} other day(s) have no row, and were taken as closed too: ${showList(dates, 3)}.`,
  );
  return listed.closedOn([...absent]);
}

export function closedDaysOf({ closedDays = [] }: GridOptions): number[] {
  return closedDays.map((date) => Math.floor(toStamp(date).wall / DAY));
}

export function fillsGaps({ fillGaps, fillValue }: GridOptions): boolean {
  return fillGaps ?? fillValue !== undefined;
}

/** The limit on the points of a grid that so many rows may be spread over. */
export function mostPointsFor(rowCount: number): number {
  return Math.min(LIMITS.rows, LIMITS.pointsPerRow * rowCount);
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
  if (!zone || !freq.isLocal) return TimeIndex.grid(freq, start, length, zone);
  // Where clocks skip midnight, that day starts at 01:00, and the grid must still be one of midnights.
  const wall = zone.toWall(start);
  const midnight = Math.floor(wall / DAY) * DAY;
  const origin = zone.toInstant(midnight) === start && freq.canStartAt(midnight) ? midnight : wall;
  if (freq.canStartAt(origin)) return TimeIndex.grid(freq, origin, length, zone);
  throw new LagcastError(
    'IRREGULAR_TIME',
    `${formatInstant(start, zone, freq.isCalendar)} is not a date of frequency ${freq}. Correct the first date, or set freq.`,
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
  let step: number | undefined;
  const hasLongSteps = (): boolean => {
    step ??= commonestStep(walls.toSorted());
    return step > HOUR && step < DAY;
  };
  const seen = new Set<number>();
  const instants = new Float64Array(walls.length);
  for (let k = 0; k < walls.length; k++) {
    const row = newestFirst ? walls.length - 1 - k : k;
    const wall = walls[row];
    if (!Number.isNaN(offsets[row])) {
      instants[row] = wall - offsets[row];
      continue;
    }
    const first = zone.toInstant(wall);
    const second = zone.toInstant(wall, true);
    instants[row] = first !== second && seen.has(wall) ? second : first;
    if (first !== second) seen.add(wall);
    // Steps of several hours have room for a skipped time to move forward. Shorter ones would run into the next.
    if (!dates && zone.toWall(first) !== wall && !hasLongSteps()) {
      throw new LagcastError(
        'INVALID_TIME',
        `The time ${new Date(wall).toISOString().slice(0, 16)} (${where(row)}) does not exist in ${zone.name}, ` +
          'where the clocks skip it. Remove the row, or leave timeZone out if the times ignore clock changes.',
      );
    }
  }
  return instants;
}

function isAscending(times: Float64Array): boolean {
  for (let i = 1; i < times.length; i++) if (times[i] < times[i - 1]) return false;
  return true;
}
