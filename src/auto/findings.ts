// What a fit has to say: notes on what it chose, and warnings where a forecast should not be trusted.
import { groupBy, mean, observed, range, sum } from '../core/numeric.js';
import { showNumber } from '../core/text.js';
import { warn } from '../core/warnings.js';
import { canCompile } from '../estimators/wasm.js';
import type { Metric } from '../evaluation/metrics.js';
import {
  describeTrack,
  describeTracks,
  firstKnown,
  historyLength,
  plural,
  sliceTrack,
  type Track,
} from '../evaluation/track.js';
import { warnOfEnded } from '../forecaster/ended.js';
import { warnOfBreaks } from '../forecaster/repair/with-repairs.js';
import { closedAt, findClosures } from '../inputs/closures.js';
import { rowsInYear } from '../inputs/periods.js';
import { DAY } from '../series/civil.js';
import type { Consensus } from './consensus.js';
import type { Context } from './context.js';
import { type Holdout, holdoutOf, MIN_LENGTH, pointErrors, type Trial } from './holdout.js';
import { evidenceOf, type SeriesFit, type Tested } from './jobs.js';
import { YARDSTICK } from './members.js';
import { crossErrors } from './weights.js';

export interface Summary {
  readonly notes: readonly string[];
  readonly relativeError: number;
}

export type Outcome = Tested & { readonly fit: SeriesFit };

/** The blend must have this share of the naive's error, or less, to count as better. Over the second share it is well behind. */
const [CLEAR_GAIN, WELL_BEHIND] = [0.96, 1.5];
/** With fewer tests in all, to be level with the naive may be chance. */
const ENOUGH_TESTS = 4;
/** Errors are reported from at most so many series. */
const MOST_REPORTED = 500;

export function summarize(
  all: readonly Outcome[],
  context: Context,
  consensus: Consensus,
  metric: Metric | undefined,
): Summary {
  const isMedian = context.point === 'median';
  const tested = all.filter(({ trials }) => trials.has(YARDSTICK));
  const scored = tested.map((series, i) => {
    const holdout = holdoutOf(series.track, context) as Holdout;
    const errorOf = (errors: ArrayLike<number>): number =>
      mean(observed(pointErrors(holdout, errors, isMedian || !metric, metric)));
    // Past the reported series only a warning is at stake, for which the weights as they are will do.
    const isReported = i % Math.ceil(tested.length / MOST_REPORTED) === 0;
    const weights = new Map(Array.from(series.fit.members, ([name, { weight }]) => [name, weight]));
    const blend = errorOf(
      crossErrors(
        evidenceOf(series, context, consensus.dropped),
        consensus.tilts,
        isMedian,
        isReported ? undefined : weights,
      ),
    );
    const naive = errorOf((series.trials.get(YARDSTICK) as Trial).errors);
    return { ...series, holdout, errorOf, blend, naive, isReported };
  });
  const reported = scored.filter(
    ({ isReported, blend, naive }) => isReported && !Number.isNaN(blend + naive),
  );
  const [blend, naive] = [mean(reported.map((one) => one.blend)), mean(reported.map((one) => one.naive))];
  const isWeak =
    sum(scored.map(({ holdout }) => holdout.evidence)) >= ENOUGH_TESTS &&
    blend > CLEAR_GAIN * naive &&
    blend > 1e-6;
  const weak = isWeak
    ? scored
    : scored.filter(
        (one) =>
          one.holdout.evidence >= (all.length > 1 ? 2 : 1) && one.blend > WELL_BEHIND * one.naive + 1e-6,
      );
  if (weak.length > 0)
    warnOfWeak(
      weak.map(({ track }) => track),
      context,
      isWeak ? 'no better' : 'far worse',
    );

  const shares = [
    ...groupBy(
      all.flatMap(({ fit }) => [...fit.members]),
      ([name]) => name,
    ),
  ]
    .map(([name, own]) => ({ name, share: sum(own.map(([, { weight }]) => weight)) / all.length }))
    .sort((a, b) => b.share - a.share);
  const figure = (name: string): string => {
    const errors = reported.flatMap(({ trials, errorOf }) =>
      trials.has(name) ? errorOf((trials.get(name) as Trial).errors) : [],
    );
    return errors.length > 0 ? ` (${showNumber(mean(errors), 3)})` : '';
  };
  const [seasons] = [...groupBy(all, ({ whole }) => whole.seasons.join(' and '))].reduce((a, b) =>
    b[1].length > a[1].length ? b : a,
  );
  const tried = new Set(all.flatMap(({ trials }) => [...trials.keys()]));
  const notes = [
    `Seasons: ${seasons || 'none found'}.`,
    scored.length > 0
      ? `${tried.size - 1} candidates made ${sum(scored.map(({ holdout }) => holdout.origins.length))} forecasts of held-out values.`
      : 'No values could be held out.',
    `Chosen: the weighted mean of these${all.length > 1 ? ', with weights for each series' : ''}.` +
      (reported.length > 0
        ? ` Its error was ${showNumber(blend, 3)}. That of the seasonal naive was ${showNumber(naive, 3)}.`
        : ''),
    ...shares
      .filter(({ share }) => share >= 0.005)
      .map(({ name, share }) => `${Math.round(100 * share)}%: ${name}${figure(name)}`),
  ];
  return { notes, relativeError: blend / naive };
}

export function warnOfWeaknesses(all: readonly Outcome[], { horizon }: Context): void {
  const tracks = all.map(({ track }) => track);
  warnOfEnded(tracks, horizon);
  warnOfBreaks(
    all.map(({ track, whole: { start, breaks } }) => ({
      track: sliceTrack(track, track.series.index.floorPosition(start), Infinity),
      breaks,
    })),
  );
  warnOfClosures(tracks);
  if (!canCompile())
    warn(
      'FELL_BACK',
      'WebAssembly cannot run here, so the default model goes without its boosted trees, and may be less accurate.',
    );
  const stubs = tracks.filter((track) => observed(track.series.values).length < MIN_LENGTH);
  if (stubs.length > 0)
    warn(
      'WEAK_FORECAST',
      `${describeTracks(stubs)} ${plural(stubs, 'has', 'have')} fewer than ${MIN_LENGTH} values, so the forecast is little more than a guess from the latest ones.`,
    );
  const { index } = tracks[0].series;
  const [season] = index.freq?.seasons ?? [];
  const young = tracks.filter(
    (track) => historyLength(track) >= MIN_LENGTH && historyLength(track) < 2 * season,
  );
  if (young.length === 0) return;
  const cycle = index.timeAt(season) - index.timeAt(0) > 300 * DAY ? 'year' : 'cycle';
  warn(
    'WEAK_FORECAST',
    `${describeTracks(young)} ${plural(young, 'is', 'are')} too short to show a season: one ${cycle} cannot tell a season from a trend. That takes ${2 * season} values.`,
  );
}

function warnOfWeak(tracks: readonly Track[], { holidays }: Context, verdict: string): void {
  const lacksHolidays = !holidays && rowsInYear(tracks[0].series.index);
  warn(
    'WEAK_FORECAST',
    `${describeTracks(tracks)}: on the latest values, the model did ${verdict} than the naive. ` +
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
