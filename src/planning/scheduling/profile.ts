import { lowerBound } from '../../core/numeric.js';
import type { Supply } from './instance.js';

/** The units of a resource that are still free, as a step function of time. */
export class Profile {
  readonly #steps: number[];
  readonly #free: number[];

  constructor(levels: Supply['levels']) {
    this.#steps = levels.map(([from]) => from);
    this.#free = levels.map(([, units]) => units);
  }

  /** The first step from `from` on at which so many units stay free for the duration. They must be at some time. */
  earliest(from: number, duration: number, units: number): number {
    const steps = this.#steps;
    let start = from;
    for (let k = lowerBound(steps, from + 1) - 1; k < steps.length && steps[k] < start + duration; k++)
      if (this.#free[k] < units) start = steps[k + 1];
    return start;
  }

  take(start: number, duration: number, units: number): void {
    for (let k = this.#split(start), end = this.#split(start + duration); k < end; k++) this.#free[k] -= units;
  }

  #split(step: number): number {
    const k = lowerBound(this.#steps, step);
    if (this.#steps[k] !== step) {
      this.#steps.splice(k, 0, step);
      this.#free.splice(k, 0, this.#free[k - 1]);
    }
    return k;
  }
}
