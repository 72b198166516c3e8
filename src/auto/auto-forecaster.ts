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
import { warningLimit } from '../core/warnings.js';
import type { Metric } from '../evaluation/metrics.js';
import { type Executor, executorRule, inline } from '../execution/executor.js';
import type { ForecasterEnsemble } from '../forecaster/ensemble/ensemble.js';
import { type DataOptions, dataRules } from '../forecaster/tracks.js';
import type { DanfoObject } from '../series/foreign.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import { CandidateSearch } from './candidate-search.js';
import { defaultCandidates, furtherCandidates } from './candidates.js';
import { defaultForecaster } from './default-forecaster.js';
import { notesOn, warnOfWeaknesses } from './findings.js';
import {
  planSelection,
  type SelectionOptions,
  selectionRules,
  toEnsemble,
  weighCandidates,
} from './selection.js';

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
  /** Tests candidates side by side, and keeps the work off this thread. */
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

/** Tries many models on the end of the data, and returns the best of them as a fitted ensemble. Its `notes` say what it chose and why. */
export async function autoForecaster<Data extends Series | Panel = Series>(
  data: Data | DanfoObject,
  given: AutoOptions,
): Promise<ForecasterEnsemble<Data>> {
  const options = checkOptions('autoForecaster', given, RULES);
  const { exog, staticFeatures, metric, maxEvaluations = 12, signal } = options;
  signal?.throwIfAborted();
  const started = performance.now();
  const tracks = warningLimit(0)(() => defaultForecaster().tracksOf(data, options));
  const selection = planSelection(tracks, options, metric);
  const { groups } = selection;
  const usual = groups.flatMap((group) =>
    defaultCandidates(group.profile).map((candidate) => ({ group, candidate })),
  );
  const further = groups.flatMap((group) =>
    furtherCandidates(group.profile).map((candidate) => ({ group, candidate })),
  );
  const search = new CandidateSearch(groups, {
    ...options,
    started,
    total: usual.length + further.length + maxEvaluations,
  });
  await search.testAll([...usual, ...further]);
  await search.tuneBest(groups[0], maxEvaluations);
  const outcomes = groups.map((group) => weighCandidates(group, search.resultsOf(group), true));
  warnOfWeaknesses(outcomes, options);
  const { untried } = search;
  const cut =
    untried > 0
      ? [`${signal?.aborted ? 'The search was stopped' : 'Time ran out'} before ${untried} more.`]
      : [];
  const ensemble = toEnsemble<Data>(selection, outcomes, [...notesOn(selection, outcomes), ...cut]);
  return ensemble.fitAsync(data, { exog, staticFeatures, executor: options.executor ?? inline });
}
