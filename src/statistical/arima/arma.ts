import {
  degreeOf,
  extrapolate,
  type Polynomial,
  polynomialOf,
  rootsBeyond,
  stepDown,
  stepUp,
} from './polynomial.js';
import type { ArimaFit, ArimaTerms } from './types.js';

/** Roots nearer to 0 than this make a model unfit for automatic choice (Hyndman and Khandakar 2008, section 3.2). */
const ROOT_RADIUS = 1.01;
/** The filters subtract this much variance down to 1. Beyond it too few digits are left, and they may diverge. */
const LARGEST_VARIANCE = 1e8;

/** The stationary process ar(B) w = ma(B) ε, with unit variance of ε. Its coefficients change in place. */
export class Arma {
  readonly ar: Polynomial;
  readonly ma: Polynomial;
  /** The coefficients of the four polynomials, in the order of `ArimaTerms`, each starting with its 1. */
  private readonly factors: Float64Array[];
  private readonly seasonLength: number;
  private readonly levinson: Float64Array;
  private readonly arCovariances: Float64Array;

  constructor(terms: ArimaTerms, seasonLength: number) {
    this.seasonLength = seasonLength;
    this.factors = terms.map((count) => new Float64Array(count + 1).fill(1));
    const product = (regular: number, seasonal: number): Polynomial => {
      const coefficients = new Float64Array(terms[regular] + terms[seasonal] * seasonLength + 1);
      return polynomialOf(this.expand(coefficients, regular, seasonal));
    };
    this.ar = product(0, 2);
    this.ma = product(1, 3);
    this.levinson = new Float64Array(degreeOf(this.ar) + 1);
    this.arCovariances = new Float64Array(degreeOf(this.ar) + 2 * degreeOf(this.ma) + 1);
  }

  static of({ ar, ma, seasonalAr, seasonalMa, seasonLength }: ArimaFit): Arma {
    const arma = new Arma([ar.length, ma.length, seasonalAr.length, seasonalMa.length], seasonLength);
    for (const [k, part] of [ar, ma, seasonalAr, seasonalMa].entries()) {
      for (let i = 0; i < part.length; i++) arma.factors[k][i + 1] = k % 2 ? part[i] : -part[i];
    }
    return arma.multiplyOut();
  }

  /** Takes the reflection coefficients of the four polynomials, one after another. */
  set(reflections: Float64Array): this {
    for (let k = 0, at = 0; k < 4; k++) {
      const factor = this.factors[k];
      for (let degree = 1; degree < factor.length; degree++) {
        factor[degree] = reflections[at++];
        stepUp(factor, degree);
      }
    }
    return this.multiplyOut();
  }

  coefficients(): Pick<ArimaFit, 'ar' | 'ma' | 'seasonalAr' | 'seasonalMa'> {
    const [ar, ma, seasonalAr, seasonalMa] = this.factors.map((factor, k) =>
      factor.slice(1).map((coefficient) => (k % 2 ? coefficient : -coefficient)),
    );
    return { ar, ma, seasonalAr, seasonalMa };
  }

  /**
   * In the ordinary polynomials. Unlike Hyndman and Khandakar, this lets the seasonal ones come near: that is how a
   * model holds a season that hardly changes, and ruling it out costs accuracy.
   */
  hasNearUnitRoot(): boolean {
    return !(rootsBeyond(this.factors[0], ROOT_RADIUS) && rootsBeyond(this.factors[1], ROOT_RADIUS));
  }

  /**
   * Writes the autocovariances at lags 0 to `last`: those of the autoregression, filtered by ma(B) ma(1/B). They are
   * NaN where its roots are too near 1 for the arithmetic, which keeps the estimates away from there.
   */
  autocovariancesInto(out: Float64Array, last: number): Float64Array {
    const { coefficients, lags } = this.ma;
    const needed = last + degreeOf(this.ma) + 1;
    const pure = needed <= this.arCovariances.length ? this.arCovariances : new Float64Array(needed);
    this.autoregressionCovariancesInto(pure, needed);
    out.fill(0, 0, last + 1);
    for (let i = -1; i < lags.length; i++) {
      const near = i < 0 ? 0 : lags[i];
      const square = coefficients[near] * coefficients[near];
      for (let lag = 0; lag <= last; lag++) out[lag] += square * pure[lag];
      for (let j = i + 1; j < lags.length; j++) {
        const weight = coefficients[near] * coefficients[lags[j]];
        const apart = lags[j] - near;
        for (let lag = 0; lag <= last; lag++)
          out[lag] += weight * (pure[lag + apart] + pure[Math.abs(lag - apart)]);
      }
    }
    return out;
  }

  /** The Durbin-Levinson recursion, run from the coefficients to the autocovariances. */
  private autoregressionCovariancesInto(out: Float64Array, count: number): void {
    const work = this.levinson;
    const order = work.length - 1;
    work.set(this.ar.coefficients);
    let variance = 1;
    for (let degree = order; degree > 0; degree--) {
      variance /= Math.max(0, 1 - work[degree] * work[degree]);
      stepDown(work, degree);
    }
    out[0] = variance <= LARGEST_VARIANCE ? variance : NaN;
    for (let degree = 1; degree <= order; degree++) {
      stepUp(work, degree);
      let total = 0;
      for (let lag = 1; lag <= degree; lag++) total -= work[lag] * out[degree - lag];
      out[degree] = total;
    }
    for (let lag = order + 1; lag < count; lag++) out[lag] = extrapolate(out, lag, this.ar);
  }

  private multiplyOut(): this {
    this.expand(this.ar.coefficients, 0, 2);
    this.expand(this.ma.coefficients, 1, 3);
    return this;
  }

  private expand(out: Float64Array, regular: number, seasonal: number): Float64Array {
    const short = this.factors[regular];
    const long = this.factors[seasonal];
    for (let lag = 0; lag < out.length; lag++) out[lag] = 0;
    for (let j = 0; j < long.length; j++) {
      for (let i = 0; i < short.length; i++) out[j * this.seasonLength + i] += short[i] * long[j];
    }
    return out;
  }
}
