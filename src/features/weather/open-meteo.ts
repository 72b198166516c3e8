import { join } from 'node:path';
import { LagcastError } from '../../core/errors.js';
import { observed } from '../../core/numeric.js';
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
import { cacheHome } from '../../io/files/cache-home.js';
import { DAY, HOUR, wallTime } from '../../series/civil.js';
import type { Frame } from '../../series/frame.js';
import { Frequency } from '../../series/frequency.js';
import { type TimeLike, timeRule } from '../../series/time.js';
import { TimeIndex } from '../../series/time-index.js';
import { Zone } from '../../series/zone.js';
import { frameOf } from '../covariate.js';
import { type Location, locationRules } from '../solar.js';
import type { CacheSettings } from './cache.js';
import { FORECAST_DAYS, fillFromServices, isoDate } from './services.js';
import { WeatherTable } from './table.js';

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
  /** The service of past forecasts, for variables that the archive lacks. With either URL above, it has no default. */
  readonly pastForecastUrl?: string;
  /** For each attempt. Default 30 s. */
  readonly timeoutMs?: number;
  /** Further attempts after a time-out, a 429, a 5xx or a broken reply. The limit of calls a minute is waited out besides. Default 3. */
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
  pastForecastUrl: urlRule,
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

/**
 * Hourly weather from Open-Meteo: its archive as far as that goes, and then its forecast. Replies are cached on disk.
 * An amount, such as precipitation or radiation, is that of the hour which starts at its row's time.
 */
export async function fetchWeather(given: FetchWeatherOptions): Promise<Frame> {
  const options = checkOptions('fetchWeather', given, RULES);
  const { variables = DEFAULT_VARIABLES, cacheDir = join(cacheHome(), 'weather'), now = Date.now } = options;
  const defaults = { offline: false, maxAgeMs: HOUR, timeoutMs: 30_000, retries: 3, retryDelayMs: 1000 };
  const settings: CacheSettings = { ...defaults, ...options, variables, cacheDir, now: now() };
  const today = Math.floor(settings.now / DAY) * DAY;
  const index = hoursOf(options, today);
  const table = new WeatherTable(index, variables);
  await fillFromServices(table, options, settings);
  const columns = table.columns();
  const isKnown = (value: number): boolean => !Number.isNaN(value);

  const [short, known] = columns.find(([, values]) => !isKnown(values[index.length - 1])) ?? [];
  if (short && known) {
    throw new LagcastError(
      'MISSING_VALUE',
      `Open-Meteo has no ${short} from ${index.label(known.findLastIndex(isKnown) + 1)} on. Choose an earlier end, or other variables.`,
    );
  }
  for (const [name, values] of columns) {
    const missing = values.length - observed(values).length;
    if (missing === 0) continue;
    const [first, last] = [values.findIndex(Number.isNaN), values.findLastIndex(Number.isNaN)];
    warn(
      'MISSING_VALUE',
      `Open-Meteo has no ${name} for ${missing} hour(s), from ${index.label(first)} to ${index.label(last)}. They are NaN.`,
    );
  }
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
