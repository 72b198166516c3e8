import { LagcastError } from '../core/errors.js';
import { type Rule, withMethods } from '../core/options.js';

/**
 * An invertible change of a target's scale. The object holds only settings: what it learns from each series is the
 * plain data that `fit` returns, which the forecaster keeps and hands back.
 */
export interface TargetTransform<Params = unknown> {
  /** How many earlier values each result needs. The first so many results are NaN. Default 0. */
  readonly warmUp?: number;
  /** @internal Whether forecasts are to be corrected from the median, which `inverse` gives, to the mean. */
  readonly biasAdjust?: boolean;
  fit(values: Float64Array): Params;
  /** A new array of the same length. A result may depend only on its own value and the `warmUp` before it. */
  transform(values: Float64Array, params: Params): Float64Array;
  /** Undoes `transform` for `values`, which directly follow the untransformed `history`. */
  inverse(values: Float64Array, params: Params, history: Float64Array): Float64Array;
}

export const transformRule: Rule = withMethods(
  'a target transform such as new Differences([1])',
  'fit',
  'transform',
  'inverse',
);

/** Transforms applied one after another. */
export class TransformChain {
  /** Values lost at the start of a series. */
  readonly warmUp: number;
  readonly #transforms: readonly TargetTransform[];

  constructor(transforms: readonly TargetTransform[]) {
    this.#transforms = transforms;
    this.warmUp = transforms.reduce((total, { warmUp = 0 }) => total + warmUp, 0);
  }

  /** The parameters of each transform, each fitted on what the ones before it produce. */
  fit(values: Float64Array): unknown[] {
    let input = values;
    return this.#transforms.map((transform) => {
      const params = transform.fit(input);
      input = apply(transform, input, params).subarray(transform.warmUp ?? 0);
      return params;
    });
  }

  /** `values` and then the result of each transform, all of one length. The last is what the estimator sees. */
  layers(values: Float64Array, params: readonly unknown[]): Float64Array[] {
    const layers = [values];
    for (const [k, transform] of this.#transforms.entries())
      layers.push(apply(transform, layers[k], params[k]));
    return layers;
  }

  transform(values: Float64Array, params: readonly unknown[]): Float64Array {
    return this.layers(values, params)[this.#transforms.length];
  }

  /** Returns `values`, which follow the first `end` entries of `layers`, to the original scale. */
  inverse(
    values: Float64Array,
    params: readonly unknown[],
    layers: readonly Float64Array[],
    end: number,
  ): Float64Array {
    return this.#transforms.reduceRight(
      (result, transform, k) => transform.inverse(result, params[k], layers[k].subarray(0, end)),
      values,
    );
  }
}

function apply(transform: TargetTransform, values: Float64Array, params: unknown): Float64Array {
  const result = transform.transform(values, params);
  const name = transform.constructor?.name === 'Object' ? 'A target transform' : transform.constructor?.name;
  if (!(result instanceof Float64Array) || result.length !== values.length) {
    throw new LagcastError('SHAPE_MISMATCH', `${name} must return a Float64Array as long as its input.`);
  }
  // NaN may come from a missing value within reach, but not from nowhere.
  const reach = transform.warmUp ?? 0;
  for (let i = 0, lastMissing = -1; i < values.length; i++) {
    if (Number.isNaN(values[i])) lastMissing = i;
    if (Number.isFinite(result[i]) || (Number.isNaN(result[i]) && i - lastMissing <= reach)) continue;
    throw new LagcastError(
      'INVALID_VALUE',
      `${name} turns ${values[i]} into ${result[i]}. Use another transform.`,
    );
  }
  return result;
}
