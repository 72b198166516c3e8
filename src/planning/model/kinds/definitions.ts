// The kinds of constraint that define a variable. Each needs binaries only if the model could gain by overstating a
// convex function or understating a concave one. Otherwise one side of it is enough, and a linear program stays one.
import { LagcastError } from '../../../core/errors.js';
import { range, sum } from '../../../core/numeric.js';
import type { CvarBody, ExtremeBody, PiecewiseBody } from '../data.js';
import { BINARY, isLinear, isListOf, isNumber, type Kind } from '../kind.js';
import { combine, combineAll, distance, formText, rangeOf, rowOf, single, valueAt } from '../linear.js';

const extreme = (which: 'max' | 'min', values: readonly number[]): number =>
  values.reduce((a, b) => Math[which](a, b));

const extremeAt = ({ which, of }: ExtremeBody, values: ArrayLike<number>): number =>
  extreme(
    which,
    of.map((form) => valueAt(form, values)),
  );

export const extremeKind: Kind<ExtremeBody> = {
  isValid: ({ which, of }, variables) =>
    (which === 'max' || which === 'min') &&
    isListOf(of, (form) => isLinear(form, variables)) &&
    of.length > 0,
  variablesOf: ({ of }) => of.flatMap(({ variables }) => variables),
  violation: (body, values) => distance(values[body.result], extremeAt(body, values)),
  text: ({ result, which, of }, nameOf) =>
    `${nameOf(result)} = ${which}(${of.map((form) => formText(form, nameOf, 10)).join(', ')})`,
  define: {
    value: extremeAt,
    range({ which, of }, ranges) {
      const all = of.map((form) => rangeOf(form, ranges));
      const ends = (side: 0 | 1): number[] => all.map((one) => one[side]);
      return [extreme(which, ends(0)), extreme(which, ends(1))];
    },
  },
  linearize({ result, which, of }, target) {
    const sign = which === 'max' ? 1 : -1;
    const isExact = target.gainsFrom(result, sign);
    const margins = of.map((form) => combine([single(result), sign], [form, -sign]));
    for (const margin of margins) target.row(margin, 0, Infinity);
    if (of.length === 2) {
      // An absolute value is at least 0. Saying so lets a huge cost on it be handled like one on a plain variable.
      const { variables, constant } = combineAll(of.map((form) => [form, 0.5 * sign]));
      if (variables.length === 0) target.row(combine([single(result), sign]), constant, Infinity);
    }
    if (!isExact) return;
    const chosen = of.map(() => target.column(BINARY));
    target.row(combineAll(chosen.map((on) => [on, 1])), 1, 1);
    for (const [k, margin] of margins.entries()) target.rowIf(chosen[k], rowOf(margin, -Infinity, 0));
  },
};

function piecewiseAt({ of, points }: PiecewiseBody, values: ArrayLike<number>): number {
  const x = valueAt(of, values);
  const next = points.findIndex(([at], k) => k > 0 && (x <= at || k === points.length - 1));
  const [[x0, y0], [x1, y1]] = [points[next - 1], points[next]];
  return y0 + ((x - x0) * (y1 - y0)) / (x1 - x0);
}

