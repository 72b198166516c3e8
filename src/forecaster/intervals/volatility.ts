import { mean, observed, quantileOfSorted, tabulate } from '../../core/numeric.js';

/** The recent past is this many seasons, and at least MIN_RECENT steps. */
const RECENT_SEASONS = 14;
const MIN_RECENT = 100;

/** What a series has lately been like. */
export interface Conditions {
  /** The mean change from one season to the next. */
  readonly volatility: number;
  /** The mean value, or NaN if the series has had negative ones. */
  readonly level: number;
}

/** How many values before a position its conditions depend on. */
export function conditionsReach(season: number): number {
  return Math.max(RECENT_SEASONS * season, MIN_RECENT) + season;
}

/** The mean change from one season to the next. For a series that never changes, a tenth of its size stands in. */
export function usualVolatility(values: Float64Array, season: number): number {
  return mean(observed(capped(changes(values, season)))) || 0.1 * mean(observed(values).map(Math.abs)) || 0;
}

/**
 * Returns the conditions just before any position of `values`. Volatility is drawn a quarter of the way toward `usual`,
 * and further where there is little history, so that a quiet spell never gives an interval no width.
 */
export function conditionsOf(
  values: Float64Array,
  season: number,
  usual: number,
): (end: number) => Conditions {
  const span = conditionsReach(season) - season;
  const [moves, levels] = [capped(changes(values, season)), values].map(runningTotals);
  const isSigned = values.some((value) => value < 0);
  return (end) => {
    const [move, level] = [moves, levels].map((totals) => totals(Math.max(0, end - span), end));
    const pull = Math.min(span, end) / 3;
    return {
      volatility: (move.total + usual * pull) / (move.count + pull),
      level: isSigned ? NaN : level.total / level.count,
    };
  };
}

/** Sizes, with none over five times the ninth decile, so that one wild value cannot carry a mean. */
export function capped(sizes: Float64Array): Float64Array {
  const stride = Math.ceil(sizes.length / 1999);
  const sample = observed(tabulate(Math.floor(sizes.length / stride) || 0, (i) => sizes[i * stride])).sort();
  const cap = 5 * quantileOfSorted(sample, 0.9) || Infinity;
  return sizes.map((size) => Math.min(size, cap));
}

function changes(values: Float64Array, season: number): Float64Array {
  return values.map((value, i) => Math.abs(value - values[i - season]));
}

function runningTotals(values: Float64Array): (from: number, to: number) => { total: number; count: number } {
  const [totals, counts] = [new Float64Array(values.length + 1), new Float64Array(values.length + 1)];
  for (let i = 0; i < values.length; i++) {
    totals[i + 1] = totals[i] + (values[i] || 0);
    counts[i + 1] = counts[i] + Number(!Number.isNaN(values[i]));
  }
  return (from, to) => ({ total: totals[to] - totals[from], count: counts[to] - counts[from] });
}
