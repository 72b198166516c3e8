// Covariates for a model that cannot read them: their effect is taken out of the target, and added back to the forecast.

import { joinMaps, range } from '../../core/numeric.js';
import type { Model } from '../../evaluation/model.js';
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
import { partialEffects } from './partial-effects.js';
import { fitRegressors, fromTypical, regressorsAt, regressorsOf } from './regressors.js';
import { type Passage, type TrackPassage, wrapper } from './wrapper.js';

interface Effects {
  readonly regressors: FittedInputs;
  readonly coefficients: Float64Array;
}

interface RegressionFit {
  /** By id. Empty if there is nothing to regress on. */
  readonly effects: ReadonlyMap<string, Effects>;
  readonly inner: unknown;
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
  const originsIn = ({ effects }: Pick<RegressionFit, 'effects'>, origins: readonly Origin[]): Passage[] =>
    mapGroups(
      origins,
      ({ track }) => track,
      (group, whole): Passage[] => {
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
  const trackIn = (fit: Pick<RegressionFit, 'effects'>, whole: Track): TrackPassage => {
    const [{ origin }] = originsIn(fit, [{ track: whole, end: whole.series.length, steps: 0 }]);
    const { track } = origin;
    if (track === whole) return { track };
    return {
      track,
      fittedOut: (values) =>
        values.map((value, at) => value + (whole.series.values[at] - track.series.values[at])),
    };
  };
  const namesOf = ({ effects }: RegressionFit): string[] => [
    ...new Set(
      [...effects.values()].flatMap(({ regressors }) =>
        inputFeatures(regressors.inputs).map(({ name }) => name),
      ),
    ),
  ];
  return wrapper<RegressionFit>(model, {
    usesExog: model.usesExog || !ignoresExog,
    innerFit: ({ inner }) => inner,
    join:
      model.join &&
      ((fits) => ({
        effects: joinMaps(fits.map(({ effects }) => effects)),
        inner: model.join?.(fits.map(({ inner }) => inner)),
      })),
    originsIn,
    trackIn,
    featureNames: (fit) => [...(model.featureNames?.(fit.inner) ?? []), ...namesOf(fit)],
    learn(tracks, like) {
      for (const track of tracks) checkLength(track, track.series.length, model.minLength, 'training');
      const regressed = tracks.map(seen).filter(({ exog }) => exog || covariates.length > 0);
      const effects = new Map(regressed.map((track) => [track.id, estimate(track)]));
      const rest = tracks.map((track) => trackIn({ effects }, track).track);
      return { effects, inner: model.learn(rest, like?.inner) };
    },
  });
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
