// The standard normal distribution.

/** P(Z ≤ z), from the series and the continued fraction of Abramowitz and Stegun, 26.2.11 and 26.2.14. */
export function normalCdf(z: number): number {
  const size = Math.abs(z);
  if (size < 3) {
    let total = z;
    for (let k = 3, term = z; Math.abs(term) > 1e-17; k += 2) {
      term *= (z * z) / k;
      total += term;
    }
    return 0.5 + normalDensity(z) * total;
  }
  let fraction = size;
  for (let k = 60; k >= 1; k--) fraction = size + k / fraction;
  const tail = normalDensity(z) / fraction;
  return z > 0 ? 1 - tail : tail;
}

export function normalDensity(z: number): number {
  return Math.exp(-0.5 * z * z) / Math.sqrt(2 * Math.PI);
}

/** The inverse of `normalCdf`: Abramowitz and Stegun's 26.2.23, refined by Halley's method. */
export function normalQuantile(p: number): number {
  // An interval asks for the same few probabilities at every step of every series.
  if (known.size > 1000) known.clear();
  const z = known.get(p) ?? (p === 0.5 ? 0 : p < 0.5 ? lowerQuantile(p) : -lowerQuantile(1 - p));
  known.set(p, z);
  return z;
}

const known = new Map<number, number>();

function lowerQuantile(p: number): number {
  const t = Math.sqrt(-2 * Math.log(p));
  let z =
    (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308))) - t;
  for (let round = 0; round < 2; round++) {
    const miss = (normalCdf(z) - p) / normalDensity(z);
    z -= miss / (1 + (z * miss) / 2);
  }
  return z;
}
