// Filled contours of the surrogate, over two variables of the reader's choice.
import type { Surface, Variable } from '../charts/blocks.js';
import { formatNumber, shorten } from '../charts/format.js';
import {
  decilesOf,
  firstPair,
  type Grid,
  gridOver,
  LEVELS,
  labelledLines,
  opacityOf,
  shareAt,
} from '../charts/surface.js';
import { element, palette, placeTip, tipRow } from './dom.js';

const PIXELS = 640;

export function drawSurface(card: HTMLElement, surface: Surface): void {
  const { variables, best } = surface;
  const maps = element('div', 'maps');
  let chosen = firstPair(surface);
  const selects = chosen.map((_, k) => {
    const select = element('select', '', ...variables.map(({ name }) => new Option(name)));
    select.onchange = () => {
      // Choosing the other axis's variable swaps the two.
      chosen =
        select.selectedIndex === chosen[1 - k] ? chosen.toReversed() : chosen.with(k, select.selectedIndex);
      draw();
    };
    return select;
  });
  const draw = (): void => {
    const [i, j] = chosen;
    for (const [k, select] of selects.entries()) select.selectedIndex = chosen[k];
    maps.replaceChildren(
      drawMap('Mean', gridOver(surface, chosen, 'mean'), variables[i], variables[j], best, palette().blue),
      drawMap(
        'Standard deviation',
        gridOver(surface, chosen, 'std'),
        variables[i],
        variables[j],
        best,
        palette().purple,
      ),
    );
  };
  const labels = ['Across', 'Up'].map((name, k) => element('label', '', name, selects[k]));
  card.append(element('div', 'pickers', ...labels), maps);
  draw();
}

function drawMap(
  name: string,
  grid: Grid,
  x: Variable,
  y: Variable,
  best: number,
  color: string,
): HTMLElement {
  const edges = decilesOf(grid);
  const bounds = edges.slice(1, -1);
  const valueAt = (across: number, up: number): number => interpolate(grid, lineAt(x, across), lineAt(y, up));
  const levelAt = (across: number, up: number): number => {
    const value = valueAt(across, up);
    let level = 0;
    while (level < bounds.length && value > bounds[level]) level++;
    return level;
  };

  const tip = element('div', 'tip');
  tip.hidden = true;
  const dots = x.trials.map((line, t) => {
    const dot = element('i', t === best ? 'trial best' : 'trial');
    dot.style.left = `${100 * shareAt(x, line)}%`;
    dot.style.bottom = `${100 * shareAt(y, y.trials[t])}%`;
    return dot;
  });
  const area = element('div', 'area', paint(levelAt, color), ...dots, tip);
  area.onpointermove = area.onpointerdown = ({ clientX, clientY }) => {
    const { left, top, width, height } = area.getBoundingClientRect();
    const column = Math.round(lineAt(x, (clientX - left) / width));
    const row = Math.round(lineAt(y, 1 - (clientY - top) / height));
    tip.replaceChildren(
      tipRow([name], formatNumber(grid[row][column])),
      tipRow([x.name], shorten(x.labels[column], 24)),
      tipRow([y.name], shorten(y.labels[row], 24)),
    );
    placeTip(tip, clientX - left, clientY - top);
  };
  area.onpointerleave = ({ pointerType }) => {
    tip.hidden = pointerType === 'mouse';
  };

  const shades = Array.from({ length: LEVELS }, (_, level) => {
    const shade = element('i');
    shade.style.background = color;
    shade.style.opacity = String(opacityOf(level));
    shade.title = `${formatNumber(edges[level])} to ${formatNumber(edges[level + 1])}`;
    return shade;
  });
  const key = element(
    'span',
    'key',
    formatNumber(edges[0]),
    element('span', '', ...shades),
    formatNumber(edges[LEVELS]),
  );
  const caption = element('figcaption', '', element('b', 'name', name), key);
  const names = [element('span', 'y-name', y.name), element('span', 'x-name', x.name)];
  return element('figure', '', caption, area, drawTicks(y, 'bottom'), drawTicks(x, 'left'), ...names);
}

function paint(levelAt: (across: number, up: number) => number, color: string): HTMLCanvasElement {
  const canvas = element('canvas');
  canvas.width = canvas.height = PIXELS;
  const image = new ImageData(PIXELS, PIXELS);
  const channels = [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));
  for (let at = 0; at < PIXELS * PIXELS; at++) {
    const level = levelAt((at % PIXELS) / (PIXELS - 1), 1 - Math.floor(at / PIXELS) / (PIXELS - 1));
    image.data.set(channels, 4 * at);
    image.data[4 * at + 3] = 255 * opacityOf(level);
  }
  canvas.getContext('2d')?.putImageData(image, 0, 0);
  return canvas;
}

function drawTicks(variable: Variable, side: 'left' | 'bottom'): HTMLElement {
  const last = variable.labels.length - 1;
  const ticks = labelledLines(variable).map((line) => {
    const tick = element('span', '', shorten(variable.labels[line], side === 'left' && last < 3 ? 16 : 8));
    tick.title = variable.labels[line];
    tick.style[side] = `${100 * shareAt(variable, line)}%`;
    return tick;
  });
  return element('div', side === 'left' ? 'x-ticks' : 'y-ticks', ...ticks);
}

/** The line of the grid at a share of the way along a variable. A choice has cells, with nothing in between. */
function lineAt({ labels: { length }, isChoice }: Variable, share: number): number {
  const line = isChoice ? Math.floor(share * length) : share * (length - 1);
  return Math.min(Math.max(line, 0), length - 1);
}

function interpolate(grid: Grid, x: number, y: number): number {
  const between = (a: number, b: number, at: number): number => a + (b - a) * (at % 1);
  const along = (row: readonly number[]): number => between(row[Math.floor(x)], row[Math.ceil(x)], x);
  return between(along(grid[Math.floor(y)]), along(grid[Math.ceil(y)]), y);
}
