// Judges one series value by value, and keeps what it has flagged out of the forecasts that follow.

import { normalQuantile } from '../core/normal.js';
import { groupBy, median, observed, range } from '../core/numeric.js';
import { DATA_FAULTS, scoreOrigins, type Trained, testOrigins } from '../evaluation/scoring.js';
import { seasonOf } from '../evaluation/seasons.js';
import { firstKnown, sliceTrack, type Track, withValues } from '../evaluation/track.js';
import type { Uncertainty } from '../forecaster/intervals/uncertainty.js';
import { periodsOf } from '../inputs/periods.js';
import { DAY, isMonthEnd } from '../series/civil.js';
import { ErrorSize } from './error-size.js';
import { ErrorTail } from './error-tail.js';
import { withoutSpikes } from './spikes.js';

/** What was expected of each value of a series. NaN where it was not judged. */
export interface Verdicts {
  readonly track: Track;
  readonly expected: Float64Array;
  /** How far from `expected` an ordinary value may lie. */
  readonly margins: Float64Array;
  readonly scores: Float64Array;
  /** The positions of the anomalies. */
  readonly flagged: number[];
}

/** A departure is the new normal once most of the last so many values share it. */
const RECENT = 9;
/** A verdict is a close call if the error is between these shares of the margin. */
const CLOSE = { below: 0.6, above: 1.3 };
/** Anomalies up to so many times the errors' scale still count as errors. Without its largest a tail would look light, and with gross faults heavy. */
const GROSS = 4.5;
/** An error is large from so many times that scale. */
const LARGE = 2;
/** Forecasts that are made together. Those after an anomaly are made again. */
const [FEWEST_AT_ONCE, MOST_AT_ONCE] = [8, 256];
/** An error's standard deviation is read off the central interval of this probability. */
const WIDTH = 0.9;
const WIDTH_IN_DEVIATIONS = 2 * normalQuantile((1 + WIDTH) / 2);

export class Monitor {
  readonly verdicts: Verdicts;
  /** The series as the model sees it: with what was expected in place of each anomaly. */
  history: Track;
  readonly #tail: ErrorTail;
  readonly #season: number;
  readonly #size = new ErrorSize();
  /** The latest values that were judged, and what the model's forecast missed each by. */
  readonly #recent: { at: number; error: number }[] = [];
  readonly #closeCalls = new Set<number>();
  /** By position, the sign of each anomaly. */
  readonly #signs = new Map<number, number>();
  #next: number;
  #atOnce = FEWEST_AT_ONCE;
  /** The variance that stand-ins in the latest values add to the next error, as a multiple of the usual. */
  #doubt = 0;
  #lastSize = 0;
  #isCount: boolean;

