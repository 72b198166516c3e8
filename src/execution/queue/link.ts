import type { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { deserialize } from '../../core/serialize.js';
import type { Outcome } from '../job.js';
import { type Connection, connect, ignore, within } from './connection.js';
import {
  asBuffer,
  type Cluster,
  KEEP_SECONDS,
  type Keys,
  keysOf,
  ownVersion,
  RETRIES,
  type Ticket,
} from './protocol.js';

export interface Data {
  readonly hash: string;
  readonly bytes: Uint8Array;
}

export interface Request {
  readonly id: string;
  readonly job: string;
  readonly data: Data;
  readonly input: Uint8Array;
}

/** What a coordinator asks of Redis. */
export class Link {
  readonly #connection: Connection;
  readonly #redis: Redis;
  readonly #listener: Redis;
  readonly #queue: Queue<Ticket>;
  readonly #keys: Keys;
  readonly #version = ownVersion();
  readonly #uploads = new Map<string, Promise<void>>();
  readonly #withdrawals = new Set<Promise<unknown>>();

  static async open(cluster: Cluster, patient: boolean, onFinished: (id: string) => void): Promise<Link> {
    const link = new Link(await connect(cluster.address, cluster.timeoutSeconds, patient), cluster.queue);
    link.#listener.on('message', (_, id) => onFinished(id));
    // It only saves time: an outcome that nobody announces is found by asking.
    await within(1, link.#listener.subscribe(link.#keys.finished)).catch(ignore);
    return link;
  }

  private constructor(connection: Connection, queue: string) {
    this.#connection = connection;
    this.#redis = connection.redis;
    this.#listener = connection.redis.duplicate().on('error', ignore);
    this.#queue = new connection.bullmq.Queue<Ticket>(queue, { connection: connection.redis });
    this.#queue.on('error', ignore);
    this.#keys = keysOf(queue);
  }

  async send({ id, job, data, input }: Request): Promise<void> {
    await Promise.all([
      this.#upload(data),
      this.#redis.set(this.#keys.input(id), asBuffer(input), 'EX', KEEP_SECONDS),
    ]);
    await this.#queue.add(
      job,
      { version: this.#version, hash: data.hash },
      { ...RETRIES, jobId: id, removeOnComplete: true, removeOnFail: { age: KEEP_SECONDS } },
    );
  }

  /** Keeps a job's bytes from expiring, and tells what has become of it. A job that is `gone` may have left an outcome. */
  async follow({ id, data }: Request): Promise<'queued' | 'gone' | { readonly failure: string }> {
    const [state] = await Promise.all([
      this.#queue.getJobState(id),
      this.#redis.expire(this.#keys.input(id), KEEP_SECONDS),
      this.#redis.expire(this.#keys.data(data.hash), KEEP_SECONDS),
    ]);
    if (state !== 'failed') return state === 'unknown' ? 'gone' : 'queued';
    const job = await this.#queue.getJob(id);
    return job ? { failure: job.failedReason } : 'gone';
  }

  async outcome(id: string): Promise<Outcome | undefined> {
    const bytes = await this.#redis.getBuffer(this.#keys.outcome(id));
    return bytes ? (deserialize(bytes) as Outcome) : undefined;
  }

  async hasWorkers(): Promise<boolean> {
    return (await this.#redis.exists(this.#keys.alive)) > 0;
  }

  /** Deletes what is left of a job. A worker that is running it stops when it sees the input gone. */
  withdraw(id: string): void {
    const work: Promise<unknown> = Promise.all([
      this.#redis.del(this.#keys.input(id), this.#keys.outcome(id)),
      this.#queue.remove(id),
    ])
      .catch(ignore)
      .then(() => this.#withdrawals.delete(work));
    this.#withdrawals.add(work);
  }

  async close(): Promise<void> {
    if (this.#redis.status === 'ready') await within(2, Promise.all(this.#withdrawals)).catch(ignore);
    this.#listener.disconnect();
    this.#connection.close();
  }

  /** Jobs that are sent together share one upload, and there is none if Redis has the data. */
  #upload({ hash, bytes }: Data): Promise<void> {
    const key = this.#keys.data(hash);
    const store = async (): Promise<void> => {
      if (!(await this.#redis.expire(key, KEEP_SECONDS)))
        await this.#redis.set(key, asBuffer(bytes), 'EX', KEEP_SECONDS);
    };
    const upload = this.#uploads.get(hash) ?? store().finally(() => this.#uploads.delete(hash));
    this.#uploads.set(hash, upload);
    return upload;
  }
}
