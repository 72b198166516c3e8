// An ensemble that always forecasts. Each series uses the members that can forecast it, or the naive if none can.

import { groupBy, mean, range, sum } from '../../core/numeric.js';
import { mapWithProgress } from '../../core/progress.js';
import { warn, warningLimit } from '../../core/warnings.js';
import type { Forecast, Model } from '../../evaluation/model.js';
import { baselineForecast } from '../../evaluation/naive.js';
import { DATA_FAULTS, forecastWherePossible, unless } from '../../evaluation/scoring.js';
import {
  checkLength,
  describeTracks,
  historyLength,
  type Origin,
  type Track,
} from '../../evaluation/track.js';
import { termsOf } from '../explanation.js';
import { type Combine, combineImportances, combineSteps, combineTerms, sharesInWords } from './combine.js';
import { jointTraits, type Weights } from './ensemble-model.js';
import { withMemberSpread } from './member-spread.js';
import { envelopeOf, neverFalling, winsorised } from './safeguards.js';

export interface RobustSettings {
  readonly combine: Combine;
  /** Whether intervals come from the members' distributions. Those of a member that works alone always do. */
  readonly usesMemberSpread: boolean;
  readonly point: 'mean' | 'median';
  /** What to call each member. An empty name leaves that to the member. */
  readonly names: readonly string[];
}

/** A member's fit, and how many series it has a share in. Undefined if it could learn from none. */
type MemberFit = { readonly fit: unknown; readonly share: number } | undefined;

/** With fewer values than this, a member cannot know its own errors. */
const LEAST_FOR_SPREAD = 8;

