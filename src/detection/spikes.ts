import { median, observed, quantileOf } from '../core/numeric.js';
import type { Track } from '../evaluation/track.js';
import { adjustedValues, fitDetector } from '../forecaster/repair/detector.js';

/** A value is compared with the median of itself and so many on each side. */
const REACH = 2;
/** In robust standard deviations. */
const FAR = 4.5;

/** A track's values, with the level of their neighbours in place of any that stand far from it once the season is out. */
export function withoutSpikes(track: Track): Float64Array {
  const { values } = track.series;
  const detector = fitDetector(track);
  if (!detector) return values;
  const adjusted = adjustedValues(track, detector);
  const levelled = despiked(adjusted, detector.noise);
  return values.map((value, i) =>
    detector.isLog ? value * Math.exp(levelled[i] - adjusted[i]) : value + (levelled[i] - adjusted[i]),
  );
}

/** The same for values with no season. A running median keeps a step where it is. */
export function despiked(values: Float64Array, noise = stepNoise(values)): Float64Array {
  return values.map((value, i) => {
    const level = median(values.subarray(Math.max(0, i - REACH), i + REACH + 1));
    return noise > 0 && Math.abs(value - level) > FAR * noise ? level : value;
  });
}

/** The standard deviation of the noise, from the changes between neighbours: 1.645 · √2 of it holds nine in ten. */
function stepNoise(values: Float64Array): number {
  const known = observed(values);
  return (
    quantileOf(
      known.subarray(1).map((value, i) => Math.abs(value - known[i])),
      0.9,
    ) /
    (1.645 * Math.SQRT2)
  );
}
