import { gather, mean, range, variance } from '../../core/numeric.js';
import { seededRandom, shuffled } from '../../core/random.js';
import type { BoostingOptions } from '../../estimators/boosting/options.js';
import { GradientBoostingRegressor } from '../../estimators/boosting/regressor.js';
import { FeatureMatrix } from '../../estimators/feature-matrix.js';
import type { History } from './bind.js';
import type { ProblemDefinition } from './problem.js';

const FOLDS = 5;
/** The sizes of tree that are tried: small ones for nearly additive outcomes, large ones for interactions. */
const LEAVES = [4, 16];

/** How well a column is predicted on rows that the trees did not see. */
export interface HeldOutError {
  readonly column: string;
  readonly rmse: number;
  readonly mae: number;
  /** The share of the column's variance that is explained. 1 for a constant column. */
  readonly r2: number;
}

export interface OutcomeModel {
  readonly error: HeldOutError;
  /** Half the width of the interval of a level in percent. */
  marginAt(level: number): number;
  predict(X: FeatureMatrix): Float64Array;
}

/**
 * Boosted trees for one column: a model for each fold, and their mean as the prediction. A search seeks out the
 * places where a model errs in its favour, and the mean has fewer of them. It is monotonic wherever its parts are.
 */
export function fitOutcome(
  { variables, monotonicRelations }: ProblemDefinition,
  { inputs, outcomes, rowCount }: History,
  column: string,
  seed: number,
): OutcomeModel {
  const y = outcomes.get(column) as Float64Array;
  const order = shuffled(range(rowCount), seededRandom(seed, 'folds'));
  const part = (rows: number[]): { X: FeatureMatrix; y: Float64Array } => ({
    X: FeatureMatrix.fromColumns(inputs.map((values) => gather(values, rows))),
    y: gather(y, rows),
  });
  const folds = range(FOLDS).map((fold) => ({
    train: part(order.filter((_, i) => i % FOLDS !== fold)),
    test: part(order.filter((_, i) => i % FOLDS === fold)),
  }));
  const leaf = Math.min(Math.max(Math.round(rowCount / 100), 3), 20);
  const shared: BoostingOptions = {
    learningRate: 0.08,
    subsample: 0.7,
    subsampleFreq: 1,
    minChildSamples: leaf,
    minDataPerGroup: leaf,
    minDataInBin: 1,
    monotoneConstraints: variables.map(({ name }) => {
      const relation = monotonicRelations.find((one) => one.variable === name && one.column === column);
      return relation ? { increasing: 1, decreasing: -1 }[relation.direction] : 0;
    }),
  };
  const categoricalFeatures = range(variables.length).filter((j) => variables[j].type === 'categorical');
  const fit = (fold: number, options: BoostingOptions): GradientBoostingRegressor => {
    const { train, test } = folds[fold];
    const model = new GradientBoostingRegressor({ ...shared, ...options, randomState: fold });
    return model.fit(train.X, train.y, {
      categoricalFeatures,
      validation: options.earlyStoppingRounds ? test : undefined,
    });
  };
  const missesOf = (model: GradientBoostingRegressor, fold: number): number[] =>
    Array.from(model.predict(folds[fold].test.X), (value, i) => Math.abs(value - folds[fold].test.y[i]));
  const meanSquare = (misses: number[]): number => mean(misses.map((miss) => miss ** 2));

  // Only the first fold chooses the size and the rounds, so that the others' errors owe nothing to that choice.
  const { model: first } = LEAVES.map((numLeaves) => {
    const model = fit(0, { numLeaves, nEstimators: 600, earlyStoppingRounds: 40 });
    return { model, loss: meanSquare(missesOf(model, 0)) };
  }).reduce((a, b) => (b.loss < a.loss ? b : a));
  const chosen = { numLeaves: first.options.numLeaves, nEstimators: Math.max(first.rounds, 1) };
  const models = range(FOLDS).map((fold) => (fold === 0 ? first : fit(fold, chosen)));

  const misses = models.flatMap(missesOf).sort((a, b) => a - b);
  const squared = meanSquare(misses);
  const isConstant = y.every((value) => value === y[0]);
  return {
    error: {
      column,
      rmse: Math.sqrt(squared),
      mae: mean(misses),
      r2: isConstant ? 1 : 1 - squared / variance(y),
    },
    // The conformal rank, ceil((n + 1) p).
    marginAt: (level) => misses[Math.min(Math.ceil(((rowCount + 1) * level) / 100), rowCount) - 1],
    predict(X) {
      const each = models.map((model) => model.predict(X));
      return each[0].map((_, i) => mean(each.map((values) => values[i])));
    },
  };
}
