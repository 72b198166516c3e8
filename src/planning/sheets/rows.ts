// A table with a thing on each row, such as an item or a task, and a field in each column.
import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { firstRepeat, show, showList, suggest } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { cellsOf, isValue, type Sheet, selectRecords } from '../../io/formats/sheet.js';
import type { Table } from '../../io/table.js';
import { tableBelow } from '../../io/to-table.js';
import type { Frequency } from '../../series/frequency.js';
import { Cells, type CellType } from './cells.js';

/** Records in which the header is looked for. */
const HEAD = 50;
const TOTAL = /^(grand )?(total|sum)s?:?$/i;

export interface Field {
  readonly type: CellType;
  /** Other headings for it. An earlier one is preferred, and its own name comes first unless it is listed. */
  readonly also?: readonly string[];
  readonly isRequired?: boolean;
}

/** The first field names the row. */
export type Fields = Readonly<Record<string, Field>>;

/** Without the fields whose cells are empty. */
export type Row = Record<string, unknown> & { readonly name: string };

/** Letter case, spaces and a unit in brackets do not count, so `Lead time (days)` is `leadTime`. */
const fold = (heading: unknown): string =>
  String(heading)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[([].*[)\]]|[^\p{L}\p{N}]/gu, '');

/** For each field that a record has a heading for, its column. */
function columnsIn(headings: readonly unknown[], fields: Fields): Map<string, number> {
  const folded = headings.map(fold);
  return new Map(
    Object.entries(fields).flatMap(([name, { also = [] }]) => {
      const column = (also.includes(name) ? also : [name, ...also])
        .map((heading) => folded.indexOf(fold(heading)))
        .find((j) => j >= 0);
      return column === undefined ? [] : [[name, column]];
    }),
  );
}

/** The record that has the most headings, and how many that is. */
function headerOf(sheet: Sheet, fields: Fields): [record: number, count: number] {
  const counts = range(Math.min(sheet.recordCount, HEAD)).map(
    (record) => columnsIn(cellsOf(sheet, record), fields).size,
  );
  const most = Math.max(0, ...counts);
  return [counts.indexOf(most), most];
}

export function hasHeader(sheet: Sheet, fields: Fields): boolean {
  return headerOf(sheet, fields)[1] >= 2;
}

/** `freq` is the length of a period, for lengths of time that have a unit. */
export function readRows(sheet: Sheet, fields: Fields, freq: Frequency | undefined): Row[] {
  const names = Object.keys(fields);
  const table = tableOf(sheet, fields);
  const columns = columnsIn(table.names, fields);
  const absent = names.find((name) => fields[name].isRequired && !columns.has(name));
  if (absent !== undefined)
    throw new LagcastError(
      'UNKNOWN_COLUMN',
      `It needs a column ${show(absent)}, and has ${showList(table.names)}. Add it, or rename one.`,
    );
  noteUnused(
    table,
    new Set(columns.values()),
    names.filter((name) => !columns.has(name)),
  );
  const cells = new Cells(
    table,
    freq,
    [...columns].flatMap(([name, column]) => (fields[name].type === 'moment' ? column : [])),
  );
  const values = [...columns].map(([name, column]) => [name, cells.read(column, fields[name].type)] as const);
  const rows = range(table.rowCount).map((row) => {
    const empty = values.find(([name, own]) => fields[name].isRequired && own[row] === undefined);
    if (empty)
      throw new LagcastError(
        'MISSING_VALUE',
        `Column ${show(table.names[columns.get(empty[0]) as number])} is empty on ${table.where(row)}. Fill it in, or remove the row.`,
      );
    return Object.fromEntries(
      values.flatMap(([name, own]) => (own[row] === undefined ? [] : [[name, own[row]]])),
    ) as Row;
  });
  const repeat = names[0] === 'name' ? firstRepeat(rows.map(({ name }) => name)) : undefined;
  if (repeat === undefined) return rows;
  const last = rows.findLastIndex(({ name }) => name === repeat);
  throw new LagcastError(
    'INVALID_FILE',
    `${show(repeat)} is listed again on ${table.where(last)}. Keep one row for it.`,
  );
}

function noteUnused({ names }: Table, used: ReadonlySet<number>, missing: readonly string[]): void {
  const unused = names.filter((_, column) => !used.has(column));
  if (unused.length === 0) return;
  const hint = unused.map((name) => suggest(name, missing)).find((text) => text.startsWith('Did'));
  warn('INPUT_IGNORED', `No use is made of the column(s) ${showList(unused)}.${hint ? ` ${hint}` : ''}`);
}

/** The rows below the header, with any row of units joined to it, and without a total. */
function tableOf(whole: Sheet, fields: Fields): Table {
  // Text that was pasted from a chat has fences around it.
  const sheet = selectRecords(
    whole,
    range(whole.recordCount).filter((record) => !/^```\w*$/.test(String(whole.cell(record, 0)))),
  );
  const [header, count] = headerOf(sheet, fields);
  if (count === 0)
    throw new LagcastError(
      'INVALID_FILE',
      `It has no header. Name its columns from ${showList(Object.keys(fields), 30)}.`,
    );
  const written = cellsOf(sheet, header).map((cell) => String(cell).normalize('NFKC'));
  const key = columnsIn(written, fields).get(Object.keys(fields)[0]) ?? 0;
  const last = sheet.recordCount - 1;
  const below = header < last ? cellsOf(sheet, header + 1) : [];
  const hasUnits = below.length > 0 && /^-?$/.test(String(below[key] ?? '')) && !below.some(isValue);
  const hasTotal = last > header + 1 && TOTAL.test(String(sheet.cell(last, key)));
  const [first, end] = [header + 1 + Number(hasUnits), last + 1 - Number(hasTotal)];
  if (first >= end) throw new LagcastError('INVALID_FILE', 'It has a header but no rows. Add them below it.');
  if (hasTotal) warn('INPUT_ADJUSTED', `The total on ${sheet.where(last)} was skipped.`);
  const names = written.map((name, j) =>
    hasUnits && below[j] && j !== key && !/[([]/.test(name) ? `${name} (${below[j]})` : name,
  );
  // Cells at the end of a row are often left off.
  const width = (record: number): number => Math.max(sheet.width(record), written.length);
  return tableBelow({ ...sheet, recordCount: end, width }, names, first);
}
