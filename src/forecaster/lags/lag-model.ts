import { LagcastError } from '../../core/errors.js';
import { concat, inBatches, range } from '../../core/numeric.js';
import { mapWithProgress } from '../../core/progress.js';
import { warningLimit } from '../../core/warnings.js';
import type { FeatureMatrix } from '../../estimators/feature-matrix.js';
import type { Forecast, Model, Recursion, Terms } from '../../evaluation/model.js';
import { unless } from '../../evaluation/scoring.js';
import { checkFinite, checkLength, type Origin, type Track } from '../../evaluation/track.js';
import { describeLags } from '../../features/lags.js';
import { bridged } from '../../inputs/closures.js';
import { refuseStrayExog } from '../../inputs/inputs.js';
import { checkPastSteps, pastSteps } from '../../inputs/past-inputs.js';
import { paramsOf } from '../../inputs/series-params.js';
import { applyCleaners, untouched, weightsAround } from '../../preprocessing/cleaning/cleaner.js';
import { Differences } from '../../preprocessing/differences.js';
import { TransformChain } from '../../preprocessing/transform.js';
import { combineWeights } from '../../preprocessing/weights.js';
import { type Design, featureNames, fitDesign, type LagSettings, warmUpOf } from './design.js';
import { aimOf, checkOwner, checkPredictions, fitEstimator, fitSteps, learnsSteps } from './estimator-use.js';
import { explainOrigins } from './explain.js';
import { estimatorAt, type Hooks, type LagFit } from './lag-fit.js';
import { PathBatch } from './path-batch.js';
import { PreparedOrigin } from './prepared-origin.js';
import { lagRecursion } from './recursion.js';
import { TrainingGrid } from './training-grid.js';

/** Paths advanced together. More would gain nothing, and memory stays flat however many there are. */
const BATCH_PATHS = 512;

/** Forecasts from lags, windows and inputs: recursively, or with `maxSteps`, each step directly. */
export class LagModel implements Model<LagFit> {
  readonly settings: LagSettings;
  readonly maxSteps: number | undefined;
  readonly pastExogSteps: number;
  readonly minHistory: number;
  readonly minLength: number;
  readonly classifies: boolean = false;
  readonly usesExog = true;
  readonly skipsExogHistory = true;
  readonly aim: number | undefined;
  readonly fitsInPlace: boolean;
  readonly cleans: boolean;
  readonly recursion: Recursion<LagFit> | undefined;

  constructor(settings: LagSettings, maxSteps?: number) {
    this.settings = { ...settings, past: { ...settings.past, atOrigin: maxSteps !== undefined } };
    this.pastExogSteps = pastSteps(this.settings.past);
    this.maxSteps = maxSteps;
    this.minHistory = warmUpOf(settings);
    this.minLength = this.minHistory + (maxSteps ?? 1);
    this.cleans = settings.cleaners.length > 0;
    this.aim = aimOf(settings.estimator);
    this.fitsInPlace = !settings.estimator.clone;
    this.recursion = maxSteps ? undefined : lagRecursion(this);
  }

  /** Fits everything but the estimator. */
  design(tracks: readonly Track[]): Design {
    for (const track of tracks) checkLength(track, track.series.length, this.minLength, 'training');
    return fitDesign(this.settingsFor(tracks), tracks);
  }

  learn(tracks: readonly Track[]): LagFit {
    const design = this.design(tracks);
    const grid = new TrainingGrid(this.settings, design, tracks);
    const horizon = this.maxSteps ?? 1;
    const { estimator } = this.settings;
    if (this.maxSteps && learnsSteps(estimator))
      return { design, estimators: [fitSteps(estimator, grid.steps(horizon))] };
    const estimators = mapWithProgress(Array.from({ length: horizon }), (_, step) =>
      fitEstimator(this.settings, grid.rows(step + 1, horizon), design),
    );
    return { design, estimators };
  }

