// What pandas and Arrow note in a Parquet footer, beyond the types that Parquet has itself.
import { latin1Bytes, utf8Text, viewOf } from '../../core/bytes.js';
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

export interface ColumnNotes {
  timeZone?: string;
  /** For a pandas period: the wall time at which the one with an ordinal starts. */
  periodStart?: (ordinal: number) => number;
  /** Whether pandas held the times without a zone. */
  isNaive?: boolean;
  isIndex?: boolean;
}

interface PandasFooter {
  index_columns?: unknown[];
  columns?: {
    name?: string;
    field_name?: string;
    pandas_type?: string;
    numpy_type?: string;
    metadata?: { timezone?: string };
  }[];
}

export function readFooter(
  entries: readonly { key: string; value?: string }[] = [],
): Map<string, ColumnNotes> {
  const entry = (name: string): string | undefined => entries.find(({ key }) => key === name)?.value;
  const notes = new Map<string, ColumnNotes>(
    attempt(() => arrowZones(latin1Bytes(atob(entry('ARROW:schema') ?? ''))))?.map(([name, timeZone]) => [
      name,
      { timeZone },
    ]),
  );
  const pandas: PandasFooter = attempt(() => JSON.parse(entry('pandas') ?? '')) ?? {};
  for (const {
    name,
    field_name: field = name,
    pandas_type: type,
    numpy_type: dtype,
    metadata,
  } of pandas.columns ?? []) {
    const period = /^period\[(.+)\]$/.exec(dtype ?? '')?.[1];
    notes.set(String(field), {
      timeZone: metadata?.timezone ?? notes.get(String(field))?.timeZone,
      periodStart: period === undefined ? undefined : periodStartOf(period),
      isNaive: type === 'datetime',
      isIndex: pandas.index_columns?.includes(field),
    });
  }
  return notes;
}

/** The columns can be read without a note that is damaged. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** pandas counts periods from the one that holds 1 January 1970, and names a week, quarter or year by its end. */
function periodStartOf(freq: string): (ordinal: number) => number {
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

/** The zone of each timestamp field in an Arrow schema message, which is a FlatBuffer (Message.fbs and Schema.fbs). */
function arrowZones(bytes: Uint8Array): [string, string][] {
  const view = viewOf(bytes);
  const follow = (at: number): number => at + view.getUint32(at, true);
  const slot = (table: number, field: number): number => {
    const vtable = table - view.getInt32(table, true);
    const offset =
      4 + 2 * field < view.getUint16(vtable, true) ? view.getUint16(vtable + 4 + 2 * field, true) : 0;
    return offset && table + offset;
  };
  const text = (at: number): string =>
    at ? utf8Text(bytes.subarray(follow(at) + 4, follow(at) + 4 + view.getUint32(follow(at), true))) : '';
  const message = follow(view.getInt32(0, true) === -1 ? 8 : 4);
  const fields = follow(slot(follow(slot(message, 2)), 1));
  const TIMESTAMP = 10;
  return range(Math.min(view.getUint32(fields, true), bytes.length)).flatMap((i): [string, string][] => {
    const field = follow(fields + 4 + 4 * i);
    const zone = bytes[slot(field, 2)] === TIMESTAMP ? text(slot(follow(slot(field, 3)), 1)) : '';
    return zone ? [[text(slot(field, 0)), zone]] : [];
  });
}
