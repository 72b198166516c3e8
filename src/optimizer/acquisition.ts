/** Expected improvement, probability of improvement, or the predicted mean. */
export type Acquisition = 'ei' | 'pi' | 'mean';

/** How much a point is worth trying, larger being better. The first two are logs, so that they never underflow to a tie. */
export function worth(acquisition: Acquisition, mean: number, std: number, best: number): number {
  if (acquisition === 'mean') return -mean;
  const spread = Math.max(std, 1e-150);
  const z = (best - mean) / spread;
  const logDensity = (-z * z) / 2 - Math.log(2 * Math.PI) / 2;
  // With m the Mills ratio, Φ(-|z|) = φ(z)·m(|z|).
  const { ratio, remainder } = mills(Math.abs(z));
  if (acquisition === 'pi')
    return z < 0 ? logDensity + Math.log(ratio) : Math.log1p(-Math.exp(logDensity) * ratio);
  // EI = std·(z·Φ(z) + φ(z)), and that bracket is max(z, 0) + φ(z)·(1 - |z|·m).
  return (
    Math.log(spread) +
    (z < 0 ? logDensity + Math.log(remainder) : Math.log(z + Math.exp(logDensity) * remainder))
  );
}

/** The Mills ratio m(x) for x ≥ 0, and 1 - x·m(x) without cancellation: by its series near 0, or else its continued fraction. */
function mills(x: number): { ratio: number; remainder: number } {
  if (x < 3) {
    let series = 0;
    for (let term = x, k = 3; term > 1e-16; term *= (x * x) / k, k += 2) series += term;
    const ratio = Math.sqrt(Math.PI / 2) * Math.exp((x * x) / 2) - series;
    return { ratio, remainder: 1 - x * ratio };
  }
  let tail = 0;
  for (let k = 40; k >= 1; k--) tail = k / (x + tail);
  return { ratio: 1 / (x + tail), remainder: tail / (x + tail) };
}