  forecast(fit: LagFit, origins: readonly Origin[], hooks: Hooks = {}): Forecast[] {
    const steps = origins.reduce((most, origin) => Math.max(most, origin.steps), 0);
    if (this.maxSteps && steps > this.maxSteps) {
      throw new LagcastError(
        'INVALID_OPTION',
        `This ForecasterDirect has models for ${this.maxSteps} steps, but ${steps} are needed. Raise its steps option.`,
      );
    }
    refuseStrayExog(fit.design, origins);
    checkPastSteps(
      fit.design.inputs.flatMap(({ past }) => past ?? []),
      steps,
    );
    const warnOnce = warningLimit(1);
    return inBatches(origins, BATCH_PATHS, (batch) => {
      const starts = batch.map((origin) => this.prepare(fit.design, origin));
      warnOnce(() => starts.find(({ hasGaps }) => hasGaps)?.warnOfGaps());
      return this.forecastBatch(fit, starts, hooks);
    });
  }

  prepare(design: Design, origin: Origin): PreparedOrigin {
    return new PreparedOrigin(design, origin, this.settings.takesMissing);
  }

  /**
   * Runs the recursion, and returns a function for each path that gives it on the original scale. A path is guarded if it
   * crosses a bridged closure, or if `guardsLimits` and it has limits.
   */
  run(
    fit: LagFit,
    starts: readonly PreparedOrigin[],
    { before, after }: Hooks,
    guardsLimits: boolean,
  ): (() => Float64Array)[] {
    const guards = starts.map((start) =>
      start.bridged.length > 0 || (guardsLimits && start.origin.limits) ? start.guard() : undefined,
    );
    const guarded: Hooks['after'] = (values, step, origins) =>
      Float64Array.from(
        after?.(values, step, origins) ?? values,
        (value, path) => guards[path]?.next(value) ?? value,
      );
    const batch = this.advance(fit, starts, { before, after: guards.some(Boolean) ? guarded : after });
    return starts.map((start, path) => () => {
      const guard = guards[path];
      return guard
        ? checkFinite(guard.values, start.origin)
        : start.restore(batch.path(path, start.origin.steps));
    });
  }

  fitted(fit: LagFit, tracks: readonly Track[]): Float64Array[] {
    const { cleaners, transforms } = fit.design;
    const chain = new TransformChain(transforms);
    const { segments, predictions } = this.inSample(fit, tracks);
    return segments.map(({ track, first, from, to }) => {
      const params = paramsOf(fit.design, track, track.series.length);
      const { values, index } = track.series.slice(first);
      const cleaned = applyCleaners(cleaners, params.cleaners, values);
      const layers = chain.layers(bridged(cleaned, index, params.bridge), params.transforms);
      const restored = predictions
        .subarray(from, to)
        .map((value, i) =>
          Number.isNaN(value) ? NaN : chain.inverse(Float64Array.of(value), params.transforms, layers, i)[0],
        );
      return concat([new Float64Array(first).fill(NaN), restored]);
    });
  }

  /** The one-step predictions and targets on the model's scale, by grid position, NaN where there is no row. */
  inSample(
    fit: LagFit,
    tracks: readonly Track[],
  ): { segments: TrainingGrid['segments']; predictions: Float64Array; targets: Float64Array } {
    checkOwner(fit.estimators[0], fit.design);
    const grid = new TrainingGrid(
      { ...this.settings, weightings: [], seriesWeights: new Map() },
      fit.design,
      tracks,
    );
    const { X, y, positions } = grid.rows();
    const values = this.predictRows(fit, 0, X);
    const predictions = new Float64Array(grid.segments[grid.segments.length - 1].to).fill(NaN);
    const targets = predictions.slice();
    positions.forEach((position, row) => {
      predictions[position] = values[row];
      targets[position] = y[row];
    });
    return { segments: grid.segments, predictions, targets };
  }

  /** `step` picks one of a direct model's estimators. */
  importances(fit: LagFit, step = 1): Map<string, number> {
    const estimator = estimatorAt(fit, step - 1);
    const values =
      (this.maxSteps ? estimator.stepImportances?.(step - 1) : undefined) ?? estimator.featureImportances?.();
    if (values) return new Map(featureNames(fit.design).map((name, j) => [name, values[j]]));
    throw new LagcastError(
      'UNSUPPORTED',
      'The estimator has no featureImportances(). Add one, or use a built-in estimator.',
    );
  }

