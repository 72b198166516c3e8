// How large an ordinary error can be. An interval measures the middle of the errors, and an alarm lies far out in their tail.
import { normalQuantile } from '../core/normal.js';
import { clamp, lowerBound, mean, quantileOfSorted } from '../core/numeric.js';

/** The latest so many errors count. */
const MOST_ERRORS = 1000;
/** The errors that it takes to count as much as the interval's own width. */
const TAIL_PRIOR_ERRORS = 15;
/** The shares of errors at which the body and the tail are read. Faults are too rare to move them. */
const [BODY, SHOULDER, TAIL] = [0.7, 0.88, 0.97];
const HEAVIEST = 0.2;

/**
 * Tukey's h distribution, fitted to the sizes of errors by their quantiles: the size at the normal score g is
 * `scale · g · exp(h · g² / 2)` (Hoaglin 1985). It is the normal at h = 0, and h near 0.15 is like Student's t with 4 degrees.
 */
export class ErrorTail {
  readonly #score: number;
  readonly #latest: number[] = [];
  readonly #sorted: number[] = [];

  constructor(rate: number) {
    this.#score = scoreOf(1 - rate);
  }

  /** `size` is in units of the standard deviation that the interval implies. */
  add(size: number): void {
    this.#sorted.splice(lowerBound(this.#sorted, size), 0, size);
    if (this.#latest.push(size) > MOST_ERRORS)
      this.#sorted.splice(lowerBound(this.#sorted, this.#latest.shift() as number), 1);
  }

  /** In those units: the scale of the errors, their standard deviation, and the size that only the stated share of them pass. */
  get estimate(): { scale: number; deviation: number; limit: number } {
    const count = this.#sorted.length;
    const ratios = SCORES.map((g, k) => quantileOfSorted(this.#sorted, SHARES[k]) / g || 0);
    const [body, , tail] = SCORES;
    // The measured h has a standard error of about 0.7 / √n, and only what exceeds half of that is believed.
    const measured = (2 * Math.log(ratios[2] / ratios[0])) / (tail ** 2 - body ** 2) || 0;
    const h =
      clamp(Math.min(measured, 1) - 0.35 / Math.sqrt(count), 0, HEAVIEST) *
      (count / (count + 2 * TAIL_PRIOR_ERRORS));
    const stretch = (g: number): number => Math.exp((h * g * g) / 2);
    const own = mean(ratios.map((ratio, k) => ratio / stretch(SCORES[k])));
    const scale = (count * own + TAIL_PRIOR_ERRORS) / (count + TAIL_PRIOR_ERRORS);
    // A scale from few errors is itself uncertain. This is the first term of Student's quantile in 1 / degrees of freedom.
    const g = this.#score;
    const widening = 1 + (g * g + 1) / (4 * (TAIL_PRIOR_ERRORS + count / 2));
    return { scale, deviation: scale * (1 - 2 * h) ** -0.75, limit: scale * g * stretch(g) * widening };
  }
}

const SHARES = [BODY, SHOULDER, TAIL];
const SCORES = SHARES.map(scoreOf);

/** The size that a standard normal number stays within with probability `share`. */
function scoreOf(share: number): number {
  return normalQuantile((1 + share) / 2);
}
