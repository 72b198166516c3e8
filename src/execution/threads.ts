import { checkOptions, integer } from '../core/options.js';
import { cores } from '../core/platform.js';
import { toState } from '../core/state.js';
import { warn } from '../core/warnings.js';
import { workerScript } from '../package-files.js';
import { type Executor, inline } from './executor.js';
import { settle } from './job.js';
import { modulesRule } from './modules.js';
import { intoSharedMemory, ThreadPool } from './pool.js';

export interface ThreadExecutorOptions {
  /** Default: the available cores. */
  readonly workers?: number;
  /** Files that each worker imports first, to `register` your own estimators, transforms and objectives. */
  readonly modules?: readonly (string | URL)[];
}

const PROGRESS_MS = 100;

let background: Executor | undefined;

/**
 * Runs jobs on a pool of worker threads. It starts on first use, and idle workers do not keep the process alive. In a
 * bundle or a browser there are no workers, and it runs jobs on the calling thread.
 */
export function threadExecutor(options: ThreadExecutorOptions = {}): Executor {
  const { workers = cores(), modules = [] } = checkOptions('threadExecutor', options, {
    workers: integer(1, 1024),
    modules: modulesRule,
  });
  return workerScript('worker') ? onPool(new ThreadPool(workers, modules), workers) : withoutThreads();
}

/** The executor of `fitAsync`, which all its calls share. */
export function backgroundExecutor(): Executor {
  background ??= workerScript('worker')
    ? onPool(new ThreadPool(cores(), [], false), cores())
    : withoutThreads();
  return background;
}

function withoutThreads(): Executor {
  warn(
    'FELL_BACK',
    'There are no worker threads in a bundle or a browser, so the work runs on this thread. ' +
      'Under Node, mark lagcast as external to have them. In a browser, call lagcast from a Web Worker.',
  );
  return inline;
}

function onPool(pool: ThreadPool, workers: number): Executor {
  let sessions = 0;
  return {
    concurrency: workers,
    open(job, data) {
      const common = { job: job.name, session: String(sessions++), shared: intoSharedMemory(toState(data)) };
      const seen = new Set<string>();
      return {
        async run(input, signal, onShare) {
          const progress = onShare && new Float64Array(new SharedArrayBuffer(8));
          const task = { ...common, input: toState(input), progress };
          const timer = progress && setInterval(() => onShare(progress[0]), PROGRESS_MS);
          return settle(await pool.run(task, signal).finally(() => clearInterval(timer)), seen);
        },
      };
    },
    close: () => pool.close(),
  };
}
