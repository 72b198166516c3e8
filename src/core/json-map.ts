/** A plain Map that `JSON.stringify` writes as an object. By itself a Map is written as `{}`. */
export function jsonMap<Value, Key extends string | number = string>(
  entries: Iterable<readonly [Key, Value]>,
): Map<Key, Value> {
  return Object.defineProperty(new Map(entries), 'toJSON', { value: toJSON });
}

function toJSON(this: Map<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(this);
}
