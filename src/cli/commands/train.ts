import type { Command } from 'commander';
import { LagcastError } from '../../core/errors.js';
import { show, showList } from '../../core/text.js';
import type { Executor } from '../../execution/executor.js';
import { type HandleOptions, handleTraining } from '../../tasks/retraining/handle-training.js';
import { windowOf } from '../../tasks/retraining/training-window.js';
import { loadModelTargets } from '../data/exclusions.js';
import type { Target } from '../data/input.js';
import { forEachTarget } from '../each-target.js';
import { addCommonFlags, type CommonFlags, modelDirOption } from '../flags/common.js';
import { methodOf } from '../flags/model.js';
import { count, countOrDate, decimal, duration, durationOrCount } from '../flags/parsers.js';
import { chooseModel } from '../model.js';
import { note } from '../terminal/messages.js';
import { printRecords } from '../terminal/output.js';
import { defaultWorkers, withProgress, withWorkers, workersOption } from '../terminal/running.js';

interface TrainFlags
  extends CommonFlags,
    Pick<HandleOptions, 'modelDir' | 'maxAge' | 'force' | 'endDev' | 'trainSize' | 'keep'> {
  readonly model?: string;
  readonly promote?: boolean;
  readonly trials?: number;
  readonly errorRatio?: number;
  readonly outOfRange?: number;
  readonly workers?: number;
  readonly json?: boolean;
}

export function addTrainCommand(program: Command): void {
  addCommonFlags(
    program.command('train').description("train a new version of each series' model, if one is due"),
    ['level'],
  )
    .option('--model <name>', "for one series (default: the series' name)")
    .addOption(modelDirOption())
    .option('--max-age <duration>', 'train if the newest version is older (default: 7D)', duration)
    .option('--force', 'train whatever its age')
    .option('--error-ratio <ratio>', "also train if recent error is so many times the model's own", decimal)
    .option(
      '--out-of-range <share>',
      'or if this share of new values lie outside those it learnt from',
      decimal,
    )
    .option(
      '--end-dev <time>',
      'the last time to learn from (default: a day before the last record)',
      countOrDate,
    )
    .option(
      '--train-size <duration or rows>',
      'how much to learn from, back from there (default: all)',
      durationOrCount,
    )
    .option('--trials <count>', 'tune with so many trials first (default: no tuning)', count(1))
    .option('--promote', 'use the new version only if it beats the current one and the seasonal naive')
    .option('--keep <count>', 'delete all but so many versions (default: keep all)', count(1))
    .addOption(workersOption())
    .option('--json', 'print JSON, and not CSV')
    .action(async (file: string, flags: TrainFlags) => {
      const targets = await loadModelTargets(file, flags);
      if (flags.model !== undefined && targets.length > 1) {
        const names = showList(targets.map(({ series }) => series.name));
        throw new LagcastError(
          'INVALID_OPTION',
          `--model names one model, but there are the series ${names}. Leave it out, or name one with --target.`,
        );
      }
      const workers = flags.workers ?? defaultWorkers(flags.trials ?? 1, targets[0].series.length);
      let done = 0;
      const records = await withWorkers(workers, (executor) =>
        forEachTarget(targets, async (target) => {
          const started = performance.now();
          const record = await train(target, flags, executor);
          const seconds = ((performance.now() - started) / 1000).toFixed(1);
          done++;
          if (record.trained)
            note(`${done} of ${targets.length}: trained ${show(record.model)} in ${seconds} s`);
          return record;
        }),
      );
      printRecords([...records.values()], ['model', 'trained', 'reason', 'current', 'path'], flags);
    });
}

async function train(
  { series, exog, pastExog }: Target,
  flags: TrainFlags,
  executor: Executor | undefined,
): Promise<Record<string, unknown>> {
  const {
    model: modelName = series.name,
    modelDir,
    maxAge,
    force,
    endDev,
    trainSize,
    keep,
    trials,
    errorRatio,
    outOfRange,
  } = flags;
  const options = { modelName, modelDir, maxAge, force, endDev, trainSize, keep, exog, pastExog, executor };
  const [window] = windowOf([{ id: series.name, series, exog, statics: undefined }], { endDev, trainSize });
  const steps = flags.horizon === undefined ? {} : { steps: flags.horizon };
  const { trained, reason, iteration, path, candidate } = await withProgress(
    `training ${modelName}`,
    (advance) =>
      handleTraining({
        ...options,
        data: series,
        // The default model has no settings to tune.
        forecaster: chooseModel(
          window.series,
          trials === undefined ? flags : { ...flags, method: methodOf(flags) ?? 'trees' },
        ).forecaster,
        tune: trials !== undefined && {
          ...steps,
          maxEvaluations: trials,
          batchSize: 4,
        },
        onProgress: ({ done, total }) => advance(done, total),
        promote: flags.promote && steps,
        drift:
          errorRatio === undefined && outOfRange === undefined
            ? undefined
            : { ...steps, errorRatio, outOfRange },
      }),
  );
  const made = candidate && {
    iteration: candidate.iteration,
    promoted: candidate.promoted,
    scores: candidate.scores,
  };
  return { model: modelName, trained, reason, current: iteration, path, candidate: made };
}
