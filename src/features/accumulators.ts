// A window feature is defined once, as an accumulator. Training runs it along a series; prediction runs it along the
// history and then on along each path.
import type { Summary } from './summaries.js';

export interface Accumulator {
  /** Takes the next value of the series, NaN if it is missing, and returns the feature up to and including it. */
  push(value: number): number;
  copy(): Accumulator;
}

/** A summary of the last `size` values, of which at least `minSamples` must be known. */
export class Rolling implements Accumulator {
  readonly #create: () => Summary;
  readonly #minSamples: number;
  readonly #ring: Float64Array;
  #summary: Summary;
  #oldest = 0;
  #count = 0;

  constructor(create: () => Summary, size: number, minSamples: number) {
    this.#create = create;
    this.#minSamples = minSamples;
    this.#ring = new Float64Array(size).fill(NaN);
    this.#summary = create();
  }

  push(value: number): number {
    const ring = this.#ring;
    const dropped = ring[this.#oldest];
    ring[this.#oldest] = value;
    this.#oldest = (this.#oldest + 1) % ring.length;
    this.#count += Number(Number.isNaN(dropped)) - Number(Number.isNaN(value));
    this.#summary.replace(dropped, value);
    if (this.#summary.stale) this.#rebuild();
    return this.#count >= this.#minSamples ? this.#summary.value(this.#count) : NaN;
  }

  copy(): Rolling {
    const copy = new Rolling(this.#create, this.#ring.length, this.#minSamples);
    copy.#ring.set(this.#ring);
    copy.#summary = this.#summary.copy();
    copy.#oldest = this.#oldest;
    copy.#count = this.#count;
    return copy;
  }

  #rebuild(): void {
    const ring = this.#ring;
    this.#summary = this.#create();
    for (let i = 0; i < ring.length; i++) {
      const value = ring[(this.#oldest + i) % ring.length];
      if (!Number.isNaN(value)) this.#summary.add(value);
    }
  }
}

/** A summary of every known value so far. */
export class Expanding implements Accumulator {
  readonly #summary: Summary;
  readonly #minSamples: number;
  #count: number;

  constructor(summary: Summary, minSamples: number, count = 0) {
    this.#summary = summary;
    this.#minSamples = minSamples;
    this.#count = count;
  }

  push(value: number): number {
    if (!Number.isNaN(value)) {
      this.#summary.add(value);
      this.#count++;
    }
    return this.#count >= this.#minSamples ? this.#summary.value(this.#count) : NaN;
  }

  copy(): Expanding {
    return new Expanding(this.#summary.copy(), this.#minSamples, this.#count);
  }
}

/** Deals values in turn to one accumulator for each position in the season. */
export class Seasonal implements Accumulator {
  readonly #phases: Accumulator[];
  #next: number;

  constructor(phases: Accumulator[], next = 0) {
    this.#phases = phases;
    this.#next = next;
  }

  push(value: number): number {
    const phase = this.#phases[this.#next];
    this.#next = (this.#next + 1) % this.#phases.length;
    return phase.push(value);
  }

  copy(): Seasonal {
    return new Seasonal(
      this.#phases.map((phase) => phase.copy()),
      this.#next,
    );
  }
}

/** `alpha · value + (1 - alpha) · previous`, starting from the first known value. */
export class ExponentialMean implements Accumulator {
  readonly #alpha: number;
  #mean: number;

  constructor(alpha: number, mean = NaN) {
    this.#alpha = alpha;
    this.#mean = mean;
  }

  push(value: number): number {
    if (Number.isNaN(this.#mean)) this.#mean = value;
    else if (!Number.isNaN(value)) this.#mean = this.#alpha * value + (1 - this.#alpha) * this.#mean;
    return this.#mean;
  }

  copy(): ExponentialMean {
    return new ExponentialMean(this.#alpha, this.#mean);
  }
}

/** Hands the known values of a window, oldest first, to a user's function. */
export class Delegated implements Summary {
  readonly stale = false;
  readonly #compute: (values: Float64Array) => number;
  readonly #values: number[];

  constructor(compute: (values: Float64Array) => number, values: number[] = []) {
    this.#compute = compute;
    this.#values = values;
  }

  add(value: number): void {
    this.#values.push(value);
  }

  replace(dropped: number, value: number): void {
    if (!Number.isNaN(dropped)) this.#values.shift();
    if (!Number.isNaN(value)) this.add(value);
  }

  value(): number {
    return this.#compute(new Float64Array(this.#values));
  }

  copy(): Delegated {
    return new Delegated(this.#compute, this.#values.slice());
  }
}
