// Out-of-sample errors within the training data, from models that were fitted without its later part.
import { clamp, concat, median, modulo, quantileOfSorted, range, sum, tabulate } from '../../core/numeric.js';
import { warningLimit } from '../../core/warnings.js';
import { errorTable } from '../../evaluation/scored-rows.js';
import {
  DATA_FAULTS,
  sampleEnds,
  scoreOrigins,
  type Trained,
  testOrigins,
  unless,
} from '../../evaluation/scoring.js';
import { firstKnown, historyLength, sliceTrack, type Track, withValues } from '../../evaluation/track.js';
import { needsClone } from '../lags/estimator-use.js';

export interface Calibration {
  /** The fits. One is undefined if the data before its cut could not be learnt. */
  readonly models: readonly unknown[];
  /** By id, the position at which each fit's training ends. A series that is too short has no entry. */
  readonly cuts: ReadonlyMap<string, readonly number[]>;
}

/** Where a forecaster keeps its calibration once there is one: under 0. */
export type Calibrations = Map<number, Calibration>;

/** One series' errors, from forecasts made at many origins. */
export interface PastErrors {
  /** The series, with NaN for each value that the model does not trust. */
  readonly track: Track;
  /** The position at which each forecast starts, and how long before that its model's training ended. */
  readonly ends: readonly number[];
  readonly ages: readonly number[];
  /** Actual less forecast, origin by origin and then step by step. NaN past the end of the data and in its gaps. */
  readonly errors: Float64Array;
  readonly steps: number;
}

/** Which origins to measure at. */
export interface OriginChoice {
  readonly most: number;
  /** Only positions that are `phase` past a multiple of `period`. */
  readonly period?: number;
  readonly phase?: number;
}

/** A fit goes stale as the data moves on, so there are several: as many as learn from about this many values in all. */
const [VALUES_TO_LEARN, FEWEST_FITS, MOST_FITS] = [4000, 2, 8];

export function calibrate(trained: Trained, mostFits = MOST_FITS): Calibration {
  const { model, fit, training } = trained;
  if (model.fitsInPlace) throw needsClone('Calibrating intervals');
  const count = clamp(
    Math.floor(VALUES_TO_LEARN / sum(training.map((track) => historyLength(track)))),
    FEWEST_FITS,
    mostFits,
  );
  const splits = training.flatMap((track) => {
    const held = heldOut(trained, track);
    const cuts = range(count).map((k) => track.series.length - Math.ceil(held * (1 - k / count)));
    return held > 0 ? [{ track, cuts }] : [];
  });
  // The real fit has already warned of whatever these would.
  const models = warningLimit(0)(() =>
    range(splits.length > 0 ? count : 0).map((k) =>
      unless(DATA_FAULTS, () =>
        model.learn(
          splits.map(({ track, cuts }) => sliceTrack(track, 0, cuts[k])),
          fit,
        ),
      ),
    ),
  );
  return { models, cuts: new Map(splits.map(({ track, cuts }) => [track.id, cuts])) };
}

/**
 * The values at the end of a series that calibration holds out: half of those that can be learnt from. A model with few
 * rows for its lags is much worse with fewer still, and then only a quarter is.
 */
export function heldOut({ model, fit, training }: Trained, track: Track): number {
  const values = model.trusted?.(fit, track) ?? track.series.values;
  const useful = range(values.length)
    .slice(firstKnown(track) + model.minLength)
    .filter((position) => !Number.isNaN(values[position]));
  const enough = (3 * model.minHistory) / (model.isLocal ? 1 : training.length);
  const kept = Math.ceil(clamp(enough, useful.length / 2, 0.75 * useful.length));
  return useful.length > 0 ? values.length - useful[Math.min(kept, useful.length - 1)] : 0;
}

/** Forecasts from origins after the first cut, each by the latest fit that has not seen it. */
export function measureErrors(
  { model, fit }: Trained,
  { models, cuts: allCuts }: Calibration,
  track: Track,
  steps: number,
  { most, period = 1, phase = 0 }: OriginChoice,
): PastErrors {
  const { length } = track.series;
  const cuts = allCuts.get(track.id) ?? [length];
  const ends = sampleEnds(track, cuts[0] + modulo(phase - cuts[0], period), length, most, period);
  const scored = warningLimit(0)(() =>
    models.flatMap((earlier, k) => {
      const own = ends.filter((end) => end >= cuts[k] && end < (cuts[k + 1] ?? Infinity));
      return earlier === undefined
        ? []
        : scoreOrigins({ model, fit: earlier }, testOrigins(track, own, steps, { fold: k }), DATA_FAULTS);
    }),
  );
  const trusted = withValues(track, model.trusted?.(fit, track) ?? track.series.values);
  return {
    track: trusted,
    ends: scored.map(({ origin }) => origin.end),
    ages: scored.map(({ origin }) => origin.end - cuts[origin.fold]),
    errors: errorTable(scored, steps, trusted.series.values),
    steps,
  };
}

/**
 * The errors of the fits while they were young, if they grew much worse with age, as trees do on a trend. A model that has
 * just been fitted is like those.
 */
export function whileFresh(past: PastErrors): PastErrors {
  const { ends, ages, errors, steps } = past;
  const limit = quantileOfSorted(
    ages.toSorted((a, b) => a - b),
    1 / 3,
  );
  const [young, old] = [true, false].map((isYoung) =>
    range(ends.length).filter((i) => ages[i] <= limit === isYoung),
  );
  const typical = (rows: number[]): number =>
    median(tabulate(rows.length, (k) => Math.abs(errors[rows[k] * steps])));
  if (!(young.length >= 20 && typical(young) < 0.6 * typical(old))) return past;
  return whileFresh({
    ...past,
    ends: young.map((i) => ends[i]),
    ages: young.map((i) => ages[i]),
    errors: concat(young.map((i) => errors.subarray(i * steps, (i + 1) * steps))),
  });
}

/** The errors at one step, origin by origin. */
export function errorsAt(
  { ends, errors, steps }: Pick<PastErrors, 'ends' | 'errors' | 'steps'>,
  step: number,
): Float64Array {
  return tabulate(ends.length, (i) => errors[i * steps + step]);
}
