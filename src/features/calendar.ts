import { Configured } from '../core/configured.js';
import { range } from '../core/numeric.js';
import { checkOptions, integer, listOf, oneOf } from '../core/options.js';
import { register } from '../core/state.js';
import { DAY, dayOfMonth, HOUR, monthNumber, timeOfDay, wallTime, weekday } from '../series/civil.js';
import type { Frame } from '../series/frame.js';
import type { Frequency } from '../series/frequency.js';
import type { TimeIndex } from '../series/time-index.js';
import { type Covariate, frameOf, wallTimes } from './covariate.js';

interface Field {
  value(wall: number): number;
  /** The first value, and the length of the cycle that `wall` is in. A flag has neither. */
  readonly first?: number;
  period?(wall: number): number;
  /** The most harmonics that whole values can tell apart. */
  readonly harmonics?: number;
}

const FIELDS = {
  hour: { value: (wall) => timeOfDay(wall) / HOUR, first: 0, period: () => 24, harmonics: 12 },
  weekday: { value: weekday, first: 0, period: () => 7, harmonics: 3 },
  day: {
    value: dayOfMonth,
    first: 1,
    period: (wall) => dayOfMonth(wallTime(0, monthNumber(wall) + 2, 0)),
    harmonics: 14,
  },
  week: {
    value: isoWeek,
    first: 1,
    period: (wall) => isoWeek(wallTime(yearOf(thursdayOf(wall)), 12, 28)),
    harmonics: 26,
  },
  month: { value: (wall) => (monthNumber(wall) % 12) + 1, first: 1, period: () => 12, harmonics: 6 },
  quarter: {
    value: (wall) => Math.floor((monthNumber(wall) % 12) / 3) + 1,
    first: 1,
    period: () => 4,
    harmonics: 2,
  },
  dayOfYear: {
    value: dayOfYear,
    first: 1,
    period: (wall) => dayOfYear(wallTime(yearOf(wall), 12, 31)),
    harmonics: 182,
  },
  weekend: { value: (wall) => Number(weekday(wall) >= 5) },
} satisfies Record<string, Field>;

/** `hour` is fractional between hours, `weekday` runs from 0 on Monday, and `week` is the ISO week. */
export type CalendarField = keyof typeof FIELDS;

export interface CalendarOptions {
  /** Default: those that suit the frequency. */
  readonly fields?: readonly CalendarField[];
  /** `plain` (the default) suits trees. `cyclical` gives a sine and a cosine, and `fourier` gives `order` pairs of them. */
  readonly encoding?: 'plain' | 'cyclical' | 'fourier';
  /** Default 3. */
  readonly order?: number;
}

/** Fields of the local calendar and clock. */
export function calendar(options: CalendarOptions = {}): Covariate {
  const fields = listOf(oneOf(...Object.keys(FIELDS)), 1);
  return new Calendar(
    checkOptions('calendar', options, {
      fields,
      encoding: oneOf('plain', 'cyclical', 'fourier'),
      order: integer(1),
    }),
  );
}

class Calendar extends Configured<CalendarOptions> implements Covariate {
  compute(index: TimeIndex): Frame {
    const walls = wallTimes('calendar()', index);
    const {
      fields = defaultFields(index.freq),
      order,
      encoding = order ? 'fourier' : 'plain',
    } = this.options;
    const columns = fields.flatMap((name): [string, Float64Array][] => {
      const { value, first = 0, period, harmonics = 0 }: Field = FIELDS[name];
      const values = walls.map(value);
      if (encoding === 'plain' || !period) return [[name, values]];
      const angles = values.map((position, i) => (2 * Math.PI * (position - first)) / period(walls[i]));
      return range(encoding === 'cyclical' ? 1 : Math.min(order ?? 3, harmonics)).flatMap((k) =>
        [Math.sin, Math.cos].map((wave): [string, Float64Array] => [
          `${name}_${wave.name}${encoding === 'cyclical' ? '' : k + 1}`,
          // Rounded, so that sin(π) is 0 and equal points of the cycle are equal numbers.
          angles.map((angle) => Math.round(wave((k + 1) * angle) * 1e12) / 1e12 + 0),
        ]),
      );
    });
    return frameOf(index, columns);
  }
}

register('Calendar', Calendar);

export function defaultFields(freq: Frequency | undefined): CalendarField[] {
  if (!freq?.isCalendar) return ['hour', 'weekday', 'month'];
  if (freq.unit === 'day' || freq.unit === 'businessDay') {
    return freq.count < 7 ? ['weekday', 'day', 'month', 'dayOfYear'] : ['week', 'month'];
  }
  if (freq.unit === 'halfMonth') return ['day', 'month'];
  if (freq.unit === 'fiscalPeriod') return ['week'];
  return freq.count % 12 === 0 ? [] : [freq.count % 3 === 0 ? 'quarter' : 'month'];
}

function yearOf(wall: number): number {
  return Math.floor(monthNumber(wall) / 12);
}

function dayOfYear(wall: number): number {
  return Math.floor((wall - wallTime(yearOf(wall), 1, 1)) / DAY) + 1;
}

function thursdayOf(wall: number): number {
  return wall + (3 - weekday(wall)) * DAY;
}

/** A week belongs to the year of its Thursday. */
function isoWeek(wall: number): number {
  return Math.ceil(dayOfYear(thursdayOf(wall)) / 7);
}
