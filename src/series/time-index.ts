import { LagcastError } from '../core/errors.js';
import { lowerBound, tabulate } from '../core/numeric.js';
import { register } from '../core/state.js';
import { show } from '../core/text.js';
import { DAY, timeOfDay } from './civil.js';
import type { Frequency } from './frequency.js';
import { localDay } from './local-days.js';
import { formatInstant, stampToInstant, type TimeLike, toStamp } from './time.js';
import { Zone } from './zone.js';

/** A regular index is a formula, so it can be extended or sliced without storing a time for each row. */
interface Grid {
  readonly freq: Frequency;
  /** The first point: a wall time for local frequencies, or else an instant or an integer. */
  readonly origin: number;
}

interface IndexState {
  readonly layout: Grid | Float64Array;
  readonly length: number;
  readonly timeZone: string | undefined;
}

/** The times of a Series or Frame: milliseconds since 1970, or plain integers. Immutable. */
export class TimeIndex {
  readonly length: number;
  readonly #layout: Grid | Float64Array;
  readonly #zone: Zone | undefined;

  private constructor(layout: Grid | Float64Array, length: number, zone: Zone | undefined) {
    this.#layout = layout;
    this.length = length;
    this.#zone = zone;
  }

  /** @internal A regular index. An integer one has no zone. */
  static grid(freq: Frequency, origin: number, length: number, zone: Zone | undefined): TimeIndex {
    return new TimeIndex({ freq: freq.anchoredAt(origin), origin }, length, zone);
  }

  /** @internal An index of the given times, which need not be regular. */
  static list(times: Float64Array, zone: Zone | undefined): TimeIndex {
    return new TimeIndex(times, times.length, zone);
  }

  /** The step between rows. Undefined where times may repeat or skip, as in the predictions of a backtest. */
  get freq(): Frequency | undefined {
    return this.#layout instanceof Float64Array ? undefined : this.#layout.freq;
  }

  /** An IANA name, a fixed offset or `UTC`. Undefined for an integer index. */
  get timeZone(): string | undefined {
    return this.#zone?.name;
  }

  /** @internal */
  get zone(): Zone | undefined {
    return this.#zone;
  }

