// What the browser and the SVG writer share in drawing a surrogate.
import type { Surface, Variable } from './blocks.js';

/** A row for each line up, with an entry for each line across. */
export type Grid = readonly (readonly number[])[];

export const LEVELS = 10;

/** The two most important variables, numbers before choices, since choices have no contours. */
export function firstPair({ variables }: Surface): number[] {
  return [...variables.keys()]
    .sort((a, b) => Number(variables[a].isChoice) - Number(variables[b].isChoice))
    .slice(0, 2);
}

export function gridOver({ grids }: Surface, [across, up]: readonly number[], kind: 'mean' | 'std'): Grid {
  const grid = grids[`${Math.min(across, up)},${Math.max(across, up)}`][kind];
  return across < up ? grid : grid[0].map((_, x) => grid.map((row) => row[x]));
}

/** The edges of the shades, both ends included. Quantiles keep the detail near the optimum, however large the worst values are. */
export function decilesOf(grid: Grid): number[] {
  const sorted = grid.flat().sort((a, b) => a - b);
  return Array.from({ length: LEVELS + 1 }, (_, k) => sorted[Math.round((k / LEVELS) * (sorted.length - 1))]);
}

export function opacityOf(level: number): number {
  return 0.05 + (0.8 * level) / (LEVELS - 1);
}

/** How far along a variable a line of the grid lies, from 0 to 1. */
export function shareAt({ labels: { length }, isChoice }: Variable, line: number): number {
  return isChoice ? (line + 0.5) / length : line / (length - 1);
}

/** The lines of the grid that get a label. */
export function labelledLines({ labels: { length } }: Variable): number[] {
  return [...new Set([0, 1, 2, 3, 4].map((k) => Math.round((k * (length - 1)) / 4)))];
}
