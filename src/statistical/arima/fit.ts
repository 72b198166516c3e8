import { LagcastError } from '../../core/errors.js';
import { mean, observed, sum } from '../../core/numeric.js';
import type { Regressors } from '../state-model.js';
import { chooseDifferences } from './differences.js';
import { estimatorOf } from './likelihood.js';
import { baseline, checkRegressors, describe } from './model.js';
import { prepareRegression } from './regression.js';
import { type Choice, FINAL_TOLERANCE, SPARE, searchOrder } from './search.js';
import type { ArimaFit, ArimaOptions, Order, Sample, Terms } from './types.js';

const NO_ORDER: Order = [0, 0, 0];
/** The variances of larger values would overflow. */
const LARGEST = 1e140;

/** Fits the stated order, or searches for one. A time whose value or any regressor is NaN counts as a gap. */
export function fitArima(values: Float64Array, options: ArimaOptions): ArimaFit {
  checkOptions(options);
  const known = knownStretch(values, options.regressors ?? []);
  const fit = fitStretch(known.values, { ...options, regressors: known.regressors });
  // The drift counts time from the first value, known or not.
  return fit.constantKind === 'drift'
    ? { ...fit, firstError: fit.firstError - fit.constant * known.from }
    : fit;
}

/** Gaps at either end add nothing to the likelihood, and would rule out the fast recursions. */
function knownStretch(
  values: Float64Array,
  regressors: Regressors,
): { values: Float64Array; regressors: Regressors; from: number } {
  checkRegressors(regressors, regressors.length, values.length);
  for (const column of [values, ...regressors]) {
    const huge = column.find((value) => Math.abs(value) > LARGEST);
    if (huge === undefined) continue;
    throw new LagcastError(
      'INVALID_VALUE',
      `ARIMA cannot be fitted to a value of ${huge}. Mark it as missing, or rescale the data to within ±${LARGEST}.`,
    );
  }
  const usable = values.map((value, t) =>
    regressors.some((column) => Number.isNaN(column[t])) ? NaN : value,
  );
  const isKnown = (value: number): boolean => !Number.isNaN(value);
  const from = usable.findIndex(isKnown);
  if (from < 0) {
    throw new LagcastError(
      'TOO_SHORT',
      `ARIMA has no known value to be fitted to. Give at least one${regressors.length ? ', with all its regressors' : ''}.`,
    );
  }
  const cut = (column: Float64Array): Float64Array =>
    column.subarray(from, usable.findLastIndex(isKnown) + 1);
  return { values: cut(usable), regressors: regressors.map(cut), from };
}

function fitStretch(values: Float64Array, options: ArimaOptions): ArimaFit {
  const { seasonLength, order, seasonalOrder = NO_ORDER, regressors = [] } = options;
  if (!order) return fitAutomatic(chooseDifferences(values, options), options);
  const sample = {
    values,
    regressors,
    seasonLength,
    differences: order[1],
    seasonalDifferences: seasonalOrder[1],
  };
  const terms: Terms = [order[0], order[2], seasonalOrder[0], seasonalOrder[2]];
  return assemble(
    sample,
    fitStated(sample, terms, options.constant ?? order[1] + seasonalOrder[1] === 0),
    [],
  );
}

function checkOptions({
  seasonLength,
  order = NO_ORDER,
  seasonalOrder = NO_ORDER,
  constant,
}: ArimaOptions): void {
  if (seasonLength < 2 && seasonalOrder.some(Boolean)) {
    throw new LagcastError(
      'INVALID_OPTION',
      `seasonalOrder (${seasonalOrder}) needs a season, but seasonLength is ${seasonLength}. Give a seasonLength of 2 or more, or leave out seasonalOrder.`,
    );
  }
  if (constant && order[1] + seasonalOrder[1] > 1) {
    throw new LagcastError(
      'INVALID_OPTION',
      `A mean or drift vanishes under ${order[1] + seasonalOrder[1]} differences. Leave out constant, or difference once at most.`,
    );
  }
}

