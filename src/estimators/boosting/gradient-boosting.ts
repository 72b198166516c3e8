import { LagcastError, notFitted, withContext } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { range, splitRows } from '../../core/numeric.js';
import { arrayLike, check, checkOptions, integer, oneOf, record, required } from '../../core/options.js';
import { warn } from '../../core/warnings.js';
import type { Capabilities, Estimator, EstimatorFitOptions } from '../estimator.js';
import type { FeatureMatrix } from '../feature-matrix.js';
import { checkMatrix, checkTrainingSet, fitRules, matrixRule, type TrainingSet } from '../inputs.js';
import { Forest } from './forest.js';
import { writeLightGbm } from './lightgbm-write.js';
import type { BoostedModel } from './model.js';
import { applyLink } from './objectives.js';
import { type BoostingOptions, type BoostingSettings, resolveSettings } from './options.js';
import { BoostingRun, type ModelShape } from './run.js';
import { addContributions } from './shap.js';

export interface BoostingFitOptions extends EstimatorFitOptions {
  /** Rows to score after each round, for `validationLosses` and `earlyStoppingRounds`. */
  readonly validation?: {
    readonly X: FeatureMatrix;
    readonly y: ArrayLike<number>;
    readonly sampleWeight?: ArrayLike<number>;
  };
}

export interface BoostingPredictOptions {
  /** Use only the first so many rounds. Default: all. */
  readonly rounds?: number;
}

/** What the boosted regressor and classifier have in common. */
export abstract class GradientBoosting implements Estimator {
  readonly capabilities: Capabilities = { weights: true, missing: true, categories: true };
  /** Every setting, defaults included, under our names. */
  readonly options: BoostingSettings;
  readonly #name: string;
  #model: BoostedModel | undefined;
  #forest: Forest | undefined;

  protected constructor(name: string, options: BoostingOptions) {
    this.#name = name;
    this.options = resolveSettings(name, options);
  }

  abstract predict(X: FeatureMatrix, options?: BoostingPredictOptions): Float64Array;

  /** @internal The kind of model that these targets call for. */
  protected abstract shapeFor(y: Float64Array): ModelShape;

  /** @internal A set as the trainer wants it: for a classifier, with class codes and class weights. */
  protected abstract encode(set: TrainingSet, shape: ModelShape, isTraining: boolean): TrainingSet;

  /** Rounds in the model. Fewer than `nEstimators` after early stopping, or when no split could gain any more. */
  get rounds(): number {
    return this.model.trees.length / this.model.outputs;
  }

  get featureNames(): readonly string[] {
    return this.model.featureNames;
  }

  /** Of a model trained on pandas categories: by feature name, the labels whose positions are the codes that it takes. */
  get categoryLabels(): NonNullable<BoostedModel['categoryLabels']> {
    return this.model.categoryLabels ?? {};
  }

  /** The loss on `validation` after each round of the latest `fit` or `fitMore`. */
  get validationLosses(): readonly number[] {
    return this.model.validationLosses;
  }

  fit(X: FeatureMatrix, y: ArrayLike<number>, options: BoostingFitOptions = {}): this {
    return this.#train(X, y, options, this.options.nEstimators, undefined);
  }

