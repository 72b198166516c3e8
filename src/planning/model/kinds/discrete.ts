// The kinds of constraint on the values that whole numbers take together.
import { isRecord } from '../../../core/options.js';
import type { Body, Linear } from '../data.js';
import type {
  AllDifferentBody,
  ArithmeticBody,
  ConditionalBody,
  DomainBody,
  ElementBody,
  LogicBody,
  TableBody,
} from '../discrete-data.js';
import { isLinear, isListOf, isNumber, isRow, type Kind } from '../kind.js';
import { formText, hull, type Namer, rangeOf, valueAt } from '../linear.js';
import { textOf, worstOf } from './conditions.js';

/** Sums of fractions are not exact in floating point. Whole numbers that differ are always told apart. */
export const roundingAt = (value: number): number => Math.min(1e-9 * Math.max(1, Math.abs(value)), 1e-3);
export const isSame = (a: number, b: number): boolean => Math.abs(a - b) <= roundingAt(b);

export const areLinear = (forms: readonly Linear[], variables: readonly unknown[]): boolean =>
  isListOf(forms, (form) => isLinear(form, variables));
export const variablesIn = (forms: readonly Pick<Linear, 'variables'>[]): number[] =>
  forms.flatMap(({ variables }) => variables);
const listText = (forms: readonly Linear[], nameOf: Namer): string =>
  forms.map((form) => formText(form, nameOf, 10)).join(', ');

export const domainKind: Kind<DomainBody> = {
  isValid: ({ of, ranges }, variables) =>
    isLinear(of, variables) &&
    isListOf(ranges, (one) => isListOf(one, isNumber) && one.length === 2 && one[0] <= one[1]) &&
    ranges.length > 0,
  variablesOf: ({ of }) => of.variables,
  violation({ of, ranges }, values) {
    const value = valueAt(of, values);
    const miss = ranges.reduce(
      (least, [min, max]) => Math.min(least, Math.max(min - value, value - max)),
      Infinity,
    );
    return miss <= roundingAt(value) ? 0 : miss;
  },
  text: ({ of, ranges }, nameOf) =>
    `${formText(of, nameOf, 10)} in {${ranges.map(([min, max]) => (min === max ? min : `${min} to ${max}`)).join(', ')}}`,
};

export const allDifferentKind: Kind<AllDifferentBody> = {
  isValid: ({ of }, variables) => areLinear(of, variables),
  variablesOf: ({ of }) => variablesIn(of),
  violation: ({ of }, values) =>
    Float64Array.from(of, (form) => valueAt(form, values))
      .sort()
      .filter((value, k, all) => k > 0 && isSame(value, all[k - 1])).length,
  text: ({ of }, nameOf) => `allDifferent(${listText(of, nameOf)})`,
};

export const tableKind: Kind<TableBody> = {
  isValid: ({ which, of, tuples }, variables) =>
    (which === 'allowed' || which === 'forbidden') &&
    areLinear(of, variables) &&
    of.length > 0 &&
    isListOf(tuples, (tuple) => isListOf(tuple, isNumber) && tuple.length === of.length),
  variablesOf: ({ of }) => variablesIn(of),
  violation({ which, of, tuples }, values) {
    const own = of.map((form) => valueAt(form, values));
    const isListed = tuples.some((tuple) => tuple.every((value, k) => isSame(own[k], value)));
    return Number(isListed !== (which === 'allowed'));
  },
  text: ({ which, of, tuples }, nameOf) =>
    `(${listText(of, nameOf)}) is ${which === 'allowed' ? 'one' : 'none'} of ${tuples.length} tuple(s)`,
};

/** `kindOf` is passed in, since the table of kinds holds this one. */
export const conditionalKind = (kindOf: (body: Body) => Kind<Body> | undefined): Kind<ConditionalBody> => ({
  isValid: ({ rows, body }, variables) =>
    isListOf(rows, (row) => isRow(row, variables)) &&
    isRecord(body) &&
    kindOf(body)?.define === undefined &&
    kindOf(body)?.isValid?.(body, variables) === true,
  variablesOf: ({ rows, body }) => [...variablesIn(rows), ...(kindOf(body) as Kind<Body>).variablesOf(body)],
  violation: ({ rows, body }, values) =>
    worstOf(rows, values) === 0 ? (kindOf(body) as Kind<Body>).violation(body, values) : 0,
  text: ({ rows, body }, nameOf) => `if ${textOf(rows, nameOf)} then ${kindOf(body)?.text(body, nameOf)}`,
});

