import { LagcastError } from '../../core/errors.js';
import { sampleInto, seededRandom } from '../../core/random.js';
import { warningLimit } from '../../core/warnings.js';
import { needsClone } from '../engine/estimator-use.js';
import {
  checkLength,
  describeTrack,
  firstKnown,
  historyLength,
  type Method,
  type Origin,
  sliceTrack,
  type Track,
} from '../engine/method.js';

/** One series' out-of-sample errors, from forecasts made at many origins. */
export interface Errors {
  /** The position at which each forecast starts. */
  readonly ends: Int32Array;
  /** Actual less forecast, origin by origin and then step by step. NaN past the end of the data and in its gaps. */
  readonly table: Float64Array;
  readonly steps: number;
}

/** The share of each series that is held out, as far as the horizon allows. */
const HELD_OUT = 0.25;
/** With 39 errors, a 95% interval need not rest on the single largest. */
const WANTED_ERRORS = 39;
const MIN_ORIGINS = 100;
const MAX_ORIGINS = 1000;
/** Forecast values across all series, past which origins are thinned toward MIN_ORIGINS. */
const BUDGET = 2_000_000;

/**
 * Fits a second model without the end of each series, and measures its errors from rolling origins within those ends.
 * Series that are too short to spare `steps` values are left out of the result.
 */
export function calibrate(method: Method, tracks: readonly Track[], steps: number): Map<string, Errors> {
  if (!method.canCopy) throw needsClone('Calibrating intervals');
  const splits = tracks.flatMap((track) => {
    const spare = historyLength(track) - method.minLength;
    const wanted = Math.max(Math.ceil(HELD_OUT * spare), steps + WANTED_ERRORS - 1);
    const held = Math.max(steps, Math.min(wanted, Math.floor(spare / 2)));
    return held <= spare ? [{ track, cut: track.series.length - held }] : [];
  });
  if (splits.length === 0) return new Map();
  // The real fit has already warned of whatever this one would.
  return warningLimit(0)(() => {
    const model = method.learn(splits.map(({ track, cut }) => sliceTrack(track, 0, cut)));
    const most = Math.min(Math.max(Math.floor(BUDGET / (steps * splits.length)), MIN_ORIGINS), MAX_ORIGINS);
    return new Map(splits.map(({ track, cut }) => [track.id, rollingErrors(method, model, track, cut, steps, most)]));
  });
}

/** The errors of a model on a series that it never saw: the history before an origin. */
export function calibrateUnseen(method: Method, model: unknown, { track, end, steps }: Origin): Errors {
  checkLength(track, end, method.minHistory + steps + 1, `an interval for ${steps} steps`);
  const from = firstKnown(track) + method.minHistory + 1;
  return warningLimit(0)(() => rollingErrors(method, model, sliceTrack(track, 0, end), from, steps, MAX_ORIGINS));
}

/** The errors at one step, counting from 0, without the missing ones. */
export function errorsAt({ ends, table, steps }: Errors, step: number, track: Track): Float64Array {
  const errors = new Float64Array(ends.length);
  let count = 0;
  for (let at = step; at < table.length; at += steps) if (!Number.isNaN(table[at])) errors[count++] = table[at];
  if (count > 0) return errors.subarray(0, count);
  throw new LagcastError(
    'TOO_SHORT',
    `${describeTrack(track)} ends in too many missing values to measure errors ${step + 1} steps ahead. Trim or fill them.`,
  );
}

function rollingErrors(method: Method, model: unknown, track: Track, from: number, steps: number, most: number): Errors {
  const { values } = track.series;
  const available = values.length - from;
  // Evenly spaced origins could all fall on one point of the season, so they are drawn. The first is always in,
  // because it alone is sure to reach the last step.
  const ends = new Int32Array(Math.min(most, available));
  sampleInto(ends.subarray(1), available - 1, seededRandom('origins'));
  for (let i = 0; i < ends.length; i++) ends[i] += i === 0 ? from : from + 1;

  const origins = Array.from(ends, (end) => ({ track, end, steps: Math.min(steps, values.length - end) }));
  const table = new Float64Array(ends.length * steps).fill(NaN);
  method.forecast(model, origins).forEach((forecast, i) => {
    table.set(
      forecast.values.map((value, step) => values[ends[i] + step] - value),
      i * steps,
    );
  });
  return { ends, table, steps };
}
