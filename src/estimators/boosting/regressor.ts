import { LagcastError } from '../../core/errors.js';
import { register } from '../../core/state.js';
import type { FeatureMatrix } from '../feature-matrix.js';
import type { TrainingSet } from '../inputs.js';
import { type BoostingPredictOptions, GradientBoosting } from './gradient-boosting.js';
import { isClassification } from './objectives.js';
import type { BoostingOptions } from './options.js';
import type { ModelShape } from './run.js';

/** Gradient-boosted trees for numbers. With the same data and settings they are the trees that LightGBM grows. */
export class GradientBoostingRegressor extends GradientBoosting {
  constructor(options: BoostingOptions = {}) {
    super('GradientBoostingRegressor', options);
    const { objective, metric, classWeight } = this.options;
    const misplaced = [objective, metric].find(isClassification) ?? (classWeight && 'classWeight');
    if (misplaced) {
      throw new LagcastError(
        'INVALID_OPTION',
        `${misplaced} is for classes. Use GradientBoostingClassifier.`,
      );
    }
  }

  predict(X: FeatureMatrix, options?: BoostingPredictOptions): Float64Array {
    return this.predictLinked(X, options);
  }

  /** @internal */
  static fromState({ options, model }: ReturnType<GradientBoosting['toState']>): GradientBoostingRegressor {
    return new GradientBoostingRegressor({ ...options }).withModel(model);
  }

  /** @internal */
  protected shapeFor(): ModelShape {
    return { objective: this.options.objective ?? 'l2', outputs: 1, classes: undefined };
  }

  /** @internal */
  protected encode(set: TrainingSet): TrainingSet {
    return set;
  }
}

register('GradientBoostingRegressor', GradientBoostingRegressor);
