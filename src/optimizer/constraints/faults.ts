import { LagcastError } from '../../core/errors.js';
import { check, type Rule, type Rules, record, rule } from '../../core/options.js';
import { show, suggest } from '../../core/text.js';

export const nameRule: Rule = rule(
  'a non-empty string',
  (value) => typeof value === 'string' && value !== '',
);
export const listRule: Rule = rule('a list', Array.isArray);

/** An item of a list, with the fields that passed their rules, and its path. */
export interface Entry<T> {
  readonly path: string;
  readonly valid: Partial<T>;
  /** Whether a field was written at all, rightly or wrongly. */
  has(field: keyof T): boolean;
}

/** Collects what is wrong with a definition, so that one error can list it all. */
export class Faults {
  readonly #lines: string[] = [];

  add(path: string, message: string): void {
    this.#lines.push(`${path} ${message}`);
  }

  check(path: string, value: unknown, expected: Rule): boolean {
    try {
      check(path, value, expected);
      return true;
    } catch (error) {
      if (!(error instanceof LagcastError)) throw error;
      this.#lines.push(error.message);
      return false;
    }
  }

  /** The fields of an object that pass their rules. Later checks see only those, so one slip makes one fault. */
  fields<T>(prefix: string, object: Readonly<Record<string, unknown>>, rules: Rules<T>): Partial<T> {
    const known = Object.keys(rules);
    for (const field of Object.keys(object)) {
      if (!known.includes(field)) this.add(prefix + field, `is not a field. ${suggest(field, known)}`);
    }
    const passed = Object.entries<Rule>(rules).filter(
      ([field, expected]) =>
        (expected.required || object[field] !== undefined) &&
        this.check(prefix + field, object[field], expected),
    );
    return Object.fromEntries(passed.map(([field]) => [field, object[field]])) as Partial<T>;
  }

  entries<T>(name: string, list: readonly T[] | undefined, rules: Rules<T>): Entry<T>[] {
    return Array.from(list ?? []).flatMap((item, i) => {
      const path = `${name}[${i}]`;
      if (!this.check(path, item, record)) return [];
      const valid = this.fields(`${path}.`, item as Record<string, unknown>, rules);
      return [{ path, valid, has: (field: keyof T) => item[field] !== undefined }];
    });
  }

  /** A field that must be there if `wanted`, and otherwise must not. `owner` completes "is only for ...". */
  onlyFor<T>(entry: Entry<T>, field: keyof T & string, wanted: boolean, owner: string): void {
    if (entry.has(field) === wanted) return;
    this.add(
      `${entry.path}.${field}`,
      wanted ? `is missing. Give it for ${owner}.` : `is only for ${owner}. Remove it.`,
    );
  }

  unique<T>(entries: readonly Entry<T>[], field: keyof T & string): void {
    const first = new Map<unknown, string>();
    for (const { path, valid } of entries) {
      const value = valid[field];
      if (first.has(value))
        this.add(`${path}.${field}`, `repeats ${show(value)} of ${first.get(value)}. Change one.`);
      else if (value !== undefined) first.set(value, path);
    }
  }

  throwIfAny(owner: string): void {
    const count = this.#lines.length;
    if (count === 0) return;
    throw new LagcastError(
      'INVALID_OPTION',
      `${owner} has ${count} fault${count > 1 ? 's' : ''}:\n  ${this.#lines.join('\n  ')}`,
    );
  }
}
