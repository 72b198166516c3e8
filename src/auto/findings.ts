// What a selection has to say: notes on what it chose, and warnings where a forecast should not be trusted.

import { mean, observed, range, sum } from '../core/numeric.js';
import { showNumber } from '../core/text.js';
import { warn } from '../core/warnings.js';
import { describeTrack, describeTracks, firstKnown, historyLength, type Track } from '../evaluation/track.js';
import { HolidayCovariate } from '../features/holidays.js';
import { warnOfEnded } from '../forecaster/ended.js';
import { closedAt, findClosures } from '../inputs/closures.js';
import { meanStep } from '../series/align.js';
import { DAY } from '../series/civil.js';
import { MIN_LENGTH, unseenSeason } from './profile.js';
import type { Outcome, Selection, SelectionOptions } from './selection.js';

/** A combination must have this much less error than the naive to count as better. */
const CLEAR_GAIN = 0.96;

export function notesOn({ seasons }: Selection, outcomes: readonly Outcome[]): string[] {
  return [
    `Seasons: ${seasons.join(' and ') || 'none found'}.`,
    ...outcomes.flatMap((outcome) => notesOnGroup(outcome, outcomes.length > 1)),
  ];
}

/** The combination's error on held-out values over the seasonal naive's. NaN if none were held out. */
export function relativeError({ holdout, tested, blend }: Outcome): number {
  return blend.error / holdout.meanOf(tested[0].errors);
}

export function warnOfWeaknesses(outcomes: readonly Outcome[], { covariates = [] }: SelectionOptions): void {
  const tracks = outcomes.flatMap(({ holdout }) => holdout.setup.tracks);
  const [{ horizon }] = outcomes.map(({ profile }) => profile);
  warnOfEnded(tracks, horizon);
  warnOfClosures(tracks);
  const stubs = tracks.filter((track) => observed(track.series.values).length < MIN_LENGTH);
  if (stubs.length > 0)
    warn(
      'WEAK_FORECAST',
      `${describeTracks(stubs)} has fewer than ${MIN_LENGTH} values, so its forecast is little more than its latest level.`,
    );
  const { index } = tracks[0].series;
  const young = tracks.filter(
    (track) => historyLength(track) >= MIN_LENGTH && unseenSeason(index, historyLength(track)),
  );
  if (young.length > 0) {
    const [season] = index.freq?.seasons ?? [];
    const isYear = index.timeAt(season) - index.timeAt(0) > 300 * DAY;
    warn(
      'WEAK_FORECAST',
      `${describeTracks(young)} is too short to show a season: one ${isYear ? 'year' : 'cycle'} cannot tell a season from a trend. That takes ${2 * season} values.`,
    );
  }
  const weak = outcomes.find(
    (outcome) =>
      sum(outcome.holdout.evidence) >= 2 && relativeError(outcome) > CLEAR_GAIN && outcome.blend.error > 1e-6,
  );
  if (!weak) return;
  const lacksHolidays =
    index.zone &&
    meanStep(index) < 15 * DAY &&
    !covariates.some((covariate) => covariate instanceof HolidayCovariate);
  warn(
    'WEAK_FORECAST',
    `${describeTracks(weak.holdout.setup.tracks)}: on its latest values, the model did no better than the ${weak.tested[0].name}. ` +
      `What drives the series may help${lacksHolidays ? ': holidays({ country }), or' : ', given as'} exog.`,
  );
}

function warnOfClosures(tracks: readonly Track[]): void {
  for (const track of tracks) {
    const { values, index, length } = track.series.slice(firstKnown(track));
    const closures = values.includes(NaN) ? findClosures(values, index) : [];
    if (closures.length === 0) continue;
    const next = range(length).find(closedAt(closures, index.span(length, length))) ?? 0;
    warn(
      'MISSING_VALUE',
      `${describeTrack(track)} never has a value at times like ${index.label(length + next)}, so the forecasts for those mean little.`,
    );
    return;
  }
}

function notesOnGroup(outcome: Outcome, isOneOfSeveral: boolean): string[] {
  const { profile, holdout, tested, blend } = outcome;
  const figure = (errors: Float64Array): string => showNumber(holdout.meanOf(errors), 3);
  const isTested = holdout.cases.length > 0;
  const shares = tested
    .map((candidate, k) => ({ ...candidate, share: mean(blend.bySeries.map((weights) => weights[k])) }))
    .filter(({ share }) => share >= 0.005)
    .sort((a, b) => b.share - a.share);
  const subject = isOneOfSeveral
    ? `For ${profile.count} ${profile.kind === 'stub' ? 'very short' : profile.kind} series, `
    : '';
  return [
    isTested
      ? `${subject}${tested.length} candidates made ${holdout.cases.length} forecasts of held-out values.`
      : `${subject}${subject ? 'n' : 'N'}o values could be held out.`,
    `Chosen: the weighted ${blend.scheme.combine} of these${blend.scheme.local > 0 ? ', with weights for each series' : ''}.` +
      (isTested
        ? ` Its error was ${showNumber(blend.error, 3)}. That of the ${tested[0].name} was ${figure(tested[0].errors)}.`
        : ''),
    ...shares.map(
      ({ name, errors, share }) =>
        `${Math.round(100 * share)}%: ${name}${isTested ? ` (${figure(errors)})` : ''}`,
    ),
  ];
}
