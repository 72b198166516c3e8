import { LagcastError } from '../../core/errors.js';
import { isRecord } from '../../core/options.js';
import { show } from '../../core/text.js';
import { influxJson, prometheus } from '../layouts/exports.js';
import { parallelLists, startAndList } from '../layouts/lists.js';
import type { ReadOptions } from '../options.js';
import { checkNames, checkSize, type Table, tableOfColumns, toCell } from '../table.js';

/** Shapes that hold series but are no table. JSON Lines come to them as a list. */
const SHAPES: ((json: unknown, options: ReadOptions) => Table | undefined)[] = [
  prometheus,
  influxJson,
  startAndList,
  parallelLists,
];

/** JSON Lines, or JSON that holds records, columns, or one of the layouts of pandas' `to_json`. */
export function parseJson(text: string, options: ReadOptions): Table {
  let whole: unknown;
  try {
    whole = parseLoosely(text);
  } catch (cause) {
    if (/^\s*\{.*\}[ \t]*[\r\n]/.test(text)) return parseLines(text, options);
    throw invalid('It', cause);
  }
  return tableOfShape(whole, options) ?? tableOfJson(whole);
}

export function tableOfShape(json: unknown, options: ReadOptions): Table | undefined {
  return SHAPES.reduce<Table | undefined>((found, read) => found ?? read(json, options), undefined);
}

/** A table over objects. A key that an object lacks is an empty cell. */
export function tableOfRecords(
  records: readonly unknown[],
  where = (row: number): string => `record ${row + 1}`,
): Table {
  for (const [row, record] of records.entries()) {
    if (typeof record !== 'object' || record === null || Array.isArray(record)) {
      throw new LagcastError(
        'INVALID_VALUE',
        `${where(row)} is ${show(record)}. Make each row an object of named values.`,
      );
    }
  }
  const keys = recordKeys(records as readonly object[]);
  checkSize(records.length, keys.length);
  const rows = records as readonly Record<string, unknown>[];
  return {
    names: checkNames(keys),
    rowCount: rows.length,
    cell: (row, column) => (Object.hasOwn(rows[row], keys[column]) ? toCell(rows[row][keys[column]]) : ''),
    where,
  };
}

/** Every key that any of the records has, in order of appearance. */
export function recordKeys(records: readonly object[]): string[] {
  const seen = new Set<string>();
  for (const record of records) for (const key of Object.keys(record)) seen.add(key);
  return [...seen];
}

/** Python's json module writes NaN and Infinity bare. As text, they are read like the same words in a CSV file. */
function parseLoosely(text: string): unknown {
  if (!/NaN|Infinity/.test(text)) return JSON.parse(text);
  return JSON.parse(
    text.replace(/"(?:[^"\\]|\\.)*"|(NaN|-?Infinity)/g, (match, word) => (word ? `"${word}"` : match)),
  );
}

function parseLines(text: string, options: ReadOptions): Table {
  const records: unknown[] = [];
  const lines: number[] = [];
  text.split(/\r\n?|\n/).forEach((line, i) => {
    if (line.trim() === '') return;
    try {
      records.push(parseLoosely(line));
    } catch (cause) {
      throw invalid(`Line ${i + 1}`, cause);
    }
    lines.push(i + 1);
  });
  return tableOfShape(records, options) ?? tableOfRecords(records, (row) => `line ${lines[row]}`);
}

function tableOfJson(value: unknown): Table {
  const isRows = (list: unknown): list is unknown[][] =>
    Array.isArray(list) && list.length > 0 && list.every(Array.isArray);
  const fromRows = (names: unknown[], rows: unknown[][]): [string, unknown[]][] => {
    const odd = rows.findIndex((row) => row.length !== names.length);
    if (odd < 0) return names.map((name, j) => [String(name), rows.map((row) => row[j])]);
    throw new LagcastError(
      'INVALID_FILE',
      `Row ${odd + 1} has ${rows[odd].length} values for ${names.length} columns. Give one each.`,
    );
  };
  if (isRows(value) && value[0].every((name) => typeof name === 'string'))
    return tableOfColumns(fromRows(value[0], value.slice(1)));
  if (Array.isArray(value)) return tableOfRecords(value);
  if (isRecord(value)) {
    const { columns, index, data } = value;
    if (Array.isArray(columns) && isRows(data)) {
      return tableOfColumns([
        ...fromRows(columns, data),
        ...(Array.isArray(index) ? [['index', index] as const] : []),
      ]);
    }
    const entries = Object.entries(value);
    const lists = entries.filter(([, item]) => Array.isArray(item) && isRecord(item[0]));
    if (lists.length === 1) return tableOfRecords(lists[0][1] as unknown[]);
    if (entries.every(([, item]) => Array.isArray(item)))
      return tableOfColumns(entries as [string, unknown[]][]);
    if (entries.every(([, item]) => isRecord(item))) {
      const byKey = entries as [string, Record<string, unknown>][];
      const keys = [...new Set(byKey.flatMap(([, item]) => Object.keys(item)))];
      return tableOfColumns([
        ...byKey.map(([name, item]) => [name, keys.map((key) => item[key])] as const),
        ['index', keys],
      ]);
    }
  }
  throw new LagcastError(
    'INVALID_FILE',
    'The JSON is not a table. Give an array of records, or an object of columns.',
  );
}

function invalid(what: string, cause: unknown): LagcastError {
  return new LagcastError(
    'INVALID_FILE',
    `${what} is not valid JSON (${(cause as Error).message.replace(/\s+/g, ' ')}). Correct it, or set format.`,
    { cause },
  );
}
