import { Configured } from '../core/configured.js';
import { LagcastError } from '../core/errors.js';
import { boolean, check, number } from '../core/options.js';
import { register } from '../core/state.js';
import { warn } from '../core/warnings.js';
import { toNumbers } from '../series/column.js';
import { type BoxCoxOptions, boxCoxLambda, checkBoxCoxOptions } from './box-cox-lambda.js';
import type { TargetTransform } from './transform.js';

/**
 * `(sign(x)·|x|^lambda - 1) / lambda`, or `log x` at lambda 0. With lambda 0 or less it is undefined for x of 0 or
 * less: those become NaN, with a warning.
 */
export function boxCox(values: ArrayLike<number>, lambda: number): Float64Array {
  return mapDefined('boxCox', values, lambda, forward);
}

/** The inverse of `boxCox`. With a negative lambda, values of `-1 / lambda` or more become NaN, with a warning. */
export function invBoxCox(values: ArrayLike<number>, lambda: number): Float64Array {
  return mapDefined('invBoxCox', values, lambda, backward);
}

export interface LocalBoxCoxOptions extends BoxCoxOptions {
  /** Correct forecasts from the median, which undoing the transform gives, to the mean. Default false. */
  readonly biasAdjust?: boolean;
}

/** The Box-Cox transform, with the lambda that `boxCoxLambda` finds for each series. */
export class LocalBoxCox extends Configured<LocalBoxCoxOptions> implements TargetTransform<number> {
  constructor(options: LocalBoxCoxOptions = {}) {
    super(checkBoxCoxOptions('LocalBoxCox', options, { biasAdjust: boolean }));
  }

  /** @internal */
  get biasAdjust(): boolean {
    return this.options.biasAdjust === true;
  }

  /** Returns lambda. */
  fit(values: Float64Array): number {
    const { biasAdjust: _, ...search } = this.options;
    return boxCoxLambda(values, search);
  }

  transform(values: Float64Array, lambda: number): Float64Array {
    const low = lambda > 0 ? undefined : values.find((value) => value <= 0);
    if (low === undefined) return values.map((value) => forward(value, lambda));
    throw new LagcastError(
      'INVALID_VALUE',
      `LocalBoxCox was fitted to lambda ${lambda.toFixed(3)}, which cannot take ${low}. Set its lower bound above 0.`,
    );
  }

  inverse(values: Float64Array, lambda: number): Float64Array {
    if (lambda >= 0 || !values.some((value) => lambda * value <= -1))
      return values.map((value) => backward(value, lambda));
    throw new LagcastError(
      'INVALID_VALUE',
      `A forecast lies beyond what LocalBoxCox can undo at lambda ${lambda.toFixed(3)}. Set its lower bound to 0.`,
    );
  }
}

register('LocalBoxCox', LocalBoxCox);

function forward(x: number, lambda: number): number {
  if (!(x > 0)) return lambda > 0 ? (-((-x) ** lambda) - 1) / lambda : NaN;
  return lambda === 0 ? Math.log(x) : Math.expm1(lambda * Math.log(x)) / lambda;
}

function backward(y: number, lambda: number): number {
  if (lambda === 0) return Math.exp(y);
  if (lambda * y > -1) return Math.exp(Math.log1p(lambda * y) / lambda);
  return lambda > 0 ? 0 - (-lambda * y - 1) ** (1 / lambda) : NaN;
}

function mapDefined(
  name: string,
  input: ArrayLike<number>,
  lambda: number,
  map: typeof forward,
): Float64Array {
  check(`The lambda of ${name}`, lambda, number());
  const values = toNumbers(name, input);
  const results = values.map((value) => map(value, lambda));
  const lost = values.find((value, i) => Number.isNaN(results[i]) && !Number.isNaN(value));
  if (lost !== undefined) {
    warn(
      'MISSING_VALUE',
      `${name} is undefined for ${lost} at lambda ${lambda}, and gives NaN. Use a lambda above 0.`,
    );
  }
  return results;
}