  /** The time of a row. A negative position counts from the end. */
  at(position: number): number {
    return this.timeAt(this.#row(position));
  }

  /** A row's time as text: `2024-03-31` for daily and slower data, ISO 8601 with an offset otherwise. */
  format(position: number): string {
    return this.label(this.#row(position));
  }

  /** Every time, in a new array. */
  toArray(): Float64Array {
    return tabulate(this.length, (i) => this.timeAt(i));
  }

  /** Every time as `format` writes it. */
  toStrings(): string[] {
    if (this.freq || !this.#zone) return Array.from({ length: this.length }, (_, i) => this.label(i));
    const zone = this.#zone;
    const times = this.toArray();
    const dateOnly = times.every((time) => timeOfDay(zone.toWall(time)) === 0);
    return Array.from(times, (time) => formatInstant(time, zone, dateOnly));
  }

  /** Every time as records have it: text for dates, and numbers on an integer index. */
  toJSON(): (string | number)[] {
    return this.#zone ? this.toStrings() : Array.from(this.toArray());
  }

  /** The position of the row at `time`, or -1. */
  indexOf(time: TimeLike): number {
    const instant = this.resolve(time);
    if (this.#layout instanceof Float64Array) return this.#layout.indexOf(instant);
    const position = this.floorPosition(instant);
    return position >= 0 && position < this.length && this.timeAt(position) === instant ? position : -1;
  }

  /** Rows from `start` up to but not including `end`. Each is a position, as for arrays, or a date. */
  slice(start?: TimeLike, end?: TimeLike): TimeIndex {
    const [from, to] = this.bounds(start, end);
    return this.span(from, to - from);
  }

  /** @internal The positions that `slice` takes its arguments for. */
  bounds(start: TimeLike = 0, end: TimeLike = this.length): [number, number] {
    const position = (bound: TimeLike): number => {
      if (typeof bound !== 'number') return this.floorPosition(this.resolve(bound) - 1) + 1;
      if (Number.isInteger(bound) || Math.abs(bound) === Infinity)
        return bound < 0 ? bound + this.length : bound;
      throw new LagcastError(
        'INVALID_OPTION',
        `slice takes whole positions or dates, but got ${bound}. Round it.`,
      );
    };
    const from = Math.min(Math.max(position(start), 0), this.length);
    return [from, Math.min(Math.max(position(end), from), this.length)];
  }

  /** @internal `length` rows from a position. On a grid they may lie outside this index. */
  span(from: number, length: number): TimeIndex {
    const layout = this.#layout;
    if (layout instanceof Float64Array)
      return TimeIndex.list(layout.subarray(from, from + length), this.#zone);
    return new TimeIndex(
      { freq: layout.freq, origin: layout.freq.advance(layout.origin, from) },
      length,
      this.#zone,
    );
  }

  /** @internal The same instants, or for a calendar frequency the same local dates, in another zone. */
  inZone(zone: Zone | undefined): TimeIndex {
    return new TimeIndex(this.#layout, this.length, zone);
  }

  /** @internal The time at a position, which on a grid may lie outside this index. */
  timeAt(position: number): number {
    const layout = this.#layout;
    if (layout instanceof Float64Array) return layout[position];
    const point = layout.freq.advance(layout.origin, position);
    return this.#zone && layout.freq.isLocal ? this.#zone.toInstant(point) : point;
  }

  /** @internal The start of the period that a row stands for: its own time, unless rows are labelled by its end. */
  periodStart(position: number): number {
    if (!this.#zone || !this.freq?.labelsEnd) return this.timeAt(position);
    return this.#zone.toInstant((Math.floor(this.#zone.toWall(this.timeAt(position - 1)) / DAY) + 1) * DAY);
  }

  /** @internal The position on a grid of the period that holds `time`. */
  periodAt(time: number): number {
    const position = this.floorPosition(time);
    return this.periodStart(position + 1) <= time ? position + 1 : position;
  }

  /** @internal `timeAt` as text. */
  label(position: number): string {
    const time = this.timeAt(position);
    return this.#zone ? formatInstant(time, this.#zone, this.freq?.isCalendar) : String(time);
  }

  /** @internal The last position at or before `time`, which on a grid may lie outside this index. */
  floorPosition(time: number): number {
    const layout = this.#layout;
    if (layout instanceof Float64Array) return lowerBound(layout, time + 1) - 1;
    const point = this.#zone && layout.freq.isLocal ? this.#zone.toWall(time) : time;
    return layout.freq.stepsBetween(layout.origin, point);
  }

  /** @internal The last position up to and including `time`. A date alone stands for that whole day. */
  positionThrough(time: TimeLike): number {
    if (this.#zone && typeof time === 'string' && /^\d{4}-\d\d-\d\d$/.test(time)) {
      return this.floorPosition(this.#zone.toInstant(toStamp(time).wall + DAY) - 1);
    }
    return this.floorPosition(this.resolve(time));
  }

  /** @internal `time` in the terms of this index. */
  resolve(time: TimeLike): number {
    if (this.#zone)
      return stampToInstant(toStamp((this.#holdsPlainDays() && localDay(time)) || time), this.#zone);
    if (typeof time === 'number' && Number.isSafeInteger(time)) return time;
    throw new LagcastError(
      'INVALID_TIME',
      `${show(time)} is not on an integer index. Use a whole number, or give the series dates with start and freq.`,
    );
  }

  /** The extent and step, such as `2024-01-01 to 2024-12-31 (D)`. */
  toString(): string {
    const extent = this.length > 0 ? `${this.label(0)} to ${this.label(this.length - 1)}` : 'no rows';
    return `${extent} (${this.#zone ? '' : 'integers, step '}${this.freq ?? 'irregular'})`;
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `TimeIndex of ${this.length} row(s), ${this}`;
  }

  /** @internal */
  toState(): IndexState {
    return { layout: this.#layout, length: this.length, timeZone: this.timeZone };
  }

  /** @internal */
  static fromState({ layout, length, timeZone }: IndexState): TimeIndex {
    const zone = timeZone === undefined ? undefined : Zone.of(timeZone);
    return new TimeIndex(layout, length, zone);
  }

  #holdsPlainDays(): boolean {
    return this.timeZone === 'UTC' && this.freq?.isCalendar === true && timeOfDay(this.timeAt(0)) === 0;
  }

  #row(position: number): number {
    const row = position < 0 ? position + this.length : position;
    if (Number.isInteger(row) && row >= 0 && row < this.length) return row;
    throw new LagcastError(
      'INVALID_OPTION',
      `Position ${show(position)} is outside an index of ${this.length} rows. Use 0 to ${this.length - 1}.`,
    );
  }
}

register('TimeIndex', TimeIndex);
