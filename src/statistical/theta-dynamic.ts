import { mean, observed } from '../core/numeric.js';
import { RunningLine } from './line.js';

const GRID = [0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.99];

interface DynamicEstimate {
  readonly alpha: number;
  /** `1 - 1/θ`. */
  readonly trendWeight: number;
  readonly level: number;
  readonly squares: number;
}

/**
 * The least-squares estimates of the dynamic optimised Theta model (Fiorucci, Pellegrini, Louzada, Petropoulos and
 * Koehler 2016). Given alpha the forecasts are linear in the other two, so only alpha needs a search: a grid from 0.1 to
 * 0.99, and then steps that halve.
 */
export function estimateDynamic(values: Float64Array): Omit<DynamicEstimate, 'squares'> {
  const size = mean(observed(values).map((value) => Math.abs(value - values[0])));
  const scaled = values.map((value) => (value - values[0]) / size);
  const lines = runningLines(scaled);
  const better = (a: DynamicEstimate, b: DynamicEstimate): DynamicEstimate => (b.squares < a.squares ? b : a);
  let best = GRID.map((alpha) => givenAlpha(scaled, lines, alpha)).reduce(better);
  for (let step = 0.08; step > 1e-3; step /= 2)
    for (const alpha of [best.alpha - step, best.alpha + step])
      if (alpha > GRID[0] && alpha < GRID[GRID.length - 1])
        best = better(best, givenAlpha(scaled, lines, alpha));
  return { alpha: best.alpha, trendWeight: best.trendWeight, level: values[0] + size * best.level };
}

/** For each time, the intercept and the slope of the line through the known values before it, counted from 1. */
function runningLines(values: Float64Array): Float64Array {
  const lines = new Float64Array(2 * values.length);
  const line = new RunningLine();
  for (let t = 0; t < values.length; t++) {
    lines[2 * t] = line.intercept;
    lines[2 * t + 1] = line.slope;
    line.add(t + 1, values[t]);
  }
  return lines;
}

function givenAlpha(values: Float64Array, lines: Float64Array, alpha: number): DynamicEstimate {
  // The level is `smoothed + byLevel · initial level + byWeight · weight`. The last part arises in gaps alone.
  let smoothed = 0;
  let byLevel = 1;
  let byWeight = 0;
  let decay = 1;
  // Sums of products of the error (e) and of the forecast's derivatives by the level (l) and by the weight (w).
  let [ee, el, ew, ll, lw, ww] = [0, 0, 0, 0, 0, 0];
  for (let t = 0; t < values.length; t++) {
    const drift = decay * lines[2 * t] + ((1 - decay * (1 - alpha)) / alpha) * lines[2 * t + 1];
    // Cut off before it reaches the subnormal numbers, which are slow.
    decay = decay > 1e-100 ? decay * (1 - alpha) : 0;
    if (Number.isNaN(values[t])) {
      byWeight += alpha * drift;
      continue;
    }
    const e = values[t] - smoothed;
    const w = byWeight + drift;
    ee += e * e;
    el += e * byLevel;
    ew += e * w;
    ll += byLevel * byLevel;
    lw += byLevel * w;
    ww += w * w;
    smoothed += alpha * e;
    byLevel = byLevel > 1e-100 ? byLevel * (1 - alpha) : 0;
    byWeight *= 1 - alpha;
  }
  const explained = ew - (el * lw) / ll;
  const spread = ww - (lw * lw) / ll;
  const trendWeight = spread > 0 ? Math.min(1, Math.max(0, explained / spread)) : 0;
  const squares = ee - (el * el) / ll - trendWeight * (2 * explained - trendWeight * spread);
  return { alpha, trendWeight, level: (el - trendWeight * lw) / ll, squares };
}
