import { Configured } from '../core/configured.js';
import { range, tabulate } from '../core/numeric.js';
import { checkOptions, listOf, oneOf } from '../core/options.js';
import { register } from '../core/state.js';
import { DAY, wallTime, weekday } from '../series/civil.js';
import type { Frame } from '../series/frame.js';
import { Frequency, type FrequencyLike, frequencyRule } from '../series/frequency.js';
import type { TimeIndex } from '../series/time-index.js';
import { type Covariate, frameOf, wallTimes, zoneOf } from './covariate.js';
import { HolidayCalendar, type HolidaySource, holidaySourceRules } from './holiday-calendar.js';
import { warnOfGaps } from './holiday-gaps.js';

/** Distances stop here, so that they are defined before the first and after the last of a user's own dates. */
const FARTHEST = 366;

const FEATURES = {
  holiday: ['holiday', (days, day) => days.has(day)],
  observed: ['holiday_observed', (days, day) => days.isSubstitute(day)],
  before: ['holiday_before', (days, day) => days.has(day + 1)],
  after: ['holiday_after', (days, day) => days.has(day - 1)],
  bridge: [
    'holiday_bridge',
    (days, day) => !isOff(days, day) && isOff(days, day - 1) && isOff(days, day + 1),
  ],
  daysToNext: ['days_to_holiday', (days, day) => distance(days, day, 1)],
  daysSinceLast: ['days_since_holiday', (days, day) => distance(days, day, -1)],
} satisfies Record<string, [string, (days: HolidayCalendar, day: number) => number | boolean]>;

/** `before` and `after` flag the day next to a holiday, and `bridge` a working day between two days off. */
export type HolidayFeature = keyof typeof FEATURES;

export interface HolidayOptions extends HolidaySource {
  /** Default: all, or only `holiday` where a step is longer than a day. There it counts the holidays in the step. */
  readonly features?: readonly HolidayFeature[];
}

/** Holidays, by the local clock of the series' time zone. */
export function holidays(options: HolidayOptions): Covariate {
  const features = listOf(oneOf(...Object.keys(FEATURES)), 1);
  const covariate = new HolidayCovariate(
    checkOptions('holidays', options, { ...holidaySourceRules, features }),
  );
  warnOfGaps(covariate.country, options);
  return covariate;
}

export interface BusinessDayOptions extends HolidaySource {
  /** The open times from which the holidays are taken, such as `MON-SAT` or `BME`. Default `B`. */
  readonly freq?: FrequencyLike;
}

/** The frequency of open days that are not holidays. It knows the holidays from 1970 to 2079. */
export function businessDays(options: BusinessDayOptions): Frequency {
  const { freq = 'B', ...source } = checkOptions('businessDays', options, {
    ...holidaySourceRules,
    freq: frequencyRule,
  });
  const days = new HolidayCalendar(source);
  warnOfGaps(days.country, source);
  return Frequency.from(freq).closedOn(range(wallTime(2080, 1, 1) / DAY).filter((day) => days.has(day)));
}

export class HolidayCovariate extends Configured<HolidayOptions> implements Covariate {
  readonly #days = new HolidayCalendar(this.options);

  get country(): string | undefined {
    return this.#days.country;
  }

  compute(index: TimeIndex): Frame {
    const walls = wallTimes('holidays()', index);
    const days = walls.map((wall) => Math.floor(wall / DAY));
    const { freq } = index;
    const isLong = freq?.spansDays;
    const { features = isLong ? (['holiday'] as const) : (Object.keys(FEATURES) as HolidayFeature[]) } =
      this.options;
    const columns = features.map((feature): [string, Float64Array] => {
      const [name, value] = FEATURES[feature];
      if (isLong && feature === 'holiday') return [name, this.#counts(index)];
      if (!freq?.isCalendar && feature === 'holiday')
        return [name, walls.map((wall) => Number(this.#days.covers(wall)))];
      const values = new Float64Array(days.length);
      for (let i = 0; i < days.length; i++)
        values[i] = days[i] === days[i - 1] ? values[i - 1] : Number(value(this.#days, days[i]));
      return [name, values];
    });
    return frameOf(index, columns);
  }

  #counts(index: TimeIndex): Float64Array {
    const firstDay = (i: number): number =>
      Math.floor(zoneOf('holidays()', index).toWall(index.periodStart(i)) / DAY);
    return tabulate(index.length, (i) => {
      const first = firstDay(i);
      return range(firstDay(i + 1) - first).filter((k) => this.#days.has(first + k)).length;
    });
  }
}

register('Holidays', HolidayCovariate);

function isOff(days: HolidayCalendar, day: number): boolean {
  return weekday(day * DAY) >= 5 || days.has(day);
}

function distance(days: HolidayCalendar, day: number, direction: number): number {
  let steps = 0;
  while (steps < FARTHEST && !days.has(day + direction * steps)) steps++;
  return steps;
}
