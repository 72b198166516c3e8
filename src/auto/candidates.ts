// The models that autoForecaster tries, the cheap and likely ones first.
import { range } from '../core/numeric.js';
import type { BoostingOptions } from '../estimators/boosting/options.js';
import { GradientBoostingRegressor } from '../estimators/boosting/regressor.js';
import { Ridge } from '../estimators/linear/ridge.js';
import { calendar } from '../features/calendar.js';
import type { Covariate } from '../features/covariate.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { ForecasterDirect } from '../forecaster/lags/direct.js';
import type { LagOptions } from '../forecaster/lags/lag-options.js';
import { ForecasterRecursiveMultiSeries } from '../forecaster/lags/multi-series.js';
import { ForecasterRecursive } from '../forecaster/lags/recursive.js';
import { ForecasterPerSeries } from '../forecaster/per-series.js';
import { ForecasterSeasonalNaive } from '../forecaster/seasonal-naive.js';
import { Differences } from '../preprocessing/differences.js';
import { LogTransform } from '../preprocessing/log-transform.js';
import { LocalStandardScaler } from '../preprocessing/scalers.js';

export interface Candidate {
  readonly name: string;
  readonly forecaster: Forecaster;
}

/** What is known of the data before any model is tried. */
export interface Profile {
  readonly horizon: number;
  readonly seasons: readonly number[];
  readonly isPanel: boolean;
  readonly isDated: boolean;
  /** Training values in the shortest series, and in all of them. */
  readonly shortest: number;
  readonly total: number;
  /** What to add before taking logarithms. Undefined if there are negative values. */
  readonly logOffset: number | undefined;
  readonly covariates: readonly Covariate[];
}

interface Plan {
  readonly trees?: BoostingOptions;
  readonly log: boolean;
  readonly differences: readonly number[];
  readonly kind?: 'local' | 'direct';
  /** Only the latest values and the same points of earlier seasons. */
  readonly sparse?: boolean;
}

/** A direct model is one fit for each step. Past so many rows in all, it costs more than it is likely to add. */
const DIRECT_ROWS = { ridge: 3_000_000, trees: 400_000 };

export function candidatesFor(profile: Profile): Candidate[] {
  const { seasons, shortest, total, horizon, isPanel } = profile;
  const [season = 1] = seasons;
  const baselines = [
    [season, 1],
    ...[1, ...seasons].flatMap((period) => [
      [period, 1],
      [period, period > 1 ? 3 : 12],
    ]),
  ]
    .filter(([period, count]) => period * count <= shortest)
    .map(([seasonLength, count]) => ({
      name: `naive over ${seasonLength}${count > 1 ? `, mean of ${count}` : ''}`,
      forecaster: new ForecasterSeasonalNaive({ seasonLength, seasons: count }),
    }));
  const log = profile.logOffset !== undefined;
  const local = isPanel ? 'local' : undefined;
  const seasonal = seasons.map((period) => [period]);
  const [main = [1]] = seasonal;
  const [l1, l2] = [{ objective: 'l1' }, { objective: 'l2' }] as const;
  const plans: Plan[] = [
    ...[...seasonal, [], [1], ...(season > 1 ? [[1, season]] : [])].flatMap((differences): Plan[] => [
      { log, differences, kind: local, sparse: true },
      { log: false, differences, kind: local, sparse: true },
      { log, differences, kind: local },
      ...(isPanel ? [{ log, differences }] : []),
    ]),
    ...[main, [], ...seasonal.slice(1)].map((differences) => ({ trees: l1, log, differences })),
    { trees: l2, log: false, differences: [] },
    { trees: l2, log, differences: [] },
    { trees: l2, log: false, differences: main },
    ...(total * horizon <= DIRECT_ROWS.ridge
      ? [[], main].map((differences): Plan => ({ log, differences, kind: 'direct', sparse: true }))
      : []),
    ...(total * horizon <= DIRECT_ROWS.trees
      ? [{ trees: l2, log, differences: [], kind: 'direct' } as const]
      : []),
  ];
  const all = [...baselines, ...plans.flatMap((plan) => build(plan, profile) ?? [])];
  return all.filter(({ name }, i) => all.findIndex((other) => other.name === name) === i);
}

/** Undefined if the series are too short for it. */
function build({ trees, log, differences, kind, sparse }: Plan, profile: Profile): Candidate | undefined {
  const { horizon, isPanel, isDated } = profile;
  const length =
    profile.shortest -
    differences.reduce((total, period) => total + period, 0) -
    (kind === 'direct' ? horizon - 1 : 0);
  const pooled = isPanel && kind !== 'local';
  const rows = pooled ? (length * profile.total) / profile.shortest : length;
  if (length < 4 || (trees && rows < 60)) return undefined;
  const lags = lagsOf(profile.seasons, Math.floor(length / (pooled ? 2 : 3)), sparse);
  const estimator = trees
    ? new GradientBoostingRegressor({
        ...trees,
        nEstimators: rows > 2000 ? 200 : 100,
        numLeaves: rows > 100_000 ? 63 : 31,
        colsampleBytree: 0.7,
        minChildSamples: Math.min(Math.max(Math.floor(rows / 20), 3), 20),
      })
    : new Ridge({ alpha: sparse ? 0.3 : 3 });
  // A linear model needs the calendar as waves, and enough rows to pay for them.
  const dates =
    isDated && (trees || (!sparse && rows > 100)) ? [calendar(trees ? {} : { encoding: 'fourier' })] : [];
  const options: LagOptions = {
    estimator,
    lags,
    covariates: [...dates, ...profile.covariates],
    targetTransforms: [
      ...(log ? [new LogTransform({ offset: profile.logOffset })] : []),
      ...(differences.length > 0 ? [new Differences(differences)] : []),
      new LocalStandardScaler(),
    ],
  };
  const name = [
    [
      isPanel && (pooled ? 'global' : 'local'),
      kind === 'direct' && kind,
      trees ? `boosted ${trees.objective}` : 'ridge',
    ]
      .filter(Boolean)
      .join(' '),
    log && 'log',
    differences.length > 0 && `differences ${differences.join(' and ')}`,
    `${lags.length} lag${lags.length > 1 ? 's' : ''}`,
    dates.length > 0 && 'calendar',
  ];
  const forecaster =
    kind === 'direct'
      ? new ForecasterDirect({ ...options, steps: horizon })
      : pooled
        ? new ForecasterRecursiveMultiSeries(options)
        : new ForecasterRecursive(options);
  return {
    name: name.filter(Boolean).join(', '),
    forecaster:
      kind === 'local'
        ? new ForecasterPerSeries({ forecaster: forecaster as ForecasterRecursive })
        : forecaster,
  };
}

function lagsOf([season = 1, long]: readonly number[], longest: number, sparse = false): number[] {
  const recent = range(sparse ? 3 : Math.min(Math.max(season, 12), 24)).map((i) => i + 1);
  const repeats = season > 1 ? range(sparse ? 2 : 7).map((k) => (k + 1) * season) : [];
  const around = [season, ...(long ? [long] : [])].flatMap((period) => [period - 1, period, period + 1]);
  const lags = [...recent, ...repeats, ...around, ...(long && !sparse ? [2 * long] : [])];
  return [...new Set(lags)].filter((lag) => lag >= 1 && lag <= Math.max(longest, 1));
}
