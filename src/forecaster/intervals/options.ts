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

export interface PathOptions extends BootstrapOptions {
  /** Default: the model's own distribution if it has one, and else `conformal`. For paths, `residuals` or `bins` mean `bootstrap`. */
  readonly method?: 'conformal' | 'bootstrap';
}

export interface UncertaintyOptions extends PathOptions {
  /** For `conformal`: whether the band may be skewed, and follows the level, the season and recent volatility. Default true. */
  readonly adaptive?: boolean;
}

export const USUAL_PATHS = 250;

const bootstrapRules: Rules<BootstrapOptions> = {
  paths: integer(1, 100_000),
  seed: integer(),
  residuals: oneOf('outOfSample', 'inSample'),
  bins: integer(1, 1000),
};

export const pathRules: Rules<PathOptions> = { ...bootstrapRules, method: oneOf('conformal', 'bootstrap') };

export const uncertaintyRules: Rules<UncertaintyOptions> = { ...pathRules, adaptive: boolean };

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
