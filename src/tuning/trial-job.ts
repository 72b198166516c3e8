import { warningLimit } from '../core/warnings.js';
import type { FoldGroup } from '../evaluation/folds.js';
import { splitOf } from '../evaluation/folds.js';
import { type Metric, resolveMetrics } from '../evaluation/metrics.js';
import { type ForecastRows, knownRows, toRows } from '../evaluation/scored-rows.js';
import { scoreOneStep, train } from '../evaluation/scoring.js';
import { checkLength, type Track } from '../evaluation/track.js';
import { defineJob } from '../execution/job.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { rowScorer } from '../forecaster/intervals/scored-intervals.js';
import { type Verdict, verdictOf } from '../optimizer/study.js';
import type { Timeline } from '../series/align.js';

/** What all the trials of one tuning run have in common. */
export interface TrialSetup {
  readonly tracks: readonly Track[];
  readonly timeline: Timeline;
  readonly groups: readonly FoldGroup[];
  readonly seasonLength: number | undefined;
  readonly metric: Metric;
  /** 1 if lower scores are better, or else -1. */
  readonly sign: number;
  readonly oneStep: boolean;
}

export interface TrialInput {
  readonly forecaster: Forecaster;
  /** The trial stops if its loss on the early folds is above this. */
  readonly pruneAbove: number;
}

/** `value` is a loss: the score, signed so that lower is better. If pruned, it is only that of the early folds. */
export interface TrialOutput extends Verdict {
  readonly early?: number;
}

export const trialJob = defineJob(
  'tune',
  (setup: TrialSetup, { forecaster, pruneAbove }: TrialInput): TrialOutput => {
    try {
      // The final fit warns of whatever matters for the settings that win.
      return warningLimit(0)(() => runTrial(setup, forecaster, pruneAbove));
    } catch (error) {
      return verdictOf(error instanceof Error ? error : new Error(String(error)));
    }
  },
);

function runTrial(setup: TrialSetup, forecaster: Forecaster, pruneAbove: number): TrialOutput {
  const { tracks, timeline, groups, metric, seasonLength } = setup;
  const { model } = forecaster.setup;
  // Settings that could not be fitted to all the data in the end are of no use, however they score.
  for (const track of tracks) checkLength(track, track.series.length, model.minLength, 'training');
  const [measure] = resolveMetrics([metric], model.classifies).values();
  const lossOf = (rows: ForecastRows[]): number => {
    const score = measure(knownRows(rows));
    return metric === 'bias' ? Math.abs(score) : setup.sign * score;
  };
  const request = { levels: [], intervals: {}, quantileLoss: metric === 'wql' };
  const total = groups.reduce((count, { folds }) => count + folds.length, 0);
  const earlyFolds = total >= 3 ? Math.ceil(total / 3) : total;
  let rows: ForecastRows[] = [];
  let early: number | undefined;
  for (const group of groups) {
    const { training, origins } = splitOf(group, tracks, timeline);
    const trained = train(model, training);
    if (setup.oneStep && !model.cleans && metric !== 'logLoss' && metric !== 'wql')
      return verdictOf(lossOf(toRows(scoreOneStep(trained, origins), { training, seasonLength })));
    const score = rowScorer(trained, request, { training, seasonLength });
    rows = rows.concat(score(origins.filter(({ fold }) => fold < earlyFolds)));
    if (earlyFolds < total && group.folds.some(({ number }) => number === earlyFolds - 1)) {
      early = lossOf(rows);
      if (early > pruneAbove) return { status: 'pruned', value: early, early };
    }
    rows = rows.concat(score(origins.filter(({ fold }) => fold >= earlyFolds)));
  }
  return { ...verdictOf(lossOf(rows)), early };
}
