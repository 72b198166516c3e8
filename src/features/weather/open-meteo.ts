import { join } from 'node:path';
import { LagcastError } from '../../core/errors.js';
import {
  boolean,
  callable,
  checkOptions,
  instanceOf,
  integer,
  listOf,
  type Rules,
  required,
  rule,
  text,
} from '../../core/options.js';
import { show } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { cacheHome } from '../../io/cache-home.js';
import { DAY, HOUR, SECOND, wallTime } from '../../series/civil.js';
import type { Frame } from '../../series/frame.js';
import { Frequency } from '../../series/frequency.js';
import { type TimeLike, timeRule } from '../../series/time.js';
import { TimeIndex } from '../../series/time-index.js';
import { Zone } from '../../series/zone.js';
import { frameOf } from '../covariate.js';
import { type Location, locationRules } from '../solar.js';
import { type CacheSettings, cachedHourly } from './cache.js';
import type { Hourly } from './request.js';

export interface FetchWeatherOptions extends Location {
  /** The first and last time wanted. A date alone stands for that whole day in `timeZone`. */
  readonly start: TimeLike;
  readonly end: TimeLike;
  /** Default UTC. */
  readonly timeZone?: string;
  /** Open-Meteo's hourly variables. Default: temperature, humidity, precipitation, cloud cover and wind speed. */
  readonly variables?: readonly string[];
  /** Default: `weather` under `LAGCAST_CACHE` or the platform's cache folder. */
  readonly cacheDir?: string;
  /** How long a reply that may still change is reused. Default one hour. */
  readonly maxAgeMs?: number;
  /** Use only the cache. Default false. */
  readonly offline?: boolean;
  /** For the commercial service, whose hosts then become the default. */
  readonly apiKey?: string;
  readonly archiveUrl?: string;
  readonly forecastUrl?: string;
  /** For each attempt. Default 30 s. */
  readonly timeoutMs?: number;
  /** Further attempts after a time-out, a 429, a 5xx or a broken reply. Default 3. */
  readonly retries?: number;
  /** The first wait, which doubles each time, up to 30 s. Default 1 s. */
  readonly retryDelayMs?: number;
  /** The clock, in milliseconds since 1970. Default `Date.now`. */
  readonly now?: () => number;
  readonly signal?: AbortSignal;
}

const urlRule = rule(
  'an http or https URL',
  (value) => typeof value === 'string' && /^https?:/.test(value) && URL.canParse(value),
);

const RULES: Rules<FetchWeatherOptions> = {
  ...locationRules,
  start: required(timeRule),
  end: required(timeRule),
  timeZone: text,
  variables: listOf(
    rule(
      'a name such as temperature_2m',
      (name) => typeof name === 'string' && /^[a-z]\w+$/.test(name) && name !== 'time',
    ),
    1,
  ),
  cacheDir: text,
  maxAgeMs: integer(0),
  offline: boolean,
  apiKey: text,
  archiveUrl: urlRule,
  forecastUrl: urlRule,
  timeoutMs: integer(1, 3_600_000),
  retries: integer(0, 10),
  retryDelayMs: integer(0),
  now: callable,
  signal: instanceOf(AbortSignal),
};

const DEFAULT_VARIABLES = [
  'temperature_2m',
  'relative_humidity_2m',
  'precipitation',
  'cloud_cover',
  'wind_speed_10m',
];
const FIRST_YEAR = 1940;
const FORECAST_DAYS = 16;
const PAST_DAYS = 92;

