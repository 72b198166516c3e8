import { LagcastError } from '../../core/errors.js';
import { sum } from '../../core/numeric.js';
import type { Random } from '../../core/random.js';
import { show } from '../../core/text.js';
import { randomPoint } from '../designs.js';
import { type Axis, decodePoint, type Params, type Point, type Space } from '../space.js';
import { Faults } from './faults.js';
import { checkLinear, type LinearConstraint, penaltyOf } from './linear.js';
import { Region } from './region.js';

/** Fresh draws before a point is moved into the region. Moving alone would crowd its boundary. */
const REDRAWS = 10;

/** Linear constraints as a search meets them: on the points of a space. */
export class SpaceConstraints {
  readonly region: Region;
  readonly #axes: readonly Axis[];
  readonly #constraints: readonly LinearConstraint[];

  constructor(space: Space, axes: readonly Axis[], constraints: readonly LinearConstraint[] = []) {
    const numbers = Object.entries(space).flatMap(([name, variable]) =>
      variable.type === 'choice'
        ? []
        : [{ name, low: variable.low, high: variable.high, whole: variable.type === 'int' }],
    );
    const faults = new Faults();
    const names = numbers.map(({ name }) => name);
    faults.unique(checkLinear(faults, constraints, names, 'a float or int variable'), 'name');
    faults.throwIfAny('SurrogateOptimizer');
    this.#axes = axes;
    this.#constraints = structuredClone(constraints);
    this.region = new Region(numbers, this.#constraints);
  }

  allows(point: Point): boolean {
    return this.region.constraints.length === 0 || !this.region.broken(decodePoint(this.#axes, point));
  }

  /** `point` if it is allowed, or else an allowed one near it, if one is found. */
  repair(point: Point): Point | undefined {
    if (this.allows(point)) return point;
    const params = this.region.repair(decodePoint(this.#axes, point));
    const moved = params && this.#axes.map(({ name, encode }) => encode(params[name]) as number);
    return moved && this.allows(moved) ? moved : undefined;
  }

  /** The allowed ones of `points`, and for each of the others an allowed point from anywhere, if one is found. */
  admit(points: readonly Point[], random: Random): Point[] {
    return points.flatMap((first) => {
      let point = first;
      for (let draw = 0; draw < REDRAWS && !this.allows(point); draw++)
        point = randomPoint(this.#axes, random);
      const admitted = this.allows(point) ? point : this.repair(first);
      return admitted ? [admitted] : [];
    });
  }

  /** Refuses a point of the user's that breaks a hard constraint. */
  check(params: Params): void {
    const broken = this.region.broken(params);
    if (!broken) return;
    throw new LagcastError(
      'INVALID_OPTION',
      `The point ${show(params)} breaks the hard constraint ${show(broken.name)}. Change or remove the point.`,
    );
  }

  /** What the soft constraints add to the objective. */
  penalty(params: Params): number {
    return sum(this.#constraints.map((one) => penaltyOf(one, this.region.slack(one, params))));
  }
}
