// The width of an interval wavers with the few errors that it rests on, and an alarm far out in the tail would waver with it.
import { dot, softmax } from '../core/numeric.js';

/** What is left of an observation's say after each step: about the last 200 count for the mean, and 500 for the choice. */
const [MEAN_MEMORY, CHOICE_MEMORY] = [0.995, 0.998];

/**
 * The size of the next error, as a blend of four rules: it follows the interval's width, does so by half, stays the same, or
 * follows the forecast. Each rule has the mean size of the intervals, and a say by its normal likelihood on past errors.
 */
export class ErrorSize {
  readonly #totals = new Float64Array(4);
  readonly #squares = new Float64Array(4);
  readonly #logs = new Float64Array(4);
  #steps = 0;
  #errors = 0;
  /** The logarithm of each rule's latest size. */
  #latest = new Float64Array(4);

  /** `spread` is the standard deviation that the interval implies, and is above 0. */
  next(spread: number, forecast: number): number {
    const rules = Float64Array.of(
      Math.log(spread),
      Math.log(spread) / 2,
      0,
      Math.log(Math.max(Math.abs(forecast), spread)),
    );
    this.#steps = MEAN_MEMORY * this.#steps + 1;
    for (const [k, rule] of rules.entries()) this.#totals[k] = MEAN_MEMORY * this.#totals[k] + rule;
    this.#latest = rules.map((rule, k) => rule + (this.#totals[0] - this.#totals[k]) / this.#steps);
    const likelihoods = this.#squares.map(
      (squares, k) => (squares > 0 ? (-this.#errors * Math.log(squares)) / 2 : 0) - this.#logs[k],
    );
    return Math.exp(dot(softmax(likelihoods), this.#latest));
  }

  /** The error that came after the last call of `next`. */
  add(error: number): void {
    this.#errors = CHOICE_MEMORY * this.#errors + 1;
    for (const [k, log] of this.#latest.entries()) {
      this.#squares[k] = CHOICE_MEMORY * this.#squares[k] + (error / Math.exp(log)) ** 2;
      this.#logs[k] = CHOICE_MEMORY * this.#logs[k] + log;
    }
  }
}
