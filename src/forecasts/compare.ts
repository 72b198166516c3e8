import { inContext, LagcastError } from '../core/errors.js';
import { jsonMap } from '../core/json-map.js';
import { groupBy, observed } from '../core/numeric.js';
import { check, instanceOf, record, recordOf } from '../core/options.js';
import { show } from '../core/text.js';
import { warn } from '../core/warnings.js';
import { type ForecastRows, joined } from '../evaluation/scored-rows.js';
import { dieboldMariano, holm, LEAST_DIFFERENCES } from '../evaluation/significance.js';
import { measured, type Scoring, withoutSums } from '../evaluation/summaries.js';
import { type BacktestOptions, type BacktestResult, runBacktest } from '../forecaster/backtest.js';
import { Forecaster } from '../forecaster/forecaster.js';
import type { DanfoObject } from '../series/foreign.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';

export interface ComparisonRow {
  readonly model: string;
  /** From 1, by the first metric. */
  readonly rank: number;
  readonly metrics: Record<string, number>;
  /** How long its backtest took. */
  readonly seconds: number;
  /** The chance of so large a gap to the best, were the two as good. NaN for the best, and with too few folds. */
  readonly pValue: number;
  /** `worse` if `pValue` is below 0.05, and `tied` if the gap may be noise. */
  readonly verdict: 'best' | 'tied' | 'worse' | 'untested';
}

export interface Comparison {
  /** The metric that ranks the models. */
  readonly metric: string;
  readonly best: string;
  /** The best first. */
  readonly ranking: readonly ComparisonRow[];
  readonly backtests: Map<string, BacktestResult>;
}

const HIGHER_IS_BETTER = ['gain', 'accuracy', 'balancedAccuracy', 'f1'];
const SIGNIFICANCE = 0.05;

/** The rows behind each comparison, by model. */
export const comparedRows: WeakMap<object, ReadonlyMap<string, Scoring>> = new WeakMap();

/** Backtests each forecaster on the same folds, and ranks them by the first metric. The default metrics are `mae`, `rmse`, `bias`, `wape` and `gain`. */
export async function compare(
  forecasters: Readonly<Record<string, Forecaster>>,
  data: Series | Panel | DanfoObject,
  options: BacktestOptions,
): Promise<Comparison> {
  check('The first argument of compare', forecasters, recordOf(instanceOf(Forecaster)));
  check('The options of compare', options, record);
  const entries = Object.entries(forecasters);
  if (entries.length === 0)
    throw new LagcastError('INVALID_OPTION', 'There is nothing to compare. Give forecasters by name.');
  const {
    metrics = entries[0][1].setup.model.classifies ? ['accuracy'] : ['mae', 'rmse', 'bias', 'wape', 'gain'],
  } = options;
  const someReadExog = entries.some(([, { setup }]) => setup.model.usesExog);
  const runs = [];
  // One after another, so that each has the machine to itself while it is timed.
  for (const [k, [model, forecaster]] of entries.entries()) {
    const started = performance.now();
    const { result, scoring } = await runBacktest(forecaster, data, {
      ...options,
      // That a baseline ignores the covariates is the point of it, and needs no warning.
      ...(someReadExog && !forecaster.setup.model.usesExog && { exog: undefined }),
      metrics,
      onProgress: ({ done, total }) =>
        options.onProgress?.({ done: k * total + done, total: entries.length * total }),
    }).catch((error) => {
      throw inContext(`Model ${show(model)}`, error);
    });
    runs.push({ model, result, scoring, seconds: (performance.now() - started) / 1000 });
  }
  const [[metric]] = runs[0].scoring.measures;
  const loss = ({ [metric]: value }: Record<string, number>): number =>
    metric === 'bias' ? Math.abs(value) : HIGHER_IS_BETTER.includes(metric) ? -value : value;
  // A hierarchy is compared with the others on the series that they all forecast.
  const ranked = runs
    .map((run) => ({ ...run, metrics: measured(withoutSums(run.scoring), run.scoring.measures) }))
    .sort(
      (a, b) =>
        loss(a.metrics) - loss(b.metrics) ||
        Number(Number.isNaN(loss(a.metrics))) - Number(Number.isNaN(loss(b.metrics))),
    );
  const { folds } = runs[0].result;
  const isByFold = folds.length >= LEAST_DIFFERENCES;
  const lossesOf = ({ scoring }: (typeof ranked)[number]): Map<unknown, number> => {
    const [own] = scoring.measures;
    const units = groupBy<ForecastRows, unknown>(withoutSums(scoring), ({ fold, id }) =>
      isByFold ? fold : id,
    );
    return new Map(
      Array.from(units, ([key, rows]) => [
        key,
        observed(joined(rows, 'actual')).length * loss(measured(rows, [own])),
      ]),
    );
  };
  const [best, ...others] = ranked.map(lossesOf);
  const overlap = isByFold ? folds.filter(({ test }) => test.at(0) <= folds[0].test.at(-1)).length - 1 : 0;
  const tested = holm(
    others.map((own) =>
      dieboldMariano(
        observed(Float64Array.from(own, ([key, value]) => value - (best.get(key) ?? NaN))),
        overlap,
      ),
    ),
  );
  if (tested.some(Number.isNaN))
    warn(
      'FEW_ERRORS',
      `${folds.length} fold(s) are too few to tell a difference from noise. Lower initialTrainSize.`,
    );
  const ranking = ranked.map(({ model, metrics: own, seconds }, place): ComparisonRow => {
    const pValue = tested[place - 1] ?? NaN;
    const verdict =
      place === 0 ? 'best' : Number.isNaN(pValue) ? 'untested' : pValue < SIGNIFICANCE ? 'worse' : 'tied';
    return { model, rank: place + 1, metrics: own, seconds, pValue, verdict };
  });
  const comparison = {
    metric,
    best: ranking[0].model,
    ranking,
    backtests: jsonMap(ranked.map(({ model, result }) => [model, result])),
  };
  comparedRows.set(comparison, new Map(ranked.map(({ model, scoring }) => [model, scoring])));
  return comparison;
}