  /** Judging starts at `from`, or later if fewer than `least` values come before. */
  constructor(track: Track, from: number, least: number, rate: number) {
    const { values, index, length } = track.series;
    const blank = (): Float64Array => new Float64Array(length).fill(NaN);
    this.verdicts = { track, expected: blank(), margins: blank(), scores: blank(), flagged: [] };
    this.#next = Math.min(Math.max(from, firstKnown(track) + least), length);
    this.#tail = new ErrorTail(rate);
    this.#season = seasonOf(index);
    this.#isCount = observed(values.subarray(0, this.#next)).every(Number.isInteger);
    // No forecast comes before the first values, but a spike among them would still spoil later ones.
    const start = values.slice();
    start.set(withoutSpikes(sliceTrack(track, 0, this.#next)));
    this.history = withValues(track, start);
  }

  get remaining(): number {
    return this.history.series.length - this.#next;
  }

  /** Puts back the anomalies that a covariate may have caused, or that return month after month, or no fit could ever learn them. */
  restore(isExplained: (position: number) => boolean): void {
    const { track, flagged } = this.verdicts;
    const monthly = monthlyAmong(flagged, track);
    this.history = this.#with(
      flagged.filter((at) => monthly.has(at) || isExplained(at)).map((at) => [at, track.series.values[at]]),
    );
  }

  /** Judges some more of the values before `to`. False if there were none. */
  advance(trained: Trained, uncertainty: Uncertainty, to: number): boolean {
    const { values } = this.verdicts.track.series;
    const count = Math.min(this.#atOnce, Math.min(to, values.length) - this.#next);
    if (count <= 0) return false;
    const ends = range(count)
      .map((k) => this.#next + k)
      .filter((end) => !Number.isNaN(values[end]));
    const origins = testOrigins(this.history, ends, 1);
    const forecasts = scoreOrigins(trained, origins, DATA_FAULTS).map(({ forecast }) => forecast);
    const spreads = uncertainty.mapDistributions(
      origins,
      forecasts,
      {},
      (distribution) =>
        (distribution.quantile(0, (1 + WIDTH) / 2) - distribution.quantile(0, (1 - WIDTH) / 2)) /
        WIDTH_IN_DEVIATIONS,
    );
    this.#next += count;
    this.#atOnce = Math.min(2 * this.#atOnce, MOST_AT_ONCE);
    for (const [k, { end }] of origins.entries()) {
      const { history } = this;
      this.#judge(trained, end, forecasts[k].values[0], spreads[k]);
      if (this.history === history) continue;
      this.#next = end + 1;
      this.#atOnce = Math.max(FEWEST_AT_ONCE, k);
      break;
    }
    return true;
  }

  /** Records the verdict on one value, and mends the history. */
  #judge(trained: Trained, at: number, forecast: number, spread: number): void {
    const { track, expected, margins, scores, flagged } = this.verdicts;
    const value = track.series.values[at];
    this.#isCount &&= Number.isInteger(value);
    // Rounding is no anomaly, even in a series that has so far been forecast exactly. Nor is a count that is off by one.
    const least = this.#isCount ? 0.4 : 1e-9 * (Math.max(Math.abs(forecast), Math.abs(value)) || 1);
    const usual = Math.max(this.#size.next(Math.max(spread, least), forecast), least);
    const widening = Math.sqrt(1 + this.#doubt);
    const { scale, deviation, limit } = this.#tail.estimate;
    const margin = Math.max(limit * usual * widening, this.#isCount ? 1.25 : 0);
    const isFar = Math.abs(value - forecast) > margin;
    const excuse = isFar
      ? (this.#afterCloseCall(trained, at, margin) ?? this.#afterShift(at, forecast, margin))
      : undefined;
    const error = value - (excuse ?? forecast);
    const isAnomaly = isFar && excuse === undefined;
    expected[at] = excuse ?? forecast;
    margins[at] = margin;
    scores[at] = error / (deviation * usual * widening);
    if (this.#recent.push({ at, error: value - forecast }) > RECENT) this.#recent.shift();
    if (isAnomaly ? Math.abs(error) < CLOSE.above * margin : Math.abs(error) > CLOSE.below * limit * usual)
      this.#closeCalls.add(at);
    const size = Math.abs(error) / (scale * usual * widening);
    // A run of large errors is one event, and counted in full it would make the tail so heavy that the next is missed.
    const isInRun = size > LARGE && this.#lastSize > LARGE;
    this.#lastSize = size;
    if (!isInRun && (!isAnomaly || size < GROSS)) {
      this.#tail.add(Math.abs(error) / (usual * widening));
      this.#size.add(error / widening);
    }
    this.#doubt = 0;
    if (!isAnomaly) return;
    flagged.push(at);
    this.#signs.set(at, Math.sign(error));
    if (this.#isLasting(at)) return;
    this.history = this.#with([[at, forecast]]);
    this.#doubt = (widening * this.#carryOver(trained, at, usual)) ** 2;
  }

  /** What comes back season after season, or has gone on for long, is left for the model to learn. */
  #isLasting(at: number): boolean {
    const recurs = [1, 2].every((k) => this.#signs.get(at - k * this.#season) === this.#signs.get(at));
    return (
      (this.#season > 1 && recurs) ||
      this.#recent.filter((one) => this.#signs.has(one.at)).length > RECENT / 2 + 1
    );
  }

  /**
   * A value may look far only because a close call just before it, or a season before, went the wrong way. If it is ordinary
   * with those calls turned round, they stay so in the history, and this returns the forecast that follows.
   */
  #afterCloseCall(trained: Trained, at: number, margin: number): number | undefined {
    const { track, expected } = this.verdicts;
    const { values } = track.series;
    const calls = [at - 1, at - 2, at - this.#season].filter((i) => this.#closeCalls.has(i));
    if (calls.length === 0) return undefined;
    const other = this.#with(
      calls.map((i) => [i, this.history.series.values[i] === values[i] ? expected[i] : values[i]]),
    );
    const forecast = forecastAt(trained, other, at);
    if (Math.abs(values[at] - forecast) > margin) return undefined;
    this.history = other;
    for (const i of calls) this.#closeCalls.delete(i);
    return forecast;
  }

  /**
   * If most recent values missed their forecasts as this one does, the series has moved. The model can only follow if it
   * sees them, so they are put back, and this returns the forecast moved by as much.
   */
  #afterShift(at: number, forecast: number, margin: number): number | undefined {
    const { values } = this.verdicts.track.series;
    const sign = Math.sign(values[at] - forecast);
    const alike = Float64Array.from(this.#recent, ({ error }) => error).filter(
      (error) => sign * error > margin / 2,
    );
    // A model that has begun to follow misses by less than it did.
    const shift = sign * Math.min(Math.abs(median(alike)), Math.abs(values[at] - forecast));
    if (alike.length < RECENT / 2 || Math.abs(values[at] - forecast - shift) > margin) return undefined;
    const moved = this.#recent.filter((one) => this.#signs.get(one.at) === sign);
    this.history = this.#with(moved.map((one) => [one.at, values[one.at]]));
    return forecast + shift;
  }

  /** The share of a change in one value that carries over into the forecast of the next: 1 for a random walk. */
  #carryOver(trained: Trained, at: number, nudge: number): number {
    const { values } = this.history.series;
    if (Number.isNaN(values[at + 1] ?? NaN)) return 0;
    const [before, after] = [this.history, this.#with([[at, values[at] + nudge]])].map((track) =>
      forecastAt(trained, track, at + 1),
    );
    return Math.min(Math.abs(after - before) / nudge, 1);
  }

  /** The history with some values changed. It is a new track, because models keep what they have worked out for one. */
  #with(changes: readonly (readonly [at: number, value: number])[]): Track {
    if (changes.every(([at, value]) => this.history.series.values[at] === value)) return this.history;
    const values = this.history.series.values.slice();
    for (const [at, value] of changes) values[at] = value;
    return withValues(this.history, values);
  }
}

function forecastAt(trained: Trained, track: Track, at: number): number {
  return scoreOrigins(trained, testOrigins(track, [at], 1), DATA_FAULTS)[0].forecast.values[0];
}

/** The positions of a daily series that share their day of the month, or are its last, with at least two others. */
function monthlyAmong(positions: readonly number[], { series }: Track): Set<number> {
  const periods = periodsOf(series.index);
  if (!periods || periods.spansDays || periods.step < DAY) return new Set();
  const alike = [
    ...groupBy(positions, (at) => periods.monthDays[at]).values(),
    positions.filter((at) => isMonthEnd(periods.walls[at])),
  ];
  return new Set(alike.filter(({ length }) => length >= 3).flat());
}