function logicAt({ which, options }: LogicBody, values: ArrayLike<number>): number {
  const count = options.filter((rows) => worstOf(rows, values) === 0).length;
  return { count, and: Number(count === options.length), or: Number(count > 0), xor: count % 2 }[which];
}

export const logicKind: Kind<LogicBody> = {
  isValid: ({ which, options }, variables) =>
    ['count', 'and', 'or', 'xor'].includes(which) &&
    isListOf(options, (rows) => isListOf(rows, (row) => isRow(row, variables))),
  variablesOf: ({ options }) => variablesIn(options.flat()),
  violation: (body, values) => missOf(values[body.result], logicAt(body, values)),
  text: ({ result, which, options }, nameOf) =>
    `${nameOf(result)} = ${which}(${options.map((rows) => textOf(rows, nameOf)).join(', ')})`,
  define: { value: logicAt, range: ({ which, options }) => [0, which === 'count' ? options.length : 1] },
};

/** NaN for a position outside the list. */
function elementAt({ index, of }: ElementBody, values: ArrayLike<number>): number {
  const position = valueAt(index, values);
  const item = isSame(position, Math.round(position)) ? of[Math.round(position)] : undefined;
  return item ? valueAt(item, values) : NaN;
}

export const elementKind: Kind<ElementBody> = {
  isValid: ({ index, of }, variables) =>
    isLinear(index, variables) && areLinear(of, variables) && of.length > 0,
  variablesOf: ({ index, of }) => variablesIn([index, ...of]),
  violation: (body, values) => missOf(values[body.result], elementAt(body, values)),
  text: ({ result, index, of }, nameOf) =>
    `${nameOf(result)} = [${listText(of, nameOf)}] at ${formText(index, nameOf, 10)}`,
  define: { value: elementAt, range: ({ of }, ranges) => hull(of.flatMap((form) => rangeOf(form, ranges))) },
};

/** NaN for a divisor of 0. */
function arithmeticAt({ which, of }: ArithmeticBody, values: ArrayLike<number>): number {
  const [a, b] = of.map((form) => valueAt(form, values));
  if (which === 'product') return a * b + 0;
  if (isSame(b, 0)) return NaN;
  const nearest = Math.round(a / b);
  const isExact = isSame(nearest * b, a);
  const quotient = (isExact ? nearest : Math.trunc(a / b)) + 0;
  return which === 'quotient' ? quotient : isExact ? 0 : a - quotient * b;
}

export const arithmeticKind: Kind<ArithmeticBody> = {
  isValid: ({ which, of }, variables) =>
    ['product', 'quotient', 'remainder'].includes(which) && areLinear(of, variables) && of.length === 2,
  variablesOf: ({ of }) => variablesIn(of),
  violation: (body, values) => missOf(values[body.result], arithmeticAt(body, values)),
  text: ({ result, which, of }, nameOf) => `${nameOf(result)} = ${which}(${listText(of, nameOf)})`,
  define: {
    value: arithmeticAt,
    range({ which, of }, ranges) {
      const [a, b] = of.map((form) => rangeOf(form, ranges));
      if (which === 'product') return hull(a.flatMap((x) => b.map((y) => x * y || 0)));
      if (which === 'remainder') return [Math.min(a[0], 0), Math.max(a[1], 0)];
      // How near to 0 a divisor of fractions can come is not known here.
      const nearest = b[0] > 0 ? b[0] : b[1] < 0 ? -b[1] : 0;
      const most = Math.max(-a[0], a[1]) / nearest || 0;
      return [-most, most];
    },
  },
};

function missOf(given: number, expected: number): number {
  return isSame(given, expected) ? 0 : Math.abs(given - expected) || 1;
}
