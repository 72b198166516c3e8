import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { argMax, gather, range, sum, variance } from '../core/numeric.js';
import { checkOptions, integer, listOf, number } from '../core/options.js';
import { seasonsOf } from '../evaluation/seasons.js';
import { describeTrack, type Track } from '../evaluation/track.js';
import { fitDetector } from '../forecaster/repair/detector.js';
import { refuseText, toTracks } from '../forecaster/tracks.js';
import { YEAR } from '../inputs/periods.js';
import type { DanfoObject } from '../series/foreign.js';
import type { Series } from '../series/series.js';
import type { TimeIndex } from '../series/time-index.js';
import { mstl } from '../statistical/mstl.js';
import { bestChange, findCuts, lineThrough, noiseOf, type Points } from './segments.js';
import { despiked } from './spikes.js';

export interface ChangePointOptions {
  /** Steps in each season to take out. Default: what the frequency and the data show, if the series has three of it. */
  readonly seasons?: readonly number[];
  /** The fewest values between two changes, or between one and an end. Default: the shortest season, and at least 5. */
  readonly minLength?: number;
  /** What a change must be worth, in parameters of the Bayesian information criterion. More finds fewer. Default 4. */
  readonly penalty?: number;
}

export interface ChangePoint {
  /** The first time of the new course: text for dates, and a number for an integer index. */
  readonly time: string | number;
  readonly kind: 'level' | 'trend' | 'both';
  /** The level at that time without the seasons, had the old course gone on, and on the new one. */
  readonly levelBefore: number;
  readonly levelAfter: number;
  /** The change in each step. */
  readonly slopeBefore: number;
  readonly slopeAfter: number;
}

export interface Segmentation {
  readonly changes: ChangePoint[];
  /** The position of each. */
  readonly positions: number[];
  /** The series without its seasons, and the lines through that. */
  readonly adjusted: Float64Array;
  readonly course: Float64Array;
}

const RULES = {
  seasons: listOf(integer(2, LIMITS.season)),
  minLength: integer(3),
  penalty: number({ above: 0 }),
};

/** The times at which a series' level jumps or its trend turns, once its seasons and spikes are taken out. */
export function detectChangePoints(
  series: Series | DanfoObject,
  options: ChangePointOptions = {},
): ChangePoint[] {
  return segment(series, options).changes;
}

export function segment(series: Series | DanfoObject, given: ChangePointOptions): Segmentation {
  const options = checkOptions('detectChangePoints', given, RULES);
  const [track] = toTracks('The series of detectChangePoints', series, 'series');
  refuseText([track]);
  const { values, index, length } = track.series;
  const x = Float64Array.from(range(length).filter((i) => !Number.isNaN(values[i])));
  const seasons = [
    ...new Set(options.seasons ?? seasonsOf(track).filter((season) => x.length >= 3 * season)),
  ].sort((a, b) => a - b);
  const { minLength = Math.max(5, seasons[0] ?? 0), penalty = 4 } = options;
  checkEnough(track, x.length, Math.max(2 * minLength, 2 * (seasons.at(-1) ?? 0)));
  const isLog = fitDetector(track)?.isLog ?? false;
  const [scaled, restore] = isLog
    ? [values.map(Math.log), Math.exp]
    : [values, (value: number): number => value];
  const isFlat = !(variance(gather(values, x)) > 1e-24 * values[x[0]] ** 2);

  const split = (periods: readonly number[]): { adjusted: Float64Array; points: Points; cuts: number[] } => {
    const about = (course: Float64Array): ReturnType<typeof split> => {
      const seasonal = seasonalPart(
        scaled.map((value, i) => value - course[i]),
        periods,
      );
      const adjusted = scaled.map((value, i) => value - seasonal[i]);
      const points = { x, y: despiked(gather(adjusted, x)) };
      return { adjusted, points, cuts: isFlat ? [] : findCuts(points, minLength, penalty) };
    };
    const first = about(new Float64Array(length));
    // A change bends the estimate of the seasons, so they are estimated again without the changes that were found at first.
    return periods.length > 0 ? about(courseOf(first.points, first.cuts, length)) : first;
  };
  const plain = split(seasons);
  // Days and hours do not always have a yearly season. If they do, it shows as changes that go once it is taken out.
  const year = options.seasons || plain.cuts.length === 0 ? undefined : yearOf(index, seasons);
  const yearly = year ? split([...seasons, year]) : plain;
  const { adjusted, points, cuts } = yearly.cuts.length <= (2 / 3) * plain.cuts.length ? yearly : plain;
  const described = describeCuts(points, cuts, minLength);
  const slopeAt = (level: number, slope: number): number => restore(level + slope) - restore(level);
  return {
    changes: described.map(({ cut, kind, levels, slopes }) => ({
      time: index.zone ? index.format(x[cut]) : index.at(x[cut]),
      kind,
      levelBefore: restore(levels[0]),
      levelAfter: restore(levels[1]),
      slopeBefore: slopeAt(levels[0], slopes[0]),
      slopeAfter: slopeAt(levels[1], slopes[1]),
    })),
    positions: described.map(({ cut }) => x[cut]),
    adjusted: adjusted.map(restore),
    course: courseOf(
      points,
      described.map(({ cut }) => cut),
      length,
    ).map(restore),
  };
}

