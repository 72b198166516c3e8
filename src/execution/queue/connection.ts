import type { Redis } from 'ioredis';
import { LagcastError } from '../../core/errors.js';
import type { Address } from './address.js';

const RETRY_MS = 250;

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
