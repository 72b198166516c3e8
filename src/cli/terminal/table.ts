// Tables for a person to read. A program gets CSV, with every digit.
import { formatNumber } from '../../report/charts/format.js';

export type TableCell = string | number | null;

/** Columns padded to line up. Those with numbers lie to the right, and are rounded. */
export function alignedTable(header: readonly string[], rows: readonly (readonly TableCell[])[]): string {
  const columns = header.map((name, j) => {
    const cells = rows.map((row) => row[j]);
    const texts = [printable(name), ...cells.map(formatterOf(cells))];
    const width = texts.reduce((most, { length }) => Math.max(most, length), 0);
    const isNumeric = cells.some((cell) => typeof cell === 'number');
    return texts.map((text) => (isNumeric ? text.padStart(width) : text.padEnd(width)));
  });
  return columns[0]
    .map(
      (_, i) =>
        `${columns
          .map((column) => column[i])
          .join('  ')
          .trimEnd()}\n`,
    )
    .join('');
}

/** A user's text without the control characters that a terminal would obey. */
export function printable(text: string): string {
  return text.normalize().replace(/\p{Cc}/gu, '\uFFFD');
}

/** Numbers of like size share their decimals: enough for three digits of the largest. */
function formatterOf(column: readonly TableCell[]): (cell: TableCell) => string {
  const numbers = column.filter((cell) => typeof cell === 'number');
  const most = numbers.reduce((size, value) => Math.max(size, Math.abs(value)), 0);
  const decimals = numbers.every(Number.isInteger) ? 0 : Math.max(2 - Math.floor(Math.log10(most)), 0);
  const hidesSome =
    numbers.some((value) => value !== 0 && Math.abs(value) < 10 ** -decimals * 10) && most >= 100;
  const fixed =
    decimals <= 6 && most < 1e12 && !hidesSome
      ? new Intl.NumberFormat('en-US', { minimumFractionDigits: decimals, maximumFractionDigits: decimals })
      : undefined;
  return (cell) => {
    if (typeof cell !== 'number') return printable(cell ?? '');
    return fixed?.format(cell + 0).replace(/^-(?=[0.]+$)/, '') ?? formatNumber(cell, 3).replace('−', '-');
  };
}
