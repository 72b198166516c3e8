// How to weight the candidates, from their errors on the holdout.
import { mean, range, sum, tabulate } from '../core/numeric.js';
import { COMBINERS } from '../forecaster/ensemble/combine.js';
import type { Case, Holdout } from './holdout.js';

export interface Tested {
  /** For each case of the holdout. */
  readonly forecasts: readonly Float64Array[];
  readonly errors: Float64Array;
}

/** A candidate's weight is its error to the power of `-power`. `local` is the part of that error that is the series' own. */
export interface Scheme {
  readonly combine: keyof typeof COMBINERS;
  readonly power: number;
  readonly local: number;
}

export interface Blend {
  readonly scheme: Scheme;
  /** By candidate: over all series, and for each. A candidate that counts for too little has 0 in all. */
  readonly weights: Float64Array;
  readonly bySeries: readonly Float64Array[];
  /** Where weights from one half of the cases are scored on the other. NaN if there are too few to split. */
  readonly error: number;
}

/** At most so many candidates are kept, each with at least this mean share of the weight. */
const [MOST_MEMBERS, LEAST_SHARE] = [12, 0.02];

/** With less evidence than this, the order of the candidates is largely chance, so the weights are kept flat. */
const ENOUGH_EVIDENCE = 5;
const CAUTIOUS: Scheme = { combine: 'median', power: 1.5, local: 0 };

/** The first candidate must be the seasonal naive. The first scheme stays unless another is 1% better. */
export function chooseBlend(holdout: Holdout, tested: readonly Tested[]): Blend {
  const locals = holdout.training.length > 1 ? [0.5, 0, 1] : [0];
  const schemes =
    holdout.evidence < ENOUGH_EVIDENCE
      ? [CAUTIOUS]
      : (['median', 'mean'] as const).flatMap((combine) =>
          [4, 2, 8, 16].flatMap((power) => locals.map((local) => ({ combine, power, local }))),
        );
  const errors = schemes.map((scheme) => crossError(holdout, tested, scheme));
  const least = Math.min(...errors);
  const best = least < 0.99 * errors[0] ? errors.indexOf(least) : 0;
  return { scheme: schemes[best], error: errors[best], ...weigh(holdout, tested, schemes[best], () => true) };
}

function crossError(holdout: Holdout, tested: readonly Tested[], scheme: Scheme): number {
  if (holdout.cases.every(({ isLate }) => isLate)) return NaN;
  const halves = [true, false].map(
    (half) => weigh(holdout, tested, scheme, ({ isLate }) => isLate === half).bySeries,
  );
  const forecasts = holdout.cases.map(({ series, isLate, actual }, i) => {
    const all = halves[Number(isLate)][series];
    const members = range(tested.length).filter((k) => all[k] > 0);
    const weights = Float64Array.from(members, (k) => all[k]);
    return actual.map((_, step) =>
      COMBINERS[scheme.combine](
        Float64Array.from(members, (k) => tested[k].forecasts[i][step]),
        weights,
      ),
    );
  });
  return mean(holdout.errors(forecasts));
}

function weigh(
  { cases, training, evidence }: Holdout,
  tested: readonly Tested[],
  { power, local }: Scheme,
  counts: (one: Case) => boolean,
): Pick<Blend, 'weights' | 'bySeries'> {
  const used = range(cases.length).filter((i) => counts(cases[i]));
  const own = training.map((): number[] => []);
  for (const i of used) own[cases[i].series].push(i);
  // The floor gives a perfect candidate a finite weight.
  const logErrors = (places: readonly number[]): Float64Array =>
    Float64Array.from(tested, ({ errors }) => Math.log(1e-9 + mean(places.map((i) => errors[i]))));
  const shares = (logs: Float64Array): Float64Array => {
    const least = Math.min(...logs);
    // The less evidence there is, the more it takes to leave the seasonal naive.
    const weights = logs.map(
      (log, k) => Math.exp(-power * (log - least)) * (k === 0 ? 1 + ENOUGH_EVIDENCE / evidence : 1),
    );
    const total = sum(weights);
    return weights.map((weight) => weight / total);
  };
  const overall = logErrors(used);
  const logs = own.map((places) =>
    places.length > 0 ? logErrors(places).map((log, k) => local * log + (1 - local) * overall[k]) : overall,
  );
  const all = logs.map(shares);
  const meanShares = tabulate(tested.length, (k) => mean(all.map((weights) => weights[k])));
  const kept = range(tested.length)
    .sort((a, b) => meanShares[b] - meanShares[a])
    .filter((k, rank) => rank === 0 || (rank < MOST_MEMBERS && meanShares[k] >= LEAST_SHARE));
  const amongKept = (values: Float64Array): Float64Array =>
    shares(values.map((log, k) => (kept.includes(k) ? log : Infinity)));
  return { weights: amongKept(overall), bySeries: logs.map(amongKept) };
}
