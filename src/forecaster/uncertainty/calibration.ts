import { LagcastError } from '../../core/errors.js';
import { modulo, observed, range, tabulate } from '../../core/numeric.js';
import { sampleInto, seededRandom } from '../../core/random.js';
import { warningLimit } from '../../core/warnings.js';
import { weightsAround } from '../../preprocessing/cleaning/cleaner.js';
import { needsClone } from '../engine/estimator-use.js';
import { describeTrack, firstKnown, type Method, sliceTrack, type Track } from '../engine/method.js';

/** Models that have not seen the later part of each series. */
export interface Calibration {
  readonly models: readonly unknown[];
  /** By id, the position at which each model's training ends. A series that is too short has no entry. */
  readonly cuts: ReadonlyMap<string, readonly number[]>;
}

/** One series' out-of-sample errors, from forecasts made at many origins. */
export interface Errors {
  /** The position at which each forecast starts. */
  readonly ends: readonly number[];
  /** Actual less forecast, origin by origin and then step by step. NaN past the end of the data and in its gaps. */
  readonly table: Float64Array;
  readonly steps: number;
}

/** Which origins to measure at. */
export interface OriginChoice {
  readonly most: number;
  /** Only positions that are `phase` past a multiple of `period`. */
  readonly period: number;
  readonly phase: number;
}

/** One model for the whole held-out half would be staler than the real one, and overstate its errors. */
const MODELS = 2;

/** A track's values, less those that training gives no weight and those whose lags reach them. */
export function scorable(method: Method, track: Track): Float64Array {
  const { values } = track.series;
  const weights = method.weightsOf?.(track);
  if (!weights?.includes(0)) return values;
  const excluded = range(weights.length).filter((position) => weights[position] === 0);
  return weightsAround(excluded, values.length, method.minHistory).map((kept, i) => (kept ? values[i] : NaN));
}

/** Values at the end of a series that calibration holds out: half of the useful ones, but at least the horizon. */
export function heldOut(method: Method, track: Track, steps: number): number | undefined {
  const values = scorable(method, track);
  const spare = range(values.length).slice(firstKnown(track) + method.minLength);
  const useful = spare.filter((position) => !Number.isNaN(values[position]));
  if (steps > spare.length || useful.length === 0) return undefined;
  return Math.max(steps, values.length - (useful[Math.ceil(useful.length / 2)] ?? values.length));
}

export function calibrate(method: Method, tracks: readonly Track[], steps: number): Calibration {
  if (!method.canCopy) throw needsClone('Calibrating intervals');
  const splits = tracks.flatMap((track) => {
    const held = heldOut(method, track, steps);
    return held
      ? [{ track, cuts: range(MODELS).map((k) => track.series.length - Math.ceil(held * (1 - k / MODELS))) }]
      : [];
  });
  // The real fit has already warned of whatever these would.
  const models = warningLimit(0)(() =>
    range(MODELS).map((k) => method.learn(splits.map(({ track, cuts }) => sliceTrack(track, 0, cuts[k])))),
  );
  return { models, cuts: new Map(splits.map(({ track, cuts }) => [track.id, cuts])) };
}

/** Forecasts from origins after the first cut, each with the latest model that has not seen it. */
export function measureErrors(
  method: Method,
  models: readonly unknown[],
  cuts: readonly number[],
  track: Track,
  steps: number,
  { most, period, phase }: OriginChoice,
): Errors {
  const values = scorable(method, track);
  const first = cuts[0] + modulo(phase - cuts[0], period);
  const available = Math.ceil((values.length - first) / period);
  // Evenly spaced origins could fall in step with some cycle, so they are drawn. The first is always in, because it
  // alone is sure to reach the last step.
  const drawn = sampleInto(
    new Int32Array(Math.min(most, available) - 1),
    available - 1,
    seededRandom('origins'),
  );
  const ends = [first, ...drawn.map((k) => first + (k + 1) * period)];

  const forecasts = models.flatMap((model, k) => {
    const own = ends.filter((end) => end >= cuts[k] && end < (cuts[k + 1] ?? Infinity));
    const origins = own.map((end) => ({ track, end, steps: Math.min(steps, values.length - end) }));
    return warningLimit(0)(() => method.forecast(model, origins));
  });
  const table = new Float64Array(ends.length * steps).fill(NaN);
  forecasts.forEach((forecast, i) => {
    table.set(
      forecast.values.map((value, step) => values[ends[i] + step] - value),
      i * steps,
    );
  });
  return { ends, table, steps };
}

/** For each step, the sizes of the errors in units of their origin's `scale`, ascending. */
export function errorSizes(
  { ends, table, steps }: Errors,
  scale: (end: number) => number,
  track: Track,
): Float64Array[] {
  const scales = ends.map(scale);
  const byStep = range(steps).map((step) =>
    observed(tabulate(ends.length, (i) => Math.abs(table[i * steps + step]) / scales[i])).sort(),
  );
  // A step that always falls on a missing value borrows from the next that does not.
  return byStep.map((own, step) => {
    if (own.length > 0) return own;
    const sizes =
      byStep.find((other, k) => k >= step && other.length > 0) ??
      byStep.findLast((other) => other.length > 0);
    if (sizes) return sizes;
    throw new LagcastError(
      'TOO_SHORT',
      `${describeTrack(track)} ends in too many missing values to measure errors. Trim or fill them.`,
    );
  });
}
