// Whether a difference between two models' errors is more than noise.
import { dot, mean } from '../core/numeric.js';

/** With fewer differences than this, their spread says next to nothing. */
export const LEAST_DIFFERENCES = 3;

/**
 * The two-sided p-value of Diebold and Mariano's (1995) test that the differences have a mean of 0, with the correction of
 * Harvey, Leybourne and Newbold (1997). Each may be correlated with the `overlap` before it. NaN if they are too few.
 */
export function dieboldMariano(differences: Float64Array, overlap = 0): number {
  const [n, h] = [differences.length, overlap + 1];
  if (n < LEAST_DIFFERENCES || n <= 2 * overlap) return NaN;
  const centre = mean(differences);
  const centred = differences.map((value) => value - centre);
  const covariance = (lag: number): number => dot(centred.subarray(lag), centred.subarray(0, n - lag)) / n;
  let longRun = covariance(0);
  for (let lag = 1; lag < h; lag++) longRun += 2 * covariance(lag);
  if (centre === 0) return 1;
  // The estimate can be too low, or below 0, and overlapping forecasts never tell more than separate ones.
  const statistic = centre / Math.sqrt(Math.max(longRun, covariance(0)) / n);
  return studentTails(statistic * Math.sqrt((n + 1 - 2 * h + (h * (h - 1)) / n) / n), n - 1);
}

/** Holm's (1979) adjustment, so that testing many models does not find a difference by chance. */
export function holm(pValues: readonly number[]): number[] {
  const sorted = pValues.filter((p) => !Number.isNaN(p)).sort((a, b) => a - b);
  const raised = sorted.map((p, rank) => Math.min(1, (sorted.length - rank) * p));
  return pValues.map((p) => (Number.isNaN(p) ? p : Math.max(...raised.slice(0, sorted.lastIndexOf(p) + 1))));
}

/** P(|T| > |t|) for whole degrees of freedom, by the finite series in the cosine of atan(t / √df). */
function studentTails(t: number, df: number): number {
  const angle = Math.atan(Math.abs(t) / Math.sqrt(df));
  const [sin, cos] = [Math.sin(angle), Math.cos(angle)];
  let series = 0;
  for (let power = df % 2, term = cos ** power; power <= df - 2; power += 2) {
    series += term;
    term *= (cos * cos * (power + 1)) / (power + 2);
  }
  return Math.max(0, 1 - (df % 2 === 0 ? sin * series : (2 / Math.PI) * (angle + sin * series)));
}
