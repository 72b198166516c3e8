// The candidates that learn from lags.

import { clamp, range, sum } from '../core/numeric.js';
import { GradientBoostingRegressor } from '../estimators/boosting/regressor.js';
import type { Estimator } from '../estimators/estimator.js';
import { Ridge } from '../estimators/linear/ridge.js';
import { NeuralRegressor } from '../estimators/neural/regressor.js';
import { calendar } from '../features/calendar.js';
import type { Covariate } from '../features/covariate.js';
import { defaultLags, resolveLags } from '../features/lags.js';
import { ewm, expanding, rolling } from '../features/windows.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { ForecasterDirect } from '../forecaster/lags/direct.js';
import type { LagOptions } from '../forecaster/lags/lag-options.js';
import { ForecasterRecursiveMultiSeries } from '../forecaster/lags/multi-series.js';
import { ForecasterRecursive } from '../forecaster/lags/recursive.js';
import { ForecasterPerSeries } from '../forecaster/per-series.js';
import { Differences } from '../preprocessing/differences.js';
import { LogTransform } from '../preprocessing/log-transform.js';
import { LocalStandardScaler } from '../preprocessing/scalers.js';
import type { Candidate } from './candidates.js';
import type { Profile } from './profile.js';
import { LessRecentLevel } from './recent-level.js';

export interface Plan {
  /** The loss of boosted trees. Without it the model is a ridge regression. */
  readonly trees?: 'l1' | 'l2';
  readonly log?: boolean;
  readonly differences: readonly number[];
  /** In place of differences: the values less their mean over so many steps before. */
  readonly window?: number;
  /** Default: one model for a panel. `local` is one for each series. */
  readonly scope?: 'local' | 'direct' | undefined;
  /** Only the latest values and the same points of the last two seasons, and no calendar. */
  readonly few?: boolean;
}

/** A direct model is one fit for each step. Past so many rows in all, it costs more than it is likely to add. */
const DIRECT_ROWS = { ridge: 3_000_000, trees: 400_000 };
/** Up to so many series get trees of their own. */
const LOCAL_TREES = 12;

export function defaultPlans({ seasons, allowsMedian, count }: Profile): Plan[] {
  const main = [seasons[0] ?? 1];
  const trees = allowsMedian ? 'l1' : 'l2';
  const window = Math.max(...seasons, 7);
  const scope = count <= LOCAL_TREES ? 'local' : undefined;
  return [
    ...[main, ...seasons.slice(1).map((season) => [season])].map(
      (differences): Plan => ({ log: true, differences, scope: 'local', few: true }),
    ),
    { log: true, differences: [], window, scope: 'local' },
    { trees, log: true, differences: [], window, scope },
    { trees, log: true, differences: [], scope },
  ];
}

export function furtherPlans({ seasons, allowsMedian, isPanel, total, horizon }: Profile): Plan[] {
  const seasonal = seasons.map((period) => [period]);
  const [main = [1]] = seasonal;
  return [
    ...[...seasonal, [], [1], ...(main[0] > 1 ? [[1, ...main]] : [])].flatMap((differences): Plan[] => [
      { log: true, differences, scope: 'local', few: true },
      { differences, scope: 'local', few: true },
      { log: true, differences, scope: 'local' },
      ...(isPanel ? [{ log: true, differences }] : []),
    ]),
    ...(allowsMedian ? [main, [], ...seasonal.slice(1)] : []).map(
      (differences): Plan => ({ trees: 'l1', log: true, differences }),
    ),
    { trees: 'l2', differences: [] },
    { trees: 'l2', log: true, differences: [] },
    { trees: 'l2', differences: main },
    ...(total * horizon <= DIRECT_ROWS.ridge
      ? [[], main].map((differences): Plan => ({ log: true, differences, scope: 'direct', few: true }))
      : []),
    ...(total * horizon <= DIRECT_ROWS.trees
      ? [{ trees: 'l2', log: true, differences: [], scope: 'direct' } as const]
      : []),
  ];
}

export function lagCandidates(profile: Profile, plans: readonly Plan[]): Candidate[] {
  return plans.flatMap((plan) => build(plan, profile) ?? []);
}

/**
 * For a panel of short series: one model of how growth from season to season goes on, given its past and its long-run mean.
 * No single series has enough values to learn that.
 */
