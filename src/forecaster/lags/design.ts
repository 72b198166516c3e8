import { LagcastError, withContext } from '../../core/errors.js';
import { firstRepeat, show } from '../../core/text.js';
import type { Estimator } from '../../estimators/estimator.js';
import { describeTrack, firstKnown, type Track } from '../../evaluation/track.js';
import type { WindowFeature } from '../../features/window-feature.js';
import { bridged } from '../../inputs/closures.js';
import {
  type FittedInputs,
  fitInputs,
  type InputSettings,
  inputFeatures,
  type Levels,
  trainingSpan,
} from '../../inputs/inputs.js';
import { type PastSettings, pastWarmUp } from '../../inputs/past-inputs.js';
import { fitSeries, type SeriesParams } from '../../inputs/series-params.js';
import { applyCleaners, type Cleaner } from '../../preprocessing/cleaning/cleaner.js';
import { type TargetTransform, TransformChain } from '../../preprocessing/transform.js';
import type { WeightingLike } from '../../preprocessing/weights.js';

/** The settings of a forecaster over lags. */
export interface LagSettings extends InputSettings {
  readonly estimator: Estimator;
  readonly cleaners: readonly Cleaner[];
  readonly lags: readonly number[];
  readonly windows: readonly WindowFeature[];
  readonly transforms: readonly TargetTransform[];
  readonly weightings: readonly WeightingLike[];
  readonly seriesWeights: ReadonlyMap<string, number>;
  /** Whether lags and modes are class codes that the estimator should treat as categories. */
  readonly categoricalTarget: boolean;
  readonly past: PastSettings;
  /** Whether the estimator is given NaN. */
  readonly takesMissing: boolean;
  readonly incompleteRows: 'drop' | 'keep' | undefined;
  readonly fitOptions: object;
  /** Present if the estimator stops early. */
  readonly validationSize: number | undefined;
}

/** How series become features, as fitted in training. The columns are the lags, the windows and then the inputs. */
export interface Design extends FittedInputs {
  readonly cleaners: readonly Cleaner[];
  readonly lags: readonly number[];
  readonly windows: readonly WindowFeature[];
  readonly transforms: readonly TargetTransform[];
  readonly params: ReadonlyMap<string, SeriesParams>;
  /** Whether the estimator has learnt what a missing lag means. */
  readonly knowsGaps: boolean;
  readonly past?: PastSettings;
}

type Shape = Pick<Design, 'lags' | 'windows' | 'transforms' | 'past'>;

/** Fits the cleaners, the transforms and the inputs. */
export function fitDesign(settings: LagSettings, tracks: readonly Track[]): Design {
  const { lags, windows, cleaners, transforms, covariates, past } = settings;
  const warmUp = warmUpOf(settings);
  const params = new Map<string, SeriesParams>();
  let hasGaps = false;
  for (const track of tracks) {
    const known = track.series.slice(firstKnown(track));
    const own = withContext(describeTrack(track), () => fitSeries(settings, known));
    params.set(track.id, own);
    // A gap teaches the estimator only if it lies before a known value.
    const values = bridged(applyCleaners(cleaners, own.cleaners, known.values), known.index, own.bridge);
    hasGaps ||= values
      .subarray(warmUp, values.findLastIndex((value) => !Number.isNaN(value)) + 1)
      .some(Number.isNaN);
  }
  const inputs = fitInputs(
    tracks.map((track) => trainingSpan(track, firstRowOf(settings, settings))),
    settings,
  );
  const knowsGaps = hasGaps && settings.takesMissing;
  const design = {
    lags,
    windows,
    cleaners,
    transforms,
    covariates,
    params,
    inputs,
    knowsGaps,
    ...(past.isExpected && { past }),
  };
  checkNamesDiffer(featureNames(design));
  return design;
}

/** The first position in a series that has all its features. */
export function warmUpOf({ lags, windows, transforms, past }: Shape): number {
  const own = Math.max(lags.at(-1) ?? 0, ...windows.map(({ warmUp }) => warmUp));
  return Math.max(new TransformChain(transforms).warmUp + own, past ? pastWarmUp(past) : 0);
}

/** The first position in a series that is a training row. */
export function firstRowOf(shape: Shape, { incompleteRows }: LagSettings): number {
  return incompleteRows === 'keep' ? new TransformChain(shape.transforms).warmUp : warmUpOf(shape);
}

/** How many earlier values can affect a forecast. Infinity with an expanding window. */
export function reachOf({ lags, windows, transforms }: Shape): number {
  return (
    new TransformChain(transforms).warmUp + Math.max(lags.at(-1) ?? 0, ...windows.map(({ reach }) => reach))
  );
}

export function featureNames({ lags, windows, inputs }: Design): string[] {
  return [
    ...lags.map((lag) => `lag_${lag}`),
    ...[...windows, ...inputFeatures(inputs)].map(({ name }) => name),
  ];
}

function checkNamesDiffer(names: readonly string[]): void {
  const repeated = firstRepeat(names);
  if (repeated === undefined) return;
  throw new LagcastError(
    'INVALID_OPTION',
    `Two features are called ${show(repeated)}. Remove or rename one.`,
  );
}

/** For each feature that holds codes, what they stand for. Lags and modes hold codes if `classes` is given. */
export function featureLevels(
  { lags, windows, inputs }: Design,
  classes: Levels | undefined,
): (Levels | undefined)[] {
  return [
    ...lags.map(() => classes),
    ...windows.map(({ spec }) => (spec.statistic === 'mode' ? classes : undefined)),
    ...inputFeatures(inputs).map(({ levels }) => levels),
  ];
}
