/** 1 + c₁B + c₂B² + … in the lag operator B. Seasonal ones are mostly zeros, so loops go over `lags`. */
export interface Polynomial {
  /** By lag, starting with the 1. */
  readonly coefficients: Float64Array;
  /** The positive lags whose coefficients may differ from 0, ascending. */
  readonly lags: readonly number[];
}

export const degreeOf = (polynomial: Polynomial): number => polynomial.coefficients.length - 1;

/** (1 − B)ᵈ(1 − Bˢ)ᴰ. */
export function differencing(d: number, seasonalD: number, seasonLength: number): Polynomial {
  let product = polynomialOf(Float64Array.of(1));
  for (let k = 0; k < d + seasonalD; k++) {
    const lag = k < d ? 1 : seasonLength;
    const coefficients = new Float64Array(lag + 1);
    coefficients[0] = 1;
    coefficients[lag] = -1;
    product = multiply(product, { coefficients, lags: [lag] });
  }
  return product;
}

export function multiply(a: Polynomial, b: Polynomial): Polynomial {
  const product = new Float64Array(degreeOf(a) + degreeOf(b) + 1);
  for (const i of [0, ...a.lags]) {
    for (const j of [0, ...b.lags]) product[i + j] += a.coefficients[i] * b.coefficients[j];
  }
  return polynomialOf(product);
}

export function polynomialOf(coefficients: Float64Array): Polynomial {
  const lags: number[] = [];
  for (let lag = 1; lag < coefficients.length; lag++) if (coefficients[lag] !== 0) lags.push(lag);
  return { coefficients, lags };
}

/** Writes the polynomial times `values` to `out`, taking values before the first as 0. */
export function applyInto(out: Float64Array, polynomial: Polynomial, values: Float64Array): Float64Array {
  const { coefficients, lags } = polynomial;
  const length = values.length;
  out.set(values);
  for (let k = 0; k < lags.length; k++) {
    const lag = lags[k];
    const coefficient = coefficients[lag];
    for (let t = lag; t < length; t++) out[t] += coefficient * values[t - lag];
  }
  return out;
}

/** The polynomial times `values`, where all its lags exist. */
export function difference(values: Float64Array, polynomial: Polynomial): Float64Array {
  return applyInto(new Float64Array(values.length), polynomial, values).subarray(degreeOf(polynomial));
}

/** The value at `t` that makes the polynomial times `values` vanish there, taking values before the first as 0. */
export function extrapolate(values: Float64Array, t: number, { coefficients, lags }: Polynomial): number {
  let total = 0;
  for (let k = 0; k < lags.length && lags[k] <= t; k++) total -= coefficients[lags[k]] * values[t - lags[k]];
  return total;
}

/** Divides `values` by the polynomial, in place: the inverse of `applyInto`. */
export function divide(values: Float64Array, polynomial: Polynomial): Float64Array {
  for (let t = 1; t < values.length; t++) values[t] += extrapolate(values, t, polynomial);
  return values;
}

/**
 * Levinson's step from degree − 1 to `degree`, in place, with the reflection coefficient at `degree`. All roots lie
 * outside the unit circle exactly when every reflection coefficient is within (−1, 1) (Monahan 1984).
 */
export function stepUp(coefficients: Float64Array, degree: number): void {
  mix(coefficients, degree, coefficients[degree], 1);
}

/** The inverse of `stepUp`. */
export function stepDown(coefficients: Float64Array, degree: number): void {
  const reflection = coefficients[degree];
  mix(coefficients, degree, -reflection, 1 / (1 - reflection * reflection));
}

/** Whether every root is further than `radius` from 0, by the Schur-Cohn test. */
export function rootsBeyond(coefficients: Float64Array, radius: number): boolean {
  const scaled = coefficients.map((coefficient, lag) => coefficient * radius ** lag);
  for (let degree = scaled.length - 1; degree > 0; degree--) {
    if (!(Math.abs(scaled[degree]) < 1)) return false;
    stepDown(scaled, degree);
  }
  return true;
}

function mix(coefficients: Float64Array, degree: number, weight: number, scale: number): void {
  if (weight === 0) return;
  for (let low = 1, high = degree - 1; low <= high; low++, high--) {
    const first = coefficients[low];
    const second = coefficients[high];
    coefficients[low] = (first + weight * second) * scale;
    coefficients[high] = (second + weight * first) * scale;
  }
}
