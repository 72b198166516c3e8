import type { Grid } from './surface.js';

type Node = readonly [x: number, y: number];

/**
 * The closed outlines of where a grid is above `level`, by marching squares. `xs` and `ys` place its lines. The grid is
 * ringed with points that are below every level, so an outline that meets the border runs along it.
 */
export function outlinesAbove(
  grid: Grid,
  xs: readonly number[],
  ys: readonly number[],
  level: number,
): Node[][] {
  const isAbove = ([x, y]: Node): boolean => grid[y]?.[x] > level;
  const crossing = (inside: Node, outside: Node): Node => {
    const [[x0, y0], [x1, y1]] = [inside, outside];
    if (grid[y1]?.[x1] === undefined) return [xs[x0], ys[y0]];
    const share = (grid[y0][x0] - level) / (grid[y0][x0] - grid[y1][x1]);
    return [xs[x0] + share * (xs[x1] - xs[x0]), ys[y0] + share * (ys[y1] - ys[y0])];
  };

  // Going round each cell, a piece of outline leads from an edge that enters the region to the next that leaves it.
  const pieces = new Map<string, { from: Node; next: string }>();
  for (let y = -1; y < ys.length; y++) {
    for (let x = -1; x < xs.length; x++) {
      const corner = (k: number): Node => [x + [0, 1, 1, 0][k % 4], y + [0, 0, 1, 1][k % 4]];
      for (let k = 0; k < 4; k++) {
        if (isAbove(corner(k)) || !isAbove(corner(k + 1))) continue;
        let last = k + 1;
        while (isAbove(corner(last + 1))) last++;
        const piece = {
          from: crossing(corner(k + 1), corner(k)),
          next: `${corner(last)} ${corner(last + 1)}`,
        };
        pieces.set(`${corner(k + 1)} ${corner(k)}`, piece);
      }
    }
  }

  const outlines: Node[][] = [];
  for (const start of pieces.keys()) {
    const outline: Node[] = [];
    for (let key = start, piece = pieces.get(key); piece; key = piece.next, piece = pieces.get(key)) {
      outline.push(piece.from);
      pieces.delete(key);
    }
    outlines.push(outline);
  }
  return outlines;
}
