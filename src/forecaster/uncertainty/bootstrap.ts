import { LagcastError } from '../../core/errors.js';
import { lowerBound, range } from '../../core/numeric.js';
import type { Random } from '../../core/random.js';
import type { LagMethod, LagModel } from '../engine/lag-method.js';
import { Launch } from '../engine/launch.js';
import { describeTrack, type Origin, type Track } from '../engine/method.js';
import type { Errors } from './calibration.js';

/** A one-step forecast and what it missed by, on the model's scale. */
export interface Residual {
  readonly predicted: number;
  readonly residual: number;
}

/** Residuals grouped by the size of their forecast. */
export interface ResidualPool {
  /** The largest forecast in each group but the last. */
  readonly edges: readonly number[];
  readonly groups: readonly (readonly number[])[];
}

/** The calibration's one-step errors, moved to the scale of the final model, whose transforms differ a little. */
export function outOfSampleResiduals(
  model: LagModel,
  track: Track,
  { ends, table, steps }: Errors,
): Residual[] {
  const design = { ...model.design, inputs: [], covariates: [] };
  return ends.flatMap((end, i) => {
    const actual = track.series.values[end];
    if (Number.isNaN(actual)) return [];
    const launch = new Launch(design, { track, end, steps: 1 });
    const predicted = launch.toModelScale(actual - table[i * steps]);
    return [{ predicted, residual: launch.toModelScale(actual) - predicted }];
  });
}

export function inSampleResiduals(method: LagMethod, model: LagModel, track: Track): Residual[] {
  const { predictions, targets } = method.inSample(model, [track]);
  return Array.from(predictions, (predicted, i) => ({ predicted, residual: targets[i] - predicted })).filter(
    ({ residual }) => !Number.isNaN(residual),
  );
}

/** Sorts residuals into at most `bins` groups of about equal size. Equal forecasts stay together. */
export function poolResiduals(residuals: readonly Residual[], bins: number, track: Track): ResidualPool {
  if (residuals.length === 0) throw noErrors(track);
  const sorted = residuals.map(({ predicted }) => predicted).sort((a, b) => a - b);
  const cuts = range(bins - 1).map((k) => sorted[Math.ceil(((k + 1) * sorted.length) / bins) - 1]);
  const edges = [...new Set(cuts)].filter((edge) => edge < sorted[sorted.length - 1]);
  const groups = range(edges.length + 1).map((): number[] => []);
  for (const { predicted, residual } of residuals) groups[lowerBound(edges, predicted)].push(residual);
  return { edges, groups };
}

/** Runs `count` paths through the recursion as one batch, adding a drawn residual at every step. */
export function simulate(
  method: LagMethod,
  model: LagModel,
  origin: Origin,
  { edges, groups }: ResidualPool,
  count: number,
  random: Random,
): Float64Array[] {
  const launch = new Launch(model.design, origin);
  const noisy = new Float64Array(count);
  const batch = method.advance(model, new Array(count).fill(launch), {
    after(values) {
      for (let path = 0; path < count; path++) {
        const group = groups[lowerBound(edges, values[path])];
        noisy[path] = values[path] + group[Math.floor(random() * group.length)];
      }
      return noisy;
    },
  });
  return range(count).map((path) => launch.restore(batch.path(path, origin.steps)));
}

/** For methods that feed nothing back: the forecast plus the errors of a drawn origin, which keeps their correlation. */
export function resample(
  forecast: Float64Array,
  errors: Errors,
  track: Track,
  count: number,
  random: Random,
): Float64Array[] {
  const runs = range(errors.ends.length)
    .map((i) => errors.table.subarray(i * errors.steps, i * errors.steps + forecast.length))
    .filter((run) => !run.includes(NaN));
  if (runs.length === 0) throw noErrors(track);
  return range(count).map(() =>
    runs[Math.floor(random() * runs.length)].map((error, step) => forecast[step] + error),
  );
}

function noErrors(track: Track): LagcastError {
  return new LagcastError(
    'TOO_SHORT',
    `${describeTrack(track)} has too many gaps to draw errors from. Fill them in.`,
  );
}
