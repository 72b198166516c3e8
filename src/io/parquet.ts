import { type ColumnData, parquetMetadata, parquetRead, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { LagcastError } from '../core/errors.js';
import { type Output, timeKind } from './output.js';
import { checkSize, type Table, tableOfColumns, wallCell } from './table.js';

export async function parseParquet(bytes: Buffer): Promise<Table> {
  const file = new Uint8Array(bytes).buffer;
  try {
    const metadata = parquetMetadata(file);
    const fields = parquetSchema(metadata).children.map(({ element }) => element);
    const rowCount = Number(metadata.num_rows);
    checkSize(rowCount, fields.length);
    const chunks: ColumnData[] = [];
    await parquetRead({ file, metadata, compressors, onChunk: (chunk) => chunks.push(chunk) });
    return tableOfColumns(
      fields.map(({ name, logical_type: logical, converted_type: converted }) => {
        // Only a timestamp that is marked as UTC is an instant. The others show a local clock.
        const isInstant =
          logical?.type === 'TIMESTAMP' ? logical.isAdjustedToUTC : converted?.startsWith('TIMESTAMP');
        const values = new Array<unknown>(rowCount);
        for (const { columnName, columnData, rowStart } of chunks) {
          for (let i = 0; columnName === name && i < columnData.length; i++) {
            const value = columnData[i];
            values[rowStart + i] = value instanceof Date && !isInstant ? wallCell(value.getTime()) : value;
          }
        }
        return [name, values];
      }),
    );
  } catch (cause) {
    if (cause instanceof LagcastError) throw cause;
    throw new LagcastError(
      'INVALID_FILE',
      `It is not readable Parquet (${(cause as Error).message}). Write it again.`,
      { cause },
    );
  }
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
