// What pandas notes of a DataFrame in a Parquet footer or an Arrow schema, beyond the types that those have.
import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import {
  businessDayStart,
  DAY,
  FIRST_MONDAY,
  HOUR,
  MINUTE,
  SECOND,
  WEEK,
  wallTime,
} from '../../series/civil.js';
import { MONTHS, WEEKDAYS } from '../../series/frequency-text.js';
import { type Cell, sampleOf, selectColumns, type Table } from '../table.js';
import { findStatedTime, isTimeName } from '../times/find-time.js';

export interface ColumnNotes {
  timeZone?: string;
  /** For a pandas period: the wall time at which the one with an ordinal starts. */
  periodStart?: (ordinal: number) => number;
  /** Whether pandas held the times without a zone. */
  isNaive?: boolean;
  isIndex?: boolean;
}

interface PandasNote {
  index_columns?: (
    | string
    | { kind?: string; name?: string | null; start: number; stop: number; step: number }
  )[];
  columns?: {
    name?: string;
    field_name?: string;
    pandas_type?: string;
    numpy_type?: string;
    metadata?: { timezone?: string };
  }[];
}

/** The notes on each column, from the JSON under the key `pandas`. */
export function pandasNotes(json: string | undefined): Map<string, ColumnNotes> {
  const { columns = [], index_columns: index } = parse(json);
  return new Map(
    columns.map(({ name, field_name: field = name, pandas_type: type, numpy_type: dtype, metadata }) => {
      const period = /^period\[(.+)\]$/.exec(dtype ?? '')?.[1];
      const notes = {
        timeZone: metadata?.timezone,
        periodStart: period === undefined ? undefined : periodStartOf(period),
        isNaive: type === 'datetime',
        isIndex: index?.includes(String(field)),
      };
      return [String(field), notes];
    }),
  );
}

/**
 * The table with an index of whole numbers as its time, where it has no other. An evenly spaced index is only in the
 * note. One without a name is the row numbers that a filter has left, and is dropped, unless they are years.
 */
export function withPandasIndex(stored: Table, json: string | undefined): Table {
  const { names, rowCount } = stored;
  const isNumbering = (name: string, column: number): boolean =>
    /^__index_level_\d+__$/.test(name) && sampleOf(stored, column).every(Number.isInteger);
  const leftovers =
    names.length > 1 ? range(names.length).filter((column) => isNumbering(names[column], column)) : [];
  const table = selectColumns(
    stored,
    range(names.length).filter((column) => !leftovers.includes(column)),
  );
  const [noted] = parse(json).index_columns ?? [];
  const even =
    typeof noted === 'object' &&
    noted?.kind === 'range' &&
    Math.ceil((noted.stop - noted.start) / noted.step) === rowCount
      ? noted
      : undefined;
  if (rowCount === 0 || (!even && leftovers.length !== 1)) return table;
  const at = (row: number): Cell => (even ? even.start + row * even.step : stored.cell(row, leftovers[0]));
  const areYears = [0, rowCount - 1].every((row) => Number(at(row)) >= 1800 && Number(at(row)) <= 2100);
  const name =
    even?.name === null || even?.name === undefined ? (areYears ? 'year' : undefined) : String(even.name);
  if (name === undefined || names.includes(name)) return table;
  const hasTime = findStatedTime(table) !== undefined;
  if (hasTime && !(even?.name && isTimeName(name))) return table;
  return {
    ...table,
    names: [name, ...table.names],
    cell: (row, column) => (column === 0 ? at(row) : table.cell(row, column - 1)),
    timeColumn: hasTime ? undefined : name,
    indexColumns: [name, ...(table.indexColumns ?? [])],
  };
}

/** The columns can be read without a note that is damaged. */
function parse(json = '{}'): PandasNote {
  try {
    return JSON.parse(json) ?? {};
  } catch {
    return {};
  }
}

/** pandas counts periods from the one that holds 1 January 1970, and names a week, quarter or year by its end. */
export function periodStartOf(freq: string): (ordinal: number) => number {
  const [, unit, end] = /^\d*([A-Za-z]+)(?:-([A-Z]{3}))?$/.exec(freq) ?? [];
  const length = new Map(
    Object.entries({ D: DAY, h: HOUR, H: HOUR, min: MINUTE, T: MINUTE, s: SECOND, S: SECOND, ms: 1, L: 1 }),
  ).get(unit);
  if (length) return (ordinal) => ordinal * length;
  if (unit === 'B') return (ordinal) => businessDayStart(ordinal + 3);
  if (unit === 'W')
    return (ordinal) =>
      FIRST_MONDAY + (ordinal - 1) * WEEK + ((WEEKDAYS.indexOf(end ?? 'SUN') + 1) % 7) * DAY;
  const months = new Map(Object.entries({ M: 1, Q: 3, Y: 12, A: 12 })).get(unit?.replace(/E$/, ''));
  if (months) return (ordinal) => wallTime(1970, ordinal * months + MONTHS.indexOf(end ?? 'DEC') - 10, 1);
  return () => {
    throw new LagcastError(
      'UNSUPPORTED',
      `It holds pandas periods of ${show(freq)}. Call to_timestamp() before saving.`,
    );
  };
}
