import type { Supply } from './instance.js';

/** The units of a resource that are still free, as a step function of time. */
export class Profile {
  lastStart = 0;
  readonly #levels: Supply['levels'];
  readonly #steps: number[] = [];
  readonly #free: number[] = [];
  #length = 0;

  constructor(levels: Supply['levels']) {
    this.#levels = levels;
  }

  clear(): void {
    this.lastStart = 0;
    this.#length = this.#levels.length;
    this.#levels.forEach(([from, units], k) => {
      this.#steps[k] = from;
      this.#free[k] = units;
    });
  }

  /** The first step from `from` on at which so many units stay free for the duration. They must be at some time. */
  earliest(from: number, duration: number, units: number): number {
    const steps = this.#steps;
    let start = from;
    for (let k = this.#find(from); k < this.#length && steps[k] < start + duration; k++)
      if (this.#free[k] < units) start = steps[k + 1];
    return start;
  }

  take(start: number, end: number, units: number): void {
    this.lastStart = Math.max(this.lastStart, start);
    for (let k = this.#split(start), last = this.#split(end); k < last; k++) this.#free[k] -= units;
  }

  /** The piece that holds a step. Tasks come roughly in order of time, so it lies near the end. */
  #find(step: number): number {
    let k = this.#length - 1;
    while (this.#steps[k] > step) k--;
    return k;
  }

  #split(step: number): number {
    const [steps, free] = [this.#steps, this.#free];
    const at = this.#find(step);
    if (steps[at] === step) return at;
    for (let k = this.#length++; k > at; k--) {
      steps[k] = steps[k - 1];
      free[k] = free[k - 1];
    }
    steps[at + 1] = step;
    return at + 1;
  }
}
