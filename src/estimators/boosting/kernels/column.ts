/**
 * A numeric column that is being binned, and the buffers for that. ../numeric-bins.ts lays it out.
 *
 * Values are handled as keys: i64 that order as the values do, and differ by 1 where the values are one ulp apart.
 */
@unmanaged
export class Column {
  /** The least and the greatest value, or 0 if all are NaN. */
  min!: f64;
  max!: f64;
  /** The size of the smallest key but 0, and the bits of a key that its bucket ignores. */
  least!: i64;
  shift!: i64;
  boundCount!: i32;
  /** Where each row's bin goes: one byte, or two if `maxBin` is above 256. */
  cells!: usize;
  maxBin!: i32;
  minRowsInBin!: i32;
  /** The buckets on each side of zero's. The last one is for NaN. */
  sideBuckets!: i32;
  /** An f64 for each row, which is replaced by its key. */
  values!: usize;
  /** A u16 for each row: its bucket. */
  buckets!: usize;
  /** An i32 for each bucket, and one more. */
  table!: usize;
  /** The keys again, partly sorted, and a byte for each and one more. See ./order. */
  ranked!: usize;
  marks!: usize;
  /** An f64 for each bin but NaN's, and an i32 for each bin. */
  bounds!: usize;
  sizes!: usize;
}

/** Values this close to 0 count as 0. */
export const ZERO: f64 = <f64>(<f32>1e-35);

export function toKey(value: f64): i64 {
  const bits = reinterpret<i64>(value);
  return select<i64>(-(bits & i64.MAX_VALUE), bits, bits < 0);
}

export function fromKey(key: i64): f64 {
  return copysign(reinterpret<f64>(abs(key)), <f64>key);
}
