import { clamp, range } from '../../core/numeric.js';
import { warn, warningLimit, withoutWarning } from '../../core/warnings.js';
import type { Coherence, Forecast, Model, Range } from '../../evaluation/model.js';
import { baselineForecast } from '../../evaluation/naive.js';
import { forecastWherePossible, train } from '../../evaluation/scoring.js';
import {
  describeTracks,
  historyLength,
  lastKnown,
  mapGroups,
  type Origin,
  plural,
  type Track,
} from '../../evaluation/track.js';
import { closedBy } from '../../inputs/closures.js';
import { timelineOf } from '../../series/align.js';
import { hasEnded } from '../ended.js';
import { type Limits, limited } from '../wrappers/limits.js';
import { wrapper } from '../wrappers/wrapper.js';
import { type Covariance, diagonalCovariance, shrunkCovariance } from './covariance.js';
import { byForecastShares } from './forecast-shares.js';
import { projection } from './projection.js';
import { sharesOf } from './shares.js';
import { type Structure, withSums } from './structure.js';

export const RECONCILIATIONS = ['bottomUp', 'topDown', 'forecastShares', 'ols', 'wls', 'mint'] as const;
export type Reconciliation = (typeof RECONCILIATIONS)[number];

interface HierarchyFit {
  readonly base: unknown;
  /** For `topDown`, each bottom series' share of the total. */
  readonly shares?: Float64Array;
  /** For the least-squares methods. */
  readonly covariance?: Covariance;
}

