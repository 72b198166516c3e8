/** Remembers the results that were used most recently, up to a number of them. */
export class RecentCache {
  readonly #capacity: number;
  readonly #entries = new Map<string, unknown>();

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  get<T>(key: string, compute: () => T): T {
    const value = this.#entries.has(key) ? (this.#entries.get(key) as T) : compute();
    // A Map keeps the order of insertion, so its first key is the stalest.
    this.#entries.delete(key);
    this.#entries.set(key, value);
    if (this.#entries.size > this.#capacity)
      this.#entries.delete(this.#entries.keys().next().value as string);
    return value;
  }
}
