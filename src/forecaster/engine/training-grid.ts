import { LagcastError, withContext } from '../../core/errors.js';
import { gather } from '../../core/numeric.js';
import { warn } from '../../core/warnings.js';
import type { EstimatorFitOptions } from '../../estimators/estimator.js';
import { FeatureMatrix } from '../../estimators/feature-matrix.js';
import { TransformChain } from '../../preprocessing/transform.js';
import { combineWeights } from '../../preprocessing/weights.js';
import { checkNamesDiffer, type Design, featureLevels, featureNames, type Recipe, warmUpOf } from './design.js';
import { encodeInputs, fitInputs, inputFeatures, type Span } from './inputs.js';
import { describeTrack, firstKnown, type Track } from './method.js';

/** Where one track lies on the grid. */
export interface Segment {
  readonly track: Track;
  /** The track's position of the segment's first value. */
  readonly first: number;
  /** The segment's start and end on the grid. */
  readonly from: number;
  readonly to: number;
}

/** What one estimator learns from. */
export interface TrainingRows {
  readonly X: FeatureMatrix;
  readonly y: Float64Array;
  readonly options: EstimatorFitOptions;
  /** The grid position of each row's target. */
  readonly positions: Int32Array;
}

/** Fits the transforms and the inputs. */
export function fitDesign(recipe: Recipe, tracks: readonly Track[]): Design {
  const { lags, windows, transforms } = recipe;
  const chain = new TransformChain(transforms);
  const params = tracks.map((track) => {
    const values = track.series.values.subarray(firstKnown(track));
    return [track.id, withContext(describeTrack(track), () => chain.fit(values))] as const;
  });
  const spans = tracks.map((track) => trainingSpan(track, warmUpOf(recipe)));
  const hasGaps = tracks.some(({ series: { values } }, i) => {
    // A gap teaches the estimator only if it lies before a known value.
    const end = values.findLastIndex((value) => !Number.isNaN(value));
    return values.subarray(spans[i].from, Math.max(end, 0)).some(Number.isNaN);
  });
  const knowsGaps = hasGaps && recipe.estimator.capabilities?.missing === true;
  const design = { lags, windows, transforms, params: new Map(params), inputs: fitInputs(spans, recipe), knowsGaps };
  checkNamesDiffer(featureNames(design));
  return design;
}

/**
 * All series end to end in one array, with the windows and inputs in arrays beside it. A training matrix is then a
 * choice of positions, and each lag a shifted view.
 */
export class TrainingGrid {
  readonly segments: readonly Segment[];
  readonly #recipe: Recipe;
  readonly #design: Design;
  readonly #warmUp: number;
  readonly #values: Float64Array;
  readonly #windows: Float64Array[];
  readonly #inputs: Float64Array[];
  #hasGaps = false;

  constructor(recipe: Recipe, design: Design, tracks: readonly Track[]) {
    let length = 0;
    this.segments = tracks.map((track) => {
      const first = firstKnown(track);
      const from = length;
      length += track.series.length - first;
      return { track, first, from, to: length };
    });
    this.#recipe = recipe;
    this.#design = design;
    this.#warmUp = warmUpOf(design);
    this.#values = new Float64Array(length);
    this.#windows = design.windows.map(() => new Float64Array(length));
    this.#inputs = inputFeatures(design.inputs).map(() => new Float64Array(length));
    for (const segment of this.segments) this.#lay(segment);
  }

