import { hostname } from 'node:os';
import type { Redis } from 'ioredis';
import { RecentCache } from '../../core/recent-cache.js';
import { deserialize, serialize } from '../../core/serialize.js';
import { type Outcome, settle } from '../job.js';
import { intoSharedMemory, type ThreadPool } from '../pool.js';
import { ignore } from './connection.js';
import { scheduledJob } from './jobs.js';
import { asBuffer, KEEP_SECONDS, type Keys, ownVersion, type Ticket } from './protocol.js';

/** Does a worker's jobs. The work is on threads, so that this one stays free to tell Redis that the worker lives. */
export class Processor {
  readonly #redis: Redis;
  readonly #keys: Keys;
  readonly #pool: ThreadPool;
  readonly #version = ownVersion();
  readonly #downloads = new RecentCache(2);
  readonly #running = new Map<AbortController, string>();

  constructor(redis: Redis, keys: Keys, pool: ThreadPool) {
    this.#redis = redis;
    this.#keys = keys;
    this.#pool = pool;
  }

  /** What it throws, BullMQ tries again. An error of the job itself would only recur, so it is an outcome. */
  async process(id: string, job: string, ticket: Ticket): Promise<void> {
    if ('task' in ticket) {
      const call = { job: scheduledJob.name, session: '', shared: null, input: { $function: ticket.task } };
      return settle(await this.#pool.run(call), new Set());
    }
    const outcome =
      ticket.version === this.#version
        ? await this.#compute(id, job, ticket.hash)
        : this.#refuse(ticket.version);
    // Either nobody wants it, or Redis has lost its bytes and the coordinator will send it again.
    if (!outcome) return;
    await Promise.all([
      this.#redis.set(this.#keys.outcome(id), asBuffer(serialize(outcome)), 'EX', KEEP_SECONDS),
      // It only saves the coordinator a moment, and since Redis 7 a new user may not publish.
      this.#redis.publish(this.#keys.finished, id).catch(ignore),
    ]);
  }

  /** Stops the jobs that their coordinators have withdrawn. */
  async dropUnwanted(): Promise<void> {
    await Promise.all(
      Array.from(this.#running, async ([control, id]) => {
        if (!(await this.#redis.exists(this.#keys.input(id)))) control.abort();
      }),
    );
  }

  async #compute(id: string, job: string, hash: string): Promise<Outcome | undefined> {
    const input = await this.#redis.getBuffer(this.#keys.input(id));
    const data = input && (await this.#download(hash));
    if (!data) return undefined;
    const control = new AbortController();
    this.#running.set(control, id);
    try {
      return await this.#pool.run(
        { job, session: hash, shared: data.shared, input: deserialize(input) },
        control.signal,
      );
    } catch (error) {
      if (control.signal.aborted) return undefined;
      throw error;
    } finally {
      this.#running.delete(control);
    }
  }

  async #download(hash: string): Promise<{ shared: unknown } | undefined> {
    const slot = this.#downloads.get(hash, (): { data?: Promise<{ shared: unknown } | undefined> } => ({}));
    slot.data ??= this.#redis
      .getBuffer(this.#keys.data(hash))
      .then((bytes) => (bytes ? { shared: intoSharedMemory(deserialize(bytes)) } : undefined));
    let data: { shared: unknown } | undefined;
    try {
      data = await slot.data;
      return data;
    } finally {
      if (!data) slot.data = undefined;
    }
  }

  #refuse(version: string): Outcome {
    const message = `The worker on ${hostname()} runs lagcast ${this.#version}, but the job is from lagcast ${version}. Install the same version everywhere.`;
    return { error: { code: 'WORKER_FAILED', message, stack: `LagcastError: ${message}` }, warnings: [] };
  }
}
