import { mean, observed } from '../core/numeric.js';

/**
 * The initial level whose one-step forecasts of `values`, as `fittedFrom` gives them, have the least squared error.
 * They are linear in that level, or nearly so, and one step from `guess` finds it.
 */
export function bestInitialLevel(
  values: Float64Array,
  guess: number,
  fittedFrom: (level: number) => Float64Array,
): number {
  const nudge = 1e-3 * mean(observed(values).map(Math.abs)) || 1;
  const [fitted, nudged] = [fittedFrom(guess), fittedFrom(guess + nudge)];
  let products = 0;
  let squares = 0;
  for (let t = 0; t < values.length; t++) {
    if (Number.isNaN(values[t])) continue;
    const effect = (nudged[t] - fitted[t]) / nudge;
    products += effect * (values[t] - fitted[t]);
    squares += effect * effect;
  }
  return guess + (products / squares || 0);
}
