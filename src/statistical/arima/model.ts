import { LagcastError } from '../../core/errors.js';
import { tabulate } from '../../core/numeric.js';
import type { Regressors } from '../state-model.js';
import { addMultiple } from './regression.js';
import type { ArimaFit } from './types.js';

type Deterministic = Pick<ArimaFit, 'constantKind' | 'constant' | 'coefficients'>;

/** The constant and the regression at `length` times from `position`: what the ARIMA errors are added to. */
export function regressionLevel(
  { constantKind, constant, coefficients }: Deterministic,
  position: number,
  length: number,
  regressors: Regressors = [],
): Float64Array {
  checkRegressors(regressors, coefficients.length, length);
  const values = tabulate(length, (t) => (constantKind === 'drift' ? constant * (position + t) : constant));
  for (const [k, column] of regressors.entries()) {
    if (coefficients[k] !== 0) addMultiple(values, column, coefficients[k]);
  }
  return values;
}

export function checkRegressors(regressors: Regressors, count: number, length: number): void {
  if (regressors.length === count && regressors.every((column) => column.length >= length)) return;
  throw new LagcastError(
    'SHAPE_MISMATCH',
    `The model needs ${count} regressors of ${length} values each, but got columns of lengths [${regressors.map((column) => column.length)}]. Give the same columns for every time in question.`,
  );
}

export function describe(
  model: Pick<ArimaFit, 'order' | 'seasonalOrder' | 'seasonLength' | 'constantKind'>,
): string {
  const { order, seasonalOrder, seasonLength, constantKind } = model;
  const season = seasonalOrder.some(Boolean) ? `(${seasonalOrder})[${seasonLength}]` : '';
  return `ARIMA(${order})${season}${constantKind === 'none' ? '' : ` with ${constantKind}`}`;
}