/** The steps in a year, if the data has three years and the seasons have no such period yet. */
function yearOf(index: TimeIndex, seasons: readonly number[]): number | undefined {
  const steps = Math.round((YEAR * (index.length - 1)) / (index.at(-1) - index.at(0)));
  const isNew = steps > 1.5 * (seasons.at(-1) ?? 1);
  return index.zone && isNew && index.length >= 3 * steps ? steps : undefined;
}

function checkEnough(track: Track, count: number, needed: number): void {
  if (count >= needed) return;
  throw new LagcastError(
    'TOO_SHORT',
    `${describeTrack(track)} has ${count} values, but finding change points needs ${needed}: twice minLength, and two of each season. Give more data.`,
  );
}

function seasonalPart(values: Float64Array, seasons: readonly number[]): Float64Array {
  if (seasons.length === 0) return new Float64Array(values.length);
  const { seasonals } = mstl(values, seasons, {
    // With few cycles, a robust fit would pass right through some of them.
    robust: values.length >= 6 * Math.max(...seasons),
    seasonalWindows: seasons.map(() => 'periodic'),
  });
  return values.map((_, i) => sum(seasonals.map((seasonal) => seasonal[i])));
}

function courseOf(points: Points, cuts: readonly number[], length: number): Float64Array {
  const edges = [0, ...cuts, points.x.length];
  const course = new Float64Array(length);
  for (let k = 1; k < edges.length; k++) {
    const line = lineThrough(points, edges[k - 1], edges[k]);
    for (let i = k > 1 ? points.x[edges[k - 1]] : 0; i < (points.x[edges[k]] ?? length); i++)
      course[i] = line.at(i);
  }
  return course;
}

/** Whether a step alone, a bend alone or both explain each change best, by the same criterion, and where. */
function describeCuts(
  points: Points,
  cuts: readonly number[],
  minLength: number,
): { cut: number; kind: ChangePoint['kind']; levels: number[]; slopes: number[] }[] {
  const { x, y } = points;
  const { correlation, variance: innovations } = noiseOf(points, cuts);
  // Errors that follow each other move a mean as if their variance were this long-run one.
  const price =
    2 *
    Math.log(x.length) *
    Math.max(innovations / (1 - Math.min(correlation, 0.95)) ** 2, 1e-12 * variance(y));
  const edges = [0, ...cuts, x.length];
  return cuts.map((found, k) => {
    const [from, to] = [edges[k], edges[k + 2]];
    const [before, after] = [lineThrough(points, from, found), lineThrough(points, found, to)];
    const [step, bend] = (['level', 'trend'] as const).map((kind) =>
      bestChange(points, from, to, minLength, kind),
    );
    const kind = (['level', 'trend', 'both'] as const)[
      argMax([-step.squares, -bend.squares, -before.squares - after.squares - price])
    ];
    if (kind === 'both')
      return {
        cut: found,
        kind,
        levels: [before.at(x[found]), after.at(x[found])],
        slopes: [before.slope, after.slope],
      };
    const { cut, size } = kind === 'level' ? step : bend;
    const [jump, turn] = kind === 'level' ? [size, 0] : [0, size];
    const unchanged = y.map((value, i) => (i < cut ? value : value - jump - turn * (x[i] - x[cut])));
    const { slope, at } = lineThrough({ x, y: unchanged }, from, to);
    edges[k + 1] = cut;
    return { cut, kind, levels: [at(x[cut]), at(x[cut]) + jump], slopes: [slope, slope + turn] };
  });
}
