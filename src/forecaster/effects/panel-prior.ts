// What a sample of a panel's series says of the effects in any one of them.
import { groupBy, mean, median, sum, tabulate, variance } from '../../core/numeric.js';
import type { EffectsFit, PanelPrior } from './effects.js';
import { nameOf } from './occasions.js';
import type { Estimate, Prior } from './regression.js';

/** The share of the sample that must agree for the others to be spared the choice of link. */
const AGREEMENT = 0.8;
/** An occasion is tried for all series if this share of the sample shows it, and at most so many are. */
const [COMMON, MOST_OCCASIONS] = [0.2, 40];
/** The panel's variance counts as so many coefficients, so that a series which clearly differs can leave it. */
const STRENGTH = 2;

/** The link and the occasions that many of `fits` share, with no word yet on sizes. */
export function commonForm(fits: readonly EffectsFit[]): PanelPrior {
  const logs = mean(fits.map(({ effects }) => Number(effects.isLog)));
  const common = [
    ...groupBy(
      fits.flatMap(({ effects }) => effects.occasions),
      nameOf,
    ).values(),
  ]
    .filter(({ length }) => length >= Math.max(2, COMMON * fits.length))
    .sort((a, b) => b.length - a.length);
  return {
    isLog: fits.length < 10 || Math.max(logs, 1 - logs) < AGREEMENT ? undefined : logs > 0.5,
    terms: [new Map(), new Map()],
    occasions: common.slice(0, MOST_OCCASIONS).map(([occasion]) => occasion),
  };
}

/** `form` with a prior for each term, from fits that were made under it. Added effects are in shares of the level too. */
export function withSizes(form: PanelPrior, fits: readonly EffectsFit[]): PanelPrior {
  const priorsOf = (isLog: boolean): Map<string, Prior> => {
    const all = fits
      .filter(({ effects }) => effects.isLog === isLog)
      .flatMap(({ solution }) => [...solution.estimates]);
    const byTerm = [...groupBy(all, ([name]) => name)].filter(
      ([name, { length }]) => length >= 2 && !/^(level|drift|curve .*)$/s.test(name),
    );
    return new Map(
      byTerm.map(([name, own]) => [
        name,
        (own[0][1].coefficients.length > 1 ? ofShapes : ofSlopes)(own.map(([, estimate]) => estimate)),
      ]),
    );
  };
  return { ...form, terms: [priorsOf(false), priorsOf(true)] };
}

/** The mean and variance of true effects, from noisy estimates of them (DerSimonian and Laird 1986). */
function ofSlopes(estimates: readonly Estimate[]): Prior {
  const values = estimates.map(({ alone }) => alone[0]);
  const noises = estimates.map(({ alone }) => alone[1]);
  // One series that fits exactly would otherwise speak for all.
  const least = median(Float64Array.from(noises)) / 10;
  const weights = noises.map((noise) => 1 / Math.max(noise, least, 1e-12));
  const fixed = mean(values, weights);
  const excess = sum(values.map((value, k) => weights[k] * (value - fixed) ** 2)) - (values.length - 1);
  const between = Math.max(0, excess / (sum(weights) - mean(weights, weights))) || 0;
  const random = weights.map((weight) => 1 / (1 / weight + between));
  const [centre, doubt] = [mean(values, random), 1 / sum(random)];
  // Series share their luck, so the mean must stand out by two standard errors before any of it counts.
  const shrunk = centre * Math.max(0, 1 - ((4 * doubt) / centre ** 2) ** 2) || 0;
  return {
    means: shrunk ? Float64Array.of(shrunk) : undefined,
    variance: between + doubt,
    strength: STRENGTH,
  };
}

/** The mean shape, as far as it stands out from the differences between series. */
function ofShapes(estimates: readonly Estimate[]): Prior {
  const size = estimates[0].coefficients.length;
  const column = (j: number): number[] => estimates.map(({ coefficients }) => coefficients[j]);
  const means = tabulate(size, (j) => mean(column(j)));
  const [shared, own] = [
    mean(means.map((value) => value ** 2)),
    mean(tabulate(size, (j) => variance(column(j), 1))),
  ];
  const share = shared / (shared + own) || 0;
  const usual = median(Float64Array.from(estimates, (estimate) => estimate.variance));
  const kept = Math.max(0, 1 - (2 * own) / estimates.length / shared) || 0;
  return {
    means: share > 0.25 ? means.map((value) => kept * value) : undefined,
    variance: (1 - share) * usual + 1e-8,
    strength: STRENGTH,
  };
}
