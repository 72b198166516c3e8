import { normalCdf } from '../core/normal.js';
import { mean, modulo, observed, tabulate } from '../core/numeric.js';
import { type DemandSize, demandSize } from './demand-size.js';
import { knownValues } from './known-values.js';
import type { Moments, StateModel } from './state-model.js';

const NAMES = { croston: 'Croston', sba: 'SBA', tsb: 'TSB', adida: 'ADIDA' };
const DEFAULT_ALPHA = { croston: 0.1, sba: 0.1, tsb: 0.15, adida: 0.2 };
/** What another method must gain over TSB, in `n log(mean squared error)`: the price of one parameter in the AIC. */
const MARGIN = 2;

/** A series this long can show that its rate is steady enough for a longer memory. */
const LONG = 80;
const STEADIER_ALPHAS = [0.05, 0.015, 0.004];

export type IntermittentMethod = keyof typeof NAMES;

export interface IntermittentFitOptions {
  /** Default `auto`. */
  readonly method?: IntermittentMethod | 'auto';
  /** The weight of the latest value, above 0 and at most 1. Default 0.1, but 0.15 for TSB and 0.2 for ADIDA. */
  readonly alpha?: number;
}

interface Smoothing {
  readonly method: IntermittentMethod;
  readonly alpha: number;
  /** How many values ADIDA adds up before it smooths. 1 for the other methods. */
  readonly bucket: number;
}

export interface IntermittentFit extends Smoothing {
  /** Whether every demand is a whole number. */
  readonly whole: boolean;
  /** How much the size of a demand varies, as `demandSize` takes it. */
  readonly dispersion: number;
  readonly initial: IntermittentState;
  /** When and why the fit fell back to something simpler. */
  readonly notes: string[];
}

export interface IntermittentState {
  /** The smoothed size of a demand, or 0 while there has been none. */
  readonly size: number;
  /** Smoothed too: the interval between demands (Croston, SBA), the chance of one (TSB) or the mean demand (ADIDA). */
  readonly level: number;
  /** The number of known values since the last demand, or for ADIDA in the open bucket, and their total. */
  readonly pending: number;
  readonly total: number;
  /** How many values have been missing since the last known one. */
  readonly gap: number;
}

/**
 * Methods for demand that is often zero: that of Croston (1972), its correction for bias (SBA; Syntetos and Boylan 2005),
 * one whose forecast falls while nothing sells (TSB; Teunter, Syntetos and Babai 2011) and smoothing of totals over the
 * mean interval (ADIDA; Nikolopoulos et al. 2011). Missing values are passed over.
 */
export function fitIntermittent(values: Float64Array, options: IntermittentFitOptions = {}): IntermittentFit {
  const { method = 'auto', alpha } = options;
  const known = knownValues(values, 'Intermittent demand');
  const demands = known.filter((value) => value > 0);
  const whole = demands.every(Number.isInteger);
  const notes: string[] = [];
  const negatives = known.filter((value) => value < 0).length;
  if (negatives > 0) notes.push(`Values below zero count as no demand, and there are ${negatives}.`);
  if (demands.length === 0)
    notes.push('The forecast is zero and its interval has no width, because there is no demand.');

  const smoothingFor = (method: IntermittentMethod): Smoothing => ({
    method,
    alpha: alpha ?? DEFAULT_ALPHA[method],
    bucket: method === 'adida' ? Math.round(known.length / Math.max(1, demands.length)) : 1,
  });
  const smoothing =
    method === 'auto' ? choose(known, smoothingFor, alpha === undefined) : smoothingFor(method);
  const dispersion = sizeDispersion(demands, smoothing.alpha, whole);
  return { ...smoothing, whole, dispersion, initial: initialState(smoothing, known), notes };
}

export const intermittent: StateModel<IntermittentFit, IntermittentState> = {
  describe: ({ method, alpha, bucket }) =>
    `${NAMES[method]}(alpha ${alpha}${method === 'adida' ? `, buckets of ${bucket}` : ''})`,
  start: (fit) => fit.initial,
  restart: (fit, values) => {
    const known = observed(values);
    return known.length > 0 ? initialState(fit, known) : fit.initial;
  },
  advance,
  forecast,
  simulate,
};

/** The `p` quantile of the demand `step` steps after the next one, so that 0 is the first forecast. */
export function intermittentQuantile(
  fit: IntermittentFit,
  state: IntermittentState,
  step: number,
  p: number,
): number {
  const { chance, size } = outlook(fit, state, step);
  if (chance === 0 || p <= 1 - chance) return 0;
  return size.quantile(Math.max(1e-12, Math.min(1 - 1e-12, 1 - (1 - p) / chance)));
}

/**
 * TSB, unless another method's one-step errors are clearly smaller. A few demands say little about which is best, and TSB
 * alone notices when an item stops selling.
 */
