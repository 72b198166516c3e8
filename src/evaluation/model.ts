// The contract that every kind of model implements. Backtests, intervals, tuning and reports know only this.
import type { Origin, Track } from './track.js';

/** What a model says of one origin. Steps count from 0. */
export interface Forecast<Values = Float64Array> {
  readonly values: Values;
  /** From a model with its own distribution: the value that the outcome stays below with probability `p`. */
  quantile?(step: number, p: number): number;
  /** One simulated future. `shocks` holds a standard normal number for each step, and is all the randomness it may use. */
  simulate?(shocks: Float64Array): Values;
  /** @internal From a classifier: each label's probability at each step. */
  readonly probabilities?: ReadonlyMap<number, Float64Array>;
  /** @internal The mean, if `values` aims at something else and the model knows it. */
  readonly mean?: Float64Array;
  /** @internal Whether it is the naive's, in place of one that the model could not make. */
  readonly isStandIn?: boolean;
  /** What its quantiles and paths must stay within, as its values do. */
  readonly limits?: Range;
}

export interface Range {
  readonly min: number;
  readonly max: number;
}

/** A way to forecast. It holds settings only. What it learns is a `Fit`, which is plain data and is never changed. */
export interface ForecastModel<Fit = unknown> {
  /** Values needed to learn from a series. Default 1. */
  readonly minLength?: number;
  /** Values needed before an origin. Default 1. */
  readonly minHistory?: number;
  /** Whether it reads `track.exog`. If not, it is given the target less a regression on the covariates. */
  readonly usesExog?: boolean;
  learn(tracks: readonly Track[]): Fit;
  /** One forecast for each origin. */
  forecast(fit: Fit, origins: readonly Origin[]): Forecast<ArrayLike<number>>[];
  /** For a fit that holds state: the fit as of the end of a history that does not end where training did. */
  update?(fit: Fit, history: Track): Fit;
  /** How much each feature matters, by name. */
  importances?(fit: Fit): ReadonlyMap<string, number>;
  /** What it chose, in a few words. */
  describe?(fit: Fit): string;
  /** A copy with other settings, for `tune`. */
  clone?(changes: object): ForecastModel<Fit>;
}

/** The contract with its defaults filled in, and with the extras that built-in models use. */
export interface Model<Fit = unknown> extends Omit<ForecastModel<Fit>, 'update' | 'clone'> {
  readonly minLength: number;
  readonly minHistory: number;
  /** The longest horizon, if there is one. */
  readonly maxSteps?: number | undefined;
  /** Present if it reads `track.pastExog`: the longest horizon when it does. */
  readonly pastExogSteps?: number | undefined;
  /** Whether it can do without the exog of the times before an origin. */
  readonly skipsExogHistory?: boolean | undefined;
  /** The quantile that its forecasts aim at, if that is not the middle. */
  readonly aim?: number | undefined;
  /** Whether `learn` carries out a plan of jobs, which `fitAsync` can spread over workers. */
  readonly hasPlan?: boolean | undefined;
  /** Whether the values are class labels. */
  readonly classifies?: boolean;
  /** Whether `learn` spoils earlier fits, as it does if an estimator has no `clone`. */
  readonly fitsInPlace?: boolean;
  /** Whether it cleans the target, which lets later values into `fitted`. */
  readonly cleans?: boolean;
  /** Whether what it learns of one series does not depend on the others. */
  readonly isLocal?: boolean;
  /** A model that makes costly choices may keep those of `like`, a fit to more of the same data. */
  learn(tracks: readonly Track[], like?: Fit): Fit;
  forecast(fit: Fit, origins: readonly Origin[]): Forecast[];
  /** Present if fits to parts of a panel, in order, can be made into the very fit to all of it. */
  join?(fits: readonly Fit[]): Fit;
  /** The one-step forecast of each value of each track, NaN where there is none. */
  fitted(fit: Fit, tracks: readonly Track[]): Float64Array[];
  /** A track's values, with NaN for those that the model does not believe or gives no weight. */
  trusted?(fit: Fit, track: Track): Float64Array;
  /** With an id, what it chose for that series. */
  describe?(fit: Fit, id?: string): string;
  featureNames?(fit: Fit): string[];
  /** From a model that chooses for itself. With an id, the effects are those in that series. */
  findings?(fit: Fit, id?: string): Findings | undefined;
  /** Undefined where this fit cannot be taken apart. */
  explain?(fit: Fit, origins: readonly Origin[]): Terms[] | undefined;
  /** Present if the model feeds its forecasts back, so that residuals can be run through it. */
  readonly recursion?: Recursion<Fit> | undefined;
  /** Present if some of its series are sums of others. */
  readonly coherence?: Coherence<Fit> | undefined;
}

export interface Findings {
  readonly notes: readonly string[];
  readonly relativeError: number;
  readonly effects?: readonly DriverEffect[];
}

/** What a change in a driver does to the forecast, with all else as usual. */
export interface DriverEffect {
  readonly driver: string;
  /** Such as `1 in place of 0`, or `10% more than 4.5`. */
  readonly change: string;
  /** As a share of the usual level: 0.4 is 40% more. For a panel, that of the median series. */
  readonly share: number;
}

/** A forecast as a sum, step by step: `base` and the `parts` add up to it, on some scale. */
export interface Terms {
  readonly base: Float64Array;
  readonly parts: ReadonlyMap<string, Float64Array>;
  /** What they add up to, in words. */
  readonly scale: string;
  /** The same on the scale of the forecast, if that is another. */
  inForecastUnits?(): Terms;
}

/** A one-step forecast and what it missed by, on the scale that the model learns on. */
export interface Residual {
  readonly predicted: number;
  readonly residual: number;
}

export interface Recursion<Fit> {
  inSampleResiduals(fit: Fit, track: Track): Residual[];
  /** The residual of a one-step forecast that was made elsewhere. */
  residualOf(fit: Fit, origin: Origin, forecast: number): Residual;
  /** `count` paths, each with the residual that `draw` gives added at every step. */
  simulate(
    fit: Fit,
    origin: Origin,
    count: number,
    draw: (predicted: number, path: number, step: number) => number,
  ): Float64Array[];
}

/** How the forecasts of a model beneath are made to add up. */
export interface Coherence<Fit> {
  readonly base: Model;
  baseFit(fit: Fit): unknown;
  /** Whether the base model forecasts a series. */
  isBase(track: Track): boolean;
  /** A function from one future of the base model's series to one of all, which adds up. `forecasts` are the base model's. */
  reconciler(
    fit: Fit,
    origins: readonly Origin[],
    forecasts: readonly Forecast[],
  ): (future: readonly Float64Array[]) => Float64Array[];
}

/** @internal What a model needs and what it is like. */
export function traitsOf(model: Model): Traits {
  const { minLength, minHistory, maxSteps, classifies, fitsInPlace, cleans, isLocal, usesExog } = model;
  const { pastExogSteps, skipsExogHistory, aim, hasPlan } = model;
  return {
    minLength,
    minHistory,
    maxSteps,
    pastExogSteps,
    skipsExogHistory,
    aim,
    hasPlan,
    classifies,
    fitsInPlace,
    cleans,
    isLocal,
    usesExog,
  };
}

/** @internal */
export type Traits = Pick<
  Model,
  | 'minLength'
  | 'minHistory'
  | 'maxSteps'
  | 'pastExogSteps'
  | 'skipsExogHistory'
  | 'aim'
  | 'hasPlan'
  | 'classifies'
  | 'fitsInPlace'
  | 'cleans'
  | 'isLocal'
  | 'usesExog'
>;
