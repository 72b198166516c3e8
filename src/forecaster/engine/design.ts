import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import type { Estimator } from '../../estimators/estimator.js';
import type { WindowFeature } from '../../features/window-feature.js';
import { type TargetTransform, TransformChain } from '../../preprocessing/transform.js';
import type { WeightingLike } from '../../preprocessing/weights.js';
import { type Input, type InputSettings, inputFeatures, type Levels } from './inputs.js';

/** The settings of a forecaster over lags. */
export interface Recipe extends InputSettings {
  readonly estimator: Estimator;
  readonly lags: readonly number[];
  readonly windows: readonly WindowFeature[];
  readonly transforms: readonly TargetTransform[];
  readonly weightings: readonly WeightingLike[];
  readonly seriesWeights: ReadonlyMap<string, number>;
  /** Whether lags and modes are class codes that the estimator should treat as categories. */
  readonly categoricalTarget: boolean;
}

/** How series become features, as fitted in training. The columns are the lags, the windows and then the inputs. */
export interface Design {
  readonly lags: readonly number[];
  readonly windows: readonly WindowFeature[];
  readonly transforms: readonly TargetTransform[];
  /** The transforms' parameters for each series. */
  readonly params: ReadonlyMap<string, readonly unknown[]>;
  readonly inputs: readonly Input[];
  /** Whether the estimator has learnt what a missing lag means. */
  readonly knowsGaps: boolean;
}

type Shape = Pick<Design, 'lags' | 'windows' | 'transforms'>;

/** The first position in a series that has all its features. */
export function warmUpOf({ lags, windows, transforms }: Shape): number {
  return new TransformChain(transforms).warmUp + Math.max(lags.at(-1) ?? 0, ...windows.map(({ warmUp }) => warmUp));
}

/** How many earlier values can affect a forecast. Infinity with an expanding window. */
export function reachOf({ lags, windows, transforms }: Shape): number {
  return new TransformChain(transforms).warmUp + Math.max(lags.at(-1) ?? 0, ...windows.map(({ reach }) => reach));
}

export function featureNames({ lags, windows, inputs }: Design): string[] {
  return [...lags.map((lag) => `lag_${lag}`), ...[...windows, ...inputFeatures(inputs)].map(({ name }) => name)];
}

export function checkNamesDiffer(names: readonly string[]): void {
  const seen = new Set<string>();
  const repeated = names.find((name) => seen.size === seen.add(name).size);
  if (repeated === undefined) return;
  throw new LagcastError('INVALID_OPTION', `Two features are called ${show(repeated)}. Remove or rename one.`);
}

/** For each feature that holds codes, what they stand for. Lags and modes hold codes if `classes` is given. */
export function featureLevels({ lags, windows, inputs }: Design, classes: Levels | undefined): (Levels | undefined)[] {
  return [
    ...lags.map(() => classes),
    ...windows.map(({ spec }) => (spec.statistic === 'mode' ? classes : undefined)),
    ...inputFeatures(inputs).map(({ levels }) => levels),
  ];
}