export const piecewiseKind: Kind<PiecewiseBody> = {
  isValid: ({ of, points }, variables) =>
    isLinear(of, variables) &&
    isListOf(points, (point) => isListOf(point, isNumber) && point.length === 2) &&
    points.length >= 2 &&
    points.every(([x], k) => k === 0 || x > points[k - 1][0]),
  variablesOf: ({ of }) => of.variables,
  violation(body, values) {
    const x = valueAt(body.of, values);
    const inside = Math.min(Math.max(x, body.points[0][0]), body.points[body.points.length - 1][0]);
    return distance(x, inside) || distance(values[body.result], piecewiseAt(body, values));
  },
  text: ({ result, of, points }, nameOf) =>
    `${nameOf(result)} = piecewise(${formText(of, nameOf, 10)}, ${JSON.stringify(points)})`,
  define: {
    value: piecewiseAt,
    range({ points }) {
      const heights = points.map(([, y]) => y);
      return [extreme('min', heights), extreme('max', heights)];
    },
  },
  // The incremental model (Markowitz and Manne, 1957): a variable for how much of each segment is used.
  linearize({ result, of, points }, target) {
    const widths = points.slice(1).map(([x], k) => x - points[k][0]);
    const slopes = widths.map((width, k) => (points[k + 1][1] - points[k][1]) / width);
    const fillsInOrder = ([1, -1] as const).some(
      (sign) =>
        !target.gainsFrom(result, sign) &&
        slopes.every((slope, k) => k === 0 || sign * (slope - slopes[k - 1]) >= 0),
    );
    const used = widths.map((max) => target.column({ min: 0, max }));
    const [x, y] = points[0];
    target.row(combineAll([[of, 1], ...used.map((part) => [part, -1] as const)]), x, x);
    target.row(
      combineAll([[single(result), 1], ...used.map((part, k) => [part, -slopes[k]] as const)]),
      y,
      y,
    );
    for (let k = 1; k < used.length && !fillsInOrder; k++) {
      const isReached = target.column(BINARY);
      target.row(combine([used[k - 1], 1], [isReached, -widths[k - 1]]), 0, Infinity);
      target.row(combine([used[k], 1], [isReached, -widths[k]]), -Infinity, 0);
    }
  },
};

/** The mean of the highest values that together have the probability `tail`. The last of them may count in part. */
export function tailMean(values: ArrayLike<number>, tail: number, probabilities?: readonly number[]): number {
  let [left, total] = [tail, 0];
  for (const k of range(values.length).sort((a, b) => values[b] - values[a])) {
    const share = Math.min(left, probabilities?.[k] ?? 1 / values.length);
    if (share > 0) total += share * values[k];
    left -= share;
  }
  return total / tail;
}

const cvarAt = ({ of, tail, probabilities }: CvarBody, values: ArrayLike<number>): number =>
  tailMean(
    of.map((form) => valueAt(form, values)),
    tail,
    probabilities,
  );

export const cvarKind: Kind<CvarBody> = {
  isValid: ({ of, probabilities, tail }, variables) =>
    isListOf(of, (form) => isLinear(form, variables)) &&
    isListOf(probabilities, (probability) => isNumber(probability) && probability >= 0) &&
    probabilities.length === of.length &&
    distance(sum(probabilities), 1) === 0 &&
    isNumber(tail) &&
    tail > 0 &&
    tail <= 1,
  variablesOf: ({ of }) => of.flatMap(({ variables }) => variables),
  violation: (body, values) => distance(values[body.result], cvarAt(body, values)),
  text: ({ result, of, tail }, nameOf) =>
    `${nameOf(result)} = cvar(${tail}; ${of.map((form) => formText(form, nameOf, 10)).join(', ')})`,
  define: {
    value: cvarAt,
    range({ of, tail, probabilities }, ranges) {
      const all = of.map((form) => rangeOf(form, ranges));
      const ends = (side: 0 | 1): number[] => all.map((one) => one[side]);
      return [tailMean(ends(0), tail, probabilities), tailMean(ends(1), tail, probabilities)];
    },
  },
  // Rockafellar and Uryasev (2000): the least value of t + E[max(0, outcome - t)] / tail.
  linearize({ result, of, probabilities, tail }, target) {
    if (target.gainsFrom(result, 1))
      throw new LagcastError(
        'UNSUPPORTED',
        'A CVaR can only be minimized or held below a limit. For the worst of a gain, take the CVaR of its negative.',
      );
    const threshold = target.column({});
    const excesses = of.map((form, k) => {
      const excess = target.column({ min: 0 });
      target.row(combine([excess, 1], [threshold, 1], [form, -1]), 0, Infinity);
      return [excess, -probabilities[k] / tail] as const;
    });
    target.row(combineAll([[single(result), 1], [threshold, -1], ...excesses]), 0, Infinity);
  },
};
