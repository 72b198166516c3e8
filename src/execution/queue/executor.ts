import { LagcastError } from '../../core/errors.js';
import { hashOf } from '../../core/hash.js';
import { checkOptions, integer, isRecord, number, rule } from '../../core/options.js';
import { serialize } from '../../core/serialize.js';
import { toState } from '../../core/state.js';
import type { Executor } from '../executor.js';
import { settle } from '../job.js';
import { Address } from './address.js';
import { Coordinator } from './coordinator.js';
import { DEFAULT_QUEUE, queueNameRule } from './protocol.js';
import { type ScheduleOptions, schedule, unschedule } from './schedule.js';

export interface QueueExecutorOptions {
  /** `redis://[user][:password@]host[:port][/database]`, or `rediss://` for TLS. */
  readonly url: string | URL;
  /** The name that the workers were started with. Default `lagcast`. */
  readonly queue?: string;
  /** The jobs that all the workers together can run at once. Twice as many are kept in the queue. Default 4. */
  readonly workers?: number;
  /** How long Redis may be silent, or the queue have no worker, before jobs fail. Default 30. */
  readonly timeoutSeconds?: number;
}

export interface QueueExecutor extends Executor {
  /** Has one worker call the function that its modules register as `task`, again and again. Replaces that task's schedule. */
  schedule(task: string, options: ScheduleOptions): Promise<void>;
  /** Ends a task's schedule, and tells whether it had one. */
  unschedule(task: string): Promise<boolean>;
}

/** The largest value that Redis takes by default. */
const MOST_BYTES = 512 * 2 ** 20;

/** Runs jobs on the machines that run `lagcast worker`. It connects on first use, and lets go of Redis when idle. */
export function queueExecutor(options: QueueExecutorOptions): QueueExecutor {
  // The usual checks quote what they refuse, which here could be a password.
  if (!isRecord(options as unknown))
    throw new LagcastError(
      'INVALID_OPTION',
      'queueExecutor takes an object, such as { url: "redis://host" }.',
    );
  const checked = checkOptions('queueExecutor', options, {
    url: rule('a URL', () => true),
    queue: queueNameRule,
    workers: integer(1, 100_000),
    timeoutSeconds: number({ above: 0, max: 86_400 }),
  });
  const { queue = DEFAULT_QUEUE, workers = 4, timeoutSeconds = 30 } = checked;
  const cluster = { address: new Address(checked.url), queue, timeoutSeconds };
  const coordinator = new Coordinator(cluster);
  return {
    concurrency: workers,
    open(job, shared) {
      const bytes = serialize(toState(shared));
      if (bytes.length > MOST_BYTES) {
        throw new LagcastError(
          'TOO_LARGE',
          `The data takes ${Math.ceil(bytes.length / 2 ** 20)} MiB, and Redis stores at most 512 MiB as one value. Run it in parts.`,
        );
      }
      const common = { job: job.name, data: { hash: hashOf(bytes), bytes } };
      const seen = new Set<string>();
      return {
        run: async (input, signal) =>
          settle(await coordinator.run({ ...common, input: serialize(toState(input)) }, signal), seen),
      };
    },
    schedule: (task, when) => schedule(cluster, task, when),
    unschedule: (task) => unschedule(cluster, task),
    close: () => coordinator.close(),
  };
}
