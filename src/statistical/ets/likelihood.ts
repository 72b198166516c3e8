import type { EtsForm } from './model.js';

// A point of the search. Beta and gamma are shares of their upper limits, alpha and 1 - alpha, so that all the limits
// form a box. The initial seasonal states follow from SEASONAL on, unless they are held.
export const ALPHA = 0;
export const BETA_SHARE = 1;
export const GAMMA_SHARE = 2;
export const PHI = 3;
export const LEVEL = 4;
export const SLOPE = 5;
export const SEASONAL = 6;

/** Minus the log-likelihood of one series, and its gradient by one backward pass through the recursion. */
export class Likelihood {
  /** The sum of squared errors at the point evaluated last. */
  squares = 0;
  private readonly values: Float64Array;
  private readonly count: number;
  private readonly floor: number;
  private relative = false;
  private multiplicative = false;
  private heldSeasonal: Float64Array = new Float64Array(1);
  /** The seasonal states on the way forward, and the derivatives with respect to them on the way back. */
  private seasonal = new Float64Array(1);
  /** The slope, the level plus the damped slope, and the seasonal state that each step began with. */
  private readonly tape: Float64Array;

  /** `values` are of about size 1, and `count` of them are known. `floor` keeps an exact fit finite. */
  constructor(values: Float64Array, count: number, floor: number) {
    this.values = values;
    this.count = count;
    this.floor = floor;
    this.tape = new Float64Array(3 * values.length);
  }

  /** `seasonal` serves for points that have no seasonal states of their own. */
  use(form: EtsForm, seasonal: Float64Array): void {
    this.relative = form.error === 'M';
    this.multiplicative = form.season === 'M';
    this.heldSeasonal = seasonal;
    if (this.seasonal.length !== seasonal.length) this.seasonal = new Float64Array(seasonal.length);
  }

  evaluate(point: Float64Array, gradient: Float64Array): number {
    const value = this.forward(point);
    if (value < Infinity) this.backward(point, gradient);
    return value;
  }

  /** The value alone. It is Infinity where a multiplicative model would forecast zero or less. */
  forward(point: Float64Array): number {
    const { values, tape, seasonal, relative, multiplicative } = this;
    const period = seasonal.length;
    const alpha = point[ALPHA];
    const beta = alpha * point[BETA_SHARE];
    const gamma = (1 - alpha) * point[GAMMA_SHARE];
    const phi = point[PHI];
    let level = point[LEVEL];
    let slope = point[SLOPE];
    for (let k = 0; k < period; k++)
      seasonal[k] = point.length > SEASONAL ? point[SEASONAL + k] : this.heldSeasonal[k];
    let squares = 0;
    // The forecasts are multiplied up, because a logarithm for each would take longer than all the rest.
    let product = 1;
    let logs = 0;
    for (let t = 0, phase = 0; t < values.length; t++) {
      const index = seasonal[phase];
      tape[3 * t] = slope;
      slope *= phi;
      level += slope;
      tape[3 * t + 1] = level;
      tape[3 * t + 2] = index;
      if (!Number.isNaN(values[t])) {
        const forecast = multiplicative ? level * index : level + index;
        const miss = values[t] - forecast;
        let adjusted = miss;
        if (multiplicative) {
          if (!(level > 0 && index > 0)) return Infinity;
          adjusted = values[t] * (1 / index) - level;
          seasonal[phase] = index + (gamma * miss) / level;
        } else seasonal[phase] = index + gamma * miss;
        level += alpha * adjusted;
        slope += beta * adjusted;
        if (relative) {
          if (!(forecast > 0)) return Infinity;
          const error = miss / forecast;
          squares += error * error;
          product *= forecast;
          if (product > 1e100 || product < 1e-100) {
            logs += Math.log(product);
            product = 1;
          }
        } else squares += miss * miss;
      }
      if (++phase === period) phase = 0;
    }
    this.squares = squares;
    const value = 0.5 * this.count * Math.log(squares + this.floor) + logs + Math.log(product);
    return Number.isFinite(value) ? value : Infinity;
  }

  /** Each `by...` is the derivative of the value with respect to that quantity. */
  private backward(point: Float64Array, gradient: Float64Array): void {
    const { values, tape, relative, multiplicative, seasonal: bySeasonal } = this;
    const period = bySeasonal.length;
    const alpha = point[ALPHA];
    const beta = alpha * point[BETA_SHARE];
    const gamma = (1 - alpha) * point[GAMMA_SHARE];
    const phi = point[PHI];
    const precision = this.count / (this.squares + this.floor);
    for (let k = 0; k < period; k++) bySeasonal[k] = 0;
    let byLevel = 0;
    let bySlope = 0;
    let byAlpha = 0;
    let byBeta = 0;
    let byGamma = 0;
    let byPhi = 0;
    for (let t = values.length - 1, phase = t % period; t >= 0; t--) {
      const value = values[t];
      if (!Number.isNaN(value)) {
        const level = tape[3 * t + 1];
        const index = tape[3 * t + 2];
        const forecast = multiplicative ? level * index : level + index;
        const miss = value - forecast;
        const inverse = relative || multiplicative ? 1 / forecast : 1;
        const byForecast = relative
          ? inverse * (1 - precision * miss * inverse * value * inverse)
          : -precision * miss;
        const byAdjusted = alpha * byLevel + beta * bySlope;
        const byIndex = bySeasonal[phase];
        if (multiplicative) {
          const overIndex = level * inverse;
          const overLevel = index * inverse;
          byAlpha += byLevel * miss * overIndex;
          byBeta += bySlope * miss * overIndex;
          byGamma += byIndex * miss * overLevel;
          bySeasonal[phase] +=
            byForecast * level - gamma * byIndex - byAdjusted * value * overIndex * overIndex;
          byLevel += byForecast * index - byAdjusted - gamma * byIndex * value * overLevel * overLevel;
        } else {
          byAlpha += byLevel * miss;
          byBeta += bySlope * miss;
          byGamma += byIndex * miss;
          const total = byForecast - gamma * byIndex - byAdjusted;
          bySeasonal[phase] += total;
          byLevel += total;
        }
      }
      bySlope += byLevel;
      byPhi += bySlope * tape[3 * t];
      bySlope *= phi;
      if (--phase < 0) phase = period - 1;
    }
    gradient[ALPHA] = byAlpha + byBeta * point[BETA_SHARE] - byGamma * point[GAMMA_SHARE];
    gradient[BETA_SHARE] = byBeta * alpha;
    gradient[GAMMA_SHARE] = byGamma * (1 - alpha);
    gradient[PHI] = byPhi;
    gradient[LEVEL] = byLevel;
    gradient[SLOPE] = bySlope;
    if (point.length === SEASONAL) return;
    // A gradient that sums to zero keeps the sum of the seasonal states as it began.
    let total = 0;
    for (let k = 0; k < period; k++) total += bySeasonal[k];
    for (let k = 0; k < period; k++) gradient[SEASONAL + k] = bySeasonal[k] - total / period;
  }
}
