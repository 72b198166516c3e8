// Tables that are already in memory: records, Arrow and danfo. None of those libraries is imported to read them.

import { LagcastError } from '../core/errors.js';
import { range } from '../core/numeric.js';
import { check, checkOptions, rule } from '../core/options.js';
import { type DanfoObject, isDanfo, setDanfoConverter } from '../series/foreign.js';
import type { Frame } from '../series/frame.js';
import { takesLocalDays, withLocalDays } from '../series/local-days.js';
import type { Panel } from '../series/panel.js';
import { Dataset } from './dataset.js';
import { toOutput, type Writable } from './files/output.js';
import { recordKeys, tableOfRecords } from './formats/json.js';
import { type TableOptions, tableRules } from './options.js';
import { type Table, tableOfColumns, toCell, wallCell } from './table.js';
import { findTimeColumns } from './times/find-time.js';

interface DanfoParts extends DanfoObject {
  // A column called `values` or `index` hides the getter of that name, so only these are safe.
  readonly $index: readonly (string | number)[];
  readonly $columns: readonly string[];
  readonly getColumnData: readonly unknown[];
}

/** A Table of apache-arrow, as far as it is used here. */
export interface ArrowTable {
  readonly numRows: number;
  readonly schema: {
    readonly fields: readonly {
      name: string;
      type: { typeId: number; timezone?: string | null; scale?: number };
    }[];
  };
  getChildAt(column: number): { get(row: number): unknown } | null;
}

export type TableLike = readonly object[] | ArrowTable | DanfoObject;

const ARROW = { decimal: 7, date: 8, timestamp: 10 };

/** A Frame from records, an Arrow table or a danfo object, read as `readFrame` reads a file. */
export function toFrame(data: TableLike, options: TableOptions = {}): Frame {
  return datasetOf(data, checkOptions('toFrame', options, tableRules), false).toFrame();
}

/** A Panel from records, an Arrow table or a danfo object, read as `readPanel` reads a file. */
export function toPanel(data: TableLike, options: TableOptions = {}): Panel {
  return datasetOf(data, checkOptions('toPanel', options, tableRules), true).toPanel();
}

/**
 * A danfo Series for a Series, and a DataFrame for anything else. The times are its index or, where they repeat, its
 * column `time`. It needs the optional package `danfojs-node`.
 */
export async function toDanfo<Result = DanfoObject>(data: Writable): Promise<Result> {
  const { columns } = toOutput(data);
  const name = 'danfojs-node';
  const danfo = await import(name).catch((cause) => {
    throw new LagcastError('UNSUPPORTED', `toDanfo needs ${name}. Run: npm install ${name}`, { cause });
  });
  const { DataFrame, Series: DanfoSeries } = danfo.default ?? danfo;
  const [first, ...rest] = columns;
  const index = first.isTime && new Set(first.cells).size === first.cells.length ? first.cells : undefined;
  const kept = index ? rest : columns;
  const values = kept.map(({ cells }) => cells.map((cell) => cell ?? NaN));
  const settings = { index, columns: kept.map((column) => column.name) };
  if (index && 'values' in data && 'name' in data) return new DanfoSeries(values[0], settings);
  return new DataFrame(
    first.cells.map((_, row) => values.map((column) => column[row])),
    settings,
  );
}

setDanfoConverter(toFrame);

function datasetOf(data: TableLike, options: TableOptions, findIds: boolean): Dataset {
  if (isDanfo(data)) return danfoDataset(data as DanfoParts, options, findIds);
  const isArrow = typeof (data as ArrowTable)?.getChildAt === 'function';
  check(
    'The data',
    data,
    rule('an array of records, an Arrow table or a danfo object', () => isArrow || Array.isArray(data)),
  );
  return new Dataset(
    isArrow ? tableOfArrow(data as ArrowTable) : tableOfRows(data as object[], options),
    options,
    findIds,
  );
}

function tableOfRows(records: readonly object[], options: TableOptions): Table {
  const table = tableOfRecords(records);
  if (!takesLocalDays(options)) return table;
  const days = recordKeys(records).map((key) => {
    const values = records.map((record) => Reflect.get(record, key));
    const meant = withLocalDays(values);
    return meant === values ? undefined : meant;
  });
  return {
    ...table,
    cell: (row, column) => (days[column] ? toCell(days[column][row]) : table.cell(row, column)),
  };
}

/** The time is the index if that holds text, or else a column if one can be found, or else the index after all. */
function danfoDataset(data: DanfoParts, options: TableOptions, findIds: boolean): Dataset {
  const columns = data.$columns.map((name, j) => {
    const values = (data.$isSeries ? data.getColumnData : (data.getColumnData[j] ?? [])) as unknown[];
    return [
      data.$isSeries && String(name) === '0' ? 'y' : String(name),
      takesLocalDays(options) ? withLocalDays(values) : values,
    ] as const;
  });
  const table = tableOfColumns(columns);
  const labelled = data.$index.some((label) => typeof label === 'string');
  if (options.timeColumn !== undefined || (!data.$isSeries && !labelled && findTimeColumns(table))) {
    return new Dataset(table, options, findIds);
  }
  const timeColumn = table.names.includes('index') ? '(index)' : 'index';
  return new Dataset(
    tableOfColumns([...columns, [timeColumn, data.$index]]),
    { ...options, timeColumn },
    findIds,
  );
}

function tableOfArrow(table: ArrowTable): Table {
  const zones = new Map(table.schema.fields.map(({ name, type }) => [name, type.timezone ?? undefined]));
  const columns = tableOfColumns(
    table.schema.fields.map(({ name, type }, j) => {
      const vector = table.getChildAt(j);
      const values = range(table.numRows).map((row) => {
        const value = vector?.get(row) ?? null;
        if (value === null) return null;
        if (type.typeId === ARROW.decimal) return Number(`${value}e${-(type.scale ?? 0)}`);
        if (type.typeId !== ARROW.date && type.typeId !== ARROW.timestamp) return value;
        return type.timezone ? new Date(Number(value)) : wallCell(Number(value));
      });
      return [name, values];
    }),
  );
  return { ...columns, zones };
}