function choose(
  known: Float64Array,
  smoothingFor: (method: IntermittentMethod) => Smoothing,
  isAlphaFree: boolean,
): Smoothing {
  const steadier =
    isAlphaFree && known.length >= LONG
      ? STEADIER_ALPHAS.map((alpha) => ({ ...smoothingFor('tsb'), alpha }))
      : [];
  const scored = [...(['tsb', 'sba', 'adida'] as const).map(smoothingFor), ...steadier].map((smoothing) => {
    const { fitted } = advance(smoothing, initialState(smoothing, known), known);
    const error = mean(known.map((value, t) => (Math.max(0, value) - fitted[t]) ** 2));
    return { smoothing, loss: known.length * Math.log(error) + (smoothing.method === 'tsb' ? 0 : MARGIN) };
  });
  return scored.reduce((best, next) => (next.loss < best.loss ? next : best)).smoothing;
}

/** Croston and SBA begin from the first demand, as is usual. The others begin from the means of the values. */
function initialState({ method, bucket }: Smoothing, known: Float64Array): IntermittentState {
  const empty = { size: 0, level: 0, pending: 0, total: 0, gap: 0 };
  const demands = known.filter((value) => value > 0);
  if (demands.length === 0) return empty;
  if (method === 'croston' || method === 'sba')
    return { ...empty, size: demands[0], level: known.indexOf(demands[0]) + 1 };
  const size = mean(demands);
  const chance = demands.length / known.length;
  if (method === 'tsb') return { ...empty, size, level: chance };
  // The first bucket is made up with the mean, so that the last one ends with the values.
  const pending = modulo(-known.length, bucket);
  return { ...empty, size, level: chance * size, pending, total: pending * chance * size };
}

function advance(
  smoothing: Smoothing,
  state: IntermittentState,
  values: Float64Array,
): { state: IntermittentState; fitted: Float64Array } {
  const { method, alpha, bucket } = smoothing;
  const fitted = new Float64Array(values.length);
  let { size, level, pending, total, gap } = state;
  for (let t = 0; t < values.length; t++) {
    fitted[t] = meanDemand(smoothing, size, level);
    gap = Number.isNaN(values[t]) ? gap + 1 : 0;
    if (gap > 0) continue;
    const demand = Math.max(0, values[t]);
    if (method === 'tsb') level += alpha * (Math.sign(demand) - level);
    else if (method === 'adida') {
      total += demand;
      if (++pending === bucket) {
        level += alpha * (total / bucket - level);
        pending = total = 0;
      }
    } else {
      pending++;
      if (demand > 0) {
        level = size > 0 ? level + alpha * (pending - level) : pending;
        pending = 0;
      }
    }
    if (demand > 0) size = size > 0 ? (1 - alpha) * size + alpha * demand : demand;
  }
  return { state: { size, level, pending, total, gap }, fitted };
}

function meanDemand({ method, alpha }: Smoothing, size: number, level: number): number {
  if (size === 0) return 0;
  if (method === 'tsb') return size * level;
  if (method === 'adida') return level;
  return (size / level) * (method === 'sba' ? 1 - alpha / 2 : 1);
}

/** The squared errors of the smoothed size, over the part of it that can vary. */
function sizeDispersion(demands: Float64Array, alpha: number, whole: boolean): number {
  if (demands.length === 0) return 0;
  // One demand shows no spread. This is that of the geometric or exponential distribution, which assume the least.
  if (demands.length === 1) return demands[0];
  const average = mean(demands);
  const varying = average - (whole ? 1 : 0);
  if (varying === 0) return 0;
  let size = average;
  let total = 0;
  for (const demand of demands) {
    total += (demand - size) * ((demand - size) / varying);
    size += alpha * (demand - size);
  }
  return total / (demands.length - 1);
}

/**
 * The methods give a mean alone. It is taken as the chance of a demand times its size, and each demand expected on the way
 * makes the size less certain, as in simple exponential smoothing.
 */
function outlook(
  fit: IntermittentFit,
  state: IntermittentState,
  step: number,
): { chance: number; size: DemandSize } {
  const demand = meanDemand(fit, state.size, state.level);
  const size = Math.max(state.size, demand, fit.whole ? 1 : 0);
  const chance = demand > 0 ? demand / size : 0;
  const growth = 1 + (state.gap + step) * chance * fit.alpha ** 2;
  return { chance, size: demandSize(size, fit.dispersion * growth, fit.whole) };
}

function forecast(fit: IntermittentFit, state: IntermittentState, steps: number): Moments {
  return {
    mean: new Float64Array(steps).fill(meanDemand(fit, state.size, state.level)),
    variance: tabulate(steps, (step) => {
      const { chance, size } = outlook(fit, state, step);
      return chance * size.variance + chance * (1 - chance) * size.mean * size.mean;
    }),
  };
}

/**
 * Each step has the distribution of `intermittentQuantile`. The steps are tied together as the errors of simple
 * exponential smoothing are (a Gaussian copula), so that totals allow for a drift in the rate of demand.
 */
function simulate(fit: IntermittentFit, state: IntermittentState, shocks: Float64Array): Float64Array {
  let drift = 0;
  return shocks.map((shock, step) => {
    const score = (drift + shock) / Math.sqrt(1 + step * fit.alpha ** 2);
    drift += fit.alpha * shock;
    return intermittentQuantile(fit, state, step, normalCdf(score));
  });
}
