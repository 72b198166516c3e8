import { dot, observed, tabulate } from '../../core/numeric.js';
import { Arma } from './arma.js';
import { difference, differencing } from './polynomial.js';
import type { Sample } from './types.js';
import { completeWhitener, conditionalWhitener, kalmanWhitener, type Whiten } from './whiten.js';

/** Variation this small beside the size of the values is rounding. */
export const ROUNDING = 4e-15;
/** A column is collinear if those before it leave less than this share of it. */
const COLLINEAR = 1e-7;

export type Method = 'exact' | 'conditional';

/**
 * A sample made ready for many evaluations of the likelihood. The regressors give way to a basis that is orthonormal
 * after differencing, and the values to their least-squares residuals, so that neither scale nor offset costs precision.
 */
export interface Regression {
  readonly seasonLength: number;
  readonly whiten: Whiten;
  /** The number of innovations. */
  readonly count: number;
  /** The basis and, last, the residuals. */
  readonly columns: readonly Float64Array[];
  /** The unit of those residuals. */
  readonly scale: number;
  /** Whether the differences and the regression leave nothing but rounding. */
  readonly isPerfect: boolean;
  /** Whether a regressor was left out for want of values. */
  readonly isCut: boolean;
  /** The coefficients, from those of the residuals on the basis. */
  coefficients(loads: Float64Array): { constant: number; coefficients: Float64Array };
}

/** With `spare`, the last regressors are left out as needed to keep that many degrees of freedom. */
export function prepareRegression(sample: Sample, constant: boolean, method: Method, spare = 0): Regression {
  const { values, regressors, seasonLength, differences, seasonalDifferences } = sample;
  const polynomial = differencing(differences, seasonalDifferences, seasonLength);
  const hasMean = constant && differences + seasonalDifferences === 0;
  const centred = constant || differences + seasonalDifferences > 0;
  const usesKalman = method === 'exact' && values.some(Number.isNaN);
  const sources = [
    ...(constant ? [tabulate(values.length, (t) => (hasMean ? 1 : t))] : []),
    ...regressors,
    values,
  ];
  const columns = sources.map((source, k) =>
    standardise(source, values, centred && !(constant && k === 0) ? source[0] : 0),
  );
  const inputs = columns.map(({ scaled }) => (usesKalman ? scaled : difference(scaled, polynomial)));
  const { length } = inputs[0];
  const whiten = usesKalman
    ? kalmanWhitener(polynomial)
    : (method === 'exact' ? completeWhitener : conditionalWhitener)(length);
  const outputs = inputs.map(() => new Float64Array(length).fill(NaN));
  whiten(new Arma([0, 0, 0, 0], 1), inputs, outputs);
  const whitened = outputs.map(observed);
  const count = whitened[0].length;

  // Modified Gram-Schmidt. `combinations` holds each column in terms of the original ones.
  const combinations = sources.map((_, k) => tabulate(sources.length, (j) => Number(j === k)));
  const last = sources.length - 1;
  const kept: number[] = [];
  const noise = ROUNDING * 2 ** (differences + seasonalDifferences) * Math.sqrt(count);
  let isCut = false;
  let left = 0;
  for (let k = 0; k <= last; k++) {
    const whole = Math.sqrt(dot(whitened[k], whitened[k]));
    for (const j of [...kept, ...kept]) {
      const load = dot(whitened[k], whitened[j]);
      for (const table of [whitened, inputs, combinations]) addMultiple(table[k], table[j], -load);
    }
    left = Math.sqrt(dot(whitened[k], whitened[k]));
    if (k < last) {
      const isConstant = constant && k === 0;
      if (!(left > Math.max(COLLINEAR * whole, noise))) continue;
      if (!isConstant && kept.length >= count - spare) {
        isCut = true;
        continue;
      }
      kept.push(k);
    }
    const factor = left > 0 ? 1 / left : 1;
    for (const table of k < last ? [whitened, inputs, combinations] : [inputs]) multiplyBy(table[k], factor);
  }

  return {
    seasonLength,
    whiten,
    count,
    columns: [...kept, last].map((k) => inputs[k]),
    scale: left * columns[last].unit,
    isPerfect: left <= noise,
    isCut,
    coefficients(loads) {
      const weights = combinations[last].map((weight) => 0 - weight);
      for (const [i, k] of kept.entries()) addMultiple(weights, combinations[k], loads[i] * left);
      const all = tabulate(last, (k) => weights[k] && (weights[k] * columns[last].unit) / columns[k].unit);
      const coefficients = all.slice(Number(constant));
      const origin = hasMean
        ? regressors.reduce((rest, x, k) => rest - coefficients[k] * x[0], values[0])
        : 0;
      return { constant: constant ? all[0] + origin : 0, coefficients };
    },
  };
}

export function addMultiple(target: Float64Array, source: Float64Array, factor: number): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * source[i];
}

export function multiplyBy(target: Float64Array, factor: number): void {
  for (let i = 0; i < target.length; i++) target[i] *= factor;
}

/** `source` less `origin`, in units of its largest size, with the gaps of `values`. */
function standardise(
  source: Float64Array,
  values: Float64Array,
  origin: number,
): { scaled: Float64Array; unit: number } {
  let largest = 0;
  for (let t = 0; t < values.length; t++) {
    if (Number.isNaN(values[t])) continue;
    largest = Math.max(largest, Math.abs(source[t]));
  }
  const unit = largest || 1;
  const scaled = tabulate(values.length, (t) =>
    Number.isNaN(values[t]) ? NaN : (source[t] - origin) / unit,
  );
  return { scaled, unit };
}