/** Forecasts some or all of the series with `inner`, and makes the results add up. `limits` are those of the bottom series. */
export function hierarchyModel(
  inner: Model,
  structure: Structure,
  method: Reconciliation,
  limits: Limits | undefined,
): Model<HierarchyFit> {
  const { ids, sums } = structure;
  const places = new Map(ids.map((id, place) => [id, place]));
  const placeOf = ({ id }: Track): number => places.get(id) as number;
  const isBase = (track: Track): boolean =>
    method === 'bottomUp' ? placeOf(track) >= sums.length : method !== 'topDown' || placeOf(track) === 0;
  // Every series is needed for the others to add up, so the naive stands in where one is too short.
  const base = wrapper(inner, {
    learn: (tracks, like) => withoutWarning('SERIES_ENDED', () => train(inner, tracks, like).fit),
    forecast(fit, all) {
      const isOver = endedAt(all);
      return mapGroups(
        all,
        (origin) => historyLength(origin.track, origin.end) === 0 || isOver(origin),
        (origins, isAbsent) => {
          if (isAbsent) return origins.map(nothing);
          const forecasts = forecastWherePossible(inner, fit, origins, ['TOO_SHORT']);
          const short = origins.filter((_, i) => !forecasts[i]).map(({ track }) => track);
          if (short.length > 0)
            warn(
              'FELL_BACK',
              `${describeTracks(short)} ${plural(short, 'is', 'are')} too short for the model, so the naive forecasts ${plural(short, 'it', 'them')}.`,
            );
          return origins.map((origin, i) => forecasts[i] ?? { ...baselineForecast(origin), isStandIn: true });
        },
      );
    },
  });
  const sharedOut = method === 'forecastShares' ? byForecastShares(structure) : undefined;
  const projections = new WeakMap<HierarchyFit, (all: Float64Array) => Float64Array>();
  const toBottom = (fit: HierarchyFit): ((all: Float64Array) => Float64Array) => {
    const { shares, covariance } = fit;
    if (sharedOut) return sharedOut;
    if (!covariance)
      return (all) => (shares ? shares.map((share) => share * all[0]) : all.slice(sums.length));
    projections.set(fit, projections.get(fit) ?? projection(structure, covariance));
    return projections.get(fit) as (all: Float64Array) => Float64Array;
  };
  const reconciler: Coherence<HierarchyFit>['reconciler'] = (fit, origins, forecasts) => {
    const bottomOf = toBottom(fit);
    const from = origins.filter(({ track }) => isBase(track)).map(({ track }) => placeOf(track));
    const own = new Map(from.map((place, k) => [place, forecasts[k].limits]));
    // A series that has not started yet has no origin, and stays at 0.
    const ranges: Range[] = structure.bottom.map(() => ({ min: 0, max: 0 }));
    const closedSteps = range(origins[0].steps).map((): number[] => []);
    const isOver = endedAt(origins);
    for (const origin of origins) {
      const { track, end } = origin;
      const part = placeOf(track) - sums.length;
      if (part < 0 || isOver(origin)) continue;
      ranges[part] = limited({ ...origin, limits: own.get(placeOf(track)) }, limits ?? {}).limits as Range;
      const isClosed = closedBy(track, end);
      for (const [step, closed] of closedSteps.entries()) if (isClosed(end + step)) closed.push(part);
    }
    const to = origins.map(({ track }) => placeOf(track));
    return (future) => {
      const result = origins.map(({ steps }) => new Float64Array(steps));
      const all = new Float64Array(ids.length);
      for (let step = 0; step < origins[0].steps; step++) {
        for (let k = 0; k < from.length; k++) all[from[k]] = future[k][step];
        for (const part of closedSteps[step]) all[sums.length + part] = 0;
        const parts = bottomOf(all).map((value, i) => clamp(value, ranges[i].min, ranges[i].max));
        for (const part of closedSteps[step]) parts[part] = 0;
        const coherent = withSums(structure, parts);
        for (let k = 0; k < to.length; k++) result[k][step] = coherent[to[k]];
      }
      return result;
    };
  };
  /** The base model's one-step forecasts, as a row over the hierarchy for each time. */
  const oneStepRows = (
    fit: unknown,
    tracks: readonly Track[],
    cell: (fitted: number, actual: number) => number,
  ): { rows: Float64Array[]; offsets: readonly number[] } => {
    const { index, offsets } = timelineOf(tracks.map(({ series }) => series));
    const rows = range(index.length).map(() => new Float64Array(ids.length).fill(NaN));
    const own = range(tracks.length).filter(
      (i) => isBase(tracks[i]) && historyLength(tracks[i]) >= inner.minLength,
    );
    for (const [k, values] of warningLimit(0)(() =>
      inner.fitted(
        fit,
        own.map((i) => tracks[i]),
      ),
    ).entries()) {
      const track = tracks[own[k]];
      for (const [at, value] of values.entries())
        rows[offsets[own[k]] + at][placeOf(track)] = cell(value, track.series.values[at]);
    }
    return { rows, offsets };
  };
  const forecast = (fit: HierarchyFit, origins: readonly Origin[]): Forecast[] =>
    mapGroups(
      origins,
      ({ track, end }) => track.series.index.timeAt(end),
      (group) => {
        const forecasts = base.forecast(
          fit.base,
          group.filter(({ track }) => isBase(track)),
        );
        return reconciler(
          fit,
          group,
          forecasts,
        )(forecasts.map(({ mean, values }) => mean ?? values)).map((values) => ({ values }));
      },
    );
  return wrapper<HierarchyFit>(inner, {
    innerFit: (fit) => fit.base,
    // These would be about the forecasts before they add up.
    explain: undefined,
    recursion: undefined,
    trusted: undefined,
    minLength: 1,
    minHistory: 1,
    isLocal: false,
    coherence: { base, isBase, reconciler, baseFit: (fit) => fit.base },
    forecast,
    describe: (fit, id) => `${method} over ${inner.describe?.(fit.base, id) ?? 'a model'}`,
    learn(tracks, like) {
      const fit = base.learn(tracks.filter(isBase), like?.base);
      if (method === 'bottomUp' || sharedOut) return { base: fit };
      if (method === 'topDown') return { base: fit, shares: sharesOf(structure, tracks) };
      if (method === 'ols')
        return { base: fit, covariance: { diagonal: new Float64Array(ids.length).fill(1), rows: [] } };
      const { rows } = oneStepRows(fit, tracks, (fitted, actual) => actual - fitted);
      return {
        base: fit,
        covariance: (method === 'mint' ? shrunkCovariance : diagonalCovariance)(rows, ids.length),
      };
    },
    fitted(fit, tracks) {
      const { rows, offsets } = oneStepRows(fit.base, tracks, (fitted) => fitted);
      const coherent = rows.map((row) => withSums(structure, toBottom(fit)(row)));
      return tracks.map((track, i) =>
        track.series.values.map((_, at) => coherent[offsets[i] + at][placeOf(track)]),
      );
    },
  });
}

/** Whether the series of each origin had ended while others went on. A gap in all of them is the end of none. */
function endedAt(origins: readonly Origin[]): (origin: Origin) => boolean {
  const timeOf = ({ track, end }: Origin): number => track.series.index.timeAt(end);
  const latest = new Map<number, number>();
  for (const origin of origins) {
    const last = origin.track.series.index.timeAt(lastKnown(origin.track, origin.end));
    latest.set(timeOf(origin), Math.max(latest.get(timeOf(origin)) ?? last, last));
  }
  return (origin) =>
    hasEnded(origin.track, origin.track.series.index.floorPosition(latest.get(timeOf(origin)) as number) + 1);
}

/** The forecast of a series that has not started, or has ended. */
function nothing({ steps }: Origin): Forecast {
  return { values: new Float64Array(steps), quantile: () => 0, simulate: () => new Float64Array(steps) };
}
