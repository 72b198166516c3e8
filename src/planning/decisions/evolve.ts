import { range } from '../../core/numeric.js';
import type { Random } from '../../core/random.js';
import type { SpaceConstraints } from '../../optimizer/constraints/space-constraints.js';
import { latinHypercube } from '../../optimizer/designs.js';
import type { Axis, Point } from '../../optimizer/space.js';
import { type Costed, frontOf, isNoWorse, survivors } from './pareto.js';

/** Also the most points of a front. */
export const POPULATION = 50;
/** The chance that a variable is drawn afresh, which keeps lost categories and far valleys within reach. */
const RESET = 0.03;

export interface Search<T> {
  readonly axes: readonly Axis[];
  readonly constraints: SpaceConstraints;
  /** Allowed points to start from, besides a design. At least one. */
  readonly starts: readonly Point[];
  readonly generations: number;
  readonly random: Random;
  evaluate(points: readonly Point[]): T[];
}

/**
 * The best points found by generalised differential evolution (GDE3: Kukkonen and Lampinen, 2005), which with one
 * objective is the classic method. Trees are cheap to ask and have no slopes, which suits it. A point is moved into
 * the linear constraints before it is evaluated.
 */
export function evolve<T extends Costed & { readonly point: Point }>(search: Search<T>): T[] {
  const { axes, constraints, starts, generations, random, evaluate } = search;
  const design = constraints.admit(latinHypercube(axes, 5 * POPULATION, random), random);
  let population = survivors(evaluate([...starts, ...design]), POPULATION);
  for (const _ of range(generations)) {
    const points = population.map(({ point }) => point);
    const children = evaluate(
      points.map((point) => constraints.repair(breed(point, points, search)) ?? point),
    );
    const pool = population.flatMap((parent, i) => {
      if (isNoWorse(parent, children[i])) return [parent];
      return isNoWorse(children[i], parent) ? [children[i]] : [parent, children[i]];
    });
    population = pool.length > POPULATION ? survivors(pool, POPULATION) : pool;
  }
  return frontOf(population);
}

/** Some variables of `parent`, and the others from one point plus a share of the difference between two more. */
function breed(parent: Point, points: readonly Point[], { axes, random }: Search<unknown>): Point {
  const [base, from, to] = range(3).map(() => points[Math.floor(random() * points.length)]);
  const [stride, share, forced] = [0.3 + 0.6 * random(), random(), Math.floor(random() * axes.length)];
  return axes.map(({ at, isChoice }, j) => {
    if (random() < RESET) return at(random());
    if (j !== forced && random() > share) return parent[j];
    return isChoice ? base[j] : at(base[j] + stride * (to[j] - from[j]));
  });
}
