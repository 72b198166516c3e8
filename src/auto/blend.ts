// How to weight the candidates, from their errors on the holdout.
import { gather, groupBy, mean, median, range, softmax, sum, tabulate } from '../core/numeric.js';
import { COMBINERS, combineSteps } from '../forecaster/ensemble/combine.js';
import type { Candidate } from './candidates.js';
import type { Case, Holdout } from './holdout.js';

export interface Tested extends Candidate {
  /** For each case of the holdout. */
  readonly forecasts: readonly Float64Array[];
  readonly errors: Float64Array;
}

/** A candidate's weight is its prior over its error to the `power`. `local` is the part of that error that is the series' own. */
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
  /** On the holdout. Where there are enough cases, weights from one half of them are scored on the other. */
  readonly error: number;
}

/** At most so many candidates are kept, each with at least this share of the weight. */
export const MOST_MEMBERS = 12;
const LEAST_SHARE = 0.03;
/** With fewer independent tests of each series than this, the order of the schemes is largely chance. */
const ENOUGH_EVIDENCE = 3;

/** With `searches`, other schemes are tried, and the best replaces the usual one if it is 1% better. */
export function chooseBlend(holdout: Holdout, tested: readonly Tested[], searches: boolean): Blend {
  const own = median(holdout.evidence);
  // The series of a panel share their times, and so much of their luck: they count as four at most.
  const usual: Scheme = {
    combine: 'mean',
    power: Math.min(1.5 * Math.sqrt(own * Math.min(holdout.evidence.length, 4)), 10),
    local: holdout.evidence.length > 1 ? own / (own + 3) : 0,
  };
  const locals = holdout.evidence.length > 1 ? [0.5, 0, 1] : [0];
  const others = (['median', 'mean'] as const).flatMap((combine) =>
    [4, 8, 16].flatMap((power) => locals.map((local) => ({ combine, power, local }))),
  );
  const schemes = [usual, ...(searches && own >= ENOUGH_EVIDENCE ? others : [])];
  const errors = schemes.map((scheme) => crossError(holdout, tested, scheme));
  const least = Math.min(...errors);
  const best = least < 0.99 * errors[0] ? errors.indexOf(least) : 0;
  return { scheme: schemes[best], error: errors[best], ...weigh(holdout, tested, schemes[best], () => true) };
}

function crossError(holdout: Holdout, tested: readonly Tested[], scheme: Scheme): number {
  const halves = [1, 0].map((other) => weigh(holdout, tested, scheme, ({ fold }) => fold === other).bySeries);
  const forecasts = holdout.cases.map(({ series, fold }, i) => {
    const all = halves[fold][series];
    const members = range(tested.length).filter((k) => all[k] > 0);
    return combineSteps(
      members.map((k) => tested[k].forecasts[i]),
      gather(all, members),
      COMBINERS[scheme.combine],
    );
  });
  return holdout.meanOf(holdout.errors(forecasts));
}

function weigh(
  holdout: Holdout,
  tested: readonly Tested[],
  { power, local }: Scheme,
  counts: (one: Case) => boolean,
): Pick<Blend, 'weights' | 'bySeries'> {
  const { cases, evidence } = holdout;
  const used = range(cases.length).filter((i) => counts(cases[i]));
  const own = groupBy(used, (i) => cases[i].series);
  // The floor gives a perfect candidate a finite weight. With no case, only the priors count.
  const logErrors = (places: readonly number[]): Float64Array =>
    Float64Array.from(tested, ({ errors }) => Math.log(1e-9 + holdout.meanOf(gather(errors, places))) || 0);
  const overall = logErrors(used);
  const excess = (logs: Float64Array): Float64Array => {
    const least = Math.min(...logs.filter((_, k) => tested[k].prior > 0));
    return logs.map((log) => log - least);
  };
  const shares = (logs: Float64Array): Float64Array => {
    const mixed = excess(logs.map((log, k) => local * log + (1 - local) * overall[k]));
    // A little worse may be chance. Several times worse on the series itself is not, however few the tests.
    const far = excess(logs);
    const scores = mixed.map(
      (log, k) => Math.log(tested[k].prior) - power * log - 2 * Math.max(0, far[k] - 0.4) ** 2,
    );
    return pruned(softmax(scores));
  };
  const weights = shares(overall);
  const all = range(evidence.length).map((series) =>
    own.has(series) ? shares(logErrors(own.get(series) ?? [])) : weights,
  );
  const use = tabulate(tested.length, (k) => mean(all.map((some) => some[k])));
  const kept = new Set(
    range(tested.length)
      .sort((a, b) => use[b] - use[a])
      .slice(0, MOST_MEMBERS),
  );
  const amongKept = (some: Float64Array, otherwise: Float64Array): Float64Array => {
    const left = some.map((weight, k) => (kept.has(k) ? weight : 0));
    return sum(left) > 0 ? pruned(left) : otherwise;
  };
  const common = amongKept(weights, pruned(use.map((share, k) => (kept.has(k) ? share : 0))));
  return { weights: common, bySeries: all.map((some) => amongKept(some, common)) };
}

/** Shares that add up to 1, without those that count for too little. */
function pruned(weights: Float64Array): Float64Array {
  const least = Math.min(LEAST_SHARE * sum(weights), Math.max(...weights));
  const kept = weights.map((weight) => (weight >= least ? weight : 0));
  const total = sum(kept);
  return kept.map((weight) => weight / total);
}
