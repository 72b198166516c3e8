import { Configured } from '../../core/configured.js';
import { LIMITS } from '../../core/limits.js';
import { boolean, check, checkOptions, either, integer, number, oneOf, rule } from '../../core/options.js';
import { register } from '../../core/state.js';
import type { Cleaner } from './cleaner.js';

export type ImputeMethod = 'forward' | 'linear' | 'seasonal' | 'constant';

export interface ImputeOptions {
  /** For `seasonal`: steps in a season. */
  readonly seasonLength?: number;
  /** For `constant`. Default 0. */
  readonly value?: number;
  /** In a forecaster: whether training rows whose target or window holds a filled value get weight 0. Default false. */
  readonly zeroWeight?: boolean;
}

/**
 * Fills missing values with the last known one (`forward`), a straight line across the gap (`linear`), or the value a
 * season earlier (`seasonal`). A gap at the end is carried forward by `linear`. Values with nothing before them stay.
 * `constant` fills every one with `value`, and a number is short for that.
 */
export function impute(method: ImputeMethod | number, options: ImputeOptions = {}): Cleaner {
  check('The method of impute', method, either(oneOf('forward', 'linear', 'seasonal', 'constant'), number()));
  const rules = { seasonLength: integer(1, LIMITS.season), value: number(), zeroWeight: boolean };
  const { seasonLength, value, zeroWeight = false } = checkOptions('impute', options, rules);
  if (method === 'constant') return new Imputer({ method, reach: 0, zeroWeight, value: value ?? 0 });
  check(
    'impute: value',
    value,
    rule('left out unless the method is "constant"', (given) => given === undefined),
  );
  if (typeof method === 'number') return impute('constant', { value: method, zeroWeight });
  if (method === 'seasonal') check('impute: seasonLength', seasonLength, rules.seasonLength);
  return new Imputer({ method, reach: method === 'seasonal' ? (seasonLength as number) : 1, zeroWeight });
}

interface Settings {
  readonly method: ImputeMethod;
  readonly reach: number;
  readonly zeroWeight: boolean;
  readonly value?: number;
}

class Imputer extends Configured<Settings> implements Cleaner<null> {
  readonly name = `impute ${this.options.method}`;
  readonly reach = this.options.reach;
  readonly zeroWeight = this.options.zeroWeight;

  fit(): null {
    return null;
  }

  apply(values: Float64Array): Float64Array {
    const { value } = this.options;
    if (value !== undefined) return values.map((own) => (Number.isNaN(own) ? value : own));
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
