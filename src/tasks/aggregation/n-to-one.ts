import { LagcastError } from '../../core/errors.js';
import { observed, sum, tabulate } from '../../core/numeric.js';
import { checkOptions } from '../../core/options.js';
import { findName, show, showList, suggest } from '../../core/text.js';
import { frameOf } from '../../features/covariate.js';
import type { Frame } from '../../series/frame.js';
import { Series } from '../../series/series.js';
import { type NToNResult, runPipeline, type Scores, scoresOf } from './n-to-n.js';
import { type NToOneOptions, nToOneRules } from './pipeline-options.js';
import { errorsOver } from './reach.js';
import { sumIntervals, weightedHistory, weightedLimits } from './sum-intervals.js';
import type { TestErrors } from './target-job.js';

export interface NToOneResult extends NToNResult {
  /** The weighted sum of the predictions. */
  readonly combined: Series;
  /** That sum as `forecast`, with `lo80`, `hi80` and so on. */
  readonly intervals: Frame;
  readonly weights: Record<string, number>;
  readonly metrics: { readonly targets: Record<string, Scores>; readonly combined: Scores };
}

/**
 * Forecasts each target as `nToNWithCovariates` does, and adds the forecasts up with weights. The intervals come from the
 * weighted sums of the targets' errors at the same origins, so errors that move together add up, and others cancel.
 */
export async function nToOneWithCovariates(given: NToOneOptions): Promise<NToOneResult> {
  const options = checkOptions('nToOneWithCovariates', given, nToOneRules);
  let byName = new Map<string, number>();
  const { result, errors, forecasts, reach } = await runPipeline(options, (names) => {
    byName = new Map(resolveWeights(options.weights, names).map((weight, k) => [names[k], weight]));
  });
  const { columns } = result.predictions;
  const { gap, steps } = reach;
  const index = result.predictions.index.span(-gap, steps);
  const weights = columns.map((name) => byName.get(name) as number);
  const parts = forecasts.map(({ values }) => values);
  const combined = new Series('combined', index, {
    values: tabulate(steps, (step) => sum(parts.map((part, k) => weights[k] * part[step]))),
  });

  const joint = combineErrors(errors, weights, reach.usual);
  const histories = columns.map((name) => result.models[name].forecaster.fitted.current[0].series);
  const history = weightedHistory(histories, weights, index);
  const limits = weightedLimits(forecasts, weights);
  const bounds = sumIntervals(
    history,
    { ...joint, model: errorsOver(joint.model, reach) },
    { values: combined.values, limits },
    options.levels ?? [80, 95],
    options.quantiles,
  );
  const step = gap > 0 ? [['step', tabulate(steps, (row) => row + 1)] as const] : [];
  return {
    ...result,
    combined: combined.slice(gap),
    intervals: frameOf(index, [['forecast', combined.values], ...bounds, ...step]).slice(gap),
    weights: Object.fromEntries(columns.map((name, k) => [name, weights[k]])),
    metrics: { ...result.metrics, combined: scoresOf(joint, history, gap) },
  };
}

function resolveWeights(given: NToOneOptions['weights'], names: readonly string[]): number[] {
  if (!given) return names.map(() => 1);
  if (Array.isArray(given)) {
    if (given.length === names.length) return given;
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `There are ${given.length} weights for the ${names.length} targets ${showList(names)}. Give one each.`,
    );
  }
  const byName = new Map(
    Object.entries(given).map(([name, weight]) => {
      const found = findName(name, names);
      if (found === undefined)
        throw new LagcastError(
          'UNKNOWN_COLUMN',
          `weights names ${show(name)}, which is not a target. ${suggest(name, names)}`,
        );
      return [found, weight];
    }),
  );
  return names.map((name) => byName.get(name) ?? 1);
}

/**
 * The weighted sums of the errors, at the origins that all the targets with a weight have. A target with few errors, because
 * it is new or has ended, counts where it has them and is not waited for.
 */
function combineErrors(all: readonly TestErrors[], weights: readonly number[], horizon: number): TestErrors {
  const counts = all.map(({ model }, k) => (weights[k] === 0 ? 0 : observed(model).length));
  const most = Math.max(...counts);
  const parts = all.map((errors, k) => ({
    errors,
    weight: weights[k],
    isNeeded: 2 * counts[k] > most,
    rows: new Map(Array.from(errors.times, (time, i) => [time, i])),
  }));
  const times = all[counts.indexOf(most)].times.filter((time) =>
    parts.every(({ rows, isNeeded }) => !isNeeded || rows.has(time)),
  );
  const weighted = (table: 'model' | 'naive'): Float64Array =>
    tabulate(times.length * horizon, (at) => {
      const time = times[Math.floor(at / horizon)];
      return sum(
        parts.map(({ errors, weight, rows, isNeeded }) => {
          const error = weight * errors[table][(rows.get(time) ?? NaN) * horizon + (at % horizon)];
          return isNeeded ? error : error || 0;
        }),
      );
    });
  return { times, model: weighted('model'), naive: weighted('naive') };
}
