import { FeatureMatrix, GradientBoostingClassifier, GradientBoostingRegressor } from '../../src/index.js';
import { fixture } from '../support/helpers.js';

export const reference = fixture('boosting.json');

/** One case of the LightGBM reference, split into its training and held-out rows. */
export function boostingCase(name) {
  const { features, categorical, target, weighted, params, predictions, match } = reference.cases[name];
  const { trainRows } = reference;
  const all = FeatureMatrix.fromColumns(
    features.map((feature) => reference.columns[feature]),
    { names: features },
  );
  const Kind =
    target === 'binary' || target === 'three' ? GradientBoostingClassifier : GradientBoostingRegressor;
  const X = all.slice(0, trainRows);
  const y = reference.targets[target].slice(0, trainRows);
  const options = {
    categoricalFeatures: categorical,
    sampleWeight: weighted ? reference.weights.slice(0, trainRows) : undefined,
  };
  return {
    ...{ X, y, options, params, match },
    testX: all.slice(trainRows),
    testY: reference.targets[target].slice(trainRows),
    expected: predictions.flat(),
    fit: (changes = {}, more = {}) => new Kind(params).clone(changes).fit(X, y, { ...options, ...more }),
  };
}

/** Predictions in the form that LightGBM gives them. */
export function outputs(model, X) {
  if (!model.predictProba) return [...model.predict(X)];
  return model.predictProba(X).flatMap((row) => (row.length === 2 ? [row[1]] : [...row]));
}
