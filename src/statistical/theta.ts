import { modulo, observed } from '../core/numeric.js';
import { hasSeason, seasonalIndices } from './classical.js';
import { EtsEstimator } from './ets/estimate.js';
import { rotate } from './ets/recursion.js';
import { bestInitialLevel } from './initial-level.js';
import { constantNote, firstKnownValue, knownValues, shortSeasonNote } from './known-values.js';
import { fitLine } from './line.js';
import type { Moments, StateModel } from './state-model.js';
import { stretch } from './stretch.js';
import { estimateDynamic } from './theta-dynamic.js';

/** The dynamic variant has three parameters, and would fit fewer values almost exactly. */
const FEWEST_TO_COMPARE = 6;

export interface ThetaFitOptions {
  readonly seasonLength: number;
  /** Default `auto`, which takes the one with the smaller variance of one-step errors. */
  readonly variant?: 'standard' | 'dynamic' | 'auto';
}

export interface ThetaFit {
  readonly variant: 'standard' | 'dynamic';
  readonly season: 'none' | 'additive' | 'multiplicative';
  /** The indices of one cycle, from the first value of training on. A single 0 without a season. */
  readonly seasonal: Float64Array;
  readonly alpha: number;
  /** `1 - 1/θ`, the share of the long-run slope that the forecast follows. The standard method has θ = 2. */
  readonly trendWeight: number;
  /** The variance of the one-step errors of the seasonally adjusted values. */
  readonly sigma2: number;
  readonly initial: ThetaState;
  /** When and why the fit fell back to something simpler. */
  readonly notes: string[];
}

/** Of the seasonally adjusted values. */
export interface ThetaState {
  readonly level: number;
  /** The slope of the least-squares line: through all of training, or if dynamic through the values so far. */
  readonly slope: number;
  /** The first value, which the dynamic line is measured from. */
  readonly origin: number;
  /** The mean of the values so far, less `origin`, and their number. */
  readonly average: number;
  readonly count: number;
  /** The point of the season of the next value. */
  readonly phase: number;
  /** How many values have been missing since the last known one. */
  readonly gap: number;
}

/**
 * The Theta method (Assimakopoulos and Nikolopoulos 2000): simple exponential smoothing of the seasonally adjusted
 * values, with a drift of half their long-run slope (Hyndman and Billah 2003). The dynamic variant estimates that share,
 * and revises the slope at each value.
 */
export function fitTheta(
  values: Float64Array,
  { seasonLength, variant = 'auto' }: ThetaFitOptions,
): ThetaFit {
  const known = knownValues(values, 'Theta');
  const notes: string[] = [];
  const needed = 2 * seasonLength + 1;
  if (known.every((value) => value === known[0])) notes.push(constantNote(known));
  else if (seasonLength > 1 && known.length < needed)
    notes.push(shortSeasonNote(seasonLength, needed, known.length));

  const first = firstKnownValue(values);
  const trimmed = values.subarray(first);
  const seasonalKind = known.every((value) => value > 0) ? 'multiplicative' : 'additive';
  const season =
    seasonLength > 1 && known.length >= needed && hasSeason(trimmed, seasonLength) ? seasonalKind : 'none';
  const indices =
    season === 'none'
      ? new Float64Array(1)
      : seasonalIndices(trimmed, seasonLength, season === 'multiplicative');
  const seasonal = rotate(indices, -first);
  const adjusted = trimmed.map((value, t) => deseason({ season, seasonal }, value, first + t));

  const fitVariant = (variant: ThetaFit['variant']): ThetaFit => {
    const { alpha, trendWeight, level, slope } = estimate(adjusted, variant);
    const initial = { level, slope, origin: adjusted[0], average: 0, count: 0, phase: 0, gap: 0 };
    const fit: ThetaFit = { variant, season, seasonal, alpha, trendWeight, sigma2: 0, initial, notes };
    let squares = 0;
    run(fit, initial, adjusted.length, (t, forecast) => {
      squares += (adjusted[t] - forecast) ** 2 || 0;
      return adjusted[t];
    });
    return { ...fit, sigma2: squares / Math.max(1, known.length - (variant === 'dynamic' ? 3 : 2)) };
  };
  if (variant !== 'auto') return fitVariant(variant);
  const standard = fitVariant('standard');
  if (known.length < FEWEST_TO_COMPARE) return standard;
  const dynamic = fitVariant('dynamic');
  return dynamic.sigma2 < standard.sigma2 ? dynamic : standard;
}

export const theta: StateModel<ThetaFit, ThetaState> = {
  describe: ({ variant, season }) => `Theta(${variant}${season === 'none' ? '' : `, ${season} season`})`,
  start: (fit) => fit.initial,
  restart,
  advance,
  forecast,
  simulate,
};

