import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { findName, firstRepeat, show } from '../../core/text.js';
import type { Groups } from '../../forecaster/hierarchy/structure.js';
import { withTable } from '../../io/files/read.js';

/** A row for each bottom series: its id, under `series` or else first, and a column for each grouping. */
export function readGroups(path: string): Promise<Groups> {
  return withTable(path, {}, ({ names, rowCount, cell, where }) => {
    const idColumn = names.indexOf(findName('series', names) ?? names[0]);
    const text = (row: number, column: number): string => {
      if (cell(row, column) !== '') return String(cell(row, column)).normalize();
      throw new LagcastError(
        'INVALID_VALUE',
        `Column ${show(names[column])} is empty on ${where(row)}. Fill it in.`,
      );
    };
    const ids = range(rowCount).map((row) => text(row, idColumn));
    const repeated = firstRepeat(ids);
    if (repeated !== undefined)
      throw new LagcastError('INVALID_VALUE', `${show(repeated)} has two rows. Remove one.`);
    const others = range(names.length).filter((column) => column !== idColumn);
    return Object.fromEntries(
      ids.map((id, row) => [id, Object.fromEntries(others.map((j) => [names[j], text(row, j)]))]),
    );
  });
}