export function panelCandidates(
  { seasons, count, total, length, isLong, logOffset, allowsMedian }: Profile,
  isFurther = false,
): Candidate[] {
  if (isLong || count < 10 || total < 1000) return [];
  const [season = 1] = seasons;
  const lags = [
    ...range(Math.max(season + 1, 3)).map((k) => k + 1),
    ...(season > 1 && length >= 4 * season ? [2 * season] : []),
  ].filter((lag) => lag <= Math.max(1, (length - season) * 0.6));
  const differences = new Differences([season]);
  const targetTransforms =
    logOffset === undefined
      ? [differences, new LocalStandardScaler()]
      : [new LogTransform({ offset: logOffset }), differences];
  const windowFeatures = [
    expanding('mean'),
    expanding('std'),
    rolling('mean', { window: Math.max(Math.min(season, Math.max(...lags)), 3) }),
    ewm({ alpha: 0.3 }),
  ];
  const candidate = (name: string, estimator: Estimator, prior: number): Candidate => ({
    name: `global ${name} on growth`,
    forecaster: new ForecasterRecursiveMultiSeries({ estimator, lags, windowFeatures, targetTransforms }),
    prior: prior * Math.min(1, total / 5000),
  });
  if (isFurther) {
    const network = new NeuralRegressor({ hidden: [32], loss: allowsMedian ? 'absolute' : 'squared' });
    return [candidate('ridge', new Ridge({ alpha: 3 }), 0.5), candidate('network', network, 1)];
  }
  const trees = new GradientBoostingRegressor({
    objective: allowsMedian ? 'l1' : 'l2',
    nEstimators: 150,
    colsampleBytree: 0.7,
  });
  return [{ ...candidate('trees', trees, 2), isTunable: true }];
}

/** Undefined if the series are too short for it. */
function build(plan: Plan, profile: Profile): Candidate | undefined {
  const { trees, differences, window = 0, scope, few } = plan;
  const { horizon, isPanel, isDated, logOffset, year } = profile;
  const log = plan.log && logOffset !== undefined;
  // The holdout takes up to a fifth.
  const length =
    Math.floor(0.8 * profile.length) - sum(differences) - window - (scope === 'direct' ? horizon - 1 : 0);
  const isPooled = isPanel && scope !== 'local';
  const rows = isPooled ? (length * profile.total) / profile.length : length;
  if (length < 4 || (trees && rows < 150)) return undefined;
  const lags = lagsOf(profile.seasons, Math.floor(length / (isPooled ? 2 : 3)), few, year !== undefined);
  const estimator = trees
    ? new GradientBoostingRegressor({
        objective: trees,
        nEstimators: rows > 2000 ? 200 : 100,
        numLeaves: rows > 100_000 ? 63 : 31,
        colsampleBytree: 0.7,
        minChildSamples: clamp(Math.floor(rows / 20), 3, 20),
      })
    : new Ridge({ alpha: few ? 0.3 : 3 });
  const options: LagOptions = {
    estimator,
    lags,
    covariates: isDated && !few ? calendarFor(profile, trees !== undefined) : [],
    targetTransforms: [
      ...(log ? [new LogTransform({ offset: logOffset })] : []),
      ...(differences.length > 0 ? [new Differences(differences)] : []),
      ...(window > 0 ? [new LessRecentLevel({ window })] : []),
      new LocalStandardScaler(),
    ],
  };
  const name = [
    profile.count > 1 && (isPooled ? 'global' : 'local'),
    scope === 'direct' && scope,
    few && 'small',
    trees ? `${trees === 'l1' ? 'median ' : ''}trees` : 'ridge',
    `on ${log ? 'log ' : ''}${differences.length > 0 ? `${differences.join(' and ')}-step changes` : window > 0 ? 'departures' : 'values'}`,
  ];
  const forecaster = (): Forecaster => {
    if (scope === 'direct') return new ForecasterDirect({ ...options, steps: horizon });
    if (isPooled) return new ForecasterRecursiveMultiSeries(options);
    return isPanel
      ? new ForecasterPerSeries({ forecaster: new ForecasterRecursive(options) })
      : new ForecasterRecursive(options);
  };
  return {
    name: name.filter(Boolean).join(' '),
    forecaster: forecaster(),
    // A model of the values themselves pulls back to where they were, which fails badly once the level moves.
    prior: differences.length + window > 0 ? 0.7 : 0.3,
    isTunable: trees && scope !== 'direct',
  };
}

/** A linear model needs the calendar as waves. A time of year that has been seen only once would be taken for the trend. */
function calendarFor({ showsYear, fields }: Profile, isForTrees: boolean): Covariate[] {
  const kept = fields.filter(
    (field) => (showsYear || field === 'hour' || field === 'weekday') && (isForTrees || field !== 'day'),
  );
  return kept.length > 0 ? [calendar({ fields: kept, ...(!isForTrees && { encoding: 'fourier' }) })] : [];
}

/** The default lags and more of the shortest season's multiples, or only a few. */
function lagsOf(
  seasons: readonly number[],
  longest: number,
  few: boolean | undefined,
  showsYears: boolean,
): number[] {
  const [season = 1] = seasons;
  const around = seasons.flatMap((period) => [period - 1, period, period + 1]);
  const more = [...range(12).map((k) => k + 1), ...range(season > 1 ? 7 : 0).map((k) => (k + 1) * season)];
  const lags = few
    ? [1, 2, 3, 2 * season, ...around]
    : [...defaultLags(seasons, longest, showsYears), ...more];
  return resolveLags(lags.filter((lag) => lag >= 1 && lag <= Math.max(longest, 1)));
}
