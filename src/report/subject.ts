// Which page a subject gets, and the options that it needs.

import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import {
  check,
  checkOptions,
  either,
  instanceOf,
  integer,
  isRecord,
  listOf,
  number,
  type Rules,
  record,
  required,
  rule,
  text,
} from '../core/options.js';
import { show } from '../core/text.js';
import { seasonOf } from '../evaluation/seasons.js';
import type { BacktestResult } from '../forecaster/backtest.js';
import { Forecaster } from '../forecaster/forecaster.js';
import type { Horizon } from '../forecaster/origins.js';
import { type DataOptions, dataRules } from '../forecaster/tracks.js';
import { type Comparison, comparedRows } from '../forecasts/compare.js';
import { type ScoreResult, scoredRows } from '../forecasts/score.js';
import { SurrogateOptimizer } from '../optimizer/optimizer.js';
import type { Space } from '../optimizer/space.js';
import type { DecisionResult } from '../planning/decisions/result.js';
import type { ScheduleProblem } from '../planning/scheduling/problem.js';
import type { ScheduleResult } from '../planning/scheduling/schedule.js';
import type { Change } from '../preprocessing/cleaning/clean.js';
import { Frame } from '../series/frame.js';
import { Panel } from '../series/panel.js';
import { Series } from '../series/series.js';
import { dateRule } from '../series/time.js';
import type { NToOneResult } from '../tasks/aggregation/n-to-one.js';
import { defaultSpace } from '../tuning/configure.js';
import type { TuneResult } from '../tuning/tune.js';
import type { Page } from './charts/blocks.js';
import { aggregatePage } from './pages/aggregate.js';
import { backtestPage, backtestSection } from './pages/backtest.js';
import { comparisonPage } from './pages/comparison.js';
import { decisionPage } from './pages/decision.js';
import { forecastSections } from './pages/forecast.js';
import { rowsById, score } from './pages/scored.js';
import { scoresPage } from './pages/scores.js';
import { optimizerPage, tuningPage } from './pages/search.js';
import { roomFor, seriesPage } from './pages/series.js';
import { drawSchedule } from './schedule-slot.js';

/** A fitted forecaster, an optimizer, or the result of `backtest`, `compare`, `scoreForecasts`, `tune`, `decide`, `schedule` or `nToOneWithCovariates`. */
export type ReportSubject =
  | Forecaster
  | BacktestResult
  | Comparison
  | ScoreResult
  | DecisionResult
  | NToOneResult
  | ScheduleResult
  | TuneResult<Forecaster>
  | Pick<SurrogateOptimizer, 'trials' | 'importance'>;

export interface ReportOptions extends DataOptions {
  /** Default: the name of the series, or what was searched. */
  readonly title?: string;
  /** For a forecaster, which needs it: how far to forecast. */
  readonly steps?: Horizon;
  /** For a forecaster: the bands, in percent. Default `[80, 95]`, if the series is long enough for them. */
  readonly levels?: readonly number[];
  /** For a backtest, which needs it: the data that it ran on. */
  readonly data?: Series | Panel;
  /** The season of the naive forecast to compare with. Default: by frequency. */
  readonly seasonLength?: number;
  /** What `clean` changed beforehand, to be listed under data quality. */
  readonly changes?: readonly Change[];
  /** For a result of `tune`: the space, if it was given one. */
  readonly space?: Space;
  /** For a result of `schedule`, which needs it: the problem that it solves. */
  readonly problem?: ScheduleProblem;
}

const SERIES_RULES = { seasonLength: integer(1, LIMITS.season), changes: listOf(record) };

/** `owner` is the function that was called, for messages. */
export function pageOf(owner: string, subject: ReportSubject, options: ReportOptions): Page {
  const page = untitled(subject, (kind, rules) =>
    checkOptions(`${owner} for ${kind}`, options, { title: text, ...rules } as Rules<ReportOptions>),
  );
  return { ...page, title: options.title ?? page.title };
}

function untitled(
  subject: ReportSubject,
  take: (kind: string, rules: Partial<Rules<ReportOptions>>) => ReportOptions,
): Page {
  if (subject instanceof Forecaster) {
    const options = take('a forecaster', {
      ...{ ...dataRules, ...SERIES_RULES },
      steps: required(either(integer(1), dateRule)),
      levels: listOf(number({ above: 0, below: 100 })),
    });
    const request = { ...options, steps: options.steps as Horizon };
    return seriesPage('Forecast', forecastSections(subject, request, roomFor(subject.fitted.current.length)));
  }
  if (subject instanceof SurrogateOptimizer) {
    take('an optimizer', {});
    return optimizerPage(subject.study);
  }
  const fields: Record<string, unknown> = isRecord(subject) ? subject : {};
  if (fields.predictions instanceof Frame && fields.folds) {
    const data = required(either(instanceOf(Series), instanceOf(Panel)));
    return pageOfBacktest(subject as BacktestResult, take('a backtest', { ...SERIES_RULES, data }));
  }
  const [compared, scored] = [comparedRows.get(fields), scoredRows.get(fields)];
  if (compared) {
    take('a comparison', {});
    return comparisonPage(subject as Comparison, compared);
  }
  if (scored) {
    take('scores', {});
    return scoresPage(scored);
  }
  if (fields.surrogates && fields.scenarios) {
    take('a result of decide', {});
    return decisionPage(subject as DecisionResult);
  }
  if (
    typeof fields.status === 'string' &&
    (fields.makespan !== undefined || fields.objective === undefined)
  ) {
    const { problem } = take('a schedule', { problem: required(record) });
    return drawSchedule(subject as ScheduleResult, problem as ScheduleProblem);
  }
  if (fields.combined instanceof Series) {
    take('a combined forecast', {});
    return aggregatePage(subject as NToOneResult);
  }
  if (fields.forecaster instanceof Forecaster && fields.trials) {
    const { space = defaultSpace(fields.forecaster) } = take('a result of tune', { space: record });
    return tuningPage(subject as TuneResult<Forecaster>, space);
  }
  throw new LagcastError(
    'INVALID_OPTION',
    `There is no report of ${show(subject)}. Give a fitted forecaster, a SurrogateOptimizer, or the result of backtest, compare, scoreForecasts, tune, decide, schedule or nToOneWithCovariates.`,
  );
}

function pageOfBacktest(
  { predictions, metrics, bySeries, model }: BacktestResult,
  { data, seasonLength, changes }: ReportOptions,
): Page {
  const rows = rowsById(predictions);
  const kind = instanceOf(rows.size > 0 ? Panel : Series);
  check('data', data, rule(`${kind.expected}, as in the backtest`, kind.accepts));
  const all = data instanceof Panel ? [...rows.keys()].map((id) => data.series(id)) : [data as Series];
  const sections = all.map((series) => {
    const scored = score(series, predictions, seasonLength ?? seasonOf(series.index), rows.get(series.name));
    const section = backtestSection(series, scored, roomFor(all.length), changes);
    return { ...section, model, metrics: bySeries ? bySeries.get(series.name) : metrics };
  });
  return backtestPage(sections, bySeries ? [['overall', metrics]] : []);
}
