import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import { closedError } from '../executor.js';
import type { Outcome } from '../job.js';
import { ignore, noAnswer } from './connection.js';
import { Link, type Request } from './link.js';
import type { Cluster } from './protocol.js';

/** Time is counted in ticks and not by the clock, so a long computation on this thread does not look like an outage. */
const TICK_SECONDS = 0.5;
const IDLE_TICKS = 2;
const MOST_SENDS = 5;

interface Pending extends Request {
  /** How often it has been put in the queue. */
  sends: number;
  resolve(outcome: Outcome): void;
  reject(error: unknown): void;
}

/** Sends jobs and waits for them, settling each exactly once. It is connected only while it has some, and a moment more. */
export class Coordinator {
  readonly #cluster: Cluster;
  readonly #pending = new Map<string, Pending>();
  #link: Promise<Link> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #hasConnected = false;
  #closed = false;

  constructor(cluster: Cluster) {
    this.#cluster = cluster;
  }

  async run(request: Omit<Request, 'id'>, signal?: AbortSignal): Promise<Outcome> {
    if (this.#closed) throw closedError();
    signal?.throwIfAborted();
    const id = randomUUID();
    const abort = (): void => this.#take(id)?.reject(signal?.reason);
    if (signal) setMaxListeners(0, signal);
    signal?.addEventListener('abort', abort);
    return new Promise<Outcome>((resolve, reject) => {
      const job = { ...request, id, sends: 0, resolve, reject };
      this.#pending.set(id, job);
      this.#link ??= this.#connect();
      this.#link.then((link) => this.#send(link, job)).catch((error) => this.#fail(id, error));
    }).finally(() => signal?.removeEventListener('abort', abort));
  }

  close(): Promise<void> {
    this.#closed = true;
    return this.#disconnect(closedError());
  }

  #connect(): Promise<Link> {
    const onFinished = (id: string): void => {
      if (this.#pending.has(id))
        opening.then((link) => this.#collect(link, id)).catch((error) => this.#fail(id, error));
    };
    const opening: Promise<Link> = Link.open(this.#cluster, this.#hasConnected, onFinished);
    opening.then(
      (link) => {
        this.#hasConnected = true;
        if (this.#link === opening) this.#watch(link);
      },
      (error) => {
        if (this.#link === opening) void this.#disconnect(error);
      },
    );
    return opening;
  }

  async #disconnect(error?: unknown): Promise<void> {
    for (const id of this.#pending.keys()) this.#fail(id, error);
    clearInterval(this.#timer);
    this.#timer = undefined;
    const opening = this.#link;
    this.#link = undefined;
    await opening?.then((link) => link.close(), ignore);
  }

  #watch(link: Link): void {
    const { address, queue, timeoutSeconds } = this.#cluster;
    const patience = Math.ceil(timeoutSeconds / TICK_SECONDS);
    const ticks = { idle: 0, unanswered: 0, unstaffed: 0 };
    const sweep = async (): Promise<void> => {
      ticks.unstaffed = (await link.hasWorkers()) ? 0 : ticks.unstaffed + 1;
      await Promise.all([...this.#pending.values()].map((job) => this.#follow(link, job)));
      ticks.unanswered = 0;
      if (ticks.unstaffed < patience) return;
      throw new LagcastError(
        'WORKER_FAILED',
        `The queue ${show(queue)} at ${address.label} has had no worker for ${timeoutSeconds} s. Start one with: lagcast worker --redis URL --queue ${queue}`,
      );
    };
    const giveUp = (error: unknown): void => {
      if (this.#timer === timer) void this.#disconnect(error);
    };
    const timer = setInterval(() => {
      ticks.idle = this.#pending.size > 0 ? 0 : ticks.idle + 1;
      if (ticks.idle >= IDLE_TICKS) void this.#disconnect();
      else if (ticks.unanswered++ === 0) sweep().catch(giveUp);
      else if (ticks.unanswered > patience) giveUp(noAnswer(timeoutSeconds));
    }, 1000 * TICK_SECONDS);
    this.#timer = timer;
  }

  async #send(link: Link, job: Pending): Promise<void> {
    if (!this.#pending.has(job.id)) return;
    await link.send(job);
    job.sends++;
    if (!this.#pending.has(job.id)) link.withdraw(job.id);
  }

  /** Finds what no announcement told: a failure, an outcome from during an outage, or a job that Redis has forgotten. */
  async #follow(link: Link, job: Pending): Promise<void> {
    if (job.sends === 0) return;
    const state = await link.follow(job);
    await this.#collect(link, job.id);
    if (state === 'queued') return;
    if (state === 'gone' && job.sends < MOST_SENDS) return this.#send(link, job);
    const cause =
      state === 'gone'
        ? 'Redis keeps losing it or its data. Set its maxmemory-policy to noeviction.'
        : state.failure.replace(
            /^job stalled.*/,
            'Each worker that took it died or lost Redis. Check their memory and their logs.',
          );
    this.#fail(
      job.id,
      new LagcastError('WORKER_FAILED', `A job (${job.job}) failed every time it was tried: ${cause}`),
    );
  }

  async #collect(link: Link, id: string): Promise<void> {
    const outcome = await link.outcome(id);
    if (outcome) this.#take(id)?.resolve(outcome);
  }

  #fail(id: string, error: unknown): void {
    this.#take(id)?.reject(this.#cluster.address.failure(error));
  }

  /** The job, for the first to ask only. */
  #take(id: string): Pending | undefined {
    const job = this.#pending.get(id);
    if (this.#pending.delete(id)) this.#link?.then((link) => link.withdraw(id), ignore);
    return job;
  }
}
