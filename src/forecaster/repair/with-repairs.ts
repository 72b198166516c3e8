// A model that does not learn from one-off events: it sees the history as it would have been without them.

import { RecentCache } from '../../core/recent-cache.js';
import { showNumber } from '../../core/text.js';
import { warn, warningLimit } from '../../core/warnings.js';
import type { Model } from '../../evaluation/model.js';
import {
  describeTrack,
  describeTracks,
  endOf,
  mapGroups,
  type Origin,
  type Track,
  withValues,
} from '../../evaluation/track.js';
import { wrapper } from '../wrappers/wrapper.js';
import { adjustedValues, type Detector, fitDetector } from './detector.js';
import { type Break, breakFinder } from './find-breaks.js';

interface RepairedFit {
  /** By id. */
  readonly detectors: ReadonlyMap<string, Detector | undefined>;
  /** By id, the last time of training. Breaks up to then have been told of. */
  readonly ends: ReadonlyMap<string, number>;
  readonly inner: unknown;
}

interface Repair {
  readonly track: Track;
  readonly breaks: readonly Break[];
}

export function withRepairs(model: Model): Model<RepairedFit> {
  const repairAt = ({ detectors, ends }: RepairedFit, origins: readonly Origin[]): Origin[] =>
    mapGroups(
      origins,
      ({ track }) => track,
      (group, track) => {
        const detector = detectors.get(track.id);
        if (!detector) return group;
        return repairedOrigins(group, detector, ends.get(track.id));
      },
    );
  const breaksOf = ({ detectors }: RepairedFit, track: Track): Break[] => {
    const detector = detectors.get(track.id);
    return detector ? breakFinder(track, detector)(track.series.length) : [];
  };
  return wrapper<RepairedFit>(model, {
    innerFit: ({ inner }) => inner,
    cleans: true,
    learn(tracks, like) {
      const all = tracks.map(repair);
      warnOfBreaks(all.map(({ breaks }, i) => ({ track: tracks[i], breaks })));
      return {
        detectors: new Map(tracks.map(({ id }, i) => [id, all[i].detector])),
        ends: new Map(tracks.map((track) => [track.id, endOf([track])])),
        inner: model.learn(
          all.map(({ track }) => track),
          like?.inner,
        ),
      };
    },
    originsIn: (fit, origins) => warningLimit(1)(() => repairAt(fit, origins)).map((origin) => ({ origin })),
    // Earlier levels are left where they were, so that the fit can be laid over the data.
    trackIn: (fit, track) => ({
      track: mended(
        track,
        fit.detectors.get(track.id),
        breaksOf(fit, track).filter(({ kind }) => kind !== 'shift'),
      ),
    }),
    trusted(fit, track) {
      const values = track.series.values.slice();
      // Dips will come again, so intervals allow for them.
      for (const { kind, from, to } of breaksOf(fit, track)) if (kind !== 'dip') values.fill(NaN, from, to);
      return values;
    },
  });
}

/** Origins of one track, each without the breaks before it. Those after the time `told` are warned of. */
export function repairedOrigins(origins: readonly Origin[], detector: Detector, told = -Infinity): Origin[] {
  const [{ track }] = origins;
  const breaksBefore = breakFinder(track, detector);
  // Origins with the same breaks share a track, which lets the model go on from one to the next.
  const repaired = new RecentCache(4);
  return origins.map((origin) => {
    const breaks = breaksBefore(origin.end);
    const untold = breaks.filter(({ from }) => track.series.index.timeAt(from) > told);
    if (!origin.isTest) warnOfBreaks([{ track, breaks: untold }]);
    const key = JSON.stringify(breaks.map((one) => [one, isHistoryEnough(one.from, origin.end, detector)]));
    return { ...origin, track: repaired.get(key, () => mended(track, detector, breaks, origin.end)) };
  });
}

