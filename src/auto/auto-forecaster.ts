import {
  callable,
  checkOptions,
  either,
  instanceOf,
  integer,
  number,
  oneOf,
  required,
} from '../core/options.js';
import type { Metric } from '../evaluation/metrics.js';
import { type Executor, executorRule, inline } from '../execution/executor.js';
import { ForecasterEnsemble } from '../forecaster/ensemble/ensemble.js';
import { type DataOptions, dataRules } from '../forecaster/tracks.js';
import type { DanfoObject } from '../series/foreign.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import { DefaultForecaster, type SelectionOptions, selectionRules } from './default-forecaster.js';
import type { Search } from './search.js';

export interface AutoOptions extends SelectionOptions, DataOptions {
  /** The steps that you will forecast. */
  readonly horizon: number;
  /** What candidates are compared by, where lower is better. Default: the error over each series' seasonal naive's. */
  readonly metric?: Metric;
  /** No candidate or trial is started that would leave too little of this for the final fit. Default 300. */
  readonly maxSeconds?: number;
  /** Trials for tuning the best boosted candidate. Default 12. */
  readonly maxEvaluations?: number;
  readonly seed?: number;
  /** Keeps the work off this thread, and spreads a panel's series over its workers. */
  readonly executor?: Executor;
  /** Ends the search. The best of what has been tried is still fitted and returned. */
  readonly signal?: AbortSignal;
  /** Called after each candidate and trial. */
  readonly onProgress?: (progress: { done: number; total: number }) => void;
}

const RULES = {
  ...dataRules,
  ...selectionRules,
  horizon: required(integer(1, 10_000)),
  metric: either(oneOf('mae', 'mse', 'rmse', 'mape', 'smape', 'mase', 'rmsse', 'wape'), callable),
  maxSeconds: number({ above: 0 }),
  maxEvaluations: integer(0),
  seed: integer(),
  executor: executorRule,
  signal: instanceOf(AbortSignal),
  onProgress: callable,
};

/**
 * The default model with more candidates, which join it if the held-out values clearly favour them. It returns a fitted
 * ensemble whose `notes` say what it chose and why. Every later fit of that, as in a backtest, searches again.
 */
export async function autoForecaster<Data extends Series | Panel = Series>(
  data: Data | DanfoObject,
  given: AutoOptions,
): Promise<ForecasterEnsemble<Data>> {
  const {
    exog,
    pastExog,
    staticFeatures,
    executor = inline,
    ...options
  } = checkOptions('autoForecaster', given, RULES);
  const {
    metric,
    maxSeconds = 300,
    maxEvaluations = 12,
    seed,
    signal,
    onProgress,
    id,
    ...selection
  } = options;
  signal?.throwIfAborted();
  const ensembleOf = (search: Search): ForecasterEnsemble<Data> =>
    new ForecasterEnsemble<Data>({
      id,
      forecasters: [new DefaultForecaster<Data>({ ...selection, search })],
    });
  const settings = { maxSeconds, maxEvaluations, seed };
  const searching = await ensembleOf({ ...settings, metric, signal, onProgress }).fitAsync(data, {
    exog,
    pastExog,
    staticFeatures,
    executor,
  });
  const { fit, training } = searching.fitted;
  // Code cannot be saved, so a later search goes without a metric that is a function.
  return ensembleOf({ ...settings, metric: typeof metric === 'string' ? metric : undefined }).withFit(
    fit,
    training,
  );
}
