// Distributions from a series' own errors, helped out by those of its panel where they are few.
import { normalQuantile } from '../../core/normal.js';
import { concat, mean, modulo, observed, range, sum, tabulate } from '../../core/numeric.js';
import { type Origin, ordinalOf } from '../../evaluation/track.js';
import type { PastErrors } from './calibration.js';
import { type Distribution, OUTCOME_SCORES } from './distribution.js';
import { type ErrorProfile, relativeLevel, SIZE_PRIOR_ERRORS, smoothed } from './error-profile.js';
import { offCentreShape, PRIOR_SHAPE, type Shape, shapeOf, valueAt, widened } from './error-shape.js';
import { capped, conditionsOf, usualVolatility } from './volatility.js';

/** What the series of a panel have in common. */
export interface Pool {
  readonly sizes: Float64Array;
  readonly shape: Shape;
}

/** All that it takes to give any forecast of one series a distribution. */
export interface Spread extends Pick<ErrorProfile, 'power' | 'byPhase'>, Pool {
  readonly season: number;
  readonly usual: number;
  /** About how many independent errors it rests on, its panel's counted. */
  readonly evidence: number;
}

/** A sample of this many errors shows a shape as well as more would. */
const MOST_SCORES = 4000;

export function poolOf(all: readonly ErrorProfile[], steps: number): Pool | undefined {
  const profiles = all.filter(({ sizes }) => sizes.some((size) => size > 0));
  if (profiles.length < 2) return undefined;
  const counts = tabulate(steps, (step) => sum(profiles.map((profile) => profile.counts[step])));
  const sizes = counts.map((count, step) => {
    const own = capped(Float64Array.from(profiles, (profile) => profile.sizes[step]));
    return sum(own.map((size, k) => size * profiles[k].counts[step] || 0)) / count;
  });
  const scores = concat(profiles.map((profile) => thinned(profile.scores, MOST_SCORES / 20)));
  return { sizes: smoothed({ sizes, counts }, steps), shape: shapeOf(scores, counts[0] / 2, PRIOR_SHAPE) };
}

/** The pool is asked for only if the series has few errors at some step. `isOffCentre` is for a model that aims at a quantile. */
export function spreadOf(
  past: PastErrors,
  profile: ErrorProfile,
  season: number,
  { poolFor, isOffCentre }: { poolFor?: () => Pool | undefined; isOffCentre?: boolean } = {},
): Spread {
  const { sizes, counts, power, byPhase, scores } = profile;
  const pool = counts.some((count) => count < 4 * SIZE_PRIOR_ERRORS) ? poolFor?.() : undefined;
  const own = counts[0] / Math.min(2, past.steps);
  const measured = range(past.steps).filter((step) => counts[step] > 0);
  // The series is taken to be as much harder than the rest of the panel as its errors so far suggest.
  const ratio =
    pool &&
    mean(
      measured.map((step) => sizes[step] / pool.sizes[step]),
      measured.map((step) => counts[step]),
    );
  const harder = (own * (ratio || 0) + SIZE_PRIOR_ERRORS / 2) / (own + SIZE_PRIOR_ERRORS / 2);
  const evidence = own + (pool ? SIZE_PRIOR_ERRORS / 2 : 0);
  const sample = thinned(scores, MOST_SCORES);
  const shape = isOffCentre ? offCentreShape(sample, own) : shapeOf(sample, own, pool?.shape ?? PRIOR_SHAPE);
  return {
    power,
    byPhase,
    season,
    evidence,
    usual: usualVolatility(past.track.series.values, season),
    sizes: smoothed(
      profile,
      past.steps,
      pool?.sizes.map((size) => harder * size),
    ),
    shape: widened(shape, evidence),
  };
}

/** `recent` holds the trusted values just before the origin, as many as `conditionsReach` says. */
export function adaptiveDistribution(
  spread: Spread,
  { track, end }: Origin,
  recent: Float64Array,
  forecast: Float64Array,
): Distribution {
  const { sizes, shape, power, byPhase, season, usual } = spread;
  const now = conditionsOf(recent, season, usual)(recent.length);
  const first = ordinalOf(track, end);
  const scales = forecast.map(
    (value, step) =>
      now.volatility *
      sizes[step] *
      relativeLevel(value, now) ** power *
      byPhase[modulo(first + step, season)],
  );
  const atScore = (step: number, z: number): number => forecast[step] + scales[step] * valueAt(shape, z);
  return {
    atScore,
    quantile: (step, p) => atScore(step, normalQuantile(p)),
    outcomes: (step) => OUTCOME_SCORES.map((z) => atScore(step, z)),
  };
}

function thinned(scores: Float64Array, most: number): Float64Array {
  const known = observed(scores);
  return known.length <= most
    ? known
    : tabulate(most, (k) => known[Math.floor(((k * 0.6180339887498949) % 1) * known.length)]);
}