  /** Adds `rounds` rounds to a fitted model. On the same rows, the result is that of one longer `fit`. */
  fitMore(X: FeatureMatrix, y: ArrayLike<number>, rounds: number, options: BoostingFitOptions = {}): this {
    check('rounds', rounds, integer(1, LIMITS.rounds));
    checkMatrix(this.#name, this.capabilities, X, this.featureNames);
    return this.#train(X, y, options, rounds, this.model);
  }

  /** Scores before the link (the exponential, sigmoid or softmax): one a row, or for multiclass one a class and row. */
  predictRaw(X: FeatureMatrix, options?: BoostingPredictOptions): Float64Array {
    const { trees, outputs } = this.model;
    const rounds = this.#roundsFor(X, options);
    this.#forest ??= new Forest(trees, outputs);
    return this.#forest.addScores(X, rounds, new Float64Array(X.rowCount * outputs));
  }

  /**
   * Exact TreeSHAP values, one array a row: each feature's contribution and then the mean score, which add up to the
   * raw prediction. For multiclass the array holds one such run for each class.
   */
  contributions(X: FeatureMatrix, options?: BoostingPredictOptions): Float64Array[] {
    const { outputs } = this.model;
    const trees = this.model.trees.slice(0, this.#roundsFor(X, options) * outputs);
    const width = X.columnCount + 1;
    return range(X.rowCount).map((i) => {
      const row = X.row(i);
      const values = new Float64Array(width * outputs);
      const byOutput = splitRows(values, width);
      for (const [t, tree] of trees.entries()) addContributions(tree, row, byOutput[t % outputs]);
      return values;
    });
  }

  /** For each feature, how often it is split on (the default) or the gain of those splits. */
  featureImportances(type: 'split' | 'gain' = 'split'): Float64Array {
    check('The type of importance', type, oneOf('split', 'gain'));
    const totals = new Float64Array(this.featureNames.length);
    for (const { splits } of this.model.trees) {
      for (const { feature, gain } of splits) totals[feature] += type === 'gain' ? gain : 1;
    }
    return totals;
  }

  /** The model in LightGBM's text format, for `lightgbm.Booster(model_str=...)` or `fromLightGbmText`. */
  toLightGbmText(): string {
    return writeLightGbm(this.model);
  }

  /** An unfitted copy, with `changes` to its options. */
  clone(changes: BoostingOptions = {}): this {
    this.#warnOfLostParameters();
    const Kind = this.constructor as new (options: BoostingSettings) => this;
    return new Kind(resolveSettings(this.#name, changes, this.options));
  }

  /** @internal */
  get model(): BoostedModel {
    if (!this.#model) throw notFitted(this.#name);
    return this.#model;
  }

  /** @internal */
  withModel(model: BoostedModel | undefined): this {
    // A stored model is not trusted to be a tree. If children always come later, every walk ends.
    if (
      model?.trees.some(({ splits }) =>
        splits.some(({ left, right }, i) => [left, right].some((child) => child >= 0 && child <= i)),
      )
    ) {
      throw new LagcastError('INVALID_MODEL', 'A tree has a cycle. Train the model again.');
    }
    this.#model = model;
    this.#forest = undefined;
    return this;
  }

  /** @internal Bins the data once, for a caller that trains a few rounds at a time. */
  startRun(X: FeatureMatrix, y: ArrayLike<number>, options: EstimatorFitOptions): BoostingRun {
    const set = checkTrainingSet(this.#name, this.capabilities, X, y, options);
    const shape = this.shapeFor(set.y);
    return new BoostingRun(this.encode(set, shape, true), this.options, shape);
  }

  /** What `tune` searches when it is given no space. */
  get defaultSpace(): object {
    return {
      nEstimators: { type: 'int', low: 50, high: 600, log: true },
      learningRate: { type: 'float', low: 0.01, high: 0.3, log: true },
      numLeaves: { type: 'int', low: 6, high: 96, log: true },
      minChildSamples: { type: 'int', low: 3, high: 200, log: true },
      colsampleBytree: { type: 'float', low: 0.3, high: 1 },
    };
  }

  /** @internal */
  toState(): { options: BoostingSettings; model: BoostedModel | undefined } {
    return { options: this.options, model: this.#model };
  }

  /** @internal */
  protected predictLinked(X: FeatureMatrix, options?: BoostingPredictOptions): Float64Array {
    return applyLink(this.model.objective, this.predictRaw(X, options), this.model.outputs);
  }

  #roundsFor(X: FeatureMatrix, options: BoostingPredictOptions | undefined): number {
    checkMatrix(this.#name, this.capabilities, X, this.featureNames);
    if (!options) return this.rounds;
    return Math.min(checkOptions('predict', options, { rounds: integer(1) }).rounds ?? Infinity, this.rounds);
  }

  #train(
    X: FeatureMatrix,
    y: ArrayLike<number>,
    options: BoostingFitOptions,
    rounds: number,
    base?: BoostedModel,
  ): this {
    const { validation, ...rest } = checkOptions(`${this.#name}.fit`, options, {
      ...fitRules,
      validation: record,
    });
    if (this.options.earlyStoppingRounds > 0 && !validation) {
      throw new LagcastError(
        'INVALID_OPTION',
        'earlyStoppingRounds needs rows to judge by. Pass validation to fit.',
      );
    }
    const set = checkTrainingSet(this.#name, this.capabilities, X, y, {
      categoricalFeatures: base?.categorical,
      ...rest,
    });
    this.#warnOfLostParameters();
    const shape = base ?? this.shapeFor(set.y);
    const heldOut =
      validation && withContext('validation', () => this.#checkValidation(validation, X, shape));
    const run = new BoostingRun(this.encode(set, shape, true), this.options, shape, base);
    try {
      return this.withModel(run.advance(rounds, heldOut));
    } finally {
      run.close();
    }
  }

  #warnOfLostParameters(): void {
    const lost = this.#model?.lostParameters?.join(', ');
    if (!lost) return;
    const remedy = /scale_pos_weight|is_unbalance/.test(lost)
      ? ' To weigh the classes, use classWeight.'
      : '';
    warn(
      'INPUT_ADJUSTED',
      `LightGBM trained this model with ${lost}, which further training here goes without.${remedy}`,
    );
  }

  #checkValidation(
    validation: NonNullable<BoostingFitOptions['validation']>,
    training: FeatureMatrix,
    shape: ModelShape,
  ): TrainingSet {
    const rules = { X: required(matrixRule), y: required(arrayLike), sampleWeight: arrayLike };
    const { X, y, sampleWeight } = checkOptions('it', validation, rules);
    checkMatrix(this.#name, this.capabilities, X, training.names);
    return this.encode(checkTrainingSet(this.#name, this.capabilities, X, y, { sampleWeight }), shape, false);
  }
}
