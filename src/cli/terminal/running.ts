// What the long commands share: workers, a progress bar, and stopping on a signal.
import { availableParallelism, constants } from 'node:os';
import { Option } from 'commander';
import type { Executor } from '../../execution/executor.js';
import { threadExecutor } from '../../execution/threads.js';
import { count } from '../flags/parsers.js';
import { note } from './messages.js';

/** Rows, summed over all fits, that take about a second. Less work than that does not repay starting workers. */
const WORTH_WORKERS = 50_000;

/** The pace of the first moments, while code warms up, says little. A log gets no line from a short run. */
const [ESTIMATE_AFTER_MS, FIRST_LINE_MS, NEXT_LINE_MS] = [1000, 10_000, 30_000];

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

/** Shows on standard error how far `action` is: as a bar on a terminal, and otherwise as a line now and then. */
export async function withProgress<T>(label: string, action: (advance: Advance) => Promise<T>): Promise<T> {
  const started = performance.now();
  const statusOf = (done: number, total: number, status: string): string => {
    const elapsed = performance.now() - started;
    const isTelling = done > 0 && done < total && elapsed > ESTIMATE_AFTER_MS;
    return [isTelling ? `about ${roughly((elapsed * (total - done)) / done)} left` : '', status]
      .filter(Boolean)
      .join(', ');
  };
  if (!process.stderr.isTTY) {
    let due = started + FIRST_LINE_MS;
    return action((done, total, status = '') => {
      if (performance.now() < due || done >= total) return;
      due = performance.now() + NEXT_LINE_MS;
      note(
        [`${label}: ${Math.floor((100 * done) / total)}%`, statusOf(done, total, status)]
          .filter(Boolean)
          .join(', '),
      );
    });
  }
  const { default: progress } = await import('cli-progress');
  const bar = new progress.SingleBar(
    { format: `${label} {bar} {value}/{total} {status}`, barsize: 24, clearOnComplete: true, linewrap: true },
    progress.Presets.rect,
  );
  try {
    return await action((done, total, text = '') => {
      const status = statusOf(done, total, text);
      if (bar.isActive) bar.update(done, { status });
      else bar.start(total, done, { status });
    });
  } finally {
    bar.stop();
  }
}

function roughly(milliseconds: number): string {
  const seconds = Math.ceil(milliseconds / 1000);
  return seconds < 100
    ? `${seconds} s`
    : seconds < 6000
      ? `${Math.round(seconds / 60)} min`
      : `${Math.round(seconds / 3600)} h`;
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
export async function interruptible<T>(action: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const stopListening = onStopSignal((name) => controller.abort(new Interrupted(name)));
  const result = await action(controller.signal).finally(stopListening);
  controller.signal.throwIfAborted();
  return result;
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
