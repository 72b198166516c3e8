import { availableParallelism } from 'node:os';
import type { Piscina } from 'piscina';
import { LagcastError } from '../core/errors.js';
import { checkOptions, integer, isRecord } from '../core/options.js';
import { toState } from '../core/state.js';
import { WORKER_SCRIPT } from '../package-files.js';
import type { Executor } from './executor.js';
import { type Outcome, settle } from './job.js';
import { modulesRule, moduleUrl } from './modules.js';

export interface ThreadExecutorOptions {
  /** Default: the available cores. */
  readonly workers?: number;
  /** Files that each worker imports first, to `register` your own estimators, transforms and objectives. */
  readonly modules?: readonly (string | URL)[];
}

/** What a worker thread is sent. */
export interface ThreadTask {
  readonly job: string;
  /** The same for all the jobs of a session, so that a worker restores `shared` once. */
  readonly session: number;
  readonly shared: unknown;
  readonly input: unknown;
}

/** Runs jobs on a pool of worker threads. It starts on first use, and idle workers do not keep the process alive. */
export function threadExecutor(options: ThreadExecutorOptions = {}): Executor {
  const checked = checkOptions('threadExecutor', options, {
    workers: integer(1, 1024),
    modules: modulesRule,
  });
  const { workers = availableParallelism(), modules = [] } = checked;
  let pool: Promise<Piscina> | undefined;
  let closed = false;
  let sessions = 0;
  const start = async (): Promise<Piscina> => {
    const { Piscina } = await import('piscina');
    const workerData = modules.map(moduleUrl);
    return new Piscina({
      filename: WORKER_SCRIPT.href,
      minThreads: workers,
      maxThreads: workers,
      workerData,
      execArgv: [],
    });
  };
  return {
    concurrency: workers,
    open(job, data) {
      const common = {
        job: job.name,
        session: sessions++,
        shared: intoSharedMemory(toState(data), new Map()),
      };
      const seen = new Set<string>();
      return {
        async run(input, signal) {
          if (closed) throw new LagcastError('INVALID_OPTION', 'This executor is closed. Make a new one.');
          signal?.throwIfAborted();
          pool ??= start();
          const task: ThreadTask = { ...common, input: toState(input) };
          // Aborting ends the worker, which is the only way to stop synchronous work, and the pool starts another.
          const outcome: Outcome = await (await pool).run(task, { signal }).catch((error) => {
            throw signal?.aborted ? signal.reason : error;
          });
          return settle(outcome, seen);
        },
      };
    },
    async close() {
      closed = true;
      await (await pool)?.destroy();
    },
  };
}

/** State with its typed arrays copied to shared memory, once, so that sending it with each job copies no data. */
function intoSharedMemory(state: unknown, copies: Map<unknown, unknown>): unknown {
  if (Array.isArray(state)) return state.map((item) => intoSharedMemory(item, copies));
  if (isRecord(state))
    return Object.fromEntries(
      Object.entries(state).map(([key, item]) => [key, intoSharedMemory(item, copies)]),
    );
  if (!(state instanceof Float64Array)) return state;
  if (!copies.has(state)) {
    const copy = new Float64Array(new SharedArrayBuffer(state.byteLength));
    copy.set(state);
    copies.set(state, copy);
  }
  return copies.get(state);
}
