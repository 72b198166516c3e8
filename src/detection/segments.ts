// Straight lines between change points, by bottom-up merging (Keogh, Chu, Hart and Pazzani 2001).
import { argMax, clamp, range, variance } from '../core/numeric.js';

/** Known values and their positions, which skip the missing ones. */
export interface Points {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

/** A least-squares line, with the sum of its squared residuals. */
export interface Line {
  readonly slope: number;
  readonly squares: number;
  at(x: number): number;
}

/** The search starts from at most so many even segments. */
const MOST_SEGMENTS = 200;

/**
 * The points at which a new line starts. Starting from many, it removes the least useful one at a time, and keeps the set
 * with the lowest `n · ln(variance) + penalty · ln(n) · changes`. The variance is that of the residuals' AR(1)
 * innovations, so that a series which merely wanders is not cut into pieces.
 */
export function findCuts(points: Points, minLength: number, penalty: number): number[] {
  const count = points.x.length;
  const segments = Math.min(MOST_SEGMENTS, Math.floor(count / minLength));
  const edges = range(segments + 1).map((k) => Math.round((k * count) / segments));
  const squares = squaresOf(points);
  const relocate = (k: number): void => {
    if (k <= 0 || k >= edges.length - 1) return;
    const [from, to] = [edges[k - 1], edges[k + 1]];
    let least = Infinity;
    for (let cut = from + minLength; cut <= to - minLength; cut++) {
      const total = squares(from, cut) + squares(cut, to);
      if (total < least) [least, edges[k]] = [total, cut];
    }
  };
  // Below this, what is left of an exact line is rounding.
  const floor = 1e-12 * variance(points.y);
  let best = { criterion: Infinity, cuts: [] as number[] };
  while (true) {
    const cuts = edges.slice(1, -1);
    const noise = noiseOf(points, cuts);
    // Lines fit a random walk much better than the AR(1) term allows for, so near one a change costs twice as much.
    const price = penalty * Math.log(count) * (1 + noise.correlation ** 4);
    const criterion = count * Math.log(Math.max(noise.variance, floor)) + price * cuts.length;
    // A line through a handful of points fits their noise, which the criterion does not allow for.
    if (criterion <= best.criterion && cuts.length <= Math.max(1, count / (3 * minLength)))
      best = { criterion, cuts };
    if (cuts.length === 0) return best.cuts;
    const gains = cuts.map(
      (cut, k) => squares(edges[k], cut) + squares(cut, edges[k + 2]) - squares(edges[k], edges[k + 2]),
    );
    const removed = argMax(gains) + 1;
    edges.splice(removed, 1);
    for (const k of [removed - 1, removed, removed - 1]) relocate(k);
  }
}

/** The residuals about the lines as an AR(1) process: its coefficient, and the variance of its innovations. */
export function noiseOf(points: Points, cuts: readonly number[]): { correlation: number; variance: number } {
  const { x, y } = points;
  const edges = [0, ...cuts, x.length];
  let [total, products, previous] = [0, 0, 0];
  for (let k = 1; k < edges.length; k++) {
    const line = lineThrough(points, edges[k - 1], edges[k]);
    for (let i = edges[k - 1]; i < edges[k]; i++) {
      const residual = y[i] - line.at(x[i]);
      total += residual ** 2;
      products += residual * previous;
      previous = residual;
    }
  }
  const correlation = clamp(products / total || 0, 0, 1);
  // The last residual has no successor, and so is not among those that the others are regressed on.
  const squares = total - 2 * correlation * products + correlation ** 2 * (total - previous ** 2);
  return { correlation, variance: squares / (x.length - 2 * (cuts.length + 1)) };
}

export function lineThrough({ x, y }: Points, from: number, to: number): Line {
  let [meanX, meanY, xx, xy, yy] = [0, 0, 0, 0, 0];
  for (let i = from; i < to; i++) {
    meanX += x[i] / (to - from);
    meanY += y[i] / (to - from);
  }
  for (let i = from; i < to; i++) {
    xx += (x[i] - meanX) ** 2;
    xy += (x[i] - meanX) * (y[i] - meanY);
    yy += (y[i] - meanY) ** 2;
  }
  const slope = xy / xx || 0;
  return {
    slope,
    squares: Math.max(0, yy - slope * xy),
    at: (position) => meanY + slope * (position - meanX),
  };
}

/** `lineThrough(points, from, to).squares` in constant time, from running totals. */
function squaresOf(points: Points): (from: number, to: number) => number {
  const { x, y } = points;
  const overall = lineThrough(points, 0, x.length);
  const [sx, sy, sxx, sxy, syy] = range(5).map(() => new Float64Array(x.length + 1));
  for (let i = 0; i < x.length; i++) {
    // Taking out one line changes no segment's residuals, and keeps the totals small.
    const value = y[i] - overall.at(x[i]);
    sx[i + 1] = sx[i] + x[i];
    sy[i + 1] = sy[i] + value;
    sxx[i + 1] = sxx[i] + x[i] ** 2;
    sxy[i + 1] = sxy[i] + x[i] * value;
    syy[i + 1] = syy[i] + value ** 2;
  }
  return (from, to) => {
    const [count, totalX, totalY] = [to - from, sx[to] - sx[from], sy[to] - sy[from]];
    const xx = sxx[to] - sxx[from] - totalX ** 2 / count;
    const xy = sxy[to] - sxy[from] - (totalX * totalY) / count;
    return syy[to] - syy[from] - totalY ** 2 / count - (xx > 0 ? xy ** 2 / xx : 0);
  };
}

/**
 * The best single step (`level`) or bend (`trend`) to add to the line through a stretch: where it starts, its size, and the
 * squares that are left. By Frisch and Waugh, a regressor u takes away (u·r)² / (u·u less what the line explains of u).
 */
export function bestChange(
  points: Points,
  from: number,
  to: number,
  minLength: number,
  kind: 'level' | 'trend',
): { cut: number; size: number; squares: number } {
  const { x, y } = points;
  const line = lineThrough(points, from, to);
  const count = to - from;
  const centre = x.subarray(from, to).reduce((total, value) => total + value, 0) / count;
  const spread = variance(x.subarray(from, to)) * count;
  let best = { cut: from + minLength, size: 0, squares: Infinity };
  let [n, t, tt, r, tr] = [0, 0, 0, 0, 0];
  for (let cut = to - 1; cut >= from + minLength; cut--) {
    const [time, residual] = [x[cut] - centre, y[cut] - line.at(x[cut])];
    [n, t, tt, r, tr] = [n + 1, t + time, tt + time ** 2, r + residual, tr + time * residual];
    if (n < minLength) continue;
    const [u, ut, uu, ur] =
      kind === 'level'
        ? [n, t, n, r]
        : [t - n * time, tt - t * time, tt - 2 * t * time + n * time ** 2, tr - r * time];
    const size = ur / (uu - u ** 2 / count - ut ** 2 / spread);
    const squares = line.squares - size * ur;
    if (squares < best.squares) best = { cut, size, squares };
  }
  return best;
}
