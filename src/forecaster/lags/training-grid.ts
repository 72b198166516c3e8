import { LagcastError } from '../../core/errors.js';
import { gather } from '../../core/numeric.js';
import { warn } from '../../core/warnings.js';
import type { EstimatorFitOptions } from '../../estimators/estimator.js';
import { FeatureMatrix } from '../../estimators/feature-matrix.js';
import { firstKnown, type Track } from '../../evaluation/track.js';
import { applyCleaners, weightsAround } from '../../preprocessing/cleaning/cleaner.js';
import { TransformChain } from '../../preprocessing/transform.js';
import { combineWeights } from '../../preprocessing/weights.js';
import { bridged } from './closures.js';
import { type Design, featureLevels, featureNames, type LagSettings, warmUpOf } from './design.js';
import { encodeInputs, inputFeatures, trainingSpan } from './inputs.js';
import type { SeriesParams } from './series-params.js';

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

/**
 * All series end to end in one array, with the windows and inputs in arrays beside it. A training matrix is then a
 * choice of positions, and each lag a shifted view.
 */
export class TrainingGrid {
  readonly segments: readonly Segment[];
  readonly #settings: LagSettings;
  readonly #design: Design;
  readonly #warmUp: number;
  readonly #values: Float64Array;
  readonly #windows: Float64Array[];
  readonly #inputs: Float64Array[];
  /** For each track, the positions in its segment of filled values that no row may touch. */
  readonly #distrusted = new Map<Track, number[]>();
  /** 1 where a value only bridges a closure, and so is no target. */
  readonly #bridged: Uint8Array;
  #hasGaps = false;

  constructor(settings: LagSettings, design: Design, tracks: readonly Track[]) {
    let length = 0;
    this.segments = tracks.map((track) => {
      const first = firstKnown(track);
      const from = length;
      length += track.series.length - first;
      return { track, first, from, to: length };
    });
    this.#settings = settings;
    this.#design = design;
    this.#warmUp = warmUpOf(design);
    this.#values = new Float64Array(length);
    this.#bridged = new Uint8Array(length);
    this.#windows = design.windows.map(() => new Float64Array(length));
    this.#inputs = inputFeatures(design.inputs).map(() => new Float64Array(length));
    for (const segment of this.segments) this.#lay(segment);
  }

  /**
   * The rows for forecasting `step` steps ahead, from the origins that have `horizon` steps after them. Lags and
   * windows are those of the origin; inputs and weights are those of the target's own time.
   */
  rows(step = 1, horizon = 1): TrainingRows {
    const { estimator, categoricalTarget } = this.#settings;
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
        if (!Number.isNaN(this.#values[origin + ahead]) && !this.#bridged[origin + ahead])
          all[count++] = origin - longest;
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
    const categorical = featureLevels(this.#design, categoricalTarget ? [] : undefined).flatMap(
      (levels, j) => (levels ? [j] : []),
    );
    const sampleWeight = this.#weights(positions, ahead);
    return {
      X: new FeatureMatrix(featureNames(this.#design), sources, rows),
      y: gather(this.#values, positions),
      options: {
        ...(sampleWeight && { sampleWeight }),
        ...(categorical.length > 0 && { categoricalFeatures: categorical }),
      },
      positions,
    };
  }

  #lay({ track, first, from, to }: Segment): void {
    const { cleaners, transforms, windows } = this.#design;
    const params = this.#design.params.get(track.id) as SeriesParams;
    const chain = new TransformChain(transforms);
    const distrusted: number[] = [];
    const cleaned = applyCleaners(
      cleaners,
      params.cleaners,
      track.series.values.subarray(first),
      ({ zeroWeight }, at) => {
        if (zeroWeight) distrusted.push(at);
      },
    );
    if (distrusted.length > 0) this.#distrusted.set(track, distrusted);
    if (params.bridge)
      this.#bridged.set(
        cleaned.map((value) => Number(Number.isNaN(value))),
        from,
      );
    const values = chain.transform(
      bridged(cleaned, track.series.index.slice(first), params.bridge),
      params.transforms,
    );
    this.#values.set(values, from);
    const settled = values.subarray(chain.warmUp);
    this.#hasGaps ||= settled.some(Number.isNaN);
    for (const [j, window] of windows.entries())
      window.fill(settled, this.#windows[j].subarray(from + chain.warmUp, to));
    const columns = encodeInputs(this.#design, trainingSpan(track, this.#warmUp));
    for (const [j, column] of columns.entries()) this.#inputs[j].set(column, from + this.#warmUp);
  }

  #weights(positions: Int32Array, ahead: number): Float64Array | undefined {
    const { weightings, seriesWeights, estimator } = this.#settings;
    if (weightings.length === 0 && seriesWeights.size === 0 && this.#distrusted.size === 0) return undefined;
    if (!estimator.capabilities?.weights) {
      warn(
        'WEIGHTS_IGNORED',
        'The estimator does not declare capabilities.weights, so the weights are not used.',
      );
      return undefined;
    }
    const latest = this.segments.reduce(
      (time, { track }) => Math.max(time, track.series.index.at(-1)),
      -Infinity,
    );
    const grid = new Float64Array(this.#values.length);
    for (const { track, first, from, to } of this.segments) {
      const trust = weightsAround(this.#distrusted.get(track) ?? [], to - from, this.#warmUp + ahead);
      const index = track.series.index.slice(first + this.#warmUp);
      const factor = seriesWeights.get(track.id) ?? 1;
      const weights = combineWeights(weightings, index, { id: track.id, latest });
      grid.set(
        weights.map((weight, i) => weight * factor * trust[this.#warmUp + i]),
        from + this.#warmUp,
      );
    }
    const weights = gather(grid, positions);
    if (weights.some((weight) => weight > 0)) return weights;
    throw new LagcastError(
      'INVALID_VALUE',
      'Every training row has weight 0. Give some rows a positive weight.',
    );
  }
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
