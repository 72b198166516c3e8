// Series whose values are a list: beside a list of times, as web services give them, or after a first time.
import { LagcastError, withContext } from '../../core/errors.js';
import { range, sum } from '../../core/numeric.js';
import { isRecord } from '../../core/options.js';
import { show, showList } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { Frequency } from '../../series/frequency.js';
import { makeIndex } from '../../series/make-index.js';
import type { TimeIndex } from '../../series/time-index.js';
import { looksLikeNumber } from '../number-text.js';
import type { ReadOptions } from '../options.js';
import { type Cell, checkNames, checkSize, type Table, toCell } from '../table.js';
import { looksLikeDate } from '../times/date-text.js';
import { isTimeName } from '../times/find-time.js';

type Json = Record<string, unknown>;

/** One series. Its lists are all as long as its times. */
export interface Listed {
  readonly id: string;
  readonly length: number;
  timeAt(position: number): Cell;
  readonly lists: Readonly<Record<string, ArrayLike<unknown> | undefined>>;
}

/** The series as one long table, which has an id column if there are several. */
export function tableOfLists(all: readonly Listed[], idName = 'series'): Table {
  const lists = [...new Set(all.flatMap((one) => Object.keys(one.lists)))];
  const rowCount = sum(all.map(({ length }) => length));
  checkSize(rowCount, lists.length + 2);
  const [owners, positions] = [new Uint32Array(rowCount), new Uint32Array(rowCount)];
  let next = 0;
  all.forEach(({ length }, owner) => {
    owners.fill(owner, next, next + length);
    for (let position = 0; position < length; position++) positions[next++] = position;
  });
  const ids = all.some(({ id }) => id !== all[0].id) ? [idName] : [];
  const [time, ...idColumns] = ['time', ...ids].map((name) => (lists.includes(name) ? `(${name})` : name));
  return {
    names: checkNames([time, ...lists, ...idColumns]),
    rowCount,
    cell(row, column) {
      const one = all[owners[row]];
      if (column === 0) return one.timeAt(positions[row]);
      return column > lists.length ? one.id : toCell(one.lists[lists[column - 1]]?.[positions[row]]);
    },
    where: (row) => `value ${positions[row] + 1} of ${show(all[owners[row]].id)}`,
    timeColumn: time,
    idColumns: idColumns.length > 0 ? idColumns : undefined,
  };
}

export function timesOfIndex(index: TimeIndex): Listed['timeAt'] {
  return (position) => (index.zone ? index.label(position) : index.timeAt(position));
}

/** Records such as `{ "start": "2024-01-01", "target": [3, 5, 4] }`, as GluonTS and DeepAR take them. */
export function startAndList(json: unknown, options: ReadOptions): Table | undefined {
  const records = [json].flat();
  const [first] = records;
  const startKey =
    isRecord(first) && Object.keys(first).find((key) => /^start(?:_?(?:date|time(?:stamp)?))?$/i.test(key));
  if (!startKey || !records.every(isRecord) || !looksLikeDate(toCell(first[startKey]))) return undefined;
  const keys = Object.keys(first).filter((key) => isNumberList(first[key]) && !/static|^cat$/.test(key));
  const target = keys.find((key) => /^(?:target|values?|y|data)$/i.test(key));
  if (target === undefined || timeKeyOf(first) !== undefined) return undefined;
  const idKey = labelKeyOf(records, [startKey, 'freq']);
  const all = records.map((record, row): Listed => {
    const values = record[target];
    const freq = options.freq ?? record.freq;
    if (!Array.isArray(values))
      throw new LagcastError(
        'INVALID_FILE',
        `Record ${row + 1} has no list ${show(target)}. Add it, or remove the record.`,
      );
    if (freq === undefined)
      throw new LagcastError(
        'INVALID_TIME',
        'Each series has a start and a list of values, but no step between them. To give it, set freq, such as "h", "D" or "MS".',
      );
    const { index } = withContext(`Record ${row + 1}`, () =>
      makeIndex(values.length, {
        start: String(toCell(record[startKey])),
        freq: Frequency.from(freq as string),
        timeZone: options.timeZone,
      }),
    );
    const lists = keys.filter((key) => (record[key] as unknown[] | undefined)?.length === values.length);
    return {
      id: String(idKey === undefined ? row + 1 : record[idKey]),
      length: values.length,
      timeAt: timesOfIndex(index),
      lists: Object.fromEntries(lists.map((key) => [key, record[key] as unknown[]])),
    };
  });
  const unused = Object.keys(first).filter(
    (key) => Array.isArray(first[key]) && !Object.hasOwn(all[0].lists, key),
  );
  if (unused.length > 0)
    warn('INPUT_ADJUSTED', `${showList(unused)} is not one value for each time, and was left out.`);
  return {
    ...tableOfLists(all, idKey),
    freq: String(Frequency.from(options.freq ?? (first.freq as string))),
  };
}

