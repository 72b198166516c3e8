import { LagcastError, withContext } from '../../core/errors.js';
import { show } from '../../core/text.js';
import { timelineOf } from '../../series/align.js';
import { Series } from '../../series/series.js';
import type { TimeIndex } from '../../series/time-index.js';
import type { Moment, OverTime, ScheduleProblem } from './problem.js';

/** Puts a problem's dates and its values over time on one count of steps. Series are joined on time. */
export class Calendar {
  readonly index: TimeIndex | undefined;
  /** Infinity if nothing sets one. */
  readonly horizon: number;
  /** The values of each list and Series, from step 0. */
  readonly #values = new Map<OverTime, readonly number[]>();

  constructor({ resources = [], start, freq, timeZone, horizon }: ScheduleProblem) {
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
    if (freq !== undefined && start !== undefined) {
      const zone = timeZone ?? all[0]?.index.timeZone;
      all.push(Series.from([0], { name: 'start', start, freq, timeZone: zone }));
    }
    if (all.length > 0) {
      const { index, offsets } = timelineOf(all);
      const first = start === undefined ? Math.max(...offsets) : positionOf(index, start);
      this.index = index.span(first, 1);
      [...series].forEach(([given, { name, values, index: own }], k) => {
        if (first < offsets[k] || first >= offsets[k] + values.length)
          throw invalid(
            `Resource ${show(name)} has values for ${own}, and none for the start, ${index.label(first)}.`,
          );
        this.#values.set(given, [...values.subarray(first - offsets[k])]);
      });
    } else if ((start ?? freq ?? timeZone) !== undefined)
      throw invalid('Dates need both start and freq, or a Series as a capacity or a price.');
    const known = [...this.#values.values()].reduce((least, { length }) => Math.min(least, length), Infinity);
    this.horizon = horizon === undefined ? known : this.step(horizon, 'down');
    if (this.horizon > known)
      throw invalid(
        `The horizon is ${this.horizon}, but a capacity or price has only ${known} step(s). Forecast further, or shorten it.`,
      );
  }

  /** A date between two steps goes to the later (`up`) or the earlier. */
  step(moment: Moment, rounding: 'up' | 'down'): number {
    if (typeof moment === 'number') return moment;
    if (!this.index?.zone)
      throw invalid(
        `${show(moment)} is no step, and the problem has no dates. Give a number, or start and freq.`,
      );
    const time = this.index.resolve(moment);
    return rounding === 'down' ? this.index.floorPosition(time) : this.index.floorPosition(time - 1) + 1;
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

function toSeries(given: OverTime, name: string, freq?: string, timeZone?: string): Series {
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
      `Its Series has the frequency ${series.index.freq}, and freq is ${show(freq)}. Resample it, or leave freq out.`,
    );
  return new Series(name, series.index, series);
}

function positionOf(index: TimeIndex, start: string | Date): number {
  const time = index.resolve(start);
  const position = index.floorPosition(time);
  if (index.timeAt(position) === time) return position;
  throw invalid(
    `The start ${show(start)} lies between two steps. The one before it is ${index.label(position)}.`,
  );
}

function invalid(message: string): LagcastError {
  return new LagcastError('INVALID_MODEL', message);
}
