import { LagcastError } from '../../core/errors.js';
import { ColumnReader } from '../cell-types.js';
import { withTable } from '../files/read.js';
import type { Source } from '../files/source.js';
import { wallCell } from '../table.js';
import { readTimeColumn } from './time-column.js';

/** The dates of a file, as `2024-12-25`. It may have a header and other columns, such as the names of holidays. */
export function readDays(source: Source): Promise<string[]> {
  return withTable(source, {}, (table) => {
    const { walls, offsets } = readTimeColumn(table, new ColumnReader(table, {}), {}).times;
    if (offsets) return Array.from(walls, (wall) => String(wallCell(wall)).slice(0, 10));
    throw new LagcastError('INVALID_TIME', 'It holds no dates. Write one on each line, like 2024-12-25.');
  });
}
