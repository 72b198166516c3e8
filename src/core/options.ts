import { LagcastError } from './errors.js';
import { show, showList, suggest } from './text.js';

/** What one option accepts: a test, and the words that complete "must be ...". */
export interface Rule {
  readonly expected: string;
  accepts(value: unknown): boolean;
  readonly required?: boolean;
}

/** One rule for each option, so that the compiler notices an option without one. */
export type Rules<T> = { readonly [K in keyof T]-?: Rule };

/** Checks an options object and returns a copy without its `undefined` entries, ready to spread over defaults. */
export function checkOptions<T extends object>(owner: string, options: T, rules: Rules<T>): T {
  check(`The options of ${owner}`, options, record);
  const known: Readonly<Record<string, Rule>> = rules;
  for (const name of Object.keys(options)) {
    if (Object.hasOwn(known, name)) continue;
    throw new LagcastError(
      'UNKNOWN_OPTION',
      `${owner} has no option ${show(name)}. ${suggest(name, Object.keys(known))}`,
    );
  }
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  for (const [name, rule] of Object.entries(known)) {
    if (rule.required || name in given) check(`${owner}: ${name}`, given[name], rule);
  }
  return given as T;
}

/** Checks one argument. */
export function check(name: string, value: unknown, rule: Rule): void {
  if (rule.accepts(value)) return;
  const found = value === undefined ? 'it is missing' : `got ${show(value)}`;
  throw new LagcastError('INVALID_OPTION', `${name} must be ${rule.expected}, but ${found}.`);
}

export function rule(expected: string, accepts: (value: unknown) => boolean): Rule {
  return { expected, accepts };
}

export function required(base: Rule): Rule {
  return { ...base, required: true };
}

export function integer(min = -Infinity, max = Infinity): Rule {
  const lower = min > -Infinity ? ` of at least ${min}` : '';
  return rule(
    `a whole number${max < Infinity ? ` from ${min} to ${max}` : lower}`,
    (value) => Number.isSafeInteger(value) && (value as number) >= min && (value as number) <= max,
  );
}

export function number(bounds: { min?: number; above?: number; max?: number; below?: number } = {}): Rule {
  const { min = -Infinity, above = -Infinity, max = Infinity, below = Infinity } = bounds;
  const words: Record<string, string> = {
    min: 'of at least',
    above: 'above',
    max: 'at most',
    below: 'below',
  };
  const limits = Object.entries(bounds).map(([kind, bound]) => ` ${words[kind]} ${bound}`);
  return rule(
    `a finite number${limits.join(' and')}`,
    (value) => typeof value === 'number' && value >= min && value > above && value <= max && value < below,
  );
}

export function oneOf(...choices: readonly unknown[]): Rule {
  return rule(`${choices.length > 1 ? 'one of ' : ''}${showList(choices, 30)}`, (value) =>
    choices.includes(value),
  );
}

export function either(...rules: Rule[]): Rule {
  return rule(rules.map(({ expected }) => expected).join(', or '), (value) =>
    rules.some(({ accepts }) => accepts(value)),
  );
}

export function listOf(item: Rule, minLength = 0): Rule {
  return rule(
    `a ${minLength > 0 ? 'non-empty ' : ''}list in which each item is ${item.expected}`,
    (value) => Array.isArray(value) && value.length >= minLength && Array.from(value).every(item.accepts),
  );
}

export function recordOf(item: Rule): Rule {
  return rule(
    `an object in which each value is ${item.expected}`,
    (value) => isRecord(value) && Object.values(value).every(item.accepts),
  );
}

export function instanceOf(type: { name: string; prototype: object }): Rule {
  return rule(`a ${type.name}`, (value) =>
    Object.prototype.isPrototypeOf.call(type.prototype, value as object),
  );
}

/** An object of any class that has these methods. */
export function withMethods(expected: string, ...methods: string[]): Rule {
  return rule(
    expected,
    (value) =>
      typeof value === 'object' &&
      value !== null &&
      methods.every((method) => typeof Reflect.get(value, method) === 'function'),
  );
}

/** Whether `value` is an object literal and not an instance of a class. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  // Not a comparison with Object.prototype, which differs between the contexts of node:vm (and so under Jest).
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Options with their own lists and plain objects, so that the caller can no longer change them. Code stays as it is. */
export function plainCopy<T>(options: T): T {
  const copy = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(copy);
    if (value instanceof Float64Array) return value.slice();
    const isData = isRecord(value) && !Object.values(value).some((item) => typeof item === 'function');
    return isData ? plainCopy(value) : value;
  };
  if (!isRecord(options)) return options;
  return Object.fromEntries(Object.entries(options).map(([name, value]) => [name, copy(value)])) as T;
}

export const boolean: Rule = rule('true or false', (value) => typeof value === 'boolean');
export const text: Rule = rule('a string', (value) => typeof value === 'string');
export const callable: Rule = rule('a function', (value) => typeof value === 'function');
export const record: Rule = rule('a plain object', isRecord);
export const arrayLike: Rule = rule(
  'an array or a typed array',
  (value) => Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value),
);