  describe({ design: { lags, transforms }, estimators }: LagFit): string {
    const differences = transforms.flatMap((transform) =>
      transform instanceof Differences ? transform.periods : [],
    );
    const change = differences.length > 0 ? ` of the ${differences.join(' and ')}-step difference` : '';
    return `${estimators[0].constructor.name} over ${lags.length > 0 ? `lags ${describeLags(lags)}` : 'windows'}${change}`;
  }

  featureNames(fit: LagFit): string[] {
    return featureNames(fit.design);
  }

  explain(fit: LagFit, origins: readonly Origin[]): Terms[] | undefined {
    const [estimator] = fit.estimators;
    // `contributions` takes no step, so it cannot explain an estimator that has learnt several.
    if (this.maxSteps && learnsSteps(estimator)) return undefined;
    return estimator.contributions && explainOrigins(this, fit, origins);
  }

  /** Leaves out what cleaning changes, values of weight 0, and those whose lags reach one. */
  trusted({ design }: LagFit, track: Track): Float64Array {
    const { index, values, length } = track.series;
    const { weightings, estimator } = this.settings;
    const kept = this.cleans
      ? untouched(design.cleaners, paramsOf(design, track, length).cleaners, values)
      : values;
    if (weightings.length === 0 || !estimator.capabilities?.weights) return kept;
    const weights = combineWeights(weightings, index, { id: track.id, latest: index.at(-1) });
    const excluded = range(length).filter((position) => weights[position] === 0);
    return weightsAround(excluded, length, this.minHistory).map((weight, i) => (weight ? kept[i] : NaN));
  }

  /** The settings with whatever depends on the training data filled in. */
  protected settingsFor(_tracks: readonly Track[]): LagSettings {
    return this.settings;
  }

  protected predictRows(fit: LagFit, step: number, X: FeatureMatrix): ArrayLike<number> {
    const estimator = estimatorAt(fit, step);
    const values =
      this.maxSteps && learnsSteps(estimator) ? estimator.predictStep(X, step) : estimator.predict(X);
    return checkPredictions(values, X, "The estimator's predict");
  }

  /** Most paths never reach their limits, so only those that do are run again under guard. A hook sees one run. */
  protected forecastBatch(fit: LagFit, starts: readonly PreparedOrigin[], hooks: Hooks): Forecast[] {
    const isHooked = Boolean(hooks.before ?? hooks.after);
    const paths = this.run(fit, starts, hooks, isHooked).map((restore, k) => {
      const { limits } = starts[k].origin;
      if (!limits || isHooked) return restore();
      const values = unless(['INVALID_VALUE'], restore);
      return values?.every((value) => value >= limits.min && value <= limits.max) ? values : undefined;
    });
    const strays = starts.filter((_, k) => !paths[k]);
    const held = strays.length > 0 ? this.run(fit, strays, hooks, true) : [];
    let next = 0;
    return paths.map((values) => ({ values: values ?? held[next++]() }));
  }

  /** The one recursion. It leaves each path's values, on the model's scale, in the batch. */
  protected advance(fit: LagFit, starts: readonly PreparedOrigin[], { before, after }: Hooks): PathBatch {
    const batch = new PathBatch(fit.design, starts);
    const origins = starts.map(({ origin }) => origin);
    const { matrix, pathCount } = batch;
    checkOwner(fit.estimators[0], fit.design);
    for (let step = 0; step < batch.steps; step++) {
      const features = this.maxSteps
        ? batch.directFeatures(step)
        : matrix.slice(step * pathCount, (step + 1) * pathCount);
      const X = before ? before(features, step, origins) : features;
      const values = this.predictRows(fit, step, X);
      batch.advance(step, after ? checkPredictions(after(values, step, origins), X, 'afterPredict') : values);
    }
    return batch;
  }
}
