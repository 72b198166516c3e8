import { normalQuantile } from '../core/normal.js';

/** The distribution of a demand, given that there is one. */
export interface DemandSize {
  readonly mean: number;
  readonly variance: number;
  quantile(p: number): number;
}

/** Counts with a larger mean or dispersion are rounded from a continuous distribution, so no quantile takes long. */
const LARGEST_COUNTED = 100;

/**
 * A whole size is 1 plus a count, and any other is lognormal. `dispersion` is the variance over the part of the mean that
 * can vary: all of it, or for a whole size all but 1.
 */
export function demandSize(mean: number, dispersion: number, whole: boolean): DemandSize {
  if (!whole) return lognormal(mean, dispersion);
  const excess = Math.max(0, mean - 1);
  const counted = excess > 0 && Math.max(excess, dispersion) <= LARGEST_COUNTED;
  const { variance, quantile } = (counted ? count : lognormal)(excess, dispersion);
  return { mean: 1 + excess, variance, quantile: (p) => 1 + Math.round(quantile(p)) };
}

function lognormal(mean: number, dispersion: number): DemandSize {
  const sigma = mean > 0 ? Math.sqrt(Math.log1p(dispersion / mean)) : 0;
  return {
    mean,
    variance: mean * dispersion,
    quantile: (p) => mean * Math.exp(sigma * (normalQuantile(p) - sigma / 2)),
  };
}

/**
 * Binomial for a dispersion below 1, and otherwise negative binomial. The second is the first with a negative number of
 * trials and a negative chance, so one recursion gives both (Panjer 1981).
 */
function count(mean: number, dispersion: number): DemandSize {
  // Both tend to the Poisson distribution at a dispersion of 1, where the number of trials would be infinite.
  const exact = mean / (Math.abs(1 - dispersion) < 1e-6 ? -1e-6 : 1 - dispersion);
  const trials = exact < 0 ? exact : Math.max(Math.ceil(mean), Math.round(exact));
  const chance = mean / trials;
  const quantile = (p: number): number => {
    if (chance === 1) return mean;
    let logTerm = trials * Math.log1p(-chance);
    let total = Math.exp(logTerm);
    let k = 0;
    // Rounding can keep the total just short of p, so the sum also ends where its terms no longer count.
    while (total < p && k !== trials && (k < mean || logTerm > -40)) {
      logTerm += Math.log(((trials - k) * chance) / (++k * (1 - chance)));
      total += Math.exp(logTerm);
    }
    return k;
  };
  return { mean, variance: mean * (1 - chance), quantile };
}
