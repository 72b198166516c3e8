import { LagcastError } from '../../core/errors.js';
import { gather, range, tabulate } from '../../core/numeric.js';
import { warn, warningLimit } from '../../core/warnings.js';
import type { EstimatorFitOptions, StepsFitOptions } from '../../estimators/estimator.js';
import { FeatureMatrix } from '../../estimators/feature-matrix.js';
import { firstKnown, type Track } from '../../evaluation/track.js';
import { bridged } from '../../inputs/closures.js';
import { encodeInputs, inputFeatures, trainingSpan } from '../../inputs/inputs.js';
import { paramsOf } from '../../inputs/series-params.js';
import { applyCleaners, weightsAround } from '../../preprocessing/cleaning/cleaner.js';
import { TransformChain } from '../../preprocessing/transform.js';
import { combineWeights } from '../../preprocessing/weights.js';
import {
  type Design,
  featureLevels,
  featureNames,
  firstRowOf,
  type LagSettings,
  warmUpOf,
} from './design.js';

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
  /** The time of each row's target. */
  times(): Float64Array;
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
  readonly #firstRow: number;
  readonly #longest: number;
  readonly #values: Float64Array;
  readonly #windows: Float64Array[];
  readonly #inputs: Float64Array[];
  /** For each track, the positions in its segment of filled values that no row may touch. */
  readonly #distrusted = new Map<Track, number[]>();
  /** 1 where a value only bridges a closure, and so is no target. */
  readonly #bridged: Uint8Array;
  #hasGaps = false;

  constructor(settings: LagSettings, design: Design, tracks: readonly Track[]) {
    this.#longest = design.lags.at(-1) ?? 0;
    // The lags of a series' first rows reach before its start, and must not find the series before it there.
    const padding = settings.incompleteRows === 'keep' ? this.#longest : 0;
    let length = 0;
    this.segments = tracks.map((track) => {
      const first = firstKnown(track);
      const from = length + padding;
      length = from + track.series.length - first;
      return { track, first, from, to: length };
    });
    this.#settings = settings;
    this.#design = design;
    this.#warmUp = warmUpOf(design);
    this.#firstRow = firstRowOf(design, settings);
    this.#values = new Float64Array(length).fill(NaN);
    this.#bridged = new Uint8Array(length);
    this.#windows = design.windows.map(() => new Float64Array(length));
    this.#inputs = inputFeatures(design.inputs).map(() => new Float64Array(length));
    for (const segment of this.segments) this.#lay(segment);
  }

  /**
   * The rows for forecasting `step` steps ahead, from the origins that have `horizon` steps after them. Lags, windows
   * and pastExog are those of the origin; other inputs and weights are those of the target's own time.
   */
  rows(step = 1, horizon = 1): TrainingRows {
    const ahead = step - 1;
    const sources = this.#sources(ahead);
    const rows = this.#usableRows(horizon, [sources], (origin) => this.#isTarget(origin + ahead));
    const positions = this.#positions(rows, ahead);
    const sampleWeight = this.#weights(positions, ahead);
    return {
      X: new FeatureMatrix(featureNames(this.#design), sources, rows),
      y: gather(this.#values, positions),
      options: { ...(sampleWeight && { sampleWeight }), ...this.#commonOptions(rows) },
      positions,
      times: () => gather(this.#times(), positions),
    };
  }

  /**
   * The rows of every step up to `horizon`, for one estimator that learns them together. All have the same origins, so
   * a missing target gets weight 0, or if the estimator takes no weights, its origin is left out.
   */
  steps(horizon: number): { X: FeatureMatrix[]; y: Float64Array[]; options: StepsFitOptions } {
    const steps = range(horizon);
    const sources = steps.map((ahead) => this.#sources(ahead));
    const needed = this.#settings.estimator.capabilities?.weights ? 'some' : 'every';
    const rows = this.#usableRows(horizon, sources, (origin) =>
      steps[needed]((ahead) => this.#isTarget(origin + ahead)),
    );
    const positions = steps.map((ahead) => this.#positions(rows, ahead));
    const warnOnce = warningLimit(1);
    const weights = positions.map((step, ahead) => {
      const given = warnOnce(() => this.#weights(step, ahead));
      return tabulate(step.length, (i) => (this.#isTarget(step[i]) ? (given?.[i] ?? 1) : 0));
    });
    const names = featureNames(this.#design);
    const timed = this.#design.inputs.filter(
      ({ source }) => source !== 'static' && source !== 'id' && source !== 'past',
    );
    return {
      X: sources.map((step) => new FeatureMatrix(names, step, rows)),
      y: positions.map((step) =>
        gather(this.#values, step).map((value) => (Number.isNaN(value) ? 0 : value)),
      ),
      options: {
        ...(weights.some((step) => step.some((weight) => weight !== 1)) && { sampleWeight: weights }),
        stepFeatures: inputFeatures(timed).map(({ name }) => name),
        ...this.#commonOptions(rows),
      },
    };
  }

  /** The features as views, in which a row is its origin's grid position less the longest lag. */
  #sources(ahead: number): Float64Array[] {
    const longest = this.#longest;
    const end = this.#values.length - ahead;
    const shifts = this.#design.inputs.flatMap((input) =>
      inputFeatures([input]).map(() => (input.past ? 0 : ahead)),
    );
    return [
      ...this.#design.lags.map((lag) => this.#values.subarray(longest - lag, end - lag)),
      ...this.#windows.map((column) => column.subarray(longest, end)),
      ...this.#inputs.map((column, j) => column.subarray(longest + shifts[j], end + shifts[j])),
    ];
  }

  #positions(rows: Int32Array, ahead: number): Int32Array {
    return rows.map((row) => row + this.#longest + ahead);
  }

  #isTarget(position: number): boolean {
    return !Number.isNaN(this.#values[position]) && !this.#bridged[position];
  }

  #usableRows(
    horizon: number,
    sources: readonly Float64Array[][],
    isLabelled: (origin: number) => boolean,
  ): Int32Array {
    const all = new Int32Array(this.#values.length);
    let count = 0;
    for (const { from, to } of this.segments) {
      for (let origin = from + this.#firstRow; origin <= to - horizon; origin++)
        if (isLabelled(origin)) all[count++] = origin - this.#longest;
    }
    const labelled = all.subarray(0, count);
    const suspects = sources.flatMap((step) => step.slice(this.#hasGaps ? 0 : this.#design.lags.length));
    const { takesMissing, incompleteRows } = this.#settings;
    const rows = takesMissing ? labelled : dropIncomplete(labelled, suspects, incompleteRows === 'drop');
    if (rows.length > 0) return rows;
    throw new LagcastError(
      'TOO_SHORT',
      'Missing values leave no row to train on. Fill them in, or shorten the lags, windows and differences.',
    );
  }

  #commonOptions(rows: Int32Array): Omit<EstimatorFitOptions, 'sampleWeight'> {
    const { estimator, categoricalTarget, fitOptions } = this.#settings;
    const categorical = featureLevels(this.#design, categoricalTarget ? [] : undefined).flatMap(
      (levels, j) => (levels ? [j] : []),
    );
    return {
      ...fitOptions,
      ...(categorical.length > 0 && { categoricalFeatures: categorical }),
      ...(estimator.capabilities?.times && { times: gather(this.#times(), this.#positions(rows, 0)) }),
    };
  }

  #times(): Float64Array {
    const times = new Float64Array(this.#values.length);
    for (const { track, first, from } of this.segments)
      times.set(track.series.index.slice(first).toArray(), from);
    return times;
  }

  #lay({ track, first, from, to }: Segment): void {
    const { cleaners, transforms, windows } = this.#design;
    const params = paramsOf(this.#design, track, track.series.length);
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
    const columns = encodeInputs(this.#design, trainingSpan(track, this.#firstRow));
    for (const [j, column] of columns.entries()) this.#inputs[j].set(column, from + this.#firstRow);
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
      const index = track.series.index.slice(first + this.#firstRow);
      const factor = seriesWeights.get(track.id) ?? 1;
      const weights = combineWeights(weightings, index, { id: track.id, latest });
      grid.set(
        weights.map((weight, i) => weight * factor * trust[this.#firstRow + i]),
        from + this.#firstRow,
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

function dropIncomplete(rows: Int32Array, sources: readonly Float64Array[], isAskedFor: boolean): Int32Array {
  const incomplete = new Uint8Array(rows.length);
  for (const source of sources) {
    for (let i = 0; i < rows.length; i++) if (Number.isNaN(source[rows[i]])) incomplete[i] = 1;
  }
  if (!incomplete.includes(1)) return rows;
  const kept = rows.filter((_, i) => !incomplete[i]);
  if (isAskedFor) return kept;
  warn(
    'ROWS_DROPPED',
    `The estimator takes no missing values, so ${rows.length - kept.length} of ${rows.length} training rows were ` +
      'left out. Fill in the gaps, or use boosted trees.',
  );
  return kept;
}
