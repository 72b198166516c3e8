import { BIN_BYTES, BLOCK, data, Feature, smaller } from './layout';

/** The scratch stride for one-byte bins. As a constant it folds into the addresses of the inner loop. */
const STRIDE: usize = 260 * BIN_BYTES;

/** Adds the rows' gradients and hessians to the scratch histogram of each feature of a block that is in `mask`. */
export function accumulate(block: i32, mask: i32, rows: usize, rowCount: i32, scratch: usize): void {
  const end = rows + ((<usize>rowCount) << 2);
  // A test for each feature in the inner loop costs more than summing a few too many and clearing them.
  const together = !data.wide && popcnt(mask) > 3;
  if (together) addBlock(data.blocks + <usize>block * <usize>data.rowCount * BLOCK, rows, end, scratch);
  for (let k = 0; k < BLOCK; k++) {
    const histogram = scratch + <usize>k * data.scratchStride;
    const wanted = (mask & (1 << k)) !== 0;
    if (together && !wanted) memory.fill(histogram, 0, STRIDE);
    if (together || !wanted) continue;
    if (data.wide) addColumn<u16>(block * BLOCK + k, rows, end, histogram);
    else addColumn<u8>(block * BLOCK + k, rows, end, histogram);
  }
}

function addBlock(bins: usize, rows: usize, end: usize, scratch: usize): void {
  const gradients = data.gradients;
  // Each row is loaded a turn early, so that its cache miss overlaps the adds of the row before.
  let next = load<usize>(rows) << 3;
  let nextBins = load<u64>(bins + next);
  let nextPair = v128.load64_zero(gradients + next);
  for (let at = rows + 4; at <= end; at += 4) {
    const pair = f64x2.promote_low_f32x4(nextPair);
    const low = <usize>nextBins;
    const high = <usize>(nextBins >> 32);
    // The last turn reads the entry after the rows, which is always a valid row number.
    next = load<usize>(at) << 3;
    nextBins = load<u64>(bins + next);
    nextPair = v128.load64_zero(gradients + next);
    // Unrolled by hand, because the offset of a load or store must be a constant.
    let cell = scratch + ((low << 4) & 0xff0);
    v128.store(cell, f64x2.add(v128.load(cell), pair));
    cell = scratch + ((low >> 4) & 0xff0);
    v128.store(cell, f64x2.add(v128.load(cell, STRIDE), pair), STRIDE);
    cell = scratch + ((low >> 12) & 0xff0);
    v128.store(cell, f64x2.add(v128.load(cell, 2 * STRIDE), pair), 2 * STRIDE);
    cell = scratch + ((low >> 20) & 0xff0);
    v128.store(cell, f64x2.add(v128.load(cell, 3 * STRIDE), pair), 3 * STRIDE);
    cell = scratch + ((high << 4) & 0xff0);
    v128.store(cell, f64x2.add(v128.load(cell, 4 * STRIDE), pair), 4 * STRIDE);
    cell = scratch + ((high >> 4) & 0xff0);
    v128.store(cell, f64x2.add(v128.load(cell, 5 * STRIDE), pair), 5 * STRIDE);
    cell = scratch + ((high >> 12) & 0xff0);
    v128.store(cell, f64x2.add(v128.load(cell, 6 * STRIDE), pair), 6 * STRIDE);
    cell = scratch + ((high >> 20) & 0xff0);
    v128.store(cell, f64x2.add(v128.load(cell, 7 * STRIDE), pair), 7 * STRIDE);
  }
}

function addColumn<Bin>(feature: i32, rows: usize, end: usize, histogram: usize): void {
  const gradients = data.gradients;
  const bins = data.columns + <usize>feature * <usize>data.rowCount * sizeof<Bin>();
  for (let at = rows; at < end; at += 4) {
    const row = load<usize>(at);
    const pair = f64x2.promote_low_f32x4(v128.load64_zero(gradients + (row << 3)));
    const cell = histogram + <usize>load<Bin>(bins + row * sizeof<Bin>()) * BIN_BYTES;
    v128.store(cell, f64x2.add(v128.load(cell), pair));
  }
}

/** Copies one block of one-byte columns into the row-by-row layout that `addBlock` reads. */
export function interleave(block: i32): void {
  const rowCount = <usize>data.rowCount;
  const first = <usize>block * BLOCK * rowCount;
  const count = <usize>min(BLOCK, data.featureCount - block * BLOCK);
  for (let row: usize = 0; row < rowCount; row++) {
    let word: u64 = 0;
    for (let k: usize = 0; k < count; k++)
      word |= (<u64>load<u8>(data.columns + first + k * rowCount + row)) << (k << 3);
    store<u64>(data.blocks + first + row * BLOCK, word);
  }
}

/**
 * Moves one feature's scratch histogram to `child`, leaving zeros, and subtracts it from `parent`, which thereby
 * becomes the sibling's. The root has no parent: pass 0.
 */
export function settle(scratch: usize, child: usize, parent: usize, feature: Feature): void {
  const bytes = <usize>feature.binCount * BIN_BYTES;
  const implied = <usize>feature.impliedBin * BIN_BYTES;
  const zero = f64x2.splat(0);
  if (implied) v128.store(scratch + implied, zero);
  let rest = f64x2(smaller.gradient, smaller.hessian);
  for (let at: usize = 0; at < bytes; at += BIN_BYTES) {
    const sums = v128.load(scratch + at);
    rest = f64x2.sub(rest, sums);
    v128.store(scratch + at, zero);
    v128.store(child + at, sums);
    if (parent) v128.store(parent + at, f64x2.sub(v128.load(parent + at), sums));
  }
  if (!implied) return;
  v128.store(child + implied, rest);
  if (parent) v128.store(parent + implied, f64x2.sub(v128.load(parent + implied), rest));
}
