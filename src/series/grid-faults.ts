// Why times do not fit a grid. Each error offers only the remedies that would work for those times.
import { LagcastError } from '../core/errors.js';
import { distinct } from '../core/numeric.js';
import { DAY, HOUR, MINUTE, monthNumber, SECOND, timeOfDay, WEEK, weekday } from './civil.js';
import { looksLikeEvents } from './events.js';
import type { Frequency } from './frequency.js';
import { fitOf, inferCalendar } from './infer-calendar.js';
import type { TimeIndex } from './time-index.js';
import type { Zone } from './zone.js';

/** What the reader of a table knows that the times do not show. */
export interface Advice {
  /** A sentence on how to tell apart the rows of one time, and whether that is surely the cure. */
  repeats?(): { readonly text: string; readonly isSure: boolean } | undefined;
  /** Whether the rows could be taken in order, without their times. */
  readonly canNumberRows?: boolean;
}

/** Ascending times that are being placed. */
export interface Subject extends Advice {
  readonly times: Float64Array;
  readonly zone: Zone | undefined;
  /** Whether the times may be local ones whose zone was not given. */
  readonly lacksZone: boolean;
  readonly hasFreq: boolean;
  readonly mostPoints: number;
  /** The time at a position, with its row. */
  named(position: number): string;
  where(position: number): string;
}

const PERIODS = {
  s: SECOND,
  min: MINUTE,
  '15min': 15 * MINUTE,
  h: HOUR,
  D: DAY,
  W: WEEK,
  MS: 28 * DAY,
  YS: 365 * DAY,
};

export function repeatError(subject: Subject, at: number): LagcastError {
  const times = Float64Array.from(distinct(subject.times));
  const ids = subject.repeats?.();
  const freq = times.length > 1 ? inferCalendar(times, subject.zone, true) : undefined;
  const points = freq?.isLocal ? times.map((time) => subject.zone?.toWall(time) ?? time) : times;
  const merge =
    addingUp(subject) ??
    (freq && fitOf(freq, points).strays === 0
      ? 'Keep one row for each time, or merge them with regularize().'
      : `Keep one row for each time${resampling(subject, ', or gather')}.`);
  const remedies = ids?.isSure
    ? [ids.text, addingUp(subject)]
    : [
        merge,
        ids?.text,
        freq?.isCalendar ? undefined : zoneHint(subject, at),
        times.length > 0.9 * subject.times.length ? inOrder(subject) : undefined,
      ];
  return new LagcastError(
    'DUPLICATE_TIME',
    sentences(`The time ${subject.named(at)} repeats that of ${subject.where(at - 1)}.`, ...remedies),
  );
}

export function strayError(subject: Subject, at: number, freq: Frequency): LagcastError {
  const { times, zone, hasFreq } = subject;
  if (freq.skipsDays && zone && timeOfDay(zone.toWall(times[at])) === timeOfDay(zone.toWall(times[0]))) {
    return new LagcastError(
      'IRREGULAR_TIME',
      `There is a row for ${subject.named(at)}, which is a closed day at frequency ${freq}. Remove the row, or in place ` +
        'of that calendar list your own closed days in closedDays.',
    );
  }
  const crossesChange = !freq.isLocal && zone?.offsetAt(times[at]) !== zone?.offsetAt(times[0]);
  const shift = Math.abs(times[at] - times[at - 1] - (freq.advance(times[at - 1], 1) - times[at - 1]));
  return new LagcastError(
    'IRREGULAR_TIME',
    sentences(
      `The time ${subject.named(at)} is off the grid of frequency ${freq} that starts at ${subject.named(0)}.`,
      crossesChange && hasFreq
        ? `If the times follow the local clock, set freq to "${freq} local".`
        : undefined,
      addingUp(subject) ??
        `Correct the time${hasFreq ? ', or the frequency' : ''}${resampling(subject, ', or gather')}.`,
      subject.lacksZone && shift === HOUR ? ZONE_HINT : undefined,
      inOrder(subject),
    ),
  );
}

