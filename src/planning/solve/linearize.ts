import { inContext, LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import type { Column } from '../../optimizer/mip/program.js';
import type { ConstraintData, Linear, Row } from '../model/data.js';
import type { Target } from '../model/kind.js';
import { kindOf, rangesOf, resultOf } from '../model/kinds.js';
import { combine, formOf, type Range, rangeOf, rowOf, single } from '../model/linear.js';
import type { Problem } from './solver.js';

const [UP, DOWN] = [1, 2];

/** A problem as linear rows. Its own variables keep their positions, and helping ones follow them. */
export class Linearized implements Target {
  readonly columns: Column[];
  readonly rows: Row[] = [];
  /** For each row, the position of the constraint that it came from. */
  readonly sources: number[] = [];
  /** The largest big-M of each constraint that has one, by position. */
  readonly bigM = new Map<number, number>();
  readonly #problem: Problem;
  readonly #ranges: Range[];
  /** For each variable, the directions in which moving it could help the cost or a row. */
  readonly #gains: number[];
  #source = 0;

  constructor(problem: Problem) {
    const { variables, constraints, cost } = problem;
    this.#problem = problem;
    this.#ranges = rangesOf(problem);
    this.#gains = variables.map(() => 0);
    this.columns = variables.map(({ min, max, type }) => ({ min, max, whole: type !== 'continuous' }));
    this.#note(cost, false, true);
    for (const [a, b] of cost.products ?? []) this.#gains[a] = this.#gains[b] = UP | DOWN;
    // A definition needs to know every use of its variable, and those all come after it.
    const definitions: number[] = [];
    constraints.forEach((constraint, i) => {
      if (resultOf(constraint) === undefined) this.#write(constraint, i);
      else definitions.push(i);
    });
    for (const i of definitions.reverse()) {
      const result = resultOf(constraints[i]) as number;
      this.#note(single(result), variables[result].min !== undefined, variables[result].max !== undefined);
      if (this.columns[result].whole) this.#gains[result] = UP | DOWN;
      this.#write(constraints[i], i);
    }
  }

  column(column: Column): Linear {
    this.#ranges.push([column.min ?? -Infinity, column.max ?? Infinity]);
    this.#gains.push(0);
    return single(this.columns.push(column) - 1);
  }

  row(form: Linear, min: number, max: number): void {
    this.#note(form, min > -Infinity, max < Infinity);
    this.rows.push(rowOf(form, min, max));
    this.sources.push(this.#source);
  }

  rowIf(on: Linear, row: Row): void {
    const form = formOf(row);
    for (const [sign, limit] of [
      [1, row.max],
      [-1, row.min],
    ] as const) {
      if (limit === undefined) continue;
      // sign · form <= sign · limit + M (1 - on), with the least M that leaves the form free.
      const upward = combine([form, sign]);
      const bigM = this.#most(upward) - sign * limit;
      if (bigM <= 0) {
        // The range of a defined variable is no bound on its column. It holds only because of rows such as this one.
        const result = resultOf(this.#problem.constraints[this.#source]);
        if (result !== undefined) this.row(upward, -Infinity, sign * limit);
        continue;
      }
      this.bigM.set(this.#source, Math.max(bigM, this.bigM.get(this.#source) ?? 0));
      this.row(combine([upward, 1], [on, bigM]), -Infinity, sign * limit + bigM);
    }
  }

  gainsFrom(variable: number, direction: 1 | -1): boolean {
    return (this.#gains[variable] & (direction > 0 ? UP : DOWN)) !== 0;
  }

  #write(constraint: ConstraintData, position: number): void {
    this.#source = position;
    try {
      const { linearize } = kindOf(constraint);
      if (!linearize)
        throw new LagcastError('UNSUPPORTED', `A ${constraint.kind} constraint has no linear form.`);
      linearize(constraint, this);
    } catch (error) {
      throw inContext(`Constraint ${show(constraint.name)}`, error);
    }
  }

  #note({ variables, coefficients }: Linear, higherHelps: boolean, lowerHelps: boolean): void {
    for (let k = 0; k < variables.length; k++) {
      if (higherHelps) this.#gains[variables[k]] |= coefficients[k] > 0 ? UP : DOWN;
      if (lowerHelps) this.#gains[variables[k]] |= coefficients[k] > 0 ? DOWN : UP;
    }
  }

  #most(form: Linear): number {
    const [, most] = rangeOf(form, this.#ranges);
    if (most < Infinity) return most;
    const { farBound } = this.#problem;
    const ends = form.variables.map(
      (variable, k) => this.#ranges[variable][form.coefficients[k] > 0 ? 1 : 0],
    );
    if (farBound !== undefined)
      return ends.reduce((total, end, k) => {
        const coefficient = form.coefficients[k];
        return total + (Number.isFinite(end) ? coefficient * end : Math.abs(coefficient) * farBound);
      }, 0);
    const culprit = form.variables[ends.findIndex((end) => !Number.isFinite(end))];
    throw new LagcastError(
      'UNSUPPORTED',
      `Its big-M comes from the bounds of its variables, and ${show(this.#unbounded(culprit))} lacks one. Give that a finite min and max.`,
    );
  }

  /** The name of the user's variable that leaves this one without a bound. */
  #unbounded(variable: number): string {
    const { variables, constraints } = this.#problem;
    const definition = constraints.find((constraint) => resultOf(constraint) === variable);
    const inputs = definition ? kindOf(definition).variablesOf(definition) : [];
    const cause = inputs.find((input) => !this.#ranges[input].every(Number.isFinite));
    return cause === undefined ? variables[variable].name : this.#unbounded(cause);
  }
}