/** Objects that each hold a list of times and lists of values, however deep they lie in the reply. */
export function parallelLists(json: unknown, options: ReadOptions): Table | undefined {
  // An object of nothing but columns is a table as it is.
  if (isRecord(json) && Object.values(json).every(Array.isArray) && timeKeyOf(json) !== undefined)
    return undefined;
  const places = [...holdersOf(json, '', 0)];
  if (places.length === 0) return undefined;
  if ((places.length > 1 && options.table === undefined) || (options.table ?? 1) > places.length) {
    const listed = places.map(([path], i) => `${i + 1} under ${show(path)}`).join('; ');
    throw new LagcastError(
      'INVALID_FILE',
      `It holds ${places.length} table(s): ${listed}. To pick one, set table to its number.`,
    );
  }
  const [, holders] = places[(options.table ?? 1) - 1];
  const idKey = labelKeyOf(holders, ['StatusCode']);
  const isCut = holders.some(({ StatusCode }) => StatusCode !== undefined && StatusCode !== 'Complete');
  if (isCut || (isRecord(json) && json.NextToken))
    warnOfPartialReply('it has a next page, or a StatusCode other than "Complete"');
  const all = holders.flatMap((holder, row): Listed[] => {
    const timeKey = timeKeyOf(holder);
    if (timeKey === undefined) return [];
    const times = holder[timeKey] as unknown[];
    const id = String(idKey === undefined ? row + 1 : holder[idKey]);
    const lists = listsOf(holder, 0).filter(([key]) => key !== timeKey);
    const even = lists.filter(([, list]) => list.length === times.length);
    if (even.length > 0)
      return [{ id, length: times.length, timeAt: (i) => toCell(times[i]), lists: Object.fromEntries(even) }];
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `${show(id)} has ${times.length} times, and no list of as many values. Give one for each.`,
    );
  });
  if (all.length < holders.length)
    warn('SERIES_SKIPPED', `${holders.length - all.length} series have no times, and were left out.`);
  return tableOfLists(all, idKey);
}

export function warnOfPartialReply(reason: string): void {
  warn(
    'INPUT_ADJUSTED',
    `The reply may lack rows: ${reason}. Fetch the rest, or ask for a shorter time or fewer series.`,
  );
}

/** The objects that hold times, by the path to them. Those of one list are series of one table. */
function holdersOf(value: unknown, path: string, depth: number): Map<string, Json[]> {
  const records = [value].flat();
  if (depth > 4 || records.length === 0 || !records.every(isRecord)) return new Map();
  const holds = (record: Json): boolean => timeKeyOf(record) !== undefined && listsOf(record, 0).length > 1;
  // Records that each have a date and a number are rows, whatever else they hold.
  const own = Object.values(records[0]);
  if (
    records.length > 1 &&
    own.some((item) => typeof item === 'number') &&
    own.some((item) => typeof item === 'string' && looksLikeDate(item))
  )
    return new Map();
  if (records.slice(0, 100).some(holds)) return new Map([[path, records]]);
  if (records.length > 1) return new Map();
  const inner = Object.entries(records[0]).flatMap(([key, item]) => [
    ...holdersOf(item, path ? `${path}.${key}` : key, depth + 1),
  ]);
  return new Map(inner);
}

function timeKeyOf(record: Json): string | undefined {
  return Object.keys(record).find((key) => {
    const list = record[key];
    if (!Array.isArray(list)) return false;
    const [first] = list;
    return typeof first === 'string'
      ? looksLikeDate(first)
      : typeof first === 'number' && isTimeName(key.replace(/(?<=...)s$/, ''));
  });
}

/** The lists of plain values in an object, and in the lone objects within it. */
function listsOf(record: Json, depth: number): [string, unknown[]][] {
  return Object.entries(record).flatMap(([key, item]): [string, unknown[]][] => {
    const [inner, ...more] = Array.isArray(item) ? item.slice(0, 2) : [item];
    if (isRecord(inner)) return more.length === 0 && depth < 3 ? listsOf(inner, depth + 1) : [];
    return Array.isArray(item) && item.length > 0 && !Array.isArray(inner) ? [[key, item]] : [];
  });
}

function isNumberList(value: unknown): boolean {
  return (
    Array.isArray(value) &&
    value.length > 0 &&
    value.slice(0, 20).every((item) => item === null || item === 'NaN' || looksLikeNumber(toCell(item)))
  );
}

/** The field that tells the most records apart, and of such the one that is most like a name. */
function labelKeyOf(records: readonly Json[], others: readonly string[]): string | undefined {
  const keys = Object.keys(records[0]).filter(
    (key) =>
      !others.includes(key) &&
      records.every(
        (record) => typeof record[key] === 'string' || (/id$/i.test(key) && typeof record[key] === 'number'),
      ),
  );
  const scores = keys.map(
    (key) => new Set(records.map((record) => record[key])).size + Number(/label|name|item/i.test(key)) / 2,
  );
  const best = range(keys.length).sort((a, b) => scores[b] - scores[a])[0];
  // Pages of one series share their label. Records that have only a unit in common do not.
  return scores[best] >= records.length || /id$|label|name/i.test(keys[best] ?? '') ? keys[best] : undefined;
}
