// A regression whose terms are each shrunk as far as the evidence asks (MacKay 1992), with errors that follow an AR(1).
// Under the log link it is a quasi-Poisson model, so zeros are ordinary values and the fit is of the mean.
import { factorize, inverseEntries, solveFactored } from '../../core/cholesky.js';
import { clamp, mean, observed, sum } from '../../core/numeric.js';
import { RecentCache } from '../../core/recent-cache.js';

/** At each time, one value in one of a term's columns. */
export interface Slot {
  /** Default: its only column. */
  readonly columns?: Int32Array;
  readonly values: Float64Array;
}

export interface Term {
  readonly name: string;
  readonly size: number;
  readonly slots: readonly Slot[];
  /** What is held small: the coefficients (0), the differences of neighbours (1), or their differences in turn (2). */
  readonly order: 0 | 1 | 2;
  /** Whether the last column is next to the first. */
  readonly isRing?: boolean;
  /** Whether the mean of the coefficients is left free. */
  readonly isFree?: boolean;
  /** The squared score that it must earn to stay, as a multiple of a parameter's price in the AIC. Default 1. */
  readonly price?: number;
  /** The largest variance that its prior may have. */
  readonly mostVariance?: number;
}

export interface Prior {
  /** Default: 0. */
  readonly means?: Float64Array | undefined;
  readonly variance: number;
  /** As how many coefficients' worth of evidence `variance` counts. */
  readonly strength: number;
}

export interface Estimate {
  readonly coefficients: Float64Array;
  /** The variance that the evidence gives its prior, and the number of parameters that it amounts to. */
  readonly variance: number;
  readonly freedom: number;
  /** For a term of one column: the coefficient without its prior, and the variance of that. */
  readonly alone: readonly [value: number, variance: number];
}

export interface Solution {
  readonly estimates: ReadonlyMap<string, Estimate>;
  readonly fitted: Float64Array;
  /** On the link's scale, and the precision of each. That is 0 where the value is missing. */
  readonly residuals: Float64Array;
  readonly precisions: Float64Array;
  /** The correlation of neighbouring errors. */
  readonly persistence: number;
}

export interface Problem {
  /** Of about size 1. */
  readonly y: Float64Array;
  readonly weights: Float64Array | undefined;
  readonly isLog: boolean;
  readonly terms: readonly Term[];
  priorOf(term: Term): Prior;
}

const STENCILS = [[1], [-1, 1], [1, -2, 1]];
/** A penalty on differences says nothing of the mean. This much on the coefficients themselves settles that. */
const ANCHOR = 0.02;
/** A residual counts in full up to so many standard deviations (Huber's weights). */
const FARTHEST = 4;
/** Past this, errors are so persistent that only changes would be fitted, which understates slow effects. */
const MOST_PERSISTENCE = 0.85;
/** A term of one column must earn this much squared score to stay, as a parameter must in the AIC. */
const PRICE = 2;
/** Keeps an exact fit from dividing by zero. */
const LEAST_VARIANCE = 1e-14;

