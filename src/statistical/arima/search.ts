import { observed, sum } from '../../core/numeric.js';
import { type ArimaEstimator, type Estimate, estimatorOf } from './likelihood.js';
import { difference, differencing } from './polynomial.js';
import { type Method, prepareRegression, type Regression } from './regression.js';
import type { ArimaFitOptions, ArimaTerms, Sample } from './types.js';

/** The degrees of freedom that the regressors must leave for AICc to exist. */
export const SPARE = 3;
/** In log-likelihood. */
const FINAL_TOLERANCE = 1e-5;
/** For a long series with gaps. It leaves the estimates within a fraction of their standard errors. */
const GAPS_TOLERANCE = 0.05;
const MOST_MODELS = 100;
/** Models are ranked on the latest values, and only the winner is fitted to all. */
const RANKING_LENGTH = 2000;
/** Beyond this many values the conditional likelihood ranks models as the exact one does. */
const EXACT_LENGTH = 400;

interface Plan {
  readonly most: ArimaTerms;
  readonly starts: readonly ArimaTerms[];
  readonly tolerance: number;
}

const STEPS = [-1, 1];
/** A term fewer or more in one polynomial of a pair, and then in both. */
const PAIR_MOVES = [
  ...STEPS.flatMap((step) => [
    [step, 0],
    [0, step],
  ]),
  ...STEPS.flatMap((ar) => STEPS.map((ma) => [ar, ma])),
];
const MOVES = [...PAIR_MOVES.map((pair) => [0, 0, ...pair]), ...PAIR_MOVES.map((pair) => [...pair, 0, 0])];

const PLANS: Record<'full' | 'quick', Plan> = {
  full: {
    most: [5, 5, 2, 2],
    starts: [
      [0, 0, 0, 0],
      [1, 0, 1, 0],
      [0, 1, 0, 1],
      [2, 2, 1, 1],
    ],
    tolerance: 0.003,
  },
  quick: {
    most: [2, 2, 1, 1],
    starts: [
      [0, 0, 0, 0],
      [1, 0, 1, 0],
      [0, 1, 0, 1],
    ],
    tolerance: 0.03,
  },
};

export interface Choice {
  readonly regression: Regression;
  readonly constant: boolean;
  readonly estimate: Estimate;
}

/** The stepwise search of Hyndman and Khandakar (2008). Gives nothing if no model both converges and is stable. */
export function searchOrder(sample: Sample, options: ArimaFitOptions): Choice | undefined {
  const { window, method } = rankingSample(sample);
  const exact = fitterOf(sample, 'exact');
  const ranksExactly = window === sample && method === 'exact';
  for (const { constant, estimate } of walk(
    ranksExactly ? exact : fitterOf(window, method),
    window,
    options,
  )) {
    const choice = exact(estimate.terms, constant, estimate.reflections, finalTolerance(sample));
    // Each fit to a long series is dear, and so many values support a root near 1.
    if (isLong(sample) ? choice.estimate.converged : isSound(choice.estimate)) return choice;
  }
  return undefined;
}

export const isLong = ({ values }: Sample): boolean => values.length > EXACT_LENGTH;

export const finalTolerance = (sample: Sample): number =>
  isLong(sample) && sample.values.some(Number.isNaN) ? GAPS_TOLERANCE : FINAL_TOLERANCE;

type Fitter = (terms: ArimaTerms, constant: boolean, start: Float64Array, tolerance: number) => Choice;

function fitterOf(sample: Sample, method: Method): Fitter {
  const prepared = new Map<boolean, [Regression, ArimaEstimator]>();
  return (terms, constant, start, tolerance) => {
    let entry = prepared.get(constant);
    if (!entry) {
      const regression = prepareRegression(sample, constant, method, SPARE);
      entry = [regression, estimatorOf(regression)];
      prepared.set(constant, entry);
    }
    return { regression: entry[0], constant, estimate: entry[1](terms, start, tolerance) };
  };
}

