// Undoing a logarithm or a Box-Cox transform gives the median. The mean is the average of the inverse over the errors on
// the transformed scale (Hyndman and Athanasopoulos, Forecasting: Principles and Practice, section 5.6).

import { LagcastError } from '../../core/errors.js';
import { mean, observed, sum, tabulate } from '../../core/numeric.js';
import type { Model, Terms } from '../../evaluation/model.js';
import { type Trained, unless } from '../../evaluation/scoring.js';
import { seasonOf } from '../../evaluation/seasons.js';
import type { Track } from '../../evaluation/track.js';
import type { TargetTransform } from '../../preprocessing/transform.js';
import { sumOfTerms } from '../explanation.js';
import { calibrate, measureErrors } from '../intervals/calibration.js';
import { needsClone } from '../lags/estimator-use.js';
import { wrapper } from './wrapper.js';

/** Gauss-Hermite quadrature of five points for the standard normal distribution: [point, weight]. */
const QUADRATURE = [1, -1]
  .flatMap((side) => [
    [side * Math.sqrt(5 - Math.sqrt(10)), (7 + 2 * Math.sqrt(10)) / 60],
    [side * Math.sqrt(5 + Math.sqrt(10)), (7 - 2 * Math.sqrt(10)) / 60],
  ])
  .concat([[0, 8 / 15]]);

const NO_HISTORY = new Float64Array(0);

interface Adjustment {
  readonly params: unknown;
  /** By step, the standard deviation of the errors on the transformed scale. Later steps take the last. */
  readonly deviations: Float64Array;
}

/** The model's own fit, and more. */
type AdjustedFit = object & { readonly adjustments: ReadonlyMap<string, Adjustment> };

/** The model with its forecasts corrected to the mean, if the first of `transforms` asks for that. */
export function withBiasAdjustment(model: Model, transforms: readonly TargetTransform[] = []): Model {
  const position = transforms.findLastIndex(({ biasAdjust }) => biasAdjust);
  if (position < 0) return model;
  if (position > 0)
    throw new LagcastError(
      'INVALID_OPTION',
      'A transform with biasAdjust must be the first of targetTransforms. Move it there.',
    );
  if (model.fitsInPlace) throw needsClone('biasAdjust');
  const [transform] = transforms;
  const toMeans = (
    { adjustments }: AdjustedFit,
    track: Track,
    end: number,
    values: Float64Array,
    stepOf: (i: number) => number,
  ): Float64Array => {
    const [other] = adjustments.values();
    const own = adjustments.get(track.id);
    const params = own ? own.params : transform.fit(track.series.values.subarray(0, end));
    const { deviations } = own ?? other;
    return values.map((value, i) =>
      meanOf(transform, params, value, deviations[Math.min(stepOf(i), deviations.length - 1)]),
    );
  };
  return wrapper<AdjustedFit>(model, {
    learn(tracks, like) {
      const fit = model.learn(tracks, like) as object;
      return { ...fit, adjustments: measure({ model, fit, training: tracks }, transform) };
    },
    originsIn: (fit, origins) =>
      origins.map((origin) => {
        const meansOf = (values: Float64Array): Float64Array =>
          toMeans(fit, origin.track, origin.end, values, (step) => step);
        return {
          origin,
          forecastOut: (forecast) => ({ ...forecast, values: meansOf(forecast.values), mean: undefined }),
          termsOut: (terms) => withBiasTerm(terms, meansOf),
        };
      }),
    fitted: (fit, tracks) =>
      model.fitted(fit, tracks).map((values, i) => toMeans(fit, tracks[i], values.length, values, () => 0)),
  });
}

/** In the units of the forecast, the correction is a term of its own. */
function withBiasTerm(terms: Terms, meansOf: (values: Float64Array) => Float64Array): Terms {
  const { inForecastUnits } = terms;
  if (inForecastUnits) return { ...terms, inForecastUnits: () => withBiasTerm(inForecastUnits(), meansOf) };
  const medians = sumOfTerms(terms);
  const moves = meansOf(medians).map((value, step) => value - medians[step]);
  return { ...terms, parts: new Map([...terms.parts, ['bias_adjustment', moves]]) };
}

function measure(trained: Trained, transform: TargetTransform): Map<string, Adjustment> {
  const { model, fit, training } = trained;
  const calibration = calibrate(trained, 2);
  const own = training.map((track) => {
    const values = model.trusted?.(fit, track) ?? track.series.values;
    const params = transform.fit(values);
    const steps = Math.min(Math.max(24, 2 * seasonOf(track.series.index)), model.maxSteps ?? Infinity);
    const { ends, errors } = measureErrors(trained, calibration, track, steps, { most: 200 });
    const squares = tabulate(steps, (step) => {
      const misses = tabulate(ends.length, (i) => {
        const actual = values[ends[i] + step] ?? NaN;
        const pair = unless(['INVALID_VALUE'], () =>
          transform.transform(Float64Array.of(actual, actual - errors[i * steps + step]), params),
        );
        return pair ? (pair[0] - pair[1]) ** 2 : NaN;
      });
      return mean(observed(misses));
    });
    return { id: track.id, params, deviations: observed(squares).map(Math.sqrt) };
  });
  // A series too short to measure errors on is left at its median.
  return new Map(
    own.map(({ id, params, deviations }) => [
      id,
      { params, deviations: deviations.length > 0 ? deviations : Float64Array.of(0) },
    ]),
  );
}

/** Where the transform cannot take a point of the quadrature, the median stands in for it. */
function meanOf(transform: TargetTransform, params: unknown, median: number, deviation: number): number {
  const at = (z: number): number =>
    unless(['INVALID_VALUE'], () => {
      const moved = transform
        .transform(Float64Array.of(median), params)
        .map((value) => value + z * deviation);
      return transform.inverse(moved, params, NO_HISTORY)[0];
    }) ?? median;
  return sum(QUADRATURE.map(([z, weight]) => weight * at(z)));
}
