import { setMaxListeners } from 'node:events';
import type { Piscina } from 'piscina';
import { LagcastError } from '../core/errors.js';
import { isRecord } from '../core/options.js';
import { requireInstalled } from '../core/platform.js';
import { workerScript } from '../package-files.js';
import { closedError } from './executor.js';
import type { Outcome } from './job.js';
import { loaderFlags } from './loaders.js';
import { moduleUrl } from './modules.js';

const IDLE_MS = 10_000;

/** What a worker thread is sent. */
export interface ThreadTask {
  readonly job: string;
  /** The same for all the tasks that have the same `shared`, so that a worker restores it once. */
  readonly session: string;
  readonly shared: unknown;
  readonly input: unknown;
  /** Shared memory, in which the worker keeps the share of the job that is done. */
  readonly progress?: Float64Array | undefined;
}

/** Worker threads that take state and give outcomes. They start on first use, and do not keep the process alive when idle. */
export class ThreadPool {
  readonly #size: number;
  readonly #modules: string[];
  readonly #startsAll: boolean;
  #threads: Piscina | undefined;
  #closed = false;

  /** Without `startsAll`, a thread starts only when a job needs it, and all but one end when they have been idle. */
  constructor(size: number, modules: readonly (string | URL)[], startsAll = true) {
    this.#startsAll = startsAll;
    this.#size = size;
    this.#modules = modules.map(moduleUrl);
  }

  /** Aborting ends the thread, which is the only way to stop synchronous work, and the pool starts another. */
  async run(task: ThreadTask, signal?: AbortSignal): Promise<Outcome> {
    if (this.#closed) throw closedError();
    signal?.throwIfAborted();
    // Each waiting job listens, and Node takes more than ten listeners for a leak.
    if (signal) setMaxListeners(0, signal);
    this.#threads ??= this.#start();
    return this.#threads.run(task, { signal }).catch((cause) => {
      signal?.throwIfAborted();
      if (this.#closed) throw closedError();
      throw new LagcastError(
        'WORKER_FAILED',
        `A worker thread stopped during a job (${cause?.message ?? cause}). Check its memory, and your modules for process.exit() and uncaught errors.`,
        { cause },
      );
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#threads?.destroy();
  }

  #start(): Piscina {
    const { Piscina } = requireInstalled<typeof import('piscina')>('piscina');
    const threads = new Piscina({
      filename: workerScript('worker')?.href,
      minThreads: this.#startsAll ? this.#size : 1,
      idleTimeout: IDLE_MS,
      maxThreads: this.#size,
      workerData: this.#modules,
      execArgv: loaderFlags(this.#modules),
      // Otherwise an idle thread blocks, and what an objective has printed stays unprinted.
      atomics: 'disabled',
    });
    // A thread that dies between jobs costs no result, and is replaced.
    threads.on('error', (error: Error) => process.emitWarning(`A worker thread stopped: ${error.message}`));
    return threads;
  }
}

/** State with its typed arrays copied to shared memory, once, so that sending it with each job copies no data. */
export function intoSharedMemory(state: unknown, copies = new Map<unknown, unknown>()): unknown {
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