function fitAutomatic(sample: Sample, options: ArimaOptions): ArimaFit {
  const differences = sample.differences + sample.seasonalDifferences;
  const [seasonalP, , seasonalQ] = options.seasonalOrder ?? NO_ORDER;
  const plain = (constant: boolean): Choice => {
    const regression = prepareRegression(sample, constant, 'exact', SPARE);
    return { regression, constant, estimate: estimatorOf(regression)([0, 0, 0, 0], new Float64Array(0), 0) };
  };
  let choice = plain(options.constant ?? differences < 2);
  const { count, isPerfect, isCut } = choice.regression;
  const notes = isCut
    ? ['There are too few values for all the regressors, so the last ones are left out.']
    : [];
  const found = isPerfect || count <= SPARE ? undefined : searchOrder(sample, options);
  if (found) return assemble(sample, found, notes);
  if (seasonalP + seasonalQ > 0 || count === 0) {
    const constant = options.constant ?? differences === 0;
    choice = fitStated(sample, [0, 0, seasonalP, seasonalQ], constant);
  } else if (options.constant === undefined && differences === 1) {
    const driftless = plain(false);
    if (driftless.regression.isPerfect) choice = driftless;
  }
  const known = observed(sample.values);
  if (known.length > 1 && known.every((value) => value === known[0])) {
    notes.push('The series is constant, so the forecast is that value, with no uncertainty.');
  } else if (isPerfect && count > 1) {
    notes.push('The series follows a pattern exactly, so the forecast continues it, with no uncertainty.');
  } else if (choice.estimate.aicc === Infinity) {
    notes.push('There are too few values to compare ARIMA models, so the simplest is used.');
  } else {
    notes.push('No ARIMA model in the search converged to a stable fit, so the simplest is used.');
  }
  return assemble(sample, choice, notes);
}

function fitStated(sample: Sample, terms: Terms, constant: boolean): Choice {
  const name = describe(shapeOf(sample, terms, constant));
  const regression = prepareRegression(sample, constant, 'exact');
  const needed = sum(terms) + regression.columns.length;
  if (regression.count < needed) {
    throw new LagcastError(
      'TOO_SHORT',
      `${name} needs at least ${needed} known values after differencing, but there are ${regression.count}. Give more values, or choose a smaller order${sample.regressors.length ? ' or fewer regressors' : ''}.`,
    );
  }
  if (regression.isPerfect && sum(terms) > 0) {
    throw new LagcastError(
      'INVALID_VALUE',
      `${name} cannot be fitted: the series is constant or follows a pattern exactly, which leaves nothing to estimate its AR and MA terms from. Leave out the order to have one chosen.`,
    );
  }
  const estimate = estimatorOf(regression);
  const [best] = startsFor(sample, terms, constant)
    .map((start) => estimate(terms, start, FINAL_TOLERANCE))
    .filter(({ converged }) => converged)
    .sort((a, b) => b.logLikelihood - a.logLikelihood);
  if (best) return { regression, constant, estimate: best };
  throw new LagcastError(
    'INVALID_VALUE',
    `The likelihood of ${name} did not converge. Choose fewer AR and MA terms or another number of differences, or leave out the order to have one chosen.`,
  );
}

/** The likelihood of a mixed model often has several maxima, so it is climbed from more than one place. */
function startsFor(sample: Sample, terms: Terms, constant: boolean): Float64Array[] {
  const zeros = new Float64Array(sum(terms));
  const regression = prepareRegression(sample, constant, 'conditional');
  if (zeros.length === 0 || regression.isPerfect) return [zeros];
  const { reflections } = estimatorOf(regression)(terms, zeros, 0.01);
  return [reflections.map((reflection) => Math.max(-0.95, Math.min(0.95, reflection))), zeros];
}

function shapeOf(
  { differences, seasonalDifferences, seasonLength }: Sample,
  [p, q, seasonalP, seasonalQ]: Terms,
  constant: boolean,
): Parameters<typeof describe>[0] {
  const kind = differences + seasonalDifferences === 0 ? 'mean' : 'drift';
  return {
    order: [p, differences, q],
    seasonalOrder: [seasonalP, seasonalDifferences, seasonalQ],
    seasonLength,
    constantKind: constant ? kind : 'none',
  };
}

function assemble(sample: Sample, { regression, constant, estimate }: Choice, notes: string[]): ArimaFit {
  const { terms, arma, loads, sigma2, logLikelihood, aicc } = estimate;
  const model = {
    ...shapeOf(sample, terms, constant),
    ...arma.coefficients(),
    ...regression.coefficients(loads),
  };
  const explained = baseline(model, 0, sample.values.length, sample.regressors);
  const errors = observed(sample.values.map((value, t) => value - explained[t]));
  const changes = errors.subarray(1).map((error, t) => (error - errors[t]) ** 2);
  const changeVariance = changes.length > 0 ? mean(changes) : 0;
  return { ...model, sigma2, logLikelihood, aicc, firstError: errors[0], changeVariance, notes };
}
