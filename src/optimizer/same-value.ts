import { sameBytes } from '../core/bytes.js';
import { isRecord } from '../core/options.js';

/** Whether two choices are one. Instances may differ in private fields alone, so they are compared by their state. */
export function sameValue(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return Object.is(a, b);
  if (a.constructor !== b.constructor) return false;
  if (Array.isArray(a) || isRecord(a)) {
    const [ours, theirs] = [Object.entries(a), new Map(Object.entries(b))];
    return (
      ours.length === theirs.size &&
      ours.every(([key, value]) => theirs.has(key) && sameValue(value, theirs.get(key)))
    );
  }
  if (hasState(a) && hasState(b)) return sameValue(a.toState(), b.toState());
  if (a instanceof Date) return Object.is(Number(a), Number(b));
  if (a instanceof Map && b instanceof Map)
    return a.size === b.size && [...a].every(([key, value]) => b.has(key) && sameValue(value, b.get(key)));
  return ArrayBuffer.isView(a) && ArrayBuffer.isView(b) && sameBytes(bytesOf(a), bytesOf(b));
}

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

function hasState(value: object): value is { toState(): unknown } {
  return 'toState' in value && typeof value.toState === 'function';
}
