// Where and how the fits of a command run: on this thread, a pool or a queue, with progress, until Ctrl-C.
import { availableParallelism } from 'node:os';
import { type Command, Option } from 'commander';
import { LagcastError } from '../core/errors.js';
import { sum } from '../core/numeric.js';
import { type Executor, inline } from '../execution/executor.js';
import { threadExecutor } from '../execution/threads.js';
import { forEachBatch } from './each-target.js';
import type { Batch } from './model.js';
import { interruptible, withProgress, workersOption } from './terminal/running.js';

export interface RunFlags {
  readonly workers?: number;
  readonly redis?: string;
  readonly queue?: string;
  readonly module?: readonly string[];
}

/** The options of `fitAsync`, `backtest` and the tasks that say how they run. */
export interface Running {
  readonly executor: Executor;
  readonly signal: AbortSignal | undefined;
  readonly onProgress: (progress: { readonly done: number; readonly total: number }) => void;
}

/** Values that take about a second to fit. Fewer do not repay starting threads and warming each one up. */
const WORTH_THREADS = 20_000;

export function addRunFlags(command: Command): Command {
  return command
    .addOption(workersOption())
    .addOption(new Option('--redis <url>', 'run the jobs on the machines of lagcast worker'))
    .addOption(new Option('--queue <name>', 'their queue (default: lagcast)'));
}

/**
 * Gives `action` the executor that the flags ask for, or that suits `jobs` independent ones over so many `values` in all.
 * On this thread there is no signal: a listener would have to wait for the fit, where Ctrl-C itself does not.
 * Nor is there one if the caller `finishesUp` after a signal of its own.
 */
export async function withExecutor<T>(
  flags: RunFlags,
  { jobs, values, finishesUp }: { jobs: number; values: number; finishesUp?: boolean | undefined },
  action: (executor: Executor, signal: AbortSignal | undefined) => Promise<T>,
): Promise<T> {
  const { redis: url, queue, module: modules } = flags;
  if (queue !== undefined && url === undefined)
    throw new LagcastError('INVALID_OPTION', '--queue needs --redis, to say where it is.');
  const { workers = values < WORTH_THREADS ? 1 : Math.min(jobs, availableParallelism()) } = flags;
  if (url === undefined && workers === 1) return action(inline, undefined);
  const executor =
    url === undefined
      ? threadExecutor({ workers, modules })
      : (await import('../execution/queue/executor.js')).queueExecutor({
          url,
          queue,
          workers: flags.workers,
        });
  try {
    return await (finishesUp
      ? action(executor, undefined)
      : interruptible((signal) => action(executor, signal)));
  } finally {
    await executor.close();
  }
}

/** Runs the batches side by side under one progress bar. `rounds` is how often the work goes over each value. */
export function runBatches<T>(
  label: string,
  batches: readonly Batch[],
  flags: RunFlags,
  action: (batch: Batch, running: Running) => Promise<Iterable<[string, T]>>,
  { rounds = 1, finishesUp }: { rounds?: number; finishesUp?: boolean | undefined } = {},
): Promise<Map<string, T>> {
  const sizeOf = ({ targets }: Batch): number => sum(targets.map(({ series }) => series.length));
  const [series, values] = [sum(batches.map(({ targets }) => targets.length)), sum(batches.map(sizeOf))];
  return withExecutor(
    flags,
    { jobs: series * Math.ceil(rounds), values: values * rounds, finishesUp },
    (executor, signal) =>
      withProgress(label, (advance) => {
        let finished = 0;
        const run = async (batch: Batch): Promise<Iterable<[string, T]>> => {
          const size = sizeOf(batch);
          let share = 0;
          const onProgress: Running['onProgress'] = ({ done, total }) => {
            finished += Math.max(0, done / total - share) * size;
            share = Math.max(share, done / total);
            advance(Math.floor((100 * finished) / values + 1e-9), 100);
          };
          return action(batch, { executor, signal, onProgress }).finally(() =>
            onProgress({ done: 1, total: 1 }),
          );
        };
        return forEachBatch(batches, run, executor.concurrency);
      }),
  );
}
