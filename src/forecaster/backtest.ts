import { LagcastError } from '../core/errors.js';
import { jsonMap } from '../core/json-map.js';
import { LIMITS } from '../core/limits.js';
import { groupBy } from '../core/numeric.js';
import {
  callable,
  check,
  checkOptions,
  either,
  instanceOf,
  integer,
  listOf,
  oneOf,
  record,
} from '../core/options.js';
import { show } from '../core/text.js';
import { warn } from '../core/warnings.js';
import { type FoldGroup, type FoldOptions, foldRules, planFolds, splitOf } from '../evaluation/folds.js';
import {
  intervalMetrics,
  type Metric,
  metricRule,
  resolveMetrics,
  scalingSeason,
} from '../evaluation/metrics.js';
import { naiveAt } from '../evaluation/naive.js';
import { type ForecastRows, joined, knownRows, toFrame } from '../evaluation/scored-rows.js';
import { train, trainable } from '../evaluation/scoring.js';
import { seasonOf } from '../evaluation/seasons.js';
import {
  gainOver,
  type Scoring,
  type Summaries,
  type SummaryOptions,
  summarise,
  summaryRules,
} from '../evaluation/summaries.js';
import { isPanel, type Track } from '../evaluation/track.js';
import { type Executor, executorRule, inline, runAll } from '../execution/executor.js';
import { defineJob } from '../execution/job.js';
import { type Timeline, timelineOf } from '../series/align.js';
import type { DanfoObject } from '../series/foreign.js';
import type { Frame } from '../series/frame.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import type { TimeIndex } from '../series/time-index.js';
import { learnInChunks } from './chunked-fit.js';
import { Forecaster } from './forecaster.js';
import {
  checkMethodTakesOptions,
  levelsRule,
  type UncertaintyOptions,
  uncertaintyRules,
} from './intervals/options.js';
import { type IntervalRequest, rowScorer } from './intervals/scored-intervals.js';
import { type DataOptions, dataRules } from './tracks.js';

export interface BacktestOptions extends FoldOptions, DataOptions, SummaryOptions {
  /** Default `['mae']`, or `['accuracy']` for a classifier. `gain` is the share by which the absolute error is below the seasonal naive's. */
  readonly metrics?: readonly (Metric | 'gain')[];
  /** The season of the naive forecast that scales MASE and RMSSE, by default 1, and that of `gain`, by default the frequency's. */
  readonly seasonLength?: number;
  /** Interval levels in percent. They add `coverage80`, `width80` and so on, `pinball` and `crps` to the metrics. */
  readonly levels?: readonly number[];
  /** How the intervals are made. Default: as by `predictInterval`. */
  readonly intervals?: UncertaintyOptions;
  /** Called after each fit and its folds. */
  readonly onProgress?: (progress: { readonly done: number; readonly total: number }) => void;
  readonly signal?: AbortSignal;
  /** Runs the fits side by side, or spreads the one fit of a panel as `fitAsync` does. */
  readonly executor?: Executor;
  /** @internal Called with the share of the work that is done, within a fit too. */
  readonly onShare?: (share: number) => void;
}

export interface FoldResult {
  /** From 0. */
  readonly fold: number;
  /** The times that its model was fitted on, and those that were scored. */
  readonly train: TimeIndex;
  readonly test: TimeIndex;
  readonly refitted: boolean;
  /** NaN where a metric has no rows to go by. */
  readonly metrics: Record<string, number>;
}

export interface BacktestResult extends Summaries {
  /** The kind of forecaster, and what its first fit chose. */
  readonly model: string;
  /** Over all scored rows. */
  readonly metrics: Record<string, number>;
  /**
   * The columns `fold`, `step`, `actual` and `forecast`; `series` for a panel; `lo80`, `hi80` and so on with `levels`;
   * and `p_<label>` for a classifier.
   */
  readonly predictions: Frame;
  readonly folds: FoldResult[];
  /** For a panel, the metrics of each series. */
  readonly bySeries: Map<string, Record<string, number>> | undefined;
  /** Rows that no metric could use, and rows that MAPE left out. */
  readonly counts: { readonly rows: number; readonly missingActuals: number; readonly zeroActuals: number };
}

