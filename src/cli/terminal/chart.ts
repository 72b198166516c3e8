// A line chart in Braille characters, each of which is a grid of two by four dots.
import { formatNumber } from '../../report/charts/format.js';
import type { Frame } from '../../series/frame.js';
import type { Series } from '../../series/series.js';

const ROWS = 9;
const BRAILLE = 0x2800;
/** The bit of each dot, by its column and row. */
const DOTS = [
  [0x01, 0x02, 0x04, 0x40],
  [0x08, 0x10, 0x20, 0x80],
];

export interface Screen {
  readonly columns: number;
  readonly hasColors: boolean;
}

/** The end of the history, a dashed line, and the forecast. Empty if there is nothing to draw. */
export function forecastChart(history: Series, forecast: Frame, { columns, hasColors }: Screen): string {
  const future = forecast.series('forecast');
  const past = history.slice(-Math.max(2 * future.length, 28));
  const values = [...past.values, ...future.values];
  const known = values.filter(Number.isFinite);
  if (future.categories || past.length === 0 || known.length < 2) return '';
  const low = known.reduce((a, b) => Math.min(a, b));
  const high = known.reduce((a, b) => Math.max(a, b));
  const labels = [high, low].map((value) => formatNumber(value, 3));
  const margin = Math.max(...labels.map(({ length }) => length));
  const width = Math.max(Math.min(columns, 100) - margin - 4, 24);
  const across = (i: number): number => Math.round((i * (2 * width - 1)) / (values.length - 1));
  const down = (value: number): number =>
    Math.round((4 * ROWS - 1) * (high > low ? (high - value) / (high - low) : 0.5));
  const cells = plot(
    values.map((value, i) => [across(i), Number.isFinite(value) ? down(value) : NaN]),
    width,
  );
  const divider = Math.min((across(past.length - 1) >> 1) + 1, width - 1);
  const lines = cells.map((row, r) => {
    const text = Array.from(row, (dots) => (dots ? String.fromCharCode(BRAILLE + dots) : ' ')).join('');
    const label = r === 0 ? labels[0] : r === ROWS - 1 ? labels[1] : '';
    const ahead = text.slice(divider).trimEnd();
    return `${label.padStart(margin)} ${label ? '┤' : '│'}${text.slice(0, divider)}┊${hasColors ? `\x1b[36m${ahead}\x1b[39m` : ahead}`;
  });
  const [first, last] = [past.index.format(0), future.index.format(-1)].map(briefTime);
  return `${lines.join('\n')}\n${' '.repeat(margin + 2)}${first} ${last.padStart(width - first.length)}\n`;
}

/** A time without its offset, and without its seconds if they are 0. */
export function briefTime(time: string): string {
  return time.replace(/T(\d\d:\d\d)(?::00(?=[+-]))?(.*?)[+-][\d:]+$/, ' $1$2');
}

/** The dots of straight lines between the points, cell by cell. A point whose height is NaN leaves a gap. */
function plot(points: readonly (readonly [number, number])[], width: number): Uint8Array[] {
  const cells = Array.from({ length: ROWS }, () => new Uint8Array(width));
  for (const [i, [x, y]] of points.entries()) {
    if (Number.isNaN(y)) continue;
    const [fromX, fromY] = i > 0 && !Number.isNaN(points[i - 1][1]) ? points[i - 1] : [x, y];
    const steps = Math.max(Math.abs(x - fromX), Math.abs(y - fromY), 1);
    for (let step = 0; step <= steps; step++) {
      const column = Math.round(fromX + ((x - fromX) * step) / steps);
      const row = Math.round(fromY + ((y - fromY) * step) / steps);
      cells[row >> 2][column >> 1] |= DOTS[column & 1][row & 3];
    }
  }
  return cells;
}
