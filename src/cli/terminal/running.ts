// What the long commands share: workers, a progress bar, and stopping on a signal.
import { availableParallelism, constants } from 'node:os';
import { Option } from 'commander';
import type { Executor } from '../../execution/executor.js';
import { threadExecutor } from '../../execution/threads.js';
import { count } from '../flags/parsers.js';

/** Rows, summed over all fits, that take about a second. Less work than that does not repay starting workers. */
const WORTH_WORKERS = 50_000;

/** Signals this close together are one request to stop. */
const ECHO_MS = 1000;

export const workersOption = (): Option =>
  new Option(
    '--workers <count>',
    'threads to work on (default: every core, if there is enough work)',
  ).argParser(count(1, 1024));

export function defaultWorkers(jobs: number, rowsEach: number): number {
  return jobs * rowsEach < WORTH_WORKERS ? 1 : Math.min(jobs, availableParallelism());
}

/** Gives `action` a pool, or no executor for one worker. */
export async function withWorkers<T>(
  workers: number,
  action: (executor: Executor | undefined) => Promise<T>,
  modules: readonly string[] = [],
): Promise<T> {
  const executor = workers > 1 ? threadExecutor({ workers, modules }) : undefined;
  try {
    return await action(executor);
  } finally {
    await executor?.close();
  }
}

export type Advance = (done: number, total: number, status?: string) => void;

/** Shows a bar on standard error while `action` runs, if that is a terminal. */
export async function withProgress<T>(label: string, action: (advance: Advance) => Promise<T>): Promise<T> {
  if (!process.stderr.isTTY) return action(() => undefined);
  const { default: progress } = await import('cli-progress');
  const bar = new progress.SingleBar(
    { format: `${label} {bar} {value}/{total} {status}`, barsize: 24, clearOnComplete: true, linewrap: true },
    progress.Presets.rect,
  );
  try {
    return await action((done, total, status = '') =>
      bar.isActive ? bar.update(done, { status }) : bar.start(total, done, { status }),
    );
  } finally {
    bar.stop();
  }
}

/** The command was stopped by a signal, after it had put away what it had. */
export class Interrupted extends Error {
  readonly exitCode: number;

  constructor(name: 'SIGINT' | 'SIGTERM') {
    super(`stopped by ${name}`);
    this.exitCode = 128 + constants.signals[name];
  }
}

/** The first Ctrl-C or SIGTERM aborts the signal, and `action` may finish up. */
export async function interruptible(action: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const controller = new AbortController();
  const stopListening = onStopSignal((name) => controller.abort(new Interrupted(name)));
  await action(controller.signal).finally(stopListening);
  controller.signal.throwIfAborted();
}

/**
 * Calls `stop` on the first Ctrl-C or SIGTERM. A later one ends the process. Returns a function that stops listening.
 *
 * The listeners stay for a moment after the first signal. It often comes twice, from a terminal or Slurm and again
 * from a wrapper such as npx.
 */
export function onStopSignal(stop: (name: 'SIGINT' | 'SIGTERM') => void): () => void {
  let isStopping = false;
  const release = (): unknown => process.off('SIGINT', listener).off('SIGTERM', listener);
  const listener = (name: 'SIGINT' | 'SIGTERM'): void => {
    if (isStopping) return;
    isStopping = true;
    setTimeout(release, ECHO_MS).unref();
    stop(name);
  };
  process.on('SIGINT', listener).on('SIGTERM', listener);
  return () => {
    if (!isStopping) release();
  };
}