/** `positions` are those of the times on `grid`. */
export function gapError(
  subject: Subject,
  grid: TimeIndex,
  positions: Float64Array,
  fills: boolean,
): LagcastError {
  const steps = positions.map((position, i) => (i > 0 ? position - positions[i - 1] : 0));
  const length = positions[positions.length - 1] + 1;
  const isTooLong = length > subject.mostPoints;
  const longest = steps.reduce((a, b) => Math.max(a, b));
  const after = isTooLong ? steps.indexOf(longest) : steps.findIndex((step) => step > 1);
  const absent = length - positions.length;
  const fault =
    `${absent} of the ${length} times at frequency ${grid.freq} have no row: ` +
    `${subject.named(after - 1)} is followed by ${subject.named(after)}.`;
  const isOneGap = longest > absent / 2;
  if (isTooLong) {
    const remedy = isOneGap
      ? 'Check those two times for a typing error.'
      : (addingUp(subject) ?? resampling(subject, 'Gather', '.'));
    return new LagcastError(
      fills ? 'TOO_LARGE' : 'IRREGULAR_TIME',
      sentences(fault, 'That is too many to fill.', remedy, inOrder(subject)),
    );
  }
  const { freq } = grid;
  // Events that are stamped to the minute lie on a grid of minutes, but filling it would give next to nothing.
  const areEvents = !isOneGap && freq?.unit === 'millisecond' && absent > 4 * positions.length;
  if (areEvents)
    return new LagcastError(
      'IRREGULAR_TIME',
      sentences(fault, addingUp(subject) ?? resampling(subject, 'Gather', '.'), inOrder(subject)),
    );
  const skipsDays = freq?.unit === 'businessDay' || (freq?.unit === 'clock' && longest > 3);
  return new LagcastError(
    'IRREGULAR_TIME',
    sentences(
      fault,
      'Set fillGaps if their values are unknown, or fillValue to 0 if they are zeros.',
      skipsDays ? 'If those days were closed, list them and the coming ones in closedDays.' : undefined,
      freq?.isCalendar || steps[after] !== 1 + HOUR / Number(freq?.count)
        ? undefined
        : zoneHint(subject, after),
      subject.zone ? undefined : inOrder(subject),
    ),
  );
}

const ZONE_HINT = 'If these are local times with clock changes, set timeZone.';

/** Clocks change in the night, from Friday to Sunday, in spring and autumn. */
function zoneHint({ lacksZone, times, zone }: Subject, at: number): string | undefined {
  const wall = zone?.toWall(times[at]) ?? 0;
  const isNight = timeOfDay(wall + HOUR) <= 5 * HOUR && weekday(wall + HOUR) >= 4;
  return lacksZone && isNight && [2, 3, 8, 9, 10].includes(monthNumber(wall) % 12) ? ZONE_HINT : undefined;
}

function inOrder({ canNumberRows }: Subject): string | undefined {
  return canNumberRows ? 'To take the rows in order as equal steps, set timeColumn to null.' : undefined;
}

function resampling({ times, zone }: Subject, verb: string, end = ''): string {
  const freq = zone && fullPeriod(times);
  return freq ? `${verb} the rows into periods with resample() at freq "${freq}"${end}` : '';
}

/** The default of resampling, a mean that skips empty periods, would turn sales into the size of an order. */
function addingUp({ times, zone }: Subject): string | undefined {
  if (!zone || !looksLikeEvents(times)) return undefined;
  const span = times[times.length - 1] - times[0];
  // Sales over weeks are planned by the day, even if most days have none.
  const freq = span >= 2 * WEEK && span / DAY < 5 * periodsWithRows(times, DAY) ? 'D' : fullPeriod(times);
  return (
    freq &&
    `If each row is an order or a payment, add them up with resample() at freq "${freq}", aggregate "sum" and fillValue 0. ` +
      'For readings, leave out the last two.'
  );
}

/** The shortest usual period of which most would have a row. */
function fullPeriod(times: Float64Array): string | undefined {
  const span = times[times.length - 1] - times[0];
  return Object.entries(PERIODS).find(
    ([, length]) => span >= 2 * length && span / length < 2.5 * periodsWithRows(times, length),
  )?.[0];
}

function periodsWithRows(times: Float64Array, length: number): number {
  return new Set(times.map((time) => Math.floor(time / length))).size;
}

function sentences(...parts: (string | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}
