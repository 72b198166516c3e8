// The flags that lay out a backtest.
import { type Command, InvalidArgumentError } from 'commander';
import { MIN_LENGTH } from '../../auto/holdout.js';
import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import { CALENDAR_STRIDE, type FoldOptions, planFolds } from '../../evaluation/folds.js';
import { METRIC_NAMES, type MetricName } from '../../evaluation/metrics.js';
import { joinRows, timelineOf } from '../../series/align.js';
import { takeRows } from '../../series/column.js';
import { Series } from '../../series/series.js';
import type { Target } from '../data/input.js';
import { type CommonFlags, horizonOf } from './common.js';
import { count, countOrDate, repeated } from './parsers.js';

export const METRICS: readonly string[] = [...METRIC_NAMES, 'gain'];

export interface FoldFlags extends Pick<FoldOptions, 'stride' | 'gap' | 'refit'> {
  readonly initialTrainSize?: string | number;
  readonly fixedWindow?: boolean;
  readonly incompleteFold: boolean;
  readonly metric?: (MetricName | 'gain')[];
}

export function addFoldFlags(command: Command, metrics: readonly string[] = METRICS): Command {
  return command
    .option(
      '--initial-train-size <count or date>',
      'the first training set (default: all but the last fifth)',
      countOrDate,
    )
    .option(
      '--stride <steps>',
      'between origins, or 1D, W or M on the local calendar (default: the horizon)',
      (text) => (CALENDAR_STRIDE.test(text) ? text : count(1)(text)),
    )
    .option('--gap <steps>', 'forecast but not scored after each origin', count(0))
    .option('--refit <folds>', 'fit again every so many folds (default: never)', count(0))
    .option('--fixed-window', 'keep the training set at its first length')
    .option('--no-incomplete-fold', 'leave out a last fold that the data does not fill')
    .option('--metric <name>', `${metrics.join(', ')}; repeat for more`, repeated(metricIn(metrics)));
}

/** The folds, how many fits they take, and the first training set, from which alone a model may be chosen. */
export function foldsOf(
  series: Series,
  flags: CommonFlags & FoldFlags,
): { folds: FoldOptions; fits: number; training: Series } {
  const { stride, gap = 0, refit } = flags;
  const steps = horizonOf(flags);
  const held = Math.max(steps + gap, Math.floor(series.length / 5 / steps) * steps);
  if (flags.initialTrainSize === undefined && series.length - held < MIN_LENGTH) {
    throw new LagcastError(
      'TOO_SHORT',
      `Series ${show(series.name)} has ${series.length} values, but needs ${MIN_LENGTH} to train on and ${held} to test on. Give more data, or lower --horizon.`,
    );
  }
  const folds: FoldOptions = {
    ...{ steps, stride, gap, refit },
    initialTrainSize: flags.initialTrainSize ?? series.length - held,
    window: flags.fixedWindow ? 'fixed' : 'expanding',
    allowIncompleteFold: flags.incompleteFold,
  };
  const groups = planFolds(series.index, folds);
  return { folds, fits: groups.length, training: series.slice(0, groups[0].trainTo) };
}

/** The first series on the times that any of them has, which is where the folds of a panel lie. */
export function wholeOf(targets: readonly Target[]): Series {
  const [{ series: first }] = targets;
  const { index } = timelineOf(targets.map(({ series }) => series));
  return new Series(first.name, index, takeRows(first, joinRows(first.index, index)));
}

export function metricIn(names: readonly string[]): (text: string) => string {
  return (text) => {
    const name = names.find((known) => known.toLowerCase() === text.toLowerCase());
    if (name) return name;
    throw new InvalidArgumentError(`Choose from ${names.join(', ')}.`);
  };
}
