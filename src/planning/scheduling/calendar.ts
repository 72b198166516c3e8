import { LagcastError, withContext } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import { businessDays } from '../../features/holidays.js';
import { timelineOf } from '../../series/align.js';
import { Frequency } from '../../series/frequency.js';
import { closedDaysOf } from '../../series/place.js';
import { Series } from '../../series/series.js';
import { formatInstant } from '../../series/time.js';
import { TimeIndex } from '../../series/time-index.js';
import { closesAfter, periodEnd } from '../open-time.js';
import type { Moment, OverTime, ScheduleProblem } from './problem.js';

/** Puts a problem's dates and its values over time on one count of steps. Series are joined on time. */
export class Calendar {
  readonly index: TimeIndex | undefined;
  /** Infinity if nothing sets one. */
  readonly horizon: number;
  /** The values of each list and Series, from step 0. */
  readonly #values = new Map<OverTime, readonly number[]>();

  constructor(problem: ScheduleProblem) {
    const { resources = [], start, freq, timeZone, horizon, closedDays, holidays } = problem;
    const series = new Map<OverTime, Series>();
    for (const { name, capacity, price } of resources) {
      for (const given of [capacity, price]) {
        if (typeof given !== 'object') continue;
        if (Array.isArray(given) && typeof given[0] === 'number') this.#values.set(given, given);
        else
          series.set(
            given,
            withContext(`Resource ${show(name)}`, () => toSeries(given, name, freq, timeZone)),
          );
      }
    }
    const all = [...series.values()];
    if (freq !== undefined && start !== undefined)
      all.push(openingAt(start, freq, timeZone ?? all[0]?.index.timeZone));
    if (all.length > 0) {
      const { index: grid, offsets } = timelineOf(all);
      const first = start === undefined ? Math.max(...offsets) : positionOf(grid, start);
      const index = withoutDays(grid.span(first, 1), problem);
      this.index = index;
      for (const [given, { name, values, index: own }] of series) {
        const rowOf = (step: number): number => own.floorPosition(index.timeAt(step));
        if (rowOf(0) < 0 || rowOf(0) >= values.length)
          throw invalid(
            `Resource ${show(name)} has values for ${own}, and none for the start, ${index.label(0)}.`,
          );
        const length = index.floorPosition(own.timeAt(values.length - 1)) + 1;
        this.#values.set(
          given,
          range(length).map((step) => values[rowOf(step)]),
        );
      }
    } else if ((start ?? freq ?? timeZone ?? closedDays ?? holidays) !== undefined)
      throw invalid('Dates need both start and freq, or a Series as a capacity or a price.');
    const known = [...this.#values.values()].reduce((least, { length }) => Math.min(least, length), Infinity);
    this.horizon = horizon === undefined ? known : this.step(horizon, 'down');
    if (this.horizon > known)
      throw invalid(
        `The horizon is ${this.horizon}, but a capacity or price has only ${known} step(s). Forecast further, or shorten it.`,
      );
  }

  /** A date between two steps goes to the later (`up`) or the earlier. In closed time, every step before it has ended. */
  step(moment: Moment, rounding: 'up' | 'down'): number {
    if (typeof moment === 'number') return moment;
    if (!this.index?.zone)
      throw invalid(
        `${show(moment)} is no step, and the problem has no dates. Give a number, or start and freq.`,
      );
    const time = this.index.resolve(moment);
    if (rounding === 'up') return this.index.floorPosition(time - 1) + 1;
    const position = this.index.floorPosition(time);
    return periodEnd(this.index, position) <= time ? position + 1 : position;
  }

  /** One number, or one for each step of the horizon. */
  values(given: OverTime): number | number[] {
    if (typeof given === 'number') return given;
    const values = (this.#values.get(given) as number[]).slice(0, Math.max(this.horizon, 1));
    const gap = values.findIndex((value) => !Number.isFinite(value));
    if (gap < 0) return values;
    throw new LagcastError('MISSING_VALUE', `It has no value at ${stepText(this.index, gap)}. Fill the gap.`);
  }
}

/** A step as a message names it. */
export function stepText(index: TimeIndex | undefined, step: number): string {
  return index?.zone ? index.label(step) : `step ${step}`;
}

/** The end of what ends at a step. That is closing time, if the step is the first after closed time. */
export function endText(index: TimeIndex | undefined, step: number): string {
  if (!index?.zone) return `step ${step}`;
  return formatInstant(periodEnd(index, step - 1), index.zone, index.freq?.isCalendar);
}

/** A Series of one row at a start, or at the next opening if that is in closed time. */
function openingAt(start: string | Date, given: string | Frequency, timeZone: string | undefined): Series {
  const freq = Frequency.from(given);
  if (freq.unit !== 'clock' && freq.unit !== 'businessDay')
    return Series.from([0], { name: 'start', start, freq, timeZone });
  const { index } = Series.from([0], { start, freq: freq.isCalendar ? 'D' : 'ms', timeZone });
  const wall = index.zone?.toWall(index.timeAt(0)) as number;
  const origin = freq.canStartAt(wall) ? wall : freq.advance(wall, 1);
  return Series.from([0], { name: 'start', index: TimeIndex.grid(freq, origin, 1, index.zone) });
}

/** The same steps without those on closed days, from the first that is left. */
function withoutDays(index: TimeIndex, { closedDays, holidays }: ScheduleProblem): TimeIndex {
  const { zone } = index;
  if (!closedDays?.length && !holidays) return index;
  if (!zone || !index.freq)
    throw invalid('Closed days need dates. Give a date as start, and a freq such as "h".');
  const wall = zone.toWall(index.timeAt(0));
  const open = index.freq.closedOn(closedDaysOf({ closedDays }), wall);
  const freq = holidays ? businessDays({ ...holidays, freq: open }) : open;
  return TimeIndex.grid(freq, freq.canStartAt(wall) ? wall : freq.advance(wall, 1), 1, zone);
}

function toSeries(given: OverTime, name: string, freq?: string | Frequency, timeZone?: string): Series {
  const records = given as { time: string | number; value: number }[];
  const series =
    given instanceof Series
      ? given
      : Series.from(
          records.map(({ value }) => value),
          { times: records.map(({ time }) => time), freq, timeZone },
        );
  if (series.categories || !series.index.freq || series.length === 0)
    throw invalid('A capacity or a price over time must be numbers at regular times.');
  if (
    freq !== undefined &&
    String(Series.from([0], { start: series.index.label(0), freq }).index.freq) !== String(series.index.freq)
  )
    throw invalid(
      `Its Series has the frequency ${series.index.freq}, and freq is ${show(String(freq))}. Resample it, or leave freq out.`,
    );
  return new Series(name, series.index, series);
}

function positionOf(index: TimeIndex, start: string | Date): number {
  const time = index.resolve(start);
  const position = index.floorPosition(time);
  if (index.timeAt(position) === time) return position;
  if (closesAfter(index, position) && periodEnd(index, position) <= time) return position + 1;
  throw invalid(
    `The start ${show(start)} lies between two steps. The one before it is ${index.label(position)}.`,
  );
}

function invalid(message: string): LagcastError {
  return new LagcastError('INVALID_MODEL', message);
}
