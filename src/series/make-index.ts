import { LagcastError } from '../core/errors.js';
import { arrayLike, boolean, instanceOf, listOf, type Rules, text } from '../core/options.js';
import { fillValueRule } from './fill.js';
import { Frequency, frequencyRule } from './frequency.js';
import {
  closedDaysOf,
  type GridOptions,
  gridFrom,
  placeOnGrid,
  type WrittenTimes,
  writtenZone,
} from './place.js';
import { stampToInstant, type TimeLike, timeRule, toStamp } from './time.js';
import { TimeIndex } from './time-index.js';
import { Zone } from './zone.js';

/** Where the rows lie in time. With none of `start`, `times` and `index`, they are numbered from 0. */
export interface IndexOptions extends GridOptions {
  /** The first time. A date needs `freq`. A number starts an integer index, unless `freq` is one for dates. */
  readonly start?: TimeLike;
  /** The time of each row, in any order. Numbers are an integer index, unless `freq` or `timeZone` is for dates. */
  readonly times?: ArrayLike<TimeLike>;
  /** The index of another Series or Frame. */
  readonly index?: TimeIndex;
}

export const gridRules: Rules<GridOptions> = {
  freq: frequencyRule,
  timeZone: text,
  fillGaps: boolean,
  fillValue: fillValueRule,
  skipClosed: boolean,
  closedDays: listOf(text),
  irregular: boolean,
};

export const indexRules: Rules<IndexOptions> = {
  ...gridRules,
  start: timeRule,
  times: arrayLike,
  index: instanceOf(TimeIndex),
};

/** The index for `length` rows and, where `times` may have reordered them, the row for each position. */
export function makeIndex(length: number, options: IndexOptions): { index: TimeIndex; rows?: Int32Array } {
  const { start, times, index, timeZone } = options;
  if ([start, times, index].filter((source) => source !== undefined).length > 1) {
    throw new LagcastError(
      'INVALID_OPTION',
      'Only one of start, times and index can be given. Remove the others.',
    );
  }
  const count = (times ?? index)?.length ?? length;
  if (count !== length) {
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `There are ${length} values and ${count} times. Give one for each.`,
    );
  }
  if (index) {
    if (options.freq === undefined && timeZone === undefined) return { index };
    throw new LagcastError(
      'INVALID_OPTION',
      'An index brings its own freq and timeZone. Remove those options.',
    );
  }

  const freq = options.freq === undefined ? undefined : Frequency.from(options.freq);
  const dated = timeZone !== undefined || (freq !== undefined && freq.unit !== 'integer');
  if (times) return placeOnGrid(writtenTimes(Array.from(times), dated), options, (row) => `position ${row}`);
  if (!dated && (start === undefined || typeof start === 'number')) {
    return { index: gridFrom(freq ?? Frequency.from(1), start ?? 0, length, undefined) };
  }
  if (start === undefined || !freq) {
    throw new LagcastError(
      'INVALID_OPTION',
      `Dates need both start and freq, but ${freq ? 'start' : 'freq'} is missing. ` +
        'Give both, as in { start: "2024-01-01", freq: "D" }, or give times.',
    );
  }
  const stamp = toStamp(start);
  const zone = Zone.of(timeZone ?? writtenZone([stamp.wall], [stamp.offset ?? 0]));
  const open = options.closedDays ? freq.closedOn(closedDaysOf(options), stamp.wall) : freq;
  return { index: gridFrom(open, stampToInstant(stamp, zone), length, zone) };
}

function writtenTimes(times: TimeLike[], dated: boolean): WrittenTimes {
  if (!dated && times.every(Number.isSafeInteger))
    return { walls: Float64Array.from(times), offsets: undefined };
  const walls = new Float64Array(times.length);
  const offsets = new Float64Array(times.length);
  times.forEach((time, row) => {
    const { wall, offset = NaN } = toStamp(time);
    walls[row] = wall;
    offsets[row] = offset;
  });
  return { walls, offsets };
}
