// One-off events in a history. Each starts with a value far from those before it. If the series comes back it was a spike
// or a slump, and if not, a shift of level.
import { median, observed, quantileOfSorted, range, sum, tabulate } from '../../core/numeric.js';
import { RecentCache } from '../../core/recent-cache.js';
import { type Track, withValues } from '../../evaluation/track.js';
import { YEAR } from '../../inputs/periods.js';
import { meanStep } from '../../series/align.js';
import { DAY } from '../../series/civil.js';
import { exogOver } from '../wrappers/covariate-columns.js';
import { adjustedValues, type Detector, surprisesOf, WINDOW } from './detector.js';
import { outagesOf, type Run, recurs } from './outages.js';

export interface Break {
  readonly kind: 'spike' | 'episode' | 'shift' | 'dip' | 'outage';
  /** Positions. A shift has only `from`, which `to` repeats. */
  readonly from: number;
  readonly to: number;
  /** On the detector's scale: the largest departure, or the shift. */
  readonly size: number;
  /** On that scale, the level that was expected at `from`. */
  readonly expected: number;
}

/** In units of the detector's noise: what starts a break, how near the old course ends it, and from where a last value is doubted. */
const [FAR, NEAR, DOUBTED] = [6, 2.5, 4];
/** How deep a dip is, in units of the calm days' noise, and the share of days past which dips are ordinary. */
const [DIP, MOST_DIPS] = [4, 0.08];

/** Returns the breaks in the values before any position. Values from that position on have no say. */
export function breakFinder(track: Track, detector: Detector): (end: number) => Break[] {
  const finders = new RecentCache(2);
  return (end) => {
    const outages = detector.seesOutages ? outagesOf(track, end) : [];
    const others = finders.get(JSON.stringify(outages), () =>
      departureFinder(without(track, outages), detector),
    )(end);
    const zeros = outages.map((run): Break => ({ kind: 'outage', ...run, size: -1, expected: NaN }));
    return [...zeros, ...others].sort((a, b) => a.from - b.from);
  };
}

/** The track with some runs missing. */
export function without(track: Track, runs: readonly Run[]): Track {
  if (runs.length === 0) return track;
  const values = track.series.values.slice();
  for (const { from, to } of runs) values.fill(NaN, from, to);
  return withValues(track, values);
}

function departureFinder(track: Track, detector: Detector): (end: number) => Break[] {
  const adjusted = adjustedValues(track, detector);
  const surprises = surprisesOf(adjusted, detector.slope);
  const starts = range(adjusted.length).filter((at) => isFar(surprises, at, detector.noise));
  const { calm = Infinity, cycles = [] } = detector;
  const lows = range(adjusted.length).filter(
    (at) => surprises[at] < -DIP * calm && !(surprises[at] > -DIP * recentNoise(surprises, at)),
  );
  const isExplained = starts.length + lows.length > 0 ? explainer(track) : undefined;
  return (end) => {
    const found: Break[] = [];
    const last =
      detector.doubtsLast && Math.abs(surprises[end - 1]) > DOUBTED * detector.noise ? [end - 1] : [];
    let next = 0;
    for (const from of [...starts.filter((at) => at < end), ...last]) {
      if (from < next) continue;
      const one = follow(adjusted.subarray(0, end), from, adjusted[from] - surprises[from], detector);
      // The values after a break are compared with a window that still holds it.
      next = (one?.to ?? from + 1) + (one?.kind === 'spike' ? 0 : WINDOW);
      if (one) found.push(one);
    }
    const isDoubted = ({ kind, to }: Break): boolean =>
      detector.doubtsLast === true && kind === 'spike' && to === end && found.length === 1;
    const isUsual = (one: Break): boolean =>
      one.kind === 'shift' ? cycles.some((cycle) => end - one.from < cycle) : recurs(one, found, cycles);
    const oneOffs = found.filter(
      (one) => isDoubted(one) || (!isUsual(one) && isOneOff(one, found, surprises.subarray(0, end), track)),
    );
    const free = lows.filter(
      (at) => at < end && !oneOffs.some(({ from, to }) => at >= from && at < to + WINDOW),
    );
    const dips = briefDips(adjusted.subarray(0, end), surprises, free, { ...detector, noise: calm });
    return [...oneOffs, ...dips].filter(({ from }) => !isExplained?.(from));
  };
}

/**
 * Days such as unnamed holidays, on which a daily series drops and comes straight back. A model would take each for a fall
 * of the level, or expect it again a week later. Those on the same date each year stay once there are years to learn them from.
 */
function briefDips(
  adjusted: Float64Array,
  surprises: Float64Array,
  starts: readonly number[],
  detector: Detector,
): Break[] {
  const dips: Break[] = [];
  for (const from of starts) {
    if (from < (dips.at(-1)?.to ?? 0)) continue;
    const expected = adjusted[from] - surprises[from];
    const to = range(WINDOW)
      .map((k) => from + k + 1)
      .find((at) => adjusted[at] - expected > -DIP * detector.noise);
    // At the very end it is too early to tell, and dips are by now the likelier cause.
    if (to !== undefined || adjusted.length - from <= 2)
      dips.push({ kind: 'dip', from, to: to ?? adjusted.length, size: surprises[from], expected });
  }
  if (dips.length < 3 || sum(dips.map(({ from, to }) => to - from)) > MOST_DIPS * adjusted.length) return [];
  const dates = new Set(adjusted.length >= 2.2 * 365 ? starts : []);
  return dips.filter(({ from }) => ![-366, -365, 365, 366].some((days) => dates.has(from + days)));
}

