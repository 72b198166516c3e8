import { LIMITS } from '../../core/limits.js';
import {
  boolean,
  callable,
  either,
  instanceOf,
  integer,
  isRecord,
  listOf,
  number,
  oneOf,
  type Rules,
  record,
  recordOf,
  required,
  text,
} from '../../core/options.js';
import { type Estimator, estimatorRule } from '../../estimators/estimator.js';
import { type Executor, executorRule } from '../../execution/executor.js';
import { type Lags, lagsRule } from '../../features/lags.js';
import type { Location } from '../../features/solar.js';
import type { FetchWeatherOptions } from '../../features/weather/open-meteo.js';
import { Forecaster } from '../../forecaster/forecaster.js';
import { levelsRule } from '../../forecaster/intervals/options.js';
import { dataRules, type Exog } from '../../forecaster/tracks.js';
import { type Limits, limitsRule } from '../../forecaster/wrappers/limits.js';
import { type CacheReason, type ReuseOptions, reuseRules } from '../../persistence/cache.js';
import { AGGREGATE_NAMES, type Aggregate } from '../../preprocessing/cleaning/aggregate.js';
import { type DanfoObject, danfoRule } from '../../series/foreign.js';
import { Frame } from '../../series/frame.js';
import { type FrequencyLike, frequencyRule } from '../../series/frequency.js';
import type { Series } from '../../series/series.js';
import type { TuneOptions } from '../../tuning/tune.js';

export const USUAL_HORIZON = 24;

export interface PipelineOptions extends ReuseOptions, Partial<Location> {
  /** One column for each target. */
  readonly data: Frame | DanfoObject;
  /** Default: every numeric column. */
  readonly targets?: readonly string[];
  /** Your own covariates, which must reach through the horizon: one table, or one for each target. */
  readonly exog?: Exog;
  /** Covariates that are known only up to now, likewise. */
  readonly pastExog?: Exog;
  /** The model of each target, in place of the task's. It gets the task's covariates, and `limits` and `outliers` if they are given. */
  readonly forecaster?: Forecaster<Series>;
  /** Default 24. */
  readonly horizon?: number;
  /** Steps after the data that are left out, before the horizon. Default 0. */
  readonly gap?: number;
  /** Whether `gap` and `horizon` are counted on the local clock, so that 24 hours are a day of 23 or 25 too. Default false. */
  readonly localClock?: boolean;
  /** Resample to this first. Default: the data's own frequency. */
  readonly freq?: FrequencyLike;
  /** How resampling gathers values, and how rows of the same time merge. Default `mean`. */
  readonly aggregate?: Aggregate;
  /** Default `spikes`, which keeps real peaks. */
  readonly outliers?: 'spikes' | 'isolationForest' | 'hampel' | 'none';
  /** The share of values that may be outliers. Default 0.01. */
  readonly contamination?: number;
  /** What each target can be: the same for all, or by name. Default: no less than 0, unless it has been. */
  readonly limits?: Limits | Readonly<Record<string, Limits>>;
  /** For the default model: whether one-off events are taken out of the history. Default true. */
  readonly repair?: boolean;
  /** Any of `lags`, `windowSize`, `estimator`, `tune` and `includePolyFeatures` selects a model over lags. Default: by frequency; for hourly data 24. */
  readonly lags?: Lags;
  /** Steps in the rolling mean. Default: three seasons; for hourly data 72. */
  readonly windowSize?: number;
  /** Default: boosted trees. */
  readonly estimator?: Estimator;
  /** Tune each target on the first `trainRatio` of its data. */
  readonly tune?: boolean | Omit<TuneOptions, 'executor' | 'signal' | 'onProgress' | 'exog' | 'pastExog'>;
  /** The share of the data before the part that `metrics` are measured on. Default 0.8. */
  readonly trainRatio?: number;
  /** The zone of the calendar. Default: the data's. */
  readonly timeZone?: string;
  readonly country?: string;
  readonly state?: string;
  /** A table of your own, or `true` or options to fetch it from Open-Meteo for the location. Default: no weather. */
  readonly weather?: Frame | DanfoObject | boolean | Partial<FetchWeatherOptions>;
  /** Add the weather's mean, minimum and maximum over a day and a week. Default false. */
  readonly includeWeatherWindows?: boolean;
  /** Default: whether `country` is given. */
  readonly includeHolidayFeatures?: boolean;
  /** Add the product of each pair of calendar, weather and holiday columns. Default false. */
  readonly includePolyFeatures?: boolean;
  /** Default: `models` in `LAGCAST_CACHE` or the platform's cache folder. */
  readonly modelDir?: string;
  /** Trains the targets side by side. */
  readonly executor?: Executor;
  readonly signal?: AbortSignal;
  /** Called as each target is loaded or trained. */
  readonly onProgress?: (progress: {
    target: string;
    reason: CacheReason;
    done: number;
    total: number;
  }) => void;
}

export interface NToOneOptions extends PipelineOptions {
  /** One for each target: a list in their order, or an object by name. They may be negative. Default: all 1. */
  readonly weights?: readonly number[] | Readonly<Record<string, number>>;
  /** Of the combination's intervals, in percent. Default `[80, 95]`. */
  readonly levels?: readonly number[];
  /** Of the combination, between 0 and 1. They add `q0.9` and so on to `intervals`. */
  readonly quantiles?: readonly number[];
}

/** The limits that all targets share, and those by name. */
export function splitLimits({ limits }: PipelineOptions): {
  shared: Limits | undefined;
  own: ReadonlyMap<string, Limits>;
} {
  const isByName = Object.values(limits ?? {}).some(isRecord);
  return isByName
    ? { shared: undefined, own: new Map(Object.entries(limits as Record<string, Limits>)) }
    : { shared: limits as Limits | undefined, own: new Map() };
}

const table = either(instanceOf(Frame), danfoRule);

export const pipelineRules: Rules<PipelineOptions> = {
  ...reuseRules,
  data: required(table),
  targets: listOf(text, 1),
  exog: dataRules.exog,
  pastExog: dataRules.exog,
  forecaster: instanceOf(Forecaster),
  horizon: integer(1, 10_000),
  gap: integer(0, 10_000),
  localClock: boolean,
  freq: frequencyRule,
  aggregate: oneOf(...AGGREGATE_NAMES),
  outliers: oneOf('spikes', 'isolationForest', 'hampel', 'none'),
  contamination: number({ min: 0, max: 0.5 }),
  limits: either(limitsRule, recordOf(limitsRule)),
  repair: boolean,
  lags: lagsRule,
  windowSize: integer(1, LIMITS.lag),
  estimator: estimatorRule,
  tune: either(boolean, record),
  trainRatio: number({ above: 0, below: 1 }),
  latitude: number(),
  longitude: number(),
  timeZone: text,
  country: text,
  state: text,
  weather: either(table, boolean, record),
  includeWeatherWindows: boolean,
  includeHolidayFeatures: boolean,
  includePolyFeatures: boolean,
  modelDir: text,
  executor: executorRule,
  signal: instanceOf(AbortSignal),
  onProgress: callable,
};

export const nToOneRules: Rules<NToOneOptions> = {
  ...pipelineRules,
  weights: either(listOf(number()), recordOf(number())),
  levels: levelsRule,
  quantiles: listOf(number({ above: 0, below: 1 }), 1),
};
