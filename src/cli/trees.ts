import { MIN_LENGTH } from '../auto/holdout.js';
import { LagcastError } from '../core/errors.js';
import { mean, observed, tabulate, variance } from '../core/numeric.js';
import { show } from '../core/text.js';
import { GradientBoostingClassifier } from '../estimators/boosting/classifier.js';
import type { BoostingOptions } from '../estimators/boosting/options.js';
import { GradientBoostingRegressor } from '../estimators/boosting/regressor.js';
import { calendar } from '../features/calendar.js';
import { defaultLags, describeLags, resolveLags } from '../features/lags.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { ForecasterRecursiveClassifier } from '../forecaster/lags/classifier.js';
import { ForecasterDirect } from '../forecaster/lags/direct.js';
import { ForecasterRecursive } from '../forecaster/lags/recursive.js';
import { Differences } from '../preprocessing/differences.js';
import type { Series } from '../series/series.js';
import { horizonOf } from './flags/common.js';
import { limitsOf, type ModelFlags, placeCovariates, seasonsFor } from './flags/model.js';

export interface Trees {
  readonly forecaster: Forecaster<Series>;
  /** The flags that give this model. */
  readonly settings: {
    readonly lags: readonly number[];
    readonly differences: number;
    readonly params: BoostingOptions;
  };
  readonly summary: string;
}

/** Boosted trees with lags that suit the frequency and the length of `y`. docs/command.md describes the rules. */
export function treesFor(y: Series, flags: ModelFlags & { readonly gap?: number }): Trees {
  if (y.length < MIN_LENGTH) {
    throw new LagcastError(
      'TOO_SHORT',
      `Series ${show(y.name)} has ${y.length} values to train on, but needs at least ${MIN_LENGTH}. Give more data.`,
    );
  }
  const seasons = seasonsFor(y, flags);
  const [seasonLength = 1] = seasons;
  const period = y.categories
    ? 0
    : (flags.differences ?? (hasTrend(y.values, seasonLength) ? seasonLength : 0));
  const longest = Math.floor((y.length - period) / 3);
  const lags = resolveLags(flags.lags ?? defaultLags(seasons, longest, y.index.freq?.toString() === 'D'));
  const past = flags.pastExog && pastOptions(y, flags, defaultLags(seasons, longest));
  const rows =
    y.length -
    Math.max(period + lags[lags.length - 1], past?.pastExogLags.at(-1) ?? 0) -
    (past?.steps ?? 1) +
    1;
  // LightGBM's 20 rows to a leaf would leave a short series unsplit.
  const settings = {
    minChildSamples: Math.min(Math.max(Math.floor(rows / 10), 2), 20),
    minDataInBin: rows < 100 ? 1 : 3,
    ...flags.params,
  };
  const shared = {
    lags,
    ...(past && { pastExogLags: past.pastExogLags }),
    covariates: [...(y.index.timeZone === undefined ? [] : [calendar()]), ...placeCovariates(flags)],
  };
  const forNumbers = (): Forecaster<Series> => {
    const options = {
      ...shared,
      estimator: new GradientBoostingRegressor(settings),
      ...limitsOf(flags),
      targetTransforms: period > 0 ? [new Differences([period])] : [],
    };
    return past ? new ForecasterDirect({ ...options, steps: past.steps }) : new ForecasterRecursive(options);
  };
  const forecaster = y.categories
    ? new ForecasterRecursiveClassifier({ ...shared, estimator: new GradientBoostingClassifier(settings) })
    : forNumbers();
  const pastSummary = past
    ? `; lags ${describeLags(past.pastExogLags)} of ${flags.pastExog?.join(', ')}`
    : '';
  const summary = `lags ${describeLags(lags)}${period > 0 ? ` of the ${period}-step difference` : ''}${pastSummary}`;
  return { forecaster, settings: { lags, differences: period, params: settings }, summary };
}

/** Numbers get a model for each step, which can read the latest values of `--past-exog`. Labels are fed back, and cannot. */
function pastOptions(
  y: Series,
  flags: ModelFlags & { readonly gap?: number },
  usual: readonly number[],
): { steps: number; pastExogLags: number[] } {
  const steps = horizonOf(flags) + (flags.gap ?? 0);
  const lags = y.categories ? usual.map((lag) => lag + steps - 1) : usual;
  return { steps, pastExogLags: resolveLags(flags.pastExogLags ?? lags) };
}

/** Whether a straight line explains most of the variation between seasons. Trees cannot follow one past their data. */
function hasTrend(values: Float64Array, seasonLength: number): boolean {
  const seasons = Math.floor(values.length / seasonLength);
  const levels = observed(
    tabulate(seasons, (k) => mean(observed(values.subarray(k * seasonLength, (k + 1) * seasonLength)))),
  );
  const times = tabulate(levels.length, (k) => k - (levels.length - 1) / 2);
  const covariance = mean(levels.map((level, k) => level * times[k]));
  return (
    covariance ** 2 > 0.6 * variance(levels) * variance(times) &&
    variance(levels) > 0.05 * variance(observed(values))
  );
}
