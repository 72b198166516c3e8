// How large a series' errors are: size = volatility × growth by step × level^power × a factor for the point of the season.
import { argMax, clamp, dot, mean, modulo, observed, range, tabulate } from '../../core/numeric.js';
import { ordinalOf } from '../../evaluation/track.js';
import { errorsAt, type PastErrors } from './calibration.js';
import { type Conditions, capped, conditionsOf, usualVolatility } from './volatility.js';

/** What the errors of one series, or of a panel, show. Sizes are in units of the volatility at the origin. */
export interface ErrorProfile {
  /** By step: the mean size, and about how many independent errors it rests on. */
  readonly sizes: Float64Array;
  readonly counts: Float64Array;
  /** 0 if errors are alike at all levels, and 1 if they are proportional to the forecast. */
  readonly power: number;
  /** By the point of the season of the time that is forecast. */
  readonly byPhase: Float64Array;
  /** The errors over their sizes, laid out as in `PastErrors`. */
  readonly scores: Float64Array;
}

/** The errors that it takes for a measured size to count as much as what it is drawn toward. */
export const SIZE_PRIOR_ERRORS = 8;

export function errorProfileOf(past: PastErrors, season: number): ErrorProfile {
  const { track, ends, errors, steps } = past;
  const { values } = track.series;
  const conditions = ends.map(conditionsOf(values, season, usualVolatility(values, season)));
  const cell = (value: (row: number, position: number, at: number) => number): Float64Array =>
    errors.map((_, at) => {
      const row = Math.floor(at / steps);
      return value(row, ends[row] + at - row * steps, at);
    });
  const scaled = cell((row, _, at) => errors[at] / (conditions[row].volatility || 1));
  const levels = cell((row, position, at) => relativeLevel(values[position] - errors[at], conditions[row]));
  const counts = tabulate(steps, (step) => independentErrors(past, step));
  const power = likeliestPower(capped(scaled.map(Math.abs)), levels, steps, counts[0]);
  const even = scaled.map((error, at) => error / raised(levels[at], power));
  const evenSizes = capped(even.map(Math.abs));
  const sizes = meansByStep(evenSizes, steps);
  const smooth = smoothed({ sizes, counts }, steps);
  const first = ordinalOf(track, 0);
  const phases = cell((_, position) => modulo(first + position, season));
  const byPhase = phaseFactors(
    evenSizes.map((size, at) => size / smooth[at % steps]),
    phases,
    season,
    Math.min(ends.length * steps, values.length - ends[0]),
  );
  return {
    sizes,
    counts,
    power,
    byPhase,
    scores: even.map((error, at) => (error === 0 ? 0 : error / smooth[at % steps] / byPhase[phases[at]])),
  };
}

/** The forecast beside the recent level. A tenth of that is added, so that a forecast of 0 still has errors. */
export function relativeLevel(forecast: number, { level }: Conditions): number {
  return level > 0 ? (Math.max(forecast, 0) / level + 0.1) / 1.1 : 1;
}

/**
 * Sizes for `steps` steps. Each is drawn toward `prior`, by default the power law through them all, which also carries
 * them on past the last that was measured.
 */
export function smoothed(
  { sizes, counts }: Pick<ErrorProfile, 'sizes' | 'counts'>,
  steps: number,
  prior?: Float64Array,
): Float64Array {
  const measured = range(sizes.length).filter((step) => counts[step] > 0);
  const floor = 0.02 * mean(measured.map((step) => sizes[step]));
  if (!(floor > 0))
    return prior ?? tabulate(steps, (step) => (measured.length > 0 ? 0 : Math.sqrt(step + 1)));
  const logs = sizes.map((size) => Math.log(Math.max(size, floor)));
  const law = prior ?? powerLaw(logs, counts, measured, steps);
  return law.map((expected, step) => {
    const weight = (counts[step] ?? 0) / ((counts[step] ?? 0) + SIZE_PRIOR_ERRORS);
    return weight > 0 ? Math.exp(weight * logs[step]) * expected ** (1 - weight) : expected;
  });
}

/** a·step^b by least squares on logarithms. Where little is known, b is near the 1/2 of a random walk. */
function powerLaw(
  logs: Float64Array,
  counts: Float64Array,
  measured: readonly number[],
  steps: number,
): Float64Array {
  const [x, y] = [(step: number) => Math.log(step + 1), (step: number) => logs[step]].map((of) =>
    Float64Array.from(measured, of),
  );
  // Neighbouring steps have much the same errors, the more so the further ahead they are.
  const weights = Float64Array.from(measured, (step) => counts[step] / (step + 1));
  const [midX, midY] = [mean(x, weights), mean(y, weights)];
  const spread = x.map((value, k) => weights[k] * (value - midX));
  const slope = clamp((dot(spread, y) + 2 * 0.5) / (dot(spread, x) + 2), 0, 1);
  const last = measured[measured.length - 1] + 1;
  return tabulate(
    steps,
    (step) =>
      Math.exp(midY + slope * (Math.log(Math.min(step + 1, last)) - midX)) *
      Math.max(1, (step + 1) / last) ** Math.max(slope, 0.25),
  );
}

/** Forecasts from origins closer together than half their length share most of their error. */
function independentErrors(past: PastErrors, step: number): number {
  const errors = errorsAt(past, step);
  const ends = past.ends.filter((_, i) => !Number.isNaN(errors[i]));
  return ends.length > 0
    ? Math.min(ends.length, 1 + (ends[ends.length - 1] - ends[0]) / Math.max(1, (step + 1) / 2))
    : 0;
}

/** By the likelihood of a Laplace distribution with a size for each step. With few errors it stays near 1/2. */
function likeliestPower(sizes: Float64Array, levels: Float64Array, steps: number, evidence: number): number {
  const meanLog = mean(
    observed(levels.map((level, at) => (Number.isNaN(sizes[at]) ? NaN : Math.log(level)))),
  );
  const powers = [0.5, 0, 1];
  const likelihoods = powers.map((power) => {
    const means = observed(
      meansByStep(
        sizes.map((size, at) => size / raised(levels[at], power)),
        steps,
      ),
    );
    return (
      -evidence * (mean(means.filter((size) => size > 0).map(Math.log)) + power * meanLog) -
      4 * (power - 0.5) ** 2
    );
  });
  return powers[argMax(likelihoods)];
}

/** `**` is slow, and the power is one of three. */
function raised(level: number, power: number): number {
  return power === 0 ? 1 : power === 1 ? level : Math.sqrt(level);
}

function meansByStep(table: Float64Array, steps: number): Float64Array {
  return meansByKey(table, (at) => at % steps, steps);
}

function phaseFactors(
  sizes: Float64Array,
  phases: Float64Array,
  season: number,
  targets: number,
): Float64Array {
  const weight = targets / season / (targets / season + SIZE_PRIOR_ERRORS);
  const overall = mean(observed(sizes));
  return meansByKey(sizes, (at) => phases[at], season).map(
    (size) => Math.max(size / overall, 0.01) ** weight || 1,
  );
}

function meansByKey(values: Float64Array, keyOf: (at: number) => number, keys: number): Float64Array {
  const [totals, counts] = [new Float64Array(keys), new Float64Array(keys)];
  for (let at = 0; at < values.length; at++) {
    if (Number.isNaN(values[at])) continue;
    totals[keyOf(at)] += values[at];
    counts[keyOf(at)]++;
  }
  return totals.map((total, key) => total / counts[key]);
}
