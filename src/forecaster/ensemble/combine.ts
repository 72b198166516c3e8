import { mean, range, sum, tabulate } from '../../core/numeric.js';
import type { Terms } from '../../evaluation/model.js';
import { toTerms } from '../explanation.js';

export type Combine = (values: Float64Array, weights: Float64Array) => number;

export const COMBINERS: Record<'mean' | 'median', Combine> = { mean, median: weightedMedian };

/** At each step, the combination of the members' values. NaN where one of them is. */
export function combineSteps(
  byMember: readonly Float64Array[],
  weights: Float64Array,
  combine: Combine,
): Float64Array {
  return byMember[0].map((_, step) => {
    const values = tabulate(byMember.length, (k) => byMember[k][step]);
    return values.includes(NaN) ? NaN : combine(values, weights);
  });
}

/** The weighted mean of the members' parts. Whatever else makes up `values` is the base. */
export function combineTerms(byMember: readonly Terms[], weights: Float64Array, values: Float64Array): Terms {
  const parts = new Map<string, Float64Array>();
  for (const [k, terms] of byMember.entries()) {
    const share = weights[k] / sum(weights);
    for (const [name, part] of terms.parts)
      parts.set(
        name,
        part.map((value, step) => share * value + (parts.get(name)?.[step] ?? 0)),
      );
  }
  return toTerms(values, parts);
}

/** The members measure in different units, so each one's importances count as shares. */
export function combineImportances(
  byMember: readonly ReadonlyMap<string, number>[],
  weights: Float64Array,
): Map<string, number> {
  const shares = new Map<string, number>();
  for (const [k, own] of byMember.entries()) {
    const scale = weights[k] / sum(weights) / (sum([...own.values()].map(Math.abs)) || 1);
    for (const [name, value] of own) shares.set(name, (shares.get(name) ?? 0) + scale * Math.abs(value));
  }
  return shares;
}

/** The value with half the weight on each side. Where the halves meet between two values, it is their midpoint. */
function weightedMedian(values: Float64Array, weights: Float64Array): number {
  const half = sum(weights) / 2;
  const reach = (order: number[]): number => {
    let passed = 0;
    const position = order.find((k) => {
      passed += weights[k];
      return passed >= half * (1 - 1e-12);
    });
    return values[position as number];
  };
  const ascending = range(values.length).sort((a, b) => values[a] - values[b]);
  return (reach(ascending) + reach(ascending.toReversed())) / 2;
}

/** The four members with the most weight, as in `60% ETS + 40% Theta`. */
export function sharesInWords(
  all: readonly { readonly name: string | undefined; readonly share: number }[],
): string {
  const parts = all.filter(({ share }) => share > 0).sort((a, b) => b.share - a.share);
  if (parts.length < 2) return parts[0]?.name ?? 'the naive';
  const total = sum(parts.map(({ share }) => share));
  const shown = parts.slice(0, 4).map(({ name, share }) => `${Math.round((100 * share) / total)}% ${name}`);
  return [...shown, ...(parts.length > 4 ? [`${parts.length - 4} more`] : [])].join(' + ');
}
