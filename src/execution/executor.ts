import { LagcastError } from '../core/errors.js';
import { type Rule, withMethods } from '../core/options.js';
import { nextTurn } from '../core/platform.js';
import { reportingProgress } from '../core/progress.js';
import { warn, warningLimit } from '../core/warnings.js';
import type { Job } from './job.js';

/** Where independent jobs run. Make one with `threadExecutor` or `queueExecutor`. */
export interface Executor {
  /** Jobs that it can run at once. */
  readonly concurrency: number;
  /** @internal Hands over the data that a run of jobs has in common, once. */
  open<Shared, Input, Output>(job: Job<Shared, Input, Output>, shared: Shared): Session<Input, Output>;
  /** Stops its workers or connections. Jobs that are still running fail. */
  close(): Promise<void>;
}

export interface Session<Input, Output> {
  /** `onShare` is told how much of the job is done, by an executor that can tell. */
  run(input: Input, signal?: AbortSignal, onShare?: (share: number) => void): Promise<Output>;
}

export const executorRule: Rule = withMethods('an executor such as threadExecutor()', 'open', 'close');

export function closedError(): LagcastError {
  return new LagcastError('INVALID_OPTION', 'This executor is closed. Make a new one.');
}

/** Runs each job on the calling thread. Nothing is turned into state, so unregistered functions work. */
export const inline: Executor = {
  concurrency: 1,
  open(job, shared) {
    const warnOnce = warningLimit(1);
    return {
      async run(input, signal, onShare) {
        // Let timers and signals in between jobs.
        await nextTurn();
        signal?.throwIfAborted();
        const run = (): ReturnType<typeof job.run> => warnOnce(() => job.run(shared, input, signal));
        return onShare ? reportingProgress(onShare, run) : run();
      },
    };
  },
  close: async () => undefined,
};

export interface Watch {
  readonly signal?: AbortSignal | undefined;
  readonly onShare?: ((share: number) => void) | undefined;
}

/** Does some work on an executor. If it holds code that cannot reach a worker, it runs on this thread, with a warning. */
export async function orInLine<Output>(
  executor: Executor,
  work: (executor: Executor) => Promise<Output>,
): Promise<Output> {
  try {
    return await work(executor);
  } catch (error) {
    const isStuck = error instanceof LagcastError && ['NOT_SAVEABLE', 'NOT_REGISTERED'].includes(error.code);
    if (!isStuck || executor === inline) throw error;
    warn('FELL_BACK', `The work runs on this thread, and holds it up. ${error.message}`);
    return work(inline);
  }
}

export function runOne<Input, Output>(
  executor: Executor,
  job: Job<undefined, Input, Output>,
  input: Input,
  { signal, onShare }: Watch = {},
): Promise<Output> {
  return orInLine(executor, (where) => where.open(job, undefined).run(input, signal, onShare));
}

/**
 * Runs a job for each input, and returns the results in order. After a failure no more are started, and the error is
 * that of the earliest input that failed, as it would be in line.
 */
export async function runAll<Shared, Input, Output>(
  executor: Executor,
  job: Job<Shared, Input, Output>,
  shared: Shared,
  inputs: readonly Input[],
  {
    signal,
    onResult,
  }: { signal?: AbortSignal | undefined; onResult?: (result: Output, position: number) => unknown },
): Promise<Output[]> {
  const session = executor.open(job, shared);
  const results: Output[] = [];
  const failures = new Map<number, unknown>();
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < inputs.length && failures.size === 0) {
      const position = next++;
      try {
        results[position] = await session.run(inputs[position], signal);
        await onResult?.(results[position], position);
      } catch (error) {
        failures.set(position, error);
      }
    }
  };
  // Twice as many lanes as workers, so that none idles while its next job travels.
  await Promise.all(Array.from({ length: executor === inline ? 1 : 2 * executor.concurrency }, lane));
  if (failures.size > 0) throw failures.get(Math.min(...failures.keys()));
  return results;
}
