import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { argMax, mean, observed, tabulate, variance } from '../core/numeric.js';
import { check, checkOptions, integer, number, oneOf } from '../core/options.js';
import { toNumbers } from '../series/column.js';

export interface BoxCoxOptions {
  /**
   * `guerrero` evens out the spread of the seasons, and takes zeros and negative values. `loglik` makes the values
   * most nearly normal, and needs positive ones. Default: `guerrero` if `seasonLength` is given, or else `loglik`.
   */
  readonly method?: 'guerrero' | 'loglik';
  /** Steps in a season, for `guerrero`. */
  readonly seasonLength?: number;
  /** Default -0.9. */
  readonly lower?: number;
  /** Default 2. */
  readonly upper?: number;
}

/** 0 maps to `-1 / lambda`, so a series that reaches 0 needs a lambda that is clearly positive. */
const LOWEST_WITH_ZEROS = 0.01;

/** The best Box-Cox lambda within the bounds. It is 1, or the nearer bound, where the values cannot tell. */
export function boxCoxLambda(input: ArrayLike<number>, options: BoxCoxOptions = {}): number {
  const { seasonLength = 0, method, lower = -0.9, upper = 2 } = checkBoxCoxOptions('boxCoxLambda', options);
  const values = toNumbers('boxCoxLambda', input);
  const low = values.find((value) => value <= 0);
  if (low !== undefined && (method === 'loglik' || upper < LOWEST_WITH_ZEROS)) {
    throw new LagcastError(
      'INVALID_VALUE',
      `Box-Cox by ${method} up to lambda ${upper} needs positive values, but got ${low}. ` +
        'Use the guerrero method with a seasonLength and an upper bound above 0.',
    );
  }
  const from = low === undefined ? lower : Math.max(lower, LOWEST_WITH_ZEROS);
  const cost = method === 'loglik' ? negativeLogLikelihood(values) : guerreroVariation(values, seasonLength);
  return cost ? minimiseWithin(cost, from, upper) : Math.min(Math.max(1, from), upper);
}

export function checkBoxCoxOptions(
  owner: string,
  options: BoxCoxOptions,
  moreRules: object = {},
): BoxCoxOptions {
  const rules = {
    ...moreRules,
    method: oneOf('guerrero', 'loglik'),
    seasonLength: integer(2, LIMITS.season),
    lower: number(),
    upper: number(),
  };
  const given = checkOptions(owner, options, rules);
  const method = given.method ?? (given.seasonLength ? 'guerrero' : 'loglik');
  if (method === 'guerrero') check(`${owner}: seasonLength`, given.seasonLength, rules.seasonLength);
  check(`${owner}: upper`, given.upper ?? 2, number({ min: given.lower ?? -0.9 }));
  return { ...given, method };
}

type Cost = (lambda: number) => number;

/** The coefficient of variation of `sd / mean^(1 - lambda)` over the last whole seasons (Guerrero, 1993). */
function guerreroVariation(values: Float64Array, seasonLength: number): Cost | undefined {
  if (values.length <= 2 * seasonLength) return undefined;
  const seasons: { level: number; spread: number }[] = [];
  for (let from = values.length % seasonLength; from < values.length; from += seasonLength) {
    const season = observed(values.subarray(from, from + seasonLength));
    const level = Math.abs(mean(season));
    if (season.length > 1 && level > 0) seasons.push({ level, spread: Math.sqrt(variance(season, 1)) });
  }
  const levels = new Set(seasons.map(({ level }) => level));
  if (levels.size < 2 || seasons.every(({ level, spread }) => spread <= 1e-14 * level)) return undefined;
  return (lambda) => {
    const ratios = seasons.map(({ level, spread }) => spread / level ** (1 - lambda));
    return Math.sqrt(variance(ratios, 1)) / mean(ratios);
  };
}

/** Once the values are divided by their geometric mean, the profile likelihood depends on the variance alone. */
function negativeLogLikelihood(values: Float64Array): Cost | undefined {
  const logs = observed(values).map(Math.log);
  if (logs.every((log) => log === logs[0])) return undefined;
  const centre = mean(logs);
  return (lambda) =>
    variance(logs.map((log) => (lambda === 0 ? log : Math.expm1(lambda * (log - centre)) / lambda)));
}

/** A coarse grid finds the valley, and golden sections its floor. */
function minimiseWithin(cost: Cost, lower: number, upper: number): number {
  const cells = 12;
  const width = (upper - lower) / cells;
  const best = argMax(tabulate(cells + 1, (i) => -cost(lower + i * width)));
  let [left, right] = [lower + Math.max(best - 1, 0) * width, lower + Math.min(best + 1, cells) * width];
  const section = (Math.sqrt(5) - 1) / 2;
  let inner = left + section * (right - left);
  let innerCost = cost(inner);
  while (Math.abs(right - left) > 1e-6) {
    // `inner` is always the section point nearer to `right`, so the bracket may run either way.
    const probe = right + section * (left - right);
    const probeCost = cost(probe);
    if (probeCost < innerCost) [right, inner, innerCost] = [inner, probe, probeCost];
    else [left, right] = [right, probe];
  }
  return inner;
}