  /**
   * The rows for forecasting `step` steps ahead, from the origins that have `horizon` steps after them. Lags and
   * windows are those of the origin; inputs and weights are those of the target's own time.
   */
  rows(step = 1, horizon = 1): TrainingRows {
    const { estimator, categoricalTarget } = this.#recipe;
    const { lags } = this.#design;
    const ahead = step - 1;
    const longest = lags.at(-1) ?? 0;
    const end = this.#values.length - ahead;
    const sources = [
      ...lags.map((lag) => this.#values.subarray(longest - lag, end - lag)),
      ...this.#windows.map((column) => column.subarray(longest, end)),
      ...this.#inputs.map((column) => column.subarray(longest + ahead)),
    ];

    const all = new Int32Array(end);
    let count = 0;
    for (const { from, to } of this.segments) {
      for (let origin = from + this.#warmUp; origin <= to - horizon; origin++) {
        if (!Number.isNaN(this.#values[origin + ahead])) all[count++] = origin - longest;
      }
    }
    const labelled = all.subarray(0, count);
    const suspects = this.#hasGaps ? sources : sources.slice(lags.length);
    const rows = estimator.capabilities?.missing ? labelled : dropIncomplete(labelled, suspects);
    if (rows.length === 0) {
      throw new LagcastError(
        'TOO_SHORT',
        'Missing values leave no row to train on. Fill them in, or shorten the lags, windows and differences.',
      );
    }
    const positions = rows.map((row) => row + longest + ahead);
    const categorical = featureLevels(this.#design, categoricalTarget ? [] : undefined).flatMap((levels, j) => (levels ? [j] : []));
    const sampleWeight = this.#weights(positions);
    return {
      X: new FeatureMatrix(featureNames(this.#design), sources, rows),
      y: gather(this.#values, positions),
      options: { ...(sampleWeight && { sampleWeight }), ...(categorical.length > 0 && { categoricalFeatures: categorical }) },
      positions,
    };
  }

  #lay({ track, first, from, to }: Segment): void {
    const { transforms, params, windows, inputs } = this.#design;
    const chain = new TransformChain(transforms);
    const values = chain.transform(track.series.values.subarray(first), params.get(track.id) ?? []);
    this.#values.set(values, from);
    const settled = values.subarray(chain.warmUp);
    this.#hasGaps ||= settled.some(Number.isNaN);
    for (const [j, window] of windows.entries()) window.fill(settled, this.#windows[j].subarray(from + chain.warmUp, to));
    const columns = encodeInputs(inputs, trainingSpan(track, this.#warmUp));
    for (const [j, column] of columns.entries()) this.#inputs[j].set(column, from + this.#warmUp);
  }

  #weights(positions: Int32Array): Float64Array | undefined {
    const { weightings, seriesWeights, estimator } = this.#recipe;
    if (weightings.length === 0 && seriesWeights.size === 0) return undefined;
    if (!estimator.capabilities?.weights) {
      warn('WEIGHTS_IGNORED', 'The estimator does not declare capabilities.weights, so the weights are not used.');
      return undefined;
    }
    const latest = this.segments.reduce((time, { track }) => Math.max(time, track.series.index.at(-1)), -Infinity);
    const grid = new Float64Array(this.#values.length);
    for (const { track, first, from } of this.segments) {
      const index = track.series.index.slice(first + this.#warmUp);
      const factor = seriesWeights.get(track.id) ?? 1;
      const weights = combineWeights(weightings, index, { id: track.id, latest });
      grid.set(
        weights.map((weight) => weight * factor),
        from + this.#warmUp,
      );
    }
    const weights = gather(grid, positions);
    if (weights.some((weight) => weight > 0)) return weights;
    throw new LagcastError('INVALID_VALUE', 'Every training row has weight 0. Give some rows a positive weight.');
  }
}

function trainingSpan(track: Track, warmUp: number): Span {
  return { track, from: firstKnown(track) + warmUp, to: track.series.length, training: true };
}

function dropIncomplete(rows: Int32Array, sources: readonly Float64Array[]): Int32Array {
  const incomplete = new Uint8Array(rows.length);
  for (const source of sources) {
    for (let i = 0; i < rows.length; i++) if (Number.isNaN(source[rows[i]])) incomplete[i] = 1;
  }
  if (!incomplete.includes(1)) return rows;
  const kept = rows.filter((_, i) => !incomplete[i]);
  warn(
    'ROWS_DROPPED',
    `The estimator takes no missing values, so ${rows.length - kept.length} of ${rows.length} training rows were ` +
      'left out. Fill in the gaps, or use boosted trees.',
  );
  return kept;
}
