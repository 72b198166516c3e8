// What the lag model learns, and what its helpers may ask of it.
import type { Estimator } from '../../estimators/estimator.js';
import type { FeatureMatrix } from '../../estimators/feature-matrix.js';
import type { Forecast } from '../../evaluation/model.js';
import type { Origin, Track } from '../../evaluation/track.js';
import type { Design } from './design.js';
import type { PreparedOrigin } from './prepared-origin.js';

export interface LagFit {
  readonly design: Design;
  /** One, or for direct forecasts one for each step, unless one has learnt them all. */
  readonly estimators: readonly Estimator[];
}

/** The estimator that forecasts a step, which counts from 0. */
export function estimatorAt({ estimators }: LagFit, step: number): Estimator {
  return estimators[estimators.length > 1 ? step : 0];
}

/** Ways to step into the recursion. `step` counts from 0, and row i of a call belongs to `origins[i]`. */
export interface Hooks {
  readonly before?:
    | ((X: FeatureMatrix, step: number, origins: readonly Origin[]) => FeatureMatrix)
    | undefined;
  readonly after?:
    | ((values: ArrayLike<number>, step: number, origins: readonly Origin[]) => ArrayLike<number>)
    | undefined;
}

/** The parts of `LagModel` that explanations and simulations are built from. */
export interface LagEngine {
  readonly maxSteps: number | undefined;
  readonly classifies: boolean;
  forecast(fit: LagFit, origins: readonly Origin[], hooks: Hooks): Forecast[];
  prepare(design: Design, origin: Origin): PreparedOrigin;
  run(
    fit: LagFit,
    starts: readonly PreparedOrigin[],
    hooks: Hooks,
    guardsLimits: boolean,
  ): (() => Float64Array)[];
  inSample(fit: LagFit, tracks: readonly Track[]): { predictions: Float64Array; targets: Float64Array };
}