function estimate(
  adjusted: Float64Array,
  variant: ThetaFit['variant'],
): { alpha: number; trendWeight: number; level: number; slope: number } {
  const repeatLast = { alpha: 1, trendWeight: 0.5, level: adjusted[0], slope: 0 };
  if (observed(adjusted).every((value) => value === adjusted[0])) return repeatLast;
  if (variant === 'dynamic') return { ...estimateDynamic(adjusted), slope: 0 };
  const smoothing = new EtsEstimator(adjusted).estimate({
    error: 'A',
    trend: 'N',
    season: 'N',
    seasonLength: 1,
  });
  if (!smoothing) return repeatLast;
  const { alpha, initial } = smoothing;
  return { alpha, trendWeight: 0.5, level: initial.level, slope: fitLine(adjusted).slope };
}

type Season = Pick<ThetaFit, 'season' | 'seasonal'>;

function deseason({ season, seasonal }: Season, value: number, position: number): number {
  const index = seasonal[position % seasonal.length];
  return season === 'multiplicative' ? value / index : value - index;
}

function reseason({ season, seasonal }: Season, value: number, position: number): number {
  const index = seasonal[position % seasonal.length];
  return season === 'multiplicative' ? value * index : value + index;
}

/**
 * Runs the model on seasonally adjusted values (Fiorucci et al. 2016). `valueAt` is told each one-step forecast and
 * returns the value. For NaN the forecast stands in, but the model does not begin before its first value.
 */
function run(
  fit: ThetaFit,
  state: ThetaState,
  steps: number,
  valueAt: (step: number, forecast: number) => number,
): ThetaState {
  const { alpha, trendWeight } = fit;
  const { origin } = state;
  const dynamic = fit.variant === 'dynamic';
  let { level, slope, average, count, gap } = state;
  let decay = (1 - alpha) ** count;
  for (let step = 0; step < steps; step++) {
    const intercept = average - ((count + 1) / 2) * slope;
    const drift = dynamic ? decay * intercept + ((1 - decay * (1 - alpha)) / alpha) * slope : 0;
    const forecast = level + trendWeight * drift;
    const given = valueAt(step, forecast);
    if (count === 0 && Number.isNaN(given)) continue;
    const value = Number.isNaN(given) ? forecast : given;
    gap = Number.isNaN(given) ? gap + 1 : 0;
    level += alpha * (value - level) + (dynamic ? 0 : trendWeight * slope);
    decay = decay > 1e-100 ? decay * (1 - alpha) : 0;
    count++;
    const surprise = value - origin - average;
    if (dynamic && count > 1) slope = ((count - 2) * slope + (6 * surprise) / count) / (count + 1);
    average += surprise / count;
  }
  return { level, slope, origin, average, count, phase: (state.phase + steps) % fit.seasonal.length, gap };
}

function advance(
  fit: ThetaFit,
  state: ThetaState,
  values: Float64Array,
): { state: ThetaState; fitted: Float64Array } {
  const fitted = new Float64Array(values.length);
  const next = run(fit, state, values.length, (t, forecast) => {
    fitted[t] = reseason(fit, forecast, state.phase + t);
    return deseason(fit, values[t], state.phase + t);
  });
  return { state: next, fitted };
}

function restart(fit: ThetaFit, values: Float64Array, offset: number): ThetaState {
  const phase = modulo(offset, fit.seasonal.length);
  const first = firstKnownValue(values);
  if (first < 0) return { ...fit.initial, phase };
  const state = { ...fit.initial, phase, origin: deseason(fit, values[first], phase + first) };
  const fittedFrom = (level: number): Float64Array => advance(fit, { ...state, level }, values).fitted;
  return { ...state, level: bestInitialLevel(values, state.origin, fittedFrom) };
}

function forecast(fit: ThetaFit, state: ThetaState, steps: number): Moments {
  const mean = new Float64Array(steps);
  run(fit, state, steps, (h, forecast) => {
    mean[h] = reseason(fit, forecast, state.phase + h);
    return forecast;
  });
  const variance = varianceGrowth(fit, state, state.gap + steps)
    .slice(state.gap)
    .map((growth, h) => {
      const scale = fit.season === 'multiplicative' ? reseason(fit, 1, state.phase + h) : 1;
      return fit.sigma2 * growth * scale ** 2;
    });
  return { mean, variance };
}

/**
 * The variance at each step over that of the first: the running sum of the squared effects of one error, which gives
 * `1 + (h - 1)α²` for the standard method. Errors are taken to move the dynamic slope as much as the next one does.
 */
function varianceGrowth(fit: ThetaFit, state: ThetaState, steps: number): Float64Array {
  const growth = new Float64Array(steps);
  run(fit, { ...state, level: 0, slope: 0, origin: 0, average: 0 }, steps, (h, effect) => {
    growth[h] = h === 0 ? 1 : growth[h - 1] + effect ** 2;
    return h === 0 ? 1 : effect;
  });
  return growth;
}

function simulate(fit: ThetaFit, state: ThetaState, shocks: Float64Array): Float64Array {
  const sigma = Math.sqrt(fit.sigma2);
  const path = new Float64Array(shocks.length);
  run(fit, state, path.length, (h, forecast) => {
    const value = forecast + sigma * shocks[h];
    path[h] = reseason(fit, value, state.phase + h);
    return value;
  });
  if (state.gap === 0) return path;
  return stretch(path, forecast(fit, { ...state, gap: 0 }, path.length), forecast(fit, state, path.length));
}
