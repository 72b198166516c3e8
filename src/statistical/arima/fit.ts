import { LagcastError } from '../../core/errors.js';
import { mean, observed, sum } from '../../core/numeric.js';
import { constantNote, shortSeasonNote } from '../known-values.js';
import { chooseDifferences } from './differences.js';
import { checkArimaOptions, knownStretch, longestSeason, NO_ORDER } from './input.js';
import { estimatorOf } from './likelihood.js';
import { describe, regressionLevel } from './model.js';
import { prepareRegression } from './regression.js';
import { type Choice, finalTolerance, isLong, SPARE, searchOrder } from './search.js';
import type { ArimaFit, ArimaFitOptions, ArimaTerms, Sample } from './types.js';

/**
 * Reflection coefficients shared by the AR and the MA polynomial, which then cancel. The further maxima of a mixed
 * model lie beside such pairs of roots: near 1, near −1, and at a slow or a fast cycle.
 */
const CANCELLING = [[-0.9], [0.9], [-0.7, 0.85], [0, 0.85], [0.7, 0.85]];

/** Fits the stated order, or searches for one. A time whose value or any regressor is NaN counts as a gap. */
export function fitArima(values: Float64Array, options: ArimaFitOptions): ArimaFit {
  checkArimaOptions(options);
  const known = knownStretch(values, options.regressors ?? []);
  const fit = fitStretch(known.values, { ...options, regressors: known.regressors });
  // The drift counts time from the first value, known or not.
  return fit.constantKind === 'drift'
    ? { ...fit, firstError: fit.firstError - fit.constant * known.from }
    : fit;
}

/** Many AR and MA terms nearly cancel, and the search along those ridges takes many minutes. */
const MOST_MIXED_TERMS = 60;

function fitStretch(values: Float64Array, options: ArimaFitOptions): ArimaFit {
  const { seasonLength, order, seasonalOrder = NO_ORDER, regressors = [] } = options;
  const longest = longestSeason(values);
  if (seasonLength > longest && (sum(seasonalOrder) > 0 || !(order || options.seasonalOrder))) {
    const cause = `ARIMA takes a season of at most ${longest}${values.some(Number.isNaN) ? ' on a series with gaps' : ''}`;
    if (options.seasonalOrder) {
      throw new LagcastError(
        'TOO_LARGE',
        `${cause}, but seasonLength is ${seasonLength}. Use MSTL for so long a season.`,
      );
    }
    const fit = fitStretch(values, { ...options, seasonLength: 1 });
    return { ...fit, notes: [`The season of ${seasonLength} is left out: ${cause}.`, ...fit.notes] };
  }
  if (!order) return fitAutomatic(chooseDifferences(values, options), options);
  const [p, differences, q] = order;
  const [seasonalP, seasonalDifferences, seasonalQ] = seasonalOrder;
  const terms = p + q + seasonalP + seasonalQ;
  if (p > 0 && q > 0 && terms > MOST_MIXED_TERMS) {
    throw new LagcastError(
      'TOO_LARGE',
      `ARIMA(${order}) has ${terms} AR and MA terms, past the limit of ${MOST_MIXED_TERMS} for a model with both. Use fewer, or only one kind.`,
    );
  }
  const sample = { values, regressors, seasonLength, differences, seasonalDifferences };
  const constant = options.constant ?? differences + seasonalDifferences === 0;
  return assemble(sample, fitStated(sample, [p, q, seasonalP, seasonalQ], constant), []);
}

function fitAutomatic(sample: Sample, options: ArimaFitOptions): ArimaFit {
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
  if (found) {
    const { values, seasonLength, seasonalDifferences } = sample;
    const needed = 2 * seasonLength + 1;
    if (seasonLength > 1 && !options.seasonalOrder && seasonalDifferences === 0 && values.length < needed)
      notes.push(shortSeasonNote(seasonLength, needed, values.length));
    return assemble(sample, found, notes);
  }
  if (seasonalP + seasonalQ > 0 || count === 0) {
    const constant = options.constant ?? differences === 0;
    choice = fitStated(sample, [0, 0, seasonalP, seasonalQ], constant);
  } else if (options.constant === undefined && differences === 1) {
    const driftless = plain(false);
    if (driftless.regression.isPerfect) choice = driftless;
  }
  const known = observed(sample.values);
  if (isPerfect && known.every((value) => value === known[0])) {
    notes.push(constantNote(known));
  } else if (isPerfect && count > 1) {
    notes.push('The series follows a pattern exactly, so the forecast continues it, with no uncertainty.');
  } else if (choice.estimate.aicc === Infinity) {
    notes.push('There are too few values to compare ARIMA models, so the simplest is used.');
  } else {
    notes.push('No ARIMA model in the search converged to a stable fit, so the simplest is used.');
  }
  return assemble(sample, choice, notes);
}

function fitStated(sample: Sample, terms: ArimaTerms, constant: boolean): Choice {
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
    .map((start) => estimate(terms, start, finalTolerance(sample)))
    .filter(({ converged }) => converged)
    .sort((a, b) => b.logLikelihood - a.logLikelihood);
  if (best) return { regression, constant, estimate: best };
  throw new LagcastError(
    'INVALID_VALUE',
    `The likelihood of ${name} did not converge. Choose fewer AR and MA terms or another number of differences, or leave out the order to have one chosen.`,
  );
}

/** The likelihood of a mixed model often has several maxima, so it is climbed from more than one place. */
function startsFor(sample: Sample, terms: ArimaTerms, constant: boolean): Float64Array[] {
  const zeros = new Float64Array(sum(terms));
  const regression = prepareRegression(sample, constant, 'conditional');
  if (zeros.length === 0 || regression.isPerfect) return [zeros];
  const { reflections } = estimatorOf(regression)(terms, zeros, 0.01);
  const [p, q] = terms;
  const conditional = reflections.map((reflection) => Math.max(-0.95, Math.min(0.95, reflection)));
  const pairs = isLong(sample) ? [] : CANCELLING.filter(({ length }) => length <= Math.min(p, q));
  const cancelling = pairs.map((pair) => {
    const start = conditional.slice().fill(0, 0, p + q);
    start.set(pair);
    start.set(pair, p);
    return start;
  });
  return [conditional, zeros, ...cancelling];
}

function shapeOf(
  { differences, seasonalDifferences, seasonLength }: Sample,
  [p, q, seasonalP, seasonalQ]: ArimaTerms,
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
  const explained = regressionLevel(model, 0, sample.values.length, sample.regressors);
  const errors = observed(sample.values.map((value, t) => value - explained[t]));
  const changes = errors.subarray(1).map((error, t) => (error - errors[t]) ** 2);
  const changeVariance = changes.length > 0 ? mean(changes) : 0;
  return { ...model, sigma2, logLikelihood, aicc, firstError: errors[0], changeVariance, notes };
}
