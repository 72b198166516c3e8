// Which of Open-Meteo's services is asked for which hours.
import { LagcastError } from '../../core/errors.js';
import { DAY, HOUR, SECOND, wallTime } from '../../series/civil.js';
import type { Location } from '../solar.js';
import { type CacheSettings, cachedHourly } from './cache.js';
import { type Hourly, needsHigherPlan } from './request.js';
import type { WeatherTable } from './table.js';

const SERVICES = {
  archive: { host: 'archive-api', path: 'archive' },
  pastForecast: { host: 'historical-forecast-api', path: 'forecast' },
  forecast: { host: 'api', path: 'forecast' },
};

type Service = keyof typeof SERVICES;

interface Site extends Location, Partial<Record<`${Service}Url`, string>> {
  readonly apiKey?: string;
}

export const FORECAST_DAYS = 16;
/** How far back the forecast service goes. */
const PAST_DAYS = 92;
const FIRST_YEAR_OF_PAST_FORECASTS = 2016;
/** The archive's last five days come from a forecast model, and are replaced as the reanalysis arrives. */
const REVISED_DAYS = 7;

export async function fillFromServices(
  table: WeatherTable,
  site: Site,
  settings: CacheSettings,
): Promise<void> {
  const today = Math.floor(settings.now / DAY) * DAY;
  const [start, end] = [table.index.at(0), table.index.at(-1)];
  const recent = today - PAST_DAYS * DAY;
  try {
    for (let year = yearOf(start); start < today && year <= yearOf(Math.min(end, today - DAY)); year++)
      await fillYear(table, year, site, settings);
  } catch (error) {
    // The recent past needs no archive. A key without one leaves none in the cache either, for use offline.
    const isUnavailable = needsHigherPlan(error) || (settings.offline && site.apiKey);
    if (!isUnavailable || start < recent) throw needsHigherPlan(error) ? planError(error, recent) : error;
  }
  if (!table.endsEarly || end < recent) return;
  const url = urlOf('forecast', site, settings.variables);
  url.searchParams.set('past_days', String(PAST_DAYS));
  url.searchParams.set('forecast_days', String(FORECAST_DAYS));
  // An offline call that lacks only the hour after its end does without that.
  const isComplete = table.columns().every(([, values]) => !Number.isNaN(values.at(-1)));
  try {
    table.fill(await cachedHourly(url, String(url), settings, () => false), settings.variables, 'later');
  } catch (error) {
    if (!(settings.offline && isComplete)) throw error;
  }
}

export function isoDate(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

/** Variables that only forecasts have, such as the chance of rain, are null all through the archive. */
async function fillYear(
  table: WeatherTable,
  year: number,
  site: Site,
  settings: CacheSettings,
): Promise<void> {
  const archived = await fetchYear('archive', year, table.end, site, settings);
  table.fill(archived, settings.variables, 'all');
  const variables = settings.variables.filter((name) => isAbsent(archived[name]));
  const isOffered = site.pastForecastUrl || !(site.archiveUrl || site.forecastUrl);
  if (variables.length === 0 || year < FIRST_YEAR_OF_PAST_FORECASTS || !isOffered) return;
  try {
    table.fill(
      await fetchYear('pastForecast', year, table.end, site, { ...settings, variables }),
      variables,
      'all',
    );
  } catch (error) {
    // The hours stay missing, and the caller warns of them.
    if (!settings.offline) throw error;
  }
}

/** Whole years are asked for, so that a finished one is cached for good. The next day holds the last hour's amounts. */
function fetchYear(
  service: Service,
  year: number,
  end: number,
  site: Site,
  settings: CacheSettings,
): Promise<Hourly> {
  const url = urlOf(service, site, settings.variables);
  const key = `${url} ${year}`;
  const nextYear = wallTime(year + 1, 1, 1);
  url.searchParams.set('start_date', isoDate(wallTime(year, 1, 1)));
  url.searchParams.set('end_date', isoDate(Math.min(nextYear, settings.now - DAY)));
  const lastWanted = Math.min(end, nextYear - HOUR);
  const isFinal = (hourly: Hourly, fetchedAt: number): boolean => {
    const row = hourly.time.indexOf(lastWanted / SECOND);
    const isWhole = settings.variables.every(
      (name) => Number.isFinite(hourly[name][row]) || isAbsent(hourly[name]),
    );
    return row >= 0 && isWhole && fetchedAt - lastWanted >= REVISED_DAYS * DAY;
  };
  return cachedHourly(url, key, settings, isFinal);
}

function urlOf(service: Service, site: Site, variables: readonly string[]): URL {
  const { host, path } = SERVICES[service];
  const url = new URL(
    site[`${service}Url`] ?? `https://${site.apiKey ? 'customer-' : ''}${host}.open-meteo.com/v1/${path}`,
  );
  // The service applies one offset to a whole reply, which is wrong across a clock change. So times travel in UTC.
  const { latitude, longitude } = site;
  const query = { latitude, longitude, hourly: variables.join(','), timezone: 'GMT', timeformat: 'unixtime' };
  for (const [name, value] of Object.entries(query)) url.searchParams.set(name, String(value));
  return url;
}

function planError(cause: unknown, recent: number): LagcastError {
  return new LagcastError(
    'INVALID_OPTION',
    `Weather before ${isoDate(recent)} UTC is in Open-Meteo's archive, which needs its Professional plan. Choose a later start, or another apiKey.`,
    { cause },
  );
}

function isAbsent(column: readonly (number | null)[]): boolean {
  return column.every((value) => value === null);
}

function yearOf(time: number): number {
  return new Date(time).getUTCFullYear();
}
