/** The user's listeners of one run. One that throws, or whose promise is rejected, ends the run, and its error is the call's. */
export class Listeners {
  readonly #stop: () => void;
  readonly #failures: unknown[] = [];
  readonly #pending = new Set<Promise<unknown>>();

  constructor(stop: () => void) {
    this.#stop = stop;
  }

  guard<A extends unknown[]>(
    listener: ((...args: A) => unknown) | undefined,
  ): ((...args: A) => void) | undefined {
    if (!listener) return undefined;
    return (...args) => {
      if (this.#failures.length > 0) return;
      try {
        const returned = listener(...args);
        if (typeof (returned as PromiseLike<unknown>)?.then !== 'function') return;
        const settled: Promise<unknown> = Promise.resolve(returned)
          .catch((error) => this.#fail(error))
          .then(() => this.#pending.delete(settled));
        this.#pending.add(settled);
      } catch (error) {
        this.#fail(error);
      }
    };
  }

  /** Waits for the listeners that are still at work, and throws the first failure. */
  async finish(): Promise<void> {
    while (this.#pending.size > 0 && this.#failures.length === 0) await Promise.race(this.#pending);
    if (this.#failures.length > 0) throw this.#failures[0];
  }

  #fail(error: unknown): void {
    this.#failures.push(error);
    this.#stop();
  }
}
