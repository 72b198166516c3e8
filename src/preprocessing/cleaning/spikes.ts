import { Configured } from '../../core/configured.js';
import { observed, quantileOfSorted } from '../../core/numeric.js';
import { checkOptions, number } from '../../core/options.js';
import { register } from '../../core/state.js';
import type { Cleaner } from './cleaner.js';

export interface SpikesOptions {
  /** The share of the values at each end that lies outside the usual range. Default 0.01. */
  readonly contamination?: number;
}

/**
 * Marks gross errors as missing and keeps real peaks. The usual range is that of the values less the `contamination`
 * share at each end. A value is marked only if it lies more than that range's width outside it, and neither of the
 * values next to it is outside on the same side: a real peak builds up or dies down.
 */
export function spikes(options: SpikesOptions = {}): Cleaner {
  return new Spikes({
    contamination: 0.01,
    ...checkOptions('spikes', options, { contamination: number({ min: 0, max: 0.5 }) }),
  });
}

interface Range {
  readonly low: number;
  readonly high: number;
}

class Spikes extends Configured<Required<SpikesOptions>> implements Cleaner<Range> {
  readonly name = 'spikes';
  readonly reach = 1;

  fit(values: Float64Array): Range {
    const sorted = observed(values).sort();
    const { contamination } = this.options;
    return {
      low: quantileOfSorted(sorted, contamination),
      high: quantileOfSorted(sorted, 1 - contamination),
    };
  }

  apply(values: Float64Array, { low, high }: Range): Float64Array {
    const width = high - low;
    return values.map((value, i) => {
      if (!(width > 0 && (value < low - width || value > high + width))) return value;
      const follows = (other: number): boolean => (value > high ? other > high : other < low);
      return follows(values[i - 1]) || follows(values[i + 1]) ? value : NaN;
    });
  }
}

register('Spikes', Spikes);
