import { LagcastError } from '../../core/errors.js';
import { argMax, concat, splitRows, sum, tabulate } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import { GradientBoosting } from '../../estimators/boosting/gradient-boosting.js';
import type { Estimator } from '../../estimators/estimator.js';
import type { FeatureMatrix } from '../../estimators/feature-matrix.js';
import type { Terms } from '../../evaluation/model.js';
import type { Origin } from '../../evaluation/track.js';
import { Differences } from '../../preprocessing/differences.js';
import { featureNames } from './design.js';
import type { LagEngine, LagFit } from './lag-fit.js';
import type { PreparedOrigin } from './prepared-origin.js';

/** Each feature's part of the estimator's output: TreeSHAP values for trees, and terms for linear models. */
export function explainOrigins(model: LagEngine, fit: LagFit, origins: readonly Origin[]): Terms[] {
  const names = featureNames(fit.design);
  const rowsOf = new Map(origins.map((origin): [string, Float64Array[]] => [keyOf(origin), []]));
  let scores = 1;
  const forecasts = model.forecast(fit, origins, {
    before(X, step, batch) {
      const rows = contributionsOf(fit.estimators[model.maxSteps ? step : 0], X, model.classifies);
      for (const [path, origin] of batch.entries()) {
        const runs = splitRows(rows[path], names.length + 1);
        scores = runs.length;
        rowsOf.get(keyOf(origin))?.push(model.classifies ? forChosenClass(runs) : runs[0]);
      }
      return X;
    },
  });
  const classScale = `the ${scores > 1 ? 'score, before softmax,' : 'log-odds'} of the forecast class`;
  return origins.map((origin, i) => {
    const rows = (rowsOf.get(keyOf(origin)) as Float64Array[]).slice(0, origin.steps);
    const terms = (table: readonly Float64Array[], scale: string): Terms => ({
      base: tabulate(table.length, (step) => table[step][names.length]),
      parts: new Map(names.map((name, j) => [name, tabulate(table.length, (step) => table[step][j])])),
      scale,
    });
    return {
      ...terms(rows, model.classifies ? classScale : scaleOf(fit)),
      inForecastUnits: () =>
        terms(
          inForecastUnits(rows, model.prepare(fit.design, origin), fit, forecasts[i].values),
          'the forecast',
        ),
    };
  });
}

function keyOf({ track, end }: Origin): string {
  return `${end} ${track.id}`;
}

/**
 * At each step, the features together move the forecast from where the base alone would put it. Each gets its share of
 * that move. Under differences the base so holds the level that earlier steps have reached.
 */
function inForecastUnits(
  rows: readonly Float64Array[],
  start: PreparedOrigin,
  fit: LagFit,
  forecast: Float64Array,
): Float64Array[] {
  const guard = start.guard();
  const link = hasLogLink(fit) ? Math.exp : (score: number): number => score;
  return rows.map((row, step) => {
    const [total, base] = [sum(row), row[row.length - 1]];
    const slope = (guard.restore(link(total)) - guard.restore(link(base))) / (total - base);
    guard.next(link(total));
    const parts = row.subarray(0, -1).map((term) => (Number.isFinite(slope) ? slope * term : 0));
    return concat([parts, [forecast[step] - sum(parts)]]);
  });
}

function contributionsOf(estimator: Estimator, X: FeatureMatrix, classifies: boolean): Float64Array[] {
  const rows = estimator.contributions?.(X);
  const width = X.columnCount + 1;
  const fits = (row: ArrayLike<number>): boolean =>
    classifies ? row?.length > 0 && row.length % width === 0 : row?.length === width;
  if (rows?.length === X.rowCount && rows.every(fits)) return rows.map((row) => Float64Array.from(row));
  throw new LagcastError(
    'SHAPE_MISMATCH',
    `The estimator's contributions returned ${show(rows)}. For each row, return one number for each feature and then the base.`,
  );
}

/** With two classes there may be one run only, the log-odds of the second. Those of the first are its negative. */
function forChosenClass(runs: readonly Float64Array[]): Float64Array {
  if (runs.length > 1) return runs[argMax(runs.map(sum))];
  return sum(runs[0]) > 0 ? runs[0] : runs[0].map((term) => -term);
}

function hasLogLink({ estimators: [estimator] }: LagFit): boolean {
  return (
    estimator instanceof GradientBoosting &&
    ['poisson', 'tweedie'].includes(estimator.options.objective ?? '')
  );
}

function scaleOf(fit: LagFit): string {
  const transforms = fit.design.transforms.map((transform) => {
    if (transform instanceof Differences) return `Differences([${transform.periods.join(', ')}])`;
    return transform.constructor === Object ? 'a transform' : transform.constructor.name;
  });
  const after = transforms.length > 0 ? ` after ${transforms.join(', then ')}` : '';
  return `${hasLogLink(fit) ? 'the logarithm of ' : ''}the forecast${after}`;
}
