// The one rule for seasons.
import { concat, dot, dotAt, mean, observed, range, spreadOver, tabulate } from '../core/numeric.js';
import { meanStep } from '../series/align.js';
import { DAY } from '../series/civil.js';
import type { Series } from '../series/series.js';
import type { TimeIndex } from '../series/time-index.js';
import { firstKnown, historyLength, type Track } from './track.js';

/** Only so many series are looked at, and so many of their last values. */
const [MOST_SERIES, MOST_VALUES] = [60, 4000];
const LONGEST_PERIOD = 400;

/** The seasons of the frequency that `length` values show twice, the shortest first. */
export function calendarSeasons({ freq }: TimeIndex, length: number): number[] {
  return (freq?.seasons ?? []).filter((season) => length >= 2 * season);
}

/** The season that the naive repeats: the first of the calendar's, or else 1. */
export function seasonOf(index: TimeIndex, length: number = index.length): number {
  return calendarSeasons(index, length)[0] ?? 1;
}

/**
 * At most two periods, the shorter first: the calendar's, unless autocorrelation shows an unrelated one. `length` is that
 * of a typical series.
 */
export function findSeasons(all: readonly Series[], length: number): number[] {
  const dated = calendarSeasons(all[0].index, length);
  // A few years of months show cycles by chance, and seldom any but the year's.
  if (all[0].index.zone && meanStep(all[0].index) > 12 * DAY) return dated;
  const sample = spreadOver(all, MOST_SERIES).map(({ values }) => values.subarray(-MOST_VALUES));
  const longest = Math.min(Math.floor(length / 3), LONGEST_PERIOD);
  const noise = 3 / Math.sqrt(Math.min(length, MOST_VALUES));
  // Differences remove any trend, but drown a slow cycle in noise.
  const first =
    firstPeak(
      sample.map((values) => differenced(values, 1)),
      longest,
      Math.max(0.3, noise),
    ) ?? firstPeak(sample.map(detrended), longest, Math.max(0.5, noise));
  // The peak of a smooth cycle is broad, and lands a little off its period.
  const isCalendar = (period: number): boolean =>
    dated.some(
      (season) => season % period === 0 || period % season === 0 || Math.abs(period / season - 1) < 0.12,
    );
  // Months differ in length, so what recurs with them is no season of so many days.
  if (first === undefined || isCalendar(first) || isMonths(all[0].index, first)) return dated.slice(0, 2);

  const rest = sample.map((values) => differenced(values, first));
  const multiples = range(Math.floor(longest / first) + 1)
    .slice(3)
    .map((k) => k * first);
  const heights = autocorrelations(rest, multiples);
  const second = strongest(
    multiples.map((lag, k) => [lag, heights[k]]),
    Math.max(0.15, noise),
  );
  return second === undefined ? [first] : [first, second];
}

/** The seasons of one track. */
export function seasonsOf(track: Track): number[] {
  return findSeasons([track.series.slice(firstKnown(track))], historyLength(track));
}

function isMonths(index: TimeIndex, period: number): boolean {
  const months = index.zone ? (index.timeAt(12 * period) - index.timeAt(0)) / (365.25 * DAY) : 0;
  return months > 0.9 && Math.abs(months - Math.round(months)) < 0.03;
}

/** The period of the highest peak, if autocorrelation there is above `least` and has risen by as much. */
function firstPeak(sample: readonly Float64Array[], longest: number, least: number): number | undefined {
  const curve = autocorrelations(sample, range(longest + 2));
  const lowest = curve.slice();
  for (let lag = 1; lag < lowest.length; lag++) lowest[lag] = Math.min(lowest[lag], lowest[lag - 1]);
  const peaks = range(longest + 1).filter(
    (lag) =>
      lag >= 2 &&
      curve[lag] > curve[lag - 1] &&
      curve[lag] >= curve[lag + 1] &&
      curve[lag] - lowest[lag - 1] > least,
  );
  return strongest(
    peaks.map((lag) => [lag, curve[lag]]),
    least,
  );
}

/** Every multiple of a period is a peak too, so the shortest that is nearly as high as the highest wins. */
function strongest(peaks: readonly [number, number][], least: number): number | undefined {
  const highest = Math.max(least, ...peaks.map(([, height]) => height));
  return peaks.find(([, height]) => height > least && height >= 0.7 * highest)?.[0];
}

/** At each lag, the mean over the centred series that vary. */
function autocorrelations(sample: readonly Float64Array[], lags: readonly number[]): Float64Array {
  const varying = sample.filter((values) => dot(values, values) > 0);
  const means = new Float64Array(lags.length);
  for (const values of varying) {
    const scale = 1 / dot(values, values) / varying.length;
    for (const [k, lag] of lags.entries())
      means[k] += scale * dotAt(values, lag, values, 0, values.length - lag);
  }
  return means;
}

function differenced(values: Float64Array, lag: number): Float64Array {
  return centred(values.subarray(lag).map((value, i) => value - values[i]));
}

function detrended(values: Float64Array): Float64Array {
  const [level, time] = [centred(values), centred(values.map((value, i) => (Number.isNaN(value) ? NaN : i)))];
  const slope = dot(level, time) / dot(time, time);
  return level.map((value, i) => value - slope * time[i]);
}

/** A missing value becomes the mean, and so counts for nothing. */
function centred(values: Float64Array): Float64Array {
  const centre = mean(observed(values));
  return values.map((value) => value - centre || 0);
}

/**
 * Whether a series is demand that is often zero. Zeros before the first demand do not count, and nor do those at a point
 * of the season that always has them, such as a shop's nights.
 */
export function isSparse(values: Float64Array, seasons: readonly number[]): boolean {
  if (values.some((value) => value < 0)) return false;
  const start = values.findIndex((value) => value > 0);
  const since = values.subarray(Math.max(start, 0));
  const period = seasons.findLast((season) => since.length >= 4 * season) ?? 1;
  const zeros = (some: Float64Array): number => mean(observed(some).map((value) => Number(value === 0)));
  const phases = range(period).map((phase) =>
    tabulate(Math.ceil((since.length - phase) / period), (k) => since[phase + k * period]),
  );
  const isBusy = phases.some((phase) => zeros(phase) < 0.1);
  const open = isBusy && period > 1 ? phases.filter((phase) => zeros(phase) < 0.9) : phases;
  // A first demand near the end is more likely a rare one than a launch, unless others follow it at once.
  if (since.length < 6) return zeros(values) >= 0.5 && !(since.length >= 3 && zeros(since) === 0);
  return zeros(concat(open)) >= 0.3;
}
