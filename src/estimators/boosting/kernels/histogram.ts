import { BATCH_ROWS, Batch, openBatch, WORD_BYTES } from './batch';
import { BIN_BYTES, columnOf, data, Feature, featureAt, job, rules, smaller } from './layout';
import { featuresInStripe, roundUpToFour, stripeAt } from './stripes';

/** The scratch stride for one-byte bins. As a constant it folds into the addresses of the inner loop. */
const STRIDE: usize = 260 * BIN_BYTES;
/** The most features that one pass over a batch sums. */
const PASS: i32 = 16;

/**
 * Sums the job's rows for the features of the stripe at `first` that have a bit in `live`. The histograms are left in `scratch`,
 * one after the other, with none for a feature that is not.
 */
export function accumulate(first: i32, live: u64, scratch: usize, thread: i32): void {
  const whole = smaller.rowCount === data.rowCount && <i32>popcnt(live) === featuresInStripe(first);
  if (whole && rules.unitHessians && !data.wide) sumWholeStripe(first, scratch);
  else {
    const batch = openBatch(thread, job.items, job.items + <usize>job.itemCount * WORD_BYTES);
    while (batch.advance()) {
      batch.gatherPairs();
      if (data.wide) addWideBatch(batch, first, live, scratch);
      else addBatch(batch, first, live, scratch);
    }
  }
}

/** The features in each pass over a stripe: as few passes as can be, and those even. */
function passWidth(count: i32): i32 {
  const passes = (count + PASS - 1) / PASS;
  return roundUpToFour((count + passes - 1) / passes);
}

function addBatch(batch: Batch, first: i32, live: u64, scratch: usize): void {
  const count = featuresInStripe(first);
  const width = passWidth(count);
  for (let from = 0; from < count; from += width) {
    const given = min(width, count - from);
    let picked = 0;
    v128.store(batch.picks, i8x16.splat(-1));
    for (let k = 0; k < given; k++) if ((live >> (from + k)) & 1) store<u8>(batch.picks + picked++, k);
    if (picked === 0) continue;
    batch.gatherBins(stripeAt(first) + from, roundUpToFour(count));
    if (picked < given) batch.pickBins();
    addRows<v128>(batch.bins, 16, batch.pairs, batch.count, picked, scratch);
    scratch += <usize>picked * STRIDE;
  }
}

/** A root of all the rows needs no gathering, and its counts are known, so only the gradients are summed. */
function sumWholeStripe(first: i32, scratch: usize): void {
  const count = featuresInStripe(first);
  const stride = <usize>roundUpToFour(count);
  const width = passWidth(count);
  for (let row = 0; row < data.rowCount; row += BATCH_ROWS) {
    const rows = min(BATCH_ROWS, data.rowCount - row);
    for (let from = 0; from < count; from += width) {
      const bins = stripeAt(first) + <usize>row * stride + from;
      const histograms = scratch + <usize>from * STRIDE;
      addRows<f64>(bins, stride, data.gradients + 4 * row, rows, min(width, count - from), histograms);
    }
  }
  for (let k = 0; k < count; k++) pairWithSizes(scratch + <usize>k * STRIDE, featureAt(first + k));
}

/** Spreads a histogram of gradients alone into pairs. */
function pairWithSizes(histogram: usize, feature: Feature): void {
  const sizes = data.binSizes + 4 * feature.offset;
  for (let bin = feature.binCount - 1; bin >= 0; bin--)
    v128.store(histogram + 16 * bin, f64x2(load<f64>(histogram + 8 * bin), load<i32>(sizes + 4 * bin)));
}

/**
 * Adds each row's value to its bin in `width` histograms. A Sum is an f64 for f32 gradients, or an f64x2 for pairs.
 * It works four features at a time. Any beyond `width` must be in bin 0, which is put back as it was.
 */
function addRows<Sum>(
  bins: usize,
  stride: usize,
  values: usize,
  rowCount: usize,
  width: i32,
  scratch: usize,
): void {
  const size: usize = sizeof<Sum>();
  const apart = STRIDE;
  const beyond = scratch + <usize>width * STRIDE;
  const kept0 = v128.load(beyond);
  const kept1 = v128.load(beyond + STRIDE);
  const kept2 = v128.load(beyond + 2 * STRIDE);
  for (const end = bins + rowCount * stride; bins < end; bins += stride) {
    let value: Sum;
    if (isVector<Sum>()) value = <Sum>v128.load(values);
    else value = <Sum>load<f32>(values);
    values += isVector<Sum>() ? 16 : 4;
    add<Sum>(scratch + <usize>load<u8>(bins, 0) * size + 0 * apart, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 1) * size + 1 * apart, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 2) * size + 2 * apart, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 3) * size + 3 * apart, value);
    if (width <= 4) continue;
    add<Sum>(scratch + <usize>load<u8>(bins, 4) * size + 4 * apart, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 5) * size + 5 * apart, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 6) * size + 6 * apart, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 7) * size + 7 * apart, value);
    if (width <= 8) continue;
    add<Sum>(scratch + <usize>load<u8>(bins, 8) * size + 8 * apart, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 9) * size + 9 * apart, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 10) * size + 10 * apart, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 11) * size + 11 * apart, value);
    if (width <= 12) continue;
    add<Sum>(scratch + <usize>load<u8>(bins, 12) * size + 12 * apart, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 13) * size + 13 * apart, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 14) * size + 14 * apart, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 15) * size + 15 * apart, value);
  }
  v128.store(beyond, kept0);
  v128.store(beyond + STRIDE, kept1);
  v128.store(beyond + 2 * STRIDE, kept2);
}

function add<Sum>(cell: usize, value: Sum): void {
  if (isVector<Sum>()) v128.store(cell, f64x2.add(v128.load(cell), <v128>value));
  else store<f64>(cell, load<f64>(cell) + <f64>value);
}

function addWideBatch(batch: Batch, first: i32, live: u64, scratch: usize): void {
  const end = batch.rows + 4 * batch.count;
  for (; live; live &= live - 1) {
    const bins = columnOf(first + <i32>ctz(live));
    let at = batch.rows;
    let pair = batch.pairs;
    do {
      add<v128>(scratch + <usize>load<u16>(bins + 2 * load<usize>(at)) * BIN_BYTES, v128.load(pair));
      at += 4;
      pair += 16;
    } while (at < end);
    scratch += data.scratchStride;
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
  let at: usize = 0;
  for (; parent && at + 4 * BIN_BYTES <= bytes; at += 4 * BIN_BYTES) {
    const from = scratch + at;
    const first = v128.load(from);
    const second = v128.load(from, 16);
    const third = v128.load(from, 32);
    const fourth = v128.load(from, 48);
    rest = f64x2.sub(f64x2.sub(f64x2.sub(f64x2.sub(rest, first), second), third), fourth);
    v128.store(from, zero);
    v128.store(from, zero, 16);
    v128.store(from, zero, 32);
    v128.store(from, zero, 48);
    const to = child + at;
    v128.store(to, first);
    v128.store(to, second, 16);
    v128.store(to, third, 32);
    v128.store(to, fourth, 48);
    const sibling = parent + at;
    v128.store(sibling, f64x2.sub(v128.load(sibling), first));
    v128.store(sibling, f64x2.sub(v128.load(sibling, 16), second), 16);
    v128.store(sibling, f64x2.sub(v128.load(sibling, 32), third), 32);
    v128.store(sibling, f64x2.sub(v128.load(sibling, 48), fourth), 48);
  }
  for (; at < bytes; at += BIN_BYTES) {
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
