import { warningLimit } from '../core/warnings.js';
import type { Stage } from '../evaluation/folds.js';
import { type Metric, naiveScales, resolveMetrics } from '../evaluation/metrics.js';
import { scoredRows } from '../evaluation/pieces.js';
import { fitStage, type Piece, type Plan, pointColumns } from '../evaluation/stage.js';
import { defineJob } from '../execution/job.js';
import { historyLength, sliceTrack } from '../forecaster/engine/method.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { type Verdict, verdictOf } from '../optimizer/study.js';

/** What all the trials of one tuning run have in common. */
export interface Bench extends Pick<Plan, 'tracks' | 'timeline' | 'seasonLength'> {
  readonly stages: readonly Stage[];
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
  (bench: Bench, { forecaster, pruneAbove }: TrialInput): TrialOutput => {
    try {
      // The final fit warns of whatever matters for the settings that win.
      return warningLimit(0)(() => runTrial(bench, forecaster, pruneAbove));
    } catch (error) {
      return verdictOf(error instanceof Error ? error : new Error(String(error)));
    }
  },
);

function runTrial(bench: Bench, forecaster: Forecaster, pruneAbove: number): TrialOutput {
  const { method } = forecaster.setup;
  const plan: Plan = { ...bench, method, levels: [], intervals: {} };
  const [measure] = resolveMetrics([bench.metric], method.classifies).values();
  const lossOf = (pieces: Piece[]): number => {
    const score = measure(scoredRows(pieces));
    return bench.metric === 'bias' ? Math.abs(score) : bench.sign * score;
  };
  if (bench.oneStep && !method.cleans && bench.metric !== 'logLoss')
    return verdictOf(lossOf(oneStepPieces(bench.stages[0], plan)));

  const total = bench.stages.reduce((count, { folds }) => count + folds.length, 0);
  const earlyFolds = total >= 3 ? Math.ceil(total / 3) : total;
  const pieces: Piece[] = [];
  let early: number | undefined;
  for (const stage of bench.stages) {
    const forecast = fitStage(stage, plan);
    pieces.push(...forecast(stage.folds.filter(({ number }) => number < earlyFolds)));
    if (
      early === undefined &&
      earlyFolds < total &&
      stage.folds.some(({ number }) => number === earlyFolds - 1)
    ) {
      early = lossOf(pieces);
      if (early > pruneAbove) return { status: 'pruned', value: early, early };
    }
    for (const piece of forecast(stage.folds.filter(({ number }) => number >= earlyFolds)))
      pieces.push(piece);
  }
  return { ...verdictOf(lossOf(pieces)), early };
}

/** Every one-step forecast after the training set, from one matrix and with no recursion. */
function oneStepPieces({ trainTo }: Stage, { method, tracks, timeline, seasonLength }: Plan): Piece[] {
  const all = tracks.map((track, i) => ({
    track,
    training: sliceTrack(track, 0, trainTo - timeline.offsets[i]),
  }));
  const trainable = all.filter(({ training }) => historyLength(training) >= method.minLength);
  const model = method.learn((trainable.length > 0 ? trainable : all).map(({ training }) => training));
  const fitted = method.fitted(
    model,
    trainable.map(({ track }) => track),
  );
  return trainable.map(({ track, training: { series } }, i) => {
    const values = fitted[i].subarray(series.length);
    const scales = seasonLength ? naiveScales(series.values, seasonLength) : {};
    const columns = pointColumns({ track, end: series.length, steps: values.length }, { values }, scales);
    return {
      fold: 0,
      id: track.id,
      columns: {
        ...columns,
        actual: columns.actual.map((value, k) => (Number.isNaN(values[k]) ? NaN : value)),
      },
    };
  });
}
