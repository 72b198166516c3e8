import { BATCH_ROWS, Batch, openBatch } from './batch';
import { BIN_BYTES, data, Feature, featureAt, job, rules, smaller } from './layout';
import { featuresInStripe, roundUpToFour, stripeAt } from './stripes';

/** The scratch stride for one-byte bins. As a constant it folds into the addresses of the inner loop. */
export const STRIDE: usize = 260 * BIN_BYTES;
/** The most features that one pass over a batch sums. */
const PASS: i32 = 16;

/**
 * Sums the job's rows for the features of the stripe at `first` that have a bit in `live`. The histograms are left in
 * `scratch`, STRIDE apart, with none for a feature that has no bit.
 */
export function sumStripe(first: i32, live: u64, scratch: usize, thread: i32): void {
  if (
    rules.unitHessians &&
    smaller.rowCount === data.rowCount &&
    <i32>popcnt(live) === featuresInStripe(first)
  ) {
    sumWholeStripe(first, scratch);
    return;
  }
  const batch = openBatch(thread, job.items, job.itemCount);
  while (batch.advance()) {
    batch.gatherPairs();
    addBatch(batch, first, live, scratch);
  }
}

/** The same for features with two-byte bins, whose histograms are left with no room between them. */
export function sumWide(first: i32, live: u64, scratch: usize, thread: i32): void {
  const batch = openBatch(thread, job.items, job.itemCount);
  while (batch.advance()) {
    batch.gatherPairs();
    let histogram = scratch;
    for (let left = live; left; left &= left - 1) {
      const feature = featureAt(first + <i32>ctz(left));
      addColumn(batch, feature.column, histogram);
      histogram += <usize>feature.binCount * BIN_BYTES;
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
  const beyond = scratch + <usize>width * STRIDE;
  const kept0 = v128.load(beyond);
  const kept1 = v128.load(beyond + STRIDE);
  const kept2 = v128.load(beyond + 2 * STRIDE);
  for (const end = bins + rowCount * stride; bins < end; bins += stride) {
    let value: Sum;
    if (isVector<Sum>()) value = <Sum>v128.load(values);
    else value = <Sum>load<f32>(values);
    values += isVector<Sum>() ? 16 : 4;
    add<Sum>(scratch + <usize>load<u8>(bins, 0) * size, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 1) * size + STRIDE, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 2) * size + 2 * STRIDE, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 3) * size + 3 * STRIDE, value);
    if (width <= 4) continue;
    add<Sum>(scratch + <usize>load<u8>(bins, 4) * size + 4 * STRIDE, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 5) * size + 5 * STRIDE, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 6) * size + 6 * STRIDE, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 7) * size + 7 * STRIDE, value);
    if (width <= 8) continue;
    add<Sum>(scratch + <usize>load<u8>(bins, 8) * size + 8 * STRIDE, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 9) * size + 9 * STRIDE, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 10) * size + 10 * STRIDE, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 11) * size + 11 * STRIDE, value);
    if (width <= 12) continue;
    add<Sum>(scratch + <usize>load<u8>(bins, 12) * size + 12 * STRIDE, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 13) * size + 13 * STRIDE, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 14) * size + 14 * STRIDE, value);
    add<Sum>(scratch + <usize>load<u8>(bins, 15) * size + 15 * STRIDE, value);
  }
  v128.store(beyond, kept0);
  v128.store(beyond + STRIDE, kept1);
  v128.store(beyond + 2 * STRIDE, kept2);
}

function add<Sum>(cell: usize, value: Sum): void {
  if (isVector<Sum>()) v128.store(cell, f64x2.add(v128.load(cell), <v128>value));
  else store<f64>(cell, load<f64>(cell) + <f64>value);
}

function addColumn(batch: Batch, bins: usize, histogram: usize): void {
  const end = batch.rows + 4 * batch.count;
  let at = batch.rows;
  let pair = batch.pairs;
  do {
    add<v128>(histogram + <usize>load<u16>(bins + 2 * load<usize>(at)) * BIN_BYTES, v128.load(pair));
    at += 4;
    pair += 16;
  } while (at < end);
}
