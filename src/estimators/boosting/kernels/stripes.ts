// Histograms read the bins row by row, so that one cache line serves many features. The narrow features are cut into stripes,
// each of which is one task of a search. A stripe's rows are a multiple of four bytes long, padded with zeros.
import { data, featureAt } from './layout';
import { Kind, runJob } from './threads';

const BLOCK_ROWS: i32 = 2048;

export function roundUpToFour(count: i32): i32 {
  return (count + 3) & ~3;
}

/** The address of the stripe that starts with feature `first`. */
export function stripeAt(first: i32): usize {
  return data.stripes + <usize>first * <usize>data.rowCount;
}

export function featuresInStripe(first: i32): i32 {
  return min(data.stripeWidth, data.narrowCount - first);
}

/** Copies the one-byte columns into the stripes. */
export function fillStripes(): void {
  runJob(Kind.Stripes, (data.rowCount + BLOCK_ROWS - 1) / BLOCK_ROWS);
}

/** One task of `fillStripes`. */
export function fillStripesOfBlock(block: i32): void {
  const from = <usize>(block * BLOCK_ROWS);
  const count = <usize>min(BLOCK_ROWS, data.rowCount - block * BLOCK_ROWS);
  for (let feature = 0; feature < data.narrowCount; feature++) {
    const first = feature - (feature % data.stripeWidth);
    const stride = <usize>roundUpToFour(featuresInStripe(first));
    const start = featureAt(feature).column + from;
    let out = stripeAt(first) + from * stride + <usize>(feature - first);
    for (let at = start; at < start + count; at++, out += stride) store<u8>(out, load<u8>(at));
  }
}
