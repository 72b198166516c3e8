// Covariates for a model that cannot read them: their effect is taken out of the target, and added back to the forecast.
import { range, sum } from '../../core/numeric.js';
import { type Forecast, type Model, reading } from '../../evaluation/model.js';
import { seasonOf } from '../../evaluation/seasons.js';
import {
  checkLength,
  mapGroups,
  type Origin,
  sliceTrack,
  type Track,
  withValues,
} from '../../evaluation/track.js';
import type { Covariate } from '../../features/covariate.js';
import { type FittedInputs, inputFeatures } from '../../inputs/inputs.js';
import { termsOf } from '../explanation.js';
import { partialEffects } from './partial-effects.js';
import { fitRegressors, fromTypical, regressorsAt, regressorsOf } from './regressors.js';

interface Effects {
  readonly regressors: FittedInputs;
  readonly coefficients: Float64Array;
}

interface RegressionFit {
  /** By id. Empty if there is nothing to regress on. */
  readonly effects: ReadonlyMap<string, Effects>;
  readonly inner: unknown;
}

/** An origin with the effects taken out of its track, and each covariate's effect over the steps ahead. */
interface Adjusted {
  readonly origin: Origin;
  readonly parts: [string, Float64Array][];
}

const NONE: Effects = { regressors: { inputs: [], covariates: [] }, coefficients: new Float64Array(0) };

export function withRegression(
  model: Model,
  covariates: readonly Covariate[],
  ignoresExog: boolean,
): Model<RegressionFit> {
  const seen = (track: Track): Track =>
    ignoresExog && track.exog ? { ...track, exog: undefined, trainingExog: undefined } : track;
  const estimate = (track: Track): Effects => effectsOn(track, covariates);
  const adjust = ({ effects }: Pick<RegressionFit, 'effects'>, origins: readonly Origin[]): Adjusted[] =>
    mapGroups(
      origins,
      ({ track }) => track,
      (group, whole): Adjusted[] => {
        const track = seen(whole);
        const own = group.map((origin) => ({ ...origin, track }));
        const first = own.reduce((least, { end }) => Math.min(least, end), Infinity);
        const { regressors, coefficients } =
          effects.get(track.id) ?? (effects.size > 0 ? estimate(sliceTrack(track, 0, first)) : NONE);
        const columns = fromTypical(regressors, regressorsAt(() => regressors, own)[0]);
        const names = inputFeatures(regressors.inputs).map(({ name }) => name);
        const used = range(columns.length).filter((j) => coefficients[j] !== 0);
        if (used.length === 0) return group.map((origin) => ({ origin, parts: [] }));
        const adjusted = less(whole, coefficients, columns);
        return own.map(({ end, steps, isTest }) => ({
          origin: { track: adjusted, end, steps, isTest },
          parts: used.map((j) => [
            names[j],
            columns[j].subarray(end, end + steps).map((value) => coefficients[j] * value),
          ]),
        }));
      },
    );
  const adjustAll = (fit: Pick<RegressionFit, 'effects'>, tracks: readonly Track[]): Track[] =>
    adjust(
      fit,
      tracks.map((track) => ({ track, end: track.series.length, steps: 0 })),
    ).map(({ origin }) => origin.track);
  const inner = reading(model, (fit: RegressionFit) => fit.inner);
  const namesOf = ({ effects }: RegressionFit): string[] => [
    ...new Set(
      [...effects.values()].flatMap(({ regressors }) =>
        inputFeatures(regressors.inputs).map(({ name }) => name),
      ),
    ),
  ];
  return {
    ...inner,
    usesExog: model.usesExog || !ignoresExog,
    trusted:
      model.trusted &&
      ((fit, track) => {
        const kept = model.trusted?.(fit.inner, adjustAll(fit, [track])[0]) ?? [];
        return track.series.values.map((value, i) => (Number.isNaN(kept[i]) ? NaN : value));
      }),
    featureNames: (fit) => [...(inner.featureNames?.(fit) ?? []), ...namesOf(fit)],
    learn(tracks, like) {
      for (const track of tracks) checkLength(track, track.series.length, model.minLength, 'training');
      const regressed = tracks.map(seen).filter(({ exog }) => exog || covariates.length > 0);
      const effects = new Map(regressed.map((track) => [track.id, estimate(track)]));
      return { effects, inner: model.learn(adjustAll({ effects }, tracks), like?.inner) };
    },
    forecast(fit, origins) {
      const adjusted = adjust(fit, origins);
      return model
        .forecast(
          fit.inner,
          adjusted.map(({ origin }) => origin),
        )
        .map((forecast, i) =>
          shifted(
            forecast,
            adjusted[i].parts.map(([, part]) => part),
          ),
        );
    },
    fitted(fit, tracks) {
      const adjusted = adjustAll(fit, tracks);
      return model
        .fitted(fit.inner, adjusted)
        .map((values, i) =>
          adjusted[i] === tracks[i]
            ? values
            : values.map(
                (value, at) => value + (tracks[i].series.values[at] - adjusted[i].series.values[at]),
              ),
        );
    },
    explain(fit, origins) {
      const adjusted = adjust(fit, origins);
      return termsOf(
        model,
        fit.inner,
        adjusted.map(({ origin }) => origin),
      ).map(({ base, parts, scale }, i) => ({
        base,
        scale,
        parts: new Map([...parts, ...adjusted[i].parts]),
      }));
    },
  };
}

/** A track less the effects of `covariates`. */
export function lessEffects(track: Track, covariates: readonly Covariate[]): Track {
  const plain = { ...track, exog: undefined };
  const { regressors, coefficients } = effectsOn(plain, covariates);
  return less(
    track,
    coefficients,
    fromTypical(regressors, regressorsOf(regressors, { track: plain, end: track.series.length, steps: 0 })),
  );
}

function effectsOn(track: Track, covariates: readonly Covariate[]): Effects {
  const regressors = fitRegressors(track, covariates);
  const { values, index, length } = track.series;
  const columns = fromTypical(regressors, regressorsOf(regressors, { track, end: length, steps: 0 }));
  return { regressors, coefficients: partialEffects(values, columns, seasonOf(index)) };
}

/** As far as the columns go. */
function less(track: Track, coefficients: Float64Array, columns: readonly Float64Array[]): Track {
  const rest = track.series.values.slice(0, columns[0]?.length);
  for (const [j, column] of columns.entries())
    for (let i = 0; i < rest.length && coefficients[j] !== 0; i++) rest[i] -= coefficients[j] * column[i];
  return withValues(track, rest);
}

/** A forecast and its distribution, moved by the sum of `parts` at each step. */
export function shifted(forecast: Forecast, parts: readonly Float64Array[]): Forecast {
  if (parts.length === 0) return forecast;
  const { values, mean, quantile, simulate } = forecast;
  const moves = values.map((_, step) => sum(parts.map((part) => part[step])));
  const move = (path: Float64Array): Float64Array => path.map((value, step) => value + moves[step]);
  return {
    values: move(values),
    mean: mean && move(mean),
    quantile: quantile && ((step, p) => quantile(step, p) + moves[step]),
    simulate: simulate && ((shocks) => move(simulate(shocks))),
  };
}
