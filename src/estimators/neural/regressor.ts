import { LagcastError, notFitted } from '../../core/errors.js';
import { concat } from '../../core/numeric.js';
import { arrayLike, check, checkOptions, integer, listOf } from '../../core/options.js';
import { register } from '../../core/state.js';
import type { Capabilities, Estimator, EstimatorFitOptions, StepsFitOptions } from '../estimator.js';
import type { FeatureMatrix } from '../feature-matrix.js';
import { checkMatrix, checkTrainingSet, checkVector, checkWeights, fitRules, matrixRule } from '../inputs.js';
import { fitModel, importancesOf, type NeuralModel, predictStep } from './model.js';
import { DEFAULT_SPACE, type NeuralOptions, type NeuralSettings, toSettings } from './options.js';
import type { LossHistory } from './train.js';

const NAME = 'NeuralRegressor';

/** A multilayer perceptron of rectified units. It scales its inputs and target itself. */
export class NeuralRegressor implements Estimator {
  readonly capabilities: Capabilities = { weights: true, missing: true, categories: true, times: true };
  readonly options: NeuralSettings;
  #model: NeuralModel | undefined;

  constructor(options: NeuralOptions = {}) {
    this.options = toSettings(options);
  }

  /** What `tune` searches when it is given no space. */
  get defaultSpace(): object {
    return DEFAULT_SPACE;
  }

  /** The number of epochs that the fitted network was trained for. */
  get bestEpoch(): number {
    return this.#fitted().epochs;
  }

  get history(): LossHistory {
    return structuredClone(this.#fitted().history);
  }

  fit(X: FeatureMatrix, y: ArrayLike<number>, options: EstimatorFitOptions = {}): this {
    const { sampleWeight, ...others } = checkOptions(`${NAME}.fit`, options, fitRules);
    check('X', X, matrixRule);
    check('y', y, arrayLike);
    return this.fitSteps([X], [y], { ...others, sampleWeight: sampleWeight && [sampleWeight] });
  }

  predict(X: FeatureMatrix): Float64Array {
    return this.predictStep(X, 0);
  }

  /** Trains one network for all the steps of a direct forecast. `ForecasterDirect` calls this. */
  fitSteps(
    X: readonly FeatureMatrix[],
    y: readonly ArrayLike<number>[],
    options: StepsFitOptions = {},
  ): this {
    const {
      sampleWeight,
      stepFeatures = [],
      categoricalFeatures,
      times,
    } = checkOptions(`${NAME}.fitSteps`, options, {
      ...fitRules,
      sampleWeight: listOf(arrayLike),
      stepFeatures: fitRules.categoricalFeatures,
    });
    check('X', X, listOf(matrixRule, 1));
    check('y', y, listOf(arrayLike));
    const { rowCount, names } = X[0];
    if (
      y.length !== X.length ||
      (sampleWeight ?? y).length !== X.length ||
      X.some((one) => one.rowCount !== rowCount)
    ) {
      throw new LagcastError(
        'SHAPE_MISMATCH',
        'The steps do not line up. Give each a matrix, targets and any weights, all for the same rows.',
      );
    }
    const sets = X.map((one, step) => {
      checkMatrix(NAME, this.capabilities, one, names);
      return checkTrainingSet(NAME, this.capabilities, one, y[step], { categoricalFeatures });
    });
    const weights = sampleWeight?.map((step) => checkVector('sampleWeight', step, rowCount));
    if (weights) checkWeights('sampleWeight', concat(weights), rowCount * X.length);
    const examples = {
      X,
      y: sets.map((set) => set.y),
      weights,
      times: times && checkVector('times', times, rowCount),
      categorical: sets[0].categorical,
      stepFeatures: X.length > 1 ? stepFeatures.map((which) => X[0].positionOf(which)) : [],
    };
    this.#model = fitModel(examples, this.options);
    return this;
  }

  /** The predictions for one of the steps of `fitSteps`, which count from 0. */
  predictStep(X: FeatureMatrix, step: number): Float64Array {
    const model = this.#fitted();
    checkMatrix(NAME, this.capabilities, X, model.names);
    check('The step', step, integer(0, model.steps - 1));
    return predictStep(model, X, step);
  }

  /** How far each feature moves the predictions, in the target's units, when it is swapped between training rows. */
  featureImportances(): Float64Array {
    return this.stepImportances(0);
  }

  stepImportances(step: number): Float64Array {
    const model = this.#fitted();
    check('The step', step, integer(0, model.steps - 1));
    return importancesOf(model, step);
  }

  /** An unfitted copy, with `changes` to its options. */
  clone(changes: NeuralOptions = {}): NeuralRegressor {
    return new NeuralRegressor({ ...this.options, ...changes });
  }

  /** @internal */
  toState(): { options: NeuralOptions; model: NeuralModel | undefined } {
    return { options: this.options, model: this.#model };
  }

  /** @internal */
  static fromState({ options, model }: ReturnType<NeuralRegressor['toState']>): NeuralRegressor {
    const regressor = new NeuralRegressor(options);
    regressor.#model = model;
    return regressor;
  }

  #fitted(): NeuralModel {
    if (!this.#model) throw notFitted(NAME);
    return this.#model;
  }
}

register(NAME, NeuralRegressor);
