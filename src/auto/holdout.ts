// The end of each series, kept back raw. All that forecasts it is learnt from the values before it.
import { clamp, groupBy, mean, observed, range, sum, variance } from '../core/numeric.js';
import { type Metric, naiveScales, resolveMetrics } from '../evaluation/metrics.js';
import { MIDDLE, NODES, PROBABILITIES } from '../evaluation/quantile-grid.js';
import { testOrigins } from '../evaluation/scoring.js';
import { calendarSeasons } from '../evaluation/seasons.js';
import { firstKnown, historyLength, type Origin, sliceTrack, type Track } from '../evaluation/track.js';
import { limited } from '../forecaster/wrappers/limits.js';
import type { Context } from './context.js';
import type { Vote } from './polling.js';

export interface Holdout {
  readonly training: Track;
  readonly origins: readonly Origin[];
  /** The values that are scored: for each, the place of its origin and its step. */
  readonly cells: readonly (readonly [origin: number, step: number])[];
  /** About how many independent tests it amounts to: the horizons, or seasons, that are held out. */
  readonly evidence: number;
  /** The seasonal naive's error in training, as in MASE. */
  readonly unit: number;
}

/** How a member did. For each cell, `errors` has its judged quantiles and then its mean, less the outcome, over the unit. */
export interface Trial {
  readonly errors: Float32Array;
  /** What a borrowed spread is multiplied by, to suit the member's own errors. */
  readonly scale: number;
}

/** The nodes of the grid that are judged: the quantiles 0.1, 0.3, 0.5, 0.7 and 0.9. */
const JUDGED = [3, 5, 7, 9, 11];
export const LEVELS = JUDGED.map((k) => PROBABILITIES[k]);
export const WIDTH = JUDGED.length + 1;
export const MEDIAN = JUDGED.indexOf(MIDDLE);

/** With fewer values than the first a model can say little, and with fewer than the second nothing is held out. */
export const MIN_LENGTH = 8;
const LEAST_TESTED = 6;
/** About so many forecasts are scored in all, within these counts for each series, and at most so many steps of each. */
const [CASES, LEAST_CASES, MOST_CASES, MOST_STEPS] = [600, 3, 48, 24];

export function holdoutOf(
  track: Track,
  { horizon, count: seriesCount, seasons, limits }: Context,
): Holdout | undefined {
  const { values, length, index } = track.series;
  const known = historyLength(track);
  const [season = 1] = seasons?.filter((period) => known >= 2 * period) ?? calendarSeasons(index, known);
  const count = clamp(Math.floor(CASES / seriesCount), LEAST_CASES, MOST_CASES);
  // A season that the whole series shows twice must be learnt from the rest of it too.
  const most = Math.min(Math.floor(known / 3), known > 2 * season ? known - 2 * season - 1 : Infinity);
  const held = Math.min(
    most,
    Math.max(horizon, Math.min(Math.floor(known / 5), count * Math.max(horizon, season))),
  );
  if (known < LEAST_TESTED || held < 1) return undefined;
  const steps = Math.min(horizon, Math.ceil(held / 2));
  // Whole seasons apart if there is room, so that each starts at the point of the season where the real forecast will.
  const unit = held - steps >= 3 * season ? season : 1;
  const stride = unit * Math.max(1, Math.floor((held - steps) / (count - 1) / unit));
  const first = length - unit * Math.floor(held / unit);
  const ends = range(count).map((k) => first + k * stride);
  const origins = testOrigins(
    track,
    ends.filter((end) => end + steps <= length),
    horizon,
  ).map((origin) => limited(origin, limits));
  const skip = Math.ceil(horizon / MOST_STEPS);
  const cells = origins.flatMap(({ end, steps }, i) =>
    range(steps).flatMap((step) =>
      (step + i) % skip === 0 && !Number.isNaN(values[end + step]) ? [[i, step] as const] : [],
    ),
  );
  const training = sliceTrack(track, firstKnown(track), first);
  const evidence = held / Math.max(Math.min(horizon, 4 * season + 24), season);
  return cells.length > 0
    ? { training, origins, cells, evidence, unit: unitOf(training.series.values, season) }
    : undefined;
}

/** Undefined if the member left an origin without a forecast. */
export function trialOf(
  { origins, cells, unit }: Holdout,
  votes: readonly (Vote | undefined)[],
): Trial | undefined {
  if (!votes.every((vote) => vote !== undefined)) return undefined;
  const actuals = cells.map(([i, step]) => origins[i].track.series.values[origins[i].end + step]);
  const total = (size: (vote: Vote, step: number, actual: number) => number): number =>
    sum(cells.map(([i, step], cell) => size(votes[i], step, actuals[cell])));
  // A normal error's mean size is 0.62 of the way from its median to its quantile 0.9.
  const expected = votes[0].isBorrowed
    ? 0.62 * total(({ grid, means }, step) => grid[step * NODES + 11] - means[step])
    : 0;
  const measured = total(({ means }, step, actual) => Math.abs(means[step] - actual));
  const scale = expected > 0 ? (cells.length * (measured / expected) + 1) / (cells.length + 1) : 1;
  const errors = new Float32Array(cells.length * WIDTH);
  for (const [cell, [i, step]] of cells.entries()) {
    const { grid, means } = votes[i];
    const { min = -Infinity, max = Infinity } = origins[i].limits ?? {};
    for (let j = 0; j < WIDTH; j++) {
      const move = j < JUDGED.length ? scale * (grid[step * NODES + JUDGED[j]] - means[step]) : 0;
      errors[cell * WIDTH + j] = clamp(
        (clamp(means[step] + move, min, max) - actuals[cell]) / unit,
        -1e15,
        1e15,
      );
    }
  }
  return { errors, scale };
}

/** For a series that repeats exactly, its spread or its size stands in. */
function unitOf(values: Float64Array, season: number): number {
  const known = observed(values);
  const spread = Math.sqrt(variance(known));
  const { naiveAbsolute } = naiveScales(values, season);
  return naiveAbsolute > 1e-6 * spread ? naiveAbsolute : spread || Math.abs(mean(known)) || 1;
}

/** The error of the point forecast at each origin. Default: the mean absolute error over the unit. */
export function pointErrors(
  { origins, cells, unit }: Holdout,
  errors: ArrayLike<number>,
  isMedian: boolean,
  metric?: Metric,
): Float64Array {
  const [measure] = resolveMetrics([metric ?? 'mase']).values();
  return Float64Array.from(
    groupBy(cells.keys(), (cell) => cells[cell][0]),
    ([i, own]) => {
      const { track, end } = origins[i];
      const actual = Float64Array.from(own, (cell) => track.series.values[end + cells[cell][1]]);
      const columns: Record<string, Float64Array> = {
        actual,
        forecast: actual.map(
          (value, k) => value + unit * errors[own[k] * WIDTH + (isMedian ? MEDIAN : WIDTH - 1)],
        ),
        naiveAbsolute: actual.map(() => unit),
        // As for normal errors.
        naiveSquared: actual.map(() => (Math.PI / 2) * unit ** 2),
      };
      return measure((column) => columns[column]);
    },
  );
}
