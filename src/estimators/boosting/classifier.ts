import { LagcastError } from '../../core/errors.js';
import { argMax, splitRows } from '../../core/numeric.js';
import { register } from '../../core/state.js';
import { showList } from '../../core/text.js';
import type { Classifier } from '../estimator.js';
import type { FeatureMatrix } from '../feature-matrix.js';
import { encodeClasses, type TrainingSet, weighClasses } from '../inputs.js';
import { type BoostingPredictOptions, GradientBoosting } from './gradient-boosting.js';
import { isClassification } from './objectives.js';
import type { BoostingOptions } from './options.js';
import type { ModelShape } from './run.js';

/** Gradient-boosted trees for two or more classes, whose labels are whole numbers. */
export class GradientBoostingClassifier extends GradientBoosting implements Classifier {
  constructor(options: BoostingOptions = {}) {
    super('GradientBoostingClassifier', options);
    const misplaced = [this.options.objective, this.options.metric].find(
      (name) => name && !isClassification(name),
    );
    if (misplaced) {
      throw new LagcastError(
        'INVALID_OPTION',
        `${misplaced} is for numbers. Use binary or multiclass, or use GradientBoostingRegressor.`,
      );
    }
  }

  /** The labels seen in training, ascending. */
  get classes(): readonly number[] {
    return this.model.classes ?? [];
  }

  /** The most likely label of each row. */
  predict(X: FeatureMatrix, options?: BoostingPredictOptions): Float64Array {
    return Float64Array.from(
      this.predictProba(X, options),
      (probabilities) => this.classes[argMax(probabilities)],
    );
  }

  /** One array a row: the probability of each of `classes`. */
  predictProba(X: FeatureMatrix, options?: BoostingPredictOptions): Float64Array[] {
    const { outputs } = this.model;
    const linked = this.predictLinked(X, options);
    return outputs > 1 ? splitRows(linked, outputs) : Array.from(linked, (p) => Float64Array.of(1 - p, p));
  }

  /** @internal */
  static fromState({ options, model }: ReturnType<GradientBoosting['toState']>): GradientBoostingClassifier {
    return new GradientBoostingClassifier({ ...options }).withModel(model);
  }

  /** @internal */
  protected shapeFor(y: Float64Array): ModelShape {
    const { classes } = encodeClasses(y);
    const objective = this.options.objective ?? (classes.length > 2 ? 'multiclass' : 'binary');
    if (objective === 'multiclass') return { objective, outputs: classes.length, classes };
    if (classes.length === 2) return { objective, outputs: 1, classes };
    throw new LagcastError(
      'INVALID_VALUE',
      `The binary objective takes two classes, but there are ${classes.length}. Leave objective out.`,
    );
  }

  /** @internal */
  protected encode(set: TrainingSet, { classes = [] }: ModelShape, isTraining: boolean): TrainingSet {
    const codeOf = new Map(classes.map((label, code) => [label, code]));
    const codes = set.y.map((label) => codeOf.get(label) ?? NaN);
    const unseen = codes.findIndex(Number.isNaN);
    if (unseen >= 0) {
      throw new LagcastError(
        'INVALID_VALUE',
        `The label ${set.y[unseen]} in row ${unseen} is not among the classes ${showList(classes)}. Fit on all classes.`,
      );
    }
    const classWeight = isTraining ? this.options.classWeight : undefined;
    return { ...set, y: codes, weights: weighClasses(classWeight, classes, codes, set.weights) };
  }
}

register('GradientBoostingClassifier', GradientBoostingClassifier);
