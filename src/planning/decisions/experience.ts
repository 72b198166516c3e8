import { quantileOfSorted, range } from '../../core/numeric.js';
import { seededRandom, shuffled } from '../../core/random.js';
import { show, showNumber } from '../../core/text.js';
import type { History } from './bind.js';
import type { ProblemVariable } from './spec.js';

/** Rows whose distance to their nearest neighbour shows what is usual. */
const PROBES = 200;
/** A sample never quite reaches the ends of a continuous range, so this share of it counts as seen beyond them. */
const OVERHANG = 0.03;
/** A point is far from the data at this many times the distance within which 99% of rows have a neighbour. */
const FAR = 1.5;

/** What a table has seen, and so where predictions from it rest on something. */
export class Experience {
  readonly #variables: readonly ProblemVariable[];
  readonly #history: History;
  readonly #ranges: readonly { least: number; most: number }[];
  readonly #reach: number;

  constructor(variables: readonly ProblemVariable[], history: History) {
    this.#variables = variables;
    this.#history = history;
    this.#ranges = history.inputs.map((values) => ({
      least: values.reduce((a, b) => Math.min(a, b)),
      most: values.reduce((a, b) => Math.max(a, b)),
    }));
    const gaps = shuffled(range(history.rowCount), seededRandom('probes'))
      .slice(0, PROBES)
      .map((row) =>
        this.#distance(
          history.inputs.map((values) => values[row]),
          row,
        ),
      );
    this.#reach = Math.max(FAR * quantileOfSorted(Float64Array.from(gaps).sort(), 0.99), OVERHANG);
  }

  /** The ways in which a point, coded as the table is, lies outside it. */
  doubts(point: readonly number[]): string[] {
    const doubts = this.#variables.flatMap(({ name, type, categories }, j) => {
      const { least, most } = this.#ranges[j];
      if (categories)
        return this.#history.inputs[j].includes(point[j])
          ? []
          : `${show(name)} was never ${show(categories[point[j]])}`;
      const overhang = type === 'continuous' ? OVERHANG * (most - least) : 0;
      if (point[j] >= least - overhang && point[j] <= most + overhang) return [];
      return `${show(name)} is ${showNumber(point[j], 6)}, and was only seen from ${least} to ${most}`;
    });
    if (doubts.length > 0 || this.#distance(point) <= this.#reach) return doubts;
    return ['no row is near this combination of values'];
  }

  /** To the nearest row. Each variable's range counts as 1, and so does a differing category. */
  #distance(point: readonly number[], skippedRow?: number): number {
    const squares = new Float64Array(this.#history.rowCount);
    for (const [j, values] of this.#history.inputs.entries()) {
      const isUnordered = this.#variables[j].type === 'categorical';
      const width = this.#ranges[j].most - this.#ranges[j].least || Infinity;
      for (let row = 0; row < squares.length; row++) {
        const gap = isUnordered ? Number(values[row] !== point[j]) : (values[row] - point[j]) / width;
        squares[row] += gap * gap;
      }
    }
    if (skippedRow !== undefined) squares[skippedRow] = Infinity;
    return Math.sqrt(squares.reduce((a, b) => Math.min(a, b)));
  }
}
