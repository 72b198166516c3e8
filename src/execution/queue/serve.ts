import { once } from 'node:events';
import { show } from '../../core/text.js';
import { settle } from '../job.js';
import { ThreadPool } from '../pool.js';
import { type Connection, connect, ignore } from './connection.js';
import { readyJob } from './jobs.js';
import { Processor } from './processor.js';
import { ATTEMPTS, type Cluster, keysOf, ownVersion, type Ticket } from './protocol.js';

export interface ServeOptions extends Cluster {
  readonly workers: number;
  readonly modules: readonly string[];
  /** A worker that is silent for this long is taken for dead, and its jobs go to others. */
  readonly leaseSeconds: number;
  /** Stops it, once the running jobs are done. */
  readonly signal: AbortSignal;
  log(line: string): void;
}

const BEAT_MS = 500;

/** Takes jobs from a queue until it is stopped. It fails if it cannot start, and after that outlasts any outage. */
export async function serve(options: ServeOptions): Promise<void> {
  const connection = await connect(options.address, options.timeoutSeconds);
  const pool = new ThreadPool(options.workers, options.modules);
  try {
    settle(await pool.run({ job: readyJob.name, session: '', shared: null, input: null }), new Set());
    await work(connection, pool, options);
  } finally {
    connection.close();
    await pool.close();
  }
}

async function work({ bullmq, redis }: Connection, pool: ThreadPool, options: ServeOptions): Promise<void> {
  const { address, queue, workers, signal, log } = options;
  const keys = keysOf(queue);
  const lease = 1000 * options.leaseSeconds;
  const processor = new Processor(redis, keys, pool);
  const worker = new bullmq.Worker<Ticket>(
    queue,
    async ({ id, name, data, stalledCounter }) => {
      // BullMQ exempts scheduled jobs from maxStalledCount, so one that kills its worker would go on to kill them all.
      if (stalledCounter >= ATTEMPTS)
        throw new bullmq.UnrecoverableError(`${stalledCounter} workers died or lost Redis while running it.`);
      await processor.process(id as string, name, data);
    },
    {
      connection: redis,
      concurrency: workers,
      lockDuration: lease,
      lockRenewTime: lease / 4,
      stalledInterval: lease / 4,
      maxStalledCount: ATTEMPTS - 1,
      runRetryDelay: BEAT_MS,
    },
  );

  // An outage repeats the same error several times a second.
  let last = '';
  const report = (line: string): void => {
    if (line !== last) log(line);
    last = line;
  };
  const complain = (error: unknown): void =>
    report(`warning: Redis at ${address.label}: ${address.describe(error)}.`);
  worker.on('error', complain);
  worker.on('failed', (job, error) => log(`warning: The job ${show(job?.name)} failed: ${error.message}`));
  worker.on('completed', ({ data }) => 'task' in data && log(`Ran the scheduled task ${show(data.task)}.`));
  let wasAway = false;
  redis.on('ready', () => {
    wasAway = true;
  });

  // Only a write shows that Redis is back: a replica also takes connections.
  let isBeating = false;
  const beat = async (): Promise<void> => {
    if (redis.status !== 'ready' || isBeating) return;
    isBeating = true;
    try {
      await Promise.all([redis.set(keys.alive, 1, 'PX', lease), processor.dropUnwanted()]);
      if (wasAway) report(`Connected to ${address.label} again.`);
      wasAway = false;
    } catch (error) {
      complain(error);
    }
    isBeating = false;
  };
  const timer = setInterval(beat, BEAT_MS);
  void beat();
  log(
    `lagcast ${ownVersion()} is taking jobs from the queue ${show(queue)} at ${address.label}, ${workers} at a time.`,
  );

  if (!signal.aborted) await once(signal, 'abort');
  // Without Redis no result can be handed in, and an orderly close would wait for it for ever.
  const isCutOff = redis.status !== 'ready';
  const closing = worker.close(isCutOff).catch(ignore);
  if (!isCutOff) await Promise.race([closing, new Promise((resolve) => redis.once('close', resolve))]);
  clearInterval(timer);
}
