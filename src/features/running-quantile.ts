import type { Summary } from './summaries.js';

/** A linearly interpolated quantile, kept between the tops of two heaps: the values up to it, and those above. */
export class RunningQuantile implements Summary {
  readonly #p: number;
  /** Negated, so that its least is the largest. */
  #low = new Heap();
  #high = new Heap();

  constructor(p: number) {
    this.#p = p;
  }

  get stale(): boolean {
    return this.#low.garbage + this.#high.garbage > 64 + 4 * (this.#low.size + this.#high.size);
  }

  add(value: number): void {
    if (this.#low.size > 0 && value <= -this.#low.least()) this.#low.push(-value);
    else this.#high.push(value);
    this.#balance();
  }

  replace(dropped: number, value: number): void {
    if (!Number.isNaN(dropped)) {
      if (dropped <= -this.#low.least()) this.#low.remove(-dropped);
      else this.#high.remove(dropped);
      this.#balance();
    }
    if (!Number.isNaN(value)) this.add(value);
  }

  value(count: number): number {
    const fraction = (this.#p * (count - 1)) % 1;
    const below = -this.#low.least();
    return fraction > 0 ? below + fraction * (this.#high.least() - below) : below;
  }

  copy(): RunningQuantile {
    const copy = new RunningQuantile(this.#p);
    copy.#low = this.#low.copy();
    copy.#high = this.#high.copy();
    return copy;
  }

  #balance(): void {
    const count = this.#low.size + this.#high.size;
    const wanted = count && Math.floor(this.#p * (count - 1)) + 1;
    while (this.#low.size > wanted) this.#high.push(-this.#low.pop());
    while (this.#low.size < wanted) this.#low.push(-this.#high.pop());
  }
}

/** A min-heap. A removed value waits in a second heap until it surfaces in the first. */
class Heap {
  #items: number[] = [];
  #removed: number[] = [];

  get size(): number {
    return this.#items.length - this.#removed.length;
  }

  get garbage(): number {
    return this.#removed.length;
  }

  push(value: number): void {
    siftUp(this.#items, value);
  }

  remove(value: number): void {
    siftUp(this.#removed, value);
  }

  least(): number {
    while (this.#removed.length > 0 && this.#removed[0] === this.#items[0]) {
      dropLeast(this.#removed);
      dropLeast(this.#items);
    }
    return this.#items[0];
  }

  pop(): number {
    const least = this.least();
    dropLeast(this.#items);
    return least;
  }

  copy(): Heap {
    const copy = new Heap();
    copy.#items = this.#items.slice();
    copy.#removed = this.#removed.slice();
    return copy;
  }
}

function siftUp(heap: number[], value: number): void {
  let at = heap.length;
  for (; at > 0 && heap[(at - 1) >> 1] > value; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
  heap[at] = value;
}

function dropLeast(heap: number[]): void {
  const value = heap.pop() as number;
  if (heap.length === 0) return;
  let at = 0;
  for (let child = 1; child < heap.length; child = 2 * at + 1) {
    if (child + 1 < heap.length && heap[child + 1] < heap[child]) child++;
    if (heap[child] >= value) break;
    heap[at] = heap[child];
    at = child;
  }
  heap[at] = value;
}
