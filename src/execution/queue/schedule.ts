import type { Queue } from 'bullmq';
import { LagcastError } from '../../core/errors.js';
import { check, checkOptions, text } from '../../core/options.js';
import { show } from '../../core/text.js';
import { type Duration, durationRule, toMilliseconds } from '../../series/duration.js';
import { connect, ignore, within } from './connection.js';
import { type Cluster, queueNameRule, RETRIES, type Ticket } from './protocol.js';

export interface ScheduleOptions {
  /** A cron pattern, such as `30 2 * * *`. */
  readonly cron?: string;
  /** The zone in which `cron` is read. Default UTC. */
  readonly timeZone?: string;
  /** In place of `cron`: a duration or milliseconds. The first call is made at once. */
  readonly every?: Duration;
}

/** How many finished and failed calls stay in Redis, to be looked at. */
const HISTORY = 100;

export async function schedule(cluster: Cluster, task: string, options: ScheduleOptions): Promise<void> {
  check('The task of schedule', task, queueNameRule);
  const {
    cron,
    every,
    timeZone = 'UTC',
  } = checkOptions('schedule', options, { cron: text, timeZone: text, every: durationRule });
  if (!cron === !every)
    throw new LagcastError('INVALID_OPTION', 'schedule needs either cron or every. Give exactly one.');
  const repeat = every ? { every: toMilliseconds(every) } : { pattern: cron, tz: timeZone };
  await withQueue(cluster, async (queue, bullmq) => {
    try {
      if (cron && !bullmq.defaultRepeatStrategy(Date.now(), repeat)) throw new Error('it never comes');
    } catch (cause) {
      throw new LagcastError(
        'INVALID_OPTION',
        `schedule cannot use the cron pattern ${show(cron)} in the zone ${show(timeZone)} (${(cause as Error).message}). Give one such as "30 2 * * *".`,
      );
    }
    const opts = { ...RETRIES, removeOnComplete: HISTORY, removeOnFail: HISTORY };
    await queue.upsertJobScheduler(task, repeat, { name: task, data: { task }, opts });
  });
}

export async function unschedule(cluster: Cluster, task: string): Promise<boolean> {
  check('The task of unschedule', task, queueNameRule);
  return withQueue(cluster, (queue) => queue.removeJobScheduler(task));
}

async function withQueue<T>(
  { address, queue: name, timeoutSeconds }: Cluster,
  action: (queue: Queue<Ticket>, bullmq: typeof import('bullmq')) => Promise<T>,
): Promise<T> {
  const { bullmq, redis, close } = await connect(address, timeoutSeconds);
  try {
    const queue = new bullmq.Queue<Ticket>(name, { connection: redis });
    queue.on('error', ignore);
    return await within(timeoutSeconds, action(queue, bullmq));
  } catch (error) {
    throw address.failure(error);
  } finally {
    close();
  }
}
