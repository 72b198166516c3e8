import { LagcastError, withContext } from '../../core/errors.js';
import { warn } from '../../core/warnings.js';
import { applyCleaners } from '../../preprocessing/cleaning/cleaner.js';
import { Differences } from '../../preprocessing/differences.js';
import { TransformChain } from '../../preprocessing/transform.js';
import { closedSteps } from './closures.js';
import { type Design, fitSeries, reachOf, warmUpOf } from './design.js';
import { encodeInputs } from './inputs.js';
import { checkLength, describeTrack, firstKnown, type Origin } from './method.js';

/** An origin, made ready for the estimator: the history on the model's scale, and the inputs of the steps ahead. */
export class Launch {
  readonly origin: Origin;
  /** Transformed, and without the transforms' warm-up. */
  readonly history: Float64Array;
  readonly inputs: readonly Float64Array[];
  /** Whether missing values in the history were replaced in a way that affects the forecast. */
  readonly filled: boolean;
  /** The steps that fall on times at which the series never has a value. */
  readonly closed: readonly number[];
  readonly #chain: TransformChain;
  readonly #params: readonly unknown[];
  readonly #stages: Float64Array[];

  constructor(design: Design, origin: Origin) {
    const { track, end, steps } = origin;
    checkLength(track, end, warmUpOf(design), 'forecasting');
    const chain = new TransformChain(design.transforms);
    const known = track.series.values.subarray(firstKnown(track), end);
    const context = describeTrack(track);
    // A series that was not in training gets cleaners and transforms fitted on its own history.
    const params =
      design.params.get(track.id) ??
      withContext(context, () => fitSeries(design, track.series.slice(end - known.length, end)));
    const length = Math.min(known.length, reachOf(design));
    const cleaned = (from: number): Float64Array =>
      applyCleaners(design.cleaners, params.cleaners, known.subarray(from));
    const margin = design.cleaners.reduce((total, { reach = 0 }) => total + reach, 0);
    let values = cleaned(Math.max(0, known.length - length - margin));
    // Only a gap needs more than the tail: whatever fills it may lie any way back.
    if (values.subarray(-length).includes(NaN)) values = cleaned(0);
    const recent = values.subarray(-length);
    const complete = recent.includes(NaN)
      ? standIn(values, values.length - length, periodOf(design))
      : recent;

    this.origin = origin;
    this.closed = design.knowsGaps ? closedSteps(params.closures, track.series.index, end, steps) : [];
    this.#chain = chain;
    this.#params = params.transforms;
    this.#stages = withContext(context, () => chain.stages(complete, this.#params));
    const keepsGaps = design.knowsGaps && complete !== recent;
    const history = keepsGaps ? chain.transform(recent, this.#params) : this.#stages[this.#stages.length - 1];
    this.history = history.subarray(chain.warmUp);
    this.filled =
      complete !== recent && (!keepsGaps || recent.subarray(recent.length - chain.warmUp).includes(NaN));
    this.inputs = encodeInputs(design, { track, from: end, to: end + steps, training: false });
  }

  /** A path on the model's scale, returned to the original one. */
  restore(path: Float64Array): Float64Array {
    const { track, end } = this.origin;
    const values = withContext(describeTrack(track), () =>
      this.#chain.inverse(path, this.#params, this.#stages, this.#stages[0].length),
    );
    for (let step = 0; step < path.length; step++) {
      if (Number.isFinite(values[step])) continue;
      throw new LagcastError(
        'INVALID_VALUE',
        `${describeTrack(track)}: the forecast for ${track.series.index.label(end + step)} is ${values[step]}. ` +
          'The model is unstable over this horizon: regularise it, or forecast fewer steps.',
      );
    }
    return values;
  }

  warnOfGaps(): void {
    const { track, end } = this.origin;
    const { index } = track.series;
    const message =
      this.closed.length > 0
        ? `never has a value at times like ${index.label(end + this.closed[0])}, so the forecasts for those mean little`
        : `has missing values shortly before ${index.label(end)}, which this model cannot take. Earlier values stand in`;
    warn('MISSING_VALUE', `${describeTrack(track)} ${message}.`);
  }

  /** What `value` would be on the model's scale, were it the next one. */
  toModelScale(value: number): number {
    const { warmUp } = this.#chain;
    const recent = new Float64Array(warmUp + 1);
    recent.set(this.#stages[0].subarray(this.#stages[0].length - warmUp));
    recent[warmUp] = value;
    return this.#chain.transform(recent, this.#params)[warmUp];
  }
}

/** The longest period that is differenced. A stand-in from another point of it would come back every period. */
function periodOf({ transforms }: Design): number {
  return Math.max(
    1,
    ...transforms.flatMap((transform) => (transform instanceof Differences ? transform.periods : [])),
  );
}

/** The values from `from` on. Each missing one is replaced by the last known one whole periods earlier, or failing that any. */
function standIn(values: Float64Array, from: number, period: number): Float64Array {
  const earlier = (position: number, step: number): number => {
    let at = position;
    while (at >= 0 && Number.isNaN(values[at])) at -= step;
    return values[at];
  };
  const first = values.find((value) => !Number.isNaN(value)) ?? NaN;
  return values.subarray(from).map((_, i) => earlier(from + i, period) ?? earlier(from + i, 1) ?? first);
}
