// From the options of a pipeline to its targets, its covariates and its forecaster.

import { LagcastError } from '../../core/errors.js';
import { isRecord } from '../../core/options.js';
import { show } from '../../core/text.js';
import { calendar } from '../../features/calendar.js';
import type { Covariate } from '../../features/covariate.js';
import { interactions, rollingCovariates } from '../../features/derived.js';
import { holidays } from '../../features/holidays.js';
import { type Location, solar } from '../../features/solar.js';
import { type FetchWeatherOptions, fetchWeather } from '../../features/weather/open-meteo.js';
import { weather } from '../../features/weather/weather.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import { exogLookup } from '../../forecaster/tracks.js';
import type { Cleaner } from '../../preprocessing/cleaning/cleaner.js';
import { regularize } from '../../preprocessing/cleaning/regularize.js';
import { resample } from '../../preprocessing/cleaning/resample.js';
import { mapColumns } from '../../preprocessing/cleaning/tabular.js';
import { overlay } from '../../series/align.js';
import { fromDanfo } from '../../series/foreign.js';
import { Frame } from '../../series/frame.js';
import { Frequency } from '../../series/frequency.js';
import type { Series } from '../../series/series.js';
import type { TimeIndex } from '../../series/time-index.js';
import { Zone } from '../../series/zone.js';
import { pipelineModel, selectsLags } from './pipeline-model.js';
import type { PipelineOptions } from './pipeline-options.js';
import { type Reach, reachOf } from './reach.js';

export interface TargetInputs {
  readonly exog: Frame | undefined;
  readonly pastExog: Frame | undefined;
}

export interface Pipeline {
  /** The targets, on a grid, through the last time at which any has a value. */
  readonly targets: Frame;
  readonly reach: Reach;
  inputsOf(target: string): TargetInputs;
  readonly forecaster: Forecaster<Series>;
  readonly cleaning: readonly Cleaner[];
  /** For each kind of covariate that is left out, why. */
  readonly omitted: Record<string, string>;
  /** What putting the data on a grid did. */
  readonly grid: Record<string, readonly string[]>;
}

export async function setUp(options: PipelineOptions): Promise<Pipeline> {
  const { targets, grid } = targetsOf(options);
  const { index } = targets;
  const reach = reachOf(index, options);
  const { country, state, latitude, longitude, includeHolidayFeatures = country !== undefined } = options;
  const covariates: Covariate[] = [];
  const omitted: Record<string, string> = {};
  if (!index.zone) omitted.calendar = 'the data has no dates';
  // The default model adds the calendar itself.
  else if (selectsLags(options))
    covariates.push(calendar(index.freq?.toString() === 'D' ? { fields: ['weekday', 'month'] } : {}));
  if (includeHolidayFeatures && country !== undefined) covariates.push(holidays({ country, state }));
  else omitted.holidays = country === undefined ? 'no country was given' : 'includeHolidayFeatures is false';
  const basics = covariates.flatMap((covariate) =>
    covariate.compute(index.slice(0, 1)).columns.filter((name) => !/^(?:holiday_|days_)/.test(name)),
  );
  if (latitude !== undefined || longitude !== undefined)
    covariates.push(solar({ latitude, longitude } as Location));
  else omitted.solar = 'no latitude and longitude were given';

  // Weather travels as exog, so that a newer forecast of it leaves a cached model's settings as they are.
  const outside = await weatherOf(options, index.span(0, index.length + reach.steps));
  if (!outside) omitted.weather = 'weather was not asked for';
  else if (options.includeWeatherWindows) covariates.push(rollingCovariates({ columns: outside.columns }));
  const crossed = [...basics, ...(outside?.columns ?? [])];
  if (options.includePolyFeatures && crossed.length > 1) covariates.push(interactions({ columns: crossed }));
  const [exogOf, pastOf] = [exogLookup(options.exog), exogLookup(options.pastExog, 'pastExog')];
  const joined = new Map<Frame | undefined, Frame | undefined>();
  const inputsOf = (target: string): TargetInputs => {
    const own = exogOf(target);
    if (!joined.has(own)) joined.set(own, own && outside ? overlay(outside, own) : (own ?? outside));
    return { exog: joined.get(own), pastExog: pastOf(target) };
  };

  const { forecaster, cleaning } = pipelineModel(options, targets, covariates, reach.usual);
  return {
    targets,
    reach,
    inputsOf,
    forecaster,
    cleaning,
    omitted,
    grid,
  };
}

function targetsOf({
  data,
  targets,
  freq,
  aggregate,
  timeZone,
}: PipelineOptions): Pick<Pipeline, 'targets' | 'grid'> {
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
