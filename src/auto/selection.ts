// What the default model and autoForecaster share: from series to groups with candidates, and from tested candidates to
// an ensemble.
import { LIMITS } from '../core/limits.js';
import { groupBy, sum } from '../core/numeric.js';
import { boolean, integer, listOf, oneOf, type Rules } from '../core/options.js';
import type { Metric } from '../evaluation/metrics.js';
import { findSeasons } from '../evaluation/seasons.js';
import { checkLength, historyLength, isPanel, type Track, withValues } from '../evaluation/track.js';
import { type EnsembleOptions, ForecasterEnsemble } from '../forecaster/ensemble/ensemble.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { repair } from '../forecaster/repair/with-repairs.js';
import { withColumns } from '../forecaster/wrappers/covariate-columns.js';
import type { Limits } from '../forecaster/wrappers/limits.js';
import { lessEffects } from '../forecaster/wrappers/regression.js';
import { type ModelOptions, modelRules } from '../forecaster/wrappers/wrap.js';
import { applyCleaners, fitCleaners } from '../preprocessing/cleaning/cleaner.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import { type Blend, chooseBlend, type Tested } from './blend.js';
import type { Candidate } from './candidates.js';
import { eventsOf } from './events.js';
import { Holdout } from './holdout.js';
import { kindOf, type Profile, profileOf, typicalLength } from './profile.js';

export interface SelectionOptions extends Omit<ModelOptions, 'targetTransforms'> {
  /** The steps that you will forecast. */
  readonly horizon?: number;
  /** In place of those that it would detect, the shorter first. */
  readonly seasons?: readonly number[];
  /** What `predict` aims at. Means add up, and medians have the least absolute error. Default `mean`. */
  readonly point?: 'mean' | 'median';
  /** Whether one-off spikes, slumps and shifts of level are taken out of the history. Default true. */
  readonly repair?: boolean;
}

export const selectionRules: Rules<SelectionOptions> = {
  id: modelRules.id,
  limits: modelRules.limits,
  cleaning: modelRules.cleaning,
  covariates: modelRules.covariates,
  horizon: integer(1, LIMITS.horizon),
  seasons: listOf(integer(2, LIMITS.season)),
  point: oneOf('mean', 'median'),
  repair: boolean,
};

/** Series of one kind, and what their candidates are compared on. */
export interface Group {
  readonly profile: Profile;
  readonly holdout: Holdout;
}

export interface Selection {
  /** The largest first. */
  readonly groups: readonly Group[];
  readonly seasons: readonly number[];
  /** The options of the ensemble that do not depend on the tests. */
  readonly shared: Omit<EnsembleOptions, 'forecasters'>;
}

export interface Outcome extends Group {
  readonly tested: readonly Tested[];
  readonly blend: Blend;
}

/** A longer horizon is tested only this far. */
const MOST_TESTED_STEPS = 2000;

