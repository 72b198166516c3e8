// The one distribution of a forecast, from which its quantiles, paths and totals all come.
import { normalCdf } from '../../core/normal.js';
import { tabulate } from '../../core/numeric.js';
import type { Forecast } from '../../evaluation/model.js';
import type { Origin } from '../../evaluation/track.js';
import { bounded, type Distribution, empirical, fromQuantiles } from './distribution.js';
import { type ErrorScores, Shocks } from './shocks.js';

/** What may follow one origin: at each step by itself, and as whole futures whose steps have those distributions. */
export interface Outlook {
  steps(): Distribution;
  paths(shocks: Shocks): Float64Array[];
}

/** Paths that stand for a distribution which can only be simulated. */
const PATHS_FOR_QUANTILES = 1000;

/** That of a model with its own `quantile` or `simulate`. It costs no fit. `together` ties its paths to other series'. */
export function ownOutlook(
  origin: Origin,
  { values, quantile, simulate }: Forecast,
  together: () => ErrorScores | undefined,
): Outlook | undefined {
  const simulated = (shocks: Shocks, scores: ErrorScores | undefined): Float64Array[] =>
    transposed(shocks.independent(origin, scores)).map((path) => simulate?.(path) as Float64Array);
  const paths = (shocks: Shocks): Float64Array[] => simulated(shocks, together());
  if (!quantile)
    return (
      simulate && { steps: () => empirical(simulated(new Shocks(PATHS_FOR_QUANTILES, 0), undefined)), paths }
    );
  const steps = (): Distribution => fromQuantiles(quantile);
  if (simulate) return { steps, paths };
  const widths = (): Float64Array => values.map((_, step) => quantile(step, 0.9) - quantile(step, 0.1));
  return { steps, paths: (shocks) => pathsThrough(steps(), shocks.lasting(origin, together(), widths())) };
}

/** That of a distribution made from past errors, whose paths move as `scores` did. */
export function measuredOutlook(origin: Origin, distribution: Distribution, scores: ErrorScores): Outlook {
  return {
    steps: () => distribution,
    paths: (shocks) => pathsThrough(distribution, shocks.correlated(origin, scores)),
  };
}

/** The outlook with each outcome passed through `hold`, which must keep their order. */
export function held(outlook: Outlook, hold: (value: number, step: number) => number): Outlook {
  return {
    steps: () => bounded(outlook.steps(), hold),
    paths: (shocks) => outlook.paths(shocks).map((path) => path.map(hold)),
  };
}

/** `draws` are standard normal numbers, by step and then path. */
function pathsThrough(distribution: Distribution, draws: readonly Float64Array[]): Float64Array[] {
  const { atScore = (step: number, z: number): number => distribution.quantile(step, normalCdf(z)) } =
    distribution;
  return transposed(draws.map((scores, step) => scores.map((z) => atScore(step, z))));
}

function transposed(table: readonly Float64Array[]): Float64Array[] {
  return Array.from(table[0], (_, column) => tabulate(table.length, (row) => table[row][column]));
}
