import { mean, observed } from '../../core/numeric.js';
import { seasonalStrength } from '../mstl.js';
import type { Regressors } from '../state-model.js';
import { difference, differencing } from './polynomial.js';
import { prepareRegression, ROUNDING } from './regression.js';
import type { ArimaFitOptions, Sample } from './types.js';

/** The 5% point of the test of a stationary level (Kwiatkowski, Phillips, Schmidt and Shin 1992, table 1). */
const KPSS_CRITICAL = 0.463;
/** Hyndman and Athanasopoulos, Forecasting: Principles and Practice, section 9.1. */
const STRONG_SEASON = 0.64;

/** One seasonal difference if the season is strong; then up to two more, while the KPSS test rejects a level. */
export function chooseDifferences(values: Float64Array, options: ArimaFitOptions): Sample {
  const { seasonLength, seasonalOrder, constant, regressors = [] } = options;
  const errors = regressionErrors(values, regressors);
  const after = (d: number, seasonalD: number): Float64Array =>
    observed(difference(errors, differencing(d, seasonalD, seasonLength)));
  const isExact = (d: number, seasonalD: number): boolean => isFlat(after(d, seasonalD), d + seasonalD);
  const needsSeasonal = (): boolean => {
    if (seasonLength < 2 || isExact(0, 0) || isExact(1, 0)) return false;
    const pairs = after(0, 1).length;
    if (pairs >= seasonLength && isExact(0, 1)) return true;
    const isLongEnough = values.length > 2 * seasonLength && pairs > Math.max(3, seasonLength / 2);
    return isLongEnough && seasonalStrength(errors, seasonLength) > STRONG_SEASON;
  };
  const seasonalDifferences = seasonalOrder?.[1] ?? Number(needsSeasonal());
  // A drift vanishes under a second difference.
  const most = constant ? 1 - seasonalDifferences : 2;
  let differences = 0;
  while (differences < most && !isExact(differences, seasonalDifferences)) {
    const isLine = isExact(differences + 1, seasonalDifferences);
    if (!isLine && !(kpss(after(differences, seasonalDifferences)) > KPSS_CRITICAL)) break;
    differences++;
  }
  return { values, regressors, seasonLength, differences, seasonalDifferences };
}

/** The statistic for a stationary level, with Bartlett weights over 3√n / 13 lags. */
export function kpss(values: Float64Array): number {
  const { length } = values;
  const centre = mean(values);
  const lags = Math.floor((3 * Math.sqrt(length)) / 13);
  let partialSum = 0;
  let squares = 0;
  let longRun = 0;
  for (let t = 0; t < length; t++) {
    const deviation = values[t] - centre;
    partialSum += deviation;
    squares += partialSum * partialSum;
    longRun += deviation * deviation;
    for (let lag = Math.min(lags, t); lag > 0; lag--)
      longRun += 2 * (1 - lag / (lags + 1)) * deviation * (values[t - lag] - centre);
  }
  return squares / (length * longRun);
}

/** The least-squares residuals, in units of the largest value. */
function regressionErrors(values: Float64Array, regressors: Regressors): Float64Array {
  const sample = { values, regressors, seasonLength: 1, differences: 0, seasonalDifferences: 0 };
  const { columns, scale } = prepareRegression(sample, true, 'conditional', 3);
  const largest = observed(values).reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  return columns[columns.length - 1].map((residual) => residual * (scale / largest));
}

function isFlat(values: Float64Array, differences: number): boolean {
  const noise = ROUNDING * 2 ** differences;
  return values.length > 1 && values.every((value) => Math.abs(value - values[0]) <= noise);
}
