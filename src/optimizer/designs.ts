// Ways to choose points that need no model.
import { range } from '../core/numeric.js';
import { type Random, shuffled } from '../core/random.js';
import { type Axis, type Point, squaredDistance } from './space.js';

export function randomPoint(axes: readonly Axis[], random: Random): Point {
  return axes.map((axis) => axis.at(random()));
}

/** Of several Latin hypercubes, the one whose closest two points are farthest apart. */
export function latinHypercube(axes: readonly Axis[], count: number, random: Random): Point[] {
  const designs = range(count > 200 ? 1 : 20).map(() => {
    const strata = axes.map(() => shuffled(range(count), random));
    const points = range(count).map((i) => axes.map((axis, j) => axis.at((strata[j][i] + random()) / count)));
    const gaps =
      count > 200 ? [] : points.flatMap((a, i) => points.slice(0, i).map((b) => squaredDistance(axes, a, b)));
    return { points, closest: Math.min(...gaps) };
  });
  return designs.reduce((a, b) => (b.closest > a.closest ? b : a)).points;
}

/** Every combination, with at most `levels` evenly spread values of each number. Undefined if there are over `limit`. */
export function gridOf(axes: readonly Axis[], levels: number, limit: number): Point[] | undefined {
  const counts = axes.map(({ isChoice, size }) => (isChoice ? size : Math.min(size, levels)));
  if (counts.reduce((a, b) => a * b) > limit) return undefined;
  return axes.reduce<Point[]>(
    (points, axis, j) => {
      const coordinates = new Set(
        range(counts[j]).map((n) => (counts[j] === axis.size ? axis.nth(n) : axis.at(n / (counts[j] - 1)))),
      );
      return points.flatMap((point) => [...coordinates].map((coordinate) => [...point, coordinate]));
    },
    [[]],
  );
}
