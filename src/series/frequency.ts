import { LagcastError } from '../core/errors.js';
import { lowerBound, modulo } from '../core/numeric.js';
import { either, instanceOf, integer, type Rule, text } from '../core/options.js';
import { register } from '../core/state.js';
import { show } from '../core/text.js';
import {
  businessDayNumber,
  businessDayStart,
  DAY,
  dayOfMonth,
  HOUR,
  isMonthEnd,
  MINUTE,
  monthNumber,
  SECOND,
  timeOfDay,
  wallTime,
  weekday,
} from './civil.js';

/** What a frequency counts. Days and longer units follow the local calendar; milliseconds are elapsed time. */
export type FrequencyUnit = 'integer' | 'millisecond' | 'day' | 'businessDay' | 'monthStart' | 'monthEnd';

/** A pandas spelling such as `15min`, `h`, `D`, `B`, `W-THU`, `MS` or `QE`, or the step of an integer index. */
export type FrequencyLike = Frequency | string | number;

const WEEKDAYS = ['MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT', 'SUN'];
const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];

/** Within a unit, longer spellings come first: a frequency is written with the first that divides it. */
const SPELLINGS = new Map<string, readonly [FrequencyUnit, number]>([
  ['h', ['millisecond', HOUR]],
  ['min', ['millisecond', MINUTE]],
  ['s', ['millisecond', SECOND]],
  ['ms', ['millisecond', 1]],
  ['W', ['day', 7]],
  ['D', ['day', 1]],
  ['B', ['businessDay', 1]],
  ['YS', ['monthStart', 12]],
  ['QS', ['monthStart', 3]],
  ['MS', ['monthStart', 1]],
  ['YE', ['monthEnd', 12]],
  ['QE', ['monthEnd', 3]],
  ['ME', ['monthEnd', 1]],
]);

/** The spellings of pandas before 2.2. */
const ALIASES = new Map(
  Object.entries({ H: 'h', T: 'min', S: 's', L: 'ms', d: 'D', M: 'ME', Q: 'QE', Y: 'YE', A: 'YE', AS: 'YS' }),
);

/** The distance between neighbouring points of a time grid. */
export class Frequency {
  readonly unit: FrequencyUnit;
  /** Units in one step. */
  readonly count: number;
  /** The weekday or month named after a hyphen, as in `W-THU` and `QS-FEB`. */
  readonly #anchor: string | undefined;
  /** For business days: the `businessDayNumber` of each holiday, ascending. */
  readonly #closed: readonly number[];

  /** @internal */
  constructor(unit: FrequencyUnit, count: number, anchor?: string, closed: readonly number[] = []) {
    this.#closed = closed;
    const wholeDays = unit === 'millisecond' && count % DAY === 0;
    this.unit = wholeDays ? 'day' : unit;
    this.count = wholeDays ? count / DAY : count;
    this.#anchor = anchor;
  }

  static from(value: FrequencyLike): Frequency {
    if (value instanceof Frequency) return value;
    if (/^[1-9]\d{0,14}$/.test(String(value))) return new Frequency('integer', Number(value));
    const [, count, letters, anchor] =
      /^([1-9]\d{0,8})?([A-Za-z]+)(?:-([A-Z]{3}))?$/.exec(String(value)) ?? [];
    const name = ALIASES.get(letters) ?? letters;
    const spelling = SPELLINGS.get(name);
    const anchors = name === 'W' ? WEEKDAYS : /^[QY]/.test(name) ? MONTHS : [];
    if (!spelling || (anchor && !anchors.includes(anchor))) {
      throw new LagcastError(
        'INVALID_OPTION',
        `freq ${show(value)} is not a frequency. Use one such as 15min, h, D, B, W-THU, MS, ME, QS, QE, YS or YE, ` +
          'or a positive whole number for an integer index.',
      );
    }
    return new Frequency(spelling[0], spelling[1] * Number(count ?? 1), anchor);
  }

  /** Whether steps follow the local calendar, as those of a day or longer do. */
  get isCalendar(): boolean {
    return this.unit !== 'integer' && this.unit !== 'millisecond';
  }

