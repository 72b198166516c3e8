import { LagcastError } from '../../core/errors.js';
import { boolean, integer, listOf, number, oneOf, type Rule, type Rules } from '../../core/options.js';

export interface BootstrapOptions {
  /** Simulated paths. Default 250. */
  readonly paths?: number;
  /** Default 0. */
  readonly seed?: number;
  /** Default `outOfSample`. Errors on the training rows are quicker to get, and too small. */
  readonly residuals?: 'outOfSample' | 'inSample';
  /** Draw each residual from among those whose forecast was of similar size, in so many groups. Default 1. */
  readonly bins?: number;
}

export interface UncertaintyOptions extends BootstrapOptions {
  /** Default `conformal`. */
  readonly method?: 'conformal' | 'bootstrap';
  /**
   * For `conformal`: whether the width follows the point of the season and how unsettled the series has lately been.
   * Default true.
   */
  readonly adaptive?: boolean;
}

export const bootstrapRules: Rules<BootstrapOptions> = {
  paths: integer(1, 100_000),
  seed: integer(),
  residuals: oneOf('outOfSample', 'inSample'),
  bins: integer(1, 1000),
};

export const uncertaintyRules: Rules<UncertaintyOptions> = {
  ...bootstrapRules,
  method: oneOf('conformal', 'bootstrap'),
  adaptive: boolean,
};

/** Percentages. Below 1 is refused, because 0.95 is far more likely meant as 95. */
export const levelsRule: Rule = listOf(number({ min: 1, below: 100 }), 1);

export function checkMethodTakesOptions(options: UncertaintyOptions): void {
  const [other, names] =
    options.method === 'bootstrap' ? ['conformal', ['adaptive']] : ['bootstrap', Object.keys(bootstrapRules)];
  const stray = names.find((name) => name in options);
  if (stray)
    throw new LagcastError(
      'INVALID_OPTION',
      `${stray} applies only with method: '${other}'. Remove it, or set that.`,
    );
}
