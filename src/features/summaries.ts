// Statistics of a set of numbers that changes one value at a time, in constant or logarithmic time.

export interface Summary {
  add(value: number): void;
  /** Takes out the oldest value, `dropped`, and adds `value`. Either may be NaN, for none. */
  replace(dropped: number, value: number): void;
  /** The statistic of the `count` values held. */
  value(count: number): number;
  /** Whether it should be rebuilt from its values, because rounding errors or garbage have piled up. */
  readonly stale: boolean;
  copy(): Summary;
}

/** Once a running total has shrunk this far below its peak, what is left is mostly rounding error. */
const COLLAPSE = 1e-4;

export class RunningTotal implements Summary {
  private total = 0;
  private magnitude = 0;
  private peak = 0;
  private readonly average: boolean;

  constructor(average: boolean) {
    this.average = average;
  }

  get stale(): boolean {
    return this.magnitude < COLLAPSE * this.peak;
  }

  add(value: number): void {
    this.replace(NaN, value);
  }

  replace(dropped: number, value: number): void {
    this.total += (value || 0) - (dropped || 0);
    this.magnitude += Math.abs(value || 0) - Math.abs(dropped || 0);
    if (this.magnitude > this.peak) this.peak = this.magnitude;
  }

  value(count: number): number {
    return this.average ? this.total / count : this.total;
  }

  copy(): RunningTotal {
    return Object.assign(new RunningTotal(this.average), this);
  }
}

/** The sample standard deviation, by Welford's updates on values shifted by the first. */
export class Deviation implements Summary {
  private shift = NaN;
  private count = 0;
  private mean = 0;
  private squares = 0;
  private peak = 0;
  private removals = 0;

  get stale(): boolean {
    return this.squares < COLLAPSE * this.peak || this.removals > 8 * this.count;
  }

  add(value: number): void {
    if (Number.isNaN(this.shift)) this.shift = value;
    this.#update(value - this.shift, 1);
    if (this.squares > this.peak) this.peak = this.squares;
  }

  replace(dropped: number, value: number): void {
    if (!Number.isNaN(value)) this.add(value);
    if (Number.isNaN(dropped)) return;
    this.#update(dropped - this.shift, -1);
    this.removals++;
  }

  value(): number {
    return this.count > 1 ? Math.sqrt(this.squares / (this.count - 1)) : NaN;
  }

  copy(): Deviation {
    return Object.assign(new Deviation(), this);
  }

  #update(value: number, sign: number): void {
    const delta = value - this.mean;
    this.count += sign;
    this.mean += (sign * delta) / this.count;
    this.squares += sign * delta * (value - this.mean);
  }
}

/** The maximum (sign 1) or minimum (sign -1): the head of a queue of the values that no later one has beaten. */
export class Extreme implements Summary {
  readonly #sign: number;
  #queue: number[] = [];
  #head = 0;

  constructor(sign: number) {
    this.#sign = sign;
  }

  get stale(): boolean {
    return this.#head > 4096 && 2 * this.#head > this.#queue.length;
  }

  add(value: number): void {
    const queue = this.#queue;
    while (queue.length > this.#head && this.#sign * (value - queue[queue.length - 1]) > 0) queue.pop();
    queue.push(value);
  }

  replace(dropped: number, value: number): void {
    if (dropped === this.#queue[this.#head]) this.#head++;
    if (!Number.isNaN(value)) this.add(value);
  }

  value(): number {
    return this.#queue[this.#head];
  }

  copy(): Extreme {
    const copy = new Extreme(this.#sign);
    copy.#queue = this.#queue.slice(this.#head);
    return copy;
  }
}

/** The share of one label or, given none, the commonest label (in a tie, the lowest). */
export class Votes implements Summary {
  readonly stale = false;
  readonly #label: number | undefined;
  #counts = new Map<number, number>();

  constructor(label?: number) {
    this.#label = label;
  }

  add(value: number): void {
    this.#counts.set(value, (this.#counts.get(value) ?? 0) + 1);
  }

  replace(dropped: number, value: number): void {
    const count = this.#counts.get(dropped) ?? 0;
    if (count > 1) this.#counts.set(dropped, count - 1);
    else this.#counts.delete(dropped);
    if (!Number.isNaN(value)) this.add(value);
  }

  value(count: number): number {
    if (this.#label !== undefined) return (this.#counts.get(this.#label) ?? 0) / count;
    let [mode, most] = [NaN, 0];
    for (const [label, votes] of this.#counts) {
      if (votes > most || (votes === most && label < mode)) [mode, most] = [label, votes];
    }
    return mode;
  }

  copy(): Votes {
    const copy = new Votes(this.#label);
    copy.#counts = new Map(this.#counts);
    return copy;
  }
}
