import { Configured } from '../core/configured.js';
import { LagcastError } from '../core/errors.js';
import { checkOptions, number } from '../core/options.js';
import { register } from '../core/state.js';
import type { TargetTransform } from './transform.js';

export interface LogTransformOptions {
  /** Added before the logarithm: 1 suits counts with zeros. Default 0. */
  readonly offset?: number;
}

/** The natural logarithm of `value + offset`. */
export class LogTransform extends Configured<Required<LogTransformOptions>> implements TargetTransform<null> {
  constructor(options: LogTransformOptions = {}) {
    super({ offset: 0, ...checkOptions('LogTransform', options, { offset: number() }) });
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
