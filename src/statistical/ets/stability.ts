import type { EtsParameters } from './model.js';

/** Roots on the unit circle belong to components that never change, which do no harm. */
const RADIUS = 1 + 1e-6;

/**
 * Whether the weight of old values in a forecast dies away (Hyndman, Akram and Archibald 2008). Within the usual limits
 * of the parameters, only a model with both a changing slope and a changing season can fail.
 */
export function isStable({
  alpha,
  beta,
  gamma,
  phi,
  seasonLength: period,
}: Pick<EtsParameters, 'alpha' | 'beta' | 'gamma' | 'phi' | 'seasonLength'>): boolean {
  if (beta === 0 || gamma === 0) return true;
  // The moving-average polynomial of the equivalent ARIMA model, with the differences (1 - φB)(1 - Bᵐ).
  let terms = new Float64Array(period + 2).fill(alpha * (1 - phi) + phi * beta);
  terms[0] = 1;
  terms[1] = alpha + phi * beta - phi;
  terms[period] += gamma - 1;
  terms[period + 1] = phi * (1 - alpha - gamma);
  for (let k = 0; k < terms.length; k++) terms[k] /= RADIUS ** k;
  // The Schur-Cohn test: every reflection coefficient must lie between -1 and 1.
  let lower = new Float64Array(terms.length);
  for (let degree = period + 1; degree > 0; degree--) {
    const reflection = terms[degree] / terms[0];
    if (!(Math.abs(reflection) < 1)) return false;
    for (let k = 0; k < degree; k++) lower[k] = terms[k] - reflection * terms[degree - k];
    [terms, lower] = [lower, terms];
  }
  return true;
}
