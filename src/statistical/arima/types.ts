import type { Regressors } from '../state-model.js';

/** The numbers of autoregressive terms, differences and moving-average terms. */
export type Order = readonly [number, number, number];

/** The numbers of ARMA terms: p, q, P and Q. */
export type ArimaTerms = readonly [number, number, number, number];

export interface ArimaFitOptions {
  readonly seasonLength: number;
  /** Searched for when absent. */
  readonly order?: Order;
  /** When absent, (0,0,0) beside a stated `order`, and otherwise searched for. */
  readonly seasonalOrder?: Order;
  /**
   * Whether there is a mean or, after one difference, a drift. When absent, an undifferenced model has a mean, and a
   * drift is searched for unless `order` is stated.
   */
  readonly constant?: boolean;
  readonly regressors?: Regressors;
  /** 'quick' tries smaller models and ranks them less finely. By default 'full'. */
  readonly search?: 'full' | 'quick';
}

/**
 * The model y(t) = mean + drift·t + Σ coefficient·regressor(t) + u(t), with t counted from 0 and the errors
 * (1 − Σ ar·Bⁱ)(1 − Σ seasonalAr·Bˢⁱ)(1 − B)ᵈ(1 − Bˢ)ᴰ u = (1 + Σ ma·Bⁱ)(1 + Σ seasonalMa·Bˢⁱ) ε.
 */
export interface ArimaFit {
  readonly order: Order;
  readonly seasonalOrder: Order;
  readonly seasonLength: number;
  readonly ar: Float64Array;
  readonly ma: Float64Array;
  readonly seasonalAr: Float64Array;
  readonly seasonalMa: Float64Array;
  readonly constantKind: 'none' | 'mean' | 'drift';
  /** The mean, or the drift for each step, or 0. */
  readonly constant: number;
  /** One for each regressor; 0 for one that adds nothing to those before it. */
  readonly coefficients: Float64Array;
  /** The variance of ε: the sum of squares over the number of residuals less that of the coefficients. */
  readonly sigma2: number;
  readonly logLikelihood: number;
  /** Infinity where there are too few values to define it. */
  readonly aicc: number;
  /** The first known u. */
  readonly firstError: number;
  /** The mean squared change between known values of u: the variance of a step that the differences leave open. */
  readonly changeVariance: number;
  /** Why the model is simpler than usual. Normally empty. */
  readonly notes: readonly string[];
}

export interface ArimaState {
  /** Of the next value, counted from the first of training. */
  readonly position: number;
  /** The forecasts of the next few errors u. */
  readonly mean: Float64Array;
  /** Their covariance over `sigma2`: the lower triangle, row by row. */
  readonly covariance: Float64Array;
  /** Directions of `mean` about which nothing is known yet. */
  readonly diffuse: readonly Float64Array[];
  /** The latest error, or its forecast if the value was missing. */
  readonly lastError: number;
}

/** A series to fit, whose first value is known, and how it is differenced. */
export interface Sample {
  readonly values: Float64Array;
  readonly regressors: Regressors;
  readonly seasonLength: number;
  readonly differences: number;
  readonly seasonalDifferences: number;
}
