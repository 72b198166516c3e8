import { LagcastError } from './errors.js';
import { callable, check, isRecord, text } from './options.js';
import { show } from './text.js';

/** A class whose instances turn into plain data and back. The data may hold other registered instances. */
export interface Restorable {
  prototype: { toState(): unknown };
  fromState(state: never): unknown;
}

type Registered = Restorable | ((...args: never[]) => unknown);

const byName = new Map<string, Registered>();
const names = new Map<unknown, string>();

/** Names a function, or a class with `toState()` and a static `fromState(state)`, so that it can be saved in a model or
 * sent to a worker. Only the name is stored, never code, so whoever loads it must register it too.
 */
export function register(name: string, value: Registered): void {
  check('The name given to register', name, text);
  check('What is registered', value, callable);
  if ((byName.get(name) ?? value) !== value) {
    throw new LagcastError('INVALID_OPTION', `The name ${show(name)} is already registered. Choose another.`);
  }
  byName.set(name, value);
  if (!names.has(value)) names.set(value, name);
}

/**
 * Turns `value` into primitives, arrays, plain objects and typed arrays, all of which `structuredClone` and worker
 * threads carry. Typed arrays are shared with `value`, not copied.
 */
export function toState(value: unknown): unknown {
  if (typeof value === 'function') return { $function: nameOf(value) };
  if (isLeaf(value)) return value;
  if (Array.isArray(value)) return value.map(toState);
  if (value instanceof Map) return { $map: toState([...value]) };
  if (value instanceof Set) return { $set: toState([...value]) };
  if (value instanceof Date) return { $date: value.getTime() };
  // A user's key that starts with $ gets a second one, so it is never read as one of these markers.
  if (isRecord(value)) return mapEntries(value, (key) => key.replace(/^\$/, '$$$$'), toState);
  const instance = value as Restorable['prototype'];
  const name = nameOf(instance.constructor);
  if (typeof instance.toState !== 'function' || !('fromState' in instance.constructor)) {
    throw new LagcastError(
      'NOT_SAVEABLE',
      `The class ${show(name)} cannot be stored. Give it toState() and a static fromState(state).`,
    );
  }
  return { $class: name, state: toState(instance.toState()) };
}

/** The inverse of `toState`. */
export function fromState(state: unknown): unknown {
  if (isLeaf(state)) return state;
  if (Array.isArray(state)) return state.map(fromState);
  const fields = state as Record<string, unknown>;
  if ('$function' in fields) return lookUp(fields.$function);
  if ('$map' in fields) return new Map(fromState(fields.$map) as [unknown, unknown][]);
  if ('$set' in fields) return new Set(fromState(fields.$set) as unknown[]);
  if ('$date' in fields) return new Date(fields.$date as number);
  if ('$class' in fields)
    return (lookUp(fields.$class) as Restorable).fromState(fromState(fields.state) as never);
  return mapEntries(fields, (key) => key.replace(/^\$/, ''), fromState);
}

function isLeaf(value: unknown): boolean {
  return typeof value !== 'object' || value === null || ArrayBuffer.isView(value);
}

function mapEntries(
  source: object,
  key: (name: string) => string,
  value: (item: unknown) => unknown,
): object {
  return Object.fromEntries(Object.entries(source).map(([name, item]) => [key(name), value(item)]));
}

function nameOf(value: { name: string }): string {
  const name = names.get(value);
  if (name !== undefined) return name;
  throw new LagcastError(
    'NOT_SAVEABLE',
    `${show(value.name || 'An anonymous function')} is code, which cannot be stored. Name it with register().`,
  );
}

function lookUp(name: unknown): Registered {
  const value = byName.get(name as string);
  if (value) return value;
  throw new LagcastError(
    'NOT_REGISTERED',
    `The model uses ${show(name)}, which is not registered here. Call register() for it first; for a worker, do that in one of its modules.`,
  );
}
