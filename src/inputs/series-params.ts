// The cleaning and the transforms of one series.
import { withContext } from '../core/errors.js';
import { describeTrack, firstKnown, type Track } from '../evaluation/track.js';
import { applyCleaners, type Cleaner, fitCleaners } from '../preprocessing/cleaning/cleaner.js';
import { Differences } from '../preprocessing/differences.js';
import { type TargetTransform, TransformChain } from '../preprocessing/transform.js';
import type { Series } from '../series/series.js';
import { type Bridge, bridged, findBridge, findClosures } from './closures.js';

export interface SeriesSteps {
  readonly cleaners: readonly Cleaner[];
  readonly transforms: readonly TargetTransform[];
}

/** What the cleaners and the transforms learnt from one series. */
export interface SeriesParams {
  readonly cleaners: readonly unknown[];
  readonly transforms: readonly unknown[];
  /** See ./closures.ts. */
  readonly closures: readonly number[];
  readonly bridge?: Bridge | undefined;
}

export function fitSeries({ cleaners, transforms }: SeriesSteps, { values, index }: Series): SeriesParams {
  const params = fitCleaners(cleaners, values);
  const cleaned = applyCleaners(cleaners, params, values);
  const bridge = findBridge(cleaned, index, differencedPeriods(transforms));
  return {
    cleaners: params,
    transforms: new TransformChain(transforms).fit(bridged(cleaned, index, bridge)),
    closures: !bridge && cleaned.includes(NaN) ? findClosures(cleaned, index) : [],
    bridge,
  };
}

/** What was learnt of a track's series. One that was not in training is fitted on its values before `end`. */
export function paramsOf(
  design: SeriesSteps & { readonly params: ReadonlyMap<string, SeriesParams> },
  track: Track,
  end: number,
): SeriesParams {
  return (
    design.params.get(track.id) ??
    withContext(describeTrack(track), () =>
      fitSeries(design, track.series.slice(Math.min(firstKnown(track), end), end)),
    )
  );
}

function differencedPeriods(transforms: readonly TargetTransform[]): number[] {
  return transforms.flatMap((transform) => (transform instanceof Differences ? transform.periods : []));
}

/** The values from `from` on. Each missing one is replaced by the last known one whole periods earlier, or failing that any. */
export function withStandIns(
  values: Float64Array,
  from: number,
  transforms: readonly TargetTransform[],
): Float64Array {
  // A stand-in from another point of the longest differenced period would come back every period.
  const period = Math.max(1, ...differencedPeriods(transforms));
  const earlier = (position: number, step: number): number => {
    let at = position;
    while (at >= 0 && Number.isNaN(values[at])) at -= step;
    return values[at];
  };
  const first = values.find((value) => !Number.isNaN(value)) ?? NaN;
  return values.subarray(from).map((_, i) => earlier(from + i, period) ?? earlier(from + i, 1) ?? first);
}
