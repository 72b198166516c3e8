import { LagcastError, withContext } from '../../core/errors.js';
import { show } from '../../core/text.js';
import type { Body, Linear, Row } from '../model/data.js';
import { resultOf } from '../model/kinds.js';
import { combineAll, formOf, type Range, single } from '../model/linear.js';
import type { Cost, Problem } from '../solve/solver.js';
import { finiteRanges } from './bounds.js';
import { Builder, scaled } from './builder.js';
import { writeConstraint } from './constraints.js';
import { productOf, writeDefinition } from './definitions.js';
import { ceilingOf, commonDenominator, exactScale, floorOf } from './fractions.js';
import type { CpModel, Expression } from './protocol.js';

/** A problem as a CP-SAT model, and the way back from that model's numbers. */
export class Translation {
  readonly builder = new Builder();
  /** Each of the problem's variables, in terms of the model's. */
  readonly #forms: Linear[] = [];
  readonly #objective: Expression;
  readonly #costScale: number;
  readonly #costOffset: number;

  constructor(problem: Problem) {
    const { variables, constraints, cost } = problem;
    const ranges = finiteRanges(problem);
    const defined = new Set(constraints.map(resultOf));
    variables.forEach(({ name, type }, j) => {
      if (defined.has(j)) return;
      withContext(`Variable ${show(name)}`, () => {
        const scale = type === 'continuous' ? gridOf(problem, j) : 1;
        const whole = this.builder.variable([ceilingOf(ranges[j][0] * scale), floorOf(ranges[j][1] * scale)]);
        this.#forms[j] = { ...whole, coefficients: [1 / scale] };
      });
    });
    for (const constraint of constraints) {
      withContext(`Constraint ${show(constraint.name)}`, () => {
        const result = resultOf(constraint);
        if (result === undefined) writeConstraint(constraint, this);
        else this.#define(result, constraint, ranges[result], variables[result].type !== 'continuous');
      });
    }
    const form = this.#costOf(cost);
    this.#costOffset = form.constant;
    this.#costScale = withContext('The objective', () => exactScale(form.coefficients));
    this.#objective = withContext('The objective', () =>
      this.builder.expression(scaled({ ...form, constant: 0 }, this.#costScale)),
    );
  }

  get hasCost(): boolean {
    return this.#objective.vars.length > 0;
  }

  /** The least difference between two costs. */
  get costStep(): number {
    return 1 / this.#costScale;
  }

  /** A form over the problem's variables as one over the model's. */
  readonly form = ({ variables, coefficients, constant }: Linear): Linear => {
    const { constant: shift, ...terms } = combineAll(
      variables.map((j, k) => [this.#forms[j], coefficients[k]]),
    );
    return { ...terms, constant: constant + shift };
  };

  readonly row = (row: Row): Row => {
    const { constant, ...terms } = this.form(formOf(row));
    return { ...terms, min: (row.min ?? -Infinity) - constant, max: (row.max ?? Infinity) - constant };
  };

  /** `hint` is by position, with NaN for no suggestion. With `maxCost`, nothing dearer is a solution. */
  model(hint: ArrayLike<number> = [], maxCost = Infinity): CpModel {
    const { variables, constraints } = this.builder;
    const { vars, coeffs } = this.#objective;
    const hinted = new Map<number, number>();
    this.#forms.forEach(({ variables: [own], coefficients, constant }, j) => {
      if (coefficients.length === 1 && Number.isFinite(hint[j]))
        hinted.set(own, Math.round((hint[j] - constant) / coefficients[0]));
    });
    const most = Math.round((maxCost - this.#costOffset) * this.#costScale);
    const limit = this.builder.within({ variables: vars, coefficients: coeffs, constant: 0 }, [
      -Infinity,
      most,
    ]);
    return {
      variables,
      constraints: most < Infinity ? [...constraints, limit] : constraints,
      ...(this.hasCost && { objective: { vars, coeffs } }),
      ...(hinted.size > 0 && { solutionHint: { vars: [...hinted.keys()], values: [...hinted.values()] } }),
    };
  }

  /** The problem's values in a solution of the model. */
  values(solution: readonly number[]): Float64Array {
    return Float64Array.from(this.#forms, ({ variables, coefficients, constant }) =>
      variables.reduce((total, own, k) => total + coefficients[k] * solution[own], constant),
    );
  }

  /** The problem's cost at a value of the model's objective. */
  cost(objective: number): number {
    return this.#costOffset + (this.hasCost ? objective / this.#costScale : 0);
  }

  #define(result: number, body: Body, range: Range, isWhole: boolean): void {
    const form = writeDefinition(body, this);
    this.#forms[result] = form;
    if (range.some(Number.isFinite)) this.builder.require(this.builder.within(form, range));
    if (!isWhole) return;
    const [min, max] = this.builder.range(form);
    this.#forms[result] = this.builder.copy(form, [ceilingOf(min), floorOf(max)]);
  }

  #costOf(cost: Cost): Linear {
    const products = (cost.products ?? []).map(([a, b, factor]) => {
      return [productOf(this.builder, this.form(single(a)), this.form(single(b))), factor] as const;
    });
    return combineAll([[this.form(cost), 1], ...products]);
  }
}

/**
 * The steps to a unit of a continuous variable. Only explanations may have one: the slack of a row, or a result whose
 * definition was given up. It gets the grid that its rows lie on.
 */
function gridOf({ constraints, farBound }: Problem, variable: number): number {
  if (farBound === undefined)
    throw new LagcastError(
      'UNSUPPORTED',
      'It is continuous, and CP-SAT takes only whole numbers. Make it an integer, in a smaller unit if need be.',
    );
  const numbers = constraints.flatMap((one) => {
    if (one.kind !== 'linear' || !one.variables.includes(variable)) return [];
    const own = one.coefficients[one.variables.indexOf(variable)];
    return [...one.coefficients, one.min ?? 0, one.max ?? 0].map((value) => value / own);
  });
  return commonDenominator(numbers) ?? 1000;
}
