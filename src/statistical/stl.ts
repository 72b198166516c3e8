import { mean, observed, quantileOfSorted } from '../core/numeric.js';
import { bridgeGaps, loess } from './loess.js';

export interface StlOptions {
  /** Over how many cycles the season is smoothed, or `'periodic'` for one that never changes. Default 11. */
  readonly seasonalWindow?: number | 'periodic';
  /** Over how many values the trend is smoothed. By default the least that keeps the season out of it. */
  readonly trendWindow?: number;
  /** Leaves outliers in the remainder, at eight times the cost. */
  readonly robust?: boolean;
}

export interface StlParts {
  readonly trend: Float64Array;
  readonly seasonal: Float64Array;
  /** NaN where the value is. */
  readonly remainder: Float64Array;
}

/**
 * Seasonal-trend decomposition by loess (Cleveland, Cleveland, McRae and Terpenning 1990). A period of 1 means no
 * season.
 */
export function stl(values: Float64Array, period: number, options: StlOptions = {}): StlParts {
  const { seasonalWindow = 11, robust = false } = options;
  const length = values.length;
  const cycles = seasonalWindow === 'periodic' ? 10 * length + 1 : oddWindow(seasonalWindow);
  const trendWindow = oddWindow(options.trendWindow ?? (1.5 * period) / (1 - 1.5 / cycles));
  const known = observed(values);
  // Centred, so that the running sums keep small swings about a large level.
  const centre = mean(known);
  const centred = values.map((value) => value - centre);
  const trend = new Float64Array(length);
  const seasonal = new Float64Array(length);
  const work = new Float64Array(length);
  const subtract = (part: Float64Array): Float64Array => {
    for (let t = 0; t < length; t++) work[t] = centred[t] - part[t];
    return work;
  };

  // Gaps let some trend into the first estimate of the season, and further passes take it out again.
  const passes = period < 2 ? 1 : robust ? 1 : known.length < length ? 4 : 2;
  let weights: Float64Array | undefined;
  for (let round = 0; round <= (robust ? 15 : 0); round++) {
    if (round > 0) weights = robustnessWeights(subtract(trend).map((value, t) => value - seasonal[t]));
    for (let pass = 0; pass < passes; pass++) {
      if (period >= 2) extractSeason(subtract(trend), period, cycles, weights, seasonal);
      loess(subtract(seasonal), { window: trendWindow, degree: 1, weights, margin: 0 }, trend);
    }
  }
  if (seasonalWindow === 'periodic') averageCycles(seasonal, period);
  const remainder = centred.map((value, t) => value - trend[t] - seasonal[t]);
  for (let t = 0; t < length; t++) trend[t] += centre;
  return { trend, seasonal, remainder };
}

const oddWindow = (least: number): number => Math.max(3, Math.ceil(least)) | 1;

/** Steps 2 to 4 of the inner loop: smooths each point of the season over the cycles, then removes what is slow. */
function extractSeason(
  detrended: Float64Array,
  period: number,
  window: number,
  weights: Float64Array | undefined,
  seasonal: Float64Array,
): void {
  const length = detrended.length;
  // One more cycle at each end, which the moving averages use up.
  const cycles = new Float64Array(length + 2 * period);
  let subseries = new Float64Array(0);
  let subweights = subseries;
  let smooth = new Float64Array(2);
  for (let phase = 0; phase < period; phase++) {
    const count = Math.ceil((length - phase) / period);
    if (count !== subseries.length) {
      subseries = new Float64Array(count);
      subweights = new Float64Array(count);
      smooth = new Float64Array(count + 2);
    }
    for (let k = 0; k < count; k++) subseries[k] = detrended[phase + k * period];
    if (weights) for (let k = 0; k < count; k++) subweights[k] = weights[phase + k * period];
    loess(subseries, { window, degree: 0, weights: weights && subweights, margin: 1 }, smooth);
    for (let k = 0; k < count + 2; k++) cycles[phase + k * period] = smooth[k];
  }
  // A point of the season that was never seen takes after its neighbours.
  bridgeGaps(cycles);
  const averaged = movingAverage(movingAverage(movingAverage(cycles, period), period), 3);
  loess(averaged, { window: oddWindow(period), degree: 1, weights: undefined, margin: 0 }, seasonal);
  for (let t = 0; t < length; t++) seasonal[t] = cycles[period + t] - seasonal[t];
}

function movingAverage(values: Float64Array, width: number): Float64Array {
  const averages = new Float64Array(values.length - width + 1);
  let total = 0;
  for (let t = 0; t < width - 1; t++) total += values[t];
  for (let t = 0; t < averages.length; t++) {
    total += values[t + width - 1];
    averages[t] = total / width;
    total -= values[t];
  }
  return averages;
}

/** The bisquare of each remainder over six times their median size. */
function robustnessWeights(remainder: Float64Array): Float64Array {
  const limit = 6 * quantileOfSorted(observed(remainder.map(Math.abs)).sort(), 0.5);
  return remainder.map((value) => {
    if (value === 0) return 1;
    return Math.abs(value) < limit ? (1 - (value / limit) ** 2) ** 2 : 0;
  });
}

function averageCycles(seasonal: Float64Array, period: number): void {
  for (let phase = 0; phase < period; phase++) {
    let total = 0;
    for (let t = phase; t < seasonal.length; t += period) total += seasonal[t];
    const average = total / Math.ceil((seasonal.length - phase) / period);
    for (let t = phase; t < seasonal.length; t += period) seasonal[t] = average;
  }
}
