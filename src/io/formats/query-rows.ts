// Rows from a database. A driver turns a date or a time that has no zone into a Date, by the clock of the process.
import { range } from '../../core/numeric.js';
import { localClock, localDay, takesLocalDays, withLocalDays } from '../../series/local-days.js';
import type { TableOptions } from '../options.js';
import { type Cell, mostly, sampleOf, type Table, tableOfColumns, toCell, wallCell } from '../table.js';
import { isClock } from '../times/find-time.js';
import { recordKeys, tableOfRecords } from './json.js';

/** What a query gives in pg. Its fields tell a `timestamp` from a `timestamptz`, which its rows do not. */
export interface QueryResult {
  readonly rows: readonly object[];
  readonly fields: readonly { readonly name: string; readonly dataTypeID: number }[];
}

/** From PostgreSQL's catalogue pg_type. */
const TYPES = { date: 1082, timestamp: 1114 };

export function isQueryResult(data: unknown): data is QueryResult {
  const { rows, fields } = (data ?? {}) as Partial<QueryResult>;
  return (
    Array.isArray(rows) &&
    Array.isArray(fields) &&
    fields.every((field) => typeof field?.dataTypeID === 'number')
  );
}

export function tableOfQuery({ rows, fields }: QueryResult): Table {
  const columns = fields.map(({ name, dataTypeID: type }, j) => {
    const values: unknown[] = rows.map((row) => Reflect.get(row, Array.isArray(row) ? j : name));
    // A DATE that is not at a local midnight was parsed as UTC, and reads rightly as it is.
    const written = (date: Date): unknown =>
      type === TYPES.timestamp ? wallCell(localClock(date)) : (type === TYPES.date && localDay(date)) || date;
    return [name, values.map((value) => (value instanceof Date ? written(value) : value))] as const;
  });
  return tableOfColumns(columns);
}

/** Records whose types are not known. Dates that all start a local day are days, unless the options make them instants. */
export function tableOfRows(records: readonly object[], options: TableOptions): Table {
  const table = tableOfRecords(records);
  // Beside a time of day, a Date is its day whatever the options.
  const hasClock = (): boolean =>
    range(table.names.length).some((column) => mostly(sampleOf(table, column), isClock));
  if (!takesLocalDays(options) && !hasClock()) return table;
  const days = recordKeys(records).map((key) => {
    const values = records.map((record) => Reflect.get(record, key));
    const meant = withLocalDays(values);
    return meant === values ? undefined : meant;
  });
  return {
    ...table,
    cell: (row, column): Cell => (days[column] ? toCell(days[column][row]) : table.cell(row, column)),
  };
}
