import { getPosition, getTimes } from 'suncalc';
import { Configured } from '../core/configured.js';
import { tabulate } from '../core/numeric.js';
import { checkOptions, number, type Rules, required } from '../core/options.js';
import { RecentCache } from '../core/recent-cache.js';
import { register } from '../core/state.js';
import { DAY, HOUR } from '../series/civil.js';
import type { Frame } from '../series/frame.js';
import type { TimeIndex } from '../series/time-index.js';
import type { Zone } from '../series/zone.js';
import { type Covariate, frameOf, wallTimes, zoneOf } from './covariate.js';

/** In degrees, north and east positive. */
export interface Location {
  readonly latitude: number;
  readonly longitude: number;
}

export const locationRules: Rules<Location> = {
  latitude: required(number({ min: -90, max: 90 })),
  longitude: required(number({ min: -180, max: 180 })),
};

/**
 * The sun: `sunrise` and `sunset` in hours on the local clock, `day_length` in hours, `sun_elevation` in degrees (at
 * solar noon for daily and slower data), and for faster data `daylight`. In polar day it is up from 12 hours before
 * solar noon to 12 after, and in polar night it rises and sets at solar noon.
 */
export function solar(location: Location): Covariate {
  return new Solar(checkOptions('solar', location, locationRules));
}

/** The elevation that suncalc reports at sunrise: the centre is 0.833° down, and it adds 0.484° of refraction. */
const HORIZON = -0.349;

interface SolarDay {
  readonly noon: number;
  readonly sunrise: number;
  readonly sunset: number;
  readonly length: number;
}

class Solar extends Configured<Location> implements Covariate {
  readonly #recent = new RecentCache(2);

  /** A fit asks for its times twice, and the fits of several targets all ask for the same. */
  compute(index: TimeIndex): Frame {
    if (!index.freq || index.length < 1000) return this.#compute(index);
    const key = [index.timeZone, index.freq, index.at(0), index.length].join();
    const frame = this.#recent.get(key, () => this.#compute(index));
    return frameOf(
      index,
      frame.columns.map((name) => [name, frame.series(name).values.slice()]),
    );
  }

  #compute(index: TimeIndex): Frame {
    const { latitude, longitude } = this.options;
    const zone = zoneOf('solar()', index);
    const midnights = wallTimes('solar()', index).map((wall) => Math.floor(wall / DAY) * DAY);
    const days: SolarDay[] = [];
    for (const [i, midnight] of midnights.entries())
      days.push(midnight === midnights[i - 1] ? days[i - 1] : this.#day(midnight, zone));

    const daily = index.freq?.isCalendar;
    const date = new Date(0);
    const elevation = tabulate(index.length, (i) => {
      date.setTime(daily ? days[i].noon : index.timeAt(i));
      return getPosition(date, latitude, longitude).altitude;
    });
    const field = (name: keyof SolarDay): Float64Array => tabulate(days.length, (i) => days[i][name]);
    return frameOf(index, [
      ['sunrise', field('sunrise')],
      ['sunset', field('sunset')],
      ['day_length', field('length')],
      ['sun_elevation', elevation],
      ...(daily ? [] : [['daylight', elevation.map((degrees) => Number(degrees > HORIZON))] as const]),
    ]);
  }

  #day(midnight: number, zone: Zone): SolarDay {
    const { latitude, longitude } = this.options;
    // The mean solar noon that falls on this local date. Near the date line that is not the one of the same UTC date.
    const sameDate = midnight + 12 * HOUR - (longitude / 15) * HOUR;
    const meanNoon = sameDate - Math.floor((zone.toWall(sameDate) - midnight) / DAY) * DAY;
    const times = getTimes(new Date(meanNoon), latitude, longitude);
    const noon = times.solarNoon.getTime();
    // On the first and last day of polar day, only one of the two may happen.
    const reach = times.alwaysDown ? 0 : 12 * HOUR;
    const rise = times.sunrise?.getTime() || noon - reach;
    const set = times.sunset?.getTime() || noon + reach;
    const onClock = (time: number): number => (zone.toWall(time) - midnight) / HOUR;
    return { noon, sunrise: onClock(rise), sunset: onClock(set), length: Math.min((set - rise) / HOUR, 24) };
  }
}

register('Solar', Solar);
