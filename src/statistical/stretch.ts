import type { Moments } from './state-model.js';

/**
 * Moves a path drawn with the moments `from` to the moments `to`. When the last values are missing there are no shocks
 * for those steps, and this gives a path the variance that they would have added.
 */
export function stretch(path: Float64Array, from: Moments, to: Moments): Float64Array {
  return path.map((value, h) =>
    from.variance[h] > 0
      ? to.mean[h] + ((value - from.mean[h]) / Math.sqrt(from.variance[h])) * Math.sqrt(to.variance[h])
      : value,
  );
}
