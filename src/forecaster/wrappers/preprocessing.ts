// Cleaning and target transforms around any model.
import { withContext } from '../../core/errors.js';
import { inBatches } from '../../core/numeric.js';
import { type Forecast, type Model, reading, type Terms } from '../../evaluation/model.js';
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
import { sumOfTerms, termsOf, toTerms } from '../explanation.js';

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
  const prepareAll = (
    fit: PreprocessedFit,
    origins: readonly Origin[],
  ): { prepared: Prepared[]; inner: Origin[] } => {
    const prepared = origins.map(({ track, end }) => {
      checkLength(track, end, model.minHistory + chain.warmUp, 'forecasting');
      return prepare(fit, track, end);
    });
    const inner = origins.map((origin, i) => ({
      ...origin,
      track: prepared[i].track,
      limits: transforms.length > 0 ? undefined : origin.limits,
    }));
    return { prepared, inner };
  };
  const minLength = model.minLength + chain.warmUp;
  return {
    ...reading(model, ({ inner }: PreprocessedFit) => inner),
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
    // Each origin has a history of its own, so they go in batches to keep memory flat.
    forecast: (fit, all) =>
      inBatches(all, BATCH_ORIGINS, (origins) => {
        const { prepared, inner } = prepareAll(fit, origins);
        return model
          .forecast(fit.inner, inner)
          .map((forecast, i) =>
            transforms.length > 0
              ? restored(forecast, prepared[i], origins[i], chain.warmUp === 0)
              : forecast,
          );
      }),
    fitted(fit, tracks) {
      const prepared = tracks.map((track) => prepare(fit, track, track.series.length));
      return model
        .fitted(
          fit.inner,
          prepared.map(({ track }) => track),
        )
        .map((values, i) =>
          values.map((value, at) =>
            Number.isNaN(value) || at < chain.warmUp
              ? NaN
              : prepared[i].restore(Float64Array.of(value), at)[0],
          ),
        );
    },
    trusted(fit, track) {
      const { values, length } = track.series;
      const kept = untouched(cleaners, paramsOf({ ...steps, ...fit }, track, length).cleaners, values);
      const inner = transforms.length === 0 ? model.trusted?.(fit.inner, withValues(track, kept)) : undefined;
      return inner ?? kept;
    },
    explain(fit, origins) {
      const { prepared, inner } = prepareAll(fit, origins);
      return termsOf(model, fit.inner, inner).map((terms, i) => restoredTerms(terms, prepared[i]));
    },
  };
}

const BATCH_ORIGINS = 256;

/** A transform that reads no earlier value keeps the order of outcomes, and so their quantiles. */
function restored(
  { values, quantile, simulate }: Forecast,
  { restore }: Prepared,
  origin: Origin,
  keepsQuantiles: boolean,
): Forecast {
  const points = checkFinite(restore(values), origin);
  // An outcome far out may lie beyond what a transform can undo. It is drawn toward the forecast until it does not.
  const safely = (outcome: Float64Array, centre: Float64Array): Float64Array =>
    unless(['INVALID_VALUE'], () => checkFinite(restore(outcome), origin)) ??
    safely(
      outcome.map((value, step) =>
        Number.isFinite(value) ? 0.9 * value + 0.1 * centre[step] : centre[step],
      ),
      centre,
    );
  return {
    values: points,
    quantile:
      quantile && keepsQuantiles
        ? (step, p) => safely(Float64Array.of(quantile(step, p)), values.subarray(step))[0]
        : undefined,
    simulate: simulate && ((shocks) => safely(simulate(shocks), values)),
  };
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
