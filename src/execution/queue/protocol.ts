// What coordinators and workers agree on. BullMQ carries a small ticket for each job. The bytes lie beside it, and expire.
import { type Rule, rule } from '../../core/options.js';
import { embedVersion } from '../../package-files.js';
import type { Address } from './address.js';

export const DEFAULT_QUEUE = 'lagcast';

export const queueNameRule: Rule = rule(
  'a name of letters, digits, dots, hyphens and underscores',
  (value) => typeof value === 'string' && /^[\w.-]+$/.test(value),
);

/** How long data, inputs and outcomes stay in Redis after they were last needed. */
export const KEEP_SECONDS = 3600;

/** How often a job is tried when its thread or its worker dies. */
export const ATTEMPTS = 3;

export const RETRIES = { attempts: ATTEMPTS, backoff: { type: 'exponential', delay: 250 } } as const;

export interface Cluster {
  readonly address: Address;
  readonly queue: string;
  /** How long Redis, or every worker, may be away. */
  readonly timeoutSeconds: number;
}

/** A coordinator's job, with the hash of its data, or a scheduled call of a registered function. */
export type Ticket = { readonly version: string; readonly hash: string } | { readonly task: string };

export interface Keys {
  /** Exists while any worker is alive. */
  readonly alive: string;
  /** The channel on which workers name the jobs that they have finished. */
  readonly finished: string;
  data(hash: string): string;
  /** Exists while the job is wanted. */
  input(id: string): string;
  outcome(id: string): string;
}

export function keysOf(queue: string): Keys {
  const prefix = `lagcast:${queue}`;
  return {
    alive: `${prefix}:alive`,
    finished: `${prefix}:finished`,
    data: (hash) => `${prefix}:data:${hash}`,
    input: (id) => `${prefix}:input:${id}`,
    outcome: (id) => `${prefix}:outcome:${id}`,
  };
}

export function ownVersion(): string {
  return embedVersion();
}

/** @internal */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
