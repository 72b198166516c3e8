// Days that stand out, as covariates: each holiday by its name, and the days of the month on which a series peaks.
import { Configured } from '../core/configured.js';
import {
  argMax,
  concat,
  gather,
  mean,
  median,
  observed,
  quantileOfSorted,
  range,
  spreadOver,
} from '../core/numeric.js';
import { register } from '../core/state.js';
import { seasonOf } from '../evaluation/seasons.js';
import type { Track } from '../evaluation/track.js';
import { type Covariate, wallTimes } from '../features/covariate.js';
import { HolidayCalendar, type HolidaySource } from '../features/holiday-calendar.js';
import { HolidayCovariate } from '../features/holidays.js';
import { meanStep } from '../series/align.js';
import { DAY, dayOfMonth, monthNumber, weekday } from '../series/civil.js';
import { type Column, toColumn } from '../series/column.js';
import { Frame } from '../series/frame.js';
import type { TimeIndex } from '../series/time-index.js';

interface EventOptions {
  readonly holidays?: HolidaySource | undefined;
  /** Names from MONTH_DAYS. */
  readonly days: readonly string[];
}

const isWorkday = (wall: number): boolean => weekday(wall) < 5;
const sameMonth = (a: number, b: number): boolean => monthNumber(a) === monthNumber(b);
/** Whether no other weekday of the month lies on that side. */
const isOutermostWorkday = (wall: number, side: number): boolean =>
  isWorkday(wall) &&
  [1, 2, 3].every(
    (days) => !isWorkday(wall + side * days * DAY) || !sameMonth(wall, wall + side * days * DAY),
  );

const MONTH_DAYS: Readonly<Record<string, (wall: number) => boolean>> = {
  month_end: (wall) => !sameMonth(wall, wall + DAY),
  last_weekday_of_month: (wall) => isOutermostWorkday(wall, 1),
  first_weekday_of_month: (wall) => isOutermostWorkday(wall, -1),
  ...Object.fromEntries(
    range(30).map((k) => [`day_${k + 1}_of_month`, (wall: number) => dayOfMonth(wall) === k + 1]),
  ),
};

/** The covariate of the events that `tracks` show or `covariates` name, if there are any. */
export function eventsOf(tracks: readonly Track[], covariates: readonly Covariate[]): Covariate[] {
  const { index } = tracks[0].series;
  const step = meanStep(index);
  if (!index.zone || step > 15 * DAY) return [];
  const given = covariates.find((covariate) => covariate instanceof HolidayCovariate)?.options;
  const days = index.freq?.isCalendar && step < 5 * DAY ? outstandingDays(tracks) : [];
  if (!given) return days.length > 0 ? [new Events({ days })] : [];
  const { features: _, ...holidays } = given;
  return [new Events({ holidays, days })];
}

class Events extends Configured<EventOptions> implements Covariate {
  readonly #holidays = this.options.holidays && new HolidayCalendar(this.options.holidays);

  compute(index: TimeIndex): Frame {
    const walls = wallTimes('The default model', index.span(0, index.length + 1));
    const columns = this.options.days.map((name): [string, Column] => [
      name,
      { values: walls.subarray(0, -1).map((wall) => Number(MONTH_DAYS[name](wall))) },
    ]);
    const holidays = this.#holidays;
    if (!holidays) return new Frame(index, columns);
    const names = range(index.length).map((i) => {
      const [first, next] = [walls[i], walls[i + 1]].map((wall) => Math.floor(wall / DAY));
      const days = range(next - first >= 7 ? next - first : 1).map((k) => first + k);
      // A week is named by the holiday itself, which a day given in its place may precede.
      const named = days.filter((day) => days.length === 1 || !holidays.isSubstitute(day));
      return named.map((day) => holidays.nameOn(day)).find(Boolean) ?? 'none';
    });
    return new Frame(index, [...columns, ['holiday_name', toColumn('holiday_name', names)]]);
  }
}

register('Events', Events);

/** The days of the month that stand out by more than 4.5 standard errors, the strongest first. */
function outstandingDays(tracks: readonly Track[]): string[] {
  const sample = spreadOver(tracks, 20).flatMap((track) => {
    const { values, index } = track.series.slice(-1500);
    const week = seasonOf(index);
    // Beside the same weekday in the weeks around it, which takes out trend and season.
    const departures = values.map(
      (value, i) => value - median(Float64Array.from([-2, -1, 1, 2], (k) => values[i + k * week])),
    );
    const noise = 1.48 * median(departures.map(Math.abs)) || 0.1 * mean(observed(departures).map(Math.abs));
    return noise > 0
      ? [{ scores: departures.map((value) => value / noise), walls: wallTimes('The default model', index) }]
      : [];
  });
  const [scores, walls] = [concat(sample.map((one) => one.scores)), concat(sample.map((one) => one.walls))];
  const places = Object.entries(MONTH_DAYS).map(([name, holds]) => ({
    name,
    rows: range(walls.length).filter((i) => holds(walls[i])),
  }));
  const found: string[] = [];
  while (found.length < 6) {
    const strengths = places.map(({ rows }) => {
      const own = observed(gather(scores, rows)).sort();
      // The quartile nearer to 0, so that the day must stand out in most months. Series of a panel may move together.
      const [low, high] = [0.25, 0.75].map((p) => quantileOfSorted(own, p));
      const months = new Set(rows.filter((i) => !Number.isNaN(scores[i])).map((i) => walls[i])).size;
      return months >= 3 && low * high > 0 ? Math.min(Math.abs(low), Math.abs(high)) * Math.sqrt(months) : 0;
    });
    const best = argMax(strengths);
    if (strengths[best] < 4.5) break;
    found.push(places[best].name);
    for (const row of places[best].rows) scores[row] = NaN;
  }
  return found;
}
