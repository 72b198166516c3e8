import { type Rule, withMethods } from '../core/options.js';

export interface SurrogateFitOptions {
  /** Positions of the coordinates that are unordered choices. */
  readonly categorical?: readonly number[];
}

/** A cheap model of an objective. In an optimizer, numbers reach it scaled from 0 to 1, and choices as 0, 1, 2 and so on. */
export interface Surrogate {
  /** It must depend on its arguments alone, or a resumed run will differ from an unbroken one. */
  fit(
    points: readonly (readonly number[])[],
    values: readonly number[],
    options?: SurrogateFitOptions,
  ): unknown;
  predict(points: readonly (readonly number[])[]): {
    readonly mean: ArrayLike<number>;
    readonly std: ArrayLike<number>;
  };
  /** Of the last fit, up to a constant. With it, the optimizer can choose between the values and their logarithms. */
  readonly logLikelihood?: number;
  /** A quicker `fit` that keeps the hyperparameters of the last one. */
  refit?(points: readonly (readonly number[])[], values: readonly number[]): unknown;
}

export const surrogateRule: Rule = withMethods('a surrogate such as new Kriging()', 'fit', 'predict');
