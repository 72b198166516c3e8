// A change to some values over a stretch of time, and the table that lists such changes.
import { LagcastError } from '../core/errors.js';
import { range } from '../core/numeric.js';
import { number, type Rules, text } from '../core/options.js';
import { findName, show, suggest } from '../core/text.js';
import { warn } from '../core/warnings.js';
import { ColumnReader } from '../io/cell-types.js';
import type { TableOptions } from '../io/options.js';
import { columnOf, type Table, tableOfColumns } from '../io/table.js';
import { readTimeColumn } from '../io/times/time-column.js';
import { DAY } from '../series/civil.js';
import { type TimeLike, timeRule, toStamp } from '../series/time.js';
import type { TimeIndex } from '../series/time-index.js';

export interface ValueChange {
  /** Default: every series. */
  readonly series?: string;
  /** The first and the last time that change. A date alone stands for that whole day, and `2025-06` for the month. Default: no limit. */
  readonly from?: TimeLike;
  readonly to?: TimeLike;
  /** Multiplies each value: 1.15 is 15% more. */
  readonly factor?: number;
  /** Is added to each value. */
  readonly add?: number;
  /** Replaces each value. */
  readonly set?: number;
  /** Why, for the record. */
  readonly reason?: string;
}

export const changeRules = (): Rules<ValueChange> => ({
  series: text,
  from: timeRule,
  to: timeRule,
  factor: number({ min: 0 }),
  add: number(),
  set: number(),
  reason: text,
});

/** Refuses a change that does not say exactly one thing. */
export function checkOneOf(name: string, change: object, kinds: readonly string[]): void {
  const given = kinds.filter((kind) => Reflect.get(change, kind) !== undefined);
  if (given.length === 1) return;
  throw new LagcastError(
    'INVALID_OPTION',
    `${name} has ${given.join(' and ') || 'no amount'}. Give exactly one of ${kinds.join(', ')}.`,
  );
}

/** The first time of a change, and the first one after it, in the terms of `index`. */
export function spanOf({ from, to }: ValueChange, index: TimeIndex): [start: number, end: number] {
  const { zone } = index;
  // As milliseconds these would lie in the first days of 1970. They are years, steps or a spreadsheet's serial numbers.
  const bare = [from, to].find((time) => zone && typeof time === 'number' && Math.abs(time) < 1e8);
  if (bare !== undefined)
    throw new LagcastError('INVALID_TIME', `${bare} is not a date. Write it like "2024-03-31".`);
  const after = (time: TimeLike): number => {
    if (!zone || typeof time !== 'string' || time.length > 10) return index.resolve(time) + 1;
    const { wall } = toStamp(time);
    return zone.toInstant(time.length === 10 ? wall + DAY : new Date(wall + 31 * DAY).setUTCDate(1));
  };
  const span: [number, number] = [
    from === undefined ? -Infinity : index.resolve(from),
    to === undefined ? Infinity : after(to),
  ];
  if (span[0] < span[1]) return span;
  throw new LagcastError('INVALID_OPTION', `from ${show(from)} is after to ${show(to)}. Swap them.`);
}

/** The rows of a table as changes. `amounts` and `labels` are its columns of numbers and of text, besides `from` and `to`. */
export function changesOfTable(
  table: Table,
  options: TableOptions,
  amounts: readonly string[],
  labels: readonly string[],
): Record<string, string | number>[] {
  const known = [...labels, 'from', 'to', ...amounts];
  for (const name of table.names.filter((own) => !findName(own, known))) {
    const advice = suggest(name, known);
    // A slip in "series" or "to" would widen the change.
    if (advice.startsWith('Did') || !findName('series', table.names))
      throw new LagcastError('UNKNOWN_COLUMN', `A table of changes has no column ${show(name)}. ${advice}`);
    warn('INPUT_IGNORED', `The column ${show(name)} of the changes is not used. ${advice}`);
  }
  const reader = new ColumnReader(table, { decimal: options.decimal });
  const has = (name: string): boolean => findName(name, table.names) !== undefined;
  const rows = range(table.rowCount);
  const cellsOf = (name: string): string[] =>
    rows.map((row) => (has(name) ? String(table.cell(row, columnOf(table, name))).normalize() : ''));
  const percent = cellsOf('factor').findIndex((cell) => cell.includes('%'));
  const share = cellsOf('add').findIndex((cell) => cell.includes('%'));
  if (percent >= 0 || share >= 0)
    throw new LagcastError(
      'INVALID_VALUE',
      `The percentage on ${table.where(Math.max(percent, share))} could mean two things. For 15% more, write a factor of 1.15.`,
    );
  const times = timesOf([...cellsOf('from'), ...cellsOf('to')], table, options);
  const columns: [string, ArrayLike<string | number>][] = [
    ...labels.map((name): [string, string[]] => [name, cellsOf(name)]),
    ['from', times.slice(0, rows.length)],
    ['to', times.slice(rows.length)],
    ...amounts
      .filter(has)
      .map((name): [string, Float64Array] => [name, reader.numbers(columnOf(table, name))]),
  ];
  return rows.map((row) =>
    Object.fromEntries(
      columns.flatMap(([name, { [row]: cell }]) => (cell === '' || Number.isNaN(cell) ? [] : [[name, cell]])),
    ),
  );
}

/** Both columns are read as one, so that they agree on the order of day and month. */
function timesOf(cells: readonly string[], table: Table, { timeFormat }: TableOptions): (string | number)[] {
  const isPlain = (cell: string): boolean => /^(?:|\d{4}-\d\d(?:-\d\d)?|\d{1,7})$/.test(cell);
  const places = range(cells.length).filter((i) => !isPlain(cells[i]));
  const read: (string | number)[] = cells.map((cell) => (/^\d+$/.test(cell) ? Number(cell) : cell));
  if (places.length === 0) return read;
  const dates = {
    ...tableOfColumns([['from or to', places.map((i) => cells[i])]]),
    where: (row: number): string => table.where(places[row] % table.rowCount),
  };
  const { walls, offsets } = readTimeColumn(dates, new ColumnReader(dates, {}), {
    timeFormat,
    timeColumn: 'from or to',
  }).times;
  // A workbook gives every date a time of day.
  const areDays = walls.every((wall, k) => wall % DAY === 0 && Number.isNaN(offsets?.[k]));
  for (const [k, i] of places.entries()) {
    const offset = offsets?.[k] ?? NaN;
    const iso = new Date(walls[k] - (offset || 0)).toISOString().replace('.000', '');
    const isDay = areDays || !/\d:\d/.test(cells[i]);
    read[i] = Number.isNaN(offset) ? iso.slice(0, isDay ? 10 : -1) : iso;
  }
  return read;
}