  /** Steps in each usual season, the strongest first: `[24, 168]` for hours, `[12]` for months. */
  get seasons(): number[] {
    const lengths: Record<FrequencyUnit, number[]> = {
      integer: [],
      millisecond: [DAY, 7 * DAY],
      day: this.count === 7 ? [364] : [7],
      businessDay: [5],
      monthStart: [12],
      monthEnd: [12],
    };
    return lengths[this.unit]
      .map((length) => length / this.count)
      .filter((n) => n > 1 && Number.isInteger(n));
  }

  /** Whether the steps are alike. Two weekly frequencies are equal whatever their weekdays. */
  equals(other: Frequency): boolean {
    const [a, b] = [this.#closed, other.#closed];
    const sameHolidays = a === b || (a.length === b.length && a.every((day, i) => day === b[i]));
    return this.unit === other.unit && this.count === other.count && sameHolidays;
  }

  toString(): string {
    const spelling = [...SPELLINGS].find(([, [unit, size]]) => unit === this.unit && this.count % size === 0);
    if (!spelling) return String(this.count);
    if (this.#closed.length > 0) return 'B less holidays';
    const multiple = this.count / spelling[1][1];
    return `${multiple > 1 ? multiple : ''}${spelling[0]}${this.#anchor ? `-${this.#anchor}` : ''}`;
  }

  /** @internal The same frequency, naming its weekday if it is weekly. */
  anchoredAt(wall: number): Frequency {
    const weekly = this.unit === 'day' && this.count % 7 === 0;
    return weekly ? new Frequency('day', this.count, WEEKDAYS[weekday(wall)]) : this;
  }

  /**
   * @internal Whether a grid can pass through `point`. Here and below, a point is a wall time for calendar
   * frequencies and an instant or an integer for the others.
   */
  canStartAt(point: number): boolean {
    if (this.unit === 'businessDay')
      return weekday(point) < 5 && !this.#closed.includes(businessDayNumber(point));
    if (this.unit === 'monthStart' && dayOfMonth(point) > 28) return false;
    if (this.unit === 'monthEnd' && !isMonthEnd(point)) return false;
    if (!this.#anchor) return true;
    if (this.unit === 'day') return WEEKDAYS[weekday(point)] === this.#anchor;
    return modulo(monthNumber(point) - MONTHS.indexOf(this.#anchor), this.count % 12 === 0 ? 12 : 3) === 0;
  }

  /** @internal The point `steps` after `point`. */
  advance(point: number, steps: number): number {
    const units = steps * this.count;
    switch (this.unit) {
      case 'day':
        return point + units * DAY;
      case 'businessDay':
        return businessDayStart(this.#openDay(this.#ordinal(point) + units)) + timeOfDay(point);
      case 'monthStart':
        return wallTime(0, monthNumber(point) + units + 1, dayOfMonth(point)) + timeOfDay(point);
      case 'monthEnd':
        return wallTime(0, monthNumber(point) + units + 2, 0) + timeOfDay(point);
      default:
        return point + units;
    }
  }

  /** @internal The steps from `origin` to the last grid point at or before `point`. */
  stepsBetween(origin: number, point: number): number {
    const steps = Math.floor((this.#ordinal(point) - this.#ordinal(origin)) / this.count);
    return this.advance(origin, steps) > point ? steps - 1 : steps;
  }

  /** @internal */
  toState(): ConstructorParameters<typeof Frequency> {
    return [this.unit, this.count, this.#anchor, this.#closed];
  }

  /** @internal */
  static fromState(state: ConstructorParameters<typeof Frequency>): Frequency {
    return new Frequency(...state);
  }

  #ordinal(point: number): number {
    if (!this.isCalendar) return point;
    if (this.unit === 'day') return Math.floor(point / DAY);
    if (this.unit !== 'businessDay') return monthNumber(point);
    const day = businessDayNumber(point);
    return day - lowerBound(this.#closed, day + 1);
  }

  /** The `businessDayNumber` of the open day with this ordinal: each holiday up to it pushes it one further. */
  #openDay(ordinal: number): number {
    let passed = lowerBound(this.#closed, ordinal + 1);
    while (this.#closed[passed] <= ordinal + passed) passed++;
    return ordinal + passed;
  }
}

register('Frequency', Frequency);

export const frequencyRule: Rule = either(text, integer(1), instanceOf(Frequency));
