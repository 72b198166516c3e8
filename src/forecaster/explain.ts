import { LagcastError } from '../core/errors.js';
import { argMax, range, splitRows, sum, tabulate } from '../core/numeric.js';
import { show } from '../core/text.js';
import { GradientBoosting } from '../estimators/boosting/gradient-boosting.js';
import type { Estimator } from '../estimators/estimator.js';
import type { FeatureMatrix } from '../estimators/feature-matrix.js';
import { Differences } from '../preprocessing/differences.js';
import { Frame } from '../series/frame.js';
import { Series } from '../series/series.js';
import { featureNames } from './engine/design.js';
import type { LagMethod, LagModel } from './engine/lag-method.js';
import type { Origin } from './engine/method.js';
import { futureOf } from './origins.js';

/** At each step, `base` and the `contributions` add up to `total`. */
export interface Explanation {
  /** One column for each feature. */
  readonly contributions: Frame;
  /** The mean score of trees, or the intercept of a linear model. */
  readonly base: Series;
  /** The estimator's output. Without target transforms or a link function it is the forecast. */
  readonly total: Series;
  /** What `total` is, in words, such as `the forecast` or `the forecast after Differences([7])`. */
  readonly scale: string;
}

export function canExplain(estimator: Estimator): boolean {
  return estimator.contributions !== undefined;
}

export function explainOrigins(
  method: LagMethod,
  model: LagModel,
  origins: readonly Origin[],
): Explanation[] {
  if (!canExplain(model.estimators[0])) {
    throw new LagcastError(
      'UNSUPPORTED',
      'The estimator has no contributions(). Add one, or use a built-in estimator.',
    );
  }
  const names = featureNames(model.design);
  const terms = new Map(origins.map(({ track }): [string, Float64Array[]] => [track.id, []]));
  let scores = 1;
  method.forecast(model, origins, {
    before(X, step, batch) {
      const rows = contributionsOf(model.estimators[method.directSteps ? step : 0], X, method.classifies);
      for (const [path, { track }] of batch.entries()) {
        const runs = splitRows(rows[path], names.length + 1);
        scores = runs.length;
        terms.get(track.id)?.push(method.classifies ? forChosenClass(runs) : runs[0]);
      }
      return X;
    },
  });
  const classScale = `the ${scores > 1 ? 'score, before softmax,' : 'log-odds'} of the forecast class`;
  return origins.map((origin) => {
    const index = futureOf(origin);
    const rows = terms.get(origin.track.id) as Float64Array[];
    const column = (value: (row: Float64Array) => number): { values: Float64Array } => ({
      values: tabulate(origin.steps, (step) => value(rows[step])),
    });
    return {
      contributions: new Frame(
        index,
        range(names.length).map((j) => [names[j], column((row) => row[j])]),
      ),
      base: new Series(
        'base',
        index,
        column((row) => row[names.length]),
      ),
      total: new Series('total', index, column(sum)),
      scale: method.classifies ? classScale : scaleOf(model),
    };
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

function scaleOf({ design, estimators: [estimator] }: LagModel): string {
  const isLogged =
    estimator instanceof GradientBoosting &&
    ['poisson', 'tweedie'].includes(estimator.options.objective ?? '');
  const transforms = design.transforms.map((transform) => {
    if (transform instanceof Differences) return `Differences([${transform.periods.join(', ')}])`;
    return transform.constructor === Object ? 'a transform' : transform.constructor.name;
  });
  const after = transforms.length > 0 ? ` after ${transforms.join(', then ')}` : '';
  return `${isLogged ? 'the logarithm of ' : ''}the forecast${after}`;
}
