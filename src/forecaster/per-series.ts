import { groupBy, joinMaps } from '../core/numeric.js';
import { checkOptions, instanceOf, required } from '../core/options.js';
import { mapWithProgress } from '../core/progress.js';
import { register } from '../core/state.js';
import { warningLimit } from '../core/warnings.js';
import { type Model, traitsOf } from '../evaluation/model.js';
import { mapGroups, type Origin, sliceTrack, type Track } from '../evaluation/track.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import { termsOf } from './explanation.js';
import { Forecaster } from './forecaster.js';
import { needsClone } from './lags/estimator-use.js';
import type { Setup } from './setup.js';
import { type ModelOptions, modelRules, wrapModel } from './wrappers/wrap.js';

export interface PerSeriesOptions extends ModelOptions {
  /** Only its settings are used. */
  readonly forecaster: Forecaster<Series>;
}

/** A model of its own for each series of a panel. A series that training did not have is learnt when it is forecast. */
export class ForecasterPerSeries extends Forecaster<Panel, PerSeriesOptions> {
  constructor(options: PerSeriesOptions) {
    super(options, configure);
  }
}

const NAME = 'ForecasterPerSeries';
register(NAME, ForecasterPerSeries);

function configure(given: PerSeriesOptions): Setup<PerSeriesOptions> {
  const rules = { ...modelRules, forecaster: required(instanceOf(Forecaster)) };
  const checked = checkOptions(NAME, given, rules);
  const forecaster = checked.forecaster.clone();
  const { model } = forecaster.setup;
  if (model.fitsInPlace) throw needsClone(NAME);
  return {
    options: { ...checked, forecaster },
    accepts: 'panel',
    model: wrapModel(perSeries(model), checked, { ignoresExog: true }),
    part: { option: 'forecaster', value: forecaster, ownOptions: Object.keys(rules) },
  };
}

/** `model`, fitted to each series by itself. */
export function perSeries(model: Model): Model<Map<string, unknown>> {
  const fitOf = (fits: Map<string, unknown>, track: Track, end: number): unknown =>
    fits.has(track.id) ? fits.get(track.id) : model.learn([sliceTrack(track, 0, end)]);
  const bySeries = <Result>(
    fits: Map<string, unknown>,
    origins: readonly Origin[],
    action: (fit: unknown, own: Origin[]) => Result[],
  ): Result[] =>
    warningLimit(1)(() =>
      mapGroups(
        origins,
        ({ track }) => track.id,
        (own, id) => {
          if (fits.has(id)) return action(fits.get(id), own);
          // A new series is learnt from all that each origin may see.
          return own.flatMap((origin) => action(fitOf(fits, origin.track, origin.end), [origin]));
        },
      ),
    );
  return {
    ...traitsOf(model),
    isLocal: true,
    learn: (tracks, like) =>
      warningLimit(1)(
        () =>
          new Map(mapWithProgress(tracks, (track) => [track.id, model.learn([track], like?.get(track.id))])),
      ),
    join: joinMaps,
    forecast: (fits, origins) => bySeries(fits, origins, (fit, own) => model.forecast(fit, own)),
    explain: (fits, origins) => bySeries(fits, origins, (fit, own) => termsOf(model, fit, own)),
    fitted: (fits, tracks) =>
      tracks.flatMap((track) => model.fitted(fitOf(fits, track, track.series.length), [track])),
    trusted: (fits, track) =>
      (fits.has(track.id) && model.trusted?.(fits.get(track.id), track)) || track.series.values,
    featureNames: (fits) => [
      ...new Set([...fits.values()].flatMap((fit) => model.featureNames?.(fit) ?? [])),
    ],
    importances(fits) {
      const means = new Map<string, number>();
      for (const fit of fits.values()) {
        for (const [name, value] of model.importances?.(fit) ?? [])
          means.set(name, (means.get(name) ?? 0) + Math.abs(value) / fits.size);
      }
      return means;
    },
    describe(fits, id) {
      const chosen = id !== undefined && fits.has(id) ? [fits.get(id)] : [...fits.values()];
      return tally(chosen.map((fit) => model.describe?.(fit) ?? 'a model of its own'));
    },
  };
}

/** The commonest descriptions, each with the number of series that have it. */
export function tally(descriptions: readonly string[]): string {
  if (descriptions.length === 1) return descriptions[0];
  const ranked = [...groupBy(descriptions, (text) => text).values()].sort((a, b) => b.length - a.length);
  const others = ranked.slice(3).flat().length;
  const parts = ranked.slice(0, 3).map((same) => `${same[0]} for ${same.length} series`);
  return [...parts, ...(others > 0 ? [`other models for ${others}`] : [])].join('; ');
}
