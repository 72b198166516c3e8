// Markets and meters number the periods of a day, such as the 48 settlement periods of the British grid.
import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { findName, show } from '../../core/text.js';
import { DAY, HOUR, monthNumber, weekday } from '../../series/civil.js';
import { fillsGaps, type WrittenTimes } from '../../series/place.js';
import { Zone } from '../../series/zone.js';
import { parseNumber } from '../number-text.js';
import type { LayoutOptions } from '../options.js';
import { sampleOf, type Table } from '../table.js';

const NAME =
  /period|interval|slot|half.?hour|quarter.?hour|viertelstunde|time.?block|^(?:sp|tp|hh|ptu|isp|mtu|block)$|コマ|時刻コード/i;

/** Hours, half hours, quarters of an hour, ten minutes and five. */
export const PERIODS_IN_A_DAY = [24, 48, 96, 144, 288];

export interface PeriodColumn {
  readonly column: number;
  /** The number of each row's period, from 0. */
  readonly numbers: Float64Array;
  readonly perDay: number;
}

/** The column that numbers the periods of each date, unless the options give it another use. */
export function findPeriodColumn(
  table: Table,
  { walls, offsets }: WrittenTimes,
  options: LayoutOptions,
): PeriodColumn | undefined {
  const used = [options.idColumn, options.valueColumn, options.columns]
    .flat()
    .filter((name) => name !== undefined);
  const named = range(table.names.length).filter(
    (column) => NAME.test(table.names[column]) && !findName(table.names[column], used),
  );
  if (named.length === 0 || !offsets || options.mergesRepeats || walls.some((wall) => wall % DAY !== 0))
    return undefined;
  const days = new Set(walls);
  // Periods under a month's date are those of a typical day, or of a loan.
  if (days.size > 1 && !walls.some((wall) => days.has(wall + DAY))) return undefined;
  return named
    .map((column) => periodColumn(table, column))
    .find((found) => found && 2 * table.rowCount > days.size * found.perDay);
}

/** A column of whole numbers that run through a day, or an hour further where the clocks go back. */
export function periodColumn(table: Table, column: number): PeriodColumn | undefined {
  if (!sampleOf(table, column).every((cell) => Number.isInteger(parseNumber(String(cell), '.'))))
    return undefined;
  const numbers = Float64Array.from(range(table.rowCount), (row) =>
    parseNumber(String(table.cell(row, column)), '.'),
  );
  const different = [...new Set(numbers)];
  const perDay = PERIODS_IN_A_DAY.find((count) => [count, count + count / 24].includes(different.length));
  if (perDay === undefined) return undefined;
  const from = Math.min(...different);
  const isRun = (from === 0 || from === 1) && Math.max(...different) === from + different.length - 1;
  return isRun ? { column, numbers: numbers.map((number) => number - from), perDay } : undefined;
}

/** The start of each period. They count the time that has passed since midnight, whatever the clocks do. */
export function startsOfPeriods(
  table: Table,
  days: Float64Array,
  periods: PeriodColumn,
  options: LayoutOptions,
): WrittenTimes {
  const { numbers, perDay } = periods;
  const zone = options.timeZone === undefined ? undefined : Zone.of(options.timeZone);
  const startOf = (day: number): number => zone?.toInstant(day) ?? day;
  const instants = days.map((day, row) => startOf(day) + (numbers[row] * DAY) / perDay);
  const spilling = instants.findIndex((instant, row) => instant >= startOf(days[row] + DAY));
  const odd = spilling >= 0 || zone || fillsGaps(options) ? spilling : endOfShortDay(days, periods);
  if (odd >= 0) {
    throw new LagcastError(
      'INVALID_TIME',
      `The day of ${table.where(odd)} has ${spilling >= 0 ? 'more' : 'fewer'} than ${perDay} periods in ${show(table.names[periods.column])}, ` +
        `as when the clocks change. Set timeZone to that of the ${zone ? `periods, which is not ${zone.name}` : 'periods, such as "Europe/London"'}.`,
    );
  }
  const offsets = instants.map((instant) => zone?.offsetAt(instant) ?? NaN);
  return { walls: instants.map((instant, row) => instant + (offsets[row] || 0)), offsets };
}

/** The last row of a Sunday in March, September or October that is an hour short, or -1. */
function endOfShortDay(days: Float64Array, { numbers, perDay }: PeriodColumn): number {
  const lastRows = new Map<number, number>();
  days.forEach((day, row) => {
    if (numbers[row] >= numbers[lastRows.get(day) ?? row]) lastRows.set(day, row);
  });
  const short = [...lastRows].find(
    ([day, row]) =>
      ((numbers[row] + 1) * DAY) / perDay === DAY - HOUR &&
      lastRows.has(day + DAY) &&
      weekday(day) === 6 &&
      [2, 8, 9].includes(monthNumber(day) % 12),
  );
  return short?.[1] ?? -1;
}
