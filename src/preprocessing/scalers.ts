import { Configured } from '../core/configured.js';
import { LagcastError } from '../core/errors.js';
import { mean, observed, quantileOfSorted, variance } from '../core/numeric.js';
import { boolean, checkOptions, oneOf } from '../core/options.js';
import { register } from '../core/state.js';
import { toNumbers } from '../series/column.js';
import type { TargetTransform } from './transform.js';

export interface ScalerOptions {
  /** Whether missing values are left out of the statistics. If false, they are an error. Default true. */
  readonly skipNaN?: boolean;
}

export interface RobustScalerOptions extends ScalerOptions {
  /** The interquartile range or the median absolute deviation. Default `iqr`. */
  readonly scale?: 'iqr' | 'mad';
}

/** A value is scaled as `(value - offset) / scale`. A series with no spread gets scale 1. */
export interface Scaling {
  readonly offset: number;
  readonly scale: number;
}

/** Scales each series by its own statistics. */
export abstract class LocalScaler<Options extends ScalerOptions = ScalerOptions>
  extends Configured<Options>
  implements TargetTransform<Scaling>
{
  /** @internal `values` has no NaN, and may be reordered. */
  protected abstract measure(values: Float64Array): Scaling;

  fit(values: Float64Array): Scaling {
    const known = observed(
      values instanceof Float64Array ? values : toNumbers(`${this.constructor.name}.fit`, values),
    );
    if (known.length === 0 || (this.options.skipNaN === false && known.length < values.length)) {
      throw new LagcastError(
        'MISSING_VALUE',
        `${this.constructor.name} got ${values.length - known.length} missing values of ${values.length}. ` +
          (known.length > 0 ? 'Fill them in, or set skipNaN to true.' : 'Give it some numbers.'),
      );
    }
    if (known.every((value) => value === known[0])) return { offset: known[0], scale: 1 };
    const { offset, scale } = this.measure(known);
    return { offset, scale: scale || 1 };
  }

  transform(values: Float64Array, { offset, scale }: Scaling): Float64Array {
    return values.map((value) => (value - offset) / scale);
  }

  inverse(values: Float64Array, { offset, scale }: Scaling): Float64Array {
    return values.map((value) => value * scale + offset);
  }
}

/** Scales each series to mean 0 and (population) standard deviation 1. */
export class LocalStandardScaler extends LocalScaler {
  constructor(options: ScalerOptions = {}) {
    super(checkOptions('LocalStandardScaler', options, { skipNaN: boolean }));
  }

  /** @internal */
  protected measure(values: Float64Array): Scaling {
    return { offset: mean(values), scale: Math.sqrt(variance(values)) };
  }
}

/** Scales each series to the range 0 to 1. */
export class LocalMinMaxScaler extends LocalScaler {
  constructor(options: ScalerOptions = {}) {
    super(checkOptions('LocalMinMaxScaler', options, { skipNaN: boolean }));
  }

  /** @internal */
  protected measure(values: Float64Array): Scaling {
    const offset = values.reduce((a, b) => Math.min(a, b));
    return { offset, scale: values.reduce((a, b) => Math.max(a, b)) - offset };
  }
}

/** Centres each series on its median and divides by a spread that outliers do not move. */
export class LocalRobustScaler extends LocalScaler<RobustScalerOptions> {
  constructor(options: RobustScalerOptions = {}) {
    super(checkOptions('LocalRobustScaler', options, { skipNaN: boolean, scale: oneOf('iqr', 'mad') }));
  }

  /** @internal */
  protected measure(values: Float64Array): Scaling {
    const offset = quantileOfSorted(values.sort(), 0.5);
    if (this.options.scale !== 'mad') {
      return { offset, scale: quantileOfSorted(values, 0.75) - quantileOfSorted(values, 0.25) };
    }
    return { offset, scale: quantileOfSorted(values.map((value) => Math.abs(value - offset)).sort(), 0.5) };
  }
}

register('LocalStandardScaler', LocalStandardScaler);
register('LocalMinMaxScaler', LocalMinMaxScaler);
register('LocalRobustScaler', LocalRobustScaler);
