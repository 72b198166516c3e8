import { mean } from '../../core/numeric.js';
import { boundsOf, crps, pinball, quantileLoss } from '../../evaluation/metrics.js';
import { type ForecastRows, type RowOptions, toRows } from '../../evaluation/scored-rows.js';
import {
  type ScoredForecast,
  scoreOrigins,
  type TestOrigin,
  type Trained,
} from '../../evaluation/scoring.js';
import { type Distribution, intervalColumns } from './distribution.js';
import type { UncertaintyOptions } from './options.js';
import { Uncertainty } from './uncertainty.js';

/** What a backtest or a trial wants of the distributions of its forecasts. */
export interface IntervalRequest {
  readonly levels: readonly number[];
  readonly intervals: UncertaintyOptions;
  /** Whether `wql` is among the metrics. */
  readonly quantileLoss: boolean;
}

/** ErrorScores forecasts with one fit, and turns them into rows with the columns that the request needs. */
export function rowScorer(
  trained: Trained,
  { levels, intervals, quantileLoss: wantsLoss }: IntervalRequest,
  options: Omit<RowOptions, 'extra'>,
): (origins: readonly TestOrigin[]) => ForecastRows[] {
  const uncertainty = levels.length > 0 || wantsLoss ? new Uncertainty(trained) : undefined;
  return (origins) => {
    const scored = scoreOrigins(trained, origins);
    const extras = uncertainty?.mapDistributions(
      origins,
      scored.map(({ forecast }) => forecast),
      intervals,
      (distribution, i) => ({
        ...(levels.length > 0 && boundColumns(scored[i], distribution, levels)),
        ...(wantsLoss && {
          quantileLoss: scored[i].actual.map((actual, step) =>
            quantileLoss(actual, (p) => distribution.quantile(step, p)),
          ),
        }),
      }),
    );
    return toRows(scored, { ...options, extra: extras });
  };
}

function boundColumns(
  { actual, forecast }: ScoredForecast,
  distribution: Distribution,
  levels: readonly number[],
): Record<string, Float64Array> {
  const columns = intervalColumns(distribution, forecast.values, levels);
  const probabilities = levels.flatMap(boundsOf).map(([, p]) => p);
  return {
    ...Object.fromEntries(columns),
    pinball: actual.map((value, step) =>
      mean(columns.map(([, bound], k) => pinball(value, bound[step], probabilities[k]))),
    ),
    crps: actual.map((value, step) => crps(value, distribution.outcomes(step))),
  };
}
