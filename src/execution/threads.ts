import { availableParallelism } from 'node:os';
import { checkOptions, integer } from '../core/options.js';
import { toState } from '../core/state.js';
import type { Executor } from './executor.js';
import { settle } from './job.js';
import { modulesRule } from './modules.js';
import { intoSharedMemory, ThreadPool } from './pool.js';

export interface ThreadExecutorOptions {
  /** Default: the available cores. */
  readonly workers?: number;
  /** Files that each worker imports first, to `register` your own estimators, transforms and objectives. */
  readonly modules?: readonly (string | URL)[];
}

/** Runs jobs on a pool of worker threads. It starts on first use, and idle workers do not keep the process alive. */
export function threadExecutor(options: ThreadExecutorOptions = {}): Executor {
  const { workers = availableParallelism(), modules = [] } = checkOptions('threadExecutor', options, {
    workers: integer(1, 1024),
    modules: modulesRule,
  });
  const pool = new ThreadPool(workers, modules);
  let sessions = 0;
  return {
    concurrency: workers,
    open(job, data) {
      const common = { job: job.name, session: String(sessions++), shared: intoSharedMemory(toState(data)) };
      const seen = new Set<string>();
      return {
        run: async (input, signal) =>
          settle(await pool.run({ ...common, input: toState(input) }, signal), seen),
      };
    },
    close: () => pool.close(),
  };
}