const RULES = {
  ...foldRules,
  ...dataRules,
  ...summaryRules,
  metrics: listOf(either(metricRule, oneOf('gain')), 1),
  seasonLength: integer(1, LIMITS.season),
  levels: levelsRule,
  intervals: record,
  onProgress: callable,
  onShare: callable,
  signal: instanceOf(AbortSignal),
  executor: executorRule,
};

interface Shared extends IntervalRequest {
  readonly forecaster: Forecaster;
  readonly tracks: readonly Track[];
  readonly timeline: Timeline;
  readonly seasonLength: number | undefined;
  /** The fit of the only group, if it has been made. */
  readonly learnt: { readonly fit: unknown } | undefined;
}

/** About this much of a backtest with one fit is that fit. */
const FIT_SHARE = 0.7;

const groupJob = defineJob(
  'backtest',
  (shared: Shared, group: FoldGroup): (ForecastRows & { description?: string | undefined })[] => {
    const { training, origins } = splitOf(group, shared.tracks, shared.timeline);
    const { model } = shared.forecaster.setup;
    const trained = shared.learnt
      ? { model, fit: shared.learnt.fit, training: trainable(model, training) }
      : train(model, training);
    const rows = rowScorer(trained, shared, {
      training,
      seasonLength: shared.seasonLength,
    })(origins);
    return rows.map((one, i) => (i === 0 ? { ...one, description: model.describe?.(trained.fit) } : one));
  },
);

/** Scores a forecaster's settings on the past, from a moving origin. The forecaster itself is not changed. */
export async function backtest<Data extends Series | Panel>(
  forecaster: Forecaster<Data>,
  data: Data | DanfoObject,
  options: BacktestOptions,
): Promise<BacktestResult> {
  return (await runBacktest(forecaster as Forecaster, data, options)).result;
}

/** `backtest`, with the rows that its result sums up. */
export async function runBacktest(
  forecaster: Forecaster,
  data: Series | Panel | DanfoObject,
  options: BacktestOptions,
): Promise<{ result: BacktestResult; scoring: Scoring }> {
  check('The first argument of backtest', forecaster, instanceOf(Forecaster));
  const checked = checkOptions('backtest', options, RULES);
  const { model } = forecaster.setup;
  const { metrics: asked = [model.classifies ? 'accuracy' : 'mae'], levels = [] } = checked;
  const metrics = asked.filter((metric) => metric !== 'gain');
  if (model.classifies && asked.includes('gain'))
    throw new LagcastError('INVALID_OPTION', 'The metric gain does not suit labels. Use accuracy.');
  const intervals = checkOptions('intervals', checked.intervals ?? {}, uncertaintyRules);
  checkMethodTakesOptions(intervals);
  if (checked.intervals && !metrics.includes('wql'))
    check('With intervals, levels', checked.levels, levelsRule);
  const measures = [...resolveMetrics(metrics, model.classifies), ...intervalMetrics(levels)];
  if (asked.includes('gain')) measures.splice(asked.indexOf('gain'), 0, ['gain', gainOver('naive')]);
  const seasonLength = scalingSeason(metrics, checked.seasonLength);

  const tracks = forecaster.tracksOf(data, checked);
  const timeline = timelineOf(tracks.map(({ series }) => series));
  const groups = planFolds(timeline.index, checked);
  const total = groups.reduce((count, { folds }) => count + folds.length, 0);
  let done = 0;
  const { executor = inline, signal, onShare } = checked;
  const learnt =
    groups.length === 1 && isPanel(tracks) && (executor !== inline || onShare)
      ? await learnInChunks(
          forecaster.clone(),
          trainable(model, splitOf(groups[0], tracks, timeline).training),
          {
            executor,
            signal,
            onProgress: (fit) => onShare?.((FIT_SHARE * fit.done) / fit.total),
          },
        )
      : undefined;
  const shared = {
    learnt,
    forecaster: forecaster.clone(),
    tracks,
    timeline,
    seasonLength,
    levels,
    intervals,
    quantileLoss: metrics.includes('wql'),
  };
  const results = await runAll(executor, groupJob, shared, groups, {
    signal,
    onResult(_, position) {
      done += groups[position].folds.length;
      checked.onProgress?.({ done, total });
      onShare?.(done / total);
    },
  });

  const scored = withBaselines(results.flat(), tracks, checked.seasonLength);
  const score = (group: readonly ForecastRows[] = []): Record<string, number> => {
    const rows = knownRows(group);
    return Object.fromEntries(
      measures.map(([name, measure]) => [name, rows('actual').length > 0 ? measure(rows) : NaN]),
    );
  };
  const counts = countRows(scored);
  const overall = score(scored);
  warnOfUndefined(overall);
  const unscaled = seasonLength && scored.find(({ columns }) => !(columns.naiveAbsolute[0] > 0));
  if (unscaled && !Number.isNaN(overall.mase ?? overall.rmsse)) {
    warn(
      'METRIC_UNDEFINED',
      `mase and rmsse leave out the rows of ${show(unscaled.id)} in fold ${unscaled.fold}, and any others with nothing to scale by.`,
    );
  }
  const byFold = groupBy(scored, ({ fold }) => fold);
  const span = (from: number, to: number): TimeIndex => timeline.index.span(from, to - from);
  const { structure } = forecaster.setup;
  const scoring = {
    rows: scored,
    measures,
    index: timeline.index,
    sums: new Set(structure?.sums.map(({ id }) => id)),
  };
  const result = {
    model: results[0][0]?.description ?? forecaster.constructor.name,
    metrics: overall,
    predictions: toFrame(scored, tracks, levels),
    folds: groups.flatMap(({ trainFrom, trainTo, folds }) =>
      folds.map(({ number, testFrom, testTo }, i) => ({
        fold: number,
        train: span(trainFrom, trainTo),
        test: span(testFrom, testTo),
        refitted: i === 0,
        metrics: score(byFold.get(number)),
      })),
    ),
    bySeries: isPanel(tracks)
      ? jsonMap([...groupBy(scored, ({ id }) => id)].map(([id, group]) => [id, score(group)]))
      : undefined,
    counts,
    ...summarise(scoring, { ...checked, by: [checked.by ?? []].flat().filter((key) => key !== 'series') }),
  };
  return { result, scoring };
}

