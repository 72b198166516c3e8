import { LagcastError } from '../core/errors.js';
import { distinct, modulo, range, sum } from '../core/numeric.js';
import { either, instanceOf, integer, type Rule, text } from '../core/options.js';
import { register } from '../core/state.js';
import { show } from '../core/text.js';
import { DAY, dayOfMonth, FIRST_MONDAY, monthNumber, timeOfDay, WEEK, weekday } from './civil.js';
import { formatFrequency, MONTHS, parseFrequency, WEEKDAYS } from './frequency-text.js';
import { type FrequencyUnit, type Pattern, type Ruler, rulerOf, WORKING_WEEK, weekRuler } from './rulers.js';

export type { FrequencyUnit };

/** A spelling such as `15min`, `h`, `D`, `B`, `W-THU`, `MS`, `BME` or `MON-SAT`, or the step of an integer index. */
export type FrequencyLike = Frequency | string | number;

/** The distance between neighbouring points of a time grid. */
export class Frequency {
  readonly unit: FrequencyUnit;
  /** Units in one step. */
  readonly count: number;
  /** The weekday or month named after a hyphen, as in `W-THU` and `QS-FEB`. */
  readonly #anchor: string | undefined;
  /** The points of the week's pattern that fall on closed days, by the numbers of `weekRuler`, ascending. */
  readonly #closed: readonly number[];
  readonly #pattern: Pattern | undefined;
  readonly #ruler: Ruler;

  /** @internal */
  constructor(
    unit: FrequencyUnit,
    count: number,
    anchor?: string,
    closed: readonly number[] = [],
    pattern?: Pattern,
  ) {
    const wholeDays = unit === 'millisecond' && count % DAY === 0;
    this.unit = wholeDays ? 'day' : unit;
    this.count = wholeDays ? count / DAY : count;
    this.#anchor = anchor;
    this.#closed = closed;
    const isWorkingWeek = unit === 'businessDay' && areEqual(pattern?.points, WORKING_WEEK.points);
    this.#pattern = isWorkingWeek ? undefined : pattern;
    this.#ruler = rulerOf(this.unit, closed, this.#pattern);
  }

  static from(value: FrequencyLike): Frequency {
    if (value instanceof Frequency) return value;
    const spelled = parseFrequency(String(value));
    if (spelled) return new Frequency(spelled.unit, spelled.count, spelled.anchor, [], spelled.pattern);
    throw new LagcastError(
      'INVALID_OPTION',
      `freq ${show(value)} is not a frequency. Use one such as 15min, h, D, B, W-THU, MS, ME, QS, QE, YS, YE, BME, SMS, ` +
        '4-4-5, MON-SAT or "h MON-FRI 09:00-17:00", or a positive whole number for an integer index.',
    );
  }

  /** Whether steps are of a day or longer, and so follow the local calendar. */
  get isCalendar(): boolean {
    return this.isLocal && this.unit !== 'clock';
  }

  /** @internal Whether points are wall times, and not instants or integers. */
  get isLocal(): boolean {
    return this.unit !== 'integer' && this.unit !== 'millisecond';
  }

  /** @internal Whether a row stands for more than one day. */
  get spansDays(): boolean {
    return this.isCalendar && (this.count > 1 || (this.unit !== 'day' && this.unit !== 'businessDay'));
  }

  /** @internal Whether it has a list of closed days. */
  get skipsDays(): boolean {
    return this.#closed.length > 0;
  }