/** `from` is a solution with some of the same terms, to go on from. */
export function regress(problem: Problem, rounds: number, from?: Solution): Solution {
  const { y, terms, isLog } = problem;
  const starts = [0];
  for (const { size } of terms) starts.push(starts[starts.length - 1] + size);
  const size = starts[terms.length];
  const priors = terms.map(problem.priorOf);
  const penalties = terms.map((term) =>
    penaltyCache.get([term.size, term.order, term.isRing, term.isFree].join(), () => penaltyOf(term)),
  );
  const variances = terms.map(
    ({ name }, k) => from?.estimates.get(name)?.variance ?? Math.max(priors[k].variance, 0.1),
  );
  const { length } = y;
  const [fitted, weights, working, errors] = [0, 1, 2, 3].map(() => new Float64Array(length));
  const given = problem.weights ?? new Float64Array(length).fill(1);
  if (from) fitted.set(from.fitted);
  else fitted.fill(mean(observed(y)));
  let noise = measure(y, given, isLog, fitted, 0, errors);
  if (!from) noise = { ...noise, variance: noise.variance / 10, persistence: 0 };
  // Halfway to the values, from where Newton's steps on a logarithm do not overshoot.
  for (let t = 0; t < length; t++) if (!Number.isNaN(y[t])) fitted[t] = (fitted[t] + y[t]) / 2;
  const weigh = (limit: number, variance: number): void => {
    for (let t = 0; t < length; t++) {
      const trust = Math.abs(errors[t]) > limit ? limit / Math.abs(errors[t]) : 1;
      weights[t] = Number.isNaN(y[t]) ? 0 : (given[t] * (isLog ? fitted[t] : 1) * trust) / variance;
    }
  };
  const estimates = new Map<string, Estimate>();
  for (let round = 0; round < rounds; round++) {
    weigh(round > 0 ? noise.limit : Infinity, noise.variance);
    for (let t = 0; t < length; t++) working[t] = isLog ? Math.log(fitted[t]) + y[t] / fitted[t] - 1 : y[t];
    const { matrix, right } = normalEquations(terms, starts, working, weights, noise.persistence);
    for (const [k, entries] of penalties.entries()) {
      const { means } = priors[k];
      for (let e = 0; e < entries.length; e++) {
        const { i, j, value } = entries[e];
        if (j <= i) matrix[(starts[k] + i) * size + starts[k] + j] += value / variances[k];
        if (means) right[starts[k] + i] += (value * means[j]) / variances[k];
      }
    }
    const factor = factorize(matrix, size);
    const [all, covariance] = [solveFactored(factor, right), inverseEntries(factor, size)];
    fitted.fill(0);
    for (const [k, term] of terms.entries()) {
      const coefficients = all.slice(starts[k], starts[k + 1]);
      const estimate = weighEvidence(term, coefficients, priors[k], variances[k], penalties[k], (i, j) =>
        covariance(starts[k] + i, starts[k] + j),
      );
      estimates.set(term.name, estimate);
      variances[k] = estimate.variance;
      addTerm(fitted, term, coefficients);
    }
    for (let t = 0; t < length && isLog; t++) fitted[t] = Math.exp(clamp(fitted[t], -12, 12));
    const freedom = sum(Array.from(estimates.values(), (estimate) => estimate.freedom));
    noise = measure(y, given, isLog, fitted, freedom, errors);
  }
  const { limit, variance, persistence } = noise;
  weigh(limit, variance / (1 - persistence ** 2));
  for (let t = 0; t < length; t++) errors[t] = (y[t] - fitted[t]) / (isLog ? fitted[t] : 1) || 0;
  return { estimates, fitted, persistence, residuals: errors, precisions: weights };
}

/** Adds a term's part at each time to `scores`. */
export function addTerm(scores: Float64Array, { slots }: Term, coefficients: Float64Array): Float64Array {
  const [only] = coefficients;
  for (const { columns, values } of slots) {
    if (columns) for (let t = 0; t < scores.length; t++) scores[t] += values[t] * coefficients[columns[t]];
    else for (let t = 0; t < scores.length; t++) scores[t] += values[t] * only;
  }
  return scores;
}

type Entries = readonly { readonly i: number; readonly j: number; readonly value: number }[];

const penaltyCache = new RecentCache(64);

function penaltyOf({ size, order, isRing, isFree }: Term): Entries {
  const stencil = STENCILS[order];
  const entries = new Map<number, number>();
  const add = (i: number, j: number, value: number): unknown =>
    entries.set(i * size + j, (entries.get(i * size + j) ?? 0) + value);
  for (let from = 0; from < (isRing ? size : size - order); from++)
    for (const [a, first] of stencil.entries())
      for (const [b, second] of stencil.entries()) add((from + a) % size, (from + b) % size, first * second);
  for (let i = 0; i < size && order > 0; i++) add(i, i, isFree ? 1e-12 : ANCHOR);
  return Array.from(entries, ([key, value]) => ({ i: Math.floor(key / size), j: key % size, value }));
}

