// Tables of a report's own numbers, to read and to download.

import type { Adjustment } from '../../forecasts/adjust.js';
import { toOutput } from '../../io/files/output.js';
import { csvLines } from '../../io/files/write.js';
import type { Frame } from '../../series/frame.js';
import type { Block, Cell, Table } from '../charts/blocks.js';
import { formatNumber } from '../charts/format.js';

const MOST_ROWS = 400;
/** Digits do not compress, so a large download is rounded. Past the second number, the page would be slow to open. */
const [MOST_EXACT, MOST_CELLS] = [10_000, 600_000];
const SHARES = /^(?:s?mape|wape|wql|gain|adjustmentGain|coverage.*|accuracy|balancedAccuracy|f1)$/;

export function downloadOf(kind: string, frames: ReadonlyMap<string, Frame>): Block['download'] {
  const cells = [...frames.values()].reduce(
    (count, { length, columns }) => count + length * columns.length,
    0,
  );
  if (cells === 0 || cells > MOST_CELLS) return undefined;
  const { columns } = toOutput(frames);
  const shown = columns.map((column) => (cells > MOST_EXACT ? column.cells.map(rounded) : column.cells));
  const rows = shown[0].map((_, row) => shown.map((own) => own[row]));
  return { name: fileName(kind), csv: csvLines([columns.map(({ name }) => name), ...rows]) };
}

export function numbersTable(frame: Frame): Table {
  const shown = frame.slice(0, MOST_ROWS);
  const columns = shown.columns.map((name) => shown.series(name).toArray());
  return {
    kind: 'table',
    title: 'Numbers',
    note:
      shown.length < frame.length
        ? `The first ${MOST_ROWS} of ${formatNumber(frame.length)} rows. The download has them all.`
        : undefined,
    columns: ['time', ...shown.columns],
    rows: shown.index.toStrings().map((time, row) => [time, ...columns.map((cells) => rounded(cells[row]))]),
  };
}

/** A row of metrics for each name. Shares are shown in percent, and downloaded as fractions. */
export function metricsTable(
  title: string,
  heading: string,
  entries: Iterable<readonly [string | number, Readonly<Record<string, Cell>>]>,
): Table {
  const all = [...entries];
  const names = [...new Set(all.flatMap(([, metrics]) => Object.keys(metrics)))];
  const rows = all.map(([key, metrics]): Cell[] => [
    key,
    ...names.map((name) => (Number.isNaN(metrics[name]) ? null : (metrics[name] ?? null))),
  ]);
  return {
    kind: 'table',
    title,
    columns: [heading, ...names.map((name) => (SHARES.test(name) ? `${name} %` : name))],
    rows: rows.map(([key, ...cells]) => [
      key,
      ...cells.map((cell, j) =>
        typeof cell === 'number' && SHARES.test(names[j]) ? Math.round(1000 * cell) / 10 : rounded(cell),
      ),
    ]),
    download: { name: fileName(title), csv: csvLines([[heading.toLowerCase(), ...names], ...rows]) },
  };
}

export function adjustmentsTable(adjustments: readonly Adjustment[]): Table[] {
  if (adjustments.length === 0) return [];
  const rows = adjustments.map(({ series = 'all', from, to, reason, ...amount }): Cell[] => [
    series,
    ...[from, to].map((time) => (time instanceof Date ? time.toISOString() : String(time ?? '–'))),
    Object.entries(amount)
      .map(([kind, value]) => `${kind} ${formatNumber(value, 6)}`)
      .join(),
    reason ?? '',
  ]);
  return [
    { kind: 'table', title: 'Adjustments', columns: ['Series', 'From', 'To', 'Change', 'Reason'], rows },
  ];
}

function rounded(cell: Cell): Cell {
  return typeof cell === 'number' && !Number.isInteger(cell)
    ? Math.abs(cell) < 1e6
      ? Number(cell.toPrecision(6))
      : Math.round(cell)
    : cell;
}

function fileName(title: string): string {
  return `${title.toLowerCase().replace(/\W+/g, '-')}.csv`;
}
