import { range, sum } from '../core/numeric.js';
import { firstRepeat } from '../core/text.js';
import { isValue } from './formats/sheet.js';
import { looksLikeNumber } from './number-text.js';
import type { Cell } from './table.js';
import { looksLikeDate } from './times/date-text.js';
import { isTimeName } from './times/find-time.js';

export interface Header {
  /** Undefined if there is no header. */
  readonly names: string[] | undefined;
  /** The records between the header and the data. */
  readonly skipped: readonly number[];
  /** The first record of data. */
  readonly first: number;
}

/** Finds the header among the first records of a sheet. */
export function findHeader(head: readonly Cell[][]): Header {
  // The data starts where a column that is dates, or failing that numbers, further down starts to be so.
  const later = head.slice(head.length >> 1);
  const typical = later[later.length >> 1].length > later[0].length ? later[later.length >> 1] : later[0];
  const columnsOf = (test: (cell: Cell) => boolean): number[] =>
    range(typical.length).filter(
      (j) => 2 * later.filter((cells) => test(cells[j] ?? '')).length >= later.length,
    );
  const [dated] = columnsOf(looksLikeDate);
  const key = dated ?? columnsOf(looksLikeNumber)[0];
  if (key === undefined) return { names: head[0].map(String), skipped: [], first: 1 };
  const test = dated === undefined ? looksLikeNumber : looksLikeDate;
  const keyed = head.map((cells) => test(cells[key] ?? ''));
  const start = keyed.findIndex((is, i) => is && (keyed[i + 1] ?? true));
  const above = head.slice(0, start < 0 ? keyed.indexOf(true) : start);

  // The header is the record above with the most different names, where a number, a date or a unit in brackets counts
  // half, and a name for the time a little more. A later one wins a tie.
  const weight = (cell: Cell): number =>
    cell === '' ? 0 : isValue(cell) || /^[[(].*[\])]$/.test(String(cell)) ? 0.5 : 1;
  const scores = above.map((cells, i) => {
    const names = [...new Set(cells.slice(0, typical.length))];
    return keyed[i] ? -1 : sum(names.map(weight)) + (isTimeName(String(cells[key] ?? '')) ? 0.25 : 0);
  });
  const best = Math.max(0, ...scores);
  const header = best > 0 ? scores.lastIndexOf(best) : -1;
  // Whatever holds a value below the header is data, however odd, so that it is refused and not dropped.
  const odd = above.findIndex((cells, i) => i > header && cells.some(isValue));
  const first = odd < 0 ? above.length : odd;
  const joined = header < 0 ? undefined : joinRows(head.slice(0, first), header, key, typical.length);
  if (joined) return { names: joined, skipped: [], first };
  return {
    names: head[header]?.map(String),
    skipped: range(first - header - 1).map((k) => header + 1 + k),
    first,
  };
}

/**
 * The names in a header of several rows, such as `Close/AAA`, if no one row names every column. An upper row's name
 * runs on over empty cells, which is how merged cells are saved.
 */
function joinRows(
  above: readonly Cell[][],
  header: number,
  key: number,
  width: number,
): string[] | undefined {
  const columns = range(width).filter((column) => column !== key);
  const textOf = (record: number, column: number): string => String(above[record][column] ?? '');
  const isNamed = (column: number): boolean =>
    above.some((_, record) => record >= header - 1 && textOf(record, column) !== '');
  const own = columns.filter(isNamed).map((column) => textOf(header, column));
  const isAmbiguous = firstRepeat(own.filter(Boolean)) !== undefined;
  const hasMerged =
    own.slice(1).includes('') &&
    above
      .slice(header + 1)
      .some(
        (cells) =>
          firstRepeat(columns.map((column) => String(cells[column] ?? '')).filter(Boolean)) !== undefined,
      );
  if (!isAmbiguous && !hasMerged) return undefined;
  const naming = range(above.length).filter((record) =>
    columns.some((column) => textOf(record, column) !== ''),
  );
  const at = naming.indexOf(header);
  const choices = [
    naming.slice(at, at + 2),
    naming.slice(Math.max(at - 1, 0), at + 1),
    naming.slice(-3),
    naming.slice(-4),
  ];
  for (const records of choices.filter((chosen) => chosen.length > 1)) {
    const rows = records.map((record, level) => {
      let running = '';
      return range(width).map((column) => {
        const text = column === key ? '' : textOf(record, column).replace(/^Unnamed: \d+_level_\d+$/, '');
        running = text || (level < records.length - 1 && column !== key ? running : '');
        return running;
      });
    });
    const names = range(width).map((column) =>
      rows
        .map((row) => row[column])
        .filter(Boolean)
        .join('/'),
    );
    const keyNames = range(above.length - records[0]).map((k) => textOf(records[0] + k, key));
    names[key] = keyNames.findLast(isTimeName) ?? keyNames.findLast(Boolean) ?? '';
    if (firstRepeat(names.filter(Boolean)) === undefined) return names;
  }
  return undefined;
}
