import { Configured } from '../core/configured.js';
import { LagcastError } from '../core/errors.js';
import { boolean, checkOptions, number } from '../core/options.js';
import { register } from '../core/state.js';
import type { TargetTransform } from './transform.js';

export interface LogTransformOptions {
  /** Added before the logarithm: 1 suits counts with zeros. Default 0. */
  readonly offset?: number;
  /** Correct forecasts from the median, which undoing the logarithm gives, to the mean. Default false. */
  readonly biasAdjust?: boolean;
}

/** The natural logarithm of `value + offset`. */
export class LogTransform
  extends Configured<LogTransformOptions & { readonly offset: number }>
  implements TargetTransform<null>
{
  constructor(options: LogTransformOptions = {}) {
    super({ offset: 0, ...checkOptions('LogTransform', options, { offset: number(), biasAdjust: boolean }) });
  }

  /** @internal */
  get biasAdjust(): boolean {
    return this.options.biasAdjust === true;
  }

  fit(): null {
    return null;
  }

  transform(values: Float64Array): Float64Array {
    const low = values.find((value) => value + this.options.offset <= 0);
    if (low === undefined) return values.map((value) => Math.log(value + this.options.offset));
    throw new LagcastError(
      'INVALID_VALUE',
      `LogTransform needs values above ${0 - this.options.offset}, but got ${low}. Raise its offset, and put it before Differences.`,
    );
  }

  inverse(values: Float64Array): Float64Array {
    return values.map((value) => Math.exp(value) - this.options.offset);
  }
}

register('LogTransform', LogTransform);