/** A track without its breaks. */
function repair(track: Track): Repair & { detector: Detector | undefined } {
  const detector = fitDetector(track);
  const breaks = detector ? breakFinder(track, detector)(track.series.length) : [];
  return { detector, breaks, track: mended(track, detector, breaks) };
}

/** A spike or an episode gives way to the course that was expected. The values before a shift move to the new level, or are dropped if enough follow it. */
function mended(
  track: Track,
  detector: Detector | undefined,
  breaks: readonly Break[],
  end = track.series.length,
): Track {
  if (!detector || breaks.length === 0) return track;
  const { isLog, slope } = detector;
  const adjusted = adjustedValues(track, detector);
  const values = track.series.values.slice();
  const move = (at: number, by: number): void => {
    values[at] = isLog ? values[at] * Math.exp(by) : values[at] + by;
  };
  for (const { kind, from, to, size, expected } of breaks) {
    if (kind === 'shift' && isHistoryEnough(from, end, detector)) values.fill(NaN, 0, from);
    else if (kind === 'shift') for (let at = 0; at < from; at++) move(at, size);
    for (let at = from; at < to; at++) {
      const level = expected + slope * (at - from);
      // A value of 0 or less has no logarithm to be moved from.
      if (kind === 'outage' || (isLog && values[at] <= 0)) values[at] = NaN;
      else move(at, level - adjusted[at]);
    }
  }
  return withValues(track, values);
}

function isHistoryEnough(from: number, end: number, { seasonal }: Detector): boolean {
  return end - from >= Math.max(from, 3 * seasonal.length, 30);
}

export function warnOfBreaks(repairs: readonly Repair[]): void {
  const only = (isDip: boolean): Repair[] =>
    repairs.map(({ track, breaks }) => ({
      track,
      breaks: breaks.filter(({ kind }) => (kind === 'dip') === isDip),
    }));
  warnOfOneOffs(only(false));
  // With covariates, the user has already said what is known.
  const dipping = only(true).filter(({ track, breaks }) => breaks.length >= 3 && !track.exog);
  if (dipping.length === 0) return;
  const [{ track, breaks }] = dipping;
  warn(
    'HISTORY_DISCOUNTED',
    `${describeTracks(dipping.map((one) => one.track))} has brief dips, as on ${track.series.index.label(breaks[breaks.length - 1].from)}, which the ` +
      'forecast leaves out. If they are holidays, add holidays({ country }).',
  );
}

function warnOfOneOffs(all: readonly Repair[]): void {
  // The latest break matters most to a forecast.
  const ageOf = ({ track, breaks }: Repair): number => track.series.length - breaks[breaks.length - 1].from;
  const [first, ...others] = all
    .filter(({ breaks }) => breaks.length > 0)
    .sort((a, b) => ageOf(a) - ageOf(b));
  if (!first) return;
  const { index, values } = first.track.series;
  const words = first.breaks.toReversed().map(({ kind, from, to, size }) => {
    if (kind === 'shift') return `a shift of level at ${index.label(from)}`;
    if (kind === 'outage')
      return to - from === 1
        ? `a zero at ${index.label(from)}`
        : `zeros from ${index.label(from)} to ${index.label(to - 1)}`;
    if (to - from === 1)
      return `a ${size > 0 ? 'spike' : 'dip'} of ${showNumber(values[from], 6)} at ${index.label(from)}`;
    return `a ${size > 0 ? 'surge' : 'slump'} from ${index.label(from)} to ${index.label(to - 1)}`;
  });
  const more = words.length > 3 ? ` and ${words.length - 3} more` : '';
  const also = others.length > 0 ? ` So did ${others.length} other series.` : '';
  warn(
    'HISTORY_DISCOUNTED',
    `${describeTrack(first.track)} had ${words.slice(0, 3).join(', ')}${more}, which the forecast does not expect to recur.${also} ` +
      'If there is a cause that returns, give it as exog, or as holidays({ country }), or set repair to false.',
  );
}
