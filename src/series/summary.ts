// What console.log shows in place of buffers.
import { range } from '../core/numeric.js';
import { show, showNumber } from '../core/text.js';
import type { Column } from './column.js';
import type { TimeIndex } from './time-index.js';

/** Rows at each end. */
const EDGE = 3;
const MOST_COLUMNS = 8;

/** A heading, and the first and last rows as aligned text. */
export function summarize(
  heading: string,
  index: TimeIndex,
  columns: readonly (readonly [string, Column])[],
): string {
  const { length } = index;
  const rows =
    length > 3 * EDGE + 1
      ? [...range(EDGE), -1, ...range(EDGE).map((i) => length - EDGE + i)]
      : range(length);
  const cells = (name: string, text: (row: number) => string): string[] => {
    const texts = [name, ...rows.map((row) => (row < 0 ? '…' : text(row)))];
    const width = Math.max(...texts.map((cell) => cell.length));
    return texts.map((cell) => cell.padStart(width));
  };
  const table = [
    cells('time', (row) => index.label(row)),
    ...columns
      .slice(0, MOST_COLUMNS)
      .map(([name, column]) => cells(plain(name), (row) => cellText(column, row))),
  ];
  const lines =
    length === 0 ? [] : table[0].map((_, i) => `  ${table.map((column) => column[i]).join('  ')}`);
  const more = columns.length > MOST_COLUMNS ? [`  and ${columns.length - MOST_COLUMNS} more column(s)`] : [];
  return [`${heading}, ${index}`, ...lines, ...more].join('\n');
}

function cellText({ values, categories }: Column, row: number): string {
  const value = values[row];
  if (categories && !Number.isNaN(value)) return plain(categories[value]);
  return Number.isInteger(value) ? String(value) : showNumber(value, 6);
}

/** Short, and with control characters escaped. */
function plain(text: string): string {
  return show(text).slice(1, -1);
}