/** Hourly weather from Open-Meteo: its archive as far as that goes, and then its forecast. Replies are cached on disk. */
export async function fetchWeather(given: FetchWeatherOptions): Promise<Frame> {
  const options = checkOptions('fetchWeather', given, RULES);
  const { variables = DEFAULT_VARIABLES, cacheDir = join(cacheHome(), 'weather'), now = Date.now } = options;
  const defaults = { offline: false, maxAgeMs: HOUR, timeoutMs: 30_000, retries: 3, retryDelayMs: 1000 };
  const settings: CacheSettings = { ...defaults, ...options, variables, cacheDir, now: now() };
  const today = Math.floor(settings.now / DAY) * DAY;
  const index = hoursOf(options, today);
  const columns = variables.map((name): [string, Float64Array] => [
    name,
    new Float64Array(index.length).fill(NaN),
  ]);
  const isKnown = (value: number): boolean => !Number.isNaN(value);
  /** Copies in what a reply has after each column's last known hour. */
  const extend = (hourly: Hourly): void => {
    for (const [name, values] of columns) {
      const last = values.findLastIndex(isKnown);
      hourly.time.forEach((seconds, i) => {
        const row = (seconds * SECOND - index.at(0)) / HOUR;
        if (row > last && row < values.length) values[row] = hourly[name][i] ?? NaN;
      });
    }
  };

  // The archive is asked for whole years, so that a finished one is cached for good.
  const yearOf = (time: number): number => new Date(time).getUTCFullYear();
  for (
    let year = yearOf(index.at(0));
    index.at(0) < today && year <= yearOf(Math.min(index.at(-1), today - DAY));
    year++
  ) {
    const [start_date, end_date] = [wallTime(year, 1, 1), Math.min(wallTime(year, 12, 31), today - DAY)].map(
      isoDate,
    );
    const url = urlOf('archive', options, variables);
    const key = `${url} ${year}`;
    for (const [name, value] of Object.entries({ start_date, end_date })) url.searchParams.set(name, value);
    const lastWanted = Math.min(index.at(-1), wallTime(year + 1, 1, 1) - HOUR) / SECOND;
    const reachesEnd = (hourly: Hourly): boolean =>
      variables.every((name) => Number.isFinite(hourly[name][hourly.time.indexOf(lastWanted)]));
    extend(await cachedHourly(url, key, settings, reachesEnd));
  }
  const endsEarly = (): [string, Float64Array] | undefined =>
    columns.find(([, values]) => !isKnown(values[index.length - 1]));
  if (endsEarly() && index.at(-1) >= today - PAST_DAYS * DAY) {
    const url = urlOf('forecast', options, variables);
    url.searchParams.set('past_days', String(PAST_DAYS));
    url.searchParams.set('forecast_days', String(FORECAST_DAYS));
    extend(await cachedHourly(url, String(url), settings, () => false));
  }

  const [short, known] = endsEarly() ?? [];
  if (short && known) {
    throw new LagcastError(
      'MISSING_VALUE',
      `Open-Meteo has no ${short} from ${index.label(known.findLastIndex(isKnown) + 1)} on. Choose an earlier end, or other variables.`,
    );
  }
  const gappy = columns.find(([, values]) => !values.every(isKnown));
  if (gappy)
    warn(
      'MISSING_VALUE',
      `Open-Meteo has no ${gappy[0]} at ${index.label(gappy[1].findIndex(Number.isNaN))}. Such hours are NaN.`,
    );
  return frameOf(index, columns);
}

/** The whole UTC hours that cover the request. */
function hoursOf({ start, end, timeZone = 'UTC' }: FetchWeatherOptions, today: number): TimeIndex {
  const minutes = TimeIndex.grid(Frequency.from('min'), 0, 0, Zone.of(timeZone));
  const first = Math.floor(minutes.resolve(start) / HOUR);
  const last = Math.floor(minutes.timeAt(minutes.positionThrough(end)) / HOUR);
  if (
    first > last ||
    first * HOUR < wallTime(FIRST_YEAR, 1, 1) ||
    last * HOUR >= today + FORECAST_DAYS * DAY
  ) {
    throw new LagcastError(
      'INVALID_OPTION',
      `There is no weather from ${show(start)} to ${show(end)}. Choose a start and a later end from ${FIRST_YEAR} ` +
        `through ${isoDate(today + (FORECAST_DAYS - 1) * DAY)} UTC.`,
    );
  }
  return TimeIndex.grid(Frequency.from('h'), first * HOUR, last - first + 1, Zone.of(timeZone));
}

function urlOf(
  service: 'archive' | 'forecast',
  options: FetchWeatherOptions,
  variables: readonly string[],
): URL {
  const host = `${options.apiKey ? 'customer-' : ''}${service === 'archive' ? 'archive-api' : 'api'}.open-meteo.com`;
  const url = new URL(options[`${service}Url`] ?? `https://${host}/v1/${service}`);
  // The service applies one offset to a whole reply, which is wrong across a clock change. So times travel in UTC.
  const { latitude, longitude } = options;
  const query = { latitude, longitude, hourly: variables.join(','), timezone: 'GMT', timeformat: 'unixtime' };
  for (const [name, value] of Object.entries(query)) url.searchParams.set(name, String(value));
  return url;
}

function isoDate(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}
