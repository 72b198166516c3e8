import { sum, tabulate } from '../../core/numeric.js';
import { type Bounded, isHard, type LinearConstraint, slackOf } from './linear.js';
import { type HalfSpace, project } from './projection.js';

/** Projections tried in the search for whole numbers near one point. */
const MAX_BRANCHES = 200;
/** A point is put this far inside an inequality where there is room, so that rounding cannot carry it out. */
const MARGIN = 1e-11;
/** A constraint may be missed by this share of the largest size that its terms can have. */
const ROUNDING = 1e-13;

type Values = Readonly<Record<string, unknown>>;

/** The points that keep their bounds and every hard linear constraint. */
export class Region {
  readonly constraints: readonly LinearConstraint[];
  /** Only those that a hard constraint names. Distances are measured with each running from 0 to 1. */
  readonly variables: readonly Bounded[];
  /** Each variable's largest size, which rounding errors go by. */
  readonly #sizes: ReadonlyMap<string, number>;
  /** Of a projection. Bounds that are far from 0, for their width, leave fewer digits to work with. */
  readonly #tolerance: number;
  readonly #exact: readonly HalfSpace[];
  readonly #inner: readonly HalfSpace[];

  constructor(variables: readonly Bounded[], constraints: readonly LinearConstraint[]) {
    this.constraints = constraints.filter(isHard);
    this.variables = variables.filter(({ name }) =>
      this.constraints.some(({ coefficients }) => Object.hasOwn(coefficients, name)),
    );
    this.#sizes = new Map(variables.map(({ name, low, high }) => [name, Math.max(-low, high)]));
    const coarseness = this.variables.map((one) => (this.#sizes.get(one.name) as number) / widthOf(one));
    this.#tolerance = (ROUNDING / 10) * Math.max(1, ...coarseness);
    const box = this.variables.flatMap(({ low, high }, j) => [
      this.#face(j, -1, low),
      this.#face(j, 1, high),
    ]);
    this.#exact = [...box, ...this.constraints.flatMap((one) => this.#halfSpaces(one, 0))];
    this.#inner = [...box, ...this.constraints.flatMap((one) => this.#halfSpaces(one, MARGIN))];
  }

  /** The slack of a constraint, hard or soft. What is only rounding, or the margin, counts as none. */
  slack({ coefficients, operator, rhs }: LinearConstraint, values: Values): number {
    let [total, size] = [0, 0];
    for (const [name, factor] of Object.entries(coefficients)) {
      total += factor * (values[name] as number);
      size += Math.abs(factor) * (this.#sizes.get(name) as number);
    }
    const slack = slackOf(operator, total, rhs);
    return slack >= -ROUNDING * size && slack <= 3 * MARGIN * size ? 0 : slack;
  }

  /** The first hard constraint that `values` break. */
  broken(values: Values): LinearConstraint | undefined {
    return this.constraints.find((constraint) => this.slack(constraint, values) < 0);
  }

  /** `values` if they are in the region, or else a point of it near them. Undefined if none was found. */
  repair<T extends Values>(values: T): T | undefined {
    if (!this.broken(values)) return values;
    const start = Float64Array.from(this.variables, (one) => toUnit(one, values[one.name] as number));
    // Depth first: a whole number that came out between two is held to either side, the nearer one first.
    const open: HalfSpace[][] = [[]];
    for (let tried = 0; tried < MAX_BRANCHES && open.length > 0; tried++) {
      const cuts = open.pop() as HalfSpace[];
      const unit =
        project(start, [...this.#inner, ...cuts], this.#tolerance) ??
        project(start, [...this.#exact, ...cuts], this.#tolerance);
      if (!unit) continue;
      const x = this.variables.map((variable, j) => fromUnit(variable, unit[j]));
      const j = x.findIndex(
        (value, k) => this.variables[k].whole && Math.abs(value - Math.round(value)) > 1e-9,
      );
      const rounded = this.variables.map(({ name, whole }, k) => [name, whole ? Math.round(x[k]) + 0 : x[k]]);
      const point = { ...values, ...Object.fromEntries(rounded) };
      if (!this.broken(point)) return point;
      if (j < 0) continue;
      const sides = [this.#face(j, 1, Math.floor(x[j])), this.#face(j, -1, Math.ceil(x[j]))];
      if (Math.round(x[j]) < x[j]) sides.reverse();
      open.push(...sides.map((side) => [...cuts, side]));
    }
    return undefined;
  }

  /** Variable `j` at most (1) or at least (-1) `value`. */
  #face(j: number, sign: 1 | -1, value: number): HalfSpace {
    return {
      normal: tabulate(this.variables.length, (k) => (k === j ? sign : 0)),
      offset: sign * toUnit(this.variables[j], value),
    };
  }

  #halfSpaces({ coefficients, operator, rhs }: LinearConstraint, margin: number): HalfSpace[] {
    const factors = this.variables.map(({ name }) =>
      Object.hasOwn(coefficients, name) ? coefficients[name] : 0,
    );
    const scaled = this.variables.map((variable, j) => factors[j] * widthOf(variable));
    const length = Math.hypot(...scaled);
    const offset = (rhs - sum(this.variables.map(({ low }, j) => factors[j] * low))) / length;
    // Whole numbers come out exact, and a margin would shut out those that lie on the limit.
    const isExact = operator === '==' || this.variables.every(({ whole }, j) => whole || factors[j] === 0);
    return { '<=': [1], '>=': [-1], '==': [1, -1] }[operator].map((sign) => ({
      normal: Float64Array.from(scaled, (factor) => (sign * factor) / length),
      offset: sign * offset - (isExact ? 0 : margin),
    }));
  }
}

function widthOf({ low, high }: Bounded): number {
  return high - low || 1;
}

function toUnit(variable: Bounded, value: number): number {
  return (value - variable.low) / widthOf(variable);
}

/** A value within rounding of a bound is that bound. */
function fromUnit({ low, high }: Bounded, unit: number): number {
  return unit < ROUNDING / 20 ? low : unit > 1 - ROUNDING / 20 ? high : low + unit * (high - low);
}
