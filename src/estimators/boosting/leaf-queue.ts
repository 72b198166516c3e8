import { beats, type LeafSplit } from './split.js';

interface Entry {
  /** The leaf's number in its tree. */
  readonly position: number;
  readonly split: LeafSplit;
}

/** The leaves that wait to be split. The best split goes first, and of equal ones that of the lowest leaf. */
export class LeafQueue {
  /** From the worst to the best. */
  readonly #entries: Entry[] = [];

  get size(): number {
    return this.#entries.length;
  }

  add(position: number, split: LeafSplit): void {
    const entries = this.#entries;
    let [low, high] = [0, entries.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      const other = entries[middle];
      if (beats(split, other.split) || (!beats(other.split, split) && position < other.position))
        low = middle + 1;
      else high = middle;
    }
    entries.splice(low, 0, { position, split });
  }

  takeBest(): Entry | undefined {
    return this.#entries.pop();
  }

  /** Returns its position. The queue must not be empty. */
  dropWorst(): number {
    return (this.#entries.shift() as Entry).position;
  }
}