function weighEvidence(
  { size, isFree, price = 1, mostVariance = 100 }: Term,
  coefficients: Float64Array,
  prior: Prior,
  variance: number,
  penalty: Entries,
  covariance: (i: number, j: number) => number,
): Estimate {
  const moves = coefficients.map((value, i) => value - (prior.means?.[i] ?? 0));
  let [square, trace] = [0, 0];
  for (const { i, j, value } of penalty) {
    square += value * moves[i] * moves[j];
    if (j <= i) trace += (j < i ? 2 : 1) * value * covariance(i, j);
  }
  const freedom = clamp(size - trace / variance, 1e-9, size);
  const shrunk = Math.max(freedom - (isFree ? 1 : 0), 1e-9);
  const next =
    (square + prior.strength * prior.variance) /
    ((size === 1 && !prior.means ? PRICE : 1) * price * shrunk + prior.strength);
  return {
    coefficients,
    freedom,
    variance: Math.min(Math.max(next, 1e-10), mostVariance),
    alone: [(prior.means?.[0] ?? 0) + moves[0] / freedom, (price * trace) / freedom],
  };
}

/** Fills `errors`. It gives the variance of their innovations, their persistence, and the size up to which one counts in full. */
function measure(
  y: Float64Array,
  weights: Float64Array,
  isLog: boolean,
  fitted: Float64Array,
  freedom: number,
  errors: Float64Array,
): { variance: number; persistence: number; limit: number } {
  let count = 0;
  for (let t = 0; t < y.length; t++) {
    const isKnown = !Number.isNaN(y[t]);
    errors[t] = isKnown ? (y[t] - fitted[t]) * Math.sqrt(weights[t] / (isLog ? fitted[t] : 1)) : 0;
    if (isKnown) count++;
  }
  let limit = Infinity;
  let square = 0;
  let cross = 0;
  // A few gross errors would hide behind the deviation that they cause.
  for (let pass = 0; pass < 3; pass++) {
    square = cross = 0;
    for (let t = 0, before = 0; t < y.length; t++) {
      const error = errors[t] > limit ? limit : Math.max(errors[t], -limit);
      square += error * error;
      cross += error * before;
      before = error;
    }
    limit = FARTHEST * Math.sqrt(square / count + LEAST_VARIANCE);
  }
  const persistence = clamp(cross / square || 0, 0, MOST_PERSISTENCE);
  return {
    persistence,
    limit,
    variance: (square * (1 - persistence ** 2)) / Math.max(count - freedom, 1) + LEAST_VARIANCE,
  };
}

/** The lower triangle, from each weighted row less `persistence` times the one before (Prais and Winsten). */
function normalEquations(
  terms: readonly Term[],
  starts: readonly number[],
  working: Float64Array,
  weights: Float64Array,
  persistence: number,
): { matrix: Float64Array; right: Float64Array } {
  const size = starts[terms.length];
  const [matrix, right] = [new Float64Array(size * size), new Float64Array(size)];
  const zeros = new Int32Array(working.length);
  const slots = terms.flatMap(({ slots }, k) =>
    slots.map(({ columns = zeros, values }) => ({ columns, values, start: starts[k] })),
  );
  const [places, entries] = [new Int32Array(2 * slots.length), new Float64Array(2 * slots.length)];
  for (let t = 0; t < working.length; t++) {
    if (weights[t] === 0) continue;
    const follows = t > 0 && weights[t - 1] > 0;
    const now = Math.sqrt(weights[t] * (follows ? 1 : 1 - persistence ** 2));
    const before = follows ? -persistence * Math.sqrt(weights[t - 1]) : 0;
    let count = 0;
    for (let s = 0; s < slots.length; s++) {
      const { columns, values, start } = slots[s];
      const earlier = before === 0 ? 0 : before * values[t - 1];
      const hasMoved = earlier !== 0 && columns[t] !== columns[t - 1];
      const value = now * values[t] + (hasMoved ? 0 : earlier);
      if (value !== 0) {
        places[count] = start + columns[t];
        entries[count++] = value;
      }
      if (hasMoved) {
        places[count] = start + columns[t - 1];
        entries[count++] = earlier;
      }
    }
    const target = now * working[t] + (before === 0 ? 0 : before * working[t - 1]);
    for (let a = 0; a < count; a++) {
      const row = places[a] * size;
      const value = entries[a];
      right[places[a]] += value * target;
      matrix[row + places[a]] += 0.5 * value * value;
      for (let b = 0; b < a; b++) matrix[row + places[b]] += value * entries[b];
    }
  }
  // Each pair was summed on one side of the diagonal only.
  for (let i = 0; i < size; i++) for (let j = 0; j <= i; j++) matrix[i * size + j] += matrix[j * size + i];
  return { matrix, right };
}
