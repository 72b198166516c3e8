// The flags that lay out a backtest.
import { type Command, InvalidArgumentError } from 'commander';
import { MIN_LENGTH } from '../../auto/profile.js';
import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import { type FoldOptions, planFolds } from '../../evaluation/folds.js';
import { METRIC_NAMES, type MetricName } from '../../evaluation/metrics.js';
import type { Series } from '../../series/series.js';
import { type CommonFlags, horizonOf } from './common.js';
import { count, countOrDate, repeated } from './parsers.js';

export interface FoldFlags extends Pick<FoldOptions, 'stride' | 'gap' | 'refit'> {
  readonly initialTrainSize?: string | number;
  readonly fixedWindow?: boolean;
  readonly incompleteFold: boolean;
  readonly metric?: MetricName[];
}

export function addFoldFlags(command: Command): Command {
  return command
    .option(
      '--initial-train-size <count or date>',
      'the first training set (default: all but the last fifth)',
      countOrDate,
    )
    .option('--stride <steps>', 'between origins (default: the horizon)', count(1))
    .option('--gap <steps>', 'forecast but not scored after each origin', count(0))
    .option('--refit <folds>', 'fit again every so many folds (default: never)', count(0))
    .option('--fixed-window', 'keep the training set at its first length')
    .option('--no-incomplete-fold', 'leave out a last fold that the data does not fill')
    .option('--metric <name>', `${METRIC_NAMES.join(', ')}; repeat for more`, repeated(metricName));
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

function metricName(text: string): MetricName {
  const name = METRIC_NAMES.find((known) => known.toLowerCase() === text.toLowerCase());
  if (name) return name;
  throw new InvalidArgumentError(`Choose from ${METRIC_NAMES.join(', ')}.`);
}