  /** @internal Whether a row is labelled by the last day of its period. */
  get labelsEnd(): boolean {
    return this.unit.endsWith('End') || (this.unit === 'halfMonth' && this.#pattern?.points[1] === 31);
  }

  /** Steps in each usual season, the strongest first: `[24, 168]` for hours, `[12]` for months. */
  get seasons(): number[] {
    return [...new Set(this.#seasonUnits().map((length) => length / this.#stride))].filter(
      (n) => n > 1 && Number.isInteger(n),
    );
  }

  /** Whether the steps are alike. Two weekly frequencies are equal whatever their weekdays. */
  equals(other: Frequency): boolean {
    const [a, b] = [this.#pattern, other.#pattern];
    return (
      this.unit === other.unit &&
      this.count === other.count &&
      areEqual(this.#closed, other.#closed) &&
      areEqual(a?.points, b?.points) &&
      a?.epoch === b?.epoch &&
      JSON.stringify(a?.yearStart) === JSON.stringify(b?.yearStart)
    );
  }

  toString(): string {
    const { unit, count } = this;
    const spelling = formatFrequency({ unit, count, anchor: this.#anchor, pattern: this.#pattern });
    return this.skipsDays ? `${spelling} less holidays` : spelling;
  }

  /** @internal The same frequency, with what it leaves to the first point settled: the weekday, or the fiscal quarter. */
  anchoredAt(wall: number): Frequency {
    const pattern = this.#pattern;
    if (this.unit === 'fiscalPeriod' && pattern && (pattern.epoch ?? pattern.yearStart) === undefined) {
      const epoch = modulo(wall - timeOfDay(wall), sum(pattern.points) * WEEK);
      return new Frequency(this.unit, 1, undefined, [], { ...pattern, epoch });
    }
    const weekly = this.unit === 'day' && this.count % 7 === 0;
    return weekly ? new Frequency('day', this.count, WEEKDAYS[weekday(wall)]) : this;
  }

  /** @internal This frequency without its points on some days, counted from 1970. `point` is any one of its wall times. */
  closedOn(days: readonly number[], point = 0): Frequency {
    const [unit, pattern] = this.#asWeek(point);
    const { ordinal } = weekRuler(pattern ?? WORKING_WEEK);
    const added = days.flatMap((day) => {
      const before = ordinal(day * DAY - 1);
      return range(ordinal((day + 1) * DAY - 1) - before).map((k) => before + 1 + k);
    });
    const closed = distinct(Float64Array.from([...this.#closed, ...added]));
    return new Frequency(unit, this.count, this.#anchor, closed, pattern);
  }

  /**
   * @internal Whether a grid can pass through `point`. Here and below, a point is a wall time for local frequencies
   * and an instant or an integer for the others.
   */
  canStartAt(point: number): boolean {
    if (this.unit === 'monthStart' && dayOfMonth(point) > 28) return false;
    if (this.anchoredAt(point).advance(point, 0) !== point) return false;
    if (!this.#anchor) return true;
    if (this.unit === 'day') return WEEKDAYS[weekday(point)] === this.#anchor;
    return modulo(monthNumber(point) - MONTHS.indexOf(this.#anchor), this.count % 12 === 0 ? 12 : 3) === 0;
  }

  /** @internal The point `steps` after `point`. */
  advance(point: number, steps: number): number {
    if (!this.isLocal) return point + steps * this.count;
    return this.#ruler.pointAt(this.#ruler.ordinal(point) + steps * this.#stride, point);
  }

  /** @internal The steps from `origin` to the last grid point at or before `point`. */
  stepsBetween(origin: number, point: number): number {
    if (!this.isLocal) return Math.floor((point - origin) / this.count);
    const steps = Math.floor((this.#ruler.ordinal(point) - this.#ruler.ordinal(origin)) / this.#stride);
    return this.advance(origin, steps) > point ? steps - 1 : steps;
  }

  /** @internal */
  toState(): ConstructorParameters<typeof Frequency> {
    const state = [this.unit, this.count, this.#anchor, this.#closed] as const;
    return this.#pattern ? [...state, this.#pattern] : [...state];
  }

  /** @internal */
  static fromState(state: ConstructorParameters<typeof Frequency>): Frequency {
    return new Frequency(...state);
  }

  /** The ruler's numbers in one step. A pattern numbers just its own points. */
  get #stride(): number {
    return this.#pattern ? 1 : this.count;
  }

  /** The lengths of the seasons, in the ruler's numbers. */
  #seasonUnits(): number[] {
    const { points } = this.#pattern ?? WORKING_WEEK;
    switch (this.unit) {
      case 'integer':
        return [];
      case 'millisecond':
      case 'clock': {
        if (!this.#pattern) return [DAY, WEEK];
        const perDay = range(7).map(
          (day) => points.filter((point) => Math.floor(point / DAY) === day).length,
        );
        // A day is a season only if every open day has as many steps.
        const lengths = new Set(perDay.filter(Boolean));
        return [...(lengths.size === 1 ? lengths : []), points.length];
      }
      case 'day':
        return this.count === 7 ? [364] : [7];
      case 'businessDay':
        return [points.length];
      case 'halfMonth':
        return [2, 24];
      case 'fiscalPeriod':
        return [points.length, (52 / sum(points)) * points.length];
      default:
        return [12];
    }
  }

  /** The unit and pattern that say the same as this frequency, in a form that can skip days. */
  #asWeek(point: number): [FrequencyUnit, Pattern | undefined] {
    const { unit, count } = this;
    if (/business/i.test(unit) || (unit === 'clock' && this.#pattern)) return [unit, this.#pattern];
    if (unit === 'day' && count === 1) return ['businessDay', { points: range(7).map((day) => day * DAY) }];
    if (unit !== 'integer' && !this.isCalendar && DAY % count === 0 && count >= 60_000)
      return [
        'clock',
        { points: range(WEEK / count).map((k) => modulo(point - FIRST_MONDAY, count) + k * count) },
      ];
    throw new LagcastError(
      'INVALID_OPTION',
      `Rows at frequency ${this} cannot skip closed days. That takes steps from a minute to a day, or business months.`,
    );
  }
}

register('Frequency', Frequency);

export const frequencyRule: Rule = either(text, integer(1), instanceOf(Frequency));

function areEqual(a: readonly number[] = [], b: readonly number[] = []): boolean {
  return a === b || (a.length === b.length && a.every((value, i) => value === b[i]));
}
