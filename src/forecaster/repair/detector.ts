// What is ordinary for a series: its season, its slope, and how far a value usually lies from those just before it.
import {
  median,
  modulo,
  observed,
  quantileOf,
  quantileOfSorted,
  tabulate,
  variance,
} from '../../core/numeric.js';
import { isSparse, seasonsOf } from '../../evaluation/seasons.js';
import { ordinalOf, type Track } from '../../evaluation/track.js';
import { stl } from '../../statistical/stl.js';

export interface Detector {
  /** Whether the series is judged by its logarithm, because its swings grow with its level. */
  readonly isLog: boolean;
  /** The season's part, by `ordinalOf` modulo its length. */
  readonly seasonal: Float64Array;
  readonly slope: number;
  /** A robust standard deviation of the surprises. */
  readonly noise: number;
  /** For daily series, the same without their tails. A dip far beyond it is passed over, however many there are. */
  readonly calm?: number | undefined;
  /** The next three are the default model's. An ensemble with `repair` goes without, and so keeps its forecasts. */
  /** For steps within a day, the calendar's seasons. What returns with one is kept, and a shift must outlast them. */
  readonly cycles?: readonly number[] | undefined;
  /** Whether runs of zeros are looked at. */
  readonly seesOutages?: boolean | undefined;
  /** Whether far values at the very end are passed over. In a series too short to show its season, they may be its peak. */
  readonly doubtsLast?: boolean | undefined;
}

/** A value is compared with the median of so many before it. */
export const WINDOW = 5;
const MIN_LENGTH = 12;

/** Undefined for a series that is too short or too flat to judge. */
export function fitDetector(track: Track, given?: readonly number[]): Detector | undefined {
  const { values } = track.series;
  const known = observed(values);
  if (known.length < MIN_LENGTH || !(variance(known) > 0)) return undefined;
  const seasons = given ?? seasonsOf(track);
  if (isSparse(values, seasons)) {
    // Any demand is a surprise here, so only one far above the others counts.
    const demands = known.filter((value) => value > 0);
    const noise = 1.5 * quantileOf(demands, 0.8);
    return demands.length >= 8 ? { isLog: false, seasonal: Float64Array.of(0), slope: 0, noise } : undefined;
  }
  const season = seasons.findLast((length) => known.length >= 3 * length) ?? 1;
  const scales = known.every((value) => value > 0) ? [false, true] : [false];
  const fits = scales.map((isLog) => fitOnScale(track, season, isLog));
  return fits.reduce((best, next) => (next.unevenness < best.unevenness - 0.2 ? next : best)).detector;
}

/** The values on the detector's scale, without the season. */
export function adjustedValues(
  track: Track,
  { isLog, seasonal }: Pick<Detector, 'isLog' | 'seasonal'>,
): Float64Array {
  const first = ordinalOf(track, 0);
  const onScale = (value: number): number => (isLog ? Math.log(Math.max(value, Number.MIN_VALUE)) : value);
  return track.series.values.map((value, i) => onScale(value) - seasonal[modulo(first + i, seasonal.length)]);
}

/** How far each adjusted value lies from what those before it suggest. NaN where it is missing, or too few come before. */
export function surprisesOf(adjusted: Float64Array, slope: number): Float64Array {
  const surprises = new Float64Array(adjusted.length).fill(NaN);
  const recent = new Float64Array(WINDOW);
  for (let i = 0, seen = 0; i < adjusted.length; i++) {
    if (Number.isNaN(adjusted[i])) continue;
    const level = adjusted[i] - slope * i;
    if (seen >= WINDOW) surprises[i] = level - medianOfFive(recent);
    recent[seen++ % WINDOW] = level;
  }
  return surprises;
}

/** The least and the greatest of the first four cannot be the median, which leaves that of three. */
function medianOfFive(values: Float64Array): number {
  const low = Math.max(Math.min(values[0], values[1]), Math.min(values[2], values[3]));
  const high = Math.min(Math.max(values[0], values[1]), Math.max(values[2], values[3]));
  return Math.max(Math.min(low, high), Math.min(Math.max(low, high), values[4]));
}

/** `unevenness` is how much the surprises differ in size between the high values and the low, as a log ratio. */
function fitOnScale(
  track: Track,
  season: number,
  isLog: boolean,
): { detector: Detector; unevenness: number } {
  const plain = adjustedValues(track, { isLog, seasonal: Float64Array.of(0) });
  const seasonal = seasonalMedians(plain, season, ordinalOf(track, 0));
  const adjusted = adjustedValues(track, { isLog, seasonal });
  const lag = Math.min(Math.max(season, WINDOW), adjusted.length >> 2);
  const slope = median(adjusted.map((value, i) => value - adjusted[i - lag])) / lag || 0;
  const sizes = surprisesOf(adjusted, slope).map(Math.abs);
  const sorted = observed(sizes).sort();
  // Quantiles of the half-normal distribution. A long series also shows how heavy its tails are.
  const tail = sorted.length >= 200 ? quantileOfSorted(sorted, 0.95) / 1.96 : 0;
  const least = 1e-3 * Math.sqrt(variance(observed(plain)));
  const calm = Math.max(quantileOfSorted(sorted, 0.5) / 0.674, quantileOfSorted(sorted, 0.7) / 1.036, least);
  const noise = Math.max(calm, tail);
  const { freq } = track.series.index;
  const isDaily = freq?.isCalendar && !freq.spansDays;
  const middle = median(plain);
  const [low, high] = [true, false].map((isLow) =>
    median(sizes.filter((_, i) => plain[i] < middle === isLow)),
  );
  return {
    detector: { isLog, seasonal, slope, noise, calm: isDaily ? calm : undefined },
    unevenness: Math.abs(Math.log(high / low)) || 0,
  };
}

function seasonalMedians(values: Float64Array, season: number, first: number): Float64Array {
  if (season === 1) return Float64Array.of(0);
  const { trend } = stl(values, season, { seasonalWindow: 'periodic' });
  return tabulate(season, (phase) => {
    const from = modulo(phase - first, season);
    return (
      median(
        tabulate(
          Math.ceil((values.length - from) / season),
          (k) => values[from + k * season] - trend[from + k * season],
        ),
      ) || 0
    );
  });
}
