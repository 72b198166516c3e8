import type { Cell, Table } from '../charts/blocks.js';
import { formatNumber } from '../charts/format.js';
import { button, element } from './dom.js';

const collator = new Intl.Collator('en', { numeric: true });

/** With `onChoose`, one row is chosen at a time, at first the top one. */
export function drawTable(card: HTMLElement, table: Table, onChoose?: (row: number) => void): void {
  const { columns, rows, shades, marked } = table;
  const styles = columns.map((_, j) =>
    j > 0 && (shades || rows.some((row) => typeof row[j] === 'number')) ? 'number' : '',
  );
  const formats = columns.map((_, j) => formatterOf(rows.map((row) => row[j])));
  const choose = (chosen: number): void => {
    for (const [i, line] of lines.entries()) line.ariaCurrent = i === chosen ? 'true' : null;
    onChoose?.(chosen);
  };
  const lines = rows.map((row, i) => {
    const cells = row.map((value, j) => {
      const text = formats[j](value);
      // The button is for the keyboard. Its click reaches the row.
      const cell = element('td', styles[j], onChoose && j === 0 ? element('button', '', text) : text);
      if (text.length > 24) cell.title = text;
      if (shades?.[i][j])
        cell.style.background = `color-mix(in srgb, var(--blue) ${50 * shades[i][j]}%, transparent)`;
      return cell;
    });
    const line = element('tr', i === marked ? 'marked' : '', ...cells);
    if (onChoose) line.onclick = () => choose(i);
    return line;
  });
  const body = element('tbody', onChoose ? 'choices' : '', ...lines);

  const sortBy = (j: number): void => {
    const sign = headers[j].ariaSort === 'ascending' ? -1 : 1;
    for (const header of headers) header.ariaSort = null;
    headers[j].ariaSort = sign > 0 ? 'ascending' : 'descending';
    const order = [...rows.keys()].sort((a, b) => compareCells(rows[a][j], rows[b][j], sign));
    body.append(...order.map((i) => lines[i]));
  };
  const headers = columns.map((name, j) =>
    element('th', styles[j], shades ? name : button(breakable(name), () => sortBy(j))),
  );

  if (onChoose && rows.length > 12) {
    const search = element('input');
    search.type = 'search';
    search.placeholder = search.ariaLabel = 'Find by name';
    search.oninput = () => {
      const wanted = search.value.toLowerCase();
      for (const [i, line] of lines.entries())
        line.hidden = !String(rows[i][0]).toLowerCase().includes(wanted);
    };
    card.append(search);
  }
  const head = element('thead', '', element('tr', '', ...headers));
  const className = shades ? 'scroll matrix' : onChoose ? 'scroll short' : 'scroll';
  const box = element('div', className, element('table', '', head, body));
  card.append(box);
  if (marked !== undefined)
    requestAnimationFrame(() => box.scrollTo(0, lines[marked].offsetTop - box.clientHeight / 2));
  if (onChoose) choose(0);
}

/** A heading such as `minChildSamples` may wrap between its words. */
function breakable(name: string): (string | HTMLElement)[] {
  return name.split(/(?<=[a-z_])(?=[A-Z])|(?<=_)/).flatMap((word) => [word, element('wbr')]);
}

/** The numbers of a column share their decimals, and so line up, unless they differ too much in size. */
function formatterOf(column: readonly Cell[]): (cell: Cell) => string {
  const numbers = column.filter((cell) => typeof cell === 'number');
  const sizes = numbers.map(Math.abs).filter((size) => size > 0);
  const [least, most] = [Math.min(...sizes), Math.max(...sizes)];
  const enough = Math.max(2 - Math.floor(Math.log10(least)), 3 - Math.floor(Math.log10(most)), 0);
  const exact = [0, 1, 2].find((count) => numbers.every((value) => Number(value.toFixed(count)) === value));
  const decimals = Math.min(exact ?? Infinity, enough);
  const isAligned = decimals <= 5 && most < 1e12 && most / least <= 1000;
  const fixed = new Intl.NumberFormat('en-US', {
    minimumFractionDigits: isAligned ? decimals : 0,
    maximumFractionDigits: isAligned ? decimals : 0,
  });
  return (cell) => {
    if (typeof cell === 'string') return cell;
    return isAligned && cell !== null ? fixed.format(cell).replace('-', '−') : formatNumber(cell);
  };
}

/** Empty cells come last in either direction, and text counts as more than any number. */
function compareCells(a: Cell, b: Cell, sign: number): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  if (typeof a === 'string') return sign * (typeof b === 'string' ? collator.compare(a, b) : 1);
  return sign * (typeof b === 'string' ? -1 : a - b);
}
