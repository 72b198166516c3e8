import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { quantileOfSorted } from '../core/numeric.js';
import { boolean, check, checkOptions, instanceOf, integer, listOf, oneOf, record } from '../core/options.js';
import { warn } from '../core/warnings.js';
import { type FoldOptions, foldRules, planFolds } from '../evaluation/folds.js';
import { type Metric, metricRule, resolveMetrics, scalingSeason } from '../evaluation/metrics.js';
import { inline } from '../execution/executor.js';
import { Forecaster } from '../forecaster/forecaster.js';
import { type DataOptions, dataOptionsOf, dataRules } from '../forecaster/tracks.js';
import { type RunOptions, runRules } from '../optimizer/optimizer.js';
import { type SearchOptions, searchRules, withDefaults } from '../optimizer/settings.js';
import { type Params, type Space, toAxes } from '../optimizer/space.js';
import { type StopReason, Study, verdictOf } from '../optimizer/study.js';
import { type Attempt, bestOf, type Trial } from '../optimizer/trial.js';
import { timelineOf } from '../series/align.js';
import type { DanfoObject } from '../series/foreign.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import { configure, currentParams, defaultSpace } from './configure.js';
import { type TrialOutput, trialJob } from './trial-job.js';

export interface TuneOptions<S extends Space = Space>
  extends Partial<FoldOptions>,
    DataOptions,
    SearchOptions,
    RunOptions<Trial<S>> {
  /** Options of the forecaster, such as `lags`, and of its estimator, such as `learningRate`. Default: the estimator's own space. */
  readonly space?: S;
  /** Default `mae`, or `accuracy` for a classifier. */
  readonly metric?: Metric;
  /** For a metric of your own. Default `minimize`. */
  readonly direction?: 'minimize' | 'maximize';
  /** The season that scales MASE and RMSSE. Default 1. */
  readonly seasonLength?: number;
  /** Score one step ahead after a single fit, with no recursion. Default false. */
  readonly oneStep?: boolean;
  /** Whether a trial that does badly on the first third of the folds is stopped. Default true. */
  readonly prune?: boolean;
  /** Settings to try right after the forecaster's own. */
  readonly startPoints?: readonly Params<S>[];
}

export interface TuneResult<F, S extends Space = Space> {
  /** The best settings, fitted on all the data. */
  readonly forecaster: F;
  readonly best: { readonly params: Params<S>; readonly value: number };
  /** The first is the forecaster as it was given. */
  readonly trials: Trial<S>[];
  readonly stopped: StopReason;
}

const RULES = {
  ...foldRules,
  ...dataRules,
  ...searchRules,
  ...runRules,
  steps: { ...foldRules.steps, required: false },
  initialTrainSize: { ...foldRules.initialTrainSize, required: false },
  space: record,
  metric: metricRule,
  direction: oneOf('minimize', 'maximize'),
  seasonLength: integer(1, LIMITS.season),
  oneStep: boolean,
  prune: boolean,
  startPoints: listOf(record),
};

/** Trials that must have finished before any is pruned. */
const BEFORE_PRUNING = 4;

/**
 * Searches a forecaster's settings, scoring each by a backtest, by default on the last fifth of the data. The settings
 * that it was given are always tried, so the result is never worse. The forecaster itself is not changed.
 */
export async function tune<
  Data extends Series | Panel,
  F extends Forecaster<Data>,
  const S extends Space = Space,
