import type { ObjectiveName } from './objectives.js';
import type { Tree } from './tree.js';

/** Fitted boosted trees, as plain data. */
export interface BoostedModel {
  readonly objective: ObjectiveName;
  /** Trees in a round: the number of classes for multiclass, or else 1. */
  readonly outputs: number;
  /** Round by round. The first round's values include the starting score. */
  readonly trees: readonly Tree[];
  readonly featureNames: readonly string[];
  /** Each feature's range or categories in training, in the notation of LightGBM's files. */
  readonly featureInfos: readonly string[];
  /** Positions of the categorical features. */
  readonly categorical: readonly number[];
  /** Of a model trained on pandas categories: by feature name, the label that each code stands for. */
  readonly categoryLabels?: Readonly<Record<string, readonly (string | number | boolean)[]>>;
  /** Of a model from LightGBM: the parameters, as `name = value`, that a new fit here would go without. */
  readonly lostParameters?: readonly string[];
  /** A classifier's labels, ascending. */
  readonly classes: readonly number[] | undefined;
  /** The validation loss after each round of the latest training. */
  readonly validationLosses: readonly number[];
}
