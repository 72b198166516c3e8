import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import { dayOfMonth, monthNumber } from '../../series/civil.js';
import { inferFrequency } from '../../series/infer-frequency.js';
import type { WrittenTimes } from '../../series/place.js';
import type { Stamp } from '../../series/time.js';
import { Zone } from '../../series/zone.js';
import { type DateOrder, ordered, splitDate, stampOf } from './date-text.js';

/** A column of times as text. */
export interface TimeCells {
  readonly name: string;
  readonly rowCount: number;
  text(row: number): string;
  where(row: number): string;
}

/** A time of day as it is written, and the one that came after it last time. */
interface Clock extends Stamp {
  readonly text: string;
  next?: Clock | undefined;
}

type Attempt = { order: DateOrder; times: WrittenTimes } | { order: DateOrder; failedAt: number };

/** Reads dates. Where the order of day and month is open, the whole column decides it or it is an error. */
export function readDates(
  cells: TimeCells,
  given: DateOrder | undefined,
): WrittenTimes & { order?: DateOrder | undefined } {
  const first = attempt(cells, given ?? 'dayFirst');
  const attempts = [first];
  if (!given && first.open) {
    attempts.push(attempt(cells, 'monthFirst'));
    // Year-first is the rarest order for two-digit years. It is weighed only if it looks like ISO, or the others give
    // no regular grid, or give years where it would give days.
    const settled = attempts.some((one) => 'times' in one && fillOf(one.times) === 1 && !isYearly(one.times));
    if (first.shortYear && (!settled || cells.text(0).slice(0, 3).includes('-')))
      attempts.push(attempt(cells, 'yearFirst'));
  }
  const readings = attempts.filter((one) => 'times' in one);
  if (readings.length === 0) {
    const row = Math.max(...attempts.map((one) => ('failedAt' in one ? one.failedAt : 0)));
    const how = given || attempts.length > 1 ? ' in the same order as the other dates' : '';
    throw new LagcastError(
      'INVALID_TIME',
      `Column ${show(cells.name)} holds ${show(cells.text(row))} on ${cells.where(row)}, which is not a date${how}. ` +
        (row > 0
          ? 'Correct or remove the row, or name another timeColumn.'
          : 'Name another timeColumn, or set timeColumn to null to take the rows in order.'),
    );
  }
  const chosen = ({ times, order }: (typeof readings)[number]): ReturnType<typeof readDates> => ({
    ...times,
    order: first.open ? order : undefined,
  });
  if (readings.length === 1) return chosen(readings[0]);

  const [best, ...others] = readings
    .map((reading) => ({ ...reading, fill: fillOf(reading.times) }))
    .sort((a, b) => b.fill - a.fill);
  const differsAt = ({ times }: typeof best): number =>
    best.times.walls.findIndex((wall, i) => wall !== times.walls[i]);
  const next = others.find((other) => differsAt(other) >= 0);
  if (!next || (best.fill === 1 && next.fill < 1) || best.fill >= 2 * next.fill) return chosen(best);
  const row = differsAt(next);
  const [one, other] = [best, next].map(({ times }) => new Date(times.walls[row]).toISOString().slice(0, 10));
  throw new LagcastError(
    'INVALID_TIME',
    `${show(cells.text(row))} on ${cells.where(row)} could be ${one} or ${other}, and the other dates do not tell. ` +
      `Set timeFormat to "${best.order}" or "${next.order}".`,
  );
}

function attempt(cells: TimeCells, order: DateOrder): Attempt & { open: boolean; shortYear: boolean } {
  const walls = new Float64Array(cells.rowCount);
  const offsets = new Float64Array(cells.rowCount);
  let [open, shortYear] = [false, false];
  let pivot: number | undefined;
  const century = (year: number): number => {
    pivot ??= centuryPivot(cells, order);
    return year + (year < pivot ? 2000 : 1900);
  };
  // Within a day only the clock changes, and each day has the same clocks. So neither is parsed twice.
  const clocks = new Map<string, Clock>();
  let last: Clock | undefined;
  let day = { prefix: '\0', midnight: 0 };
  for (let row = 0; row < walls.length; row++) {
    const text = cells.text(row);
    let clock: Clock | undefined;
    if (text.slice(0, day.prefix.length) === day.prefix) {
      const rest = text.slice(day.prefix.length);
      clock = last?.next?.text === rest ? last.next : clocks.get(rest);
    }
    if (last) last.next = clock;
    last = clock;
    if (clock) {
      walls[row] = day.midnight + clock.wall;
      offsets[row] = clock.offset ?? NaN;
      continue;
    }
    const parts = splitDate(text);
    open ||= parts?.open === true;
    shortYear ||= parts?.shortYear === true;
    const usable = parts && (order !== 'yearFirst' || !parts.open || parts.shortYear);
    const stamp = usable ? stampOf(parts, order, century) : undefined;
    if (!stamp) return { order, failedAt: row, open, shortYear };
    walls[row] = stamp.wall;
    offsets[row] = stamp.offset ?? NaN;
    if (!parts?.clock || !text.endsWith(parts.clock) || clocks.size > 100_000) continue;
    const { wall: midnight } = stampOf({ ...parts, clock: undefined }, order, century) as Stamp;
    day = { prefix: text.slice(0, -parts.clock.length), midnight };
    clocks.set(parts.clock, {
      wall: stamp.wall - midnight,
      offset: stamp.offset,
      text: parts.clock,
      next: undefined,
    });
  }
  return { order, times: { walls, offsets }, open, shortYear };
}

/** Two-digit years below this are in the 2000s: 50, or lower if a run of years such as 1949 to 1960 crosses it. */
function centuryPivot(cells: TimeCells, order: DateOrder): number {
  const years = new Set<number>();
  for (let row = 0; row < cells.rowCount; row++) {
    const parts = splitDate(cells.text(row));
    if (parts?.shortYear) years.add(ordered(parts, order)[0]);
  }
  let pivot = 50;
  while (years.has(pivot) && years.has(pivot - 1)) pivot--;
  return pivot;
}

/** The share of a regular grid that the times fill: 1 if they are regular, and near 0 if they are scattered. */
function fillOf({ walls }: WrittenTimes): number {
  const times = Float64Array.from(new Set(walls)).sort();
  if (times.length < 2) return 1;
  const freq = inferFrequency(times, Zone.of('UTC'));
  const onGrid = times.filter(
    (time) => freq.advance(times[0], freq.stepsBetween(times[0], time)) === time,
  ).length;
  const length = freq.stepsBetween(times[0], times[times.length - 1]) + 1;
  // Any two dates are regular at some step, so a step that no calendar has counts for less.
  const usual = freq.unit !== 'day' || freq.count <= 14;
  return (onGrid / Math.max(length, times.length)) * (usual ? 1 : 0.4);
}

function isYearly({ walls }: WrittenTimes): boolean {
  return walls.every(
    (wall) =>
      monthNumber(wall) % 12 === monthNumber(walls[0]) % 12 && dayOfMonth(wall) === dayOfMonth(walls[0]),
  );
}