>(
  forecaster: F & Forecaster<Data>,
  data: Data | DanfoObject,
  options: TuneOptions<S>,
): Promise<TuneResult<F, S>> {
  check('The first argument of tune', forecaster, instanceOf(Forecaster));
  const checked = checkOptions('tune', options as TuneOptions, RULES);
  const { classifies } = forecaster.setup.model;
  const {
    space = defaultSpace(forecaster),
    metric = classifies ? 'accuracy' : 'mae',
    oneStep = false,
    prune = true,
  } = checked;
  const { executor = inline, maxEvaluations = 30, signal, onProgress } = checked;
  resolveMetrics([metric], classifies);
  if (!oneStep) check('tune: steps', checked.steps, foldRules.steps);
  const idle = Object.keys(foldRules).filter((name) => name !== 'initialTrainSize' && name in checked);
  if (oneStep && idle.some((name) => name !== 'steps' || checked.steps !== 1))
    warn(
      'INPUT_IGNORED',
      `tune: oneStep scores one step after one fit, and takes no ${idle.join(' or ')}. Leave out one or the other.`,
    );
  checkSpace(forecaster, space);

  const tracks = forecaster.tracksOf(data, checked);
  const timeline = timelineOf(tracks.map(({ series }) => series));
  const { initialTrainSize = Math.ceil(0.8 * timeline.index.length), steps = 1 } = checked;
  const groups = planFolds(
    timeline.index,
    oneStep ? { steps: 1, initialTrainSize } : { ...checked, steps, initialTrainSize },
  );
  const higherIsBetter = checked.direction
    ? checked.direction === 'maximize'
    : ['accuracy', 'balancedAccuracy', 'f1'].includes(metric as string);
  const sign = higherIsBetter ? -1 : 1;
  const seasonLength = scalingSeason([metric], checked.seasonLength);
  const session = executor.open(trialJob, { tracks, timeline, groups, metric, sign, seasonLength, oneStep });

  // If the given settings are a point of the space, the surrogate learns from them. If not, they are tried on the side.
  const given = currentParams(forecaster, space);
  const isInside = toAxes(space).every(({ name, encode }) => encode(given[name]) !== undefined);
  const aside: Trial[] = [];
  const search = Object.fromEntries(Object.entries(checked).filter(([name]) => name in searchRules));
  const study = new Study({
    ...withDefaults({
      batchSize: checked.executor && 2 * executor.concurrency,
      ...search,
      space,
      maxEvaluations,
      startPoints: [...(isInside ? [given] : []), ...(checked.startPoints ?? [])],
    }),
    maxEvaluations: maxEvaluations - Number(!isInside),
  });
  const all = (): Trial[] => [
    ...aside,
    ...study.finished.map(({ point: _, ...trial }) => ({ ...trial, id: trial.id + Number(!isInside) })),
  ];
  const scored = (trial: Trial | undefined): Trial<S> =>
    (trial?.value === undefined ? trial : { ...trial, value: sign * trial.value + 0 }) as Trial<S>;
  const report = (id: number): unknown =>
    onProgress?.({
      trial: scored(all().find((trial) => trial.id === id)),
      best: scored(bestOf(all())),
      done: all().length,
      total: maxEvaluations,
    });

  if (!isInside) {
    const { early: _, ...verdict } = await session.run(
      { forecaster: forecaster.clone(), pruneAbove: Infinity },
      signal,
    );
    aside.push({ id: 0, params: given, ...verdict });
    await report(0);
  }
  const early = new Map<number, number>();
  const stopped = await study.run(
    async ({ id, params }, known, halt) => {
      const bar = prune ? pruningBar(known, early) : undefined;
      const candidate = attempt(forecaster, params);
      if (candidate instanceof LagcastError) return verdictOf(candidate);
      const output = await session.run({ forecaster: candidate, pruneAbove: bar?.above ?? Infinity }, halt);
      const { early: loss, ...verdict }: TrialOutput = output;
      if (loss !== undefined) early.set(id, loss);
      // The surrogate is told what the whole backtest would likely have given.
      return verdict.status === 'pruned'
        ? { ...verdict, value: (loss as number) + (bar?.shift ?? 0) }
        : verdict;
    },
    ({ id }) => report(id + Number(!isInside)),
    checked,
  );

  if (study.trials.length === 0 && aside[0]?.error)
    throw new LagcastError('ALL_TRIALS_FAILED', `The only trial failed: ${aside[0].error}`);
  const best = bestOf(all()) ?? study.best(signal);
  const winner = best === aside[0] ? forecaster.clone() : configure(forecaster, best.params);
  return {
    forecaster: await winner.fitAsync(data, { ...dataOptionsOf(checked), executor }),
    best: { params: best.params as Params<S>, value: sign * best.value + 0 },
    trials: all().map(scored),
    stopped,
  };
}

/** A misspelt name or a value that no forecaster takes is an error now, and not thirty failed trials. */
function checkSpace(forecaster: Forecaster, space: Space): void {
  const axes = toAxes(space);
  const middle = Object.fromEntries(axes.map(({ name, at, decode }) => [name, decode(at(0.5))]));
  for (const [name, variable] of Object.entries(space)) {
    for (const value of variable.type === 'choice' ? variable.values : [variable.low, variable.high]) {
      const alone = attempt(forecaster, { [name]: value });
      if (
        alone instanceof LagcastError &&
        attempt(forecaster, { ...middle, [name]: value }) instanceof LagcastError
      )
        throw alone;
    }
  }
}

/** Values that are each valid may still not go together, which fails that trial only. */
function attempt(forecaster: Forecaster, params: Params): Forecaster | LagcastError {
  try {
    return configure(forecaster, params);
  } catch (error) {
    if (error instanceof LagcastError) return error;
    throw error;
  }
}

/** A trial is hopeless if its early loss is worse than most finished trials', and 10% worse than the best one's. */
function pruningBar(
  known: readonly Attempt[],
  early: ReadonlyMap<number, number>,
): { above: number; shift: number } | undefined {
  const losses = known
    .flatMap(({ id, status }) => (status === 'complete' ? (early.get(id) ?? []) : []))
    .sort((a, b) => a - b);
  const best = bestOf(known);
  const bestEarly = best && early.get(best.id);
  if (losses.length < BEFORE_PRUNING || !best || bestEarly === undefined) return undefined;
  return {
    above: Math.max(quantileOfSorted(losses, 0.5), bestEarly + 0.1 * Math.abs(bestEarly)),
    shift: best.value - bestEarly,
  };
}
