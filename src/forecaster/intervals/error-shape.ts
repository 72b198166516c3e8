// The shape of errors whose mean size is 1, as its quantiles on a grid of normal scores.
import { normalCdf, normalQuantile } from '../../core/normal.js';
import { clamp, concat, mean, median, quantileOfSorted, tabulate } from '../../core/numeric.js';

export type Shape = Float64Array;

const [REACH, POINTS_A_UNIT] = [4, 10];
const SCORES = tabulate(2 * REACH * POINTS_A_UNIT + 1, (k) => k / POINTS_A_UNIT - REACH);
const PROBABILITIES = SCORES.map(normalCdf);

/** What is assumed before any error is seen: the logistic distribution, whose tails are a little heavier than the normal's. */
export const PRIOR_SHAPE: Shape = PROBABILITIES.map((p) => Math.log(p / (1 - p)) / (2 * Math.LN2));

/** The errors that it takes for a sample to count as much as the shape that it is drawn toward. */
const SHAPE_PRIOR_ERRORS = 30;

/** The shape of a sample that is worth `evidence` independent errors, drawn toward `prior`. */
export function shapeOf(sample: Float64Array, evidence: number, prior: Shape): Shape {
  if (sample.length === 0) return prior;
  const sorted = unbiased(sample).sort();
  const edge = Math.min(0.4, 1 / (sample.length + 1));
  const tail = normalQuantile(1 - edge);
  // Past the outermost error, the tail goes on as the prior's does.
  const own = SCORES.map(
    (z, k) =>
      quantileOfSorted(sorted, clamp(PROBABILITIES[k], edge, 1 - edge)) +
      prior[k] -
      valueAt(prior, clamp(z, -tail, tail)),
  );
  // The median leaves the forecast only as far as chance cannot explain.
  const middle = valueAt(own, 0);
  const chance = (valueAt(own, 0.5) - valueAt(own, -0.5)) ** 2 / evidence;
  const shift = middle * (1 - Math.min(1, (4 * chance) / middle ** 2 || 0) ** 2);
  const weight = evidence / (evidence + SHAPE_PRIOR_ERRORS);
  const priorMiddle = valueAt(prior, 0);
  const centre = shift || (1 - weight) * priorMiddle;
  return own.map((value, k) => centre + weight * (value - middle) + (1 - weight) * (prior[k] - priorMiddle));
}

/** The shape of the errors of a forecast that aims at a quantile. How far they lie to one side is no accident, and is kept. */
export function offCentreShape(sample: Float64Array, evidence: number): Shape {
  const middle = median(sample);
  const size = mean(sample.map((value) => Math.abs(value - middle)));
  if (!(size > 0)) return shapeOf(sample, evidence, PRIOR_SHAPE);
  const centred = sample.map((value) => (value - middle) / size);
  return shapeOf(centred, evidence, PRIOR_SHAPE).map((value) => middle + size * value);
}

/** A shape with the wider tails that come of a size that was estimated from few errors, much as Student's t has. */
export function widened(shape: Shape, evidence: number): Shape {
  const middle = valueAt(shape, 0);
  return shape.map(
    (value, k) => middle + (value - middle) * (1 + Math.abs(PRIOR_SHAPE[k]) / (2 * Math.max(evidence, 1))),
  );
}

/** The quantile at the normal score `z`. */
export function valueAt(shape: Shape, z: number): number {
  return quantileOfSorted(shape, (clamp(z, -REACH, REACH) + REACH) / (2 * REACH));
}

/**
 * A forecast may aim at the mean or the median, so its bias is what the two have in common. A past bias may not last, or
 * may turn, so the sample is joined by a copy with the opposite one. That keeps its skew, and its width.
 */
function unbiased(sample: Float64Array): Float64Array {
  const [average, middle] = [mean(sample), median(sample)];
  const bias = average * middle > 0 ? Math.sign(middle) * Math.min(Math.abs(average), Math.abs(middle)) : 0;
  return concat([sample, sample.map((value) => value - 2 * bias)]);
}
