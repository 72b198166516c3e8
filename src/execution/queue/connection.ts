import type { Redis } from 'ioredis';
import { LagcastError } from '../../core/errors.js';
import type { Address } from './address.js';

const RETRY_MS = 250;
/** Refusals further apart than this belong to different failovers. */
const SPELL_MS = 5000;

export interface Connection {
  readonly bullmq: typeof import('bullmq');
  readonly redis: Redis;
  /** Ends the client, and keeps its duplicates from reconnecting. */
  close(): void;
}

/**
 * Opens a client that reconnects for as long as it takes, holding commands meanwhile. Opening fails at the first error,
 * or if `patient`, which suits an address that has worked before, only after `seconds`.
 */
export async function connect(address: Address, seconds: number, patient = false): Promise<Connection> {
  const [bullmq, ioredis] = await Promise.all([import('bullmq'), import('ioredis')]).catch((cause) => {
    throw new LagcastError(
      'UNSUPPORTED',
      'The queue needs bullmq and ioredis. Run: npm install bullmq ioredis',
      {
        cause,
      },
    );
  });
  let closed = false;
  const redis = new ioredis.Redis({
    ...address.clientOptions(),
    maxRetriesPerRequest: null,
    disconnectTimeout: RETRY_MS,
    retryStrategy: () => (closed ? null : RETRY_MS),
    reconnectOnError: followFailover(seconds),
  });
  const close = (): void => {
    closed = true;
    redis.disconnect();
  };
  try {
    // The listener for errors stays, so that the client never prints one itself.
    await within(
      seconds,
      new Promise((resolve, reject) => redis.once('ready', resolve).on('error', patient ? ignore : reject)),
    );
  } catch (error) {
    close();
    throw address.failure(error);
  }
  return { bullmq, redis, close };
}

/**
 * After a failover an open connection leads to a replica, and only a new one reaches the primary. For `seconds` the
 * refused command is also sent again (ioredis's 2). After that it fails (1), since the address may be a replica's own.
 */
function followFailover(seconds: number): (error: Error) => false | 1 | 2 {
  let [first, latest] = [0, -Infinity];
  return ({ message }) => {
    if (!message.includes('READONLY')) return false;
    const now = performance.now();
    if (now - latest > SPELL_MS) first = now;
    latest = now;
    return now - first < 1000 * seconds ? 2 : 1;
  };
}

export function noAnswer(seconds: number): Error {
  return new Error(`no answer for ${seconds} s`);
}

export async function within<T>(seconds: number, work: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(noAnswer(seconds)), 1000 * seconds);
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}

/** For a failure that is noticed, or made good, elsewhere. */
export function ignore(): void {}
