// From the options of a pipeline to its targets, its covariates and its forecaster.
import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { isRecord } from '../../core/options.js';
import { show } from '../../core/text.js';
import type { BoostingOptions } from '../../estimators/boosting/options.js';
import { GradientBoostingRegressor } from '../../estimators/boosting/regressor.js';
import { seasonOf } from '../../evaluation/seasons.js';
import { calendar } from '../../features/calendar.js';
import type { Covariate } from '../../features/covariate.js';
import { interactions, rollingCovariates } from '../../features/derived.js';
import { holidays } from '../../features/holidays.js';
import { type Location, solar } from '../../features/solar.js';
import { type FetchWeatherOptions, fetchWeather } from '../../features/weather/open-meteo.js';
import { weather } from '../../features/weather/weather.js';
import { rolling } from '../../features/windows.js';
import { ForecasterRecursive } from '../../forecaster/lags/recursive.js';
import type { Cleaner } from '../../preprocessing/cleaning/cleaner.js';
import { impute } from '../../preprocessing/cleaning/impute.js';
import { isolationForest } from '../../preprocessing/cleaning/isolation-forest.js';
import { hampel } from '../../preprocessing/cleaning/outliers.js';
import { regularize } from '../../preprocessing/cleaning/regularize.js';
import { resample } from '../../preprocessing/cleaning/resample.js';
import { spikes } from '../../preprocessing/cleaning/spikes.js';
import { mapColumns } from '../../preprocessing/cleaning/tabular.js';
import { overlay } from '../../series/align.js';
import { fromDanfo } from '../../series/foreign.js';
import { Frame } from '../../series/frame.js';
import { Frequency } from '../../series/frequency.js';
import type { TimeIndex } from '../../series/time-index.js';
import { Zone } from '../../series/zone.js';
import type { PipelineOptions } from './pipeline-options.js';

export interface Setup {
  /** The targets, on a grid, through the last time at which any has a value. */
  readonly targets: Frame;
  readonly exog: Frame | undefined;
  readonly forecaster: ForecasterRecursive;
  readonly cleaning: readonly Cleaner[];
  /** For each kind of covariate that is left out, why. */
  readonly omitted: Record<string, string>;
  /** What putting the data on a grid did. */
  readonly grid: Record<string, readonly string[]>;
}

export async function setUp(options: PipelineOptions, horizon: number): Promise<Setup> {
  const { targets, grid } = targetsOf(options);
  const { index } = targets;
  const { country, state, latitude, longitude, includeHolidayFeatures = country !== undefined } = options;
  const covariates: Covariate[] = [];
  const omitted: Record<string, string> = {};
  if (index.zone)
    covariates.push(calendar(index.freq?.toString() === 'D' ? { fields: ['weekday', 'month'] } : {}));
  else omitted.calendar = 'the data has no dates';
  if (includeHolidayFeatures && country !== undefined) covariates.push(holidays({ country, state }));
  else omitted.holidays = country === undefined ? 'no country was given' : 'includeHolidayFeatures is false';
  const basics = covariates.flatMap((covariate) =>
    covariate.compute(index.slice(0, 1)).columns.filter((name) => !/^(?:holiday_|days_)/.test(name)),
  );
  if (latitude !== undefined || longitude !== undefined)
    covariates.push(solar({ latitude, longitude } as Location));
  else omitted.solar = 'no latitude and longitude were given';

  // Weather travels as exog, so that a newer forecast of it leaves a cached model's settings as they are.
  const outside = await weatherOf(options, index.span(0, index.length + horizon));
  if (!outside) omitted.weather = 'weather was not asked for';
  else if (options.includeWeatherWindows) covariates.push(rollingCovariates({ columns: outside.columns }));
  const crossed = [...basics, ...(outside?.columns ?? [])];
  if (options.includePolyFeatures && crossed.length > 1) covariates.push(interactions({ columns: crossed }));
  const own = fromDanfo(options.exog);

  const season = seasonOf(index, index.length - 1);
  const third = Math.max(1, Math.floor(index.length / 3));
  const {
    lags = defaultLags(season, third),
    windowSize = Math.min(3 * Math.max(season, 2), third),
    contamination,
  } = options;
  const { estimator = new GradientBoostingRegressor(defaultSettings(index.length)) } = options;
  const marker = {
    spikes: () => [spikes({ contamination })],
    isolationForest: () => [isolationForest({ contamination })],
    hampel: () => [hampel()],
    none: () => [],
  };
  const cleaning = [
    ...marker[options.outliers ?? 'spikes'](),
    impute('linear', { zeroWeight: estimator.capabilities?.weights === true }),
  ];
  const forecaster = new ForecasterRecursive({
    estimator,
    lags,
    windowFeatures: [rolling('mean', { window: windowSize })],
    covariates,
    cleaning,
  });
  return {
    targets,
    exog: own && outside ? overlay(outside, own) : (own ?? outside),
    forecaster,
    cleaning,
    omitted,
    grid,
  };
}

/** One season, or for a short one such as a week, two and then two more of its multiples. */
function defaultLags(season: number, longest: number): number[] {
  const recent = range(season >= 12 ? Math.min(season, 48) : Math.max(2 * season, 12)).map((i) => i + 1);
  return [...recent, season, ...(season < 12 ? [3 * season, 4 * season] : [])].filter(
    (lag) => lag <= longest,
  );
}

/** Absolute error, because days that no covariate explains, such as holidays in an unnamed country, drag a least-squares fit. */
function defaultSettings(length: number): BoostingOptions {
  return { objective: 'l1', minChildSamples: Math.min(Math.max(Math.floor(length / 20), 2), 20) };
}

function targetsOf({
  data,
  targets,
  freq,
  aggregate,
  timeZone,
}: PipelineOptions): Pick<Setup, 'targets' | 'grid'> {
  const all = fromDanfo(data);
  let frame = all.select(targets ?? all.columns.filter((name) => !all.series(name).categories));
  const text = frame.columns.find((name) => frame.series(name).categories);
  if (frame.columns.length === 0 || text) {
    throw new LagcastError(
      'INVALID_VALUE',
      `The targets must be numeric columns, but ${text ? `${show(text)} is text` : 'there are none'}.`,
    );
  }
  if (timeZone !== undefined && frame.index.zone)
    frame = mapColumns(frame, frame.index.inZone(Zone.of(timeZone)), (series) => series);
  let grid = {};
  if (freq !== undefined && !frame.index.freq?.equals(Frequency.from(freq)))
    ({ data: frame, ...grid } = resample(frame, { freq, aggregate }));
  else if (!frame.index.freq)
    ({ data: frame, ...grid } = regularize(frame, { duplicates: aggregate ?? 'mean' }));
  const ends = frame.columns.map((name) =>
    frame.series(name).values.findLastIndex((value) => !Number.isNaN(value)),
  );
  return { targets: frame.slice(0, Math.max(...ends) + 1), grid };
}

async function weatherOf(
  { weather: wanted, latitude, longitude, signal }: PipelineOptions,
  index: TimeIndex,
): Promise<Frame | undefined> {
  if (!wanted) return undefined;
  const given = fromDanfo(wanted);
  if (given instanceof Frame) return weather(given).compute(index);
  const span = {
    start: index.periodStart(0),
    end: index.freq?.isCalendar ? index.periodStart(index.length) : index.timeAt(index.length),
  };
  const table = await fetchWeather({
    latitude,
    longitude,
    signal,
    ...span,
    ...(isRecord(given) && given),
  } as FetchWeatherOptions);
  return weather(table).compute(index);
}
