import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import type { Row } from '../model/data.js';
import { resultOf } from '../model/kinds.js';
import { hull, type Range, rangeOf } from '../model/linear.js';
import type { Problem } from '../solve/solver.js';

/** A range for each variable. Where a bound is missing, it is taken from the constraints if they imply one. */
export function finiteRanges({ variables, constraints, farBound }: Problem): Range[] {
  const ranges = variables.map(({ min = -Infinity, max = Infinity }): Range => [min, max]);
  const defined = new Set(constraints.map(resultOf));
  const isOpen = (j: number): boolean => !defined.has(j) && !ranges[j].every(Number.isFinite);
  const rows = constraints.flatMap((one): Row[] => {
    if (one.kind === 'linear') return [one];
    if (one.kind !== 'domain') return [];
    const [min, max] = hull(one.ranges.flat().map((limit) => limit - one.of.constant));
    return [{ ...one.of, min, max }];
  });
  for (let hasChanged = true; hasChanged; ) {
    hasChanged = false;
    for (const row of rows) {
      row.variables.forEach((j, k) => {
        if (!isOpen(j) || row.coefficients[k] === 0) return;
        const implied = impliedBy(row, k, ranges);
        const [min, max] = ranges[j].map((limit, side) => (Number.isFinite(limit) ? limit : implied[side]));
        hasChanged ||= min !== ranges[j][0] || max !== ranges[j][1];
        ranges[j] = [min, max];
      });
    }
  }
  return ranges.map(([min, max], j) => {
    if (!isOpen(j)) return [min, max];
    if (farBound !== undefined) return [min > -Infinity ? min : -farBound, max < Infinity ? max : farBound];
    throw new LagcastError(
      'UNSUPPORTED',
      `CP-SAT needs bounds, and none follows for ${show(variables[j].name)}. Give it a finite min and max.`,
    );
  });
}

/** The range that a row leaves to its term at position `k`. */
function impliedBy(
  { variables, coefficients, min = -Infinity, max = Infinity }: Row,
  k: number,
  ranges: readonly Range[],
): Range {
  const [least, most] = rangeOf({ variables, coefficients: coefficients.with(k, 0) }, ranges);
  const [a, b] = [(min - most) / coefficients[k], (max - least) / coefficients[k]];
  return coefficients[k] > 0 ? [a, b] : [b, a];
}
