// What is known of some series before any model is tried.
import { mean, median, observed, spreadOver, sum, tabulate, variance } from '../core/numeric.js';
import { isSparse } from '../evaluation/seasons.js';
import { firstKnown, historyLength, type Track } from '../evaluation/track.js';
import { type CalendarField, defaultFields } from '../features/calendar.js';
import { meanStep } from '../series/align.js';
import { DAY } from '../series/civil.js';
import type { TimeIndex } from '../series/time-index.js';

/** Series that get the same candidates. */
export type Kind =
  /** Often zero. */
  | 'sparse'
  /** Too short to show a yearly season, and ending far from its usual level, as it would at that season's peak. */
  | 'peaked'
  /** Too short to compare models on. */
  | 'stub'
  | 'ordinary';

export interface Profile {
  readonly kind: Kind;
  readonly horizon: number;
  readonly seasons: readonly number[];
  /** The steps in a year, for daily series that show two. */
  readonly year: number | undefined;
  /** The calendar's season, if the series are too short to show it twice. */
  readonly unseenSeason: number | undefined;
  readonly isPanel: boolean;
  readonly isDated: boolean;
  /** The calendar fields that suit the frequency, and whether the series go well past one year. */
  readonly fields: readonly CalendarField[];
  readonly showsYear: boolean;
  /** Whether a series has enough values for a model of its own lags. */
  readonly isLong: boolean;
  /** The number of series, the values that a typical one has to learn from, and those of all. */
  readonly count: number;
  readonly length: number;
  readonly total: number;
  /** Whether the mean and the median of the noise differ by enough to matter. */
  readonly isSkewed: boolean;
  /** Whether logarithms and absolute loss will do. Both give the median. */
  readonly allowsMedian: boolean;
  /** What to add before taking logarithms. Undefined if there are negative values, or they will not do. */
  readonly logOffset: number | undefined;
}

export const MIN_LENGTH = 8;

export function kindOf(track: Track, seasons: readonly number[]): Kind {
  const { values, index } = track.series.slice(firstKnown(track));
  const known = observed(values);
  if (isSparse(values, seasons)) return 'sparse';
  if (known.length < MIN_LENGTH) return 'stub';
  const season = unseenSeason(index, values.length);
  return season && values.length >= season && endsOnPeak(known) ? 'peaked' : 'ordinary';
}

export function profileOf(
  tracks: readonly Track[],
  given: Pick<Profile, 'kind' | 'horizon' | 'seasons' | 'isPanel'> & { readonly point: 'mean' | 'median' },
): Profile {
  const { point, ...known } = given;
  const { index } = tracks[0].series;
  const length = typicalLength(tracks);
  const seasons = given.seasons.filter((season) => length >= 2 * season);
  const isSkewed =
    given.kind === 'sparse' ||
    median(Float64Array.from(spreadOver(tracks, 60), (track) => skewOf(track, seasons))) > 0.02;
  const allowsMedian = point === 'median' || !isSkewed;
  const step = index.zone ? meanStep(index) : 0;
  return {
    ...{ ...known, seasons, length, isSkewed, allowsMedian },
    year: index.freq?.toString() === 'D' && length >= 2.2 * 365 ? 365 : undefined,
    unseenSeason: unseenSeason(index, length),
    isDated: index.zone !== undefined,
    fields: defaultFields(index.freq),
    showsYear: step > 0 && index.timeAt(length) - index.timeAt(0) > 1.5 * 365 * DAY,
    isLong: step < 28 * DAY && length >= Math.max(120, 4 * (seasons[0] ?? 1)),
    count: tracks.length,
    total: sum(tracks.map((track) => historyLength(track))),
    logOffset: allowsMedian ? logOffsetOf(tracks) : undefined,
  };
}

export function typicalLength(tracks: readonly Track[]): number {
  return Math.floor(median(Float64Array.from(tracks, (track) => historyLength(track))));
}

export function unseenSeason({ freq }: TimeIndex, length: number): number | undefined {
  const [season] = freq?.seasons ?? [];
  return length < 2 * season ? season : undefined;
}

/** Whether the last value is far from the line through the others (Theil and Sen's), and the growth is not just compound. */
function endsOnPeak(values: Float64Array): boolean {
  const isOff = (points: Float64Array): boolean => {
    const half = points.length >> 1;
    const slope = median(tabulate(points.length - half, (i) => (points[i + half] - points[i]) / half));
    const levels = points.map((value, i) => value - slope * i);
    const centre = median(levels);
    const misses = levels.map((level) => Math.abs(level - centre));
    return (
      misses[misses.length - 1] > 6 * median(misses) &&
      misses[misses.length - 1] > 0.3 * Math.abs(slope * points.length)
    );
  };
  return isOff(values) && (values.some((value) => value <= 0) || isOff(values.map(Math.log)));
}

/** The share of the level by which the mean lies above the median of the same point of nearby seasons. */
function skewOf(track: Track, seasons: readonly number[]): number {
  const values = track.series.values.subarray(-3000);
  const [season = 1] = seasons;
  const rest = values.length >= 8 * season ? values : values.subarray(0, 0);
  const departures = observed(
    rest.map((value, i) => value - median(Float64Array.from([-2, -1, 0, 1, 2], (k) => rest[i + k * season]))),
  );
  // Less what chance would explain.
  const gap = Math.abs(mean(departures)) - Math.sqrt(variance(departures) / departures.length);
  return gap / mean(observed(values).map(Math.abs)) || 0;
}

/** Small beside the values, but enough that a zero, now or later, has a logarithm. Undefined if a value is negative. */
function logOffsetOf(tracks: readonly Track[]): number | undefined {
  let [least, leastPositive] = [Infinity, Infinity];
  for (const { series } of tracks) {
    for (const value of series.values) {
      if (value < least) least = value;
      if (value > 0 && value < leastPositive) leastPositive = value;
    }
  }
  return least < 0 || leastPositive === Infinity ? undefined : leastPositive / (least > 0 ? 100 : 1);
}
