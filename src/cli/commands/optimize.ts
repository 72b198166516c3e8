import { availableParallelism } from 'node:os';
import type { Command } from 'commander';
import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import { loadModules } from '../../execution/modules.js';
import type { BatchObjective, Objective } from '../../optimizer/evaluate.js';
import type { Study } from '../../optimizer/study.js';
import { loadExperiment, saveExperiment } from '../../persistence/experiment.js';
import { count } from '../flags/parsers.js';
import { note } from '../terminal/messages.js';
import { toJson } from '../terminal/output.js';
import { checkReport, reportOption, saveReport } from '../terminal/report.js';
import { interruptible, withProgress, withWorkers } from '../terminal/running.js';

/** The wait between reports, as a multiple of the time that one takes, so that they slow the search by at most a tenth. */
const REPORT_PAUSE = 10;

interface OptimizeFlags {
  readonly objective: string;
  readonly batch?: boolean;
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
    .option('--batch', 'the function takes a list of up to batchSize points, and returns a list of values')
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
  const objective = (await loadModules([flags.objective])) as (Objective & BatchObjective) | undefined;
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
    ...(flags.batch ? { batchObjective: objective } : { objective }),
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
  const refreshReport = liveReport(flags.report, optimizer.study);
  await interruptible(async (signal) => {
    const search = withWorkers(
      workers,
      (executor) =>
        withProgress('optimizing', (advance) =>
          optimizer.optimize({
            ...{ executor, signal, maxSeconds },
            async onProgress({ done, total, best }) {
              advance(done, total, best && `best ${best.value}`);
              await checkpoint();
              await refreshReport();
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

/** Returns a function that rewrites the report of a running search, unless it has just done so. */
function liveReport(path: string | undefined, study: Study): () => Promise<void> {
  let due = 0;
  return async () => {
    if (path === undefined || performance.now() < due) return;
    const { optimizerPage, writePage } = await import('../../report/pages.js');
    const start = performance.now();
    // The search matters more than its report, which is tried again at the end.
    await writePage(optimizerPage(study), path).catch((error) => note(`warning: ${error.message}`));
    due = start + (1 + REPORT_PAUSE) * (performance.now() - start);
  };
}
