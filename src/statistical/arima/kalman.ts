import { range, tabulate } from '../../core/numeric.js';
import type { Arma } from './arma.js';
import { degreeOf, divide, extrapolate, multiply, type Polynomial } from './polynomial.js';
import type { ArimaState } from './types.js';

/** Entries of a diffuse direction are ratios of small whole numbers, so anything below this is rounding. */
const DIFFUSE_TOLERANCE = 1e-7;
const STEADY_TOLERANCE = 1e-13;

type StateCovariance = Pick<ArimaState, 'covariance' | 'diffuse'>;

/**
 * The Kalman filter of an ARIMA process in Akaike's form, where the state is the next value and the forecasts of those
 * after it (Jones 1980). The start of the differences is exactly diffuse (Ansley and Kohn 1985). Variances and gains do
 * not depend on the values, so one `step` serves any number of series, each with a state mean of its own.
 */
export class KalmanFilter {
  readonly size: number;
  /** What the latest step adds to a state mean for each unit of innovation. */
  readonly gain: Float64Array;
  private readonly differencing: Polynomial;
  private readonly ar: Polynomial;
  /** ψ: the response of the state to a shock. */
  private readonly response: Float64Array;
  /** A lower triangle, with a spare row for the forecast that enters the state next. */
  private readonly covariance: Float64Array;
  private readonly diffuse: Float64Array[];
  private readonly column: Float64Array;

  constructor(arma: Arma, differencing: Polynomial, from?: StateCovariance) {
    const size = Math.max(degreeOf(arma.ar) + degreeOf(differencing), degreeOf(arma.ma) + 1);
    this.size = size;
    this.differencing = differencing;
    this.ar = multiply(arma.ar, differencing);
    this.gain = new Float64Array(size);
    this.column = new Float64Array(size);
    this.response = responseOf(arma, size);
    divide(this.response, differencing);
    const { covariance, diffuse } = from ?? initialUncertainty(arma, differencing, size);
    this.covariance = new Float64Array(rowStart(size + 1));
    this.covariance.set(covariance);
    this.diffuse = diffuse.map((direction) => direction.slice());
  }

  uncertainty(): StateCovariance {
    return {
      covariance: this.covariance.slice(0, rowStart(this.size)),
      diffuse: this.diffuse.map((direction) => direction.slice()),
    };
  }

  /** Of the forecast of the next value. Infinity if that depends on a start of the differences not yet seen. */
  variance(): number {
    return this.pivot() < 0 ? Math.max(1, this.covariance[0]) : Infinity;
  }

  /** Moves the covariance past a value that is known or missing, and sets `gain`. */
  step(known: boolean): void {
    const { size, covariance, gain, column, response } = this;
    const pivot = known ? this.pivot() : -1;
    if (known && pivot < 0 && this.isSteady()) {
      for (let i = 1; i < size; i++) gain[i - 1] = response[i];
      gain[size - 1] = extrapolate(response, size, this.ar);
    } else {
      const variance = Math.max(1, covariance[0]);
      this.fillSpareRow();
      for (let i = 0; i < size; i++) {
        column[i] = covariance[rowStart(i + 1)];
        gain[i] = known ? column[i] / variance : 0;
      }
      for (let i = 0, at = 0; i < size; i++) {
        const learnt = gain[i];
        const shock = response[i];
        for (let j = 0, from = at + i + 2; j <= i; j++)
          covariance[at++] = covariance[from++] - learnt * column[j] + shock * response[j];
      }
      if (pivot >= 0) this.resolve(pivot, variance);
    }
    for (const direction of this.diffuse)
      shift(direction, this.differencing, gain, pivot < 0 ? 0 : -direction[0]);
  }

  /** Moves a state mean past the value of a step, in place. */
  move(mean: Float64Array, innovation: number, gain: Float64Array = this.gain): void {
    shift(mean, this.ar, gain, innovation);
  }

