import { setMaxListeners } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { runCpSat } from '../cpsat/processes.js';
import type { Reply, Request } from '../cpsat/protocol.js';
import type { Paced } from './placer.js';

/** What each run is counted as beyond its deterministic time, which leaves out loading the model. */
const WORK_OF_A_RUN = 0.002;

/** The time and the work that may still be spent on the solver. */
export class Limits {
  /** Whether the work is limited, so that nothing may depend on the clock. */
  readonly isRepeatable: boolean;
  readonly #end: number;
  #workLeft: number;
  readonly #parent: Limits | undefined;
  readonly #stopper = new AbortController();
  readonly #shares: Limits[] = [];

  constructor(maxSeconds: number, maxWork: number, parent?: Limits) {
    this.isRepeatable = maxWork < Infinity;
    this.#end = performance.now() / 1000 + maxSeconds;
    this.#workLeft = maxWork;
    this.#parent = parent;
    // Every worker listens, and Node takes more than ten listeners for a leak.
    setMaxListeners(0, this.#stopper.signal);
  }

  get isStopped(): boolean {
    return this.#stopper.signal.aborted;
  }

  get isOver(): boolean {
    return this.isStopped || this.#workLeft <= 0 || this.#secondsLeft <= 0;
  }

  get #secondsLeft(): number {
    return this.#end - performance.now() / 1000;
  }

  /** Ends what is running, too. */
  stop(): void {
    this.#stopper.abort();
    for (const share of this.#shares) share.stop();
  }

  /** Limits of their own for a share of what is left. What is spent under them counts here too. */
  share(share: number): Limits {
    const limits = new Limits(
      this.#secondsLeft * (this.isRepeatable ? 1 : share),
      this.#workLeft * share,
      this,
    );
    this.#shares.push(limits);
    if (this.isStopped) limits.stop();
    return limits;
  }

  /** Runs the solver within the limits. Its work is not yet counted. */
  async run({ model, parameters }: Request): Promise<Reply> {
    const maxDeterministicTime = Math.max(
      Math.min(parameters.maxDeterministicTime ?? Infinity, this.#workLeft),
      0,
    );
    const own = { ...parameters, maxDeterministicTime, maxTimeInSeconds: this.#secondsLeft };
    const reply = await runCpSat({ model, parameters: own }, this.#stopper.signal);
    return { ...reply, work: reply.work + WORK_OF_A_RUN };
  }

  /** Runs greedy work without a break. */
  finish<T>(work: Paced<T>): T {
    for (let step = work.next(false); ; step = work.next(this.isOver)) if (step.done) return step.value;
  }

  /** The same, but timers and signals are heard in between. Nothing else may use the same placer meanwhile. */
  async pace<T>(work: Paced<T>): Promise<T> {
    for (let step = work.next(false); ; step = work.next(this.isOver)) {
      if (step.done) return step.value;
      await setImmediate();
    }
  }

  spend(work: number): void {
    this.#workLeft -= work;
    this.#parent?.spend(work);
  }
}
