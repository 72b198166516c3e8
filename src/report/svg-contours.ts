// A surrogate over two variables, as filled contours in SVG.
import { LagcastError } from '../core/errors.js';
import { range } from '../core/numeric.js';
import { show, suggest } from '../core/text.js';
import type { Surface, Variable } from './charts/blocks.js';
import { outlinesAbove } from './charts/contour.js';
import { formatNumber, shorten } from './charts/format.js';
import { LIGHT } from './charts/palette.js';
import {
  decilesOf,
  firstPair,
  type Grid,
  gridOver,
  LEVELS,
  labelledLines,
  opacityOf,
  shareAt,
} from './charts/surface.js';
import { tag } from './markup.js';
import { type Box, CHARACTER, label, round } from './svg-parts.js';

export interface ContourOptions {
  /** For `surface` and `uncertainty`: the variables across and up. Default: the two most important. */
  readonly variables?: readonly [string, string];
  /** For the same: the values between which the shades are evenly spaced, to compare charts. Default: shades by decile. */
  readonly range?: readonly [number, number];
}

export interface Contours {
  readonly kind: 'contours';
  readonly id: string;
  readonly title: string;
  readonly note?: string;
  readonly x: Variable;
  readonly y: Variable;
  readonly grid: Grid;
  /** Of the shades, both ends included. */
  readonly edges: readonly number[];
  readonly color: string;
  readonly best: number;
}

const CHARTS = [
  { id: 'surface', title: 'The surrogate’s mean', of: 'mean', color: LIGHT.blue },
  { id: 'uncertainty', title: 'The surrogate’s standard deviation', of: 'std', color: LIGHT.purple },
] as const;

const KEY_WIDTH = 90;

/** The charts of a surface's mean and of its standard deviation. */
export function contoursOf(surface: Surface, { variables, range: limits }: ContourOptions): Contours[] {
  const names = surface.variables.map(({ name }) => name);
  const unknown = variables?.find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new LagcastError(
      'INVALID_OPTION',
      `There is no variable ${show(unknown)} to draw. ${suggest(unknown, names)}`,
    );
  const pair = variables?.map((name) => names.indexOf(name)) ?? firstPair(surface);
  const [x, y] = pair.map((j) => surface.variables[j]);
  const held = names.length > 2 ? ' Other variables are held at its values.' : '';
  const note = `Dots are trials, and the ring is the best.${held}`;
  return CHARTS.map(({ of, ...chart }) => {
    const grid = gridOver(surface, pair, of);
    const edges = limits
      ? range(LEVELS + 1).map((k) => limits[0] + (k / LEVELS) * (limits[1] - limits[0]))
      : decilesOf(grid);
    return { kind: 'contours', ...chart, note, x, y, grid, edges, best: surface.best };
  });
}

export function drawContours({ x, y, grid, edges, color, best }: Contours, box: Box): string[] {
  const textAt = (variable: Variable, line: number): string => shorten(variable.labels[line], 12);
  const left =
    box.left + 26 + CHARACTER * Math.max(...labelledLines(y).map((line) => textAt(y, line).length));
  const [top, right, bottom] = [box.top + 6, box.right - KEY_WIDTH, box.bottom - 38];
  const across = (share: number): number => round(left + share * (right - left));
  const up = (share: number): number => round(bottom - share * (bottom - top));

  const [columns, rows] = [x, y].map(stopsOf);
  const values = rows.map((row) => columns.map((column) => grid[row.line][column.line]));
  const [xs, ys] = [columns, rows].map((stops) => stops.map(({ share }) => share));
  // Each shade lies over the lighter ones, so it adds only what they lack of its opacity.
  const shades = range(LEVELS).map((level) => {
    const outlines = outlinesAbove(values, xs, ys, level === 0 ? -Infinity : edges[level]);
    const d = outlines
      .map((outline) => `M${outline.map(([u, v]) => `${across(u)} ${up(v)}`).join('L')}Z`)
      .join('');
    const opacity = 1 - (1 - opacityOf(level)) / (level === 0 ? 1 : 1 - opacityOf(level - 1));
    return tag('path', { d, fill: color, 'fill-opacity': opacity, 'fill-rule': 'evenodd' });
  });
  const place = (t: number): { cx: number; cy: number } => ({
    cx: across(shareAt(x, x.trials[t])),
    cy: up(shareAt(y, y.trials[t])),
  });
  const centred = { 'text-anchor': 'middle' };
  const middle = up(0.5);
  return [
    ...shades,
    ...x.trials.map((_, t) => tag('circle', { ...place(t), r: 3, fill: LIGHT.ink, stroke: LIGHT.paper })),
    tag('circle', { ...place(best), r: 7, fill: 'none', stroke: LIGHT.orange, 'stroke-width': 2.5 }),
    ...labelledLines(x).map((line) => label(textAt(x, line), across(shareAt(x, line)), bottom + 18, centred)),
    ...labelledLines(y).map((line) =>
      label(textAt(y, line), left - 8, up(shareAt(y, line)) + 4, { 'text-anchor': 'end' }),
    ),
    label(shorten(x.name, 30), across(0.5), box.bottom, centred),
    label(shorten(y.name, 30), box.left + 8, middle, {
      ...centred,
      transform: `rotate(-90 ${box.left + 8} ${middle})`,
    }),
    ...range(LEVELS).map((level) =>
      tag('rect', {
        ...{ x: right + 16, y: up((level + 1) / LEVELS), width: 12, height: (bottom - top) / LEVELS },
        ...{ fill: color, 'fill-opacity': opacityOf(level) },
      }),
    ),
    ...edges.flatMap((edge, k) =>
      k % 2 ? [] : label(formatNumber(edge, 3), right + 34, up(k / LEVELS) + 4),
    ),
  ];
}

/** Where the lines of the grid lie. A choice has its line at both edges of its cell, so nothing is drawn in between. */
function stopsOf(variable: Variable): { line: number; share: number }[] {
  const offsets = variable.isChoice ? [-0.5, 0.5] : [0];
  return variable.labels.flatMap((_, line) =>
    offsets.map((offset) => ({ line, share: shareAt(variable, line + offset) })),
  );
}
