// The further candidates of autoForecaster, which learn from lags. The cheap and likely ones come first.
import { clamp, groupBy, mean, median, range, spreadOver, sum } from '../core/numeric.js';
import { GradientBoostingRegressor } from '../estimators/boosting/regressor.js';
import { Ridge } from '../estimators/linear/ridge.js';
import { canCompile } from '../estimators/wasm.js';
import { historyLength } from '../evaluation/track.js';
import { calendar, defaultFields } from '../features/calendar.js';
import { defaultLags, resolveLags } from '../features/lags.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import type { LagOptions } from '../forecaster/lags/lag-options.js';
import { ForecasterRecursiveMultiSeries } from '../forecaster/lags/multi-series.js';
import { ForecasterRecursive } from '../forecaster/lags/recursive.js';
import { Differences } from '../preprocessing/differences.js';
import { LogTransform } from '../preprocessing/log-transform.js';
import { LessRecentLevel } from '../preprocessing/recent-level.js';
import { LocalStandardScaler } from '../preprocessing/scalers.js';
import type { Context } from './context.js';
import type { Prepared } from './jobs.js';

export interface Candidate {
  readonly name: string;
  readonly forecaster: Forecaster;
  readonly isTunable: boolean;
}

interface Recipe {
  /** Without it the model is a ridge regression. */
  readonly trees?: boolean;
  readonly log?: boolean;
  readonly differences: readonly number[];
  /** In place of differences: the values less their mean over so many steps before. */
  readonly window?: number;
  /** Whether one model serves all series of a panel. */
  readonly global?: boolean;
  /** Only the latest values and the same points of the last two seasons, and no calendar. */
  readonly few?: boolean;
}

/** A ridge and trees need so many rows to learn from. */
const [RIDGE_ROWS, TREE_ROWS] = [40, 150];

export function lagCandidates(all: readonly Prepared[], { count, total }: Context): Candidate[] {
  const [{ whole, track }] = [...groupBy(all, (one) => one.whole.seasons.join()).values()].reduce((a, b) =>
    b.length > a.length ? b : a,
  );
  const { seasons } = whole;
  const [main = [1], ...others] = seasons.map((season) => [season]);
  const window = Math.max(...seasons, 7);
  const recipes: Recipe[] = [
    ...[main, ...others, [], [1], [1, ...main]].flatMap((differences): Recipe[] => [
      { log: true, differences, few: true },
      { differences, few: true },
      { log: true, differences },
      { log: true, differences, global: true },
    ]),
    { log: true, differences: [], window },
    { trees: true, log: true, differences: [], window, global: true },
    ...[main, [], ...others].map(
      (differences): Recipe => ({ trees: true, log: true, differences, global: true }),
    ),
  ];
  const sample = spreadOver(all, 100).map(({ track }) => track.series.values);
  const leastPositive = Math.min(
    ...sample.map((values) => values.reduce((a, b) => (b > 0 && b < a ? b : a), Infinity)),
  );
  const share = (holds: (value: number) => boolean): number =>
    mean(sample.map((values) => Number(values.some(holds))));
  // A series with a negative value has no logarithm, and goes without those candidates.
  const offset =
    share((value) => value < 0) < 0.5 && leastPositive < Infinity
      ? leastPositive / (share((value) => value === 0) > 0 ? 1 : 100)
      : undefined;
  const typical = median(Float64Array.from(all, (one) => historyLength(one.track)));
  const { zone, freq } = track.series.index;
  const fields = (zone ? defaultFields(freq) : []).filter((field) => field === 'hour' || field === 'weekday');

  const candidates = recipes.flatMap(({ trees, differences, window = 0, few, ...recipe }): Candidate[] => {
    const [log, isGlobal] = [recipe.log && offset !== undefined, recipe.global && count > 1];
    // The holdout takes up to a fifth.
    const length = Math.floor(0.8 * typical) - sum(differences) - window;
    const rows = isGlobal ? (length * total) / typical : length;
    if (length < 4 || rows < (trees ? TREE_ROWS : RIDGE_ROWS) || (trees && !canCompile())) return [];
    const options: LagOptions = {
      estimator: trees
        ? new GradientBoostingRegressor({
            objective: 'l1',
            nEstimators: rows > 2000 ? 200 : 100,
            colsampleBytree: 0.7,
            minChildSamples: clamp(Math.floor(rows / 20), 3, 20),
          })
        : new Ridge({ alpha: few ? 0.3 : 3 }),
      lags: lagsOf(seasons, Math.floor(length / (isGlobal ? 2 : 3)), few),
      covariates:
        fields.length > 0 && !few ? [calendar({ fields, ...(!trees && { encoding: 'fourier' }) })] : [],
      targetTransforms: [
        ...(log ? [new LogTransform({ offset })] : []),
        ...(differences.length > 0 ? [new Differences(differences)] : []),
        ...(window > 0 ? [new LessRecentLevel({ window })] : []),
        new LocalStandardScaler(),
      ],
    };
    const target =
      differences.length > 0
        ? `${differences.join(' and ')}-step changes`
        : window > 0
          ? 'departures'
          : 'values';
    const name = [isGlobal && 'global', few && 'small', trees ? 'trees' : 'ridge', 'on', log && 'log', target]
      .filter(Boolean)
      .join(' ');
    return [
      {
        name,
        forecaster: isGlobal ? new ForecasterRecursiveMultiSeries(options) : new ForecasterRecursive(options),
        isTunable: trees === true,
      },
    ];
  });
  return Array.from(groupBy(candidates, ({ name }) => name).values(), ([first]) => first);
}

/** The default lags and more of the shortest season's multiples, or only a few. */
function lagsOf(seasons: readonly number[], longest: number, few: boolean | undefined): number[] {
  const [season = 1] = seasons;
  const around = seasons.flatMap((period) => [period - 1, period, period + 1]);
  const more = [...range(12).map((k) => k + 1), ...range(season > 1 ? 7 : 0).map((k) => (k + 1) * season)];
  const lags = few ? [1, 2, 3, 2 * season, ...around] : [...defaultLags(seasons, longest, false), ...more];
  return resolveLags(lags.filter((lag) => lag >= 1 && lag <= Math.max(longest, 1)));
}
