import { LagcastError } from '../core/errors.js';
import { sum } from '../core/numeric.js';
import type { Model, Terms } from '../evaluation/model.js';
import type { Origin } from '../evaluation/track.js';
import { frameOf } from '../features/covariate.js';
import type { Frame } from '../series/frame.js';
import { Series } from '../series/series.js';
import { futureOf } from './origins.js';

/** At each step, `base` and the `contributions` add up to `total`. */
export interface Explanation {
  /** One column for each feature or component. */
  readonly contributions: Frame;
  /** The mean score of trees, the intercept of a linear model, or the level of a statistical one. */
  readonly base: Series;
  /** The model's output. Without target transforms or a link function it is the forecast. */
  readonly total: Series;
  /** What `total` is, in words, such as `the forecast` or `the forecast after Differences([7])`. */
  readonly scale: string;
}

export interface Importance {
  readonly feature: string;
  readonly importance: number;
}

export function explainForecasts(model: Model, fit: unknown, origins: readonly Origin[]): Explanation[] {
  const all = model.explain?.(fit, origins);
  if (!all) {
    throw new LagcastError(
      'UNSUPPORTED',
      'This forecast cannot be taken apart: the estimator or model has no contributions(). Add one, or use boosted trees or a linear model.',
    );
  }
  return all.map((terms, i) => {
    const index = futureOf(origins[i]);
    return {
      contributions: frameOf(index, [...terms.parts]),
      base: new Series('base', index, { values: terms.base }),
      total: new Series('total', index, { values: sumOfTerms(terms) }),
      scale: terms.scale,
    };
  });
}

export function sumOfTerms({ base, parts }: Terms): Float64Array {
  const columns = [...parts.values()];
  return base.map((value, step) => sum(columns.map((column) => column[step])) + value);
}

/** A model's terms in the units of its forecasts. A model that has none is all base. */
export function termsOf(model: Model, fit: unknown, origins: readonly Origin[]): Terms[] {
  const all = model.explain?.(fit, origins)?.map((terms) => terms.inForecastUnits?.() ?? terms);
  return all ?? model.forecast(fit, origins).map(({ values }) => toTerms(values, []));
}

/** Terms with these parts, and the base that makes them add up to `values`. */
export function toTerms(values: Float64Array, parts: Iterable<readonly [string, Float64Array]>): Terms {
  const terms = { base: new Float64Array(values.length), parts: new Map(parts), scale: 'the forecast' };
  return { ...terms, base: sumOfTerms(terms).map((explained, step) => values[step] - explained) };
}

export function rankImportances(byName: ReadonlyMap<string, number>): Importance[] {
  return Array.from(byName, ([feature, importance]) => ({ feature, importance })).sort(
    (a, b) => Math.abs(b.importance) - Math.abs(a.importance),
  );
}