/** Moves to the first neighbour with a lower AICc until there is none. Gives the sound models it met, best first. */
function walk(fit: Fitter, sample: Sample, options: ArimaFitOptions): Choice[] {
  const { starts, tolerance, most: planned } = PLANS[options.search ?? 'full'];
  const { least, most } = limitsOf(sample, planned, options);
  const differences = sample.differences + sample.seasonalDifferences;
  const constant = options.constant ?? differences < 2;
  // A mean always stays, so that adding a number to the values adds it to the forecasts.
  const mayDropConstant = options.constant === undefined && differences === 1;
  const seen = new Set<string>();
  const sound: Choice[] = [];
  let best: Choice | undefined;
  const improves = (wanted: readonly number[], withConstant: boolean, from?: Choice): boolean => {
    const terms = wanted.map((count, k) =>
      Math.max(least[k], Math.min(most[k], count)),
    ) as unknown as ArimaTerms;
    const key = `${terms} ${withConstant}`;
    if (seen.has(key) || seen.size >= MOST_MODELS) return false;
    seen.add(key);
    const choice = fit(terms, withConstant, warmStart(terms, from?.estimate), tolerance);
    if (!(choice.estimate.aicc < Infinity) || !isSound(choice.estimate)) return false;
    sound.push(choice);
    if (best && best.estimate.aicc <= choice.estimate.aicc) return false;
    best = choice;
    return true;
  };
  for (const terms of starts) improves(terms, constant);
  if (mayDropConstant) improves(starts[0], false);
  for (let from: Choice | undefined; best && best !== from; ) {
    const centre: Choice = best;
    const { terms } = centre.estimate;
    from = centre;
    const moved = MOVES.some((move) =>
      improves(
        terms.map((count, k) => count + move[k]),
        centre.constant,
        centre,
      ),
    );
    if (!moved && mayDropConstant) improves(terms, !centre.constant, centre);
  }
  return sound.sort((a, b) => a.estimate.aicc - b.estimate.aicc);
}

function isSound({ converged, arma }: Estimate): boolean {
  return converged && !arma.hasNearUnitRoot();
}

/** Lags reach back a third of the series at most, and ordinary ones stop short of the season. */
function limitsOf(
  sample: Sample,
  planned: ArimaTerms,
  { seasonalOrder }: ArimaFitOptions,
): { least: ArimaTerms; most: ArimaTerms } {
  const { values, seasonLength } = sample;
  const third = Math.floor(observed(values).length / 3);
  const seasons = seasonLength > 1 ? Math.floor(third / seasonLength) : 0;
  const lags = seasons > 0 ? Math.min(third, Math.max(2, seasonLength - 1)) : third;
  const [p, q, seasonalP, seasonalQ] = planned.map((count, k) => Math.min(count, k < 2 ? lags : seasons));
  if (!seasonalOrder) return { least: [0, 0, 0, 0], most: [p, q, seasonalP, seasonalQ] };
  const [statedP, , statedQ] = seasonalOrder;
  return { least: [0, 0, statedP, statedQ], most: [p, q, statedP, statedQ] };
}

/** A further reflection coefficient of 0 leaves a polynomial as it is, so a larger model starts at its neighbour's best. */
function warmStart(terms: ArimaTerms, from?: Estimate): Float64Array {
  const start = new Float64Array(sum(terms));
  for (let k = 0, at = 0, source = 0; from && k < 4; at += terms[k], source += from.terms[k++]) {
    for (let i = Math.min(terms[k], from.terms[k]) - 1; i >= 0; i--)
      start[at + i] = from.reflections[source + i];
  }
  return start;
}

function rankingSample(sample: Sample): { window: Sample; method: Method } {
  const window = latest(sample, Math.max(RANKING_LENGTH, 10 * sample.seasonLength));
  const { values, differences, seasonalDifferences, seasonLength } = window;
  const hasGaps = values.some(Number.isNaN);
  // Gaps need the Kalman filter, whose cost grows faster with the season.
  if (values.length * (hasGaps ? seasonLength : 1) <= EXACT_LENGTH) return { window, method: 'exact' };
  const usable = observed(
    difference(values, differencing(differences, seasonalDifferences, seasonLength)),
  ).length;
  // It ranks a larger sample only where the gaps spoil most of the differences.
  if (!hasGaps || 2 * usable > observed(values).length) return { window, method: 'conditional' };
  return { window: latest(sample, Math.max(EXACT_LENGTH, 4 * seasonLength)), method: 'exact' };
}

/** The end of the sample that holds `count` known values. */
function latest(sample: Sample, count: number): Sample {
  const { values, regressors } = sample;
  let from = values.length;
  for (let known = 0; from > 0 && known < count; ) known += Number(!Number.isNaN(values[--from]));
  if (from === 0) return sample;
  return { ...sample, values: values.subarray(from), regressors: regressors.map((x) => x.subarray(from)) };
}
