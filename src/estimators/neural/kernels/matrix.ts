/**
 * C = max(A·B + bias, floor), where cell (i, k) of A is at `a + i * aRow + k * aColumn`, so swapping those two
 * transposes it. A `bias` of 0 is none. C is written in whole tiles of 4 by 8, whose sums fill eight of the sixteen
 * vector registers of x86-64. Each cell is summed in the order of k, so no row's result depends on the other rows.
 */
export function multiply(
  c: usize,
  a: usize,
  aRow: usize,
  aColumn: usize,
  b: usize,
  bias: usize,
  rows: i32,
  depth: i32,
  columns: i32,
  floor: f32,
): void {
  const stride = <usize>columns * 4;
  for (let row = 0; row < rows; row += 4) {
    for (let offset: usize = 0; offset < stride; offset += 32) {
      const out = c + <usize>row * stride + offset;
      const start = bias ? bias + offset : 0;
      tile(out, a + <usize>row * aRow, aRow, aColumn, b + offset, start, stride, depth, floor);
    }
  }
}

function tile(
  c: usize,
  a: usize,
  aRow: usize,
  aColumn: usize,
  b: usize,
  bias: usize,
  stride: usize,
  depth: i32,
  floor: f32,
): void {
  let left0 = bias ? v128.load(bias) : f32x4.splat(0);
  let right0 = bias ? v128.load(bias, 16) : f32x4.splat(0);
  let left1 = left0;
  let right1 = right0;
  let left2 = left0;
  let right2 = right0;
  let left3 = left0;
  let right3 = right0;
  const twoRows = aRow * 2;
  const threeRows = aRow * 3;
  for (const end = b + <usize>depth * stride; b !== end; b += stride) {
    const left = v128.load(b);
    const right = v128.load(b, 16);
    let factor = v128.load32_splat(a);
    left0 = f32x4.add(left0, f32x4.mul(factor, left));
    right0 = f32x4.add(right0, f32x4.mul(factor, right));
    factor = v128.load32_splat(a + aRow);
    left1 = f32x4.add(left1, f32x4.mul(factor, left));
    right1 = f32x4.add(right1, f32x4.mul(factor, right));
    factor = v128.load32_splat(a + twoRows);
    left2 = f32x4.add(left2, f32x4.mul(factor, left));
    right2 = f32x4.add(right2, f32x4.mul(factor, right));
    factor = v128.load32_splat(a + threeRows);
    left3 = f32x4.add(left3, f32x4.mul(factor, left));
    right3 = f32x4.add(right3, f32x4.mul(factor, right));
    a += aColumn;
  }
  // pmax keeps a NaN in its first operand, so an overflow still shows in the output.
  const least = f32x4.splat(floor);
  v128.store(c, f32x4.pmax(left0, least));
  v128.store(c, f32x4.pmax(right0, least), 16);
  v128.store(c + stride, f32x4.pmax(left1, least));
  v128.store(c + stride, f32x4.pmax(right1, least), 16);
  v128.store(c + 2 * stride, f32x4.pmax(left2, least));
  v128.store(c + 2 * stride, f32x4.pmax(right2, least), 16);
  v128.store(c + 3 * stride, f32x4.pmax(left3, least));
  v128.store(c + 3 * stride, f32x4.pmax(right3, least), 16);
}

export function transpose(out: usize, source: usize, rows: i32, columns: i32): void {
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      store<f32>(out + 4 * <usize>(column * rows + row), load<f32>(source));
      source += 4;
    }
  }
}

/** The sum of each column. */
export function sumRows(out: usize, source: usize, rows: i32, columns: i32): void {
  const stride = <usize>columns * 4;
  for (let offset: usize = 0; offset < stride; offset += 32) {
    let left = f32x4.splat(0);
    let right = left;
    for (let row = 0, at = source + offset; row < rows; row++, at += stride) {
      left = f32x4.add(left, v128.load(at));
      right = f32x4.add(right, v128.load(at, 16));
    }
    v128.store(out + offset, left);
    v128.store(out + offset, right, 16);
  }
}

/** Copies the rows of `table` that `picks` (i32) name, or its first rows if that is 0. `columns` is a multiple of 4. */
export function gatherRows(
  out: usize,
  outRow: usize,
  table: usize,
  columns: i32,
  picks: usize,
  rows: i32,
): void {
  const stride = <usize>columns * 4;
  for (let row: usize = 0; row < <usize>rows; row++, out += outRow) {
    const from = table + (picks ? load<usize>(picks + 4 * row) : row) * stride;
    for (let offset: usize = 0; offset < stride; offset += 16)
      v128.store(out + offset, v128.load(from + offset));
  }
}

/** out = keep·out + gain·source, for a `count` that is a multiple of 4. */
export function addScaled(out: usize, keep: f32, source: usize, gain: f32, count: i32): void {
  for (let offset: usize = 0; offset < <usize>count * 4; offset += 16) {
    const kept = f32x4.mul(v128.load(out + offset), f32x4.splat(keep));
    v128.store(out + offset, f32x4.add(kept, f32x4.mul(v128.load(source + offset), f32x4.splat(gain))));
  }
}
