// Judges one series value by value, and keeps what it has flagged out of the forecasts that follow.
import { normalQuantile } from '../core/normal.js';
import { clamp, median, range } from '../core/numeric.js';
import { DATA_FAULTS, scoreForecasts, type Trained, testOrigins } from '../evaluation/scoring.js';
import { seasonOf } from '../evaluation/seasons.js';
import { firstKnown, sliceTrack, type Track, withValues } from '../evaluation/track.js';
import type { Uncertainty } from '../forecaster/intervals/uncertainty.js';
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
  /** The positions of the latest values that were judged. */
  readonly #recent: number[] = [];
  /** By position, the sign of each anomaly. */
  readonly #signs = new Map<number, number>();
  #next: number;
  #atOnce = FEWEST_AT_ONCE;
  /** The variance that stand-ins in the latest values add to the next error, as a multiple of the usual. */
  #doubt = 0;

  /** Judging starts at `from`, or later if fewer than `least` values come before. */
  constructor(track: Track, from: number, least: number, rate: number) {
    const { values, index, length } = track.series;
    const blank = (): Float64Array => new Float64Array(length).fill(NaN);
    this.verdicts = { track, expected: blank(), margins: blank(), scores: blank(), flagged: [] };
    this.#next = Math.min(Math.max(from, firstKnown(track) + least), length);
    this.#tail = new ErrorTail(rate);
    this.#season = seasonOf(index);
    // No forecast comes before the first values, but a spike among them would still spoil later ones.
    const start = values.slice();
    start.set(withoutSpikes(sliceTrack(track, 0, this.#next)));
    this.history = withValues(track, start);
  }

  get remaining(): number {
    return this.history.series.length - this.#next;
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
    const forecasts = scoreForecasts(trained, origins, DATA_FAULTS).map(({ forecast }) => forecast);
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
      const isAnomaly = this.#judge(end, forecasts[k].values[0], spreads[k]);
      const isReplaced = isAnomaly && this.history !== history;
      this.#doubt = isReplaced ? (1 + this.#doubt) * this.#carryOver(trained, end, spreads[k]) ** 2 : 0;
      if (this.history === history) continue;
      this.#next = end + 1;
      this.#atOnce = Math.max(FEWEST_AT_ONCE, k);
      break;
    }
    return true;
  }

  /** Records the verdict on one value, and mends the history. */
  #judge(at: number, forecast: number, spread: number): boolean {
    const { track, expected, margins, scores, flagged } = this.verdicts;
    const { values } = track.series;
    // Rounding is no anomaly, even in a series that has so far been forecast exactly.
    const unit = Math.max(
      spread * Math.sqrt(1 + this.#doubt),
      1e-9 * Math.max(Math.abs(forecast), Math.abs(values[at])),
      Number.MIN_VALUE,
    );
    const { deviation, limit } = this.#tail.estimate;
    const error = values[at] - forecast;
    const recent = [...this.#recent];
    const shift =
      recent.length >= RECENT / 2 ? median(Float64Array.from(recent, (i) => values[i] - expected[i])) : 0;
    if (this.#recent.push(at) > RECENT) this.#recent.shift();
    expected[at] = forecast;
    margins[at] = limit * unit;
    scores[at] = error / (deviation * unit);

    const isFar = Math.abs(error) > margins[at];
    if (isFar && Math.abs(shift) > margins[at] / 2 && Math.abs(error - shift) <= margins[at]) {
      // The series has moved and the model has yet to follow, which it can only do if it sees the real values.
      this.#mend(recent.filter((i) => this.#signs.get(i) === Math.sign(shift)).map((i) => [i, values[i]]));
      return false;
    }
    // A tail without its largest errors would look light, and one with gross faults heavy.
    if (!isFar || Math.abs(scores[at]) < 4) this.#tail.add(Math.abs(error) / unit);
    if (!isFar) return false;
    flagged.push(at);
    this.#signs.set(at, Math.sign(error));
    // What comes back a season later, or has gone on for long, is left for the model to learn.
    const recurs =
      this.#season > 1 &&
      this.#signs.get(at - this.#season) === Math.sign(error) &&
      this.#signs.get(at - 2 * this.#season) === Math.sign(error);
    const persists = recent.filter((i) => this.#signs.has(i)).length > RECENT / 2;
    if (!recurs && !persists) this.#mend([[at, forecast]]);
    return true;
  }

  /** A new track, because models keep what they have worked out for one. */
  #mend(changes: readonly (readonly [at: number, value: number])[]): void {
    if (changes.every(([at, value]) => this.history.series.values[at] === value)) return;
    const values = this.history.series.values.slice();
    for (const [at, value] of changes) values[at] = value;
    this.history = withValues(this.history, values);
  }

  /** The share of a change in one value that carries over into the forecast of the next: 1 for a random walk. */
  #carryOver(trained: Trained, at: number, nudge: number): number {
    if (Number.isNaN(this.history.series.values[at + 1] ?? NaN) || !(nudge > 0)) return 0;
    const nudged = this.history.series.values.slice();
    nudged[at] += nudge;
    const [before, after] = [this.history, withValues(this.history, nudged)].map(
      (track) => scoreForecasts(trained, testOrigins(track, [at + 1], 1), DATA_FAULTS)[0].forecast.values[0],
    );
    return clamp(Math.abs(after - before) / nudge, 0, 1);
  }
}
