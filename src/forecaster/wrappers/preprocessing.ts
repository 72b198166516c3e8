// Cleaning and target transforms around any model.

import { withContext } from '../../core/errors.js';
import { joinMaps, mean, tabulate } from '../../core/numeric.js';
import type { Forecast, Model, Terms } from '../../evaluation/model.js';
import { unless } from '../../evaluation/scoring.js';
import {
  checkFinite,
  checkLength,
  describeTrack,
  type Origin,
  type Track,
  withValues,
} from '../../evaluation/track.js';
import { bridged } from '../../inputs/closures.js';
import { paramsOf, type SeriesParams, type SeriesSteps, withStandIns } from '../../inputs/series-params.js';
import { applyCleaners, untouched } from '../../preprocessing/cleaning/cleaner.js';
import { TransformChain } from '../../preprocessing/transform.js';
import { sumOfTerms, toTerms } from '../explanation.js';
import { type Passage, rescaled, wrapper } from './wrapper.js';

interface PreprocessedFit {
  readonly params: ReadonlyMap<string, SeriesParams>;
  readonly inner: unknown;
}

/** One history, as the inner model sees it. */
interface Prepared {
  readonly track: Track;
  /** Returns values that follow the first `end` to the original scale. */
  restore(values: Float64Array, end?: number): Float64Array;
}

export function withPreprocessing(model: Model, steps: SeriesSteps): Model<PreprocessedFit> {
  const { cleaners, transforms } = steps;
  const chain = new TransformChain(transforms);
  const prepare = (fit: Pick<PreprocessedFit, 'params'>, track: Track, end: number): Prepared => {
    const params = paramsOf({ ...steps, ...fit }, track, end);
    const raw = track.series.values.subarray(0, end);
    const values = bridged(applyCleaners(cleaners, params.cleaners, raw), track.series.index, params.bridge);
    return withContext(describeTrack(track), () => {
      const layers = chain.layers(values, params.transforms);
      const complete =
        chain.warmUp > 0 && values.includes(NaN)
          ? chain.layers(withStandIns(values, 0, transforms), params.transforms)
          : layers;
      return {
        track: withValues(track, layers[transforms.length]),
        restore: (path, at = end) => chain.inverse(path, params.transforms, complete, at),
      };
    });
  };
  const passageOf = (fit: PreprocessedFit, origin: Origin): Passage => {
    checkLength(origin.track, origin.end, model.minHistory + chain.warmUp, 'forecasting');
    const prepared = prepare(fit, origin.track, origin.end);
    const isTransformed = transforms.length > 0;
    return {
      origin: { ...origin, track: prepared.track, limits: isTransformed ? undefined : origin.limits },
      parts: [],
      forecastOut: (forecast) =>
        isTransformed ? restored(forecast, prepared, origin, chain.warmUp === 0) : forecast,
      termsOut: (terms) => restoredTerms(terms, prepared),
    };
  };
  const minLength = model.minLength + chain.warmUp;
  return wrapper<PreprocessedFit>(model, {
    innerFit: ({ inner }) => inner,
    minLength,
    minHistory: model.minHistory + chain.warmUp,
    cleans: model.cleans || cleaners.length > 0,
    learn(tracks, like) {
      for (const track of tracks) checkLength(track, track.series.length, minLength, 'training');
      const params = new Map(
        tracks.map((track) => [
          track.id,
          paramsOf({ ...steps, params: new Map() }, track, track.series.length),
        ]),
      );
      const prepared = tracks.map((track) => prepare({ params }, track, track.series.length).track);
      return { params, inner: model.learn(prepared, like?.inner) };
    },
    join:
      model.join &&
      ((fits) => ({
        params: joinMaps(fits.map(({ params }) => params)),
        inner: model.join?.(fits.map(({ inner }) => inner)),
      })),
    batch: BATCH_ORIGINS,
    originsIn: (fit, origins) => origins.map((origin) => passageOf(fit, origin)),
    trackIn(fit, whole) {
      const { track, restore } = prepare(fit, whole, whole.series.length);
      return {
        track,
        fittedOut: (values) =>
          values.map((value, at) =>
            Number.isNaN(value) || at < chain.warmUp ? NaN : restore(Float64Array.of(value), at)[0],
          ),
      };
    },
    trusted(fit, track) {
      const { values, length } = track.series;
      const kept = untouched(cleaners, paramsOf({ ...steps, ...fit }, track, length).cleaners, values);
      const inner = transforms.length === 0 ? model.trusted?.(fit.inner, withValues(track, kept)) : undefined;
      return inner ?? kept;
    },
  });
}

const BATCH_ORIGINS = 256;

/** The quantiles that stand for a distribution when its mean is restored. */
const MEAN_PROBABILITIES = tabulate(32, (k) => (k + 0.5) / 32);

/** A transform that reads no earlier value keeps the order of outcomes, and so their quantiles. */
function restored(
  forecast: Forecast,
  { restore }: Prepared,
  origin: Origin,
  keepsQuantiles: boolean,
): Forecast {
  const { values, quantile } = forecast;
  checkFinite(restore(values), origin);
  // An outcome far out may lie beyond what a transform can undo. It is drawn toward the forecast until it does not.
  const safely = (outcome: Float64Array, centre: Float64Array): Float64Array =>
    unless(['INVALID_VALUE'], () => checkFinite(restore(outcome), origin)) ??
    safely(
      outcome.map((value, step) =>
        Number.isFinite(value) ? 0.9 * value + 0.1 * centre[step] : centre[step],
      ),
      centre,
    );
  const path = (outcome: Float64Array): Float64Array => safely(outcome, values);
  const value = (outcome: number, step: number): number =>
    safely(Float64Array.of(outcome), values.subarray(step))[0];
  if (!keepsQuantiles) return rescaled(forecast, { path, value: undefined });
  const limit = (bound: number, none: number): number =>
    unless(['INVALID_VALUE'], () => checkFinite(restore(Float64Array.of(bound)), origin)[0]) ?? none;
  return rescaled(forecast, {
    path,
    value,
    limits: ({ min, max }) => ({ min: limit(min, -Infinity), max: limit(max, Infinity) }),
    // The mean of the restored outcomes differs from the restored mean by Jensen's gap.
    mean: (means) =>
      path(means).map((restoredMean, step) => {
        if (!quantile) return restoredMean;
        const outcomes = MEAN_PROBABILITIES.map((p) => quantile(step, p));
        return (
          restoredMean + mean(outcomes.map((outcome) => value(outcome, step))) - value(mean(outcomes), step)
        );
      }),
  });
}

/** Each part gets its share of the move from the base to the forecast, on the original scale. */
function restoredTerms(terms: Terms, { restore }: Prepared): Terms {
  const total = sumOfTerms(terms);
  const [forecast, base] = [restore(total), unless(['INVALID_VALUE'], () => restore(terms.base))];
  const slopes = total.map((value, step) =>
    base ? (forecast[step] - base[step]) / (value - terms.base[step]) : 0,
  );
  const scaled = (part: Float64Array): Float64Array =>
    part.map((value, step) => (Number.isFinite(slopes[step]) ? slopes[step] * value : 0));
  return toTerms(
    forecast,
    Array.from(terms.parts, ([name, part]) => [name, scaled(part)]),
  );
}
