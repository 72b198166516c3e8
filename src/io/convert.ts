// Tables that are already in memory: records, a query's result, Arrow and danfo. None of those libraries is imported to read them.

import { LagcastError } from '../core/errors.js';
import { check, checkOptions, rule } from '../core/options.js';
import { importInstalled } from '../core/platform.js';
import { type DanfoObject, isDanfo, setDanfoConverter } from '../series/foreign.js';
import type { Frame } from '../series/frame.js';
import { takesLocalDays, withLocalDays } from '../series/local-days.js';
import type { Panel } from '../series/panel.js';
import { Dataset } from './dataset.js';
import { toOutput, type Writable } from './files/output.js';
import { type ArrowTable, tableOfArrow } from './formats/arrow.js';
import { isQueryResult, type QueryResult, tableOfQuery, tableOfRows } from './formats/query-rows.js';
import { type TableOptions, tableRules } from './options.js';
import { type Table, tableOfColumns } from './table.js';
import { findTimeColumns } from './times/find-time.js';

interface DanfoParts extends DanfoObject {
  // A column called `values` or `index` hides the getter of that name, so only these are safe.
  readonly $index: readonly (string | number)[];
  readonly $columns: readonly string[];
  readonly getColumnData: readonly unknown[];
}

type Danfo = Record<'DataFrame' | 'Series', new <Result>(values: unknown[], settings: object) => Result>;

export type TableLike = readonly object[] | QueryResult | ArrowTable | DanfoObject;

/** A Frame from records, the result of a query, an Arrow table or a danfo object, read as `readFrame` reads a file. */
export function toFrame(data: TableLike, options: TableOptions = {}): Frame {
  return datasetOf(data, checkOptions('toFrame', options, tableRules), false).toFrame();
}

/** A Panel from records, the result of a query, an Arrow table or a danfo object, read as `readPanel` reads a file. */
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
  const danfo = await importInstalled<Danfo & { default?: Danfo }>(name).catch((cause) => {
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

// Not `toFrame`, which would bring the code for Arrow and for queries into every bundle.
setDanfoConverter((data) => danfoDataset(data as DanfoParts, {}, false).toFrame());

function datasetOf(data: TableLike, options: TableOptions, findIds: boolean): Dataset {
  if (isDanfo(data)) return danfoDataset(data as DanfoParts, options, findIds);
  return new Dataset(tableOf(data, options), options, findIds);
}

function tableOf(data: TableLike, options: TableOptions): Table {
  if (isQueryResult(data)) return tableOfQuery(data);
  if (typeof (data as ArrowTable)?.getChildAt === 'function') return tableOfArrow(data as ArrowTable);
  check(
    'The data',
    data,
    rule("an array of records, an Arrow table, a danfo object or pg's result", Array.isArray),
  );
  return tableOfRows(data as object[], options);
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
