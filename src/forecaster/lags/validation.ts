// Early stopping inside a forecaster: the latest training rows are the validation set.
import { LagcastError } from '../../core/errors.js';
import { distinct, gather, range } from '../../core/numeric.js';
import { GradientBoostingClassifier } from '../../estimators/boosting/classifier.js';
import type { GradientBoosting } from '../../estimators/boosting/gradient-boosting.js';
import type { TrainingRows } from './training-grid.js';

/**
 * Finds the number of rounds on the latest `size` times, or that share of them, and then trains so many on all the rows,
 * because the latest are those that a forecast can least do without.
 */
export function fitWithValidation(
  template: GradientBoosting,
  { X, y, options, times }: TrainingRows,
  size: number,
): GradientBoosting {
  const rowTimes = times();
  const all = distinct(rowTimes);
  const count = size < 1 ? Math.ceil(size * all.length) : size;
  const cut = all[all.length - count] ?? -Infinity;
  const earlier = range(y.length).filter((row) => rowTimes[row] < cut);
  // A label that only the latest rows have cannot be scored.
  const labels = template instanceof GradientBoostingClassifier && new Set(gather(y, earlier));
  const latest = range(y.length).filter((row) => rowTimes[row] >= cut && (!labels || labels.has(y[row])));
  const { sampleWeight } = options;
  const hasWeight = (rows: number[]): boolean => rows.some((row) => (sampleWeight?.[row] ?? 1) > 0);
  if (!hasWeight(earlier) || !hasWeight(latest)) {
    throw new LagcastError(
      'TOO_SHORT',
      `Holding out the latest ${count} of ${all.length} training times leaves no rows to ${hasWeight(earlier) ? 'validate' : 'learn'} on. ` +
        'Change validationSize, or give more data.',
    );
  }
  const [training, validation] = [earlier, latest].map((rows) => ({
    X: X.take(rows),
    y: gather(y, rows),
    sampleWeight: sampleWeight && gather(sampleWeight, rows),
  }));
  const trial = template
    .clone()
    .fit(training.X, training.y, { ...options, sampleWeight: training.sampleWeight, validation });
  const final = template
    .clone({ nEstimators: Math.max(trial.rounds, 1), earlyStoppingRounds: 0 })
    .fit(X, y, options);
  return final.withModel({ ...final.model, validationLosses: trial.validationLosses });
}
