import { argMax, quantileOfSorted, sum } from '../core/numeric.js';
import { Kriging } from './kriging.js';
import type { Settings } from './settings.js';
import { type Axis, type Point, squaredDistance } from './space.js';
import type { Surrogate } from './surrogate.js';
import { type Attempt, bestOf } from './trial.js';

/** A fitted surrogate, and the trials that it was fitted on, best first. */
export interface SurrogateModel {
  readonly surrogate: Surrogate;
  readonly points: readonly Point[];
  /** On the surrogate's scale. */
  readonly values: readonly number[];
  /** Of the values on the objective's own scale, up to a constant. NaN if the surrogate has none. */
  readonly logLikelihood: number;
  /** From the surrogate's scale back to the objective's. */
  restore(value: number): number;
}

/** How far the worst value must lie beyond the lower quartile before logarithms are considered. */
const SKEW = 50;
/** Values are held within this, so that they can be squared. */
const LARGEST = 1e100;
/** A jump of this many times the range of all lower values marks a penalty. */
const CLIFF = 1e6;

/** Fits the surrogate to the finished trials, or returns undefined while fewer than two have values. */
export function fitModel(
  axes: readonly Axis[],
  trials: readonly Attempt[],
  settings: Settings,
): SurrogateModel | undefined {
  const ceiling = ceilingOf(trials);
  const held = (value: number): number => Math.max(Math.min(value, ceiling), -LARGEST);
  const known = valuesOf(trials).map(held);
  if (known.length < 2) return undefined;
  // A failure counts as the worst value, which keeps the search away from it.
  const ranked = trials
    .map(({ point, value = known[known.length - 1] }) => ({ point, value: held(value) }))
    .sort((a, b) => a.value - b.value);
  const chosen = select(axes, ranked, settings);
  const points = chosen.map(({ point }) => point);
  const raw = chosen.map(({ value }) => value);
  const surrogate = settings.surrogate ?? new Kriging();
  const fit = (values: number[]): number => {
    surrogate.fit(points, values, { categorical: choicePositions(axes) });
    return surrogate.logLikelihood ?? NaN;
  };
  const plain: SurrogateModel = {
    surrogate,
    points,
    values: raw,
    logLikelihood: fit(raw),
    restore: (value) => value,
  };

  // Values that dwarf the rest can flatten everything else. Logarithms are taken if they make the data likelier.
  const [least] = known;
  const unit = Math.max(
    quantileOfSorted(known, 0.25) - least,
    0.003 * (quantileOfSorted(known, 0.75) - least),
  );
  if (!(unit > 0 && raw[raw.length - 1] - least > SKEW * unit) || Number.isNaN(plain.logLikelihood))
    return plain;
  const logs = raw.map((value) => Math.log1p((value - least) / unit));
  const other = settings.surrogate ? surrogate : new Kriging();
  other.fit(points, logs, { categorical: choicePositions(axes) });
  const logLikelihood = (other.logLikelihood as number) - sum(logs) - logs.length * Math.log(unit);
  if (logLikelihood > plain.logLikelihood) {
    const restore = (value: number): number => least + unit * Math.expm1(value);
    return { surrogate: other, points, values: logs, logLikelihood, restore };
  }
  if (other === surrogate) fit(raw);
  return plain;
}

/** The complete trial at which the surrogate's mean is lowest, with that mean as its value. */
export function bestByMean(
  { surrogate, restore }: SurrogateModel,
  trials: readonly Attempt[],
): (Attempt & { value: number }) | undefined {
  const complete = trials.filter(({ status }) => status === 'complete');
  const { mean } = surrogate.predict(complete.map(({ point }) => point));
  return bestOf(complete.map((trial, i) => ({ ...trial, value: restore(mean[i]) })));
}

function valuesOf(trials: readonly Attempt[]): number[] {
  return trials.flatMap(({ value }) => value ?? []).sort((a, b) => a - b);
}

/** The worst value that is no penalty. A penalty such as 1e30 would hide the shape of the rest, so it counts as this. */
function ceilingOf(trials: readonly Attempt[]): number {
  const values = valuesOf(trials);
  // Late trials crowd around the best, so the range below a cliff must hold three of the first ten.
  const ordinary = valuesOf(trials.slice(0, 10))[2];
  const edge = values.find(
    (value, i) =>
      value >= ordinary && value > values[0] && values[i + 1] - value > CLIFF * (value - values[0]),
  );
  return Math.min(edge ?? Infinity, LARGEST);
}

export function choicePositions(axes: readonly Axis[]): number[] {
  return axes.flatMap(({ isChoice }, j) => (isChoice ? [j] : []));
}

function select<T extends { point: Point }>(
  axes: readonly Axis[],
  ranked: T[],
  { maxSurrogatePoints: most, selection }: Settings,
): T[] {
  if (ranked.length <= most || selection === 'best') return ranked.slice(0, most);
  // After the best quarter, each next one is the farthest from all that are chosen.
  const gaps = new Float64Array(ranked.length).fill(Infinity);
  const chosen: number[] = [];
  while (chosen.length < most) {
    const next = chosen.length < most / 4 ? chosen.length : argMax(gaps);
    chosen.push(next);
    for (let i = 0; i < gaps.length; i++)
      gaps[i] = Math.min(gaps[i], squaredDistance(axes, ranked[i].point, ranked[next].point));
    gaps[next] = -1;
  }
  return chosen.sort((a, b) => a - b).map((i) => ranked[i]);
}

/**
 * The trials on the slopes of the best one's valley: those that lead to it by way of each one's nearest better trial,
 * with no ridge of the model in between. The worst trials lie on no slope, and are left out.
 */
export function bestValley(axes: readonly Axis[], { surrogate, points, values }: SurrogateModel): Point[] {
  const believed = surrogate.predict(points).mean;
  const plain = 0.15 * values[0] + 0.85 * values[values.length - 1];
  const valley = [points[0]];
  for (let k = 1; k < points.length && values[k] < plain; k++) {
    const point = points[k];
    const nearest = points[argMax(points.slice(0, k).map((better) => -squaredDistance(axes, point, better)))];
    if (!valley.includes(nearest) || choicePositions(axes).some((j) => point[j] !== nearest[j])) continue;
    const between = [0.25, 0.5, 0.75].map((share) =>
      point.map((coordinate, j) => coordinate + share * (nearest[j] - coordinate)),
    );
    const isClose = squaredDistance(axes, point, nearest) < 0.2 ** 2;
    if (isClose || Array.from(surrogate.predict(between).mean).every((mean) => mean <= believed[k]))
      valley.push(point);
  }
  return valley;
}