/** The rows with the last time that each forecast knew, and the seasonal naive's forecasts from there. */
function withBaselines(
  rows: readonly ForecastRows[],
  tracks: readonly Track[],
  seasonLength: number | undefined,
): ForecastRows[] {
  const byId = new Map(tracks.map(({ id, series }) => [id, series]));
  return rows.map((one) => {
    const { index, values } = byId.get(one.id) as Series;
    const { time, step } = one.columns;
    const end = index.floorPosition(time[0]) - step[0] + 1;
    const [past, season] = [values.subarray(0, end), seasonLength ?? seasonOf(index, end)];
    const naive = step.map((ahead) => naiveAt(past, end + ahead - 1, season));
    return {
      ...one,
      columns: { ...one.columns, naive, origin: new Float64Array(step.length).fill(index.timeAt(end - 1)) },
    };
  });
}

function countRows(scored: readonly ForecastRows[]): BacktestResult['counts'] {
  const actual = joined(scored, 'actual');
  const missingActuals = actual.filter(Number.isNaN).length;
  if (missingActuals === actual.length) {
    throw new LagcastError('MISSING_VALUE', 'No fold has a known value to score. Lower initialTrainSize.');
  }
  return { rows: actual.length, missingActuals, zeroActuals: actual.filter((value) => value === 0).length };
}

function warnOfUndefined(metrics: Record<string, number>): void {
  const zeros = 'every actual is 0';
  const flat =
    'a training set never differs from its value a season earlier, so there is nothing to scale by';
  const causes: Partial<Record<string, string>> = {
    mape: zeros,
    wape: zeros,
    wql: zeros,
    gain: 'the seasonal naive made no error',
    mase: flat,
    rmsse: flat,
  };
  for (const [name, value] of Object.entries(metrics)) {
    if (Number.isNaN(value))
      warn('METRIC_UNDEFINED', `${name} is NaN: ${causes[name] ?? 'its function returned NaN'}.`);
  }
}
