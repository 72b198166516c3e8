import { Configured } from '../../core/configured.js';
import { LIMITS } from '../../core/limits.js';
import { observed, quantileOfSorted } from '../../core/numeric.js';
import { check, checkOptions, integer, number } from '../../core/options.js';
import { register } from '../../core/state.js';
import type { Cleaner } from './cleaner.js';

export interface HampelOptions {
  /** Neighbours on each side. Default 3. */
  readonly halfWindow?: number;
  /** Robust standard deviations from the window's median beyond which a value is an outlier. Default 3. */
  readonly threshold?: number;
}

export interface BoundsOptions {
  readonly min?: number;
  readonly max?: number;
}

/** Marks values that stand out from their neighbours as missing. */
export function hampel(options: HampelOptions = {}): Cleaner {
  const rules = { halfWindow: integer(1, LIMITS.season), threshold: number({ above: 0 }) };
  return new Hampel({ halfWindow: 3, threshold: 3, ...checkOptions('hampel', options, rules) });
}

/** Marks values below `min` or above `max` as missing. */
export function bounds(options: BoundsOptions): Cleaner {
  const checked = checkOptions('bounds', options, { min: number(), max: number() });
  check(
    'bounds: max',
    checked.max ?? checked.min,
    number(checked.min === undefined ? {} : { min: checked.min }),
  );
  return new Bounds(checked);
}

/** The standard deviation of a normal distribution, in median absolute deviations. */
const MAD_TO_SD = 1.4826;

class Hampel extends Configured<Required<HampelOptions>> implements Cleaner<null> {
  readonly name = 'hampel';
  readonly reach = this.options.halfWindow;

  fit(): null {
    return null;
  }

  apply(values: Float64Array): Float64Array {
    const { halfWindow, threshold } = this.options;
    return values.map((value, i) => {
      const window = observed(values.subarray(Math.max(0, i - halfWindow), i + halfWindow + 1)).sort();
      const median = quantileOfSorted(window, 0.5);
      const spread =
        MAD_TO_SD * quantileOfSorted(window.map((other) => Math.abs(other - median)).sort(), 0.5);
      return Math.abs(value - median) > threshold * spread ? NaN : value;
    });
  }
}

class Bounds extends Configured<BoundsOptions> implements Cleaner<null> {
  readonly name = 'bounds';

  fit(): null {
    return null;
  }

  apply(values: Float64Array): Float64Array {
    const { min = -Infinity, max = Infinity } = this.options;
    return values.map((value) => (value < min || value > max ? NaN : value));
  }
}

register('Hampel', Hampel);
register('Bounds', Bounds);
