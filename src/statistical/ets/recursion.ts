import { modulo } from '../../core/numeric.js';
import type { EtsParameters, EtsState } from './model.js';

/**
 * A value counts towards a multiplicative season as between these multiples of its forecast. Otherwise the first value
 * after a run of zeros, when the level is all but nothing, would wreck its seasonal state.
 */
const [LEAST_RATIO, GREATEST_RATIO] = [0.01, 10];

/**
 * Runs the model for `steps` steps (Hyndman et al. 2008, tables 2.2 and 2.3). `valueAt` is told each one-step forecast
 * and returns the value, or NaN. Given the values, the two kinds of error update the state alike.
 */
export function run(
  model: EtsParameters,
  state: EtsState,
  steps: number,
  valueAt: (step: number, forecast: number) => number,
): EtsState {
  const { alpha, beta, gamma, phi } = model;
  const multiplicative = model.season === 'M';
  const seasonal = state.seasonal.slice();
  let { level, slope, gap, started } = state;
  let phase = 0;
  for (let step = 0; step < steps; step++) {
    const at = (phase + gap) % seasonal.length;
    const base = level + dampedSum(phi, gap + 1) * slope;
    const index = seasonal[at];
    const forecast = multiplicative ? base * index : base + index;
    const miss = valueAt(step, forecast) - forecast;
    if (Number.isNaN(miss)) {
      if (started) gap++;
      else phase++;
      continue;
    }
    const adjusted = multiplicative ? miss / index : miss;
    level = base + alpha * adjusted;
    slope = (gap === 0 ? phi : phi ** (gap + 1)) * slope + beta * adjusted;
    if (!multiplicative) seasonal[at] += gamma * miss;
    else if (forecast > 0)
      seasonal[at] *= 1 + gamma * Math.min(GREATEST_RATIO - 1, Math.max(LEAST_RATIO - 1, miss / forecast));
    phase = at + 1;
    gap = 0;
    started = true;
  }
  return { level, slope, seasonal: rotate(seasonal, phase), gap, started };
}

/** φ + φ² + ... + φ^steps. */
export function dampedSum(phi: number, steps: number): number {
  return phi === 1 || steps === 1 ? phi * steps : (phi * (1 - phi ** steps)) / (1 - phi);
}

/** A copy that begins `steps` further on in the cycle. */
export function rotate(cycle: Float64Array, steps: number): Float64Array {
  return cycle.map((_, k) => cycle[modulo(k + steps, cycle.length)]);
}
