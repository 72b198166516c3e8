// When a shift can start, and in which periods those who start it are at work.
import { LagcastError, withContext } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import {
  checkOptions,
  integer,
  listOf,
  number,
  type Rules,
  record,
  required,
  rule,
} from '../../core/options.js';
import { show } from '../../core/text.js';
import { nameRule } from '../../optimizer/constraints/faults.js';
import { MINUTE, timeOfDay, WEEK } from '../../series/civil.js';
import type { TimeIndex } from '../../series/time-index.js';
import { amount } from './planner.js';
import { onWeekdays, type Weekdays, weekdaysRule } from './weekdays.js';

export interface Shift {
  readonly name: string;
  /** In periods, with its breaks. It runs on by the clock while the demand's calendar is closed. */
  readonly length: number;
  /** Of one person for the whole shift. */
  readonly cost: number;
  /** The local times at which it can start, such as `06:00`. Default: any period. */
  readonly starts?: readonly string[];
  /** The weekdays on which it can start. Default: all. */
  readonly days?: Weekdays;
  readonly breaks?: readonly Break[];
  /** The most people who can start it at one time. */
  readonly max?: number;
}

/** Both are in periods, and may be fractions. */
export interface Break {
  /** From the start of the shift. */
  readonly after: number;
  readonly length: number;
}

/** For a start: each period from it on that the shift reaches, and the share of that period that is worked. */
export type Duty = readonly (readonly [period: number, share: number])[];

export interface Rota extends Shift {
  /** For each period, if the shift can start in it. */
  readonly duties: readonly (Duty | undefined)[];
}

const clockRule = rule(
  'a time such as "06:00"',
  (value) => typeof value === 'string' && /^([01]?\d|2[0-3]):[0-5]\d$/.test(value),
);
const shiftRules: Rules<Shift> = {
  name: required(nameRule),
  length: required(integer(1, 100_000)),
  cost: required(amount),
  starts: listOf(clockRule, 1),
  days: weekdaysRule,
  breaks: listOf(record),
  max: integer(0),
};
const breakRules: Rules<Break> = { after: required(amount), length: required(number({ above: 0 })) };

export function readShift(given: Shift, position: number, index: TimeIndex): Rota {
  const owner = `planStaffing: ${typeof given.name === 'string' ? `the shift ${show(given.name)}` : `shifts[${position}]`}`;
  const shift = checkOptions(owner, given, shiftRules);
  return withContext(owner, () => {
    const shares = sharesOf(shift);
    const [isTime, isDay] = [startsOf(shift, index), onWeekdays(index, shift.days)];
    const { freq, zone } = index;
    // With opening hours, the next period can lie many periods later on the clock.
    const wallOf = (t: number): number => zone?.toWall(index.timeAt(t)) ?? t;
    const since = (start: number, t: number): number =>
      freq?.unit === 'clock' ? Math.round((wallOf(t) - wallOf(start)) / freq.count) : t - start;
    const periodsOf = (start: number): number[] =>
      range(shift.length)
        .map((k) => start + k)
        .filter((t) => since(start, t) < shift.length);
    const endsOpen = (start: number): boolean =>
      since(start, periodsOf(start).at(-1) as number) === shift.length - 1;
    // A shift that is free to start at any time is not put where it would run on after closing, if it fits anywhere.
    const mustFit = !shift.starts && freq?.unit === 'clock' && weekOf(index).some(endsOpen);
    const duties = range(index.length).map((start) =>
      isTime[start] && isDay[start] && (!mustFit || endsOpen(start))
        ? periodsOf(start)
            .map((t) => [t, shares[since(start, t)]] as const)
            .filter(([, share]) => share > 0)
        : undefined,
    );
    return { ...shift, duties };
  });
}

/** For each period of a shift, the share of it that is no break. */
function sharesOf({ length, breaks = [] }: Shift): number[] {
  const sorted = breaks
    .map((one) => checkOptions('A break', one, breakRules))
    .sort((a, b) => a.after - b.after);
  if (sorted.some((one, k) => one.after + one.length > (sorted[k + 1]?.after ?? length) + 1e-9))
    throw invalid(
      `A break runs into the next, or past the end of the ${length} period(s). Give after and length in periods.`,
    );
  return range(length).map((t) => {
    const off = sorted.reduce(
      (total, one) => total + Math.max(Math.min(one.after + one.length, t + 1) - Math.max(one.after, t), 0),
      0,
    );
    return off > 1 - 1e-9 ? 0 : 1 - off;
  });
}

function startsOf({ starts }: Shift, index: TimeIndex): boolean[] {
  const { zone } = index;
  if (!starts) return range(index.length).map(() => true);
  if (!zone) throw invalid('It starts at times of day, and demand has no dates. Leave starts out.');
  const minuteOf = (t: number): number => timeOfDay(zone.toWall(index.timeAt(t))) / MINUTE;
  const wanted = starts.map((text) =>
    text.split(':').reduce((minutes, part) => 60 * minutes + Number(part), 0),
  );
  const onGrid = new Set(weekOf(index).map(minuteOf));
  const stray = starts.find((_, k) => !onGrid.has(wanted[k]));
  if (stray) throw invalid(`It starts at ${stray}, and no period does. Choose the start of a period.`);
  return range(index.length).map((t) => wanted.includes(minuteOf(t)));
}

/** The periods of the plan, and at least those of a week, which holds every time that the calendar has. */
function weekOf(index: TimeIndex): number[] {
  return range(Math.max(index.freq ? index.floorPosition(index.timeAt(0) + WEEK) + 1 : 0, index.length));
}

function invalid(message: string): LagcastError {
  return new LagcastError('INVALID_OPTION', message);
}
