// Which series each row of a table belongs to.
import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { firstRepeat, show, showList, sortNames } from '../core/text.js';
import { warn } from '../core/warnings.js';
import type { Advice } from '../series/grid-faults.js';
import type { WrittenTimes } from '../series/place.js';
import { areAmounts } from './amount-text.js';
import { looksLikeNumber } from './number-text.js';
import { sampleOf, type Table } from './table.js';

/** The rows of one series. */
export interface Group {
  readonly id: string;
  /** The value of each id column, by the column's name. */
  readonly keys: Readonly<Record<string, string>>;
  readonly rows: readonly number[];
}

/** The series that the columns name, in the order of their ids. An id of several columns is like `North/Work`. */
export function groupRows(table: Table, columns: readonly number[]): Group[] {
  const names = columns.map((column) => table.names[column]);
  const found = new Map<string, number[]>();
  for (let row = 0; row < table.rowCount; row++) {
    const key = keyOf(table, columns, row);
    const own = found.get(key);
    if (own) own.push(row);
    // Copied, because a slice of the file's text would keep all of that text in memory.
    else if (found.set(structuredClone(key), [row]).size > LIMITS.series) {
      throw new LagcastError(
        'TOO_LARGE',
        `${showList(names)} names more series than the limit of ${LIMITS.series}. Split the file, or choose another idColumn.`,
      );
    }
  }
  const parts = Array.from(found, ([key, [row]]) => {
    const values = key.split('\0');
    if (!values.includes('')) return values;
    throw new LagcastError(
      'INVALID_VALUE',
      `Column ${show(names[values.indexOf('')])} is empty on ${table.where(row)}. Fill in the id.`,
    );
  });
  let ids = parts.map((values) => values.join('/'));
  // "a/b" with "c" is another series than "a" with "b/c".
  if (firstRepeat(ids) !== undefined)
    ids = parts.map((values) => values.map((value) => value.replace(/[\\/]/g, '\\$&')).join('/'));
  const groups = new Map(
    Array.from(found.values(), (own, i): [string, Group] => [
      ids[i],
      { id: ids[i], keys: Object.fromEntries(names.map((name, j) => [name, parts[i][j]])), rows: own },
    ]),
  );
  warnOfSlips(groups);
  return sortNames(ids).map((id) => groups.get(id) as Group);
}

/**
 * The fewest of `candidates` that tell apart the rows of each time, together with `given`. One column may leave a few
 * repeats, as a clock change does. Several have to leave none, since enough columns tell any rows apart.
 */
export function findIdColumns(
  table: Table,
  { walls, offsets }: WrittenTimes,
  candidates: readonly number[],
  given: readonly number[] = [],
): number[] | undefined {
  const times = walls.map((wall, row) => wall - (offsets?.[row] || 0));
  // A clock change repeats a few times. A second series repeats most.
  if (times.toSorted().filter((time, i, sorted) => time === sorted[i - 1]).length < 0.1 * times.length)
    return undefined;
  const separates = (columns: readonly number[], mostRepeats: number, leastLength: number): boolean => {
    const seen = new Map<string, Set<number>>();
    let repeats = 0;
    for (let row = 0; row < times.length; row++) {
      const key = keyOf(table, [...given, ...columns], row);
      const own = seen.get(key) ?? new Set();
      if (own.size === 0) seen.set(key, own);
      if (own.size === own.add(times[row]).size || key === '') repeats++;
      if (repeats >= mostRepeats || seen.size >= times.length / leastLength) return false;
    }
    return true;
  };
  const single = candidates.find((column) => separates([column], 0.01 * times.length, 2));
  if (single !== undefined) return [single];
  if (candidates.length < 2 || candidates.length > 20 || !separates(candidates, 1, 3)) return undefined;
  return candidates.reduceRight<number[]>(
    (kept, column) => {
      const fewer = kept.filter((other) => other !== column);
      return separates(fewer, 1, 3) ? fewer : kept;
    },
    [...candidates],
  );
}

/** What to say of rows that share a time: which of the columns `others` tell them apart, if any do. */
export function adviseOnRepeats(
  table: Table,
  times: WrittenTimes,
  others: readonly number[],
  given: readonly number[],
): ReturnType<NonNullable<Advice['repeats']>> {
  const text = others.filter((column) => {
    const cells = sampleOf(table, column);
    return cells.some((cell) => !looksLikeNumber(cell)) && !areAmounts(cells);
  });
  // Whole numbers may be ids too, but not the last column, which leaves nothing to forecast, or one of many values.
  const codes = others
    .slice(0, -1)
    .filter((column) => sampleOf(table, column).every((cell) => /^\d+$/.test(String(cell))));
  const found =
    findIdColumns(table, times, text, given) ?? findIdColumns(table, times, [...text, ...codes], given);
  const namesOf = (columns: readonly number[]): string[] => columns.map((column) => table.names[column]);
  if (found) {
    const names = namesOf([...given, ...found])
      .map(show)
      .join(' and ');
    const isClock =
      found.length === 1 &&
      !text.includes(found[0]) &&
      /^(?:h|he|hour|period|interval|slot)/i.test(table.names[found[0]]);
    const remedy = isClock
      ? `If ${names} is part of the time, write it into the time column.`
      : `If each row belongs to a series, set idColumn to ${names}.`;
    return { text: remedy, isSure: true };
  }
  if (text.length === 0) return undefined;
  return {
    text: `If one of ${showList(namesOf(text), 5)} names each row's series, also give it as idColumn.`,
    isSure: false,
  };
}

export function keyOf(table: Table, columns: readonly number[], row: number): string {
  let key = String(table.cell(row, columns[0]));
  for (let j = 1; j < columns.length; j++) key += `\0${table.cell(row, columns[j])}`;
  return key.normalize();
}

/** Warns of an id with a row or two that differs from another only in case or full stops. */
function warnOfSlips(groups: ReadonlyMap<string, Group>): void {
  const fold = (id: string): string =>
    id
      .normalize('NFKC')
      .toLowerCase()
      .replace(/\.(?!\d)/g, '');
  const all = [...groups.values()];
  const usual = new Map(all.filter(({ rows }) => rows.length > 2).map(({ id }) => [fold(id), id]));
  const slip = all.find(({ id, rows }) => rows.length <= 2 && usual.has(fold(id)));
  if (!slip) return;
  warn(
    'INPUT_ADJUSTED',
    `The id ${show(slip.id)} has ${slip.rows.length} row(s), and was read as another series than ${show(usual.get(fold(slip.id)))}. ` +
      'If they are one, spell them alike.',
  );
}
