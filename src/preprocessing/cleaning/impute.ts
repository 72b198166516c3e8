import { Configured } from '../../core/configured.js';
import { boolean, check, checkOptions, integer, oneOf } from '../../core/options.js';
import { register } from '../../core/state.js';
import type { Cleaner } from './cleaner.js';

export type ImputeMethod = 'forward' | 'linear' | 'seasonal';

export interface ImputeOptions {
  /** For `seasonal`: steps in a season. */
  readonly seasonLength?: number;
  /** In a forecaster: whether training rows whose target or window holds a filled value get weight 0. Default false. */
  readonly zeroWeight?: boolean;
}

/**
 * Fills missing values with the last known one (`forward`), a straight line across the gap (`linear`), or the value a
 * season earlier (`seasonal`). A gap at the end is carried forward by `linear`. Values with nothing before them stay.
 */
export function impute(method: ImputeMethod, options: ImputeOptions = {}): Cleaner {
  check('The method of impute', method, oneOf('forward', 'linear', 'seasonal'));
  const rules = { seasonLength: integer(1), zeroWeight: boolean };
  const { seasonLength, zeroWeight = false } = checkOptions('impute', options, rules);
  if (method === 'seasonal') check('impute: seasonLength', seasonLength, rules.seasonLength);
  return new Imputer({ method, reach: method === 'seasonal' ? (seasonLength as number) : 1, zeroWeight });
}

interface Settings {
  readonly method: ImputeMethod;
  readonly reach: number;
  readonly zeroWeight: boolean;
}

class Imputer extends Configured<Settings> implements Cleaner<null> {
  readonly name = `impute ${this.options.method}`;
  readonly reach = this.options.reach;
  readonly zeroWeight = this.options.zeroWeight;

  fit(): null {
    return null;
  }

  apply(values: Float64Array): Float64Array {
    const filled = values.slice();
    for (let i = this.reach; i < filled.length; i++)
      if (Number.isNaN(filled[i])) filled[i] = filled[i - this.reach];
    for (let i = 0, known = -1; this.options.method === 'linear' && i < values.length; i++) {
      if (Number.isNaN(values[i])) continue;
      for (let k = known + 1; known >= 0 && k < i; k++)
        filled[k] += ((values[i] - values[known]) * (k - known)) / (i - known);
      known = i;
    }
    return filled;
  }
}

register('Imputer', Imputer);
