// Tables for a person to read. A program gets CSV, with every digit.
import { formatNumber } from '../../report/charts/format.js';

export type TableCell = string | number | null;
export type NumberFormat = (value: number) => string;

/** Columns padded to line up. Those with numbers lie to the right, and are rounded. */
export function alignedTable(
  header: readonly string[],
  rows: readonly (readonly TableCell[])[],
  format: NumberFormat = threeDigits,
): string {
  const columns = header.map((name, j) => {
    const cells = rows.map((row) => row[j]);
    const texts = [
      printable(name),
      ...cells.map((cell) => (typeof cell === 'number' ? format(cell) : printable(cell ?? ''))),
    ];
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

/** For numbers in one unit: the same decimals for all, and enough for three digits of the largest. */
export function inOneUnit(numbers: readonly number[]): NumberFormat {
  const most = numbers.reduce((size, value) => Math.max(size, Math.abs(value)), 0);
  const decimals = numbers.every(Number.isInteger) ? 0 : Math.max(2 - Math.floor(Math.log10(most)), 0);
  if (decimals > 6 || most >= 1e12) return threeDigits;
  const fixed = new Intl.NumberFormat('en-US', {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  });
  return (value) => fixed.format(value).replace(/^-(?=[0.]+$)/, '');
}

function threeDigits(value: number): string {
  return formatNumber(value, 3).replace('−', '-');
}