/** A robust standard deviation of the eight weeks before a position, for a series whose noise has grown. */
function recentNoise(surprises: Float64Array, at: number): number {
  return median(surprises.subarray(Math.max(0, at - 56), at).map(Math.abs)) / 0.674;
}

/** Far beside the whole series' noise, and beside that of the values just before. */
function isFar(surprises: Float64Array, at: number, noise: number): boolean {
  const size = Math.abs(surprises[at]);
  return (
    size > FAR * noise && !(size < FAR * median(surprises.subarray(Math.max(0, at - 12), at).map(Math.abs)))
  );
}

/** What becomes of a departure from `expected` at `from`. Undefined if it is too early to say, or it keeps moving. */
function follow(
  adjusted: Float64Array,
  from: number,
  expected: number,
  { slope, noise, doubtsLast }: Detector,
): Break | undefined {
  const departure = (at: number): number => adjusted[at] - expected - slope * (at - from);
  const sign = Math.sign(departure(from));
  const last = Math.min(adjusted.length, from + Math.max(3, Math.floor(adjusted.length / 4)));
  let peak = 0;
  for (let at = from; at < last; at++) {
    const size = sign * departure(at);
    if (size < Math.max(NEAR * noise, 0.1 * peak))
      return { kind: at - from > 2 ? 'episode' : 'spike', from, to: at, size: sign * peak, expected };
    if (size > peak) peak = size;
  }
  const since = observed(tabulate(Math.min(WINDOW, adjusted.length - from), (k) => departure(from + k)));
  if (since.length === 1 || (since.length === 2 && doubtsLast)) {
    // The latest value may be the first of a new level, unless it is beyond anything that the series has done.
    const before = observed(adjusted.subarray(0, from)).sort();
    const isWild = peak > quantileOfSorted(before, 0.99) - quantileOfSorted(before, 0.01) + FAR * noise;
    return isWild || doubtsLast
      ? { kind: 'spike', from, to: from + since.length, size: sign * peak, expected }
      : undefined;
  }
  const size = median(since);
  const isSteady = since.length >= 3 && since.every((value) => Math.abs(value - size) < 0.4 * Math.abs(size));
  return isSteady ? { kind: 'shift', from, to: from, size, expected } : undefined;
}

/** Whether a break stands alone: not one of many like it, and not at a time of year that has had another. */
function isOneOff(one: Break, all: readonly Break[], surprises: Float64Array, track: Track): boolean {
  const { index, values } = track.series;
  const isAlike = (size: number): boolean => size / one.size > 1 / 3;
  const alike = all.filter(({ size, kind }) =>
    one.kind === 'shift' ? kind === 'shift' && Math.abs(size / one.size) > 1 / 3 : isAlike(size),
  );
  if (alike.length > Math.max(3, surprises.length / 250)) return false;
  if (!index.zone) return true;
  const step = meanStep(index);
  if (step > YEAR / 2) return true;
  const slack = Math.ceil((10 * DAY) / step);
  const otherYears = [-2, -1, 1, 2]
    .map((years) => one.from + Math.round((years * YEAR) / step))
    .filter((at) => at >= WINDOW && at < surprises.length);
  const around = (at: number): Float64Array => surprises.subarray(Math.max(0, at - slack), at + slack + 1);
  if (otherYears.some((at) => around(at).some((size) => size / one.size > 0.5))) return false;
  if (otherYears.length > 0 || one.kind === 'shift') return true;
  // With no other year to compare with, it may be the season's own peak. Only a gross or a brief one is taken out.
  const isBrief = step < 7 * DAY && (one.kind === 'spike' || surprises.length * step < 0.75 * YEAR);
  if (isBrief) return true;
  const ratio = Math.abs(values[one.from] / median(values.subarray(0, surprises.length)));
  return ratio > 4 || ratio < 1 / 4;
}

/** Returns whether a column of exog is out of the ordinary at a position, beside its values before it. */
export function explainer(track: Track): (position: number) => boolean {
  const columns = exogOver(track, track.series.index).map(([, { values }]) => values);
  const known = new Map<number, boolean>();
  const isUnusual = (values: Float64Array, position: number): boolean => {
    const before = observed(values.subarray(Math.max(0, position - 2000), position)).sort();
    const [low, high] = [0.25, 0.75].map((p) => quantileOfSorted(before, p));
    return values[position] < low - 1.5 * (high - low) || values[position] > high + 1.5 * (high - low);
  };
  return (position) => {
    if (!known.has(position))
      known.set(
        position,
        columns.some((values) => isUnusual(values, position)),
      );
    return known.get(position) === true;
  };
}
