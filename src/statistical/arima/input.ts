import { LagcastError } from '../../core/errors.js';
import { sum } from '../../core/numeric.js';
import { check, integer, rule } from '../../core/options.js';
import { firstKnownValue, knownValues } from '../known-values.js';
import type { Regressors } from '../state-model.js';
import { checkRegressors } from './model.js';
import type { ArimaFitOptions, Order } from './types.js';

export const NO_ORDER: Order = [0, 0, 0];

/** Beyond these, the differences drown in rounding and a fit takes minutes. */
const orderUpTo = (terms: number, differences: number) =>
  rule(
    `three whole numbers, with at most ${terms} AR terms, ${differences} differences and ${terms} MA terms`,
    (order) =>
      Array.isArray(order) &&
      order.length === 3 &&
      order.every(
        (count, k) => Number.isInteger(count) && count >= 0 && count <= (k === 1 ? differences : terms),
      ),
  );

export function checkArimaOptions(options: ArimaFitOptions): void {
  const { seasonLength, order = NO_ORDER, seasonalOrder = NO_ORDER, constant } = options;
  check('seasonLength', seasonLength, integer(1));
  check('order', order, orderUpTo(50, 3));
  check('seasonalOrder', seasonalOrder, orderUpTo(5, 2));
  if (seasonLength < 2 && sum(seasonalOrder) > 0) {
    throw new LagcastError(
      'INVALID_OPTION',
      `seasonalOrder (${seasonalOrder}) needs a season, but seasonLength is ${seasonLength}. Give a seasonLength of 2 or more, or leave out seasonalOrder.`,
    );
  }
  if (constant && order[1] + seasonalOrder[1] > 1) {
    throw new LagcastError(
      'INVALID_OPTION',
      `A mean or drift vanishes under ${order[1] + seasonalOrder[1]} differences. Leave out constant, or difference once at most.`,
    );
  }
}

/** Cuts off the gaps at either end, which add nothing to the likelihood and would rule out the fast recursions. */
export function knownStretch(
  values: Float64Array,
  regressors: Regressors,
): { values: Float64Array; regressors: Regressors; from: number } {
  checkRegressors(regressors, regressors.length, values.length);
  knownValues(values, 'ARIMA');
  for (const [k, column] of regressors.entries()) knownValues(column, `Regressor ${k + 1} of ARIMA`);
  const usable = values.map((value, t) =>
    regressors.some((column) => Number.isNaN(column[t])) ? NaN : value,
  );
  const from = firstKnownValue(usable);
  if (from < 0) {
    throw new LagcastError(
      'MISSING_EXOG',
      'Every known value lacks one of its regressors. Fill their gaps, or leave out the one that is mostly missing.',
    );
  }
  const to = usable.findLastIndex((value) => !Number.isNaN(value)) + 1;
  return { values: usable.subarray(from, to), regressors: regressors.map((x) => x.subarray(from, to)), from };
}

/** The Kalman filter costs the square of the season at each value. It runs once, or with gaps at every trial. */
export const longestSeason = (values: Float64Array): number => (values.some(Number.isNaN) ? 60 : 366);