  /** The diffuse direction that bears most on the next value, or −1. */
  private pivot(): number {
    let pivot = -1;
    for (let k = 0, largest = DIFFUSE_TOLERANCE; k < this.diffuse.length; k++) {
      const load = Math.abs(this.diffuse[k][0]);
      if (load <= largest) continue;
      pivot = k;
      largest = load;
    }
    return pivot;
  }

  /** Spends the value on a diffuse direction. A gain g in place of the usual k adds F (g − k)(g − k)ᵀ. */
  private resolve(pivot: number, variance: number): void {
    const { size, covariance, gain, column } = this;
    const [direction] = this.diffuse.splice(pivot, 1);
    const load = direction[0];
    shift(direction, this.differencing, gain, 0);
    for (let i = 0, at = 0; i < size; i++) {
      column[i] = direction[i] / load - gain[i];
      gain[i] = direction[i] / load;
      for (let j = 0; j <= i; j++) covariance[at++] += variance * column[i] * column[j];
    }
  }

  /** Whether the next shock is all that is unknown, so that the covariance is ψψᵀ and stays so. */
  private isSteady(): boolean {
    for (let i = 0; i < this.size; i++) {
      const least = this.response[i] * this.response[i];
      if (Math.abs(this.covariance[rowStart(i) + i] - least) > STEADY_TOLERANCE * (1 + least)) return false;
    }
    return true;
  }

  private fillSpareRow(): void {
    const { size, covariance } = this;
    const { coefficients, lags } = this.ar;
    const spare = rowStart(size);
    covariance.fill(0, spare);
    for (const lag of lags) {
      const weight = coefficients[lag];
      const i = size - lag;
      let at = rowStart(i);
      for (let j = 0; j < i; j++) covariance[spare + j] -= weight * covariance[at++];
      for (let j = i; j < size; at += ++j) covariance[spare + j] -= weight * covariance[at];
    }
    for (const lag of lags) covariance[spare + size] -= coefficients[lag] * covariance[spare + size - lag];
  }
}

const rowStart = (row: number): number => (row * (row + 1)) >> 1;

function shift(state: Float64Array, ar: Polynomial, gain: Float64Array, innovation: number): void {
  const last = state.length - 1;
  const entering = extrapolate(state, last + 1, ar);
  for (let i = 0; i < last; i++) state[i] = state[i + 1] + gain[i] * innovation;
  state[last] = entering + gain[last] * innovation;
}

function responseOf(arma: Arma, size: number): Float64Array {
  const response = new Float64Array(size);
  response.set(arma.ma.coefficients);
  return divide(response, arma.ar);
}

/** The stationary covariance of the differences, summed up from 0, plus any solution of differencing(B) u = 0. */
function initialUncertainty(arma: Arma, differencing: Polynomial, size: number): StateCovariance {
  const response = responseOf(arma, size);
  // Cov(i + 1, j + 1) = Cov(i, j) − ψᵢψⱼ, since a forecast one step further on lacks one more shock.
  const rows = [arma.autocovariancesInto(new Float64Array(size), size - 1)];
  for (let i = 1; i < size; i++)
    rows.push(
      tabulate(size, (j) => (j ? rows[i - 1][j - 1] - response[i - 1] * response[j - 1] : rows[0][i])),
    );
  for (const row of rows) divide(row, differencing);
  const covariance = new Float64Array(rowStart(size));
  const column = new Float64Array(size);
  for (let j = 0; j < size; j++) {
    for (let i = 0; i < size; i++) column[i] = rows[i][j];
    divide(column, differencing);
    for (let i = 0; i <= j; i++) covariance[rowStart(j) + i] = column[i];
  }
  const lost = degreeOf(differencing);
  const diffuse = range(lost).map((k) => {
    const direction = new Float64Array(size);
    direction[k] = 1;
    for (let t = lost; t < size; t++) direction[t] = extrapolate(direction, t, differencing);
    return direction;
  });
  return { covariance, diffuse };
}