export function planSelection(
  given: readonly Track[],
  options: SelectionOptions,
  metric?: Metric,
): Selection {
  const { cleaning, point = 'mean', repair: repairs = true } = options;
  const limits: Limits = { min: 'auto', ...options.limits };
  const cleaned = given
    .map((track) => {
      const { values } = track.series;
      return cleaning
        ? withValues(track, applyCleaners(cleaning, fitCleaners(cleaning, values), values))
        : track;
    })
    .filter((track) => historyLength(track) > 0);
  if (cleaned.length === 0)
    checkLength(
      withValues(
        given[0],
        given[0].series.values.map(() => NaN),
      ),
      given[0].series.length,
      1,
      'training',
    );
  const seasons =
    options.seasons ??
    findSeasons(
      cleaned.map(({ series }) => series),
      typicalLength(cleaned),
    );
  const horizon = Math.min(options.horizon ?? seasons[0] ?? 12, MOST_TESTED_STEPS);
  const found = eventsOf(cleaned, options.covariates ?? []);
  // A holiday changes the shape of a day, which one effect for all its hours would miss. The members learn that.
  const events = cleaned[0].series.index.freq?.isCalendar ? found : [];
  const covariates = [...(options.covariates ?? []), ...(events === found ? [] : found)];
  const tracks = cleaned.map((plain) => {
    const track = covariates.length > 0 ? withColumns(plain, covariates, plain.series.length) : plain;
    const rest = events.length > 0 ? lessEffects(track, events) : track;
    return repairs ? repair(rest).track : rest;
  });
  const groups = Array.from(
    groupBy(tracks, (track) => kindOf(track, seasons)),
    ([kind, own]): Group => {
      const profile = profileOf(own, { kind, horizon, seasons, point, isPanel: isPanel(given) });
      const setup = { tracks: own, horizon, limits, season: profile.seasons[0] ?? 1 };
      // The end of a peaked series is the very thing that its models are to ignore.
      const holdout = new Holdout({
        ...setup,
        metric: metric ?? (profile.allowsMedian && kind !== 'sparse' ? 'scaled' : 'scaledSquares'),
        isEmpty: kind === 'peaked',
      });
      return { profile, holdout };
    },
  ).sort((a, b) => b.profile.count - a.profile.count);
  const main = groups.find(({ profile }) => profile.kind === 'ordinary')?.profile;
  // Measured errors show skew and the hour of the day, but it takes a long series to measure them.
  const spread = main && (main.isLong || (main.isSkewed && main.length >= 60)) ? 'errors' : 'members';
  return {
    groups,
    seasons,
    shared: {
      robust: true,
      repair: repairs,
      events,
      spread,
      point,
      limits,
      cleaning,
      covariates: covariates.length > 0 ? covariates : undefined,
    },
  };
}

export function testCandidate(
  { holdout }: Group,
  candidate: Candidate,
  forecasts = holdout.forecast(candidate.forecaster),
): Tested {
  return { ...candidate, forecasts, errors: holdout.errors(forecasts) };
}

export function weighCandidates(group: Group, all: readonly Tested[], searches: boolean): Outcome {
  const tested = group.profile.kind === 'sparse' ? unlessClearlyBeaten(group.holdout, all) : all;
  return { ...group, tested, blend: chooseBlend(group.holdout, tested, searches) };
}

/** One ensemble in which each series has the members of its own group. A series that is new gets those of the largest. */
export function toEnsemble<Data extends Series | Panel>(
  { shared }: Selection,
  outcomes: readonly Outcome[],
  notes: readonly string[],
): ForecasterEnsemble<Data> {
  const members = outcomes.flatMap(({ tested, blend, profile }, group) =>
    tested.flatMap((candidate, k) =>
      blend.weights[k] > 0 || blend.bySeries.some((weights) => weights[k] > 0)
        ? [{ candidate, group, k, profile }]
        : [],
    ),
  );
  const listed = (weights: Float64Array, group: number): number[] =>
    members.map((member) => (member.group === group ? weights[member.k] : 0));
  const bySeries = outcomes.flatMap(({ holdout, blend }, group) =>
    holdout.setup.tracks.map(({ id }, i) => [id, listed(blend.bySeries[i], group)] as const),
  );
  const [{ blend, profile }] = outcomes;
  return new ForecasterEnsemble<Data>({
    ...shared,
    notes,
    forecasters: members.map(({ candidate }) => candidate.forecaster as Forecaster<Data>),
    names: members.map(({ candidate }) =>
      candidate.describesItself && bySeries.length === 1 ? '' : candidate.name,
    ),
    combine: blend.scheme.combine,
    weights: listed(blend.weights, 0),
    seriesWeights: profile.isPanel ? Object.fromEntries(bySeries) : undefined,
  });
}

/** Only the model of intermittent demand knows that demands are whole and often 0, so it works alone unless it is clearly beaten. */
function unlessClearlyBeaten(
  holdout: Holdout,
  [baseline, intermittent, ...rivals]: readonly Tested[],
): Tested[] {
  const margin = 0.03 + 0.2 / Math.sqrt(sum(holdout.evidence));
  const isBeaten = rivals.some(
    ({ errors }) => holdout.meanOf(errors) < (1 - margin) * holdout.meanOf(intermittent.errors),
  );
  return [baseline, intermittent, ...(isBeaten ? rivals : [])];
}
