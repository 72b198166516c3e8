import { withContext } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { warn } from '../../core/warnings.js';
import { checkFinite, checkLength, describeTrack, firstKnown, type Origin } from '../../evaluation/track.js';
import { bridged, closedAt } from '../../inputs/closures.js';
import { encodeInputs } from '../../inputs/inputs.js';
import { paramsOf, type SeriesParams, withStandIns } from '../../inputs/series-params.js';
import { applyCleaners } from '../../preprocessing/cleaning/cleaner.js';
import { TransformChain } from '../../preprocessing/transform.js';
import { type Design, reachOf, warmUpOf } from './design.js';
import { PathGuard } from './path-guard.js';

/** An origin, made ready for the estimator: the history on the model's scale, and the inputs of the steps ahead. */
export class PreparedOrigin {
  readonly origin: Origin;
  /** Transformed, and without the transforms' warm-up. */
  readonly history: Float64Array;
  readonly inputs: readonly Float64Array[];
  /** Whether missing values in the history were replaced in a way that affects the forecast. */
  readonly filled: boolean;
  /** The steps that fall on a closure, and that the recursion must see as missing. */
  readonly closed: readonly number[];
  /** The steps that fall on a closure, and take an earlier value. */
  readonly bridged: readonly number[];
  readonly #chain: TransformChain;
  readonly #params: SeriesParams;
  readonly #layers: Float64Array[];

  /** `takesMissing` says whether the estimator may be given NaN. */
  constructor(design: Design, origin: Origin, takesMissing: boolean) {
    const { track, end, steps, isTest } = origin;
    checkLength(track, end, warmUpOf(design), 'forecasting');
    const chain = new TransformChain(design.transforms);
    const { index } = track.series;
    const known = track.series.values.subarray(firstKnown(track), end);
    const params = paramsOf(design, track, end);
    const { closures, bridge } = params;
    const length = Math.min(known.length, reachOf(design));
    const cleaned = (from: number): Float64Array =>
      applyCleaners(design.cleaners, params.cleaners, known.subarray(from));
    const margin = design.cleaners.reduce((total, { reach = 0 }) => total + reach, 0);
    let values = cleaned(Math.max(0, known.length - length - margin));
    // Only a gap needs more than the tail: whatever fills it may lie any way back.
    if (values.subarray(-length).includes(NaN))
      values = bridged(cleaned(0), index.span(end - known.length, known.length), bridge);
    const recent = values.subarray(-length);
    const complete = recent.includes(NaN)
      ? withStandIns(values, values.length - length, design.transforms)
      : recent;
    const stepsOn = (points: readonly number[] = [], cycle?: number): number[] =>
      points.length > 0 ? range(steps).filter(closedAt(points, index.span(end, steps), cycle)) : [];

    this.origin = origin;
    this.closed = design.knowsGaps ? stepsOn(closures) : [];
    this.bridged = stepsOn(bridge?.closures, bridge?.cycle);
    this.#chain = chain;
    this.#params = params;
    this.#layers = withContext(describeTrack(track), () => chain.layers(complete, params.transforms));
    const keepsGaps = design.knowsGaps && complete !== recent;
    const history = keepsGaps
      ? chain.transform(recent, params.transforms)
      : this.#layers[this.#layers.length - 1];
    this.history = history.subarray(chain.warmUp);
    this.filled =
      complete !== recent && (!keepsGaps || recent.subarray(recent.length - chain.warmUp).includes(NaN));
    this.inputs = encodeInputs(design, {
      track,
      from: end,
      to: end + steps,
      use: isTest ? 'test' : 'forecast',
      takesMissing,
    });
  }

  /** Follows one path on the original scale, to hold it within the limits and carry it across closures. */
  guard(): PathGuard {
    return new PathGuard(this.#chain, this.#params, this.#layers, this.origin, this.bridged);
  }

  /** A path on the model's scale, returned to the original one. */
  restore(path: Float64Array): Float64Array {
    return checkFinite(
      withContext(describeTrack(this.origin.track), () =>
        this.#chain.inverse(path, this.#params.transforms, this.#layers, this.#layers[0].length),
      ),
      this.origin,
    );
  }

  get hasGaps(): boolean {
    return this.filled || this.closed.length + this.bridged.length > 0;
  }

  warnOfGaps(): void {
    const { track, end } = this.origin;
    const { index } = track.series;
    const closed = this.closed[0] ?? this.bridged[0];
    const message =
      closed === undefined
        ? `has missing values shortly before ${index.label(end)}, which this model cannot take. Earlier values stand in`
        : `never has a value at times like ${index.label(end + closed)}, so the forecasts for those mean little`;
    warn('MISSING_VALUE', `${describeTrack(track)} ${message}.`);
  }

  /** What `value` would be on the model's scale, were it the next one. */
  toModelScale(value: number): number {
    const { warmUp } = this.#chain;
    const recent = new Float64Array(warmUp + 1);
    recent.set(this.#layers[0].subarray(this.#layers[0].length - warmUp));
    recent[warmUp] = value;
    return this.#chain.transform(recent, this.#params.transforms)[warmUp];
  }
}