export function robustModel(
  members: readonly Model[],
  { overall, bySeries }: Weights,
  settings: RobustSettings,
): Model<MemberFit[]> {
  const combine = winsorised(settings.combine);
  const weightsOf = (id: string): Float64Array => bySeries.get(id) ?? overall;
  const shareOf = (id: string, k: number): number => weightsOf(id)[k] / sum(weightsOf(id));

  /** For each origin, the members that forecast it. Their own warnings are about faults that the others make up for. */
  const poll = (fits: MemberFit[], origins: readonly Origin[]): { k: number; forecast: Forecast }[][] => {
    const votes = origins.map((): { k: number; forecast: Forecast }[] => []);
    for (const [k, member] of members.entries()) {
      const places = range(origins.length).filter(
        (i) =>
          fits[k] && shareOf(origins[i].track.id, k) > 0 && origins[i].steps <= (member.maxSteps ?? Infinity),
      );
      const forecasts = warningLimit(0)(() =>
        forecastWherePossible(
          member,
          fits[k]?.fit,
          places.map((i) => origins[i]),
          DATA_FAULTS,
        ),
      );
      for (const [j, forecast] of forecasts.entries()) if (forecast) votes[places[j]].push({ k, forecast });
    }
    return votes;
  };

  const merge = (origin: Origin, votes: readonly { k: number; forecast: Forecast }[]): Forecast => {
    if (votes.length === 0) return baselineForecast(origin);
    const weights = Float64Array.from(votes, ({ k }) => shareOf(origin.track.id, k));
    const forecasts = votes.map(({ forecast }) => forecast);
    const { hold, floor } = envelopeOf(origin);
    const values = combineSteps(
      forecasts.map((forecast) => forecast.values.map(hold)),
      weights,
      combine,
    ).map(hold);
    let merged: Forecast = { values };
    if (historyLength(origin.track, origin.end) >= LEAST_FOR_SPREAD) {
      if (votes.length === 1)
        merged = { values, quantile: forecasts[0].quantile, simulate: forecasts[0].simulate };
      else if (settings.usesMemberSpread) merged = withMemberSpread(origin, values, forecasts, weights);
    }
    if (floor !== undefined) return neverFalling(merged, floor);
    const { quantile } = merged;
    return settings.point === 'median' && quantile
      ? { ...merged, mean: values, values: values.map((_, step) => quantile(step, 0.5)) }
      : merged;
  };

  const active = (fits: MemberFit[]): { k: number; fit: unknown; share: number }[] =>
    fits.flatMap((own, k) => (own ? [{ k, ...own }] : []));

  return {
    ...jointTraits(members),
    minLength: 1,
    minHistory: 1,
    maxSteps: undefined,
    learn(tracks, like) {
      if (tracks.every((track) => historyLength(track) === 0))
        checkLength(tracks[0], tracks[0].series.length, 1, 'training');
      return mapWithProgress(members, (member, k) => {
        const own = tracks.filter(
          (track) => shareOf(track.id, k) > 0 && historyLength(track) >= member.minLength,
        );
        const learnt = warningLimit(0)(() => learnWherePossible(member, own, like?.[k]?.fit));
        return learnt && { ...learnt, share: sum(own.map(({ id }) => shareOf(id, k))) / tracks.length };
      });
    },
    forecast(fits, origins) {
      for (const { track, end } of origins) checkLength(track, end, 1, 'forecasting');
      const votes = poll(fits, origins);
      const lacking = origins.filter((_, i) => votes[i].length === 0).map(({ track }) => track);
      if (lacking.length > 0)
        warn(
          'FELL_BACK',
          `${describeTracks(lacking)} suits none of the chosen models, so the naive forecasts it.`,
        );
      return origins.map((origin, i) => merge(origin, votes[i]));
    },
    explain: (fits, origins) =>
      poll(fits, origins).map((votes, i) => {
        const terms = votes.map(({ k }) =>
          warningLimit(0)(() => termsOf(members[k], fits[k]?.fit, [origins[i]])[0]),
        );
        const weights = Float64Array.from(votes, ({ k }) => shareOf(origins[i].track.id, k));
        return combineTerms(terms, weights, merge(origins[i], votes).values);
      }),
    fitted: (fits, tracks) =>
      tracks.map((track) => {
        const columns = active(fits).flatMap(({ k, fit }) => {
          const share = shareOf(track.id, k);
          const isLearnt = share > 0 && historyLength(track) >= members[k].minLength;
          const values = isLearnt ? unless(DATA_FAULTS, () => members[k].fitted(fit, [track])[0]) : undefined;
          return values ? [{ values, share }] : [];
        });
        return track.series.values.map((_, at) => {
          const known = columns.filter(({ values }) => !Number.isNaN(values[at]));
          return mean(
            known.map(({ values }) => values[at]),
            known.map(({ share }) => share),
          );
        });
      }),
    importances: (fits) =>
      combineImportances(
        active(fits).map(({ k, fit }) => members[k].importances?.(fit) ?? new Map()),
        Float64Array.from(active(fits), ({ share }) => share),
      ),
    featureNames: (fits) => [
      ...new Set(active(fits).flatMap(({ k, fit }) => members[k].featureNames?.(fit) ?? [])),
    ],
    describe(fits, id) {
      const byName = groupBy(
        active(fits),
        ({ k, fit }) => settings.names[k] || members[k].describe?.(fit, id),
      );
      const parts = Array.from(byName, ([name, same]) => ({
        name,
        share: sum(same.map(({ k, share }) => (id === undefined ? share : shareOf(id, k)))),
      }));
      return sharesInWords(parts);
    },
  };
}

/** A fit to the tracks, less any that the model fails on. Undefined if that leaves none. */
export function learnWherePossible(
  model: Model,
  tracks: readonly Track[],
  like: unknown,
): { fit: unknown } | undefined {
  const learn = (some: readonly Track[]): { fit: unknown } | undefined =>
    some.length > 0 ? unless(DATA_FAULTS, () => ({ fit: model.learn(some, like) })) : undefined;
  const sound = (some: readonly Track[]): readonly Track[] => {
    if (learn(some)) return some;
    return some.length > 1
      ? [...sound(some.slice(0, some.length >> 1)), ...sound(some.slice(some.length >> 1))]
      : [];
  };
  const middle = tracks.length >> 1;
  return (
    learn(tracks) ??
    (tracks.length > 1
      ? learn([...sound(tracks.slice(0, middle)), ...sound(tracks.slice(middle))])
      : undefined)
  );
}
