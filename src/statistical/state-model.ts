/** The mean and the variance of the forecast at each step. */
export interface Moments {
  readonly mean: Float64Array;
  readonly variance: Float64Array;
}

/** Regression columns, each with a value for every time in question. */
export type Regressors = readonly Float64Array[];

/**
 * What every statistical method can do once it is fitted. `Fit` holds the estimates and `State` what the values so far
 * imply. Both are plain data, and no function changes them.
 */
export interface StateModel<Fit, State> {
  /** Such as `ETS(M,Ad,M)`. */
  describe(fit: Fit): string;
  /** The state before the first value of training. */
  start(fit: Fit): State;
  /**
   * A state before the first of `values`, which are another stretch of the series. `offset` is the position of that
   * value counted from the first of training, which gives the point of the season.
   */
  restart(fit: Fit, values: Float64Array, offset: number, regressors?: Regressors): State;
  /** The state after `values`, which may hold NaN, and the one-step forecast of each of them. */
  advance(
    fit: Fit,
    state: State,
    values: Float64Array,
    regressors?: Regressors,
  ): { state: State; fitted: Float64Array };
  forecast(fit: Fit, state: State, steps: number, regressors?: Regressors): Moments;
  /** One future. `shocks` holds a standard normal number for each step, and is all the randomness there is. */
  simulate(fit: Fit, state: State, shocks: Float64Array, regressors?: Regressors): Float64Array;
}
