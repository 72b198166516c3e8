import { addScaled } from './matrix';

/**
 * Adds to each row of `sums` the rows of `levels` that its codes name, and then raises it to `floor`. That is the
 * product with one-hot columns, without the zeros. Row i's codes (i32) are row `picks[i]` of `codes`.
 */
export function addLevels(
  sums: usize,
  levels: usize,
  codes: usize,
  codeCount: i32,
  picks: usize,
  rows: i32,
  columns: i32,
  floor: f32,
): void {
  const stride = <usize>columns * 4;
  for (let row = 0; row < rows; row++, sums += stride) {
    for (let j = 0; j < codeCount; j++)
      addScaled(sums, 1, levels + codeOf(codes, codeCount, picks, row, j) * stride, 1, columns);
    for (let at = sums; at < sums + stride; at += 16)
      v128.store(at, f32x4.pmax(v128.load(at), f32x4.splat(floor)));
  }
}

/** The gradient of `addLevels`: adds each row of `deltas` to the rows of `levels` that its codes name. */
export function spreadToLevels(
  deltas: usize,
  levels: usize,
  codes: usize,
  codeCount: i32,
  picks: usize,
  rows: i32,
  columns: i32,
): void {
  const stride = <usize>columns * 4;
  for (let row = 0; row < rows; row++, deltas += stride) {
    for (let j = 0; j < codeCount; j++)
      addScaled(levels + codeOf(codes, codeCount, picks, row, j) * stride, 1, deltas, 1, columns);
  }
}

function codeOf(codes: usize, codeCount: i32, picks: usize, row: i32, j: i32): usize {
  return load<usize>(codes + 4 * (load<usize>(picks + 4 * <usize>row) * <usize>codeCount + <usize>j));
}

/** Zeroes each value with probability `rate`, and scales the others to keep the mean. The draws hash `seed` + position. */
export function dropOut(values: usize, count: i32, rate: f64, seed: i32): void {
  const threshold = i32x4.splat(<u32>(rate * 4294967296.0));
  const gain = f32x4.splat(<f32>(1 / (1 - rate)));
  let counter = i32x4.add(i32x4.splat(seed), i32x4(0, 1, 2, 3));
  for (const end = values + <usize>count * 4; values < end; values += 16) {
    let bits = i32x4.mul(counter, i32x4.splat(0x9e3779b1));
    bits = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 16)), i32x4.splat(0x85ebca6b));
    bits = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 13)), i32x4.splat(0xc2b2ae35));
    v128.store(values, v128.and(f32x4.mul(v128.load(values), gain), i32x4.ge_u(bits, threshold)));
    counter = i32x4.add(counter, i32x4.splat(4));
  }
}

/** Back through the rectifier and dropout: a delta is multiplied by `gain` where the unit's output is positive, else by 0. */
export function gateDeltas(deltas: usize, outputs: usize, count: i32, gain: f32): void {
  for (let offset: usize = 0; offset < <usize>count * 4; offset += 16) {
    const isActive = f32x4.gt(v128.load(outputs + offset), f32x4.splat(0));
    v128.store(deltas + offset, v128.and(f32x4.mul(v128.load(deltas + offset), f32x4.splat(gain)), isActive));
  }
}
