import { LagcastError } from '../core/errors.js';
import { checkOptions, number } from '../core/options.js';
import { register } from '../core/state.js';
import type { TargetTransform } from './transform.js';

export interface LogTransformOptions {
  /** Added before the logarithm: 1 suits counts with zeros. Default 0. */
  readonly offset?: number;
}

/** The natural logarithm of `value + offset`. */
export class LogTransform implements TargetTransform<null> {
  readonly offset: number;

  constructor(options: LogTransformOptions = {}) {
    this.offset = checkOptions('LogTransform', options, { offset: number() }).offset ?? 0;
  }

  fit(): null {
    return null;
  }

  transform(values: Float64Array): Float64Array {
    const low = values.find((value) => value + this.offset <= 0);
    if (low === undefined) return values.map((value) => Math.log(value + this.offset));
    throw new LagcastError(
      'INVALID_VALUE',
      `LogTransform needs values above ${0 - this.offset}, but got ${low}. Raise its offset, and put it before Differences.`,
    );
  }

  inverse(values: Float64Array): Float64Array {
    return values.map((value) => Math.exp(value) - this.offset);
  }

  /** @internal */
  toState(): LogTransformOptions {
    return { offset: this.offset };
  }

  /** @internal */
  static fromState(options: LogTransformOptions): LogTransform {
    return new LogTransform(options);
  }
}

register('LogTransform', LogTransform);
