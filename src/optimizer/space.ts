import { LagcastError } from '../core/errors.js';
import {
  boolean,
  check,
  checkOptions,
  integer,
  number,
  oneOf,
  record,
  required,
  rule,
} from '../core/options.js';
import { show } from '../core/text.js';
import { sameValue } from './same-value.js';

/** A range of numbers, both ends included, searched evenly or with `log` by ratio; or unordered values. */
export type Variable =
  | { readonly type: 'float' | 'int'; readonly low: number; readonly high: number; readonly log?: boolean }
  | { readonly type: 'choice'; readonly values: readonly unknown[] };

export type Space = Readonly<Record<string, Variable>>;

/** A value for each variable of a space. */
export type Params<S extends Space = Space> = {
  -readonly [Name in keyof S]: S[Name] extends { readonly values: readonly (infer Value)[] }
    ? Value
    : S[Name] extends { readonly low: number }
      ? number
      : unknown;
};

/** Params as a surrogate sees them: a number's position from 0 to 1, and a choice's place in its list. */
export type Point = readonly number[];

/** One variable, and how its values map to coordinates. */
export interface Axis {
  readonly name: string;
  readonly isChoice: boolean;
  /** How many values it has. Infinity for a float. */
  readonly size: number;
  /** The coordinate of the value that lies a share `u` of the way through the variable. */
  at(u: number): number;
  decode(coordinate: number): unknown;
  /** Undefined for a value that the variable does not have. */
  encode(value: unknown): number | undefined;
  /** The coordinate of the nth value, if there are finitely many. */
  nth(n: number): number;
}

export function toAxes(space: Space): Axis[] {
  check(
    'space',
    space,
    rule(
      'an object with at least one variable',
      (value) => record.accepts(value) && Object.keys(space).length > 0,
    ),
  );
  return Object.entries(space).map(([name, variable]) => {
    const owner = `The variable ${show(name)}`;
    const type = required(oneOf('float', 'int', 'choice'));
    check(owner, variable, record);
    check(`${owner}: type`, variable.type, type);
    if (variable.type === 'choice') {
      const values = required(rule('a non-empty list', (list) => Array.isArray(list) && list.length > 0));
      return choiceAxis(name, checkOptions(owner, variable, { type, values }).values);
    }
    const bound = required(variable.type === 'int' ? integer() : number());
    const { low, high, log } = checkOptions(owner, variable, { type, low: bound, high: bound, log: boolean });
    check(`${owner}: high`, high, number(variable.type === 'int' ? { min: low } : { above: low }));
    if (log) check(`${owner}: on a log scale, low`, low, number({ above: 0 }));
    return numberAxis(name, low, high, log === true, variable.type === 'int');
  });
}

export function decodePoint(axes: readonly Axis[], point: Point): Params {
  return Object.fromEntries(axes.map((axis, j) => [axis.name, axis.decode(point[j])]));
}

export function encodeParams(axes: readonly Axis[], params: Params): Point {
  const anything = rule('', () => true);
  checkOptions('A point', params, Object.fromEntries(axes.map(({ name }) => [name, anything])));
  return axes.map(({ name, encode }) => {
    const coordinate = encode(params[name]);
    if (coordinate !== undefined) return coordinate;
    throw new LagcastError(
      'INVALID_OPTION',
      `${show(params[name])} is not a value of ${show(name)}. Change it, or widen the space.`,
    );
  });
}

/** The squared distance between two points, in which a differing choice counts as 1. */
export function squaredDistance(axes: readonly Axis[], a: Point, b: Point): number {
  let total = 0;
  for (let j = 0; j < axes.length; j++)
    total += axes[j].isChoice ? Number(a[j] !== b[j]) : (a[j] - b[j]) ** 2;
  return total;
}

function choiceAxis(name: string, listed: readonly unknown[]): Axis {
  const indexIn = (list: readonly unknown[], value: unknown): number =>
    list.findIndex((other) => sameValue(other, value));
  const values = listed.filter((value, i) => indexIn(listed, value) === i);
  return {
    name,
    isChoice: true,
    size: values.length,
    at: (u) => Math.min(Math.floor(u * values.length), values.length - 1),
    decode: (coordinate) => values[coordinate],
    encode: (value) => (indexIn(values, value) < 0 ? undefined : indexIn(values, value)),
    nth: (n) => n,
  };
}

function numberAxis(name: string, low: number, high: number, log: boolean, whole: boolean): Axis {
  // Half a step more at each end gives the first and last whole number their fair share.
  const [from, to] = (whole ? [low - 0.5, high + 0.5] : [low, high]).map((end) =>
    log ? Math.log(end) : end,
  );
  const position = (value: number): number => ((log ? Math.log(value) : value) - from) / (to - from);
  const decode = (u: number): number => {
    const scaled = from + u * (to - from);
    const value = u <= 0 ? low : u >= 1 ? high : log ? Math.exp(scaled) : scaled;
    return Math.min(Math.max(whole ? Math.round(value) + 0 : value, low), high);
  };
  return {
    name,
    isChoice: false,
    size: whole ? high - low + 1 : Infinity,
    at: (u) => (whole ? position(decode(u)) : Math.min(Math.max(u, 0), 1)),
    decode,
    encode: (value) =>
      typeof value === 'number' && value >= low && value <= high && (!whole || Number.isInteger(value))
        ? position(value)
        : undefined,
    nth: (n) => position(low + n),
  };
}
