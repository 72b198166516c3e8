// The one loop that scores forecasts. Which forecasts are scored is settled by the data alone, before any model is seen,
// so that every model is judged on the same rows.
import { type ErrorCode, LagcastError } from '../core/errors.js';
import { groupBy, modulo, range } from '../core/numeric.js';
import { warn } from '../core/warnings.js';
import type { Forecast, Model } from './model.js';
import { baseline, baselineForecast } from './naive.js';
import { describeTracks, historyLength, type Origin, ordinalOf, type Track } from './track.js';

/** An origin whose outcome is in the data. */
export interface TestOrigin extends Origin {
  readonly fold: number;
  /** Steps at the start that are forecast but not scored. */
  readonly gap: number;
}

/** What one fit may learn from, and the forecasts that judge it. */
export interface Split {
  readonly training: readonly Track[];
  readonly origins: readonly TestOrigin[];
}

/** A model with what it learnt, and what from. */
export interface Trained<Fit = unknown> {
  readonly model: Model<Fit>;
  readonly fit: Fit;
  readonly training: readonly Track[];
}

export interface ScoredForecast {
  readonly origin: TestOrigin;
  readonly forecast: Forecast;
  /** NaN where the value is missing. */
  readonly actual: Float64Array;
}

/** Errors that are about the values of one series, and not about the options or the covariates. */
export const DATA_FAULTS: readonly ErrorCode[] = ['TOO_SHORT', 'INVALID_VALUE', 'MISSING_VALUE', 'DIVERGED'];

/** The rule for what is scored: every end that has a known value before it, for as many steps as the series goes on. */
export function testOrigins(
  track: Track,
  ends: Iterable<number>,
  steps: number,
  { fold = 0, gap = 0 }: { fold?: number; gap?: number } = {},
): TestOrigin[] {
  const { length } = track.series;
  const first = length - historyLength(track);
  return Array.from(ends)
    .filter((end) => end > first && end + gap < length)
    .map((end) => ({ track, end, steps: Math.min(steps, length - end), fold, gap, isTest: true }));
}

/** About `most` of the ends from `from` up to `to`, chosen by their times so that series share them. The first is always in. */
export function sampleEnds(track: Track, from: number, to: number, most: number, stride = 1): number[] {
  const count = Math.max(0, Math.ceil((to - from) / stride));
  const first = Math.floor(ordinalOf(track, from) / stride);
  // Multiples of the golden ratio spread evenly, and never fall in step with a cycle.
  return range(count)
    .filter((k) => k === 0 || modulo((first + k) * 0.6180339887498949, 1) < most / count)
    .map((k) => from + k * stride);
}

/** Learns from the tracks that are long enough. If none is, the model's own error says how much it needs. */
export function train<Fit>(model: Model<Fit>, tracks: readonly Track[], like?: Fit): Trained<Fit> {
  const training = trainable(model, tracks);
  return { model, fit: model.learn(training, like), training };
}

/** The tracks that `train` learns from. */
export function trainable(
  { minLength }: Pick<Model, 'minLength'>,
  tracks: readonly Track[],
): readonly Track[] {
  const long = tracks.filter((track) => historyLength(track) >= minLength);
  return long.length > 0 ? long : tracks;
}

/** The naive, to be scored as `model` would be. */
export function trainedBaseline({ classifies }: Model, training: readonly Track[]): Trained {
  return { model: { ...baseline, classifies }, fit: null, training };
}

/** One result for each origin. Where the model fails with one of `faults`, the naive stands in, with a warning. */
export function scoreOrigins(
  { model, fit }: Omit<Trained, 'training'>,
  origins: readonly TestOrigin[],
  faults: readonly ErrorCode[] = ['TOO_SHORT'],
): ScoredForecast[] {
  const forecasts = forecastWherePossible(model, fit, origins, faults);
  const scored = forecasts.map((forecast, i) => {
    const origin = origins[i];
    const actual = origin.track.series.values.subarray(origin.end, origin.end + origin.steps);
    return { origin, actual, forecast: forecast ?? standIn(model, origin) };
  });
  const lacking = origins.filter((_, i) => !forecasts[i]).map(({ track }) => track);
  if (lacking.length > 0)
    warn(
      'FELL_BACK',
      `${describeTracks(lacking)} had too little history for the model in some folds, where the naive was scored in its place.`,
    );
  return scored;
}

/**
 * `scoreOrigins` for consecutive origins of one step, with one result for each series. It reads the model's one-step
 * fit, which needs no recursion, and forecasts only where that has no value.
 */
export function scoreOneStep(trained: Trained, origins: readonly TestOrigin[]): ScoredForecast[] {
  const byTrack = [...groupBy(origins, ({ track }) => track)];
  const ids = new Set(trained.training.map(({ id }) => id));
  const known = byTrack.map(([track]) => track).filter(({ id }) => ids.has(id));
  const fitted = new Map(trained.model.fitted(trained.fit, known).map((values, i) => [known[i], values]));
  return byTrack.map(([track, own]) => {
    const origin = { ...own[0], steps: own.length };
    const actual = track.series.values.subarray(origin.end, origin.end + origin.steps);
    const values = actual.map((_, step) => fitted.get(track)?.[origin.end + step] ?? NaN);
    const rest = scoreOrigins(
      trained,
      own.filter((_, step) => Number.isNaN(values[step]) && !Number.isNaN(actual[step])),
    );
    for (const one of rest) values[one.origin.end - origin.end] = one.forecast.values[0];
    return { origin, actual, forecast: { values } };
  });
}

/** Trains on a split and scores it. */
export function evaluate(model: Model, { training, origins }: Split): ScoredForecast[] {
  return scoreOrigins(train(model, training), origins);
}

/** Undefined for each origin at which the model fails with one of `faults`. The others are not affected. */
export function forecastWherePossible(
  model: Model,
  fit: unknown,
  origins: readonly Origin[],
  faults: readonly ErrorCode[],
): (Forecast | undefined)[] {
  // Halving finds a few failures among many origins without giving up the speed of a batch.
  const halve = (some: readonly Origin[]): (Forecast | undefined)[] => {
    const forecasts = some.length > 0 ? unless(faults, () => model.forecast(fit, some)) : [];
    if (forecasts || some.length === 1) return forecasts ?? [undefined];
    const middle = some.length >> 1;
    return [...halve(some.slice(0, middle)), ...halve(some.slice(middle))];
  };
  const isLong = origins.map(({ track, end }) => historyLength(track, end) >= model.minHistory);
  const forecasts = halve(origins.filter((_, i) => isLong[i]));
  let next = 0;
  return isLong.map((long) => (long ? forecasts[next++] : undefined));
}

/** The result of `action`, or undefined if it fails with one of `faults`. */
export function unless<T>(faults: readonly ErrorCode[], action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof LagcastError && faults.includes(error.code)) return undefined;
    throw error;
  }
}

function standIn({ classifies }: Model, origin: Origin): Forecast {
  const { values } = baselineForecast(origin);
  if (!classifies) return { values, isStandIn: true };
  const certain = (label: number): Float64Array => values.map((value) => Number(value === label));
  return { values, probabilities: new Map(Array.from(values, (label) => [label, certain(label)])) };
}
