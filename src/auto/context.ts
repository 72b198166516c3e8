// What every job of a fit knows. It is plain data, so that it can travel to a worker.
import { sum } from '../core/numeric.js';
import { RecentCache } from '../core/recent-cache.js';
import { findSeasons } from '../evaluation/seasons.js';
import { historyLength, type Track } from '../evaluation/track.js';
import { HolidayCalendar, type HolidaySource } from '../features/holiday-calendar.js';
import type { PreparationSettings } from '../forecaster/effects/prepared.js';
import type { Limits } from '../forecaster/wrappers/limits.js';
import { type Driver, describeDrivers } from '../inputs/drivers.js';
import type { Guest } from './members.js';

export interface Settings {
  readonly horizon: number | undefined;
  readonly seasons: readonly number[] | undefined;
  readonly repair: boolean;
  readonly point: 'mean' | 'median';
  readonly limits: Limits;
  readonly holidays: HolidaySource | undefined;
  readonly guests: ReadonlyMap<string, Guest>;
}

export interface Context extends Settings {
  readonly horizon: number;
  readonly drivers: readonly Driver[];
  /** The series, and the values that they have in all. */
  readonly count: number;
  readonly total: number;
}

/** A longer horizon is tested only this far. */
const MOST_TESTED_STEPS = 2000;
/** Distances suit trees. A regression has windows about each holiday in their place, and knows it by its name. */
const FOR_TREES = ['days_to_holiday', 'days_since_holiday'];

export function contextOf(tracks: readonly Track[], settings: Settings): Context {
  const longest = tracks.reduce((a, b) => (historyLength(b) > historyLength(a) ? b : a));
  const horizon =
    settings.horizon ?? (settings.seasons ?? findSeasons([longest.series], historyLength(longest)))[0] ?? 12;
  const all = describeDrivers(tracks, 'exog');
  const spare = settings.holidays
    ? [...FOR_TREES, ...(all.some(({ name }) => name === 'holiday_name') ? ['holiday'] : [])]
    : [];
  return {
    ...settings,
    horizon: Math.min(horizon, MOST_TESTED_STEPS),
    drivers: all.filter(({ name }) => !spare.includes(name)),
    count: tracks.length,
    total: sum(tracks.map((track) => historyLength(track))),
  };
}

const calendars = new RecentCache(4);

export function preparationSettings({ drivers, seasons, repair, holidays }: Context): PreparationSettings {
  const calendar = holidays && calendars.get(JSON.stringify(holidays), () => new HolidayCalendar(holidays));
  return { drivers, seasons, repair, holidays: calendar };
}
