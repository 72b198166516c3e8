/** The three letters of an exponential smoothing model (Hyndman, Koehler, Ord and Snyder 2008). */
export interface EtsForm {
  readonly error: 'A' | 'M';
  readonly trend: 'N' | 'A' | 'Ad';
  readonly season: 'N' | 'A' | 'M';
  /** 1 without a season. */
  readonly seasonLength: number;
}

export interface EtsParameters extends EtsForm {
  /** The share of an error that goes to the level. */
  readonly alpha: number;
  /** The share that goes to the slope, at most `alpha`. 0 without a trend. */
  readonly beta: number;
  /** The share that goes to the season, at most `1 - alpha`. 0 without a season. */
  readonly gamma: number;
  /** What is left of the slope after a step. 1 unless the trend is damped. */
  readonly phi: number;
}

/** The components as they were after the last known value. */
export interface EtsState {
  readonly level: number;
  readonly slope: number;
  /** The first is that of the step after the last known value. A single 0 without a season. */
  readonly seasonal: Float64Array;
  /** How many values have been missing since. */
  readonly gap: number;
  /** False before the first known value. Until then the level and the slope wait, and only the season moves on. */
  readonly started: boolean;
}

export interface EtsEstimate extends EtsParameters {
  /** The variance of the one-step errors, which are relative if the error is multiplicative. */
  readonly sigma2: number;
  /** Without constants: `-n/2 log Σe²`, less `Σ log forecast` if the error is multiplicative. */
  readonly logLikelihood: number;
  /** Infinity where there are too few values to compute it. */
  readonly aicc: number;
  readonly initial: EtsState;
}

export interface EtsFit extends EtsEstimate {
  /** The state after training, and the number of values that led to it. */
  readonly final: EtsState;
  readonly length: number;
  /** When and why the fit fell back to something simpler. */
  readonly notes: string[];
}

export const describeForm = ({ error, trend, season }: EtsForm): string => `ETS(${error},${trend},${season})`;

/** The smoothing parameters and free initial states. The variance is not counted. */
export function parameterCount({ trend, season, seasonLength }: EtsForm): number {
  return 2 + (trend === 'N' ? 0 : trend === 'A' ? 2 : 3) + (season === 'N' ? 0 : seasonLength);
}
