import { mapWithProgress } from '../../core/progress.js';
import { warningLimit } from '../../core/warnings.js';
import type { Forecast, Model, Traits } from '../../evaluation/model.js';
import type { Origin, Track } from '../../evaluation/track.js';
import { termsOf } from '../explanation.js';
import { type Combine, combineImportances, combineSteps, combineTerms } from './combine.js';

export interface Weights {
  readonly overall: Float64Array;
  /** By id, weights that take the place of `overall`. */
  readonly bySeries: ReadonlyMap<string, Float64Array>;
}

/** Every member, fitted to every series, and combined. */
export function ensembleModel(
  members: readonly Model[],
  { overall, bySeries }: Weights,
  combine: Combine,
): Model<unknown[]> {
  const weightsOf = ({ id }: Track): Float64Array => bySeries.get(id) ?? overall;
  const merge = (byMember: Float64Array[][], tracks: readonly Track[]): Float64Array[] =>
    tracks.map((track, i) =>
      combineSteps(
        byMember.map((all) => all[i]),
        weightsOf(track),
        combine,
      ),
    );
  const forecast = (fits: unknown[], origins: readonly Origin[]): Forecast[] => {
    const byMember = members.map((member, k) => member.forecast(fits[k], origins));
    return merge(
      byMember.map((all) => all.map(({ values }) => values)),
      origins.map(({ track }) => track),
    ).map((values, i) => {
      // What no member allows, their combination does not.
      const ranges = byMember.flatMap((all) => all[i].limits ?? []);
      if (ranges.length < members.length) return { values };
      const [min, max] = [
        Math.min(...ranges.map(({ min }) => min)),
        Math.max(...ranges.map(({ max }) => max)),
      ];
      return { values, limits: { min, max } };
    });
  };
  return {
    ...jointTraits(members),
    forecast,
    learn: (tracks, like) => mapWithProgress(members, (member, k) => member.learn(tracks, like?.[k])),
    fitted: (fits, tracks) =>
      merge(
        members.map((member, k) => member.fitted(fits[k], tracks)),
        tracks,
      ),
    importances: (fits) =>
      combineImportances(
        members.map((member, k) => member.importances?.(fits[k]) ?? new Map()),
        overall,
      ),
    featureNames: (fits) => [
      ...new Set(members.flatMap((member, k) => member.featureNames?.(fits[k]) ?? [])),
    ],
    describe: (fits, id) =>
      `a combination of ${members.map((member, k) => member.describe?.(fits[k], id) ?? 'a model').join('; ')}`,
    explain(fits, origins) {
      const byMember = members.map((member, k) => termsOf(member, fits[k], origins));
      return warningLimit(0)(() => forecast(fits, origins)).map(({ values }, i) =>
        combineTerms(
          byMember.map((all) => all[i]),
          weightsOf(origins[i].track),
          values,
        ),
      );
    },
    // A value counts if any member that has an opinion trusts it.
    trusted(fits, track) {
      const opinions = members.flatMap((member, k) => {
        const own = member.trusted?.(fits[k], track);
        return own && own !== track.series.values ? [own] : [];
      });
      return opinions.length > 0
        ? track.series.values.map((value, i) => (opinions.every((own) => Number.isNaN(own[i])) ? NaN : value))
        : track.series.values;
    },
  };
}

export function jointTraits(members: readonly Model[]): Traits {
  const limits = members.flatMap(({ maxSteps }) => maxSteps ?? []);
  const pastLimits = members.flatMap(({ pastExogSteps }) => pastExogSteps ?? []);
  return {
    pastExogSteps: pastLimits.length > 0 ? Math.min(...pastLimits) : undefined,
    minHistory: Math.max(...members.map(({ minHistory }) => minHistory)),
    minLength: Math.max(...members.map(({ minLength }) => minLength)),
    maxSteps: limits.length > 0 ? Math.min(...limits) : undefined,
    cleans: members.some(({ cleans }) => cleans),
    fitsInPlace: members.some(({ fitsInPlace }) => fitsInPlace),
    isLocal: members.every(({ isLocal }) => isLocal),
    usesExog: true,
    skipsExogHistory: members.every(({ usesExog, skipsExogHistory }) => skipsExogHistory || !usesExog),
  };
}
