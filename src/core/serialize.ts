// State as bytes: a length, a JSON document, and then the typed arrays that the document points at.
import { concatBytes, utf8Bytes, utf8Text, viewOf } from './bytes.js';
import { LagcastError } from './errors.js';

const ARRAYS = {
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  BigInt64Array,
  BigUint64Array,
};

type Marker =
  { $number: string } | { $undefined: true } | { $array: keyof typeof ARRAYS; at: number; length: number };

/** The bytes of a value from `toState`. Every number keeps its bits, and an array that occurs twice is stored once. */
export function serialize(state: unknown): Uint8Array {
  const placed = new Map<ArrayBufferView, Marker>();
  let size = 0;
  const json = JSON.stringify(state, function (this: Record<string, unknown>, key): unknown {
    // Not the second argument, which has been through toJSON.
    const value = this[key];
    if (value === undefined) return Array.isArray(this) || key === '' ? { $undefined: true } : undefined;
    if (typeof value === 'number' && (!Number.isFinite(value) || Object.is(value, -0))) {
      return { $number: value === 0 ? '-0' : String(value) };
    }
    if (typeof value === 'bigint' || typeof value === 'symbol' || value instanceof DataView) {
      throw new LagcastError(
        'NOT_SAVEABLE',
        `A ${value instanceof DataView ? 'DataView' : typeof value} cannot be stored. Have toState() return a number, text or a typed array.`,
      );
    }
    if (!ArrayBuffer.isView(value)) return value;
    if (!placed.has(value)) {
      const { length, [Symbol.toStringTag]: type } = value as Float64Array;
      placed.set(value, { $array: type, at: size, length });
      size += value.byteLength;
    }
    return placed.get(value);
  });
  const document = utf8Bytes(json);
  const header = new Uint8Array(4);
  viewOf(header).setUint32(0, document.length, true);
  const arrays = Array.from(
    placed.keys(),
    (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength),
  );
  return concatBytes([header, document, ...arrays]);
}

export function deserialize(bytes: Uint8Array): unknown {
  const end = 4 + viewOf(bytes).getUint32(0, true);
  const arrays = new Map<string, unknown>();
  let unclaimed = bytes.length - end;
  const restore = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    const marker = value as Marker;
    if ('$number' in marker) return Number(marker.$number);
    if ('$undefined' in marker) return undefined;
    if ('$array' in marker) {
      const key = JSON.stringify(marker);
      const Type = ARRAYS[marker.$array];
      const from = end + marker.at;
      const to = from + marker.length * Type.BYTES_PER_ELEMENT;
      if (!arrays.has(key)) {
        // Overlapping arrays would let a small document claim any amount of memory.
        unclaimed -= to - from;
        if (!(end <= from && from <= to && to <= bytes.length && unclaimed >= 0))
          throw new RangeError('its arrays do not fit the data');
        arrays.set(key, new Type(new Uint8Array(bytes.subarray(from, to)).buffer));
      }
      return arrays.get(key);
    }
    const fields = value as Record<string, unknown>;
    for (const key of Object.keys(fields))
      if (typeof fields[key] === 'object') fields[key] = restore(fields[key]);
    return fields;
  };
  return restore(JSON.parse(utf8Text(bytes.subarray(4, end))));
}
