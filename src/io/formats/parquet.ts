import { type ColumnData, parquetMetadata, parquetRead, parquetSchema, type SchemaElement } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { LagcastError } from '../../core/errors.js';
import { type Output, timeKind } from '../files/output.js';
import { checkSize, type Table, tableOfColumns, wallCell } from '../table.js';
import { clockText } from '../times/time-parts.js';
import { type ColumnNotes, pandasNotes, withPandasIndex } from './pandas-notes.js';
import { zonesInFooter } from './parquet-footer.js';

export async function parseParquet(bytes: Uint8Array): Promise<Table> {
  const file = new Uint8Array(bytes).buffer;
  try {
    const metadata = parquetMetadata(file);
    const fields = parquetSchema(metadata).children.map(({ element }) => element);
    const rowCount = Number(metadata.num_rows);
    checkSize(rowCount, fields.length);
    const chunks: ColumnData[] = [];
    await parquetRead({ file, metadata, compressors, onChunk: (chunk) => chunks.push(chunk) });
    const footer = new Map(metadata.key_value_metadata?.map(({ key, value }) => [key, value]));
    const notes = pandasNotes(footer.get('pandas'));
    const zones = zonesInFooter(footer.get('ARROW:schema'));
    const columns = fields.map((field) => {
      const convert = converterOf(field, notes.get(field.name) ?? {});
      const values = new Array<unknown>(rowCount);
      for (const { columnName, columnData, rowStart } of chunks) {
        for (let i = 0; columnName === field.name && i < columnData.length; i++)
          values[rowStart + i] =
            columnData[i] === null || columnData[i] === undefined ? null : convert(columnData[i]);
      }
      return [field.name, values] as const;
    });
    const table = {
      ...tableOfColumns(columns),
      indexColumns: [...notes].flatMap(([name, { isIndex }]) => (isIndex ? [name] : [])),
      zones: new Map(fields.map(({ name }) => [name, notes.get(name)?.timeZone ?? zones.get(name)])),
    };
    return withPandasIndex(table, footer.get('pandas'));
  } catch (cause) {
    if (cause instanceof LagcastError) throw cause;
    throw new LagcastError(
      'INVALID_FILE',
      `It is not readable Parquet (${(cause as Error).message}). Write it again.`,
      { cause },
    );
  }
}

function converterOf(
  field: SchemaElement,
  { periodStart, isNaive }: ColumnNotes,
): (value: unknown) => unknown {
  const { type, logical_type: logical, converted_type: converted } = field;
  if (periodStart) return (ordinal) => wallCell(periodStart(Number(ordinal)));
  const clockUnit = logical?.type === 'TIME' ? logical.unit : /^TIME_(\w+)$/.exec(converted ?? '')?.[1];
  if (clockUnit) {
    const perMillisecond = clockUnit === 'NANOS' ? 1e6 : clockUnit === 'MICROS' ? 1e3 : 1;
    return (count) => clockText(Math.round(Number(count) / perMillisecond));
  }
  // A timestamp is an instant if it is marked as UTC, or is Spark's INT96. The others show a local clock.
  const isInstant =
    logical?.type === 'TIMESTAMP'
      ? logical.isAdjustedToUTC
      : converted?.startsWith('TIMESTAMP') || (type === 'INT96' && !isNaive);
  return (value) => (value instanceof Date && !isInstant ? wallCell(value.getTime()) : value);
}

/** Daily and slower times become dates, faster ones UTC timestamps. */
export function toParquet(output: Output): Uint8Array {
  const columns = output.columns.map(({ name, cells, isTime }) => {
    const kind = isTime
      ? timeKind(cells)
      : cells.some((cell) => typeof cell === 'string')
        ? 'text'
        : 'number';
    const { convert, ...element } = TYPES[kind];
    const data = cells.map((cell) => (cell === null ? null : convert(cell)));
    return { data: { name, data }, element: { name, repetition_type: 'OPTIONAL' as const, ...element } };
  });
  const schema = [{ name: 'root', num_children: columns.length }, ...columns.map(({ element }) => element)];
  return new Uint8Array(parquetWriteBuffer({ columnData: columns.map(({ data }) => data), schema }));
}

const TYPES = {
  number: { type: 'DOUBLE', convert: Number },
  text: { type: 'BYTE_ARRAY', converted_type: 'UTF8', convert: String },
  integer: { type: 'INT64', convert: BigInt },
  date: { type: 'INT32', converted_type: 'DATE', convert: (cell: string | number): Date => new Date(cell) },
  instant: {
    type: 'INT64',
    converted_type: 'TIMESTAMP_MILLIS',
    convert: (cell: string | number): Date => new Date(cell),
  },
} as const;
