import { availableParallelism } from 'node:os';
import type { Command } from 'commander';
import { LagcastError } from '../core/errors.js';
import { show } from '../core/text.js';
import { loadModules } from '../execution/modules.js';
import type { Objective } from '../optimizer/optimizer.js';
import { loadExperiment, saveExperiment } from '../persistence/experiment.js';
import { note } from './messages.js';
import { toJson } from './output.js';
import { count } from './parsers.js';
import { checkReport, reportOption, saveReport } from './report.js';
import { interruptible, withProgress, withWorkers } from './running.js';

interface OptimizeFlags {
  readonly objective: string;
  readonly workers?: number;
  readonly maxEvaluations?: number;
  readonly maxSeconds?: number;
  readonly report?: string;
  readonly json?: boolean;
}

export function addOptimizeCommand(program: Command): void {
  program
    .command('optimize')
    .description('run or resume an experiment, saving it after every trial')
    .argument('<experiment>', 'a JSON file with at least a space')
    .requiredOption(
      '--objective <module>',
      'a JavaScript file whose default export is the function to minimise',
    )
    .option(
      '--workers <count>',
      "threads to work on (default: the experiment's batchSize, at most every core)",
      count(1, 1024),
    )
    .option('--max-evaluations <count>', "trials in all, in place of the experiment's", count(1))
    .option('--max-seconds <seconds>', 'start no trial after this long', count(1))
    .addOption(reportOption())
    .option('--json', 'print every trial, and not only the best')
    .action(run);
}

async function run(path: string, flags: OptimizeFlags): Promise<void> {
  await checkReport(flags, path, flags.objective);
  const { settings } = (await loadExperiment(path)).study;
  const objective = (await loadModules([flags.objective])) as Objective | undefined;
  if (!objective)
    throw new LagcastError(
      'INVALID_FILE',
      `${show(flags.objective)} has no objective. Make the function its default export.`,
    );
  const {
    maxEvaluations = settings.maxEvaluations,
    maxSeconds,
    workers = Math.min(settings.batchSize, availableParallelism()),
  } = flags;
  if (workers > settings.batchSize)
    note(`batchSize is raised from ${settings.batchSize} to ${workers}, so that every worker has a trial`);
  const optimizer = await loadExperiment(path, {
    objective,
    maxEvaluations,
    batchSize: Math.max(settings.batchSize, workers),
  });

  // One write at a time, so that an older checkpoint cannot land on a newer one.
  let saved = Promise.resolve();
  const checkpoint = (): Promise<void> => {
    saved = saved.then(() => saveExperiment(optimizer, path));
    return saved;
  };
  await checkpoint();
  await interruptible(async (signal) => {
    const search = withWorkers(
      workers,
      (executor) =>
        withProgress('optimizing', (advance) =>
          optimizer.optimize({
            ...{ executor, signal, maxSeconds },
            onProgress({ done, total, best }) {
              advance(done, total, best && `best ${best.value}`);
              return checkpoint();
            },
          }),
        ),
      [flags.objective],
    );
    const result = await search.finally(checkpoint);
    const failed = result.trials.filter(({ status }) => status === 'failed');
    if (failed.length > 0)
      note(`warning: ${failed.length} trial(s) failed, the first with: ${failed[0].error}`);
    process.stdout.write(toJson(flags.json ? result : result.best));
    await saveReport(flags.report, ({ optimizerPage }) => optimizerPage(optimizer.study));
  });
}
