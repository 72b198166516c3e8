import { LagcastError } from '../../core/errors.js';
import { concat } from '../../core/numeric.js';
import { warningLimit } from '../../core/warnings.js';
import type { Estimator } from '../../estimators/estimator.js';
import type { FeatureMatrix } from '../../estimators/feature-matrix.js';
import { applyCleaners } from '../../preprocessing/cleaning/cleaner.js';
import { TransformChain } from '../../preprocessing/transform.js';
import { combineWeights } from '../../preprocessing/weights.js';
import { type Design, featureNames, fitDesign, type Recipe, type SeriesParams, warmUpOf } from './design.js';
import { checkOwner, checkPredictions, fitEstimator } from './estimator-use.js';
import { Launch } from './launch.js';
import { checkLength, type Forecast, type Method, type Origin, type Track } from './method.js';
import { PathBatch } from './path-batch.js';
import { TrainingGrid } from './training-grid.js';

export interface LagModel {
  readonly design: Design;
  /** One, or for direct forecasts one for each step. */
  readonly estimators: readonly Estimator[];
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

/** Paths advanced together. More would gain nothing, and memory stays flat however many there are. */
const BATCH_PATHS = 512;

/** Forecasts from lags, windows and inputs: recursively, or with `directSteps`, by one estimator for each step. */
export class LagMethod implements Method<LagModel> {
  readonly recipe: Recipe;
  readonly directSteps: number | undefined;
  readonly minHistory: number;
  readonly minLength: number;
  readonly classifies: boolean = false;
  readonly canCopy: boolean;
  readonly cleans: boolean;

  constructor(recipe: Recipe, directSteps?: number) {
    this.recipe = recipe;
    this.directSteps = directSteps;
    this.minHistory = warmUpOf(recipe);
    this.minLength = this.minHistory + (directSteps ?? 1);
    this.cleans = recipe.cleaners.length > 0;
    this.canCopy = recipe.estimator.clone !== undefined;
  }

  /** Fits everything but the estimator. */
  design(tracks: readonly Track[]): Design {
    for (const track of tracks) checkLength(track, track.series.length, this.minLength, 'training');
    return fitDesign(this.recipeFor(tracks), tracks);
  }

  learn(tracks: readonly Track[]): LagModel {
    const design = this.design(tracks);
    const grid = new TrainingGrid(this.recipe, design, tracks);
    const horizon = this.directSteps ?? 1;
    const estimators = Array.from({ length: horizon }, (_, step) =>
      fitEstimator(this.recipe.estimator, grid.rows(step + 1, horizon), design),
    );
    return { design, estimators };
  }

  forecast(model: LagModel, origins: readonly Origin[], hooks: Hooks = {}): Forecast[] {
    const steps = origins.reduce((most, origin) => Math.max(most, origin.steps), 0);
    if (this.directSteps && steps > this.directSteps) {
      throw new LagcastError(
        'INVALID_OPTION',
        `This ForecasterDirect has models for ${this.directSteps} steps, but ${steps} are needed. Raise its steps option.`,
      );
    }
    const { inputs, covariates } = model.design;
    if (covariates.length + inputs.length === 0 && origins.some(({ track }) => track.exog)) {
      throw new LagcastError(
        'INVALID_OPTION',
        'The forecaster was fitted without exog. Leave it out, or fit with it.',
      );
    }
    const forecasts: Forecast[] = [];
    const warnOnce = warningLimit(1);
    for (let from = 0; from < origins.length; from += BATCH_PATHS) {
      const launches = origins
        .slice(from, from + BATCH_PATHS)
        .map((origin) => new Launch(model.design, origin));
      warnOnce(() => launches.find((launch) => launch.filled || launch.closed.length > 0)?.warnOfGaps());
      forecasts.push(...this.finish(model, launches, this.advance(model, launches, hooks)));
    }
    return forecasts;
  }

  /** The one recursion. It leaves each path's values, on the model's scale, in the batch. */
  advance(model: LagModel, launches: readonly Launch[], { before, after }: Hooks = {}): PathBatch {
    const batch = new PathBatch(model.design, launches);
    const origins = launches.map(({ origin }) => origin);
    const { matrix, pathCount } = batch;
    checkOwner(model.estimators[0], model.design);
    for (let step = 0; step < batch.steps; step++) {
      const features = this.directSteps
        ? batch.directFeatures(step)
        : matrix.slice(step * pathCount, (step + 1) * pathCount);
      const X = before ? before(features, step, origins) : features;
      const values = this.predictRows(model, step, X);
      batch.advance(step, after ? checkPredictions(after(values, step, origins), X, 'afterPredict') : values);
    }
    return batch;
  }

  fitted(model: LagModel, tracks: readonly Track[]): Float64Array[] {
    const { cleaners, transforms } = model.design;
    const chain = new TransformChain(transforms);
    const { segments, predictions } = this.inSample(model, tracks);
    return segments.map(({ track, first, from, to }) => {
      const params = model.design.params.get(track.id) as SeriesParams;
      const stages = chain.stages(
        applyCleaners(cleaners, params.cleaners, track.series.values.subarray(first)),
        params.transforms,
      );
      const restored = predictions
        .subarray(from, to)
        .map((value, i) =>
          Number.isNaN(value) ? NaN : chain.inverse(Float64Array.of(value), params.transforms, stages, i)[0],
        );
      return concat([new Float64Array(first).fill(NaN), restored]);
    });
  }

  /** The one-step predictions and targets on the model's scale, by grid position, NaN where there is no row. */
  inSample(
    model: LagModel,
    tracks: readonly Track[],
  ): { segments: TrainingGrid['segments']; predictions: Float64Array; targets: Float64Array } {
    checkOwner(model.estimators[0], model.design);
    const grid = new TrainingGrid(
      { ...this.recipe, weightings: [], seriesWeights: new Map() },
      model.design,
      tracks,
    );
    const { X, y, positions } = grid.rows();
    const values = this.predictRows(model, 0, X);
    const predictions = new Float64Array(grid.segments[grid.segments.length - 1].to).fill(NaN);
    const targets = predictions.slice();
    positions.forEach((position, row) => {
      predictions[position] = values[row];
      targets[position] = y[row];
    });
    return { segments: grid.segments, predictions, targets };
  }

  importances(model: LagModel, step = 1): Map<string, number> {
    const values = model.estimators[step - 1].featureImportances?.();
    if (values) return new Map(featureNames(model.design).map((name, j) => [name, values[j]]));
    throw new LagcastError(
      'UNSUPPORTED',
      'The estimator has no featureImportances(). Add one, or use a built-in estimator.',
    );
  }

  weightsOf({ id, series: { index } }: Track): Float64Array | undefined {
    const { weightings, estimator } = this.recipe;
    if (weightings.length === 0 || !estimator.capabilities?.weights) return undefined;
    return combineWeights(weightings, index, { id, latest: index.at(-1) });
  }

  /** The recipe with whatever depends on the training data filled in. */
  protected recipeFor(_tracks: readonly Track[]): Recipe {
    return this.recipe;
  }

  protected predictRows(model: LagModel, step: number, X: FeatureMatrix): ArrayLike<number> {
    const estimator = model.estimators[this.directSteps ? step : 0];
    return checkPredictions(estimator.predict(X), X, "The estimator's predict");
  }

  /** Returns the paths of a finished batch to the original scale. */
  protected finish(_model: LagModel, launches: readonly Launch[], batch: PathBatch): Forecast[] {
    return launches.map((launch, path) => ({
      values: launch.restore(batch.path(path, launch.origin.steps)),
    }));
  }
}
