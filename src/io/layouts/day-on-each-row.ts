// A meter's export: a row for each day, and a column for each time of it.
import { range } from '../../core/numeric.js';
import { findName, show } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { DAY, HOUR } from '../../series/civil.js';
import { makeStamp } from '../../series/time.js';
import type { ReadOptions } from '../options.js';
import { checkSize, sampleOf, selectColumns, type Table } from '../table.js';
import { splitDate } from '../times/date-text.js';
import { findStatedTime } from '../times/find-time.js';
import { PERIODS_IN_A_DAY } from '../times/periods-of-day.js';
import { clockText } from '../times/time-parts.js';
import { isSummaryLabel } from '../total-labels.js';

/** Columns, and the time after midnight that each stands for. */
interface Clocks {
  readonly columns: readonly number[];
  readonly times: readonly number[];
  /** Whether the names could as well be those of series. */
  readonly isGuess?: boolean;
}

/** Fewer times than this, such as those of three showings, are more likely series. */
const LEAST_TIMES = 6;

const CLOCK =
  /^(?:[\p{L}_]+[\s_]?)?(\d\d?:\d\d(?::\d\d)?(?:\s?[ap]m)?|\d\d?\s?[ap]m)(?:\s?(?:[-–~]|to)\s?\d.*|\s?(?:h|Uhr))?$/iu;
const NUMBERED =
  /^(?:(h|he|hr|hour|hora|heure|stunde|hour.?ending)|(hh|sp|tp|period|interval|slot|kwh))?[\s_]?(\d{1,3})(h|[时時시])?$/i;

export function dayOnEachRow(table: Table, options: ReadOptions): Table | undefined {
  if (options.layout === 'columns' || options.timeColumn !== undefined || table.names.length > 1500)
    return undefined;
  const clocks = namedClocks(table.names) ?? numberedClocks(table.names);
  if (!clocks) return undefined;
  const { columns, times } = clocks;
  const asked = [options.columns, options.valueColumn].flat().filter((name) => name !== undefined);
  if (columns.some((column) => findName(table.names[column], asked))) return undefined;
  const kept = range(table.names.length).filter(
    (column) =>
      !columns.includes(column) &&
      (!isSummaryLabel(table.names[column]) || findName(table.names[column], asked)),
  );
  const days = selectColumns(table, kept);
  const dated = dateColumnsOf(days);
  if (!dated) return undefined;
  checkSize(table.rowCount * columns.length, kept.length + 2);
  if (clocks.isGuess) {
    const [from, to] = [columns[0], columns[columns.length - 1]].map((column) => show(table.names[column]));
    warn(
      'INPUT_ADJUSTED',
      `The columns ${from} to ${to} were read as times of day. If each is a series, set layout to "columns".`,
    );
  }
  const [clock, value] = ['clock', 'value'].map((name) => (findName(name, days.names) ? `(${name})` : name));
  const texts = times.map(clockText);
  const source = (row: number): number => Math.floor(row / columns.length);
  return {
    names: [clock, value, ...days.names],
    rowCount: table.rowCount * columns.length,
    cell(row, column) {
      if (column > 1) return days.cell(source(row), column - 2);
      return column === 0
        ? texts[row % columns.length]
        : table.cell(source(row), columns[row % columns.length]);
    },
    where: (row) => `${table.where(source(row))}, ${show(table.names[columns[row % columns.length]])}`,
    delimiter: table.delimiter,
    timeColumn: [...dated, clock],
    indexColumns: days.names,
  };
}

/** The names of the columns that give each row a whole day. */
function dateColumnsOf(table: Table): string[] | undefined {
  const found = table.names.length > 0 ? findStatedTime(table) : undefined;
  if (!found) return undefined;
  const isDay = (cell: unknown): boolean => {
    const parts = splitDate(String(cell));
    return parts
      ? parts.months === undefined && !/[1-9]/.test(parts.clock ?? '')
      : /^(?:19|20)\d{6}$/.test(String(cell));
  };
  return found.length === 3 || (found.length === 1 && sampleOf(table, found[0]).some(isDay))
    ? found.map((column) => table.names[column])
    : undefined;
}

/** `00:30`, `1 AM` or `00:00-00:30`, in equal steps. A 00:00 that stands by the latest time, and not the earliest, ends the day. */
function namedClocks(names: readonly string[]): Clocks | undefined {
  const all = names.map((name) => {
    const text = CLOCK.exec(name)?.[1];
    return text === undefined ? undefined : makeStamp(1970, 1, 1, text)?.wall;
  });
  const later = range(names.length)
    .filter((column) => all[column])
    .sort((a, b) => Number(all[a]) - Number(all[b]));
  const midnights = range(names.length).filter((column) => all[column] === 0);
  const ends = (column: number): boolean =>
    Math.abs(column - later[later.length - 1]) < Math.abs(column - later[0]);
  const columns = [...midnights.filter((column) => !ends(column)), ...later, ...midnights.filter(ends)];
  const times = columns.map((column) => all[column] || (ends(column) ? DAY : 0));
  const step = times[1] - times[0];
  const isEven =
    times.length >= LEAST_TIMES && step > 0 && times.every((time, k) => time === times[0] + k * step);
  return isEven ? { columns, times } : undefined;
}

/** A whole day of numbers from 0 or 1. An hour is that of the clock, and a shorter period is labelled by its start. */
function numberedClocks(names: readonly string[]): Clocks | undefined {
  const all = names.map((name) => NUMBERED.exec(name));
  const columns = range(names.length).filter((column) => all[column]);
  const numbers = columns.map((column) => Number(all[column]?.[3]));
  if (
    !PERIODS_IN_A_DAY.includes(columns.length) ||
    numbers[0] > 1 ||
    numbers.some((number, k) => number !== numbers[0] + k)
  )
    return undefined;
  const [, hour, period, , unit] = all[columns[0]] as RegExpExecArray;
  const step = DAY / columns.length;
  return {
    columns,
    times: numbers.map((number, k) => (step === HOUR && !period ? number : k) * step),
    isGuess: !unit && (hour ?? period ?? '').length < 2,
  };
}
